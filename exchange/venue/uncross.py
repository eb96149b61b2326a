"""What the simple and the complex opening share: one price for all, and who trades at it."""

from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from exchange.model.prices import BUY, SIDES, UNLIMITED, round_down, round_up
from exchange.model.settings import Algorithm
from exchange.venue.allocation import Shares, allocate, claims_of, total
from exchange.venue.books import Book, trades_in
from exchange.venue.order import Order


class Interest(NamedTuple):
    """What buyers and sellers would trade at one price."""

    buying: int
    selling: int

    @property
    def matched(self) -> int:
        return min(self.buying, self.selling)

    @property
    def imbalance(self) -> int:
        return self.buying - self.selling


def queued_for_opening(book: Book) -> list[Order]:
    """The orders that may trade in the running session, in time order."""
    session = book.underlying.session
    return sorted([order for order in book.queue.values() if trades_in(order.terms, session)], key=lambda o: o.stamp)


def interest_at(orders: Sequence[Order], price: int) -> Interest:
    return Interest(*(sum([o.leaves for o in orders if o.side == side and o.limit >= side * price]) for side in SIDES))


def opening_price(orders: Sequence[Order], twice_midpoint: int | None, increment: int) -> int | None:
    """5.33(c)(2)(A): the most volume, then the least imbalance, then the nearest to the midpoint, rounded up.

    Without a midpoint, that of the highest and lowest such prices serves. None if nothing matches or no order has a
    price.
    """
    stretches = matching_stretches(orders, increment)
    limits = [order.side * order.limit for order in orders if order.limit != UNLIMITED]
    if not stretches or not limits:
        return None
    best = max((interest.matched, -abs(interest.imbalance)) for _, _, interest in stretches)
    tied = [(low, high) for low, high, interest in stretches if (interest.matched, -abs(interest.imbalance)) == best]
    low, high = tied[0][0], tied[-1][1]
    if twice_midpoint is None:
        # Market orders would trade at any price; the potential prices end where the limit prices do.
        twice_midpoint = max(low, min(limits)) + min(high, max(limits))
    return max(low, min(high, round_up(twice_midpoint, 2 * increment) // 2))


def matching_stretches(orders: Sequence[Order], increment: int) -> list[tuple[int, int, Interest]]:
    """The runs of prices, from lowest to highest, over which orders match and the interest stays the same."""
    lowest, highest = round_up(-UNLIMITED, increment), round_down(UNLIMITED, increment)
    changes: dict[int, list[int]] = {lowest: [0, 0], highest + increment: [0, 0]}
    for order in orders:
        if order.side == BUY:
            changes[lowest][0] += order.leaves
            changes.setdefault(round_down(order.limit, increment) + increment, [0, 0])[0] -= order.leaves
        else:
            changes.setdefault(round_up(-order.limit, increment), [0, 0])[1] += order.leaves
    stretches = []
    buying = selling = 0
    prices = sorted(changes)
    for price, following in pairwise(prices):
        buying, selling = buying + changes[price][0], selling + changes[price][1]
        if buying and selling:
            stretches.append((price, following - increment, Interest(buying, selling)))
    return stretches


def pairs_at(book: Book, orders: Sequence[Order], price: int) -> list[tuple[Order, Order, int]]:
    """5.33(c)(2)(B): each buyer, seller and quantity, in price priority and then by the class's algorithm."""
    quantity = interest_at(orders, price).matched
    overlay = book.underlying.settings.customer_overlay
    buys, sells = (
        _shares([o for o in orders if o.side == side], quantity, book.algorithm(), overlay) for side in SIDES
    )
    pairs = []
    sellers = iter(sells)
    unsold = 0
    for buyer, wanted in buys:
        while wanted:
            if not unsold:
                seller, unsold = next(sellers)
            traded = min(wanted, unsold)
            pairs.append((buyer, seller, traded))
            wanted, unsold = wanted - traded, unsold - traded
    return pairs


def _shares(orders: list[Order], quantity: int, algorithm: Algorithm, customers_first: bool) -> Shares:
    shares: Shares = []
    for _, level in groupby(sorted(orders, key=lambda order: -order.limit), key=lambda order: order.limit):
        if quantity == 0:
            break
        given = allocate(quantity, claims_of(level), algorithm, customers_first)
        shares += given
        quantity -= total(given)
    return shares
