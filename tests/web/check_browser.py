"""The console in Chromium. `make console-test` runs these."""

import re
import shutil
from decimal import Decimal

import pytest
from playwright.async_api import async_playwright, expect

from tests.pitch.rig import FEEDS
from tests.support.chains import REAL_CHAINS
from tests.support.orders import BUY, CALL_100, CALL_105, SELL, caim, quote, response, simple
from tests.support.peer import Peer

LAPTOP, PHONE = {"width": 1280, "height": 720}, {"width": 375, "height": 740}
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


async def visit(page, venue, view=""):
    await page.goto(f"http://127.0.0.1:{venue.http_port}/{view and '#' + view}")


async def press(page, name):
    await page.get_by_role("button", name=name, exact=True).click()


async def keys(page, *pressed):
    for key in pressed:
        await page.keyboard.press(key)


async def start_caim(venue):
    """To buy 20 at 1.59, where the SBBO is 1.40 x 1.60."""
    quoter = await venue.log_on("MM1")
    await quoter.ask("i", quote("a", CALL_100, "2.00", "2.10"))
    await quoter.ask("i", quote("b", CALL_105, "0.50", "0.60"))
    await (await venue.log_on("FIRM1")).ask("As", caim("agency", BUY, 20, "1.59"))


async def test_an_auction_is_watched_and_a_fill_explained(page, venue):
    await visit(page, venue, "market")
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
    await expect(page.locator("#result")).to_contain_text("waits for the end of auction 1")
    await press(page, "+100 ms")
    await expect(page.locator("#result")).to_contain_text("Filled20 of 20 @ 1.55")
    await press(page, "Market")
    await expect(page.locator("#tape li")).to_contain_text("20 @ 1.55")

    await press(page, "Ticket")
    await page.get_by_label("Net price").fill("1.45")
    await page.get_by_text("Capacity, time in force and more").click()
    await page.locator("[name=capacity]").select_option("Priority Customer")
    await page.locator("[name=coa]").select_option("Do not")
    await page.get_by_placeholder("Automatic").fill("mine")
    await press(page, "Send")
    await expect(page.locator("#result")).to_contain_text("Working")
    await press(page, "Market")
    await expect(page.locator("#book .best-bid")).to_have_text("20C1.45")
    await page.locator("#book .depth").click()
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
    await press(page, "Trade")
    await expect(page.locator("#result")).to_contain_text("Cancelled0 of 20")


async def test_a_first_spread_by_keyboard_on_an_empty_exchange(page, venue):
    await visit(page, venue)
    await expect(page.locator("#series")).to_contain_text("XYZ Jan 105 call")
    await keys(page, "c", "ArrowUp", "ArrowRight", "ArrowRight", "Enter", "ArrowUp", "ArrowLeft", "Enter")
    await expect(page.locator("#ticket .strategy")).to_have_text("Buy XYZ Jan 95/100 put vertical")
    await keys(page, "t", "5", "Tab", *"0.90")
    await expect(page.locator("#payoff .total")).to_contain_text("$450 debit")
    await expect(page.locator("#payoff dd")).to_have_text(["$2,050", "$450", "99.10"])
    await keys(page, "Enter")
    await expect(page.locator("#blotter tbody")).to_contain_text("Buy 5 XYZ Jan 95/100 put vertical0.90")
    await keys(page, "Escape", "]")
    await expect(page.locator("#series")).to_contain_text("XYZ7 Jan")
    await keys(page, "2")
    await expect(page.locator("#strategies")).to_contain_text("XYZ Jan 95/100 put vertical")
    await keys(page, "?")
    await expect(page.locator("#keys")).to_be_visible()


@pytest.mark.parametrize("file", ["sample", REAL_CHAINS / "thinkorswim_spy_2023-11-08.csv"], ids=["sample", "real"])
async def test_an_iron_condor_from_a_chain_to_the_blotter(page, start, file):
    if file != "sample" and not file.exists():
        pytest.skip(f"there is no {file}")
    venue = await start({"market": {"chains": str(file)}}, start_ns=None)
    await visit(page, venue)
    expiry = page.locator("#expiries button", has=page.get_by_text(re.compile(r"^[2-9]\dd$"))).first
    await expiry.click()
    await expect(expiry).to_have_attribute("aria-current", "true")
    money = int(await page.locator(".strike-row.money").get_attribute("aria-rowindex"))
    credit = Decimal(0)
    for rows, leg in [(-3, "Buy .* put"), (-1, "Sell .* put"), (1, "Sell .* call"), (3, "Buy .* call")]:
        cell = page.locator(f"[aria-rowindex='{money + rows}']").get_by_role("gridcell", name=re.compile(leg))
        credit += Decimal(await cell.inner_text()) * (1 if leg.startswith("Sell") else -1)
        await cell.click()
    await expect(page.locator("#ticket .strategy")).to_have_text(re.compile("Sell .* iron condor"))
    for part in ("#ticket .primary", "#payoff .plot", "#series .ladder", "#blotter .bar", "#advance"):
        await expect(page.locator(part)).to_be_in_viewport()
    await expect(page.locator("#ticket .sbbo .buy")).to_have_text(str(credit))
    await expect(page.locator("#payoff .total")).to_contain_text(f"${credit * 1000:,.0f} credit")
    await expect(page.locator("#payoff dd").first).to_have_text(f"${credit * 1000:,.0f}")
    await page.get_by_label("Quantity").fill("1")
    await press(page, "Send")

    order = page.locator("#blotter tbody tr")
    await expect(order).to_contain_text("In auction")
    await expect(page.locator("#result")).to_contain_text("In an auction")
    await expect(page.locator("#result")).to_contain_text("The clock is manual")
    await press(page, "+1 s")
    await expect(order).to_contain_text(f"1 @ {credit}Filled")
    await expect(page.locator("#result")).to_contain_text(f"Filled1 of 1 @ {credit}")
    await press(page, "Auction 1")
    await expect(page.locator("#auction .bar")).to_contain_text("COA 1")
    await expect(page.locator("#tape .who")).to_have_text("HOUSEfromCONSOLE")
    await expect(page.locator("#book .leg-markets tr").last).to_be_in_viewport(ratio=1)
    assert await page.locator(".allocation .who").first.evaluate("cell => cell.scrollWidth <= cell.clientWidth")
    await press(page, "Blotter")
    await press(page, "Positions")
    await expect(page.locator("#blotter tbody tr")).to_have_count(4)
    await press(page, "Fills")
    await page.locator("#blotter").get_by_role("button", name="iron condor").click()
    await expect(page.locator("#story .step-fill.chosen")).to_contain_text(f"Sold 1 at {credit}")
    await page.locator("#story .step-auction .rule").first.click()
    await expect(page.locator("#paragraph")).to_contain_text(re.compile(r"Rule 5\.33\(d\).*COA"))
    await keys(page, "Escape", "Escape")

    await press(page, "Trade")
    price, offers = Decimal(await page.locator(".last").inner_text()), page.locator(".money .quote.ask")
    call, put = map(Decimal, await offers.all_inner_texts())
    symbol, row = await page.locator("#spot h2").inner_text(), page.locator(f"[aria-rowindex='{money}'] .quote.ask")
    await press(page, f"Move {symbol} +1%")
    await expect(page.locator(".last")).to_have_text(f"{float(price) * 1.01:.2f}")
    assert Decimal(await row.first.inner_text()) > call and Decimal(await row.last.inner_text()) < put

    await press(page, "Controls")
    await expect(page.locator("#move select")).to_have_value(symbol)
    await press(page, "Move")
    await expect(page.locator("#toast")).to_contain_text("Give a new price")

    firm = await venue.log_on("FIRM1")
    await press(page, "Sessions")
    await press(page, "FIRM1")
    await press(page, "Drop")
    await expect(page.locator("#toast")).to_have_text("FIRM1 is disconnected")
    with pytest.raises((EOFError, ConnectionError)):
        await firm.receive()
    await expect(page.locator("#sessions tr.chosen")).to_contain_text("offline")


async def test_another_sessions_orders_are_cancelled_and_its_trades_amended(page, venue):
    firm = await venue.log_on("FIRM1")
    await (await venue.log_on("MM1")).ask("D", simple("sells", SELL, 4, "2.10"))
    await firm.ask("D", simple(MARKUP, BUY, 10, "2.10"))
    await visit(page, venue, "blotter")
    await press(page, "Show all sessions")
    await expect(page.locator("#blotter tbody tr")).to_have_count(2)
    await page.get_by_label("The blotter's session").select_option("FIRM1")
    await press(page, f"Cancel {MARKUP}")
    await expect(page.locator("#blotter tbody")).to_contain_text("4 @ 2.10Cancelled")
    await press(page, "Fills")
    await press(page, f"Amend {MARKUP}")
    await page.get_by_label("Corrected price").fill("2.05")
    await press(page, "Correct the price")
    await expect(page.locator("#blotter tbody")).to_contain_text("2.05BookCorrected")
    await press(page, f"Amend {MARKUP}")
    await press(page, "Bust the trade")
    await press(page, "Positions")
    await expect(page.locator("#blotter")).to_contain_text("No position")
    assert [each.get(150) for each in await firm.sync()] == ["4", "G", "H"]
    assert await page.locator("#evil").count() == 0


async def test_each_control_reaches_its_route_and_a_refusal_says_what_to_do(page, start):
    venue = await start({"pitch": FEEDS})
    firm = await venue.log_on("FIRM1")
    stranger = Peer(MARKUP)
    with pytest.raises((EOFError, ConnectionError)):
        await stranger.log_on(venue.fix_port)
    stranger.writer.close()
    await visit(page, venue, "sessions")
    await expect(page.locator("#refusals li")).to_contain_text(re.compile("Logon refusedTag 49.*evil.*Add it under"))
    assert await page.locator("#evil").count() == 0

    async def posted(button):
        async with page.expect_response(lambda answer: answer.request.method == "POST") as waited:
            await button.click()
        answer = await waited.value
        assert answer.ok, await answer.text()
        assert await button.evaluate("button => Boolean(button.dataset.done ?? button.dataset.do)")
        return answer.url.partition("/api/")[2]

    drop, *others = await page.locator("#faults button").all()
    faults = {await posted(drop)}
    await venue.log_on(firm)
    faults |= {await posted(each) for each in others}
    names = ("drop", "logout", "reset", "hold", "release", "delay", "skip-sequence", "reject-next")
    assert faults == {f"sessions/FIRM1/{name}" for name in names}
    await press(page, "Controls")
    await expect(page.locator("#feeds form")).to_have_count(2)
    for field in await page.locator(".controls input[name=symbol]").all():
        await field.fill("ABC")
    for name, value in {"price": "103", "seed": "7", "bid": "99", "ask": "99.10", "to": "2027-01-07T11:00"}.items():
        await page.locator(f".controls [name={name}]").fill(value)
    paths = {await posted(each) for each in await page.locator(".controls button").all()}
    assert paths == {"market", "nbbo", "halt", "resume", "luld", "regsho", "risk/reset", "clock"} | {
        f"feeds/{name}/drop" for name in ("complex", "simple")
    }
    await expect(page.locator("#clock")).to_contain_text("Thu, Jan 7 · 11:00:00")
    await expect(page.locator("#underlyings")).to_contain_text("XYZ 103.00")


async def test_a_phone_shows_each_view_within_its_width(page, venue):
    await start_caim(venue)
    await venue.advance(100)
    await page.set_viewport_size(PHONE)
    await visit(page, venue)
    views = {"Market": ".allocation", "Strategies": "#strategies td", "Book": "#book .ladder", "Tape": "#tape li"}
    for view, content in {**views, "Sessions": "#sessions td", "Trade": ".quote", "Controls": "#move"}.items():
        await press(page, view)
        await expect(page.locator(content).first).to_be_visible()
        too_wide = "all => all.filter(each => each.scrollWidth > each.clientWidth).map(each => each.parentNode.id)"
        assert await page.locator("html, .body").evaluate_all(too_wide) == []


async def test_it_asks_for_the_token_and_finds_a_restarted_exchange(page, start, monkeypatch):
    monkeypatch.setenv("SPREADPIT_TOKEN", "open sesame?>")
    venue = await start()
    await visit(page, venue, "market")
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
