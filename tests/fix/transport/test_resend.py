"""Resends, as they are read from the journal."""

import pytest

from tests.support.orders import BUY, SELL, cancel, fills, simple, spread, subscription


def body(message):
    return [field for field in message.fields if field[0] not in (43, 52, 122)]


async def test_reports_for_a_session_that_is_away_reach_it_by_resend(venue):
    buyer, seller = await venue.log_on("FIRM1"), await venue.log_on("FIRM2")
    await buyer.ask("D", simple("b", BUY, 5, "2.10"))
    await buyer.log_out()
    await seller.ask("D", simple("s", SELL, 5, "2.10"))
    expected = buyer.received[-1].integer(34) + 1
    await venue.log_on(buyer)
    assert buyer.received[-1].integer(34) == expected + 1
    assert fills(await buyer.resend(expected)) == [("b", 5, "2.10")]


async def test_groups_come_back_byte_for_byte_and_an_end_past_the_last_uses_no_number(venue):
    firm = await venue.log_on("FIRM1")
    await firm.ask("AB", spread("b", BUY, 5, "1.58"))
    await firm.ask("AB", spread("s", SELL, 5, "1.58"))
    originals = [each for each in firm.received if each.type == "8"]
    assert [each.get(442) for each in originals] == ["", "", *"322322"]
    last = firm.received[-1].integer(34)
    again = await firm.ask("2", "7=1|16=999999")
    assert [body(each) for each in again if each.type == "8"] == [body(each) for each in originals]
    assert again[-1].integer(36) == firm.received[-1].integer(34) == last + 1


@pytest.fixture
async def busy(venue):
    """A session with 1,200 reports: 1,100 in a record each, more than an index keeps in memory, and 100 in one."""
    firm = await venue.log_on("FIRM1")
    session = venue.server.fix.by_name["FIRM1"].session
    await firm.log_out()
    for size in [1] * 1100 + [100]:
        with venue.server.sequencer.batch():
            for _ in range(size):
                session.send("8", f"11={session.next_out}\x01")
    return await venue.log_on(firm)


@pytest.mark.parametrize(("first", "last"), [(3, 3), (1020, 1030), (1090, 1200), (1150, 1151)])
async def test_any_range_is_found(busy, first, last):
    again = await busy.ask("2", f"7={first}|16={last}")
    assert [(each.integer(34), each.integer(11)) for each in again] == [(seq, seq) for seq in range(first, last + 1)]


async def test_a_long_resend_goes_in_pieces_while_others_trade_and_new_reports_wait_behind_it(venue, busy):
    other, pieces_left = await venue.log_on("FIRM2"), []
    connection = venue.server.fix.by_name["FIRM1"].session.connection
    venue.observe(lambda *_: pieces_left.append(connection.resending))
    busy.writer.write(busy.encode("2", "7=3|16=0") + busy.encode("D", simple("b", BUY, 5, "2.10")))
    first = await busy.receive()
    await other.ask("D", simple("s", SELL, 5, "2.10"))
    messages = [first, *await busy.sync()]
    assert pieces_left == [True, True]
    assert [each.integer(34) for each in messages] == list(range(3, 1206))
    assert fills(messages[-1:]) == [("b", 5, "2.10")] and 43 not in messages[-1]


async def test_market_data_and_notices_are_gap_filled(venue):
    watcher, firm = await venue.log_on("MD1"), await venue.log_on("FIRM1")
    await watcher.ask("V", subscription("all", "XYZ"))
    await firm.ask("AB", spread("a", BUY, 5, "1.58", "47=F|9303=BS"))
    await firm.ask("F", cancel("a"))
    assert {"R", "UAE"} <= {each.type for each in await watcher.sync()}
    assert await watcher.resend() == []
