"""5.34(a): the prices that the Simple Book takes, and the fat finger check that complex orders share."""

from typing import Final

from exchange.model import rules
from exchange.model.prices import dollars
from exchange.model.protections import amount_at
from exchange.model.reasons import Refusal
from exchange.simple import bulk_ports, drill_through, matching, price_adjust
from exchange.venue import ledger
from exchange.venue.books import Book, SeriesBook, SimpleBook
from exchange.venue.order import Order
from exchange.venue.state import State

_REFUSALS: Final = (price_adjust.REFUSED, bulk_ports.NOT_APPOINTED, bulk_ports.MEETS_MARKET_MAKER)


def check_increment(book: SimpleBook, price: int | None) -> None:
    if price is not None and (price <= 0 or price % book.increment_at(price)):
        increment = dollars(book.increment_at(price))
        raise Refusal("Z", f"the price must be a positive multiple of {increment}", rules.INCREMENTS)


def check_price(state: State, book: SimpleBook, order: Order, leaving: Order | None = None) -> None:
    """Sets the order's drill-through price. `leaving` is the other side of the quote that this one replaces."""
    check_increment(book, order.terms.price)
    contra = book.national_bid(-order.side, leaving)
    if contra is None or order.limit + contra < 0:
        return
    if order.limit + contra > 0:
        check_fat_finger(book, order, -contra, "NBBO", rules.SIMPLE_PROTECTIONS)
    if state.guards_simple_books or order.terms.price_adjust == "reject":
        _check_marketable(state, book, order, -contra, leaving)


def guard_after_opening(state: State, book: SimpleBook, order: Order) -> None:
    """5.34(a): what the opening leaves of an order enters the book as a new one would."""
    contra = book.national_bid(-order.side)
    if contra is None or order.limit + contra < 0:
        return
    limit = order.limit
    try:
        _hold(state, book, order, -contra)
    except Refusal as refusal:
        ledger.cancel(state, order, refusal.reason)
    if order.limit < limit:
        drill_through.explain(state, order)


def _check_marketable(state: State, book: SimpleBook, order: Order, offer: int, leaving: Order | None) -> None:
    margin = book.underlying.settings.protections.quote_cross
    if order.terms.quote and margin is not None and order.limit - offer > margin.of(abs(offer)):
        through = f"{dollars(margin.of(abs(offer)))} through the NBBO of {dollars(abs(offer))}"
        raise Refusal("Z", f"the quote is more than {through}", rules.SIMPLE_PROTECTIONS)
    if not book.admits(order.terms):
        return
    _hold(state, book, order, offer)
    if bulk_ports.is_limited(state, order) or price_adjust.instruction(book, order) == "reject":
        plan = matching.plan(state, book, order, leaving)
        if plan.ending is not None and plan.ending in _REFUSALS and not plan.levels and not plan.cancelled:
            raise Refusal.of(plan.ending)


def _hold(state: State, book: SimpleBook, order: Order, offer: int) -> None:
    """The width check and drill-through, which are in dollars and so not for variance orders."""
    if not isinstance(book, SeriesBook):
        return
    margin = book.underlying.settings.protections.market_width
    if order.terms.price is None and margin is not None and (nbbo := book.national_prices()) is not None:
        low, high = nbbo
        if high - low > (allowed := margin.of((low + high) // 2)):
            text = f"the NBBO of {dollars(low)} x {dollars(high)} is over {dollars(allowed)} wide, for a market order"
            raise Refusal("Z", text, rules.SIMPLE_PROTECTIONS)
    drill_through.apply(state, book, order, offer)


def check_fat_finger(book: Book, order: Order, offer: int, market: str, rule: str) -> None:
    """5.34: a limit may be only so far through the other side of the national market."""
    settings = book.underlying.settings.protections
    if not settings.fat_finger or order.terms.price is None:
        return
    size = abs(order.terms.price)
    allowed = None
    if book.status != "open" or book.underlying.session != "rth":
        allowed = amount_at(settings.fat_finger_off_hours_bands, size)
    if allowed is None:
        allowed = amount_at(settings.fat_finger_bands, size)
        allowed = size * settings.fat_finger_percent // 100 if allowed is None else allowed
        allowed *= settings.fat_finger_factor * (1 if book.status == "open" else settings.fat_finger_queuing_factor)
    if order.terms.side * order.terms.price - offer > allowed:
        through = f"{dollars(allowed)} through the {market} of {dollars(order.own_price(offer))}"
        raise Refusal("Z", f"fat finger: the price is more than {through}", rule)
