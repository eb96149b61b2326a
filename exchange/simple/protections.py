"""The prices that the Simple Book takes, and the fat finger check that complex orders share."""

from exchange.model import rules
from exchange.model.prices import dollars
from exchange.model.reasons import Refusal
from exchange.venue.books import Book, SimpleBook
from exchange.venue.order import Order


def check_increment(book: SimpleBook, price: int | None) -> None:
    if price is not None and (price <= 0 or price % book.increment_at(price)):
        increment = dollars(book.increment_at(price))
        raise Refusal("Z", f"the price must be a positive multiple of {increment}", rules.INCREMENTS)


def check_price(book: SimpleBook, order: Order, leaving: Order | None = None) -> None:
    """`leaving` is the other side of the quote that this one replaces: no measure of a fat finger."""
    check_increment(book, order.terms.price)
    contra = book.national_bid(-order.side, leaving)
    if contra is not None and order.limit + contra > 0:
        check_fat_finger(book, order, -contra, "NBBO", rules.SIMPLE_PROTECTIONS)


def check_fat_finger(book: Book, order: Order, offer: int, market: str, rule: str) -> None:
    """5.34: a limit may be only so far through the other side of the national market."""
    settings = book.underlying.settings.protections
    if not settings.fat_finger or order.terms.price is None:
        return
    size = abs(order.terms.price)
    allowed = size * settings.fat_finger_percent // 100
    for band in settings.fat_finger_bands:
        if size <= band.up_to:
            allowed = band.amount
            break
    allowed *= settings.fat_finger_factor * (1 if book.status == "open" else settings.fat_finger_queuing_factor)
    if order.terms.side * order.terms.price - offer > allowed:
        through = f"{dollars(allowed)} through the {market} of {dollars(order.own_price(offer))}"
        raise Refusal("Z", f"fat finger: the price is more than {through}", rule)
