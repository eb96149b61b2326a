"""The feeds on the network: the journal first, heartbeats and loops, loss, units, restarts and the capture."""

import json
import shutil
import socket
import subprocess
from asyncio import create_subprocess_exec, timeout

import pytest

from gateway.errors import UserError
from gateway.pitch.messages import LAST_SEQUENCE
from gateway.pitch.publisher import Publisher
from gateway.settings import load_config
from spreadpit import ConnectError, Rejected, Series
from spreadpit.pitch import Addresses, Block, Listener, decode_block
from spreadpit.pitch import messages as on
from tests.pitch.rig import FEEDS, FREE_PORTS, NAMES, SMALL, assert_same_books, brief, heard
from tests.support.orders import ABC_CALL, BUY, CALL_100, SELL, caim, cancel, simple, spread
from tests.support.peer import TIMEOUT_S
from tests.support.process import COMMAND, ROOT, Serving


async def feeds_of(venue):
    return await venue.controls.get("/api/feeds")


async def same_addresses(venue):
    """Settings with which the next run is where this one is."""
    keys = ("destination", "gap_destination", "grp_port", "spin_port")
    return {"pitch": {name: {key: feed[key] for key in keys} for name, feed in (await feeds_of(venue)).items()}}


async def test_feeds_that_are_off_take_no_part(start, listen):
    venue = await start(SMALL)
    assert await feeds_of(venue) == {}
    assert not any(isinstance(each, Publisher) for each in venue.server.sequencer.participants)
    assert venue.server.sequencer.engine._state.book_changes is None
    with pytest.raises(Rejected, match="complex is off"):
        await venue.controls.post("/api/feeds/complex/drop", count=1)
    with pytest.raises(ConnectError, match="--pitch"):
        await listen(venue)


async def test_what_the_journal_refuses_is_never_published(start, receive, connect, monkeypatch):
    venue = await start(SMALL | {"pitch": FEEDS})
    feed, firm = (await feeds_of(venue))["complex"], await venue.log_on("FIRM1")
    live, spin = receive(feed["destination"]), await connect(feed["spin_port"])

    def refuse(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(venue.server.sequencer.journal, "append", refuse)
    firm.send("As", caim("agency", BUY, 20, "1.60"))
    assert await spin.is_dropped()
    venue.server.feeds.tick()
    assert {type(each) for block in live.waiting() for each in block.messages} <= {on.SymbolMapping}


async def test_a_notification_leaves_ahead_of_the_fix_notice(venue, receive, monkeypatch):
    live, firm, seen = receive((await feeds_of(venue))["complex"]["destination"]), await venue.log_on("FIRM1"), []
    flush = venue.server.fix.flush
    monkeypatch.setattr(
        venue.server.fix, "flush", lambda *batch: (batch[0] and seen.extend(live.waiting()), flush(*batch))
    )
    await firm.ask("As", caim("agency", BUY, 20, "1.60"))
    assert isinstance(seen[-1].messages[-1], on.AuctionNotification)


async def test_heartbeats_and_the_loop_follow_the_wall_clock(venue, receive, pass_time):
    pass_time(venue, 0)
    await (await venue.log_on("FIRM1")).ask("AB", spread("a", BUY, 1, "1.50"))
    for _ in range(10):
        pass_time(venue, 0)
    feed, blocks = (await feeds_of(venue))["complex"], []
    live, gap = receive(feed["destination"]), receive(feed["gap_destination"])
    for seconds in (2.5, *[0] * 10):
        pass_time(venue, seconds)
        blocks += live.waiting()
    assert [block for block in blocks if block.sequence] == [Block(1, feed["sequence"] + 1, [])]
    assert gap.waiting() == [Block(1, 0, [])]
    series = len(venue.server.sequencer.engine.view.all_series())
    looped = brief([message for block in blocks for message in block.messages], "time_offset")
    assert looped == [("SymbolMapping",)] * series + [("ComplexInstrumentDefinitionExpanded", 0)]


async def test_datagrams_lost_on_demand_are_asked_for_again(venue, listen, pass_time):
    """The last one is lost too, which only a heartbeat shows."""
    feed, firm = await listen(venue, "simple"), await venue.log_on("FIRM1")
    assert (await venue.controls.post("/api/feeds/simple/drop", count=2))["to_lose"] == 2
    for name in (1, 2, 3):
        await firm.ask("D", simple(name, BUY, name, "2.00"))
    async with timeout(TIMEOUT_S):
        assert [(await anext(feed)).quantity for _ in range(3)] == [1, 2, 3]
        await venue.controls.post("/api/feeds/simple/drop")
        await firm.ask("F", cancel(1))
        pass_time(venue, 0)
        pass_time(venue, 1.5)
        assert isinstance(await anext(feed), on.DeleteOrder)
    assert feed.counts["gap_requests"] >= 2 and feed.counts["spins"] == 1
    assert [order.quantity for order in feed.books.of(Series.parse(ABC_CALL)).bids] == [2, 3]


@pytest.mark.parametrize("can_spin", [True, False])
async def test_without_the_proxy_a_listener_spins_or_else_counts_its_loss(venue, can_spin):
    feed, firm = (await feeds_of(venue))["simple"], await venue.log_on("FIRM1")
    units = {1: Addresses(feed["destination"], spin_port=feed["spin_port"] if can_spin else 0)}
    async with timeout(TIMEOUT_S), Listener("simple", units=units) as listener:
        for name, to_lose in ((1, 0), (2, 1), (3, 0)):
            await venue.controls.post("/api/feeds/simple/drop", count=to_lose)
            await firm.ask("D", simple(name, BUY, name, "2.00"))
        await listener.catch_up({1: feed["sequence"] + 3})
        quantities = [order.quantity for book in listener.books.values() for order in book.bids]
        assert (quantities, listener.counts["lost"]) == (([1, 2, 3], 0) if can_spin else ([1, 3], feed["sequence"] + 1))


async def test_each_unit_has_its_own_numbers_and_spin_server(start, listen):
    units = [{"number": 7, "underlyings": ["ABC"], "destination": "127.0.0.1:0"}]
    venue = await start(SMALL | {"pitch": {"simple": FREE_PORTS | {"units": units}}})
    firm = await venue.log_on("FIRM1")
    await firm.ask("D", simple("before", BUY, 1, "2.00"))
    feed, before = await listen(venue, "simple"), (await feeds_of(venue))["simple"]["units"]
    await venue.controls.post("/api/feeds/simple/drop")
    await firm.ask("D", simple("abc", BUY, 1, "2.00"))
    await firm.ask("D", simple("xyz", BUY, 1, "2.00", symbol=CALL_100))
    await heard(feed)
    assert_same_books(feed.books, venue.server.sequencer.engine, "simple")
    assert [feed.books.of(Series.parse(symbol)).unit for symbol in (CALL_100, ABC_CALL)] == [1, 7]
    after = (await feeds_of(venue))["simple"]["units"]
    assert [each["sequence"] for each in after] == [each["sequence"] + 1 for each in before]


async def test_a_moving_chain_reaches_the_simple_feed_with_nobody_using_it(start, listen):
    market = {"chains": [{"file": "sample"}], "motion": "random"}
    venue = await start({"market": market, "pitch": FEEDS, **SMALL}, start_ns=None)
    feed = await listen(venue, "simple")
    for _ in range(30):
        await venue.advance(100)
    assert len({each.symbol for each in await heard(feed) if isinstance(each, on.AddOrder)}) > 10
    assert_same_books(feed.books, venue.server.sequencer.engine, "simple")


async def test_the_last_number_is_followed_by_one(venue, listen):
    unit, firm = venue.server.feeds.by_name["simple"].channels[1].unit, await venue.log_on("FIRM1")
    unit.go_on_from(LAST_SEQUENCE - 2)
    feed = await listen(venue, "simple")
    await venue.controls.post("/api/feeds/simple/drop", count=3)
    for name in range(1, 6):
        await firm.ask("D", simple(name, BUY, name, "2.00"))
    assert [each.quantity for each in await heard(feed)] == [1, 2, 3, 4, 5]
    assert (await feeds_of(venue))["simple"]["sequence"] == 3


async def test_after_a_restart_the_numbers_go_on_and_the_unit_is_rebuilt(start_kept, restart, receive):
    venue = await start_kept({"pitch": FEEDS})
    firm = await venue.log_on("FIRM1")
    await firm.ask("AB", spread("rests", BUY, 3, "1.50"))
    await firm.ask("As", caim("agency", BUY, 20, "1.60"))
    feed = (await feeds_of(venue))["complex"]
    live = receive(feed["destination"])
    live.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**20)
    venue = await restart(venue, await same_addresses(venue))
    await venue.advance(100)
    blocks = [block for block in live.waiting() if block.sequence and block.messages]
    assert blocks[0].sequence == feed["sequence"] + 1
    assert brief([each for block in blocks for each in block.messages], "symbol", "quantity") == [
        ("TimeReference",),
        ("Time",),
        ("UnitClear",),
        ("ComplexInstrumentDefinitionExpanded", "T00001"),
        ("TradingStatus", "T00001"),
        ("AddOrderShort", "T00001", 3),
        ("AuctionTrade", 20),
        ("TradeShort", "T00001", 20),
    ]


@pytest.mark.parametrize("is_kept", [True, False])
async def test_a_listener_that_outlives_the_exchange_ends_with_the_right_books(start, listen, tmp_path, is_kept):
    options = {"data_dir": tmp_path if is_kept else None}
    venue = await start(SMALL | {"pitch": FEEDS}, **options)
    feeds, firm = [await listen(venue, name) for name in NAMES], await venue.log_on("FIRM1")
    await firm.ask("D", simple("a", BUY, 1, "2.00"))
    await firm.ask("AB", spread("b", BUY, 3, "1.50"))
    settings = SMALL | await same_addresses(venue)
    await venue.crash()
    venue = await start(settings, http_port=venue.http_port, **options)
    firm = await venue.log_on("FIRM2")
    for name in range(3):
        await firm.ask("D", simple(name, SELL, 2, "2.15"))
        await firm.ask("AB", spread(f"s{name}", SELL, 2, "1.70"))
    for name, feed in zip(NAMES, feeds, strict=True):
        await heard(feed)
        assert_same_books(feed.books, venue.server.sequencer.engine, name)


async def test_a_stop_that_keeps_nothing_ends_the_session(venue, receive):
    live = receive((await feeds_of(venue))["complex"]["destination"])
    await venue.stop()
    assert isinstance(live.waiting()[-1].messages[-1], on.EndOfSession)


@pytest.mark.patches
async def test_a_fault_in_the_feeds_clears_and_rebuilds_them(venue, listen, monkeypatch):
    feed, firm = await listen(venue, "simple"), await venue.log_on("FIRM1")
    monkeypatch.setattr(venue.server.feeds._publisher._translator, "translate", lambda events: 1 / 0)
    assert await firm.ask("D", simple("a", BUY, 1, "2.00"))
    assert on.UnitClear(0) in await heard(feed)
    assert_same_books(feed.books, venue.server.sequencer.engine, "simple")


@pytest.mark.skipif(not shutil.which("tshark"), reason="tshark is not installed")
async def test_wireshark_reads_the_capture(start, tmp_path):
    group = {"destination": "239.255.17.1:0", "gap_destination": "127.0.0.1:0"}
    venue = await start(SMALL | {"pitch": {"complex": group}}, pitch_capture=tmp_path / "feeds.pcap")
    await (await venue.log_on("FIRM1")).ask("As", caim("agency", BUY, 20, "1.60"))
    destination = (await feeds_of(venue))["complex"]["destination"]
    await venue.stop()
    fields = ["ip.checksum.status", "ip.ttl", "eth.dst", "ip.dst", "udp.dstport", "udp.payload"]
    command = ["tshark", "-nr", tmp_path / "feeds.pcap", "-oip.check_checksum:TRUE", "-Tfields"]
    printed = subprocess.run([*command, *[f"-e{each}" for each in fields]], capture_output=True, text=True, check=True)
    rows = [row for line in printed.stdout.splitlines() if ":".join((row := line.split("\t"))[3:5]) == destination]
    assert {tuple(row[:3]) for row in rows} == {("1", "0", "01:00:5e:7f:11:01")}
    blocks = [block for row in rows if (block := decode_block(bytes.fromhex(row[5]))).sequence]
    assert [name for block in blocks for (name,) in brief(block.messages)] == [
        *("TimeReference", "Time", "ComplexInstrumentDefinitionExpanded", "TradingStatus", "AuctionNotification"),
        "EndOfSession",
    ]


async def test_the_commands_publish_and_watch(tmp_path):
    flags = ["--pitch", "--pitch-capture", tmp_path / "a.pcap", "--start-time=2027-01-04T10:00"]
    with Serving(*flags, "--clock=manual") as serving:
        lines = []
        for options in (["simple"], ["simple", "--json"]):
            watcher = await create_subprocess_exec(
                *COMMAND, "pitch", *options, f"--http-port={serving.http_port}", "--count=1",
                cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
            )  # fmt: skip
            async with timeout(TIMEOUT_S):
                assert b"listening to the simple feed" in await watcher.stderr.readline()
                await serving.controls.post("/api/orders", symbol=ABC_CALL, side="buy", quantity=1, price="2.00")
                lines.append((await watcher.communicate())[0].decode())
        assert serving.stop() == 0
    assert lines[0].startswith("15:00:00.000000Z unit 1 AddOrder") and lines[0].endswith(f"({ABC_CALL})\n")
    assert json.loads(lines[1])["price"].startswith("2.00")
    assert (tmp_path / "a.pcap").stat().st_size > 10_000


@pytest.mark.parametrize(
    ("feed", "cause"),
    [
        ({"destination": "30351"}, "destination: .* such as"),
        ({"destination": "127.0.0.1:70000"}, "70000 is not a port"),
        ({"destination": "127.0.0.1:30451"}, "is also pitch.complex.destination"),
        ({"interface": "eth0"}, "must be an IPv4 address"),
        ({"username": "FIRM"}, "needs a password"),
        ({"username": "FIRM1", "password_env": "X"}, "1 to 4 characters"),
        ({"units": [{"number": 2, "underlyings": "ABC"}, {"number": 3, "underlyings": "ABC"}]}, "ABC is there twice"),
    ],
)
def test_a_bad_setting_is_named(feed, cause):
    with pytest.raises(UserError, match=cause):
        load_config(None, {"pitch": {"complex": feed}})


async def test_a_start_that_cannot_publish_says_why(start, tmp_path):
    with pytest.raises(UserError, match="no class 'ABD'; did you mean ABC"):
        await start({"pitch": {"simple": FREE_PORTS | {"units": [{"number": 2, "underlyings": "ABD"}]}}})
    with pytest.raises(UserError, match=r"--pitch-capture: .* cannot be written"):
        await start({"pitch": FEEDS}, pitch_capture=tmp_path)
