"""The orders on one side of a book, by price and then by time."""

from bisect import bisect_left, insort
from collections import OrderedDict
from collections.abc import Iterator

from sortedcontainers import SortedList

from exchange.model.settings import Algorithm
from exchange.venue.allocation import Shares, by_time, pro_rata, total
from exchange.venue.order import Order


class Top:
    """A bid on one side of a book, with its size and the Priority Customers' part of that."""

    __slots__ = ("bid", "customer_quantity", "quantity")

    def __init__(self, bid: int, quantity: int, customer_quantity: int) -> None:
        self.bid = bid
        self.quantity = quantity
        self.customer_quantity = customer_quantity


class Level(Top):
    """The orders at one price. No operation here walks more of them than it changes."""

    __slots__ = ("_by_size", "_customers", "orders")

    def __init__(self, bid: int) -> None:
        self.bid = bid
        self.quantity = self.customer_quantity = 0
        self.orders: OrderedDict[int, Order] = OrderedDict()
        self._customers: OrderedDict[int, Order] | None = None  # Kept from the first time that they go first.
        self._by_size: SortedList[tuple[int, int, Order]] | None = None  # Kept from the first pro-rata match on.

    def add(self, order: Order) -> None:
        self.orders[order.id] = order
        self.quantity += order.leaves
        if order.customer:
            self.customer_quantity += order.leaves
            if self._customers is not None:
                self._customers[order.id] = order
        if self._by_size is not None:
            self._by_size.add((-order.leaves, order.stamp, order))

    def remove(self, order: Order) -> None:
        del self.orders[order.id]
        self.quantity -= order.leaves
        if order.customer:
            self.customer_quantity -= order.leaves
            if self._customers is not None:
                del self._customers[order.id]
        if self._by_size is not None:
            self._by_size.remove((-order.leaves, order.stamp, order))

    def shrink(self, order: Order, quantity: int) -> None:
        """Account for `quantity` that is about to leave an order that stays."""
        self.quantity -= quantity
        if order.customer:
            self.customer_quantity -= quantity
        if self._by_size is not None:
            self._by_size.remove((-order.leaves, order.stamp, order))
            self._by_size.add((quantity - order.leaves, order.stamp, order))

    def shares(self, quantity: int, algorithm: Algorithm, customers_first: bool) -> Shares:
        """What `allocate` gives for this level, without listing it."""
        shares: Shares = []
        size = self.quantity
        if customers_first and self.customer_quantity:
            shares = by_time(quantity, self._customers_by_time())
            quantity -= total(shares)
            size -= self.customer_quantity
        if not quantity:
            return shares
        if algorithm == "pro-rata" and len(self.orders) > 1:
            return shares + pro_rata(quantity, size, self._largest_first(customers_first))
        for order in self.orders.values():
            if customers_first and order.customer:
                continue
            if order.leaves >= quantity:
                shares.append((order, quantity))
                break
            shares.append((order, order.leaves))
            quantity -= order.leaves
        return shares

    def _customers_by_time(self) -> Iterator[tuple[Order, int]]:
        if self._customers is None:
            self._customers = OrderedDict([(order.id, order) for order in self.orders.values() if order.customer])
        for order in self._customers.values():
            yield order, order.leaves

    def _largest_first(self, without_customers: bool) -> Iterator[tuple[Order, int]]:
        if self._by_size is None:
            self._by_size = SortedList((-order.leaves, order.stamp, order) for order in self.orders.values())
        for _, _, order in self._by_size:
            if not (without_customers and order.customer):
                yield order, order.leaves


class Side:
    """One side of a book, in the frame in which its orders buy: the best level has the highest bid."""

    __slots__ = ("_deeper", "_levels", "best", "short")

    def __init__(self) -> None:
        self._levels: dict[int, Level] = {}
        self._deeper: list[int] = []
        """The bids below the best, in rising order."""
        self.best: Level | None = None
        self.short: dict[int, Order] = {}
        """The orders that rest short of their limits."""

    def levels(self) -> Iterator[Level]:
        level = self.best
        while level is not None:
            yield level
            level = self.below(level.bid)

    def orders(self) -> Iterator[Order]:
        for level in self.levels():
            yield from level.orders.values()

    def below(self, bid: int) -> Level | None:
        """The level next below one of this side's."""
        index = bisect_left(self._deeper, bid)
        return self._levels[self._deeper[index - 1]] if index else None

    def add(self, order: Order) -> None:
        (self._levels.get(order.bid) or self._open_level(order.bid)).add(order)
        if order.bid < order.limit:
            self.short[order.id] = order

    def remove(self, order: Order) -> None:
        level = self._levels[order.bid]
        level.remove(order)
        if order.bid < order.limit:
            del self.short[order.id]
        if not level.orders:
            self._close_level(level)

    def shrink(self, order: Order, quantity: int) -> None:
        self._levels[order.bid].shrink(order, quantity)

    def _open_level(self, bid: int) -> Level:
        level = self._levels[bid] = Level(bid)
        best = self.best
        if best is None:
            self.best = level
        elif bid > best.bid:
            self.best = level
            self._deeper.append(best.bid)
        else:
            insort(self._deeper, bid)
        return level

    def _close_level(self, level: Level) -> None:
        del self._levels[level.bid]
        if level is not self.best:
            del self._deeper[bisect_left(self._deeper, level.bid)]
        else:
            self.best = self._levels[self._deeper.pop()] if self._deeper else None
