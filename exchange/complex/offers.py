"""The complex interest that an order can buy from, price by price: the other side of the COB, and any responses."""

from collections.abc import Iterable, Mapping, Sequence

from exchange.complex.market import Market
from exchange.venue.allocation import Claim
from exchange.venue.books import StrategyBook
from exchange.venue.levels import Level
from exchange.venue.order import Order

Moves = Mapping[Order, int]
"""The resting orders of a strategy that one change in the market reprices, each with its new bid."""


class Offers:
    def __init__(
        self, book: StrategyBook, side: int, responses: Iterable[tuple[int, Order]] = (), moves: Moves | None = None
    ) -> None:
        """Each response comes with its price after the cap. An order that has yet to move counts at its new price."""
        self._side = book.sides[-side]
        self._next_level: Level | None = self._side.best
        self._moving: dict[Order, int] = {}
        if moves:
            self._moving = {
                o: -bid for o, bid in moves.items() if o.side != side and o.place == "book" and o.bid != bid
            }
            responses = [*responses, *[(price, order) for order, price in self._moving.items()]]
        self._undisplayed: dict[int, list[Order]] = {}
        for price, order in sorted(responses, key=lambda entry: entry[0]) if responses else ():
            self._undisplayed.setdefault(price, []).append(order)

    def price(self) -> int | None:
        """The lowest price not yet passed."""
        undisplayed = next(iter(self._undisplayed)) if self._undisplayed else None
        if self._next_level is None:
            return undisplayed
        return -self._next_level.bid if undisplayed is None else min(undisplayed, -self._next_level.bid)

    def plain_level_at(self, price: int) -> Level | None:
        """The COB's level at this price, if it is exactly the interest there."""
        return None if self._moving or price in self._undisplayed else self._level_at(price)

    def orders_at(self, price: int) -> list[Order]:
        """In time order."""
        level = self._level_at(price)
        resting = [order for order in level.orders.values() if order not in self._moving] if level else []
        orders = [*resting, *self._undisplayed.get(price, ())]
        return sorted(orders, key=lambda order: (order in self._moving, order.stamp))

    def pass_price(self, price: int) -> None:
        self._undisplayed.pop(price, None)
        if level := self._level_at(price):
            self._next_level = self._side.below(level.bid)

    def lowest_displayed(self, highest: int, gone: set[int]) -> int | None:
        """The best price on the COB up to `highest`, but for the orders that are `gone` or about to give way."""
        for level in self._side.levels():
            if -level.bid > highest:
                break
            for order in level.orders.values():
                if order.id not in gone and self._moving.get(order, -level.bid) <= highest:
                    return -level.bid
        return None

    def _level_at(self, price: int) -> Level | None:
        level = self._next_level
        return level if level is not None and -level.bid == price else None


def held_back(book: StrategyBook, order: Order) -> Moves:
    """5.33(h)(1): the contras that are shown beyond this order's limit only to keep the COB from crossing.

    Each comes with the bid that it would otherwise have. They would take an order that rested, but this one may not.
    """
    beyond = [contra for contra in book.sides[-order.side].short.values() if contra.bid + order.limit < 0]
    if not beyond:
        return {}
    market = Market(book, -order.side)
    return {contra: min(contra.limit, market.ceiling(contra)) for contra in beyond}


def capped_claims(orders: Sequence[Order], cap: int, cob_too: bool) -> list[Claim]:
    """5.33(d)(4)(B) and 5.38(c)(5)(D): an EFID's interest at a price counts together, and for no more than `cap`.

    In a COA that is its responses; with `cob_too` also its orders, of which Priority Customers' count first.
    """
    room = {order.terms.efid: cap for order in orders}
    sizes = {}
    for order in sorted(orders, key=lambda order: not (order.customer and order.place == "book")):
        if cob_too or order.place == "auction":
            sizes[order.id] = min(order.leaves, room[order.terms.efid])
            room[order.terms.efid] -= sizes[order.id]
    return [
        Claim(order, sizes[order.id], order.terms.efid) if order.id in sizes else Claim(order, order.leaves, order.id)
        for order in orders
    ]
