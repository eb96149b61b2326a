"""What the legs of a strategy can be worth at expiry, per standard multiplier: the measure of a reasonable price."""

from collections.abc import Sequence
from datetime import date

from exchange.model.prices import STANDARD_MULTIPLIER
from exchange.venue.books import Bounds, OptionLeg, StrategyBook


def worth(book: StrategyBook, side: int) -> Bounds:
    """To the side that trades the legs. With stock, which may pay dividends, only the sign is known."""
    # Options that settle at the open and at the close of one day are of two expiries.
    mornings = {root.symbol for root in book.underlying.settings.roots if root.settlement == "am"}
    expiries: dict[tuple[date, bool], list[OptionLeg]] = {}
    for leg in book.options:
        expiries.setdefault((leg.book.series.expiry, leg.book.series.root not in mornings), []).append(leg)
    if book.stock:
        shares = side * book.stock.side * book.stock.ratio
        return _sign([_at_one_expiry(book.options, side, shares)]) if len(expiries) == 1 else (None, None)
    if len(expiries) == 1:
        return _at_one_expiry(book.options, side)
    # Across expiries only the sign is known: if every expiry agrees on it, or for a calendar on a stock, where the
    # later option can be exercised whenever the earlier can.
    parts = [_at_one_expiry(legs, side) for legs in expiries.values()]
    if len(book.options) == 2 and book.underlying.settings.kind == "stock":
        (near,), (far,) = [expiries[settles] for settles in sorted(expiries)]
        if near.book.series.right == far.book.series.right and near.side != far.side:
            parts = [_at_one_expiry(book.options, side), _at_one_expiry([far], side)]
    return _sign(parts)


def _sign(parts: Sequence[Bounds]) -> Bounds:
    debit = all(least is not None and least >= 0 for least, _ in parts)
    credit = all(most is not None and most <= 0 for _, most in parts)
    return 0 if debit else None, 0 if credit else None


def _at_one_expiry(legs: Sequence[OptionLeg], side: int, shares: int = 0) -> Bounds:
    """The payoff is straight between strikes, so its extremes are at a strike, at zero, or far above."""
    options = [
        (side * leg.side * leg.ratio * leg.book.multiplier, leg.book.series.right, leg.book.series.strike)
        for leg in legs
    ]
    options.append((shares, "C", 0))  # A share pays as a call with a strike of zero does.
    payoffs = [
        sum([size * max(level - strike if right == "C" else strike - level, 0) for size, right, strike in options])
        // STANDARD_MULTIPLIER
        for level in (0, *[strike for _, _, strike in options])
    ]
    slope = sum([size for size, right, _ in options if right == "C"])
    return None if slope < 0 else min(payoffs), None if slope > 0 else max(payoffs)
