"""5.34: an order that drill-through protection holds short of its limit, and lets go a step at a time."""

from exchange.model.prices import MILLISECOND
from exchange.venue import ledger, timers
from exchange.venue.books import Book
from exchange.venue.order import Order
from exchange.venue.state import State


def set_limit(book: Book, order: Order, limit: int) -> None:
    """Change how far an order may go. If it rests it keeps its place, so the limit is at least its bid."""
    order.limit = limit
    if order.place == "book" and order.bid < limit:
        book.sides[order.side].short[order.id] = order
    elif order.place == "book":
        book.sides[order.side].short.pop(order.id, None)


def schedule(state: State, order: Order, period_ms: int) -> None:
    """For an order that has come to rest at its drill-through price. One that is held short of it waits."""
    ledger.start_timer(state, order, state.now_ns + period_ms * MILLISECOND, timers.DRILL_THROUGH_ENDS)


def stop(state: State, order: Order) -> None:
    ledger.stop_timer(state, order, timers.DRILL_THROUGH_ENDS)
    order.steps = None


def lift(state: State, order: Order) -> None:
    """For an order that has left the book. It gets a new drill-through price if it comes back."""
    if order.steps is not None:
        order.limit = order.steps.limit
    stop(state, order)
