"""5.33(c)(2)(A) under (f)(2): how much of an opening's volume can really be made at a price, and where the most can."""

from collections.abc import Sequence
from itertools import product

from exchange.complex import reasonability
from exchange.complex.gate import Gate
from exchange.complex.market import Market, sells_short
from exchange.model.prices import BUY, SELL, SIDES, round_down, round_up
from exchange.stock.prices import Range
from exchange.venue import uncross
from exchange.venue.books import StrategyBook
from exchange.venue.order import Order


class Makeable:
    """For the orders that are queued in a strategy. Prices are the buyer's."""

    def __init__(self, book: StrategyBook, orders: Sequence[Order]) -> None:
        self.market = Market(book, BUY)
        self._book, self._orders = book, orders
        self._gates: dict[tuple[int, bool, bool], Gate] = {}
        self._reasonable = {side: Range(*reasonability.reasonable(book, side)).seen_by(side) for side in SIDES}

    def orders_at(self, price: int) -> list[Order]:
        """The orders that can take part at this price. Every pair that they form there has legal leg prices."""
        able = [order for order in self._orders if self._takes_part(order, price)]
        while self._book.stock:
            unable = {
                self._to_leave_out(buyer, seller, price).id
                for buyer, seller, quantity in uncross.pairs_at(self._book, able, price)
                if self._gate(buyer).legs(price, seller, quantity) is None
            }
            if not unable:
                break
            able = [order for order in able if order.id not in unable]
        return able

    def best_price(self, prices: Range, twice_midpoint: int) -> int | None:
        """The most volume that can be made, then the least imbalance, then the nearest to the midpoint, then up."""
        increment = self._book.increment()
        lowest, highest = round_up(prices.low, increment), round_down(prices.high, increment)
        stretches = uncross.matching_stretches(self._orders, increment)
        best = 0, 0, 0, 0
        for low, high, interest in sorted(stretches, key=lambda stretch: -stretch[2].matched):
            if interest.matched < best[0]:
                break
            for price in self._candidates(Range(max(low, lowest), min(high, highest)), twice_midpoint):
                if volume := uncross.interest_at(self.orders_at(price), price).matched:
                    best = max(best, (volume, -abs(interest.imbalance), -abs(2 * price - twice_midpoint), price))
        return best[3] if best[0] else None

    def bars_a_short_sale(self, price: int) -> bool:
        """5.33(l)(4)(B): whether Regulation SHO keeps an order from this price, although its limit allows it."""
        if not self._book.underlying.short_sales_restricted:
            return False
        shorts = [order for order in self._orders if sells_short(self._book, order)]
        return any(self._gate(order).market.ceiling(order) < order.side * price <= order.limit for order in shorts)

    def _takes_part(self, order: Order, price: int) -> bool:
        if order.limit < order.side * price:
            return False
        reasonable = self._reasonable[order.side]
        if order.terms.price is None and not reasonable.low <= price <= reasonable.high:
            return False
        return self._gate(order).legs(order.side * price, order, 1) is not None

    def _to_leave_out(self, buyer: Order, seller: Order, price: int) -> Order:
        """Of two that cannot trade with each other: a short seller, if not even a unit can; or else the later."""
        if self._gate(buyer).legs(price, seller, 1) is None:
            return buyer if sells_short(self._book, buyer) else seller
        return buyer if buyer.stamp > seller.stamp else seller

    def _candidates(self, prices: Range, twice_midpoint: int) -> set[int]:
        """On each side of the midpoint, the nearest price at which each kind of pair can trade."""
        if prices.empty:
            return set()
        increment = self._book.increment()
        anchors = {round_up(twice_midpoint, 2 * increment) // 2}
        for low, high in self._reasonable.values():
            anchors |= {round_up(low, increment), round_down(high, increment)}
        anchors = {max(prices.low, min(prices.high, anchor)) for anchor in anchors}
        found = set()
        for buyer, seller in product(self._largest_of_each_kind(BUY), self._largest_of_each_kind(SELL)):
            for quantity, anchor in product({1, min(buyer.leaves, seller.leaves)}, anchors):
                above = self._gate(buyer).lowest_price(seller, quantity, Range(anchor, prices.high), increment)
                below = Range(prices.low, anchor - increment).seen_by(SELL)
                negated = self._gate(seller).lowest_price(buyer, quantity, below, increment)
                found |= {side * price for side, price in ((BUY, above), (SELL, negated)) if price is not None}
        return found

    def _largest_of_each_kind(self, side: int) -> list[Order]:
        by_size = sorted([order for order in self._orders if order.side == side], key=lambda order: order.leaves)
        return list({self._kind(order): order for order in by_size}.values())

    def _kind(self, order: Order) -> tuple[int, bool, bool]:
        """All that the gate asks of an order."""
        return order.side, order.customer and self._book.stock is not None, sells_short(self._book, order)

    def _gate(self, order: Order) -> Gate:
        kind = self._kind(order)
        if kind not in self._gates:
            self._gates[kind] = Gate(self.market if order.side == BUY else Market(self._book, SELL), order)
        return self._gates[kind]
