"""The house maker. Only its fills are reported, so its quotes are worked out here, from the away market."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from msgspec import structs

from exchange.model import events
from exchange.model.instruments import Series
from exchange.model.terms import NewOrder
from tests.audit.auditor.following import FollowingMirror
from tests.audit.auditor.mirror import Top, top_of
from tests.audit.auditor.protections import setting
from tests.audit.auditor.records import HOUSE_IDS, MILLISECOND, Order
from tests.audit.auditor.violations import require

HOUSE = "HOUSE"


class Away(NamedTuple):
    """One side of an away quote. A price or a size of 0 is none."""

    price: int
    size: int


Quotes = Mapping[tuple[str, int], Away]
"""By series and side. A series has both its sides or neither."""


class House:
    SEES = (events.Placed, events.Filled, events.StatusChanged, events.Delisted)

    def __init__(self, mirror: FollowingMirror) -> None:
        self.mirror = mirror
        self.sizes: Counter[tuple[str, int]] = Counter()
        self.returns_ns: dict[str, int] = {}
        """When it is back at full size in each series in which it has traded."""
        self._traded: Counter[tuple[str, int]] = Counter()
        self._ids: dict[tuple[str, int], int] = {}

    @property
    def is_on(self) -> bool:
        return setting(self.mirror.settings, "house") is not None

    def renumbered(self, batch: Sequence[events.Event]) -> Sequence[events.Event]:
        """No event gives a quote's id before it trades, so here each side of each series has one id for good."""
        if not self._ids:
            return batch
        return [
            structs.replace(event, order_id=self._id(event.symbol, event.terms.side))
            if type(event) is events.Filled and event.order_id > HOUSE_IDS
            else event
            for event in batch
        ]

    def see(self, event: events.Event) -> None:
        match event:
            case events.Filled() if event.order_id > HOUSE_IDS:
                self._traded[event.symbol, event.terms.side] += event.quantity
                returns_ns = event.time_ns + self.mirror.settings.house.return_ms * MILLISECOND
                self.returns_ns.setdefault(event.symbol, returns_ns)
            case events.Placed() | events.Filled(added=False) if self._ids:
                self._check_not_passed(self.mirror.orders[event.order_id])
            case events.Delisted() | events.StatusChanged(status="halted" | "queuing"):
                for symbol in event.symbols:
                    self._leave(symbol, for_good=isinstance(event, events.Delisted))

    def follow(self, event: events.StatusChanged) -> None:
        """It quotes as a series opens, in time for the opening trade."""
        if event.status == "open" and self.is_on:
            self.post(self.standing(event.symbols))

    def standing(self, symbols: Collection[str]) -> Quotes:
        """The away market as it is, in those of the symbols that are series."""
        mirror = self.mirror
        keys = [(s, side) for s in symbols if isinstance(mirror.instruments.get(s), Series) for side in (1, -1)]
        return {key: Away(mirror.away.get(key, 0), self.sizes[key]) for key in keys}

    def restore(self, symbol: str) -> None:
        """All that it has traded comes back."""
        self.returns_ns.pop(symbol, None)
        del self._traded[symbol, 1], self._traded[symbol, -1]

    def withdraw_outdated(self, quotes: Quotes) -> dict[tuple[str, int], int]:
        """5.32: only a smaller size keeps priority. Returns the prices that leave."""
        gone = {}
        for symbol, side in quotes if self._ids else ():
            if old := self._resting(symbol, side):
                new = self._due(symbol, side, quotes)
                if new and new.bid == old.bid and new.leaves <= old.leaves:
                    old.take_terms(structs.replace(old.terms, quantity=old.filled + new.leaves))
                    self.mirror.shrink(old, old.leaves - new.leaves)
                else:
                    gone[symbol, side] = old.terms.price
                    self._remove(old)
        return gone

    def post(self, quotes: Quotes) -> None:
        for symbol, side in quotes:
            if (new := self._due(symbol, side, quotes)) and not self._resting(symbol, side):
                self.mirror.orders[new.id] = new
                self.mirror.rest(new, new.bid)

    def tops_after(self, symbol: str, quotes: Quotes) -> dict[tuple[str, int], Top | None]:
        """A book once the house has taken what it reaches, and what still crosses the away market has stepped back."""
        mirror = self.mirror
        books = {side: [replace(o) for o in mirror.book(symbol, side) if not o.is_house] for side in (1, -1)}
        own = [quote for side in (1, -1) if (quote := self._due(symbol, side, quotes))]
        for quote in own:
            for order in sorted(books[-quote.side], key=lambda order: -order.bid):
                if _takes(quote, order, quotes[symbol, quote.side].price):
                    traded = min(quote.leaves, order.leaves)
                    quote.leaves, order.leaves = quote.leaves - traded, order.leaves - traded
        for side, orders in books.items():
            away = side * quotes[symbol, -side].price
            for order in orders:
                if away and order.bid > away:
                    order.bid = away - 1 - (away - 1) % mirror.increment(symbol, abs(away - 1))
        left = [order for order in [*books[1], *books[-1], *own] if order.leaves and order.bid]
        return {(symbol, side): top_of(side, [order for order in left if order.side == side]) for side in (1, -1)}

    def _due(self, symbol: str, side: int, quotes: Quotes) -> Order | None:
        """The away price, or the increment behind it, in an open series. In a locked away market it only offers."""
        mirror, (price, size) = self.mirror, quotes[symbol, side]
        locked = side > 0 and price == quotes[symbol, -1].price
        if not self.is_on or mirror.status[symbol] != "open" or locked:
            return None
        bid = side * price - side * price % mirror.increment(symbol, price)
        size = (size or mirror.settings.house.size) - self._traded[symbol, side]
        if not bid or size <= 0:
            return None
        terms = NewOrder(HOUSE, HOUSE, HOUSE, "M", side, size, side * bid, symbol, sessions="all", quote=True)
        count = mirror.count
        return Order(self._id(symbol, side), terms, symbol, side, size, mirror.now_ns, count, count, bid=bid)

    def _id(self, symbol: str, side: int) -> int:
        return self._ids.setdefault((symbol, side), HOUSE_IDS + 1 + len(self._ids))

    def _resting(self, symbol: str, side: int) -> Order | None:
        order = self.mirror.orders.get(self._ids.get((symbol, side)))
        return order if order and order.leaves else None

    def _remove(self, quote: Order) -> None:
        self.mirror.shrink(quote, quote.leaves)
        self.mirror.forget(quote)

    def _leave(self, symbol: str, for_good: bool) -> None:
        self.restore(symbol)
        for side in (1, -1):
            if quote := self._resting(symbol, side):
                self._remove(quote)
            if for_good:
                del self.sizes[symbol, side]

    def _check_not_passed(self, order: Order) -> None:
        """A resting order that the house's quote has reached neither steps back from it nor takes it."""
        if order.place == "book" and (quote := self._resting(order.symbol, -order.side)):
            reached = _takes(quote, order, self.mirror.away[order.symbol, quote.side])
            require(not reached, "house", "its quote came last, and should take this order", quote, order)


def _takes(quote: Order, order: Order, away: int) -> bool:
    """From behind the away price it would trade through that market."""
    return quote.terms.price == away and quote.bid + order.bid >= 0
