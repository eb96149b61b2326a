"""The prices at which an order can really buy from complex interest, lowest first.

Interest whose own price is not legal trades at its nearest legal price, and holds up nothing meanwhile. With stock,
that price depends on the contra and on the size of the trade, which is known only once a price has been shared out.
"""

from collections.abc import Iterable

from exchange.complex.gate import Gate
from exchange.complex.offers import Offers
from exchange.model.prices import round_up
from exchange.stock.prices import Range
from exchange.venue.order import Order


class Reach:
    """Call `next_price`, share it out among `orders_at`, take out those that `refuse` returns, and `leave` it."""

    def __init__(self, gate: Gate, offers: Offers, prices: Range, increment: int) -> None:
        self._gate, self._offers, self._increment = gate, offers, increment
        self._low, self._high = prices
        self._lowest_step = round_up(prices.low, increment)
        """Where interest goes that asks less than `_low`. A COB order's own price may be off an auction's increment."""
        self.own_prices: dict[Order, int] = {}
        """The interest that has been reached and is still there, best first, with the price that it asks."""
        self._next: dict[Order, int | None] = {}
        self._refused: dict[Order, int] = {}

    def next_price(self) -> int | None:
        """The lowest price not yet left at which something may trade."""
        while True:
            best = min([price for price in self._next.values() if price is not None], default=None)
            asked = self._offers.price()
            if asked is None or asked > (self._high if best is None else best):
                return best
            for order in self._offers.orders_at(asked):
                self.own_prices[order] = asked
                self._next[order] = self._first_price(order, 1)
            self._offers.pass_price(asked)

    def orders_at(self, price: int) -> list[Order]:
        """Those that could trade a unit there, by the price that they ask and then by time."""
        if not self._low <= price <= self._high:
            return []
        return [order for order, own in self.own_prices.items() if own <= price and self._gate.legs(price, order, 1)]

    def refuse(self, price: int, shares: Iterable[tuple[Order, int]]) -> list[Order]:
        """Those whose shares may not trade at this price. They go on to a higher one."""
        refused = {order: size for order, size in shares if self._gate.legs(price, order, size) is None}
        self._refused.update(refused)
        return list(refused)

    def leave(self, price: int, done: Iterable[Order], divisor: int = 1) -> None:
        """Move on from a price, without the orders that are `done`. If there are any, the others' shares may change.

        A refused order goes on to the first price that takes its share, over `divisor`.
        """
        sizes, self._refused = self._refused, {}
        for order in done:
            del self.own_prices[order], self._next[order]
            sizes = {}
        self._low, self._lowest_step = price + 1, round_up(price + 1, self._increment)
        for order in self._next:
            self._next[order] = self._first_price(order, max(1, sizes.get(order, 1) // divisor))

    def start_again(self, price: int, done: Iterable[Order]) -> None:
        """Go back to a price on the increment, without the orders that are `done`."""
        self.leave(price - 1, done)

    def _first_price(self, order: Order, quantity: int) -> int | None:
        own = self.own_prices[order]
        prices = Range(own if own >= self._low else self._lowest_step, self._high)
        return self._gate.lowest_price(order, quantity, prices, self._increment)
