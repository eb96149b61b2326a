"""The Market-Maker HOUSE, which quotes the away market's prices on the Simple Book.

Its quotes rank and trade like anybody's. They change too often to be reported, so only their fills make events, and
they are kept by their books alone, under ids of their own.
"""

from typing import Final

from msgspec.structs import replace as with_fields

from exchange.model.prices import BUY, SIDES, round_down
from exchange.model.terms import NewOrder
from exchange.simple import matching
from exchange.venue import ledger
from exchange.venue.books import SeriesBook
from exchange.venue.levels import Level, Top
from exchange.venue.order import Order
from exchange.venue.state import State

HOUSE: Final = "HOUSE"

Sides = dict[int, int | None]
"""A bid for each side, in that side's frame."""


def wanted(state: State, book: SeriesBook, away: Sides, sizes: tuple[int, int], side: int) -> tuple[int, int] | None:
    """The bid and the size that it shows on one side of this away market."""
    return _once_open(state, book, away, sizes, side) if book.status == "open" else None


def _once_open(
    state: State, book: SeriesBook, away: Sides, sizes: tuple[int, int], side: int
) -> tuple[int, int] | None:
    """In a locked away market it only offers."""
    settings, bid = state.settings.house, away[side]
    if settings is None or bid is None or (side == BUY and away[-side] == -bid):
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


def top_after(state: State, book: SeriesBook, away: Sides, sizes: tuple[int, int], side: int) -> Top | None:
    """The best price of a side once this away market has had its effect, or the away price that stands in for it."""
    own, contra = [wanted(state, book, away, sizes, each) for each in (side, -side)]
    tops, _ = _left_by(contra, book, away, side)
    if own is not None and own[1] > _left_by(own, book, away, -side)[1]:
        tops.append(Top(*own, 0))
    if not tops and (bid := away[side]) is not None:
        return Top(bid, 0, 0)
    return max(tops, key=lambda top: top.bid, default=None)


def _left_by(quote: tuple[int, int] | None, book: SeriesBook, away: Sides, side: int) -> tuple[list[Top], int]:
    """Others' best orders on a side, once the house's quote against them has taken what it can; and how much it took.

    What the away market still crosses steps back.
    """
    contra, own = away[-side], book.house.orders.get(side)
    size = quote[1] if quote is not None and quote[0] == contra else 0
    tops: list[Top] = []
    taken = 0
    for level in book.sides[side].levels():
        left = level.quantity - (own.leaves if own is not None and own.id in level.orders else 0)
        if contra is not None and level.bid + contra >= 0:
            traded = min(left, size - taken)
            left, taken = left - traded, taken + traded
        if not left:
            continue
        if contra is None or level.bid + contra <= 0:
            return [*tops, Top(level.bid, left, level.customer_quantity)], taken
        if bid := round_down(-contra - 1, book.increment_at(abs(contra + 1))):
            tops.append(Top(bid, left, level.customer_quantity))
    return tops, taken


def withdraw_outdated(state: State, book: SeriesBook, away: Sides, sizes: tuple[int, int]) -> None:
    """5.32: a side that this away market leaves at its price, and no larger, keeps its priority."""
    for side, order in list(book.house.orders.items()):
        quote = wanted(state, book, away, sizes, side)
        if quote is None or quote[0] != order.bid or quote[1] > order.leaves:
            _remove(state, book, order)
        elif quote[1] < order.leaves:
            ledger.shrink(state, order, order.leaves - quote[1], "replaced")
            order.terms = with_fields(order.terms, quantity=order.filled + order.leaves)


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
        order = book.house.orders[side] = _order(book, side, *quote, state.next_stamp())
        order.id = state.last_house_id = state.last_house_id + 1
        order.place = "book"
        book.sides[side].add(order)
        state.touch(book)
        if state.book_changes is not None:
            state.book_changes.append(ledger.displayed(state, order))


def at_opening(state: State, book: SeriesBook) -> list[Order]:
    """The quote that it would bring to the opening of a series now. Nothing is booked."""
    quotes = [(side, _once_open(state, book, book.away, book.house.sizes, side)) for side in SIDES]
    return [_order(book, side, *quote, state.last_stamp + 1) for side, quote in quotes if quote is not None]


def _order(book: SeriesBook, side: int, bid: int, size: int, stamp: int) -> Order:
    terms = NewOrder(HOUSE, HOUSE, HOUSE, "M", side, size, side * bid, book.symbol, sessions="all", quote=True)
    return Order(terms, book.symbol, 1, stamp)


def take_reached_orders(state: State, book: SeriesBook) -> None:
    """5.32: its quote came last, so it takes the orders that it locks or has passed, all at its own price.

    A quote that an increment keeps behind the away market takes nothing, as it would trade through that market.
    """
    for order in list(book.house.orders.values()):
        contra = book.sides[-order.side].best
        if contra is not None and contra.bid + order.bid >= 0 and order.bid == book.away[order.side]:
            for level, size, shares in matching.plan(state, book, order).levels:
                matching.take_level(state, book, order, level, size, shares, order.bid)
