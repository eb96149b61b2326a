"""5.31: a Simple Book opens with one uncrossing price, inside the away market."""

from typing import Final

from exchange.model import rules
from exchange.model.prices import BUY, CENT, SELL, SIDES, round_down, round_up
from exchange.model.reasons import Reason, Refusal
from exchange.model.views import OpeningView
from exchange.simple import house, matching, protections
from exchange.variance.portfolio import deconstruct
from exchange.venue import ledger, uncross
from exchange.venue.books import SeriesBook, SimpleBook, VarianceBook, trades_in
from exchange.venue.calendar import next_window
from exchange.venue.order import Order
from exchange.venue.state import State
from exchange.venue.work import Work

OPENING_IS_OVER: Final = Reason("X", "the opening is over", rules.TIME_IN_FORCE)


def open_book(state: State, book: SimpleBook) -> Work:
    """Trade what crosses, the house's quote included, then enter what is left in time order."""
    orders = uncross.queued_for_opening(book)
    interest = [*orders, *book.house.orders.values()] if isinstance(book, SeriesBook) else orders
    price = _opening_price(book, interest)
    if price is not None:
        for buyer, seller, quantity in uncross.pairs_at(book, interest, price):
            _trade(state, book, buyer, seller, quantity, price)
    for order in orders:
        if order.terms.time_in_force == "opg":
            ledger.cancel(state, order, OPENING_IS_OVER)
        elif order.leaves and state.guards_simple_books:
            protections.guard_after_opening(state, book, order)
        if order.leaves:
            matching.execute(state, book, order, matching.plan(state, book, order))
        yield 0


def outlook(state: State, book: SimpleBook) -> OpeningView | None:
    """How the book would open now, with the house's quote, for an opening auction update."""
    if book.status == "open":
        return None
    session = next_window(book.underlying.settings, state.settings, state.now_ns).session
    orders = [order for order in book.queue.values() if trades_in(order.terms, session)]
    if not orders:
        return None
    if isinstance(book, SeriesBook):
        orders += house.at_opening(state, book)
    price = _opening_price(book, orders)
    if price is None or not uncross.interest_at(orders, price).matched:
        price = None
        buying, selling = [sum([order.leaves for order in orders if order.side == side]) for side in SIDES]
    else:
        buying, selling = uncross.interest_at(orders, price)
    return OpeningView(session, price, uncross.opening_price(orders, None, CENT), buying, selling)


def _opening_price(book: SimpleBook, orders: list[Order]) -> int | None:
    bid, offer = book.away[BUY], book.away[SELL]
    price = uncross.opening_price(orders, None if bid is None or offer is None else bid - offer, CENT)
    if price is None:
        return None
    price = round_up(max(price, bid or CENT), book.increment_at(max(price, bid or CENT)))
    if offer is not None and price > -offer:
        price = round_down(-offer, book.increment_at(-offer))
    return price if price >= (bid or CENT) else None


def _trade(state: State, book: SimpleBook, buyer: Order, seller: Order, quantity: int, price: int) -> None:
    if not isinstance(book, VarianceBook):
        matching.trade(state, buyer, seller, quantity, price, "opening", rules.SIMPLE_OPENING)
        return
    try:
        legs = deconstruct(state, book, quantity, price)
    except Refusal:
        return  # The later order is cancelled, with the reason, when it meets the other on the book.
    matching.trade_variance(state, book, buyer, seller, quantity, price, legs)
