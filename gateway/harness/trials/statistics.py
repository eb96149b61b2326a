"""Confidence intervals of 95% for a day's mean, by Student's t."""

from collections.abc import Sequence
from math import sqrt
from statistics import fmean, variance
from typing import Final, NamedTuple

_FIRST_QUANTILES: Final = (12.706, 4.303, 3.182, 2.776, 2.571)
_NORMAL: Final = 1.959964


class Estimate(NamedTuple):
    mean: float
    margin: float | None
    """None from a single day."""


def quantile(freedom: int) -> float:
    """The 97.5th percentile of Student's t. Past the table, Fisher's expansion is right to three places."""
    if freedom <= len(_FIRST_QUANTILES):
        return _FIRST_QUANTILES[freedom - 1]
    z, square = _NORMAL, _NORMAL * _NORMAL
    terms = (
        (square + 1) / 4,
        ((5 * square + 16) * square + 3) / 96,
        (((3 * square + 19) * square + 17) * square - 15) / 384,
        ((((79 * square + 776) * square + 1482) * square - 1920) * square - 945) / 92160,
    )
    return z * (1 + sum(term / freedom**power for power, term in enumerate(terms, 1)))


def estimate(days: Sequence[float]) -> Estimate:
    count = len(days)
    return Estimate(fmean(days), quantile(count - 1) * sqrt(variance(days) / count) if count > 1 else None)


def difference(before: Sequence[float], after: Sequence[float]) -> Estimate:
    """Welch's interval, for days that have nothing in common."""
    mean = fmean(after) - fmean(before)
    if min(len(before), len(after)) < 2:
        return Estimate(mean, None)
    parts = [(variance(days) / len(days), len(days) - 1) for days in (before, after)]
    if not (total := sum(part for part, _ in parts)):
        return Estimate(mean, 0)
    freedom = total * total / sum(part * part / own for part, own in parts)
    return Estimate(mean, quantile(max(int(freedom + 1e-9), 1)) * sqrt(total))
