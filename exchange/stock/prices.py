"""5.33(f)(2)(B): the prices that the stock of a stock-option order may have."""

from typing import Final, NamedTuple

from exchange.model.prices import BUY, MAX_PRICE
from exchange.venue.books import Underlying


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
