"""Black's formula, and the functions that it needs.

The platform's `exp`, `log` and `erfc` differ in their last digit from machine to machine, and a last digit can tip a
price over a tick. These use only the operations that IEEE 754 fixes exactly, so one seed gives one market everywhere.
"""

from math import frexp, ldexp, pi, sqrt
from typing import Final

_LOG_2: Final = 0.6931471805599453
_NODES_PER_UNIT: Final = 32
_TAIL: Final = 8.0
"""Beyond this many deviations the normal distribution holds less than 1e-15."""


def exp(x: float) -> float:
    twos = round(x / _LOG_2)
    x -= twos * _LOG_2
    high = 1 / 5040 + x * (1 / 40320 + x * (1 / 362880 + x * (1 / 3628800 + x * (1 / 39916800 + x / 479001600))))
    low = 1 / 6 + x * (1 / 24 + x * (1 / 120 + x * (1 / 720 + x * high)))
    return ldexp(1 + x * (1 + x * (1 / 2 + x * low)), twos)


def log(x: float) -> float:
    fraction, twos = frexp(x)
    if fraction < 0.7071:
        fraction, twos = 2 * fraction, twos - 1
    z = (fraction - 1) / (fraction + 1)
    total = 0.0
    for odd in range(21, 0, -2):
        total = 1 / odd + z * z * total
    return twos * _LOG_2 + 2 * z * total


def density(x: float) -> float:
    return exp(-x * x / 2) / sqrt(2 * pi)


def _expansion(x: float) -> tuple[float, ...]:
    """The first six terms of the normal distribution function's Taylor series at `x`."""
    term = total = x
    odd = 1
    while abs(term) > 1e-17 * abs(total):
        odd += 2
        term *= x * x / odd
        total += term
    height, square = density(x), x * x
    slopes = (1, -x / 2, (square - 1) / 6, x * (3 - square) / 24, (square * (square - 6) + 3) / 120)
    return (0.5 + height * total, *(height * slope for slope in slopes))


_EXPANSIONS: Final = [_expansion(node / _NODES_PER_UNIT) for node in range(int(_TAIL * _NODES_PER_UNIT) + 1)]


def normal(x: float) -> float:
    """The standard normal distribution function, to about 1e-13."""
    size = abs(x)
    if size >= _TAIL:
        return 1.0 if x > 0 else 0.0
    node = int(size * _NODES_PER_UNIT + 0.5)
    a, b, c, d, e, f = _EXPANSIONS[node]
    h = size - node / _NODES_PER_UNIT
    share = a + h * (b + h * (c + h * (d + h * (e + h * f))))
    return share if x > 0 else 1.0 - share


def black(sign: int, forward: float, strike: float, moneyness: float, deviation: float) -> float:
    """Undiscounted. `sign` is 1 for a call, `moneyness` is log(forward / strike), `deviation` vol x root time."""
    intrinsic = max(sign * (forward - strike), 0.0)
    if deviation <= 0.0:
        return intrinsic
    upper = moneyness / deviation + deviation / 2
    return max(sign * (forward * normal(sign * upper) - strike * normal(sign * (upper - deviation))), intrinsic)


def implied_deviation(sign: int, forward: float, strike: float, value: float, highest: float) -> float | None:
    """The deviation up to `highest` that gives this value, if there is one. Newton's method, kept within a bracket."""
    moneyness = log(forward / strike)
    if (
        not black(sign, forward, strike, moneyness, 0.0) + 1e-3
        < value
        < black(sign, forward, strike, moneyness, highest)
    ):
        return None
    low, high = 0.0, highest
    deviation = min(max(sqrt(2 * abs(moneyness)), 1e-3), highest / 2)
    for _ in range(100):
        excess = black(sign, forward, strike, moneyness, deviation) - value
        if abs(excess) < 1e-4:
            break
        low, high = (low, deviation) if excess > 0 else (deviation, high)
        vega = forward * density(min(abs(moneyness / deviation + deviation / 2), 30.0))
        deviation -= excess / vega
        if not low < deviation < high:
            deviation = (low + high) / 2
    return deviation
