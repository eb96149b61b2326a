"""An edit of the settings with orders live: what is refused, by which key, and what stored settings may still hold."""

from datetime import date, time

import pytest
from msgspec import msgpack
from msgspec.structs import replace

from exchange import Engine
from exchange.model.commands import Configure, Tick
from exchange.model.events import Cancelled, Refused
from exchange.model.instruments import Leg
from exchange.model.prices import BUY, DOLLAR, SELL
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
