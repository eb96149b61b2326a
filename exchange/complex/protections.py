"""5.34(b): drill-through, fat finger and reasonability for complex orders."""

from collections.abc import Sequence
from typing import NamedTuple

from exchange.complex.market import LegMarket, Market
from exchange.model import rules
from exchange.model.prices import BUY, MAX_PRICE, STANDARD_MULTIPLIER, dollars, round_down
from exchange.model.reasons import Refusal
from exchange.simple.protections import check_fat_finger
from exchange.venue import ledger, timers
from exchange.venue.books import StrategyBook
from exchange.venue.records import Order, limit_of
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
    if national.offer_is_real:
        check_fat_finger(national.book, order, national.offer, "SNBBO", rules.COMPLEX_PROTECTIONS)
    if national.book.underlying.settings.protections.reasonability and not national.stock_side:
        _check_reasonable(national, limit_of(order.terms))


def apply_drill_through(national: Market, order: Order) -> None:
    """Hold an order that is not yet on the book to a set distance through the SNBBO as it is now."""
    settings, terms = national.book.underlying.settings.protections, order.terms
    if terms.price is not None and not national.offer_is_real:
        return
    distance = terms.drill_through
    if distance is None:
        distance = abs(national.offer) * settings.drill_through_percent // 100
        distance = min(max(distance, settings.drill_through_min), settings.drill_through_max)
    furthest = max(-MAX_PRICE, min(national.offer + distance, MAX_PRICE))
    order.limit = min(limit_of(terms), round_down(furthest, national.book.increment()))


def lift_drill_through(state: State, order: Order) -> None:
    """For an order that has left the book. It gets a new drill-through price if it comes back."""
    ledger.stop_timer(state, order, timers.DRILL_THROUGH_ENDS)
    order.limit = limit_of(order.terms)


class _Worth(NamedTuple):
    """The least and the most that legs can be worth at expiry, per standard multiplier. None is no bound."""

    least: int | None
    most: int | None


def _check_reasonable(market: Market, bid: int) -> None:
    settings, legs = market.book.underlying.settings.protections, market.legs
    if all(leg.side == BUY for leg in legs) and bid < sum([leg.step for leg in legs]):
        raise _unreasonable("a strategy that only buys must pay at least a cent a contract")
    least, most = _worth(market)
    for sign, low, high in ((1, least, most), (-1, None if most is None else -most, None if least is None else -least)):
        if low is None or low < 0:
            continue
        if sign * bid < -settings.debit_credit_buffer:
            kind, priced = ("debit", "credit") if sign == 1 else ("credit", "debit")
            raise _unreasonable(f"this can only be a {kind}, and is priced as a {priced}")
        if high is not None and sign * bid > high + settings.max_value_buffer:
            raise _unreasonable(f"this can be worth {dollars(high)} at most")


def _unreasonable(text: str) -> Refusal:
    return Refusal("Z", f"unreasonable price: {text}", rules.COMPLEX_PROTECTIONS)


def _worth(market: Market) -> _Worth:
    expiries: dict[object, list[LegMarket]] = {}
    for leg in market.legs:
        expiries.setdefault(leg.book.series.expiry, []).append(leg)
    if len(expiries) == 1:
        return _worth_at_expiry(market.legs)
    # Across expiries only the sign is known: if every expiry agrees on it, or for a calendar on a stock, where the
    # later option can be exercised whenever the earlier can.
    parts = [_worth_at_expiry(legs) for legs in expiries.values()]
    if len(market.legs) == 2 and market.book.underlying.settings.kind == "stock":
        near, far = market.legs
        if near.book.series.right == far.book.series.right and near.side != far.side:
            parts = [_worth_at_expiry(market.legs), _worth_at_expiry([far])]
    debit = all(part.least is not None and part.least >= 0 for part in parts)
    credit = all(part.most is not None and part.most <= 0 for part in parts)
    return _Worth(0 if debit else None, 0 if credit else None)


def _worth_at_expiry(legs: Sequence[LegMarket]) -> _Worth:
    """The payoff is straight between strikes, so its extremes are at a strike, at zero, or far above."""
    options = [(leg.side * leg.step, 1 if leg.book.series.right == "C" else -1, leg.book.series.strike) for leg in legs]
    payoffs = [
        sum([size * max(direction * (level - strike), 0) for size, direction, strike in options]) // STANDARD_MULTIPLIER
        for level in (0, *[strike for _, _, strike in options])
    ]
    slope = sum([size for size, direction, _ in options if direction == 1])
    return _Worth(None if slope < 0 else min(payoffs), None if slope > 0 else max(payoffs))
