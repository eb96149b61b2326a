"""Faults on demand, over HTTP."""

import pytest

from spreadpit import Rejected
from tests.support.orders import BUY, CALL_105, SELL, caim, cancel, fills, simple, spread

ORDER = simple("a", BUY, 5, "2.10")


@pytest.fixture
async def firm(venue):
    return await venue.log_on("FIRM1")


@pytest.fixture
def fault(venue):
    return lambda name, **body: venue.controls.post(f"/api/sessions/FIRM1/{name}", **body)


async def test_drop_sends_no_logout_and_the_client_can_come_back(venue, firm, fault):
    await firm.ask("D", ORDER)
    assert not (await fault("drop"))["connected"]
    assert await firm.until_closed() == []
    await venue.log_on(firm)
    assert [each[11] for each in await firm.resend()] == ["a"]


async def test_logout(firm, fault):
    await fault("logout", text="Go home")
    assert (await firm.receive())[58] == "Go home"
    await firm.log_out()


async def test_reset_disconnects_and_starts_both_numbers_again(venue, firm, fault):
    await firm.ask("D", ORDER)
    state = await fault("reset")
    assert (state["next_in"], state["next_out"], state["connected"]) == (1, 1, False)
    await firm.until_closed()
    firm = await venue.log_on("FIRM1")
    assert firm.received[0][34] == "1" and await firm.resend() == []
    assert [each[150] for each in await firm.ask("F", cancel("a"))] == ["4"]


async def test_skipped_numbers_are_gap_filled(firm, fault):
    await fault("skip-sequence", count=3)
    assert [each[34] for each in await firm.ask("D", ORDER)] == ["5"]
    assert [(each.type, each[34], each[36]) for each in await firm.ask("2", "7=2|16=4")] == [("4", "2", "5")]


async def test_hold_keeps_reports_from_one_session_while_its_orders_trade(venue, firm, fault):
    await fault("hold")
    assert await firm.ask("D", ORDER) == []
    assert fills(await (await venue.log_on("FIRM2")).ask("D", simple("s", SELL, 5, "2.10"))) == [("s", 5, "2.10")]
    await venue.advance(60_000)
    assert await firm.sync() == []
    assert (await fault("release"))["held_reports"] == 0
    assert [each[150] for each in await firm.sync()] == ["0", "F"]


async def test_each_delay_runs_from_when_its_report_was_made(venue, firm, fault):
    await fault("delay", delay_ms=50)
    await firm.ask("As", caim("a", BUY, 20, "1.60"))
    await venue.advance(49)
    assert await firm.sync() == []
    await venue.advance(100)  # The auction ends at 100 ms, so its fills are due at 150.
    assert [each[150] for each in await firm.sync()] == ["0", "0"]
    await venue.advance(1)
    assert len(fills(await firm.sync())) == 2


async def test_a_delay_ends_by_itself_on_the_real_clock(start):
    venue = await start(clock="real")
    firm = await venue.log_on("FIRM1")
    await venue.controls.post("/api/sessions/FIRM1/delay", delay_ms=30)
    firm.send("D", ORDER)
    report = await firm.receive()
    assert report[150] == "0"
    assert (await venue.controls.get("/api/clock"))["now"][11:23] > report[60][9:]


async def test_reject_next(firm, fault):
    await fault("reject-next", count=2, text="Not today")
    assert [each.type for each in await firm.ask("F", cancel("z"))] == ["9"]  # Only orders count.
    answers = [(await firm.ask("D", ORDER))[0] for _ in range(3)]
    assert [(each[150], each.get(58)) for each in answers] == [("8", "A: Not today")] * 2 + [("0", "")]


async def test_a_bust_reaches_both_parties_and_drop_copy_once_even_after_a_restart(start_kept, restart):
    venue = await start_kept()
    peers = [await venue.log_on(*each) for each in (("FIRM1", "4.2"), ("FIRM2", "4.4"), ("DROP1", "4.4"))]
    [ack] = await peers[0].ask("D", ORDER)
    _, fill = await peers[1].ask("D", simple("s", SELL, 5, "2.10"))
    venue = await restart(venue)
    for peer in peers:
        await venue.log_on(peer)
    with pytest.raises(Rejected, match="no fill"):
        await venue.controls.post(f"/api/trades/{ack[17]}/bust")
    await venue.controls.post(f"/api/trades/{fill[17]}/bust")
    [old], [new], copies = [await peer.sync() for peer in peers]
    assert (old.type, old[20], new[150], new[19], len(copies)) == ("UCC", "1", "H", fill[17], 2)
    venue = await restart(venue)
    with pytest.raises(Rejected, match="already busted"):
        await venue.controls.post(f"/api/trades/{fill[17]}/correct", price="2.11")


async def test_a_correction_names_its_leg(venue, firm):
    await (await venue.log_on("FIRM2")).ask("AB", spread("s", SELL, 5, "1.58"))
    *_, package, _, leg = await firm.ask("AB", spread("b", BUY, 5, "1.58"))
    with pytest.raises(Rejected, match="name the leg"):
        await venue.controls.post(f"/api/trades/{package[17]}/correct", price="0.49")
    await venue.controls.post(f"/api/trades/{package[17]}/correct", price="0.49", symbol=CALL_105)
    await venue.controls.post(f"/api/trades/{leg[17]}/correct", price="0.48")
    legs = [(each[150], each[19], each[31]) for each in await firm.sync() if each[442] == "2"]
    assert legs == [("G", leg[17], "0.49"), ("G", leg[17], "0.48")]


async def test_a_bust_repeats_the_corrected_price_even_after_a_restart(start_kept):
    venue = await start_kept()
    await (await venue.log_on("FIRM1")).ask("D", ORDER)
    seller = await venue.log_on("FIRM2")
    _, fill = await seller.ask("D", simple("s", SELL, 5, "2.10"))
    await venue.controls.post(f"/api/trades/{fill[17]}/correct", price="2.11")
    await seller.sync()
    await venue.stop()
    venue = await start_kept()
    await venue.log_on(seller)
    await venue.controls.post(f"/api/trades/{fill[17]}/bust")
    assert [(each[150], each[31]) for each in await seller.sync()] == [("H", "2.11")]
