"""An edit of the settings with orders live: what is refused, by which key, and what stored settings may still hold."""

from datetime import date, time

import pytest
from msgspec import msgpack
from msgspec.structs import replace

from exchange import Engine
from exchange.model.commands import Configure, Tick
from exchange.model.events import Accepted, Cancelled, Refused
from exchange.model.instruments import Leg
from exchange.model.prices import BUY, DOLLAR, SELL
from exchange.model.protections import ProtectionSettings
from exchange.model.settings import ClassSettings, Root, VarianceSettings, VenueSettings
from exchange.model.terms import NewOrder
from exchange.venue.calendar import eastern_ns

JANUARY = date(2027, 1, 15)
ROOT = Root(symbol="XYZ", expiry_count=0, expiries=(JANUARY,), strikes=(100 * DOLLAR, 105 * DOLLAR))
MINIS = replace(ROOT, symbol="XYZ7", multiplier=10)


def venue(*roots):
    return VenueSettings(classes=(ClassSettings(symbol="XYZ", roots=roots, variance=VarianceSettings(root="XYZ")),))


def with_order(settings, **instrument):
    engine, now_ns = Engine(), eastern_ns(date(2027, 1, 4), time(10))
    engine.apply(Configure(settings), now_ns)
    engine.apply(NewOrder("S", "live", "S", "F", BUY, 1, 100, time_in_force="gtc", coa=False, **instrument), now_ns)
    return engine


@pytest.mark.parametrize(
    "instrument",
    [
        {"symbol": "XYZ7270115C00100000"},
        {"legs": (Leg("XYZ270115C00100000", BUY, 1), Leg("XYZ7270115C00105000", SELL, 10))},
    ],
)
def test_an_edit_that_drops_what_an_order_needs_is_refused_by_its_key(instrument):
    engine = with_order(venue(ROOT, MINIS), **instrument)
    (refused,) = engine.apply(Configure(venue(ROOT)), engine.now_ns)
    assert refused.reason.text.startswith("classes.XYZ.roots.XYZ7: the new configuration drops")


def test_stored_settings_with_an_expiry_in_9999_catch_up_and_can_be_mended():
    """On January 9 the portfolio would move on to that expiry, at a time that no journal can hold."""
    engine = with_order(venue(replace(ROOT, expiries=(JANUARY, date.max))), symbol="XYZ991231C00100000")
    assert msgpack.encode(engine.apply(Tick(), eastern_ns(date(2027, 1, 11), time(10))))
    events = engine.apply(Configure(venue(ROOT)), engine.now_ns)
    assert [type(event) for event in events if isinstance(event, Refused | Cancelled)] == [Cancelled]


def test_an_edit_of_the_buffer_applies_to_a_strategy_whose_prices_have_been_checked():
    """5.34(b): a vertical five dollars wide may be bid 5.50 with a buffer of a dollar, but not with ten cents."""
    vertical = (Leg("XYZ270115C00100000", BUY, 1), Leg("XYZ270115C00105000", SELL, 1))
    engine = with_order(venue(ROOT), legs=vertical)
    dear = NewOrder("S", "dear", "S", "F", BUY, 1, 55_000, legs=vertical, coa=False)
    (rejected,) = engine.apply(dear, engine.now_ns)
    assert rejected.reason.text == "unreasonable price: this can be worth 5.00 at most"
    lenient = replace(venue(ROOT).classes[0], protections=ProtectionSettings(max_value_buffer=DOLLAR))
    engine.apply(Configure(VenueSettings(classes=(lenient,))), engine.now_ns)
    assert isinstance(engine.apply(dear, engine.now_ns)[0], Accepted)
