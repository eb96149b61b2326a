"""Every release must find the market that format 2 left. If this fails, mend the code, not the fixture.

The expected values follow from format_2/chain.csv and format_2/market.py.
"""

import asyncio
import shutil
import socket
from pathlib import Path

import pytest

from gateway.settings import load_config
from spreadpit.pitch import decode_block
from tests.fix.roles.market import expect
from tests.server.format_2.market import CALL, FAR_CALL, MARKET, PUT
from tests.support.orders import BUY, CALL_100, SELL, cancel, fills, simple
from tests.support.peer import TIMEOUT_S, Peer

FIXTURE = Path(__file__).parent / "format_2"


@pytest.fixture(params=["from its snapshot", pytest.param("from its journal", marks=pytest.mark.long)])
def reopen(request, start, tmp_path):
    folder = shutil.copytree(FIXTURE / "moving", tmp_path / "data")
    if request.param == "from its journal":
        (folder / "snapshot").unlink()
    return lambda **settings: start(
        config=load_config(FIXTURE / "market.toml", settings), data_dir=folder, replays=False
    )


async def log_on_again(venue, name):
    peer = Peer(name)
    peer.next_out = venue.server.fix.by_name[name].session.next_in
    return await venue.log_on(peer)


async def top(venue, symbol):
    book = await venue.controls.book(symbol)
    return [(level["price"], level["quantity"]) for level in book["bids"][:1] + book["offers"][:1]]


async def test_the_chain_and_the_house(reopen):
    venue = await reopen()
    market = await venue.controls.market()
    assert (market["motion"], market["seed"], market["maker"]) == ("random", 7, "on")
    listed = [(each["symbol"], each["price"], each["source"], each["series"]) for each in market["underlyings"]]
    assert listed == [("XYZ", "120.00", "model", 6), ("OWN", "50.00", "chain.csv", 3)]  # OWN1 is adjusted.
    assert await top(venue, CALL) == [("1.00", 20), ("1.20", 25 - 3)]
    await venue.controls.set_motion("replay")
    await venue.advance(500)
    assert await top(venue, CALL) == [("1.00", 20), ("1.20", 25)]
    await venue.controls.set_clock("2027-01-04T10:05")
    assert (await top(venue, CALL), await venue.controls.price("OWN")) == ([("1.60", 21), ("1.80", 26)], 51)
    pinned = (await venue.controls.book(FAR_CALL))["away"]
    assert (pinned["bid"], pinned["ask"]) == ("0.05", "0.50")


async def test_the_market_moves_on_as_one_that_never_stopped(reopen, start):
    steady = await start(
        config=load_config(FIXTURE / "market.toml", {"market": MARKET | {"chains": str(FIXTURE / "chain.csv")}})
    )
    await steady.controls.move("XYZ", "120", volatility_points=5)
    quotes = []
    for venue in (steady, await reopen()):
        await venue.advance(60_000)
        quotes.append([(await venue.controls.book(symbol))["away"] for symbol in ("OWN", CALL, "XYZ", CALL_100)])
    assert quotes[0] == quotes[1] and quotes[0][2]["bid"] != "119.95"


async def test_each_session_goes_on_in_its_dialect(reopen):
    venue = await reopen()
    firm, cboe, standard, held = [await log_on_again(venue, name) for name in ("FIRM1", "CBOE1", "STANDARD1", "HELD1")]
    expect(await firm.resend(), "11=lifts|150=0", "11=lifts|31=1.20|32=3", "35=UCC|31=1.15", "11=straddle|150=0")
    expect((await cboe.resend())[:1], "11=cboe|150=0|37=1D0000000002")
    expect(await standard.resend(), f"11=standard|150=0|37=3|48={PUT}")
    expect(await held.resend(), "11=held|150=0", "11=held|150=4")

    sold = await firm.ask("D", simple("hits", SELL, 7, "0.95", symbol=PUT))
    assert (sold[0][37], fills(sold)) == ("7", [("hits", 2, "1.05"), ("hits", 4, "1.00"), ("hits", 1, "0.95")])
    expect(await cboe.sync(), "11=cboe|37=1D0000000002|32=2|439=CLRG|129=DESK|337=FIRM1")
    expect(await standard.sync(), f"11=standard|37=3|32=4|1=ACCOUNT|528=A|48={PUT}")
    expect(await firm.ask("F", cancel("straddle")), "150=4|37=4")
    expect(
        await cboe.ask("D", simple("locked", BUY, 1, "0.05", "47=C|77=O", CALL_100)),
        "150=8|58=s: *locked itself out of XYZ*",
    )
    expect(await cboe.ask("F", "11=purged|41=cboe"), "35=9|58=*has been used before*")


async def test_the_feeds_go_on_from_their_last_numbers(reopen):
    last_sent = dict(map(str.split, (FIXTURE / "last-sent.txt").read_text().splitlines()))
    with socket.socket(type=socket.SOCK_DGRAM) as one, socket.socket(type=socket.SOCK_DGRAM) as other:
        listeners = {"complex": one, "simple": other}
        for each in listeners.values():
            each.bind(("127.0.0.1", 0))
            each.setblocking(False)
        await reopen(pitch={name: {"destination": "{}:{}".format(*e.getsockname())} for name, e in listeners.items()})
        for name, each in listeners.items():
            first = 0
            async with asyncio.timeout(TIMEOUT_S):
                while not first:  # 0 is unsequenced.
                    first = decode_block(await asyncio.get_running_loop().sock_recv(each, 65_535), name).sequence
            assert first == int(last_sent[name]) + 1 > 1
