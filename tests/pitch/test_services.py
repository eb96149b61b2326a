"""The Gap Request Proxy and the Spin Server: their answers, their limits, and whom they drop."""

import asyncio
import socket
import ssl

import pytest
from msgspec.structs import replace

from gateway.errors import UserError
from gateway.passwords import hash_password
from gateway.pitch import messages
from gateway.pitch.gap_proxy import Allowance
from gateway.pitch.retention import Retention
from gateway.server.options import ServerOptions, check_exposure
from gateway.settings import load_config
from gateway.times import parse_time
from spreadpit import ConnectError
from spreadpit.pitch import Block, encode_block
from spreadpit.pitch import messages as on
from tests.pitch.rig import FREE_PORTS, SMALL, brief
from tests.server.test_access import certificate  # noqa: F401
from tests.support.orders import BUY, simple

LOGIN = encode_block(Block(0, 0, [on.Login("0002", "FIRM", "", "")]))


async def simple_feed(venue):
    return (await venue.controls.get("/api/feeds"))["simple"]


async def test_gap_requests_are_answered_and_replayed_once_with_their_numbers(venue, connect, receive):
    feed, firm = await simple_feed(venue), await venue.log_on("FIRM1")
    live, gap = receive(feed["destination"], "simple"), receive(feed["gap_destination"], "simple")
    proxy, first = await connect(feed["grp_port"]), feed["sequence"] + 1
    for name in range(5):
        await firm.ask("D", simple(name, BUY, name + 1, "2.00"))
    sent = [message for block in live.waiting() if block.sequence for message in block.messages]
    proxy.send(on.GapRequest(1, first, 3), on.GapRequest(1, first + 1, 4))
    assert await proxy.receive() == on.GapResponse(1, first, 3, "A")
    assert await proxy.receive() == on.GapResponse(1, first + 1, 4, "A")
    assert await gap.next_with_messages() == Block(1, first, sent)
    for request, status in [
        ((1, first + 4, 2), "O"), ((1, 0, 1), "O"), ((1, 1, 0), "O"), ((1, 2**32 - 1, 1), "O"),
        ((1, 1, 101), "C"), ((2, 1, 1), "I"), ((1, 1, 100), "A"),
    ]:  # fmt: skip
        assert await proxy.ask(on.GapRequest(*request)) == on.GapResponse(*request, status)


async def test_a_session_keeps_its_spent_allowance_when_it_reconnects(venue, connect):
    venue.server.feeds.by_name["simple"].proxy.wall_clock = lambda: parse_time("2027-01-04T10:00")
    port = (await simple_feed(venue))["grp_port"]
    proxy = await connect(port)
    assert {(await proxy.ask(on.GapRequest(1, 1, 1))).status for _ in range(320)} == {"A"}
    proxy.send(on.SpinRequest(1))
    assert await proxy.is_dropped()
    assert (await (await connect(port)).ask(on.GapRequest(1, 1, 1))).status == "S"
    assert (await (await connect(port, ("0002", "FIRM", "", ""))).ask(on.GapRequest(1, 1, 1))).status == "A"


def test_the_allowances_of_a_minute_and_a_day():
    allowance, start_ns = Allowance(), parse_time("2027-01-04T10:00")
    statuses = [allowance.spend(start_ns + each * 10**7) for each in range(1501)]
    assert statuses == [b"A"] * 1500 + [b"M"]
    statuses = [allowance.spend(start_ns + 60 * 10**9 + each * 10**8) for each in range(98_501)]
    assert statuses == [b"A"] * 98_500 + [b"D"]
    assert allowance.spend(parse_time("2027-01-05T00:00")) == b"A"


def test_only_the_latest_messages_are_kept():
    retention = Retention(1, kept=3000)
    for number in range(1, 10_001):
        retention.add(messages.numbered(0x97, number), number + 1)
    assert retention.oldest(10_001) == 7001
    assert retention.between(7001, 10_001) == [messages.numbered(0x97, number) for number in range(7001, 10_001)]
    assert retention.between(5000, 5001) == []


async def test_a_spin_is_of_the_image_that_was_announced(venue, connect, pass_time):
    pass_time(venue, 0)
    feed, firm = await simple_feed(venue), await venue.log_on("FIRM1")
    await firm.ask("D", simple("a", BUY, 1, "2.00"))
    spin = await connect(feed["spin_port"])
    older = (await spin.receive()).sequence
    assert older == feed["sequence"] + 1
    await firm.ask("D", simple("b", BUY, 2, "2.00"))

    spin.send(on.SpinRequest(older + 1), on.InstrumentDefinitionRequest(0))
    assert await spin.receive() == on.InstrumentDefinitionResponse(0, 0, "S")
    pass_time(venue, 1)
    assert await spin.until(on.SpinResponse) == [on.SpinImageAvailable(older + 1), on.SpinResponse(older + 1, 2, "A")]
    assert brief((await spin.until(on.SpinFinished))[-3:], "quantity", "sequence") == [
        ("AddOrderShort", 1),
        ("AddOrderShort", 2),
        ("SpinFinished", older + 1),
    ]

    spin.send(on.SpinRequest(3), on.SpinRequest(3))
    first, second, *image, last = await spin.until(on.SpinFinished)
    assert (first, second, last) == (on.SpinResponse(older, 1, "A"), on.SpinResponse(0, 0, "S"), on.SpinFinished(3))
    series = venue.server.sequencer.engine.view.all_series()
    assert brief(image) == [("TimeReference",), ("Time",), *[("TradingStatus",)] * len(series), ("AddOrderShort",)]

    assert await spin.ask(on.InstrumentDefinitionRequest(1)) == on.InstrumentDefinitionResponse(0, 0, "O")
    assert await spin.ask(on.InstrumentDefinitionRequest(0)) == on.InstrumentDefinitionResponse(0, len(series), "A")
    mappings = (await spin.until(on.InstrumentDefinitionFinished))[:-1]
    assert [each.osi_symbol.replace(" ", "") for each in mappings] == [each.symbol for each in series]

    spin.send(on.SpinRequest(older + 2), on.SpinRequest(1))
    await spin.receive()
    pass_time(venue, 1)
    assert (await spin.until(on.SpinResponse))[-1] == on.SpinResponse(older + 2, 0, "O")


@pytest.mark.parametrize("port", ["grp_port", "spin_port"])
async def test_a_client_that_sends_rubbish_is_dropped_alone(venue, connect, port):
    feed = await simple_feed(venue)
    good = await connect(feed["grp_port"])
    for rubbish in [
        b"GET / HTTP/1.1\r\n\r\n",
        bytes(8),
        encode_block(Block(0, 0, [on.GapRequest(1, 1, 1)])),
        messages.block(b"\x03\x01x", 1, 0, 0),
        LOGIN + LOGIN,
        LOGIN + messages.block(b"\x00\x03\x00\x00", 1, 0, 0),
        LOGIN + messages.block(b"\x02\x03\x02\x81", 2, 0, 0),
    ]:
        bad = await connect(feed[port], login=None)
        bad.writer.write(rubbish)
        assert await bad.is_dropped(), rubbish
    for byte in encode_block(Block(0, 0, [on.GapRequest(1, 1, 1)])):
        good.writer.write(bytes([byte]))
        await asyncio.sleep(0)
    assert (await good.receive()).status == "A"


async def test_heartbeats_keep_a_client_and_silence_drops_it(venue, connect, pass_time):
    pass_time(venue, 0)
    port = (await simple_feed(venue))["grp_port"]
    nameless, silent, alive = await connect(port, None), await connect(port), await connect(port, ("2", "A", "", ""))
    pass_time(venue, 6)
    assert await alive.block() == Block(0, 0, [])
    alive.send()
    await venue.controls.get("/healthz")
    pass_time(venue, 6)
    assert await nameless.is_dropped() and await silent.is_dropped()
    assert (await alive.ask(on.GapRequest(1, 1, 1))).status == "A"


async def test_a_client_that_does_not_read_its_spin_holds_nobody_up(venue, connect, pass_time):
    pass_time(venue, 0)
    feed, server = await simple_feed(venue), venue.server.feeds.by_name["simple"].spin_servers[1]
    with socket.socket() as narrow:
        narrow.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1)
        narrow.connect(("127.0.0.1", feed["spin_port"]))
        async with asyncio.timeout(30):
            narrow.sendall(LOGIN)
            while not any(each.stalled_s for each in server.connections):
                narrow.sendall(encode_block(Block(0, 0, [on.InstrumentDefinitionRequest(0)])))
                await asyncio.sleep(0)
        other = await connect(feed["spin_port"])
        other.send(on.SpinRequest(1))
        assert await other.until(on.SpinFinished)
        pass_time(venue, 6)
        narrow.sendall(encode_block(Block(0, 0)))
        other.send()
        await venue.controls.get("/healthz")
        pass_time(venue, 6)
        assert [each.session for each in server.connections] == [(b"0001", b"FIRM")]


@pytest.mark.parametrize("secret", [{"password_env": "PITCH_SECRET"}, {"password_hash": hash_password(b"ABCD00")}])
async def test_logins(start, connect, listen, monkeypatch, secret):
    monkeypatch.setenv("PITCH_SECRET", "ABCD00")
    guarded = FREE_PORTS | secret | {"username": "FIRM", "session_sub_ids": ["0001", "0002"]}
    venue = await start(SMALL | {"pitch": {"simple": guarded}})
    port = (await simple_feed(venue))["grp_port"]
    eager = await connect(port, None)
    eager.send(on.Login("0001", "FIRM", "", "ABCD00"), on.GapRequest(1, 1, 1))
    assert [each.status for each in await eager.until(on.GapResponse)] == ["A", "A"]
    for sub_id, username, password, status in [
        ("0002", "FIRM", "abcd00", "N"), ("0002", "ELSE", "ABCD00", "N"), ("0003", "FIRM", "ABCD00", "S"),
        ("0001", "FIRM", "ABCD00", "B"),
    ]:  # fmt: skip
        client = await connect(port, None)
        assert await client.log_in(sub_id, username, "", password) == status
        assert await client.is_dropped()
    with pytest.raises(ConnectError, match="username or password is wrong"):
        await listen(venue, "simple")
    assert (await listen(venue, "simple", username="FIRM", password="ABCD00", session_sub_id="0002")).books


async def test_the_services_are_under_tls_when_fix_is(start, connect, listen, certificate):  # noqa: F811
    access = {"tls_certificate": str(certificate), "tls_key": str(certificate.with_name("key"))}
    venue = await start(SMALL | {"pitch": {"simple": FREE_PORTS}, "access": access})
    plain = await connect((await simple_feed(venue))["grp_port"], None)
    plain.writer.write(LOGIN)
    assert await plain.is_dropped()
    assert (await listen(venue, "simple", tls=ssl.create_default_context(cafile=certificate))).books


async def test_the_limit_on_connections_holds(start, connect):
    venue = await start(SMALL | {"pitch": {"simple": FREE_PORTS}, "limits": {"connections": 2}})
    port = (await simple_feed(venue))["grp_port"]
    for sub_id in "12":
        await connect(port, (sub_id, "FIRM", "", ""))
    assert await (await connect(port, None)).is_dropped()


def test_services_without_a_password_stay_on_loopback():
    config = replace(load_config(None, {"pitch": {"simple": {}}}), sessions=())
    with pytest.raises(UserError, match=r"pitch\.simple has no password"):
        check_exposure(ServerOptions(config, host="0.0.0.0"))
