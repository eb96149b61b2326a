"""A pause of the server is not a client's silence."""

import asyncio
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest

from gateway import network
from gateway.fix.transport import listener
from spreadpit.message import Message, encode
from tests.support.long_work import Brake, begin, until_waiting, with_bids
from tests.support.orders import BUY, simple, spread
from tests.support.peer import Peer, fields

pytestmark = pytest.mark.patches


@pytest.fixture
def pause(wall, monkeypatch):
    """`pause(seconds)` moves every clock that the server has, between two of its ticks."""
    paused = SimpleNamespace(s=0)
    monkeypatch.setattr(listener, "time_ns", lambda: wall.ns)
    monkeypatch.setattr(network, "monotonic", lambda: paused.s)

    def move(seconds):
        wall.ns += round(seconds * 10**9)
        paused.s += seconds

    return move


def send(peer, msg_type, body, sent):
    header = [(49, peer.comp_id), (56, "SPREADPIT"), (34, peer.next_out), (52, sent)]
    peer.writer.write(encode("4.4", Message(msg_type, [*header, *fields(body)])))
    peer.next_out += 1


async def logged_on(venue):
    firm = await Peer("FIRM1").connect(venue.fix_port)
    firm.send("A", "98=0|108=1")
    assert (await firm.receive()).type == "A"
    return firm


@pytest.mark.parametrize("seconds", [3, 600])
async def test_what_waited_through_a_pause_is_neither_silence_nor_stale(pause, start_kept, seconds):
    venue = await start_kept({"sessions": {"FIRM1": {"cancel_on_disconnect": True}}})
    arriving, firm = await Peer("FIRM2").connect(venue.fix_port), await logged_on(venue)
    await firm.ask("D", simple("a", BUY, 1, "2.10"))
    venue.server.listener.tick()
    pause(seconds)
    venue.server.listener.tick()
    arriving.send("A", "98=0|108=0")
    assert (await arriving.receive()).type == "A"
    assert {each.type for each in await firm.sync()} <= {"0"}
    assert len(await venue.controls.get("/api/orders")) == 1

    for _ in range(30):
        send(firm, "0", "", datetime.now(UTC) + timedelta(seconds=seconds))
        await venue.controls.get("/healthz")
        pause(0.2)
        venue.server.listener.tick()
    send(firm, "0", "", datetime.now(UTC) + timedelta(seconds=seconds - 130))
    assert "SendingTime" in await asyncio.wait_for(logout_text(firm), 30)
    firm.close()
    arriving.close()


async def logout_text(firm):
    while (message := await firm.receive()).type != "5":
        pass
    return message[58]


async def test_a_client_that_is_silent_while_the_server_runs_is_still_dropped(pause, start_kept):
    venue = await start_kept()
    firm = await logged_on(venue)
    for _ in range(13):
        pause(0.2)
        venue.server.listener.tick()
    assert "1" in [each.type for each in await firm.until_closed()]


def test_the_time_of_the_binary_feeds_services_leaves_a_pause_out(pause):
    listening = network.ListeningTime()
    began_s = listening()
    pause(60)
    assert listening() - began_s < 1


CBOE = {"sessions": {"FIRM2": {"dialect": "cboe"}}}


def stamp(wall):
    return datetime.fromtimestamp(wall.ns / 10**9, UTC)


def listen(venue, pause, seconds):
    for _ in range(seconds * 5):
        pause(0.2)
        venue.server.listener.tick()


@pytest.mark.parametrize("is_ticked_first", [False, True])
async def test_a_pause_does_not_count_towards_the_lag_of_a_cboe_order(pause, wall, start_kept, is_ticked_first):
    venue = await start_kept(CBOE)
    firm, sent = await venue.log_on("FIRM2"), stamp(wall)
    venue.server.listener.tick()
    pause(3)
    if is_ticked_first:
        venue.server.listener.tick()
    send(firm, "D", simple("waited", BUY, 1, "2.10", "47=M"), sent)
    assert (await firm.receive())[150] == "0"

    listen(venue, pause, 1)
    send(firm, "D", simple("stale", BUY, 1, "2.10", "47=M"), sent)
    assert "max_sending_lag_ms" in (await firm.receive())[58]


async def test_nor_does_a_wait_for_long_work(pause, wall, start_kept, monkeypatch):
    venue = await start_kept(CBOE)
    firm, other, brake = await with_bids(venue), await venue.log_on("FIRM2"), Brake(venue, monkeypatch)
    done = await begin("mass cancel", venue, firm)
    await brake.bites()
    send(other, "AB", spread("waits", BUY, 1, "1.60", "47=M|9303=BS"), stamp(wall))
    await until_waiting(venue, 2)
    listen(venue, pause, 2)
    send(other, "D", simple("behind it", BUY, 1, "0.05", "47=M"), stamp(wall))
    listen(venue, pause, 2)
    send(other, "D", simple("stale", BUY, 1, "0.05", "47=M"), stamp(wall) - timedelta(seconds=6))
    venue.server.sequencer.backlog.finish()
    await done
    assert [(await other.receive())[150] for _ in range(3)] == ["0", "0", "8"]
