"""Exchange time: manual, real, and across restarts."""

from datetime import UTC, datetime, timedelta

import pytest

from exchange.model.prices import MILLISECOND, SECOND
from gateway.sequencer import clock
from gateway.times import format_time, parse_time
from spreadpit import Rejected
from tests.support.orders import BUY, caim, fills, simple
from tests.support.venue import START_NS


@pytest.mark.patches
async def test_a_timer_that_fires_early_ends_no_auction_and_is_set_again(wall, start, monkeypatch):
    venue = await start(clock="real")
    firm, fired = await venue.log_on("FIRM1"), []
    on_timer = venue.server.sequencer._on_timer
    monkeypatch.setattr(venue.server.sequencer, "_on_timer", lambda: fired.append(on_timer()))
    await firm.ask("As", caim("a", BUY, 20, "1.60"))
    wall.ns += 100 * MILLISECOND - 1
    while len(fired) < 3:
        assert await firm.sync() == []
    wall.ns += 1
    assert fills([await firm.receive()])


async def test_on_the_real_clock_an_auction_ends_by_itself_and_not_before_its_time(start):
    venue = await start(clock="real")
    firm = await venue.log_on("FIRM1")
    sent_ns = clock.time_ns()
    firm.send("As", caim("a", BUY, 20, "1.60"))
    assert fills([await firm.receive() for _ in range(3)])
    assert clock.time_ns() - sent_ns >= 100 * MILLISECOND
    with pytest.raises(Rejected, match="--clock manual"):
        await venue.advance(1)


def test_exchange_time_goes_on_when_the_wall_clock_is_set_back(wall):
    real = clock.Clock(False, START_NS, None)
    assert real.read(wall.ns + SECOND) == real.read(wall.ns - 60 * SECOND) == START_NS + SECOND
    assert real.read(wall.ns - 59 * SECOND) == START_NS + 2 * SECOND


async def test_transact_time_follows_the_manual_clock_and_sending_time_the_wall(venue):
    firm = await venue.log_on("FIRM1")
    await venue.controls.post("/api/clock", advance_ms=1500.5)
    [ack] = await firm.ask("D", simple("a", BUY, 5, "2.10"))
    assert ack[60] == "20270104-15:00:01.500"
    assert abs(ack.time(52) - datetime.now(UTC)) < timedelta(minutes=1)


@pytest.mark.parametrize("start_ns", [None, START_NS])
async def test_a_restart_never_goes_back_in_time(start_kept, restart, start_ns):
    venue = await start_kept()
    await venue.advance(5000)
    venue = await restart(venue, start_ns=start_ns)
    assert (await venue.controls.get("/api/clock"))["now_ns"] == START_NS + 5 * SECOND


@pytest.mark.parametrize(
    ("text", "utc"),
    [
        ("2027-01-04T09:30", "2027-01-04T14:30:00.000000000Z"),
        ("2027-07-06 09:30:00", "2027-07-06T13:30:00.000000000Z"),
        ("2027-01-04t09:30:00.123456789z", "2027-01-04T09:30:00.123456789Z"),
        ("2027-01-04T09:30:00,5+01:00", "2027-01-04T08:30:00.500000000Z"),
    ],
)
def test_a_time_without_an_offset_is_eastern(text, utc):
    assert format_time(parse_time(text)) == utc
