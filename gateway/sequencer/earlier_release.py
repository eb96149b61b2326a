"""Replaying records of an earlier format, whose release may have worded, ordered or numbered its events otherwise.

Such a replay is good if each command still leads to all that clients were told about their orders.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from msgspec.structs import replace

from exchange import Engine
from exchange.model import events as on
from exchange.model.prices import dollars
from exchange.model.reasons import SUPERSEDED
from gateway.sequencer.journal import Batch


class Ids(NamedTuple):
    last_order_id: int
    last_exec_id: int


def highest_ids(so_far: Ids | None, batch: Batch) -> Ids:
    order_id, exec_id = so_far or (0, 0)
    return Ids(max(order_id, batch.last_order_id), max(exec_id, batch.last_exec_id))


def going_on_from(engine: Engine, ids: Ids) -> Engine:
    """One that will give out none of the ids that were recorded, though the replay may have used fewer."""
    saved = engine.snapshot()
    highest = {name: max(recorded, getattr(saved.counters, name)) for name, recorded in ids._asdict().items()}
    return Engine.restore(replace(saved, counters=replace(saved.counters, **highest)))


def difference(replayed: Sequence[on.Event], recorded: Sequence[on.Event]) -> str:
    """Empty if there is none that a client could have seen."""
    new, old = (Counter(filter(None, map(_told, events))) for events in (replayed, recorded))
    if new == old:
        return ""
    now, then = (next(iter(only), "nothing") for only in (new - old, old - new))
    return f"gives {now} where {then} was recorded"


def _told(event: on.Event) -> str:
    """Leg prices are left out: the state does not depend on them, and the recorded ones stand."""
    match event:
        case on.Accepted() | on.Replaced() if event.terms.quote:
            return ""
        case on.Cancelled() if event.reason == SUPERSEDED:
            return ""
        case on.OrderEvent(terms=terms):
            order = f"{terms.efid}'s quote on side {terms.side}" if terms.quote else f"order {event.order_id}"
            price = f" at {dollars(event.price)}" if isinstance(event, on.Filled | on.Repriced) else ""
            standing = f"{order} in {event.symbol}, {event.filled} filled, {event.leaves} left"
            return f"{type(event).__name__}{price} ({standing})"
        case on.Traded():
            return f"trade {event.trade_id} in {event.symbol}"
        case on.StrategyCreated():
            return str(event.strategy)
        case on.AuctionStarted():
            return f"auction {event.auction_id} until {event.ends_ns}"
        case on.StockOrdered():
            return f"{event.shares} shares at {dollars(event.price)} for trade {event.trade_id}"
    return ""
