"""What each kind of event puts on the feeds, worked out by hand."""

from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from gateway.cboe_ids import auction_text, execution_text, order_text
from gateway.settings import load_config
from gateway.times import parse_time
from spreadpit import Series, Stock
from spreadpit.pitch import decode
from spreadpit.pitch import messages as on
from tests.pitch.rig import FEEDS, Bench, brief, heard
from tests.support.orders import (
    ABC_CALL,
    BUY,
    CALL_100,
    CALL_105,
    SELL,
    SHORT_BUY_WRITE,
    caim,
    cancel,
    response,
    simple,
    spread,
)

SIZES = ("quantity", "executed_quantity", "canceled_quantity", "price", "trade_condition")


def exec_id(reports, client_id):
    [fill] = [each for each in reports if each.get(11) == client_id and each.get(442) in ("1", "3")]
    return int(fill[17])


async def test_the_life_of_a_simple_order_and_its_bust(venue, listen):
    feed, firm = await listen(venue, "simple"), await venue.log_on("FIRM1")
    await firm.ask("D", simple("a", BUY, 10, "2.00"))
    await firm.ask("G", simple("b", BUY, 8, "2.00", "47=F|41=a"))
    await firm.ask("G", simple("c", BUY, 70_000, "2.01", "47=F|41=b"))
    fill = exec_id(await firm.ask("D", simple("d", SELL, 3, "2.00")), "c")
    await firm.ask("F", cancel("c"))
    await venue.controls.post(f"/api/trades/{fill}/bust")
    found = await heard(feed)
    assert brief(found, *SIZES) == [
        ("AddOrderShort", 10, "2.00"),
        ("ReduceSizeShort", 2),
        ("ModifyOrderLong", 70_000, "2.01"),
        ("OrderExecuted", 3, "I"),
        ("DeleteOrder",),
        ("TradeBreak",),
    ]
    assert {each.order_id for each in found[:5]} == {order_text(1)}
    assert found[3].execution_id == found[5].execution_id == execution_text(fill)
    assert feed.books.instrument(found[0].symbol) == Series.parse(ABC_CALL)


async def test_only_a_customer_or_an_attributable_order_says_whose_it_is(venue, listen):
    feed, maker = await listen(venue, "simple"), await venue.log_on("MM1")
    for name, more in enumerate(("47=M", "47=U", "47=C", "47=M|9732=Y")):
        await maker.ask("D", simple(name, BUY, 1, "2.00", more))
    assert brief(await heard(feed), "customer", "participant_id") == [
        ("AddOrderShort",),
        ("AddOrderShort",),
        ("AddOrderExpanded", "C", ""),
        ("AddOrderExpanded", "N", "MM1"),
    ]


async def test_a_caim_shows_neither_its_price_nor_its_responses(venue, listen):
    """5.38(c)(2) and (e): the response fills 5 at its better price, and the initiator the other 15 at the stop."""
    feed, legs = await listen(venue), await listen(venue, "simple")
    firm, maker = await venue.log_on("FIRM1"), await venue.log_on("MM2")
    await venue.advance(950)
    await firm.ask("As", caim("agency", BUY, 20, "1.60"))
    definition, status, notice = await heard(feed)
    assert feed.books.instrument(definition.symbol) == Series.parse(CALL_100) - Series.parse(CALL_105)
    assert status == on.TradingStatus(950_000_000, "T00001", "T", "H")
    assert notice == on.AuctionNotification(
        950_000_000, "T00001", auction_text(1), "B", "B", 0, 20, "N", "", 1_050_000_000, ""
    )
    await maker.ask("AB", response("r", 1, SELL, 5, "1.58"))
    assert await heard(feed) == []

    await venue.advance(100)
    found, won = await heard(feed), exec_id(await maker.sync(), "r")
    assert brief(found, *SIZES) == [
        ("AuctionTrade", 5, "1.58"),
        ("TradeShort", 5, "1.58", "g"),
        ("AuctionTrade", 15, "1.60"),
        ("TradeShort", 15, "1.60", "g"),
    ]
    assert found[0].execution_id == found[1].execution_id == execution_text(won)
    prints = await heard(legs)
    assert brief(prints, "quantity", "trade_condition") == [("TradeShort", n, "g") for n in (5, 5, 15, 15)]
    assert [each.execution_id for each in prints[:2]] == [execution_text(won, 1), execution_text(won, 2)]

    await venue.controls.post(f"/api/trades/{won}/bust")
    assert await heard(legs) == [on.TradeBreak(50_000_000, each.execution_id) for each in prints[:2]]
    assert await heard(feed) == []


async def test_a_coa_with_a_remainder_is_cancelled_and_booked_and_then_legs(venue, listen):
    feed, legs, firm = await listen(venue), await listen(venue, "simple"), await venue.log_on("FIRM1")
    await firm.ask("AB", spread("coa", BUY, 10, "1.60", "47=F"))
    await venue.advance(100)
    assert brief((await heard(feed))[2:], "auction_type", *SIZES) == [
        ("AuctionNotification", "C", 10, "0.00"),
        ("AuctionCancel",),
        ("AddOrderShort", 10, "1.60"),
    ]
    await firm.ask("D", simple("bid", BUY, 4, "0.50", symbol=CALL_105))
    await firm.ask("D", simple("offer", SELL, 6, "2.08", symbol=CALL_100))
    assert brief(await heard(feed), "remaining_quantity", *SIZES) == [("OrderExecutedAtPriceSize", 6, 4, "1.58", "j")]
    assert brief((await heard(legs))[2:], *SIZES) == [("OrderExecuted", 4, "j")] * 2


@pytest.mark.parametrize(
    ("broker", "at_once", "later"),
    [
        ({}, [("OrderExecuted", 2, "n")], []),
        ({"delay_ms": 50}, [("ReduceSizeShort", 2)], [("TradeShort", 2, "-97.90", "n")]),
        ({"behaviour": "refuse"}, [("ReduceSizeShort", 2)], []),
    ],
)
async def test_a_trade_with_stock_prints_only_once_the_stock_has_traded(start, listen, broker, at_once, later):
    venue = await start({"pitch": FEEDS, "brokers": {"BUILTIN": broker}, "classes": {"SPX": False}})
    feed, firm = await listen(venue), await venue.log_on("FIRM1")
    await firm.ask("AB", spread("rests", BUY, 5, "-97.90", of=SHORT_BUY_WRITE))
    definition, *_ = await heard(feed)
    assert definition.instrument_type == "E"
    assert feed.books.instrument("T00001") == Series.parse(CALL_100) - 100 * Stock("XYZ")
    await firm.ask("AB", spread("takes", SELL, 2, "-97.90", of=SHORT_BUY_WRITE))
    assert brief(await heard(feed), *SIZES) == at_once
    await venue.advance(50)
    assert brief(await heard(feed), *SIZES) == later


async def test_a_halt_its_updates_and_the_reopening_of_a_series(venue, listen):
    """Buyers of 10 at 2.10 meet sellers of 4 at 2.10: 4 trade there, and 6 are booked."""
    feed, firm = await listen(venue, "simple"), await venue.log_on("FIRM1")
    await firm.ask("D", simple("a", BUY, 10, "2.10"))
    await venue.controls.nbbo(ABC_CALL, "2.00", "2.20")
    await venue.controls.halt(ABC_CALL)
    await firm.ask("D", simple("b", SELL, 4, "2.10"))
    await venue.advance(5000)
    names = "trading_status", "auction_type", "buy_contracts", "sell_contracts", "reference_price", "composite_offer"
    assert brief((await heard(feed))[1:], *names) == [
        ("TradingStatus", "H"),
        ("DeleteOrder",),
        ("OptionsAuctionUpdate", "H", 10, 0, "0.00", "2.20"),
        ("OptionsAuctionUpdate", "H", 10, 4, "2.10", "2.20"),
    ]
    await venue.advance(59_000)
    assert await heard(feed) == []
    await venue.advance(1000)
    assert brief(await heard(feed)) == [("OptionsAuctionUpdate",)]
    await venue.controls.resume(ABC_CALL)
    assert brief(await heard(feed), "trading_status", "auction_type", *SIZES) == [
        ("TradingStatus", "R"),
        ("TradeShort", 4, "2.10", "O"),
        ("AuctionSummary", "H", 4, "2.10"),
        ("TradingStatus", "T"),
        ("AddOrderShort", 6, "2.10"),
    ]


async def test_a_strategy_through_a_day_of_cboes_hours(start, listen):
    config = load_config("cboe-hours", {"pitch": FEEDS, "classes": {"SPX": False, "ABC": False}})
    venue = await start(config=config, start_ns=parse_time("2027-01-04T09:29:52"))
    feed, firm = await listen(venue), await venue.log_on("FIRM1")
    await firm.ask("AB", spread("a", BUY, 10, "1.60"))
    await firm.ask("AB", spread("b", SELL, 4, "1.60"))
    await venue.controls.set_clock("2027-01-04T16:00:00")
    names = "trading_status", "auction_type", "buy_contracts", "sell_contracts", "indicative_price"
    found = brief((await heard(feed))[1:], *names, *SIZES)
    assert list(dict.fromkeys(found)) == [
        ("TradingStatus", "Q"),
        ("OptionsAuctionUpdate", "O", 10, 4, "1.60"),
        ("TradingStatus", "T"),
        ("TradeShort", 4, "1.60", "O"),
        ("AuctionSummary", "O", 4, "1.60"),
        ("AddOrderShort", 6, "1.60"),
        ("DeleteOrder",),
    ]
    assert found[-1] == ("TradingStatus", "Q")


@pytest.mark.parametrize("day", ["2027-01-04", "2027-03-14", "2027-11-07"])
def test_time_messages_show_the_eastern_clock_on_the_days_that_it_changes(day):
    unit, midnight = Bench().units["simple"], parse_time(day + "T00:00:00") // 10**9
    for second in range(midnight - 1800, midnight + 26 * 3600, 1800):
        assert unit.offset(second * 10**9 + 7) == unit.offset(second * 10**9 + 8) - 1 == 7
        *reference, time = [decode(each) for each in unit.pending]
        local = datetime.fromtimestamp(second, ZoneInfo("America/New_York"))
        assert time == on.Time(local.hour * 3600 + local.minute * 60, second)
        if second >= midnight:
            assert [each.midnight_reference for each in reference] == ([] if time.time else [second])
        unit.pending.clear()
