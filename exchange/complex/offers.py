"""The complex interest that an order can buy from, price by price: the other side of the COB, and any responses."""

from collections.abc import Iterable, Sequence

from exchange.venue.allocation import Claim
from exchange.venue.books import StrategyBook
from exchange.venue.levels import Level
from exchange.venue.order import Order


class Offers:
    def __init__(self, book: StrategyBook, side: int, responses: Iterable[tuple[int, Order]] = ()) -> None:
        """Each response comes with its price after the cap."""
        self._side = book.sides[-side]
        self.next_level: Level | None = self._side.best
        self._responses: dict[int, list[Order]] = {}
        for price, response in sorted(responses, key=lambda entry: entry[0]):
            self._responses.setdefault(price, []).append(response)

    def price(self) -> int | None:
        """The lowest price not yet passed."""
        response = next(iter(self._responses), None)
        if self.next_level is None:
            return response
        return -self.next_level.bid if response is None else min(response, -self.next_level.bid)

    def level_at(self, price: int) -> Level | None:
        return self.next_level if self.next_level is not None and -self.next_level.bid == price else None

    def has_responses_at(self, price: int) -> bool:
        return price in self._responses

    def orders_at(self, price: int) -> list[Order]:
        """In time order."""
        level = self.level_at(price)
        orders = [*(level.orders.values() if level else ()), *self._responses.get(price, ())]
        return sorted(orders, key=lambda order: order.stamp)

    def pass_responses(self, price: int) -> None:
        self._responses.pop(price, None)

    def pass_price(self, price: int) -> None:
        self.pass_responses(price)
        if level := self.level_at(price):
            self.next_level = self._side.below(level.bid)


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
