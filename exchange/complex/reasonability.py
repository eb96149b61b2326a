"""5.34(b): the net prices that make sense for a strategy, given what it can be worth."""

from collections.abc import Iterator

from exchange.model import rules
from exchange.model.prices import BUY, SIDES, UNLIMITED, dollars
from exchange.model.reasons import Reason
from exchange.stock.prices import Range
from exchange.venue.books import StrategyBook


def fault(book: StrategyBook, side: int, bid: int) -> Reason | None:
    """Why this side may not bid this price, if it may not."""
    low, high = reasonable(book, side)
    if low <= bid <= high:
        return None
    for prices, text in _checks(book, side):
        if not prices.low <= bid <= prices.high:
            return Reason("Z", f"unreasonable price: {text}", rules.COMPLEX_PROTECTIONS)
    return None


def reasonable(book: StrategyBook, side: int) -> tuple[int, int]:
    """The lowest and the highest bid of this side that has no fault."""
    if side not in book.reasonable:
        low, high = -UNLIMITED, UNLIMITED
        for prices, _ in _checks(book, side):
            low, high = max(low, prices.low), min(high, prices.high)
        book.reasonable[side] = low, high
    return book.reasonable[side]


def _checks(book: StrategyBook, side: int) -> Iterator[tuple[Range, str]]:
    """The bids that each check allows, and what it says of the others."""
    settings = book.underlying.settings.protections
    if not settings.reasonability:
        return
    if not book.stock and all(leg.side * side == BUY for leg in book.options):
        cent_each = sum([leg.ratio * leg.book.multiplier for leg in book.options])
        yield Range(cent_each, UNLIMITED), "a strategy that only buys must pay at least a cent a contract"
    for sign in SIDES:
        low, high = book.worth[sign * side]
        if low is None or low < 0:
            continue
        text = "this can only be a debit, and is priced as a credit"
        if sign != BUY:
            text = "this can only be a credit, and is priced as a debit"
        yield Range(-settings.debit_credit_buffer, UNLIMITED).seen_by(sign), text
        if high is not None:
            text = f"this can be worth {dollars(high)} at most"
            yield Range(-UNLIMITED, high + settings.max_value_buffer).seen_by(sign), text
