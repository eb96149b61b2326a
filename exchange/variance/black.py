"""Black's formula for a European option, and its inverse. Prices are float dollars."""

from math import erfc, exp, log, sqrt
from typing import Final

_MAX_VOLATILITY: Final = 10.0


def black_price(right: str, forward: float, strike: float, years: float, volatility: float, rate: float) -> float:
    sign = 1.0 if right == "C" else -1.0
    discount = exp(-rate * years)
    deviation = volatility * sqrt(max(years, 0.0))
    if deviation <= 0.0:
        return discount * max(sign * (forward - strike), 0.0)
    upper = log(forward / strike) / deviation + deviation / 2
    return discount * sign * (forward * _normal(sign * upper) - strike * _normal(sign * (upper - deviation)))


def implied_volatility(right: str, forward: float, strike: float, years: float, price: float, rate: float) -> float:
    """The volatility that gives `price`; the nearest bound for a price that none gives."""
    low, high = 0.0, _MAX_VOLATILITY
    for _ in range(30):
        middle = (low + high) / 2
        if black_price(right, forward, strike, years, middle, rate) < price:
            low = middle
        else:
            high = middle
    return (low + high) / 2


def _normal(x: float) -> float:
    return erfc(-x / sqrt(2.0)) / 2
