"""5.1: the core's own Eastern time against the time-zone database, and the sessions around holidays."""

from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest

from exchange import Engine
from exchange.model.commands import Configure, Tick
from exchange.model.events import Delisted, StatusChanged
from exchange.model.prices import DOLLAR, SECOND
from exchange.model.settings import ClassSettings, Hours, Root, VenueSettings
from exchange.venue.calendar import eastern_date, eastern_ns, expiries

EASTERN = ZoneInfo("America/New_York")
GOOD_FRIDAY, MONDAY_HOLIDAY = date(2030, 4, 19), date(2027, 1, 18)
HOURS = Hours(holidays=(GOOD_FRIDAY, MONDAY_HOLIDAY))
ROOT = Root(symbol="XYZ", expiry_count=2, strikes=(100 * DOLLAR,))
STOCK = ClassSettings(symbol="XYZ", roots=(ROOT,))
INDEX = ClassSettings(symbol="XYZ", roots=(ROOT,), kind="index", all_sessions=True)


def ns(moment):
    return int(moment.replace(tzinfo=EASTERN).timestamp()) * SECOND


def clock(time_ns):
    return f"{datetime.fromtimestamp(time_ns // SECOND, EASTERN):%a %H:%M}"


def run(settings, first_day, days):
    """The events from noon to noon."""
    engine, noon = Engine(), datetime.combine(first_day, time(12))
    engine.apply(Configure(VenueSettings(classes=(settings,), hours=HOURS)), ns(noon))
    return engine.apply(Tick(), ns(noon + timedelta(days=days)))


def turns(events):
    changes = [
        f"{clock(event.time_ns)} {event.session or 'closed'}" for event in events if isinstance(event, StatusChanged)
    ]
    return ", ".join(dict.fromkeys(changes))


def test_every_day_for_forty_years_agrees_with_the_time_zone_database():
    for day in (date(2007, 1, 1) + timedelta(days=count) for count in range(40 * 365)):
        for moment in (time(0), time(1, 30), time(3), time(20, 15)):
            assert eastern_ns(day, moment) == ns(datetime.combine(day, moment))
        midnight_ns = ns(datetime.combine(day, time()))
        assert (eastern_date(midnight_ns - 1), eastern_date(midnight_ns)) == (day - timedelta(days=1), day)


@pytest.mark.parametrize("friday", [date(2027, 3, 12), date(2027, 11, 5), date(2027, 6, 4)])
def test_sessions_keep_to_the_eastern_clock_over_a_weekend(friday):
    assert turns(run(STOCK, friday, 3)) == "Fri 16:00 closed, Mon 09:30 rth"
    assert turns(run(INDEX, friday, 3)) == (
        "Fri 16:15 closed, Fri 16:15 curb, Fri 17:00 closed, Sun 20:15 gth, Mon 09:25 closed, Mon 09:30 rth"
    )


def test_a_holiday_has_no_session_nor_a_gth_on_the_evening_before():
    assert turns(run(STOCK, date(2027, 1, 16), 3)) == "Tue 09:30 rth"
    assert turns(run(INDEX, date(2027, 1, 16), 3)) == "Mon 20:15 gth, Tue 09:25 closed, Tue 09:30 rth"


def test_series_that_would_expire_on_a_holiday_expire_at_the_close_before():
    (delisted,) = [event for event in run(STOCK, date(2030, 4, 17), 5) if isinstance(event, Delisted)]
    assert (clock(delisted.time_ns), delisted.symbols) == ("Thu 16:00", ("XYZ300418C00100000", "XYZ300418P00100000"))


@pytest.mark.parametrize(
    ("root", "today", "listed"),
    [
        (ROOT, date(2027, 1, 15), [date(2027, 1, 15), date(2027, 2, 19)]),
        (ROOT, date(2027, 4, 17), [date(2027, 5, 21), date(2027, 6, 18)]),
        (ROOT, GOOD_FRIDAY, [date(2030, 5, 17), date(2030, 6, 21)]),
        (Root(symbol="W", cycle="weekly", expiry_count=2), date(2030, 4, 15), [date(2030, 4, 18), date(2030, 4, 26)]),
    ],
)
def test_expiries(root, today, listed):
    assert expiries(root, VenueSettings(classes=(), hours=HOURS), today) == listed
