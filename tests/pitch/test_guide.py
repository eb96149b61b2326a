"""The guide's bot, which hears on PITCH and answers over FIX."""

import asyncio
import os
import re
import shlex
import sys

import pytest
from click.testing import CliRunner

from gateway.cli import main
from gateway.settings import load_config
from spreadpit.pitch import messages as on
from tests.pitch.rig import SMALL, heard
from tests.support.guides import CHECKOUT, save_listings
from tests.support.orders import BUY, CALL_100, CALL_105, caim, quote
from tests.support.peer import TIMEOUT_S


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    guide = (CHECKOUT / "docs/guides/pitch-bot.md").read_text()
    (tmp_path / "venue.toml").write_text(re.search(r"```toml\n(.*?)```", guide, re.DOTALL)[1])
    return save_listings(tmp_path)


def certify(pack, program, *options):
    command = shlex.join([sys.executable, program])
    return CliRunner().invoke(main, ["run", pack, "--pitch", "--program", command, *options], catch_exceptions=False)


def test_it_is_short_and_passes_the_responder_pack(folder):
    assert len((folder / "pitch_bot.py").read_text().splitlines()) < 40
    result = certify("responder", "pitch_bot.py", "--config=venue.toml")
    assert result.exit_code == 0 and "skipped" not in result.output, result.output


async def test_it_hears_a_caim_on_pitch_and_wins_it_in_the_cboe_dialect(folder, start, listen):
    """The SBBO is 1.40 x 1.80, so it offers 1.65. That betters the stop of 1.70 for all 20: 5.38(e)(2)."""
    group = {"destination": "239.255.17.1:0", "gap_destination": "239.255.17.2:0"}
    feeds = {"pitch": {"complex": group, "simple": group}}
    venue = await start(config=load_config(folder / "venue.toml", SMALL | feeds))
    feed, firm, quoter = await listen(venue), await venue.log_on("FIRM1"), await venue.log_on("QUOTE1")
    await quoter.ask("i", quote("a", CALL_100, "2.00", "2.20"))
    await quoter.ask("i", quote("b", CALL_105, "0.40", "0.60"))
    place = {"HOST": "127.0.0.1", "FIX_PORT": venue.fix_port, "HTTP_PORT": venue.http_port}
    environ = os.environ | {f"SPREADPIT_{name}": str(value) for name, value in place.items()}
    bot = await asyncio.create_subprocess_exec(sys.executable, "pitch_bot.py", env=environ)
    try:
        await until(venue, "/api/sessions", lambda each: each["comp_id"] == "MM2" and each["connected"])
        await firm.ask("As", caim("agency", BUY, 20, "1.70"))
        await until(venue, "/api/auctions", lambda each: each["response_ids"])
        await venue.advance(100)
    finally:
        bot.terminate()
        await bot.wait()
    *_, notice, trade, _ = await heard(feed)
    assert isinstance(notice, on.AuctionNotification) and (trade.quantity, str(trade.price)) == (20, "1.65")
    sent = [{tag: value for tag, _, value, _ in fields} for _, fields in venue.server.fix.by_name["MM2"].recent()]
    [fill] = [each for each in sent if each.get(442) == "3"]
    assert [fill[tag] for tag in (55, 9370, 17, 32)] == [notice.symbol, notice.auction_id, trade.execution_id, "20"]


async def until(venue, path, is_so):
    async with asyncio.timeout(TIMEOUT_S):
        while not any(map(is_so, await venue.controls.get(path))):
            await asyncio.sleep(0.01)


def test_a_bot_that_listens_only_on_fix_does_not_pass(folder):
    result = certify("responder::answers a COA to buy", "bot.py", "--wait=0.3")
    assert result.exit_code == 1 and "MM2 sent nothing" in result.output
