"""The report in Chromium."""

import shlex
import shutil

from playwright.sync_api import expect, sync_playwright

from tests.support.trials import Trial, program
from tests.web.check_browser import LAPTOP, MARKUP, PHONE, STAY_ON_LOOPBACK


def test_the_page_stands_alone_and_links_a_trade_to_its_explanation(tmp_path):
    command = f"{program('plain', 'crash-on-day-2', 1)} {shlex.quote(MARKUP)}"
    trial = Trial(tmp_path, command, "--days", 3, "--against", program("plain", "wrong"), status=1)
    address, asked, faults = (trial.folder / "report.html").as_uri(), [], []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=STAY_ON_LOOPBACK)
        page = browser.new_page(viewport=LAPTOP)
        page.on("request", lambda each: asked.append(each.url))
        page.on("console", lambda line: faults.append(line.text))
        page.goto(address)
        expect(page.locator("h1")).to_contain_text(MARKUP)
        expect(page.locator(".failed")).to_contain_text("<script>alert(1)</script>")
        expect(page.locator("#evil, script")).to_have_count(0)
        expect(page.get_by_role("img", name="Profit over the day")).to_have_count(2)
        expect(page.locator("main")).to_contain_text("Before fees, their profits add up to $0.")
        link = page.locator("td a").first
        story = page.locator(f'[id="{link.get_attribute("href")[1:]}"]')
        expect(story).to_be_hidden()
        link.click()
        expect(story).to_be_in_viewport()
        expect(story).to_contain_text("from MM2")
        page.set_viewport_size(PHONE)
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
        browser.close()
    assert (asked, faults) == ([address], [])
