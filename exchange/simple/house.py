"""The Market-Maker HOUSE, which quotes the away market's prices on the Simple Book.

Its quotes rank and trade like anybody's. They change too often to be reported, so only their fills make events, and
they are kept by their books alone, under ids of their own.
"""

from typing import Final

from exchange.model.prices import BUY, SIDES, round_down
from exchange.model.terms import NewOrder
from exchange.simple import matching
from exchange.venue import ledger
from exchange.venue.books import SeriesBook
from exchange.venue.levels import Level
from exchange.venue.order import Order
from exchange.venue.state import State

HOUSE: Final = "HOUSE"

Sides = dict[int, int | None]
"""A bid for each side, in that side's frame."""


def wanted(state: State, book: SeriesBook, away: Sides, sizes: tuple[int, int], side: int) -> tuple[int, int] | None:
    """The bid and the size that it shows on one side of this away market. In a locked one it only offers."""
    settings, bid = state.settings.house, away[side]
    if settings is None or bid is None or book.status != "open" or (side == BUY and away[-side] == -bid):
        return None
    which = 0 if side == BUY else 1
    size = (sizes[which] or settings.size) - book.house.traded[which]
    bid = round_down(bid, book.increment_at(abs(bid)))
    return (bid, size) if bid and size > 0 else None


def best_of_others(book: SeriesBook, side: int) -> Level | None:
    """The best level that holds more than the house's quote."""
    level, own = book.sides[side].best, book.house.orders.get(side)
    if level is not None and own is not None and len(level.orders) == 1 and own.id in level.orders:
        return book.sides[side].below(level.bid)
    return level


def withdraw_outdated(state: State, book: SeriesBook, away: Sides, sizes: tuple[int, int]) -> None:
    """A side that this away market leaves as it is keeps its priority."""
    for side, order in list(book.house.orders.items()):
        if wanted(state, book, away, sizes, side) != (order.bid, order.leaves):
            _remove(state, book, order)


def withdraw(state: State, book: SeriesBook) -> None:
    for order in list(book.house.orders.values()):
        _remove(state, book, order)
    state.timers.stop(book.house.returns)
    book.house.traded, book.house.returns = (0, 0), None


def _remove(state: State, book: SeriesBook, order: Order) -> None:
    del book.house.orders[order.side]
    ledger.withdraw(state, order)


def post(state: State, book: SeriesBook) -> None:
    """Book each side that is missing. It trades with nothing yet, so the book may be left locked or crossed."""
    for side in SIDES:
        if side in book.house.orders or (quote := wanted(state, book, book.away, book.house.sizes, side)) is None:
            continue
        bid, size = quote
        terms = NewOrder(HOUSE, HOUSE, HOUSE, "M", side, size, side * bid, book.symbol, sessions="all", quote=True)
        order = book.house.orders[side] = Order(terms, book.symbol, 1, state.next_stamp())
        order.id = state.last_house_id = state.last_house_id + 1
        order.place = "book"
        book.sides[side].add(order)
        state.touch(book)
        if state.book_changes is not None:
            state.book_changes.append(ledger.displayed(state, order))


def take_reached_orders(state: State, book: SeriesBook) -> None:
    """5.32: its quote came last, so it takes the orders that it locks or has passed, all at its own price.

    A quote that an increment keeps behind the away market takes nothing, as it would trade through that market.
    """
    for order in list(book.house.orders.values()):
        contra = book.sides[-order.side].best
        if contra is not None and contra.bid + order.bid >= 0 and order.bid == book.away[order.side]:
            for level, size, shares in matching.plan(state, book, order).levels:
                matching.take_level(state, book, order, level, size, shares, order.bid)
