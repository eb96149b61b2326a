"""The numbers of a Logon: what it expects, a reset, a gap before it, and a new day."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from tests.fix.roles.market import A, expect
from tests.support.peer import Peer

ORDER = f"55={A}|54=1|38=1|40=2|44=0.05|47=M"
RESENT = "43=Y|122=20200101-00:00:00"


async def back_again(venue, version="4.4"):
    """A client that has had a Logon (1), a report (2), a Heartbeat (3) and a Logout (4)."""
    firm = await venue.log_on("FIRM1", version)
    await firm.ask("D", f"11=o|{ORDER}")
    await firm.log_out()
    return firm


@pytest.mark.parametrize("version", ["4.2", "4.4"])
async def test_what_a_logon_still_expects_is_resent_unasked(start_kept, version):
    venue = await start_kept()
    firm = await back_again(venue, version)
    expect([await firm.log_on(venue.fix_port, "789=2")], "35=A|34=5|789=6")
    expect(await firm.sync(), "34=2|43=Y|11=o", "35=4|34=3|123=Y|36=6")
    await firm.log_out()
    expect([await firm.log_on(venue.fix_port, "789=8")], "35=A|34=8")
    expect(await firm.sync())
    await firm.log_out()
    expect([await firm.log_on(venue.fix_port, "789=12")], "35=5|58=*(789) is too high*11*12")
    firm.close()


async def test_a_reset_with_another_number_than_1_changes_nothing(start_kept):
    venue = await start_kept()
    firm = await back_again(venue)
    expect([await firm.log_on(venue.fix_port, "141=Y")], "35=5|58=*(141)*not 5")
    firm.close()
    firm.next_out = 5
    await venue.log_on(firm)
    expect(await firm.resend(), "34=2|11=o")


async def test_a_gap_fill_over_a_logon_that_was_ahead_is_heeded(start_kept):
    venue, firm = await start_kept(), Peer("FIRM1")
    firm.next_out = 5
    await venue.log_on(firm)
    expect([await firm.receive()], "35=2|7=1")
    firm.next_out = 1
    for _ in range(4):
        firm.send("0", RESENT)
    firm.send("4", f"{RESENT}|123=Y|36=8")
    firm.next_out = 8
    expect(await firm.ask("D", f"11=o|{ORDER}"), "150=0")


async def test_a_stranger_is_not_answered_and_is_noted(start_kept):
    venue, stranger = await start_kept(), Peer("NOBODY")
    await stranger.connect(venue.fix_port)
    stranger.send("A", "98=0|108=0")
    assert await stranger.until_closed() == []
    (noted,) = venue.server.sequencer.stats.refusals
    assert (noted.msg_type, noted.tag) == ("A", 49)
    assert noted.fix == "add it under `sessions` in the configuration, or log on as one such as FIRM1"
    assert "NOBODY" in noted.reason


def daily(seconds_from_now):
    moment = datetime.now(UTC) + timedelta(seconds=seconds_from_now)
    return {"sessions": {"FIRM1": {"reset_at": f"{moment.astimezone(ZoneInfo('America/New_York')):%H:%M:%S}"}}}


async def test_numbers_start_again_at_the_sessions_time_even_across_a_restart(start_kept, restart, wall):
    settings = daily(30)
    venue = await start_kept(settings)
    await back_again(venue)
    venue, firm = await restart(venue, settings), Peer("FIRM1")
    expect([await firm.log_on(venue.fix_port)], "35=5|58=*too low*`reset_at`*")
    firm.close()
    await venue.stop()
    wall.ns += 60 * 10**9
    venue = await start_kept(settings)
    firm = await venue.log_on("FIRM1")
    expect(firm.received, "35=A|34=1")
    expect(await firm.resend())


async def test_a_session_that_is_on_at_that_time_is_logged_out(start_kept, wall):
    venue = await start_kept(daily(30))
    firm = await venue.log_on("FIRM1")
    wall.ns += 60 * 10**9
    await venue.advance(1)
    expect(await firm.until_closed(), "35=5|34=2|58=*day ends*")
    expect((await venue.log_on("FIRM1")).received, "35=A|34=1")
