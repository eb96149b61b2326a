"""5.34(a): how far through the NBBO a simple order may go at once, and where it starts in a wide market."""

from typing import Final

from exchange.model import rules
from exchange.model.prices import BUY, MAX_PRICE, SECOND, dollars, round_down, round_up
from exchange.model.protections import WideMarket, amount_at
from exchange.venue.books import SimpleBook
from exchange.venue.order import Order
from exchange.venue.records import Steps
from exchange.venue.state import State

_BEFORE_THE_CLOSE_NS: Final = 30 * SECOND


def apply(state: State, book: SimpleBook, order: Order, offer: int) -> None:
    """Hold an order that is not yet on the book, and that reaches the national `offer`, to its first price.

    A quote has a check of its own, on how far it may cross.
    """
    settings, terms = book.underlying.settings.protections, order.terms
    amount = amount_at(settings.simple_drill_through, abs(offer))
    if amount is None or terms.quote:
        return
    if terms.price is None:
        rests = settings.day_market_orders and terms.time_in_force == "day"
    else:
        rests = terms.time_in_force not in ("ioc", "fok")
    first = step_from(book, order.side, offer, amount)
    steps = Steps(amount, order.limit, settings.drill_through_step_ms)
    wide = settings.wide_market
    if rests and wide is not None and (benchmark := _benchmark(state, book, order, offer, wide)) is not None:
        first, steps = benchmark, Steps(amount, order.limit, wide.step_ms, wide_market=True)
    if first < order.limit:
        order.limit, order.steps = first, steps if rests else None


def step_from(book: SimpleBook, side: int, bid: int, amount: int) -> int:
    """That much further, and on to the next increment; but to no less than one increment, nor above the most."""
    further = round_up(bid + amount, book.increment_at(abs(bid + amount)))
    return min(further, round_down(MAX_PRICE, book.increment_at(MAX_PRICE)) if side == BUY else -book.increment_at(0))


def explain(state: State, order: Order) -> None:
    price = dollars(order.own_price(order.limit))
    if order.steps is not None and order.steps.wide_market:
        state.note(order, f"The NBBO is wide, so it starts at the benchmark price of {price}", rules.SIMPLE_PROTECTIONS)
    else:
        state.note(order, f"Drill-through protection holds it to {price}", rules.SIMPLE_PROTECTIONS)


def _benchmark(state: State, book: SimpleBook, order: Order, offer: int, settings: WideMarket) -> int | None:
    """Its own side of a wide NBBO plus the width that counts as wide, or the midpoint if that is less."""
    terms, underlying = order.terms, book.underlying
    if terms.handling == "post-only" or (terms.capacity == "M" and terms.time_in_force == "day"):
        return None
    closes = state.settings.hours is not None and underlying.session != "gth"
    if closes and underlying.turn is not None and underlying.turn[0] - state.now_ns <= _BEFORE_THE_CLOSE_NS:
        return None
    nbbo = book.national_prices()
    width = None if nbbo is None else amount_at(settings.widths, nbbo[0])
    if nbbo is None or width is None or nbbo[1] - nbbo[0] <= width:
        return None
    bid = nbbo[0] if order.side == BUY else -nbbo[1]
    benchmark = min(bid + width, (bid + offer) // 2)
    return round_down(benchmark, book.increment_at(abs(benchmark))) or book.increment_at(0)
