"""The arithmetic of leg prices: whole cents that add up to a net price, each at about the same place in its market."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from heapq import heapify, heappop, heappush
from itertools import product
from math import gcd
from typing import Final, NamedTuple

from exchange.model.prices import divide_nearest

_WORK_LIMIT_BITS: Final = 2**29
"""Bounds one search to some milliseconds. Only ratios in the hundreds that mix contract sizes come near it."""


class Span(NamedTuple):
    """A leg whose price may be 0 to `width` cents above its lowest."""

    ratio: int
    multiplier: int
    width: int


@lru_cache(maxsize=4096)
def place(target: int, spans: tuple[Span, ...], lift: bool, lower: bool, may_split: bool) -> tuple[int, ...] | None:
    """For each leg, the cents above its lowest price, summed over its contracts, that add `target` to the net price.

    Each leg gets one price if that can be done; if not, one leg is split over two adjacent cents. With `lift`, some
    whole leg must be above its lowest price; with `lower`, some whole leg below its highest.
    """
    splittable = [index for index, span in enumerate(spans) if may_split and span.ratio > 1 and span.width]
    for split in (None, *splittable):
        totals = _place(target, spans, split, None, None)
        if totals is None:
            continue
        if _improves(totals, spans, lift, lower):
            return totals
        movable = [index for index, span in enumerate(spans) if span.width]
        for lifted, lowered in product(movable if lift else [None], movable if lower else [None]):
            if (totals := _place(target, spans, split, lifted, lowered)) is not None:
                return totals
    return None


def _improves(totals: Sequence[int], spans: Sequence[Span], lift: bool, lower: bool) -> bool:
    legs = list(zip(totals, spans, strict=True))
    lifted = not lift or any(total >= span.ratio for total, span in legs)
    return lifted and (not lower or any(total <= span.ratio * (span.width - 1) for total, span in legs))


def _place(
    target: int, spans: Sequence[Span], split: int | None, lifted: int | None, lowered: int | None
) -> tuple[int, ...] | None:
    """One attempt: the leg `split` moves a contract at a time, and two legs are held a cent from their limits."""
    floors, moved, widths = [], [], []
    for index, span in enumerate(spans):
        low, high = int(index == lifted), span.width - (index == lowered)
        floors.append(low * span.ratio)
        moved.append(1 if index == split else span.ratio)
        widths.append((high - low) * span.ratio // moved[-1])
        target -= floors[-1] * span.multiplier
    steps = [contracts * span.multiplier for contracts, span in zip(moved, spans, strict=True)]
    counts = nearest(target, steps, widths)
    if counts is None:
        return None
    return tuple([floor + contracts * count for floor, contracts, count in zip(floors, moved, counts, strict=True)])


def nearest(target: int, steps: Sequence[int], widths: Sequence[int]) -> list[int] | None:
    """Counts within 0 to `widths` whose steps add up to `target`, none further from its even place than need be.

    Each count starts at its even place. Windows around them then widen a count at a time, least relative distance
    first, while a bit set tracks the sums that they reach.
    """
    total = sum([step * width for step, width in zip(steps, widths, strict=True)])
    if min(widths) < 0 or not 0 <= target <= total:
        return None
    if total == 0:
        return [0] * len(steps)
    divisor = gcd(*[step for step, width in zip(steps, widths, strict=True) if width])
    if target % divisor:
        return None
    search = _Search(target // divisor, total // divisor, [max(step // divisor, 1) for step in steps], widths)
    return search.choose() if search.widen() else None


class _Search:
    def __init__(self, target: int, total: int, steps: list[int], widths: Sequence[int]) -> None:
        self.target, self.total, self.steps, self.widths = target, total, steps, widths
        self.starts = [divide_nearest(width * target, total) for width in widths]
        self.lows, self.highs = self.starts[:], self.starts[:]

    def distance(self, leg: int, count: int) -> int:
        return (abs(count * self.total - self.widths[leg] * self.target) << 32) // (self.widths[leg] or 1)

    def missing(self) -> int:
        """What the lowest counts of the windows leave to be made."""
        return self.target - sum([step * low for step, low in zip(self.steps, self.lows, strict=True)])

    def widen(self) -> bool:
        # If any solution exists, one lies this near to the fractional one (the proximity bound of integer programs).
        radius = 2 * max(self.steps) + 2 * len(self.steps) + 2
        frontier = [entry for leg in range(len(self.steps)) for way in (-1, 1) for entry in self.next(leg, way, radius)]
        heapify(frontier)
        missing, sums, work = self.missing(), 1, 0
        while missing < 0 or not sums >> missing & 1:
            work += sums.bit_length()
            if not frontier or work > _WORK_LIMIT_BITS:
                return False
            _, leg, way = heappop(frontier)
            sums |= sums << self.steps[leg]
            if way == 1:
                self.highs[leg] += 1
            else:
                self.lows[leg] -= 1
                missing += self.steps[leg]
            for entry in self.next(leg, way, radius):
                heappush(frontier, entry)
        return True

    def next(self, leg: int, way: int, radius: int) -> Iterator[tuple[int, int, int]]:
        count = self.highs[leg] + 1 if way == 1 else self.lows[leg] - 1
        if 0 <= count <= self.widths[leg] and abs(count - self.starts[leg]) <= radius:
            yield self.distance(leg, count), leg, way

    def choose(self) -> list[int]:
        """Walk back through the legs, giving each its nearest count that the ones before it can complete."""
        before = [1]
        for step, low, high in zip(self.steps[:-1], self.lows, self.highs, strict=False):
            before.append(_spread(before[-1], step, high - low))
        missing, counts = self.missing(), self.lows[:]
        for leg in reversed(range(len(self.steps))):
            window = [(self.distance(leg, count), count) for count in range(self.lows[leg], self.highs[leg] + 1)]
            for _, count in sorted(window):
                rest = missing - (count - self.lows[leg]) * self.steps[leg]
                if rest >= 0 and before[leg] >> rest & 1:
                    missing, counts[leg] = rest, count
                    break
        return counts


def _spread(sums: int, step: int, times: int) -> int:
    """The sums reached by adding the step 0 to `times` times."""
    done = 0
    while done < times:
        stride = min(done + 1, times - done)
        sums |= sums << step * stride
        done += stride
    return sums
