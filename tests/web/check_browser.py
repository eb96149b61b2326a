"""The console in Chromium. `make console-test` runs these."""

import shutil

import pytest
from playwright.async_api import async_playwright, expect

from tests.support.orders import BUY, CALL_100, CALL_105, SELL, caim, quote, response

LAPTOP, PHONE = {"width": 1440, "height": 900}, {"width": 375, "height": 740}
MARKUP = "<img src=x id=evil>"
STAY_ON_LOOPBACK = [
    "--disable-background-networking",
    "--disable-component-update",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]

expect.set_options(timeout=30_000)


@pytest.fixture
async def page():
    """A test fails if its page throws, breaks its content policy, or asks for anything from elsewhere."""
    chromium = shutil.which("chromium")
    assert chromium, "this needs Debian's chromium: run `make console-test`"
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=chromium, args=STAY_ON_LOOPBACK)
        page, faults = await browser.new_page(viewport=LAPTOP), []
        page.on("pageerror", faults.append)
        page.on("console", lambda line: "Content Security" in line.text and faults.append(line.text))
        page.on("request", lambda each: each.url.startswith("http://127.0.0.1:") or faults.append(each.url))
        yield page
        await browser.close()
    assert not faults


async def visit(page, venue):
    await page.goto(f"http://127.0.0.1:{venue.http_port}/")


async def press(page, name):
    await page.get_by_role("button", name=name, exact=True).click()


async def start_caim(venue):
    """To buy 20 at 1.59, where the SBBO is 1.40 x 1.60."""
    quoter = await venue.log_on("MM1")
    await quoter.ask("i", quote("a", CALL_100, "2.00", "2.10"))
    await quoter.ask("i", quote("b", CALL_105, "0.50", "0.60"))
    await (await venue.log_on("FIRM1")).ask("As", caim("agency", BUY, 20, "1.59"))


async def test_an_auction_is_watched_and_a_fill_explained(page, venue):
    await visit(page, venue)
    await expect(page.locator("#auctions")).to_contain_text("No auction yet")
    await start_caim(venue)
    await expect(page.locator("#auctions")).to_contain_text("Running")
    await expect(page.locator("#book")).to_contain_text("XYZ Jan 100/105 call vertical")
    await expect(page.locator("#book .figures")).to_contain_text("1.40×1.60")  # noqa: RUF001

    await press(page, "+10 ms")
    await expect(page.locator("#clock")).to_contain_text("10:00:00.010")
    await (await venue.log_on("MM2")).ask("AB", response(MARKUP, 1, SELL, 30, "1.59"))
    await expect(page.locator(".timeline li.live > *")).to_have_text(["MM2", "30 @ 1.59", "10 ms", "live"])

    await press(page, "+100 ms")  # 5.38(e)(1): against one competitor the initiator keeps half.
    await expect(page.locator("#auctions")).to_contain_text("Traded 20 @ 1.59")
    await expect(page.locator("#auction .stack span")).to_have_text(["10FIRM1", "10MM2"])

    await (await venue.log_on("MM3")).ask("AB", response("slow", 1, SELL, 5, "1.50"))
    await expect(page.locator(".timeline li.late > *")).to_have_text(["MM3", "5 @ 1.50", "110 ms", "late"])

    await page.locator("#tape").get_by_role("button", name="MM2").click()
    fill = page.locator("#story .step-fill.chosen")
    await expect(fill).to_contain_text("Sold 10 at 1.59 in a C-AIM")
    await expect(fill.locator(".rule")).to_have_text("5.38(e)(1)(C)")
    await expect(page.locator("#story .facts")).to_contain_text(MARKUP)

    await press(page, "Close")
    await press(page, "Sessions")
    await press(page, "MM2")
    await page.locator(".message", has_text="NewOrderMultileg").click()
    await expect(page.locator(".message[open] tr", has_text="ClOrdID").locator(".value")).to_have_text(MARKUP)
    assert await page.locator("#evil").count() == 0


async def test_the_operator_responds_trades_and_halts(page, venue):
    await start_caim(venue)
    await visit(page, venue)
    await press(page, "Respond")
    await page.get_by_label("Net price").fill("1.555")
    await press(page, "Send")
    await expect(page.locator("#ticket .error")).to_contain_text("multiple of 0.01")
    await page.get_by_label("Net price").fill("1.55")
    await press(page, "Send")
    await expect(page.locator("#story .step-waiting")).to_contain_text("waits for the end of auction 1")
    await press(page, "Close")
    await press(page, "+100 ms")
    await expect(page.locator("#tape li")).to_contain_text("20 @ 1.55")

    await press(page, "Ticket")
    await page.get_by_label("Net price").fill("1.45")
    await page.get_by_label("Capacity").select_option("Priority Customer")
    await page.locator("[name=coa]").select_option("Do not")
    await page.get_by_placeholder("Automatic").fill("mine")
    await press(page, "Send")
    await press(page, "Close")
    await expect(page.locator(".ladder .best-bid")).to_have_text("20C1.45")
    await page.locator(".ladder .depth").click()
    await expect(page.locator("#story tbody")).to_contain_text("mine")
    await press(page, "Close")

    await press(page, "Halt XYZ")
    await expect(page.locator("#book .bar")).to_contain_text("Halted")
    await page.get_by_label("Explain an OrderID or ClOrdID").fill("mine")
    await page.keyboard.press("Enter")
    await expect(page.locator("#story .step-waiting")).to_contain_text("Trading is halted")
    await press(page, "Cancel order")
    await expect(page.locator("#story .summary")).to_contain_text("20 cancelled")
    await press(page, "Close")
    await press(page, "Resume XYZ")
    await expect(page.locator("#book .bar")).not_to_contain_text("Halted")


async def test_a_first_spread_on_an_empty_exchange(page, venue):
    await visit(page, venue)
    await expect(page.locator("#strategies")).to_contain_text("No strategy yet")
    await press(page, "Ticket")
    await page.get_by_label("Series or stock").first.fill("XYZ Jan 100 put")
    await page.get_by_label("Series or stock").last.fill("XYZ Jan 95 put")
    await page.get_by_label("Net price").fill("1.60")
    await press(page, "Send")
    await expect(page.locator("#story h2")).to_have_text("Buy 10 XYZ Jan 95/100 put vertical at 1.60")
    await expect(page.locator("#auctions li")).to_contain_text("Buy 10 @ 1.60")


async def test_a_phone_shows_each_view_within_its_width(page, venue):
    await start_caim(venue)
    await venue.advance(100)
    await page.set_viewport_size(PHONE)
    await visit(page, venue)
    views = {"Auctions": ".allocation", "Strategies": "#strategies td", "Book": ".ladder", "Tape": "#tape li"}
    for view, content in {**views, "Sessions": "#sessions td"}.items():
        await press(page, view)
        await expect(page.locator(content).first).to_be_visible()
        too_wide = "all => all.filter(each => each.scrollWidth > each.clientWidth).map(each => each.parentNode.id)"
        assert await page.locator("html, .body").evaluate_all(too_wide) == []


async def test_it_asks_for_the_token_and_finds_a_restarted_exchange(page, start, monkeypatch):
    monkeypatch.setenv("SPREADPIT_TOKEN", "open sesame?>")
    venue = await start()
    await visit(page, venue)
    await page.get_by_role("textbox", name="Token").fill("wrong")
    await press(page, "Open the console")
    await expect(page.locator("#sign-in .error")).to_contain_text("not this exchange's token")
    await page.get_by_role("textbox", name="Token").fill("open sesame?>")
    await press(page, "Open the console")
    await expect(page.locator("#link")).to_have_text("Live")
    await venue.stop()
    await expect(page.locator("#link")).to_have_text("Reconnecting")
    await start_caim(await start(http_port=venue.http_port))
    await expect(page.locator("#auction .bar")).to_contain_text("C-AIM 1")
