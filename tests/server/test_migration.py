"""A folder of format 1 becomes one of format 2, whether its server was stopped or killed, and loses no fill."""

import re
import shlex
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from gateway.sequencer.journal import Damage
from gateway.settings import load_config
from tests.support.orders import BUY, CALL_100, CALL_105, SELL, VERTICAL, fills, quote, simple, spread
from tests.support.peer import TIMEOUT_S, Peer
from tests.support.process import ROOT, Serving
from tests.support.released import released
from tests.support.venue import START_TIME

pytestmark = pytest.mark.long

FIXTURE = Path(__file__).parent / "format_1"
MANUAL = ("--clock=manual", f"--start-time={START_TIME}")


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    return released(tmp_path_factory.mktemp("released")) or pytest.skip("this checkout lacks the history of format 1")


async def logged_on(serving, name):
    await (peer := Peer(name)).log_on(serving.fix_port)
    return peer


@pytest.mark.parametrize("step", [1, 2, 3])
async def test_a_kill_at_any_step_of_the_migration_loses_nothing(start, tmp_path, step):
    folder = shutil.copytree(FIXTURE / "data", tmp_path / "data")
    flags = [f"--config={FIXTURE}/exchange.toml", f"--data-dir={folder}", "--fix-port=0", "--http-port=0", *MANUAL]
    command = [sys.executable, "-m", "tests.server.crash.dying", str(step), "now", "serve", *flags]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE) as process:
        if ready := process.stdout.readline():  # Nothing is migrated until there is something to record.
            await (peer := Peer("MD1")).connect(int(re.search(rb":(\d+)", ready)[1]))
            peer.send("A", "98=0|108=0")
            await peer.until_closed()
        assert process.wait(TIMEOUT_S) == -signal.SIGKILL
    for _ in range(2):
        venue = await start(config=load_config(FIXTURE / "exchange.toml"), data_dir=folder)
        assert len(await venue.controls.get("/api/orders")) == 12
        firm = Peer("FIRM1")
        firm.next_out = venue.server.fix.by_name["FIRM1"].session.next_in
        await venue.log_on(firm)
        assert fills(await firm.resend()) == [("filled", 4, "2.20")]
        assert "4 busted since" in (await venue.controls.get("/api/explain", client_id="filled"))["summary"]
        await venue.stop()
    assert (folder / "journal.0000000000000000").read_bytes() == (FIXTURE / "data/journal").read_bytes()


async def test_a_killed_folder_opens_and_the_earlier_release_then_refuses_it(release, start, tmp_path):
    with Serving(*MANUAL, f"--data-dir={tmp_path}", **release) as serving:
        firm, quoter = await logged_on(serving, "FIRM1"), await logged_on(serving, "QUOTE1")
        await quoter.ask("i", quote("quote", CALL_100, "2.00", "2.20"))
        await firm.ask("D", simple("filled", BUY, 4, "2.20", symbol=CALL_100))
        await firm.ask("AB", spread("bid", BUY, 5, "1.55"))
        await firm.ask("AB", spread("hit", SELL, 3, "1.55"))
        await firm.ask("AB", spread("auctioned", BUY, 5, "1.56", "47=F|9303=BS"))
        await quoter.ask("i", quote("again", CALL_100, "1.99", "2.21"))  # In an auction, its events had another order.
        told = fills(firm.received)
        firm.close(), quoter.close()
    venue = await start(data_dir=tmp_path)
    await venue.log_on(firm)
    assert fills(await firm.resend()) == told and len(told) == 3
    await venue.stop()
    with pytest.raises(AssertionError, match="has format 2, and this release reads format 1"):
        Serving(f"--data-dir={tmp_path}", **release)


async def test_a_killed_folder_with_a_fill_since_corrected_is_saved_by_the_steps_given(release, start, tmp_path):
    """5.34(b): the seller of a vertical at the market may not be made to pay 3.00. That release let it."""
    with Serving(*MANUAL, f"--data-dir={tmp_path}", "--away-market=none", **release) as serving:
        firm, quoter = await logged_on(serving, "FIRM1"), await logged_on(serving, "QUOTE1")
        await quoter.ask("i", quote("a", CALL_100, "1.00", "5.00"))
        await quoter.ask("i", quote("b", CALL_105, "0.50", "4.00"))
        await firm.ask("AB", f"11=market|167=MLEG|54={SELL}|38=10|40=1|47=F|9303=BL|{VERTICAL}")
        quoter.close()
        told = fills(firm.received)
        firm.close()
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(Damage, match="replays differently") as refusal:
        await start(data_dir=tmp_path)
    assert before == {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert "1. Install the release that wrote it (commit 1ededbb)" in str(refusal.value)
    flags = shlex.split(re.search("run `spreadpit serve (.*?)`", str(refusal.value))[1])
    with Serving(*flags, **release) as serving:
        assert serving.stop(signal.SIGINT) == 0
    venue = await start(data_dir=tmp_path, replays=False)
    await venue.log_on(firm)
    assert fills(await firm.resend()) == told == [("market", 10, "-3.00")]
