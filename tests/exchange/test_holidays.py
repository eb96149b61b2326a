"""5.1: the calendar by rule, against a library, and what it does to expiries and to orders from before it."""

from datetime import date, time, timedelta

import pytest
from msgspec.structs import replace

from exchange import Engine
from exchange.model.commands import Cancel, Configure, Tick
from exchange.model.events import Cancelled, Delisted, Listed, Refused
from exchange.model.instruments import Leg
from exchange.model.prices import BUY, DOLLAR, SELL
from exchange.model.settings import ClassSettings, Hours, Root, VenueSettings
from exchange.model.terms import NewOrder
from exchange.venue.calendar import eastern_ns, expiries, next_window

MONTHLY = Root(symbol="XYZ", expiry_count=2, strikes=(100 * DOLLAR, 105 * DOLLAR))
WEEKLY = Root(symbol="W", cycle="weekly", expiry_count=2)
STOCK = ClassSettings(symbol="XYZ", roots=(MONTHLY,))
ALWAYS_OPEN = VenueSettings(classes=(STOCK,), calendar="us")
ON_HOURS = replace(ALWAYS_OPEN, hours=Hours())
JUNETEENTH_CALL, THURSDAY_CALL = "XYZ270618C00100000", "XYZ270617C00100000"


def test_every_session_from_2007_to_2099_agrees_with_exchange_calendars():
    """The options markets keep the days of the New York Stock Exchange, and stock options its hours."""
    library = pytest.importorskip("exchange_calendars").get_calendar("XNYS", start="2007-01-01", end="2099-12-31")
    now_ns = eastern_ns(date(2007, 1, 1), time())
    for opens, closes in zip(library.opens, library.closes, strict=True):
        window = next_window(STOCK, ON_HOURS, now_ns)
        assert (window.opens_ns, window.closes_ns) == (opens.value, closes.value), opens
        now_ns = window.closes_ns
    assert window.day == date(2099, 12, 31)


@pytest.mark.parametrize("venue", [ALWAYS_OPEN, ON_HOURS])
@pytest.mark.parametrize(
    ("root", "today", "listed"),
    [
        (MONTHLY, date(2025, 4, 1), [date(2025, 4, 17), date(2025, 5, 16)]),
        (MONTHLY, date(2030, 4, 1), [date(2030, 4, 18), date(2030, 5, 17)]),
        (MONTHLY, date(2027, 5, 3), [date(2027, 5, 21), date(2027, 6, 17)]),
        (WEEKLY, date(2026, 12, 21), [date(2026, 12, 24), date(2026, 12, 31)]),
    ],
)
def test_expiries_move_off_holidays(venue, root, today, listed):
    assert expiries(root, venue, today) == listed


def test_listed_holidays_add_to_the_calendars():
    venue = replace(ON_HOURS, hours=Hours(holidays=(date(2027, 1, 19),)))
    saturday_ns = eastern_ns(date(2027, 1, 16), time())
    assert next_window(STOCK, venue, saturday_ns).day == date(2027, 1, 20)
    assert next_window(STOCK, replace(venue, calendar="weekdays"), saturday_ns).day == date(2027, 1, 18)


def test_an_index_closes_at_a_quarter_past_one_on_a_short_day_and_has_no_curb():
    index, friday = replace(STOCK, kind="index", all_sessions=True), date(2027, 11, 26)
    closes_ns = next_window(index, ON_HOURS, eastern_ns(friday, time(12))).closes_ns
    assert closes_ns == eastern_ns(friday, time(13, 15))
    assert next_window(index, ON_HOURS, closes_ns).opens_ns == eastern_ns(friday + timedelta(days=2), time(20, 15))


def upgrade(venue, today, **instrument):
    """A venue that knew no holidays takes up the calendar, with a GTC order live."""
    engine, now_ns = Engine(), eastern_ns(today, time(12))
    engine.apply(Configure(replace(venue, calendar="weekdays")), now_ns)
    terms = {"session": "S", "efid": "S", "client_id": "old", "capacity": "F", "time_in_force": "gtc"}
    engine.apply(NewOrder(**terms, side=BUY, quantity=1, price=DOLLAR // 100, **instrument), now_ns)
    events = engine.apply(Configure(venue), now_ns)
    assert not of(Refused, events)
    return engine, events


def of(kind, events):
    return [event for event in events if isinstance(event, kind)]


SPREAD = (Leg(JUNETEENTH_CALL, BUY, 1), Leg("XYZ270618C00105000", SELL, 1))


@pytest.mark.parametrize("instrument", [{"symbol": JUNETEENTH_CALL}, {"legs": SPREAD}])
@pytest.mark.parametrize(
    ("venue", "ends"), [(ALWAYS_OPEN, (date(2027, 6, 19), time())), (ON_HOURS, (date(2027, 6, 17), time(16)))]
)
def test_an_order_in_an_expiry_that_moves_lives_until_it_expires(instrument, venue, ends):
    engine, events = upgrade(venue, date(2027, 6, 14), **instrument)
    assert THURSDAY_CALL in [series.symbol for listed in of(Listed, events) for series in listed.series]
    events += Engine.restore(engine.snapshot()).apply(Tick(), eastern_ns(date(2027, 6, 22), time()))
    assert [event.time_ns for event in of(Cancelled, events)] == [eastern_ns(*ends)]


def test_an_expiry_on_a_holiday_goes_once_no_order_needs_it():
    _, events = upgrade(ALWAYS_OPEN, date(2027, 6, 14), symbol="XYZ270716C00100000")
    assert JUNETEENTH_CALL in of(Delisted, events)[0].symbols
    engine, _ = upgrade(ALWAYS_OPEN, date(2027, 6, 14), symbol=JUNETEENTH_CALL)
    engine.apply(Cancel(session="S", client_id="c", original_client_id="old"), engine.now_ns)
    assert JUNETEENTH_CALL in of(Delisted, engine.apply(Tick(), eastern_ns(date(2027, 6, 15), time())))[0].symbols


@pytest.mark.parametrize(("venue", "cancels"), [(ALWAYS_OPEN, 0), (ON_HOURS, 1)])
def test_the_calendar_can_be_taken_up_on_the_holiday_itself(venue, cancels):
    _, events = upgrade(venue, date(2027, 6, 18), symbol=JUNETEENTH_CALL)
    assert len(of(Cancelled, events)) == cancels
