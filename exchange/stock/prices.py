"""5.33(f)(2)(B): the prices that the stock of a stock-option order may have."""

from collections.abc import Iterator
from typing import Final, NamedTuple

from exchange.model.prices import BUY, MAX_PRICE, STANDARD_MULTIPLIER, divide_nearest
from exchange.venue.books import Underlying

_MAX_CANDIDATES: Final = 2_000


class Range(NamedTuple):
    low: int
    high: int

    def seen_by(self, side: int) -> "Range":
        """In the frame of an order that trades the stock on this side."""
        return self if side == BUY else Range(-self.high, -self.low)

    @property
    def empty(self) -> bool:
        return self.low > self.high


def national_range(stock: Underlying) -> Range:
    """5.33(f)(2)(B)(iv): the NBBO, widened by the buffer. Empty without a two-sided quote."""
    if not stock.bid or not stock.offer:
        return Range(1, 0)
    buffer = stock.settings.stock_option.buffer
    return Range(max(stock.bid - buffer, 1), stock.offer + buffer)


ANY_PRICE: Final = Range(1, MAX_PRICE)


def permissible(stock: Underlying, prices: Range, short_sale: bool) -> Range:
    """5.33(j)(3) and (l)(4)(B): inside the price bands and, for a restricted short sale, above the national bid."""
    low, high = max(prices.low, stock.lower_band), min(prices.high, stock.upper_band or MAX_PRICE)
    if short_sale and stock.short_sales_restricted:
        low = max(low, stock.bid + 1)
    return Range(low, high)


class Split(NamedTuple):
    """A net price as an option part and a stock price. The residual is the error in a unit's value."""

    residual: int
    options: int
    stock: int


def splits(net: int, options: Range, step: int, shares: int, stock: Range) -> Iterator[Split]:
    """5.33(f)(2)(B)(iii): ways to make a net price, smallest residual first, then nearest the middle of both markets.

    All is in the buyer's frame. The option part moves by `step`.
    """
    value = net * STANDARD_MULTIPLIER
    steps = (options.high - options.low) // step
    lowest = options.low * STANDARD_MULTIPLIER + shares * stock.low
    width = (options.high - options.low) * STANDARD_MULTIPLIER + shares * (stock.high - stock.low)
    ideal = max(0, min(steps, divide_nearest((value - lowest) * steps, width))) if width else 0
    inexact = []
    for distance in range(min(2 * steps + 1, _MAX_CANDIDATES)):
        index = ideal + (distance + 1) // 2 * (1 if distance % 2 else -1)
        if not 0 <= index <= steps:
            continue
        part = options.low + index * step
        remainder = value - part * STANDARD_MULTIPLIER
        price = max(stock.low, min(stock.high, divide_nearest(remainder, shares)))
        split = Split(abs(remainder - shares * price), part, price)
        if split.residual:
            inexact.append(split)
        else:
            yield split
    yield from sorted(inexact, key=lambda split: split.residual)
