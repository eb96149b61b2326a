"""Cboe's protections, each on or off, and scaled down to markets that are a few cents wide."""

from datetime import time

from msgspec.structs import replace

from exchange.model import settings as s
from exchange.model.prices import CENT, DOLLAR
from tests.audit.flow.dice import Dice


def protected(dice, venue):
    dice = Dice(dice.random())  # The first release has none of these, and draws as many numbers.
    if not hasattr(s, "Margin") or dice.chance(0.6):
        return venue
    return replace(
        venue,
        classes=tuple(replace(each, protections=_of_a_class(dice, each.protections)) for each in venue.classes),
        hours=venue.hours and replace(venue.hours, cancels_only_until=dice.pick(None, time(17, 15))),
        bulk_ports=s.BulkPorts(
            complex_orders=dice.chance(0.6), day_only=dice.chance(0.6), limit_taking=dice.chance(0.6)
        ),
        max_order_size=dice.pick(None, 25_000, 1500),
        session_sizes=dice.pick((), (s.SessionSize(session="C1", max_order_size=45),)),
    )


def _bands(*cents):
    return tuple(
        s.FatFingerBand(up_to=up_to * DOLLAR, amount=amount * CENT)
        for up_to, amount in zip((3, 20, 85), cents, strict=True)
    )


def _of_a_class(dice, protections):
    return replace(
        protections,
        fat_finger_off_hours_bands=dice.pick((), _bands(20, 150, 300)),
        simple_drill_through=dice.pick((), _bands(1, 2, 3), _bands(2, 2, 2), _bands(10, 20, 30)),
        complex_drill_through_steps=dice.chance(0.7),
        drill_through_step_ms=dice.pick(20, 100, 1000),
        drill_through_max=dice.pick(3, 25) * CENT,
        day_market_orders=dice.chance(0.7),
        market_width=dice.pick(None, s.Margin(percent=1, min=5 * CENT, max=20 * CENT)),
        quote_cross=dice.pick(None, s.Margin(percent=1, min=2 * CENT, max=5 * CENT)),
        price_adjust=dice.pick("once", "once", "multiple", "reject"),
        wide_market=dice.mostly(None, 0.3, s.WideMarket(widths=_bands(3, 5, 8), step_ms=30)),
    )
