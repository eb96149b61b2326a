"""A long command gives the same events and the same state in pieces as whole."""

from datetime import date, time

import pytest
from msgspec.msgpack import encode
from msgspec.structs import replace

from exchange import Engine
from exchange.model.commands import Cancel, Configure, Continue, Halt, MassCancel, Resume, Tick
from exchange.model.events import Cancelled, Delisted, Indication, Listed, Unfinished
from exchange.model.instruments import Leg
from exchange.model.prices import BUY, CENT, DAY, SELL
from exchange.model.terms import NewOrder
from exchange.venue.calendar import eastern_ns
from gateway.settings import load_config
from tests.support.orders import ABC_CALL, CALL_95, CALL_100, CALL_105

START_NS = eastern_ns(date(2027, 1, 4), time(10))


def opened(name, now_ns=START_NS):
    engine = Engine()
    engine.apply(Configure(load_config(name, {"classes": {"SPX": False, "ABC": False}}).venue), now_ns)
    return engine


def orders(name, count):
    """Simple orders and spreads, Day and GTC, of which some cross."""
    vertical = Leg(CALL_100, BUY, 1), Leg(CALL_105, SELL, 1)
    for n in range(count):
        side, terms = (BUY, SELL)[n % 2], {"time_in_force": ("day", "gtc", "gtc")[n % 3]}
        terms |= {"legs": vertical} if n % 5 == 0 else {"symbol": (CALL_95, CALL_100, CALL_105)[n % 7 % 3]}
        yield NewOrder(
            "FIRM1", f"{name}{n}", "FIRM1", "F", side, 1 + n % 4, (100 - side * (n % 11 - 2)) * CENT, **terms
        )


@pytest.mark.parametrize("name", [None, "cboe-hours"])
@pytest.mark.parametrize("piece", [1, 37])
def test_pieces_add_up_to_the_whole_and_replay_as_they_were_cut(name, piece):
    whole, cut, replayed = opened(name), opened(name), opened(name)
    cut.piece = piece
    script = [*orders("a", 60), Halt("XYZ"), *orders("b", 60), Resume("XYZ"), DAY, *orders("c", 30)]
    script += [MassCancel("FIRM1", "m", side=SELL), 12 * DAY]
    now_ns, pieces = START_NS, 0
    for step in script:
        command, now_ns = (Tick(), now_ns + step) if isinstance(step, int) else (step, now_ns)
        expected, events = whole.apply(command, now_ns), []
        while True:
            events += (recorded := cut.apply(command, now_ns))
            assert replayed.apply(command, now_ns, recorded) == recorded
            if cut.unfinished is None:
                break
            assert isinstance(events.pop(), Unfinished)
            command, pieces = Continue(), pieces + 1
        assert events == expected
    assert pieces > 30
    assert not whole.view.orders()
    assert encode(cut.snapshot()) == encode(replayed.snapshot()) == encode(whole.snapshot())


def test_no_snapshot_and_no_command_that_is_not_admitted_comes_between_two_pieces():
    engine = opened(None)
    engine.piece = 1
    engine.apply(Halt("XYZ"), START_NS)
    for between in (engine.snapshot, lambda: engine.apply(Resume("XYZ"), START_NS)):
        with pytest.raises(AssertionError):
            between()


@pytest.mark.parametrize("name", [None, "cboe-hours"])
def test_years_without_an_order_are_skipped(name):
    engine = opened(name, eastern_ns(date(2008, 9, 15), time(10)))
    last = engine.view.all_series()[-1]
    engine.apply(NewOrder("FIRM1", "a", "FIRM1", "F", BUY, 1, CENT, last.symbol, time_in_force="gtc"), engine.now_ns)
    events = engine.apply(Tick(), START_NS)
    [ended] = [each for each in events if isinstance(each, Cancelled)]
    assert 0 < ended.time_ns - eastern_ns(last.expiry, time()) <= DAY
    assert sum(isinstance(each, Listed) for each in events) < 6
    assert set(engine.view.all_series()) == set(opened(name).view.all_series())
    assert engine.view.book(CALL_100).status == "open"


@pytest.mark.parametrize(("strategies", "each"), [(2, 720), (51, 12)])
def test_a_jump_gives_only_its_last_indications(strategies, each):
    engine = opened(None)
    engine.apply(Halt("XYZ"), START_NS)
    calls = [one.symbol for one in engine.view.all_series() if (one.root, one.right) == ("XYZ", "C")]
    for call in [call for call in calls if call > CALL_105][-strategies:]:
        legs = Leg(CALL_100, BUY, 1), Leg(call, SELL, 1)
        engine.apply(NewOrder("FIRM1", call, "FIRM1", "F", BUY, 1, CENT, legs=legs, time_in_force="gtc"), START_NS)
    events = engine.apply(Tick(), START_NS + DAY + 1)
    first = 1  # That which was already due.
    assert sum(isinstance(event, Indication) for event in events) == strategies * (first + each)


def test_a_listing_s_number_is_forgotten_a_week_after_it_and_never_given_again():
    engine = opened(None)
    number, highest = engine.view.listing_number(CALL_100), len(engine.view.all_series())
    events = engine.apply(Tick(), START_NS + 30 * DAY)
    assert any(isinstance(each, Delisted) and CALL_100 in each.symbols for each in events)
    assert engine.view.listed_as(number) == CALL_100
    engine.apply(Tick(), START_NS + 31 * DAY)
    engine = Engine.restore(engine.snapshot())
    assert engine.view.listed_as(number) is engine.view.listing_number(CALL_100) is None
    [listed] = [each for each in engine.apply(Tick(), START_NS + 60 * DAY) if isinstance(each, Listed)]
    assert min(engine.view.listing_number(each.symbol) for each in listed.series) == highest * 4 // 3 + 1


def test_the_risk_monitor_pulls_in_pieces_and_only_other_classes_trade_meanwhile():
    settings = load_config(None, {"risk_limits": [{"firm": "FIRM1", "contracts": 1}]}).venue
    whole, cut = Engine(), Engine()
    for engine in (whole, cut):
        engine.apply(Configure(settings), START_NS)
        for n in range(30):
            engine.apply(NewOrder("FIRM1", str(n), "FIRM1", "F", BUY, 1, 210 * CENT, CALL_100), START_NS)
    cut.piece, sale = 10, NewOrder("FIRM2", "s", "FIRM2", "F", SELL, 1, 210 * CENT, CALL_100)
    events = cut.apply(sale, START_NS)
    assert [cut.admits(replace(sale, symbol=symbol)) for symbol in (CALL_105, ABC_CALL)] == [False, True]
    while cut.unfinished is not None:
        assert isinstance(events.pop(), Unfinished)
        events += cut.apply(Continue(), START_NS)
    assert events == whole.apply(sale, START_NS)
    assert sum(isinstance(event, Cancelled) for event in events) == 29


@pytest.mark.patches
@pytest.mark.parametrize("few", [0, 1000])
def test_a_walk_of_the_orders_takes_those_that_were_live_when_it_began(monkeypatch, few):
    monkeypatch.setattr("exchange.venue.state.FEW_ORDERS", few)
    monkeypatch.setattr("exchange.venue.work._SLICE", 4)
    engine, bid = opened(None), NewOrder("FIRM1", "", "FIRM1", "F", BUY, 1, CENT, CALL_100)
    for n in range(1, 11):
        engine.apply(replace(bid, client_id=str(n)), START_NS)
    engine.apply(Cancel("FIRM1", "", "1"), START_NS)
    parts = engine.view.some_order_ids("", "FIRM1", 100)
    assert next(parts) == [2, 3, 4, 5]
    engine.apply(Cancel("FIRM1", "", "7"), START_NS)
    engine.apply(replace(bid, client_id="later"), START_NS)
    assert list(parts) == [[6, 8, 9], [10]]
