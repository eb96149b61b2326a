"""Random flow with every optional protection on: what must hold whatever path an order takes, and after a restore."""

from datetime import time
from random import Random

import pytest
from msgspec import msgpack
from msgspec.structs import replace

from exchange import Engine
from exchange.model.commands import Configure
from exchange.model.events import Filled, Repriced
from exchange.model.prices import CENT, DOLLAR, MAX_PRICE
from exchange.model.protections import FatFingerBand, Margin, WideMarket
from exchange.model.settings import BulkPorts
from exchange.snapshot import Snapshot
from exchange.venue.timers import DRILL_THROUGH_ENDS
from tests.audit import episode

BULK_EFIDS = ("A1", "B1")


def protected(venue, seed):
    """Small amounts and short periods, so that many orders step."""
    changes = {
        "simple_drill_through": (FatFingerBand(up_to=MAX_PRICE, amount=CENT),),
        "complex_drill_through_steps": True,
        "drill_through_min": CENT,
        "drill_through_max": CENT,
        "drill_through_step_ms": 40,
        "day_market_orders": True,
        "market_width": Margin(percent=100, min=DOLLAR, max=2 * DOLLAR),
        "quote_cross": Margin(percent=5, min=5 * CENT, max=DOLLAR),
        "price_adjust": ("once", "multiple", "reject")[seed % 3],
        "wide_market": WideMarket(widths=(FatFingerBand(up_to=MAX_PRICE, amount=15 * CENT),)) if seed % 2 else None,
    }
    return replace(
        venue,
        classes=tuple(replace(each, protections=replace(each.protections, **changes)) for each in venue.classes),
        hours=venue.hours and replace(venue.hours, cancels_only_until=time(17, 15)),
        bulk_sessions=(*venue.bulk_sessions, *BULK_EFIDS),
        bulk_ports=BulkPorts(complex_orders=True, day_only=True, limit_taking=True),
        max_order_size=25_000,
    )


def check_fills(batch):
    fills = [event for event in batch if isinstance(event, Filled)]
    for fill in (each for each in fills if each.venue != "caim"):  # Auto-match goes beyond the contra order's price.
        assert fill.terms.price is None or fill.terms.side * (fill.terms.price - fill.price) >= 0
        if fill.terms.session in BULK_EFIDS and not fill.added and fill.venue == "book":
            assert fill.terms.capacity == "M"
            assert all(
                maker.terms.capacity != "M" for maker in fills if maker.trade_id == fill.trade_id and maker.added
            )


def check_resting(snapshot):
    best = {}
    for order in snapshot.orders:
        if order.place == "book":
            assert order.bid <= order.limit
            if order.symbol[0] != "S":
                best[order.symbol, order.side] = max(order.bid, best.get((order.symbol, order.side), order.bid))
        is_timed = any(timer[1] == DRILL_THROUGH_ENDS for timer in order.timers)
        if order.place == "book" and order.steps and order.bid == order.limit and order.terms.price is not None:
            assert is_timed, "it would never reach its limit"
        assert order.place not in ("queue", "floor") or not (is_timed or order.steps)
    assert all(bid + best.get((symbol, -side), -bid - 1) < 0 for (symbol, side), bid in best.items())


def run(seed):
    """How many times an order came to rest at a drill-through price."""
    random, original, copy, held = Random(seed), Engine(), Engine(), 0

    def apply(command, now_ns):
        nonlocal copy, held
        if isinstance(command, Configure):
            command = Configure(protected(command.settings, seed))
        batch = original.apply(command, now_ns)
        assert copy.apply(command, now_ns) == batch
        check_fills(batch)
        held += sum(isinstance(event, Repriced) and event.rule.startswith("5.34") for event in batch)
        if random.random() < 0.05:
            snapshot = msgpack.decode(msgpack.encode(copy.snapshot()), type=Snapshot)
            check_resting(snapshot)
            copy = Engine.restore(snapshot)
        return batch

    for _ in episode.steps(seed, original, apply):
        pass
    return held


@pytest.mark.parametrize("first_seed", [0, 3])
def test_random_flow_with_every_protection_on(first_seed):
    assert sum(run(seed) for seed in range(first_seed, first_seed + 3)) > 10
