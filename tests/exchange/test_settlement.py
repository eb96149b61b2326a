"""Which series a root lists, and when each stops trading."""

from datetime import date, time

import pytest

from exchange import Engine
from exchange.model.commands import AwayQuote, Configure, Tick
from exchange.model.events import AuctionEnded, Delisted
from exchange.model.instruments import Leg
from exchange.model.prices import BUY, DOLLAR, MILLISECOND, SELL
from exchange.model.settings import ClassSettings, Listing, Root, VenueSettings
from exchange.venue.calendar import eastern_ns, expiries
from gateway.settings import load_config
from tests.audit.desk import cross

THURSDAY, FRIDAY = date(2027, 1, 14), date(2027, 1, 15)


def opened(venue, day, clock=time(10)):
    engine = Engine()
    engine.apply(Configure(venue), eastern_ns(day, clock))
    return engine


def delisted_at(engine, symbol, day):
    happened = engine.apply(Tick(), eastern_ns(day, time(23, 59)))
    return [event.time_ns for event in happened if isinstance(event, Delisted) and symbol in event.symbols]


@pytest.mark.parametrize(
    ("symbol", "ends"),
    [
        ("SPX270115C05000000", [eastern_ns(THURSDAY, time(17))]),
        ("SPXW270115C05000000", [eastern_ns(FRIDAY, time(16))]),
        ("SPXW270122C05000000", []),
    ],
)
def test_the_root_says_when_an_expiry_stops(symbol, ends):
    assert delisted_at(opened(load_config("cboe-hours").venue, THURSDAY), symbol, FRIDAY) == ends


def test_an_afternoon_expiry_stops_at_an_early_close():
    day = date(2026, 11, 27)
    engine = opened(load_config("cboe-hours").venue, day)
    assert delisted_at(engine, "SPXW261127C05000000", day) == [eastern_ns(day, time(13))]


def test_an_auction_ends_before_its_leg_expires():
    engine = opened(load_config("cboe-hours").venue, FRIDAY)
    near, far, end_ns = "SPXW270115C05000000", "SPXW270122C05000000", eastern_ns(FRIDAY, time(16))
    spread = cross("caim", 1, 50, (Leg(far, BUY, 1), Leg(near, SELL, 1)))
    for command in AwayQuote(near, DOLLAR, 2 * DOLLAR), AwayQuote(far, 50 * DOLLAR, 53 * DOLLAR), spread:
        engine.apply(command, end_ns - 50 * MILLISECOND)
    ended = [event for event in engine.apply(Tick(), end_ns) if isinstance(event, AuctionEnded)]
    assert [(event.quantity, event.text) for event in ended] == [(1, "a leg expires")]


def test_a_daily_cycle_passes_over_weekends_and_holidays():
    root, venue = Root(symbol="XYZ", cycle="daily", expiry_count=3), VenueSettings(classes=(), calendar="us")
    assert expiries(root, venue, THURSDAY) == [THURSDAY, FRIDAY, date(2027, 1, 19)]


def test_listings_are_exact_and_stop_when_they_say():
    stops_ns = eastern_ns(FRIDAY, time(16))
    listings = (
        Listing(expiry=date(2027, 1, 16), calls=(1_135_700,), stops_ns=stops_ns),
        Listing(expiry=date(2027, 1, 20), calls=(90 * DOLLAR,), puts=(95 * DOLLAR,)),
    )
    classes = (ClassSettings(symbol="XYZ", roots=(Root(symbol="XYZ", listings=listings),)),)
    engine = opened(VenueSettings(classes=classes), FRIDAY)
    symbols = [series.symbol for series in engine.view.all_series()]
    assert symbols == ["XYZ270116C00113570", "XYZ270120C00090000", "XYZ270120P00095000"]
    assert delisted_at(engine, symbols[0], FRIDAY) == [stops_ns]
