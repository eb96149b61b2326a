"""Prices, times and sides, all integers.

A price is a count of $0.0001 and a time a count of nanoseconds since 1970, UTC. A side is +1 or -1, so that
`side * price` turns any order into a buy: the *bid* of an order to sell at 2.10 is -2.10. In that frame higher is
always more aggressive, and two opposite orders meet when their bids add up to zero or more.
"""

import re
from functools import lru_cache
from typing import Final

BUY: Final = 1
SELL: Final = -1
SIDES: Final = (BUY, SELL)

DOLLAR: Final = 10_000
CENT: Final = 100
MAX_PRICE: Final = 1_000_000 * DOLLAR
UNLIMITED: Final = 10**17
"""The bid of a market order: above any price."""

MAX_QUANTITY: Final = 999_999
STANDARD_MULTIPLIER: Final = 100

MILLISECOND: Final = 1_000_000
SECOND: Final = 1_000 * MILLISECOND
MINUTE: Final = 60 * SECOND
HOUR: Final = 60 * MINUTE
DAY: Final = 24 * HOUR

_DECIMAL: Final = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]{0,12})(?:\.([0-9]{0,4})0*)?")


def parse_price(text: str) -> int:
    """Read dollars, such as "-0.05". Raises ValueError rather than round."""
    match = _DECIMAL.fullmatch(text)
    if match is None:
        raise ValueError(f"{text!r} is not a price with at most four decimals")
    sign, whole, fraction = match.groups("")
    return int(sign + whole + fraction.ljust(4, "0"))


@lru_cache(maxsize=16_384)
def dollars(price: int) -> str:
    """Write a price with two decimals, or as many more as it needs."""
    whole, fraction = divmod(abs(price), DOLLAR)
    decimals = f"{fraction:04d}".rstrip("0").ljust(2, "0")
    return f"{'-' if price < 0 else ''}{whole}.{decimals}"


def dollars_or_none(price: int | None) -> str | None:
    return None if price is None else dollars(price)


def round_down(price: int, increment: int) -> int:
    return price - price % increment


def round_up(price: int, increment: int) -> int:
    return price + -price % increment


def divide_nearest(numerator: int, denominator: int) -> int:
    """The whole number nearest to the quotient; a half goes up. The denominator is positive."""
    return (2 * numerator + denominator) // (2 * denominator)


def divide_symmetric(numerator: int, denominator: int) -> int:
    """The same, but a half goes away from zero, so that an order and its mirror image agree."""
    size = divide_nearest(abs(numerator), denominator)
    return size if numerator >= 0 else -size
