"""What the prices of calls and puts say about the underlying, and about which is which."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import pairwise
from statistics import median_low
from typing import Final

from exchange.model.prices import CENT, divide_nearest
from gateway.market.chains.model import ChainSeries

_STRIKES: Final = 5
_ENOUGH_STEPS: Final = 5

Priced = Iterable[tuple[int, int, int]]
"""The position of a series, its bid and its ask."""


def implied_price(series: Sequence[ChainSeries], quotes: Priced, day: date) -> int | None:
    """Strike plus call less put, at the strikes nearest the money of the first expiry that has both.

    Interest and dividends until that expiry are ignored.
    """
    pairs: dict[tuple[date, int, str], dict[str, int]] = defaultdict(dict)
    for each, doubled in _two_sided(series, quotes):
        pairs[each.expiry, each.strike, each.root][each.right] = doubled
    gaps: dict[date, list[tuple[int, int]]] = defaultdict(list)
    for (expiry, strike, _), pair in pairs.items():
        if len(pair) == 2:
            gap = pair["C"] - pair["P"]
            gaps[expiry].append((abs(gap), 2 * strike + gap))
    if not gaps:
        return None
    nearest = sorted(gaps[min(gaps, key=lambda expiry: (expiry < day, expiry))])[:_STRIKES]
    price = divide_nearest(median_low(doubled for _, doubled in nearest), 2 * CENT) * CENT
    return price if price > 0 else None


def rights_look_swapped(series: Sequence[ChainSeries], quotes: Priced) -> bool:
    """Whether nearly all calls rise with the strike, and nearly all puts fall. The quotes are in order."""
    ladders: dict[tuple[date, str, str], list[int]] = defaultdict(list)
    for each, doubled in _two_sided(series, quotes):
        ladders[each.expiry, each.root, each.right].append(doubled if each.right == "C" else -doubled)
    rises = [high > low for ladder in ladders.values() for low, high in pairwise(ladder) if high != low]
    return len(rises) >= _ENOUGH_STEPS and sum(rises) >= 0.8 * len(rises)


def _two_sided(series: Sequence[ChainSeries], quotes: Priced) -> Iterator[tuple[ChainSeries, int]]:
    """Each series with twice its midpoint."""
    return ((series[at], bid + ask) for at, bid, ask in quotes if bid and ask and not series[at].adjusted)
