"""What an order must satisfy before it is acknowledged. Each check raises `Refusal`, and changes nothing."""

from typing import Final

from exchange.complex import strategies
from exchange.flow import admission
from exchange.model import rules
from exchange.model.prices import BUY, MAX_PRICE, MAX_QUANTITY, SIDES, dollars
from exchange.model.reasons import Refusal
from exchange.model.terms import NewOrder
from exchange.stock import broker
from exchange.venue import risk
from exchange.venue.books import Book, StrategyBook
from exchange.venue.state import State

_LAST_TIME_NS: Final = 2**62


def find_book(state: State, terms: NewOrder) -> tuple[Book, int]:
    """The book that an order names, and -1 if its legs are the mirror image of that strategy's."""
    if terms.legs:
        book, orientation = strategies.resolve(state, terms.legs)
        if terms.symbol and (book.symbol != terms.symbol or orientation != BUY):
            raise Refusal("Z", f"the legs are not those of {terms.symbol}", rules.DEFINITIONS)
        return book, orientation
    listed = state.books.get(terms.symbol)
    if listed is None:
        raise Refusal("Y", f"{terms.symbol or 'an order without symbol or legs'} is not listed")
    return listed, BUY


def check_new(state: State, book: Book | None, terms: NewOrder) -> None:
    """For an order of any kind. A hedge has no book, and no risk limit keeps a firm from it."""
    check_changeable(state, book, terms)
    if terms.side not in SIDES or terms.quote:
        raise Refusal("Z", "an order must buy or sell")
    if len(state.session_orders.get(terms.session, ())) >= state.settings.max_open_orders:
        raise Refusal("A", f"the session has reached its limit of {state.settings.max_open_orders} open orders")
    if terms.time_in_force != "day" or terms.expire_ns is not None:
        _check_time_in_force(state, book, terms)


def check_changeable(state: State, book: Book | None, terms: NewOrder) -> None:
    """The part that a replace must pass again."""
    if not 1 <= terms.quantity <= MAX_QUANTITY:
        raise Refusal("M" if terms.quantity > 0 else "Z", f"the quantity must be 1 to {MAX_QUANTITY:,}")
    if terms.price is not None and not -MAX_PRICE <= terms.price <= MAX_PRICE:
        raise Refusal("Z", f"the price must be within {dollars(MAX_PRICE)} of zero")
    if terms.client_id in state.session_orders.get(terms.session, ()):
        raise Refusal("D", "a live order of this session has the same ClOrdID")
    if book is None:
        return
    if state.tripped or state.lockouts:
        risk.check_not_tripped(state, terms.efid, book.underlying.symbol)
    if state.limits_admission:
        admission.check(state, book, terms)


def _check_time_in_force(state: State, book: Book | None, terms: NewOrder) -> None:
    if (terms.time_in_force == "gtd") != (terms.expire_ns is not None):
        raise Refusal("Z", "a GTD order, and no other, has an expiry time", rules.TIME_IN_FORCE)
    if terms.expire_ns is not None and not state.now_ns < terms.expire_ns < _LAST_TIME_NS:
        raise Refusal("X", "the expiry time must be in the future, and before the year 2116", rules.TIME_IN_FORCE)
    if terms.time_in_force == "opg" and book is not None and book.admits(terms):
        raise Refusal("Z", "an OPG order must arrive before the opening", rules.TIME_IN_FORCE)


def check_simple(terms: NewOrder) -> None:
    if terms.handling == "complex-only" or terms.drill_through is not None:
        raise Refusal("Z", "Complex Only and a drill-through amount are for complex orders", rules.INSTRUCTIONS)


def check_complex(state: State, book: StrategyBook, terms: NewOrder, broker_rule: str = rules.BROKER) -> None:
    """5.33(b), for orders, responses and crosses alike."""
    if terms.session in state.settings.bulk_sessions:
        admission.check_complex_on_bulk_port(state, terms)
    strategies.check_class(book)
    if terms.time_in_force == "fok":
        raise Refusal("Z", "a complex order may not be FOK", rules.COMPLEX_TIMES_IN_FORCE)
    if terms.handling == "complex-only" and (
        terms.capacity not in ("M", "N") or terms.time_in_force not in ("day", "ioc")
    ):
        raise Refusal("Z", "only a Market-Maker's Day or IOC order may be Complex Only", rules.COMPLEX_INSTRUCTIONS)
    if terms.mtp is not None and terms.mtp.cancel not in ("newest", "oldest", "both"):
        text = "the MTP modifiers for a complex order are Cancel Newest, Cancel Oldest and Cancel Both"
        raise Refusal("Z", text, rules.COMPLEX_INSTRUCTIONS)
    if terms.drill_through is not None and not 0 <= terms.drill_through <= MAX_PRICE:
        raise Refusal("Z", f"the drill-through amount must be 0 to {dollars(MAX_PRICE)}", rules.COMPLEX_PROTECTIONS)
    if book.stock:
        broker.designated(state, terms, broker_rule)


def check_electronic(book: Book, terms: NewOrder) -> None:
    """Raises for an order that only the floor can handle."""
    if terms.not_held:
        raise Refusal("Z", "a Not Held order needs a floor broker", rules.INSTRUCTIONS)
    if type(book) is StrategyBook:
        strategies.check_electronic(book)
        if terms.time_in_force not in book.underlying.settings.complex.times_in_force:
            text = f"{book.underlying.symbol} takes no {terms.time_in_force.upper()} complex orders"
            raise Refusal("Z", text, rules.COMPLEX_TIMES_IN_FORCE)
    elif terms.all_or_none and terms.time_in_force not in ("ioc", "fok"):
        raise Refusal("Z", "a simple AON order cannot rest on the book", rules.INSTRUCTIONS)
