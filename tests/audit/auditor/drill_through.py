"""5.34 and 5.32: how far the protections let an order go each time it comes to an open market, and as time passes."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from exchange.model import commands, events
from exchange.model.instruments import Series
from tests.audit.auditor import hours
from tests.audit.auditor.market import market_of
from tests.audit.auditor.mirror import Mirror
from tests.audit.auditor.protections import amount_at, national_offer, national_prices, price_adjust, setting
from tests.audit.auditor.records import MILLISECOND, Order
from tests.audit.auditor.violations import require


class Hold(NamedTuple):
    """A drill-through price. With an `amount`, the order steps on from it after each period."""

    price: float = inf
    amount: int | None = None
    period_ms: int = 0


class DrillThrough:
    """A replace, a quote or an order from the floor meets the market as it was before any auction that it ends."""

    SEES = (events.MarketSeen, events.Note, events.Placed, events.Cancelled, events.Filled)

    def __init__(self, mirror: Mirror) -> None:
        self.mirror = mirror
        self._timed: set[Order] = set()

    def begin(self, batch: Sequence[events.Event]) -> None:
        mirror, command = self.mirror, self.mirror.command
        self._on_entry: dict[tuple[str, int], Hold] = {}
        self._entered: set[Order] = set()
        for order in self._arrivals(batch):
            self._on_entry[order.symbol, order.side] = hold_of(mirror, order) if mirror.is_open_to(order) else Hold()
        if isinstance(command, commands.FloorToBook) and not mirror.refused:
            self._enter(mirror.orders[command.order_id])

    def _arrivals(self, batch: Sequence[events.Event]) -> list[Order]:
        mirror, command = self.mirror, self.mirror.command
        match command:
            case commands.FloorToBook() if not mirror.refused:
                return [mirror.orders[command.order_id]]
            case commands.Replace():
                replaced = [mirror.orders[event.order_id] for event in batch if isinstance(event, events.Replaced)]
                return [order.as_new(price=command.price) for order in replaced]
            case commands.MassQuote() if mirror.is_protected:
                entries = [entry for entry in command.entries if entry.symbol in mirror.instruments]
                return [side for entry in entries for side in mirror.quoted_sides(command, entry)]
        return []

    def follow(self, event: events.Accepted | events.Replaced | events.Placed) -> None:
        """Once the mirror has the order as it now is."""
        mirror, order = self.mirror, self.mirror.orders[event.order_id]
        if order.place in ("queue", "floor") and isinstance(event, events.Placed):
            order.drill_through, order.drilled_until_ns, order.steps = inf, inf, None
            self._entered.discard(order)
            if order.place == "floor":  # Price Adjust is for the book.
                order.take_terms(order.terms)
        elif order.place == "nowhere" and isinstance(event, events.Replaced):
            self._enter(order)
        elif order.place == "nowhere" and mirror.is_protected and not isinstance(mirror.command, commands.NewCross):
            if not order.terms.quote and not mirror.is_complex(order.symbol):
                self._on_entry[order.symbol, order.side] = (
                    hold_of(mirror, order) if mirror.is_open_to(order) else Hold()
                )
            self._enter(order)

    def see(self, event: events.Event) -> None:
        mirror = self.mirror
        order = mirror.orders.get(event.order_id)
        match event:
            case events.MarketSeen(rule="5.33(i)") if order not in self._entered and not order.is_stepping:
                self._hold(order, hold_of(mirror, order))
            case events.Note(rule="5.33(i)(1)" | "5.33(i)(2)"):
                self._hold(order, hold_of(mirror, order))
            case events.Note(rule="5.34(a)" | "5.34(b)") if "step on" in event.text:
                self._step(order, event.time_ns)
            case events.Placed(place="book") | events.Cancelled() | events.Filled(rule="5.32") if order:
                if order.place == "queue" and order not in self._entered and self._is_left_by_opening(order):
                    self._hold(order, hold_of(mirror, order))
                if isinstance(event, events.Placed):
                    self._rest(order, order.side * event.price, event.time_ns)

    def end(self) -> None:
        for order in [order for order in self._timed if order.drilled_until_ns <= self.mirror.now_ns]:
            at_the_end = order.place == "book" and order.steps and _further(self.mirror, order) <= order.drill_through
            require(order.place != "book" or at_the_end, "lifetime", "its time at the drill-through price is up", order)
            order.drilled_until_ns = inf
            self._timed.remove(order)

    def _is_left_by_opening(self, order: Order) -> bool:
        mirror = self.mirror
        return mirror.is_protected and not mirror.is_complex(order.symbol) and mirror.is_open_to(order)

    def _enter(self, order: Order) -> None:
        if (order.symbol, order.side) in self._on_entry:
            self._hold(order, self._on_entry[order.symbol, order.side])

    def _hold(self, order: Order, hold: Hold) -> None:
        self._entered.add(order)
        order.drill_through, order.drilled_until_ns = hold.price, inf
        order.steps = (hold.amount, hold.period_ms) if hold.amount is not None and hold.price < order.limit else None
        self._adjust(order)

    def _adjust(self, order: Order) -> None:
        """Price Adjust: the price that locks the away market becomes the limit, for good."""
        mirror, away = self.mirror, self.mirror.away.get((order.symbol, -order.side))
        locks = away and order.terms.price is not None and order.reach >= order.side * away
        if locks and price_adjust(mirror, order) == "once" and mirror.is_open_to(order):
            locking = order.side * away - order.side * away % mirror.increment(order.symbol, away)
            order.limit = min(order.reach, max(locking, order.bid) if order.place == "book" else locking)
            order.drill_through, order.steps = inf, None

    def _rest(self, order: Order, bid: int, time_ns: int) -> None:
        if bid == order.drill_through < order.limit:
            rest_ms = self.mirror.class_of(order.symbol).protections.drill_through_rest_ms
            due_ns = time_ns + (order.steps[1] if order.steps else rest_ms) * MILLISECOND
            order.drilled_until_ns = min(order.drilled_until_ns, due_ns)
            self._timed.add(order)

    def _step(self, order: Order, time_ns: int) -> None:
        if order.place != "book" or not order.steps or time_ns != order.drilled_until_ns:
            return require(False, "limit", "it steps on when it may not", order)
        order.drill_through, order.drilled_until_ns = _further(self.mirror, order), inf
        order.steps = order.steps if order.drill_through < order.limit else None
        order.entered, order.is_stepping = self.mirror.count, True
        self.mirror.touched.add(order.symbol)
        return self._adjust(order)


def _further(mirror: Mirror, order: Order) -> int:
    if not mirror.is_complex(order.symbol):
        return _beyond(mirror, order, order.drill_through, order.steps[0])
    step = mirror.increment(order.symbol)
    return (order.drill_through + max(order.steps[0], step)) // step * step


def _beyond(mirror: Mirror, order: Order, bid: int, amount: int) -> int:
    """Widened to an increment. A seller stops at the least price."""
    price = bid + amount + -(bid + amount) % mirror.increment(order.symbol, abs(bid + amount))
    return price if order.side > 0 else min(price, -mirror.increment(order.symbol))


def drill_through_price(mirror: Mirror, order: Order) -> float:
    return hold_of(mirror, order).price


def hold_of(mirror: Mirror, order: Order) -> Hold:
    settings, terms = mirror.class_of(order.symbol).protections, order.terms
    day_market = setting(settings, "day_market_orders") and terms.time_in_force == "day"
    rests = day_market if terms.price is None else terms.time_in_force not in ("ioc", "fok")
    if not mirror.is_complex(order.symbol):
        return _simple_hold(mirror, order, rests)
    national = market_of(mirror, order.symbol, order.side, national=True)
    if terms.price is not None and not national.offer_is_real:
        return Hold()
    distance = terms.drill_through
    if distance is None:
        share = abs(national.offer) * settings.drill_through_percent // 100
        distance = sorted([settings.drill_through_min, share, settings.drill_through_max])[1]
    price = national.offer + distance
    price -= price % mirror.increment(order.symbol)
    if price < national.offer and terms.drill_through is None:
        price += mirror.increment(order.symbol)
    steps = rests and terms.drill_through is None and setting(settings, "complex_drill_through_steps")
    return Hold(price, distance, settings.drill_through_step_ms) if steps else Hold(price)


def _simple_hold(mirror: Mirror, order: Order, rests: bool) -> Hold:
    settings, terms = mirror.class_of(order.symbol).protections, order.terms
    if not setting(settings, "simple_drill_through") or not isinstance(mirror.instruments[order.symbol], Series):
        return Hold()
    offer = national_offer(mirror, order)
    amount = amount_at(settings.simple_drill_through, abs(offer)) if order.limit >= offer < inf else None
    if amount is None or terms.quote:
        return Hold()
    wide, nbbo = settings.wide_market, national_prices(mirror, order.symbol)
    exempt = terms.handling == "post-only" or (terms.capacity, terms.time_in_force) == ("M", "day")
    if rests and wide and nbbo and not exempt and not hours.closes_soon(mirror, order.symbol):
        bid, width = nbbo[0] if order.side > 0 else -nbbo[1], amount_at(wide.widths, nbbo[0])
        if width is not None and offer - bid > width:
            benchmark = min(bid + width, (bid + offer) // 2)
            benchmark -= benchmark % mirror.increment(order.symbol, abs(benchmark))
            return Hold(benchmark or mirror.increment(order.symbol), amount, wide.step_ms)
    return Hold(_beyond(mirror, order, offer, amount), amount if rests else None, settings.drill_through_step_ms)
