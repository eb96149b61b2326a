"""5.32: what becomes of a simple order that would lock or cross the away market, by its Price Adjust instruction."""

from typing import Final

from exchange.model import rules
from exchange.model.prices import dollars, round_down
from exchange.model.reasons import Reason
from exchange.model.terms import PriceAdjust
from exchange.venue import stepping
from exchange.venue.books import SimpleBook
from exchange.venue.order import Order
from exchange.venue.state import State

REFUSED: Final[Reason] = Reason("L", "it would lock the away market, and may not be repriced", rules.SIMPLE_BOOK)


def instruction(book: SimpleBook, order: Order) -> PriceAdjust:
    return order.terms.price_adjust or book.underlying.settings.protections.price_adjust


def cut(state: State, book: SimpleBook, order: Order) -> None:
    """If it is adjusted once, the locking price becomes its limit. A market order has no limit to cut."""
    away = book.away[-order.side]
    if away is None or order.limit + away < 0 or order.terms.price is None or instruction(book, order) != "once":
        return
    locking = round_down(-away, book.increment_at(abs(away)))
    if locking < order.limit or order.steps is not None:
        stepping.stop(state, order)
        stepping.set_limit(book, order, max(locking, order.bid) if order.place == "book" else locking)
        text = f"Price Adjust cuts its limit to the locking price of {dollars(order.own_price(order.limit))}"
        state.note(order, text, rules.SIMPLE_BOOK)
