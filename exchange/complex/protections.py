"""5.34(b): drill-through, fat finger and reasonability for complex orders."""

from exchange.complex import reasonability
from exchange.complex.market import Market
from exchange.model import rules
from exchange.model.prices import MAX_PRICE, dollars, round_down, round_up
from exchange.model.reasons import Refusal
from exchange.model.terms import NewOrder
from exchange.simple.protections import check_fat_finger
from exchange.venue import stepping
from exchange.venue.books import StrategyBook
from exchange.venue.order import Order, limit_of
from exchange.venue.records import Steps
from exchange.venue.state import State


def check_increment(book: StrategyBook, order: Order) -> None:
    """5.33(f)(1)."""
    increment = book.increment()
    if order.terms.price is not None and order.terms.price % increment:
        rule = rules.STOCK_OPTION_INCREMENT if book.stock else rules.COMPLEX_INCREMENT
        raise Refusal("Z", f"the net price must be a multiple of {dollars(increment)}", rule)


def check_price(national: Market, order: Order) -> None:
    if order.terms.price is None:
        return
    bid = limit_of(order.terms)
    if bid > national.offer and national.offer_is_real:
        check_fat_finger(national.book, order, national.offer, "SNBBO", rules.COMPLEX_PROTECTIONS)
    if not national.stock_side and (fault := reasonability.fault(national.book, order.side, bid)):
        raise Refusal.of(fault)


def drill_through_limit(national: Market, terms: NewOrder) -> int:
    """An order's limit, or a set distance through the SNBBO if that is less."""
    if terms.price is not None and not national.offer_is_real:
        return limit_of(terms)
    increment, furthest = national.book.increment(), national.offer + _distance(national, terms)
    if terms.drill_through is None:  # An SNBO between two increments is itself within reach.
        furthest = max(furthest, round_up(national.offer, increment))
    return min(limit_of(terms), round_down(max(-MAX_PRICE, min(furthest, MAX_PRICE)), increment))


def _distance(national: Market, terms: NewOrder) -> int:
    if terms.drill_through is not None:
        return terms.drill_through
    settings = national.book.underlying.settings.protections
    distance = abs(national.offer) * settings.drill_through_percent // 100
    return min(max(distance, settings.drill_through_min), settings.drill_through_max)


def apply_drill_through(national: Market, order: Order) -> None:
    """Hold an order that is not yet on the book to a set distance through the SNBBO as it is now."""
    settings, terms = national.book.underlying.settings.protections, order.terms
    order.limit = drill_through_limit(national, terms)
    if settings.complex_drill_through_steps and order.drilled and terms.drill_through is None:
        period_ms = settings.drill_through_step_ms
        steps = terms.price is not None or (settings.day_market_orders and terms.time_in_force == "day")
        order.steps = Steps(_distance(national, terms), limit_of(terms), period_ms) if steps else None


def lift_drill_through(state: State, order: Order) -> None:
    """For an order that has left the book. It gets a new drill-through price if it comes back."""
    stepping.stop(state, order)
    order.limit = limit_of(order.terms)
