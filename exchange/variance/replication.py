"""The VIX formula, and the two steps that take a variance trade apart. Prices are float dollars."""

from collections.abc import Mapping, Sequence
from math import exp, sqrt
from typing import Final, NamedTuple

from exchange.variance.black import black_price, implied_volatility

TOLERANCE_POINTS: Final = 0.01

Option = tuple[float, str]
"""A strike, and "C" or "P"."""


class Strip(NamedTuple):
    """Puts below the centre strike, calls above it, and both at it."""

    strikes: Sequence[float]
    centre: float
    years: float
    rate: float

    def weights(self) -> dict[Option, float]:
        """What a dollar of each option's price adds to the variance."""
        weights = {}
        last = len(self.strikes) - 1
        for index, strike in enumerate(self.strikes):
            below, above = max(index - 1, 0), min(index + 1, last)
            spacing = (self.strikes[above] - self.strikes[below]) / (above - below)
            rights = "P" if strike < self.centre else "C" if strike > self.centre else "PC"
            for right in rights:
                weight = 2 / self.years * spacing / strike**2 * exp(self.rate * self.years)
                weights[strike, right] = weight / len(rights)
        return weights

    def variance(self, forward: float, prices: Mapping[Option, float]) -> float:
        """The VIX formula."""
        options = sum(weight * prices[option] for option, weight in self.weights().items())
        return options - (forward / self.centre - 1) ** 2 / self.years


def forward_level(mids: Mapping[Option, float], years: float, rate: float) -> float:
    """By put-call parity, at the strike where call and put are nearest in price."""
    gaps = {
        strike: mids[strike, "C"] - mids[strike, "P"]
        for strike, _ in mids
        if {(strike, "C"), (strike, "P")} <= mids.keys()
    }
    strike = min(gaps, key=lambda strike: abs(gaps[strike]))
    return strike + exp(rate * years) * gaps[strike]


def centre_strike(strikes: Sequence[float], level: float) -> float:
    """The highest strike at or below the level, or the lowest if there is none."""
    return max((strike for strike in strikes if strike <= level), default=min(strikes))


def contracts(strip: Strip, notional: float, points: float) -> dict[Option, int]:
    """5.41(c)(2)(A): the contracts that replicate `notional` dollars a volatility point; at least one of each."""
    variance_notional = notional / (2 * points) * 10_000
    return {option: max(1, int(variance_notional * weight / 100 + 0.5)) for option, weight in strip.weights().items()}


def prices_in_cents(strip: Strip, mids: Mapping[Option, float], points: float) -> dict[Option, int] | None:
    """5.41(c)(2)(B) and (c)(3): shift all implied volatilities alike until the formula gives the trade price.

    The shift is sought on prices already rounded, and at least a cent, so that the reported ones are the answer.
    """
    forward = forward_level(mids, strip.years, strip.rate)
    baseline = {
        (strike, right): implied_volatility(right, forward, strike, strip.years, mids[strike, right], strip.rate)
        for strike, right in strip.weights()
    }

    def shifted(shift: float) -> tuple[float, dict[Option, int]]:
        cents = {
            (strike, right): max(
                1, round(100 * black_price(right, forward, strike, strip.years, base + shift, strip.rate))
            )
            for (strike, right), base in baseline.items()
        }
        variance = strip.variance(forward, {option: price / 100 for option, price in cents.items()})
        return 100 * sqrt(max(variance, 0.0)) - points, cents

    low, high = -max(baseline.values()), 10.0
    nearest = shifted(0.0)
    for _ in range(32):
        if abs(nearest[0]) < TOLERANCE_POINTS / 20:
            break
        middle = (low + high) / 2
        attempt = shifted(middle)
        low, high = (middle, high) if attempt[0] < 0 else (low, middle)
        nearest = min(nearest, attempt, key=lambda result: abs(result[0]))
    return nearest[1] if abs(nearest[0]) <= TOLERANCE_POINTS else None
