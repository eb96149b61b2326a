"""The guides' code, run as they say to run it."""

import asyncio
import os
import re
import shlex
import subprocess
import sys
from importlib.util import find_spec

import pytest
from click.testing import CliRunner

from gateway.cli import main
from spreadpit import call
from tests.support.guides import CHECKOUT, add_rival_modules, save_listings


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return save_listings(tmp_path)


def spreadpit(*arguments):
    return CliRunner().invoke(main, arguments, catch_exceptions=False)


def certify(pack, program):
    return spreadpit("run", pack, "--program", shlex.join([sys.executable, program]))


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


async def python(*arguments, **environ):
    options = {"env": os.environ | environ, "text": True, "timeout": 60}
    return await asyncio.to_thread(subprocess.check_output, [sys.executable, *arguments], **options)


def test_the_response_bot_is_short_and_passes_its_pack(folder):
    assert len((folder / "bot.py").read_text().splitlines()) <= 20
    result = certify("responder", "bot.py")
    assert (result.exit_code, result.output.splitlines()[-1]) == (0, "9 passed"), result.output


def test_the_hedging_bot_passes_its_pack_and_hedges(folder):
    result = spreadpit("run", "responder", "--verbose", "--program", shlex.join([sys.executable, "hedging_bot.py"]))
    assert (result.exit_code, result.output.splitlines()[-1]) == (0, "9 passed"), result.output
    scenario = (CHECKOUT / "config/packs/responder.scenario").read_text().partition("\nscenario answers a C-AIM")[0]
    # The deltas are 0.50 and 0.25, so 20 of the vertical sold are 500 shares short.
    (folder / "hedged.scenario").write_text(
        scenario + "await MM2 buy 500 ABC @ market as hedge\nexpect fill hedge @ 100.01"
    )
    assert certify("hedged.scenario", "hedging_bot.py").exit_code == 0


def test_a_bot_that_forgets_negative_prices_is_told_so(folder):
    edit(folder / "bot.py", "min(max(price, auction.bid), auction.offer)", "abs(price)")
    result = certify("responder::answers at a negative price", "bot.py")
    assert result.exit_code == 1
    assert "its price should be -3.10 to -2.70" in result.output


def test_the_router_passes_its_pack(folder):
    result = certify("router", "router.py")
    assert (result.exit_code, result.output.splitlines()[-1]) == (0, "13 passed"), result.output


def test_the_scenario_passes_and_fails_when_changed(folder):
    assert spreadpit("run", "customer.scenario").exit_code == 0
    edit(folder / "customer.scenario", "initiator 25", "initiator 30")
    result = spreadpit("run", "customer.scenario")
    assert result.exit_code == 1
    assert "fill initiator 25 @ 2.10" in result.output


FAILING = """
import pytest

@pytest.mark.asyncio
async def test_that_fails(exchange):
    firm = await exchange.client("FIRM1", password="hunter2")
    await firm.buy("XYZ270115C00101000", 7, "1.00").accepted()
"""


@pytest.mark.long
def test_the_tests_pass_and_a_failure_shows_the_traffic(folder):
    """In a project whose own modules are named as ours are."""
    add_rival_modules(folder)
    (folder / "test_failing.py").write_text(FAILING)
    options = ["-q", "--tb=short", "-Werror", "-pno:hypothesispytest", "-oasyncio_default_fixture_loop_scope=function"]
    command = [sys.executable, "-m", "pytest", *options]
    output = subprocess.run(command, capture_output=True, text=True, timeout=120).stdout
    assert "1 failed, 7 passed in" in output, output
    traffic = output.partition("Spreadpit FIX traffic")[2]
    assert re.search(r"FIRM1 -> NewOrderSingle\(D\) .* OrderQty\(38\)=7 ", traffic)
    assert re.search(r"FIRM1 <- ExecutionReport\(8\) .* Text\(58\)=Y: ", traffic)
    assert "hunter2" not in traffic


@pytest.fixture
async def seller(attach, background):
    """An exchange on which the first auction gets one response, at 2.30, and then ends."""
    exchange = await attach()
    maker = await exchange.client("MM2", capacity="M")

    async def answer():
        maker.respond(await anext(maker.auctions()), "2.30")
        await exchange.advance(100)

    background(answer())
    for strike, bid, ask in [(100, "4.20", "4.40"), (105, "1.90", "2.10")]:
        await exchange.nbbo(call("XYZ", "2027-03-19", strike), bid, ask)
    await exchange.nbbo("XYZ", "99.98", "100.02")
    return exchange


async def test_the_client_example_trades(folder, seller):
    output = await python("trade.py", **seller.environ("FIRM1"))
    assert output.startswith("filled 10 2.30\n10 2.30 5.33(d)(5)(A)(ii) [('buy', '4.30'), ('sell', '2.00')]")
    assert output.splitlines()[2:] == [
        "XYZ Mar 19 2027 100 call 10 4300.00",
        "XYZ Mar 19 2027 105 call -10 -2000.00",
        "XYZ -150 -14997.00",
    ]
    assert await python("plain.py", **seller.environ("FIRM2")) == "100.02\n100.02\n"


async def test_the_quickfix_example_trades(folder, seller):
    if not find_spec("quickfix"):
        pytest.skip("there is no QuickFIX wheel for this platform")
    spreadpit("init", ".")
    edit(folder / "quickfix-initiator.cfg", "=9878", f"={seller.fix_port}")
    reports = (await python("buy_spread.py", "20270319")).splitlines()
    assert [report.split()[:2] for report in reports[1:]] == [["150=F", f"442={kind}"] for kind in "322"]
    assert "32=10 31=2.30 151=0" in reports[1]


@pytest.mark.spreadpit(market="sample")
async def test_the_first_fill_in_a_chain_is_as_shown(folder, exchange):
    output = await python("first_fill.py", "DEMO", **exchange.environ("FIRM1"))
    assert f"$ python first_fill.py DEMO\n{output}```" in (CHECKOUT / "docs/guides/real-chain.md").read_text()
    assert "136" in spreadpit("chain", "sample").output
