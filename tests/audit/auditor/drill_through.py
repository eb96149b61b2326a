"""5.34(b): the drill-through price that a complex order gets each time it comes to an open market."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

from msgspec import structs

from exchange.model import commands, events
from tests.audit.auditor.market import market_of
from tests.audit.auditor.mirror import Mirror
from tests.audit.auditor.records import MILLISECOND, Order
from tests.audit.auditor.violations import require


class DrillThrough:
    """A replace, or an order from the floor, meets the market as it was before any auction that it ends."""

    SEES = (events.MarketSeen, events.Note, events.Placed)

    def __init__(self, mirror: Mirror) -> None:
        self.mirror = mirror
        self._resting: set[Order] = set()

    def begin(self, batch: Sequence[events.Event]) -> None:
        self._on_entry = inf
        command = self.mirror.command
        if isinstance(command, commands.FloorToBook) and command.order_id in self.mirror.orders:
            self._on_entry = drill_through_price(self.mirror, self.mirror.orders[command.order_id])
        for event in batch if isinstance(command, commands.Replace) else ():
            if isinstance(event, events.Replaced) and event.order_id in self.mirror.orders:
                order = self.mirror.orders[event.order_id]
                changed = replace(order, terms=structs.replace(order.terms, price=command.price))
                self._on_entry = drill_through_price(self.mirror, changed)

    def see(self, event: events.Event) -> None:
        order, command = self.mirror.orders.get(getattr(event, "order_id", 0)), self.mirror.command
        match event:
            case events.MarketSeen(rule="5.33(i)"):
                is_new = not isinstance(command, commands.Replace | commands.FloorToBook)
                order.drill_through = drill_through_price(self.mirror, order) if is_new else self._on_entry
                order.drilled_until_ns = inf
            case events.Note(rule="5.33(i)(1)" | "5.33(i)(2)"):
                order.drill_through = drill_through_price(self.mirror, order)
            case events.Placed(place="queue" | "floor"):
                order.drill_through = order.drilled_until_ns = inf
            case events.Placed(place="book") if order.side * event.price == order.drill_through < order.limit:
                rest_ns = self.mirror.class_of(order.symbol).protections.drill_through_rest_ms * MILLISECOND
                order.drilled_until_ns = min(order.drilled_until_ns, event.time_ns + rest_ns)
                self._resting.add(order)

    def end(self) -> None:
        for order in [order for order in self._resting if order.drilled_until_ns <= self.mirror.now_ns]:
            require(order.place != "book", "lifetime", "its time at the drill-through price is up", order)
            self._resting.remove(order)


def drill_through_price(mirror: Mirror, order: Order) -> float:
    if not mirror.is_complex(order.symbol):
        return inf
    national = market_of(mirror, order.symbol, order.side, national=True)
    if order.terms.price is not None and not national.offer_is_real:
        return inf
    settings, distance = national.settings.protections, order.terms.drill_through
    if distance is None:
        share = abs(national.offer) * settings.drill_through_percent // 100
        distance = sorted([settings.drill_through_min, share, settings.drill_through_max])[1]
    price = national.offer + distance
    return price - price % mirror.increment(order.symbol)
