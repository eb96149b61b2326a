"""The arithmetic of leg prices: whole cents that add up to a net price, each at about the same place in its market.

Every answer follows from its arguments alone, so the caches change no result.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import product
from math import gcd
from typing import Final, NamedTuple

from exchange.complex.sums import Window, leaves_remainder, lowest_bit, reachable
from exchange.model.prices import STANDARD_MULTIPLIER, divide_nearest

_FURTHEST: Final = 2**21
"""How far a leg is moved from its even place, in cents times its ratio: $20 at a ratio of 999. It bounds the memory
of a search. Only where contract sizes are mixed can the one answer lie further off."""
_RANKED_EXACTLY: Final = 2**16
"""Between legs narrower than this, `_distance` rounds no two distances to one."""

Band = tuple[int, int, int]
"""Some targets: the first, the stride between them, and their count."""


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
    least, most = _extent(spans, lift, lower)
    if not least <= target <= most:
        return None
    for split in _splits(spans, may_split):
        totals = _Search(spans, split).totals(target)
        if totals is None:
            continue
        if _improves(totals, spans, lift, lower):
            return totals
        for lifted, lowered, _ in _ways_to_improve(spans, split, lift, lower, (target, 1, 1)):
            if (totals := _Search(spans, split, lifted, lowered).totals(target)) is not None:
                return totals
    return None


@lru_cache(maxsize=4096)
def first_placed(
    low: int, high: int, stride: int, spans: tuple[Span, ...], lift: bool, lower: bool, may_split: bool
) -> int | None:
    """The lowest of the targets from `low` to `high`, `stride` apart, that `place` can make."""
    least, most = _extent(spans, lift, lower)
    low, high = max(low, least + (low - least) % stride), min(high, most)
    if low > high:
        return None
    if place(low, spans, lift, lower, may_split) is not None:
        return low
    searches = [_Search(spans, split) for split in _splits(spans, may_split)]
    searches = [search for search in searches if leaves_remainder(low, stride, search.whole())]
    size = 16
    while searches and low <= high:
        count, made = min(size, (high - low) // stride + 1), 0
        for search in searches:
            made |= search.band(low, stride, count)
        if made and (lift or lower) and place(low + lowest_bit(made) * stride, spans, lift, lower, may_split) is None:
            made = _first_improved(spans, [search.split for search in searches], lift, lower, (low, stride, count))
        while made:
            target = low + lowest_bit(made) * stride
            if place(target, spans, lift, lower, may_split) is not None:
                return target
            made &= made - 1
        low, size = low + count * stride, size * 4
    return None


def _ways_to_improve(
    spans: Sequence[Span], split: int | None, lift: bool, lower: bool, band: Band
) -> list[tuple[int | None, int | None, int]]:
    """Each leg to lift with each to lower, and a bit for each target that both allow when they are tried apart."""
    first, stride, count = band
    last, total = first + (count - 1) * stride, sum([span.ratio * span.multiplier * span.width for span in spans])
    cents = [(leg, span.ratio * span.multiplier) for leg, span in enumerate(spans) if span.width]
    lifts: list[tuple[int | None, int]] = [(None, -1)]
    lowers: list[tuple[int | None, int]] = [(None, -1)]
    if lift:
        lifts = [(leg, _Search(spans, split, leg, None).makes(*band)) for leg, cent in cents if cent <= last]
    if lower and any(made for _, made in lifts):
        lowers = [(leg, _Search(spans, split, None, leg).makes(*band)) for leg, cent in cents if first <= total - cent]
    return [(lifted, lowered, a & b) for (lifted, a), (lowered, b) in product(lifts, lowers) if a & b]


def _first_improved(spans: Sequence[Span], splits: Sequence[int | None], lift: bool, lower: bool, band: Band) -> int:
    """A bit for the first target that can be made with its legs improved, and perhaps for some later ones."""
    found = 0
    for split in splits:
        for lifted, lowered, allowed in _ways_to_improve(spans, split, lift, lower, band):
            if allowed & ((found & -found) - 1):
                found |= _Search(spans, split, lifted, lowered).makes(*band) if lift and lower else allowed
    return found


def _extent(spans: Sequence[Span], lift: bool, lower: bool) -> tuple[int, int]:
    """No target outside these two can be made. To improve, a whole leg moves a cent."""
    if any(span.width < 0 for span in spans):
        return 1, 0
    total = sum([span.ratio * span.multiplier * span.width for span in spans])
    if not lift and not lower:
        return 0, total
    least = min([span.ratio * span.multiplier for span in spans if span.width], default=1)
    return least * lift, total - least * lower


def _splits(spans: Sequence[Span], may_split: bool) -> list[int | None]:
    """No leg, and then each leg that a split could change."""
    return [None, *[leg for leg, span in enumerate(spans) if may_split and span.ratio > 1 and span.width]]


def _improves(totals: Sequence[int], spans: Sequence[Span], lift: bool, lower: bool) -> bool:
    legs = list(zip(totals, spans, strict=True))
    lifted = not lift or any(total >= span.ratio for total, span in legs)
    return lifted and (not lower or any(total <= span.ratio * (span.width - 1) for total, span in legs))


class _Search:
    """One way to move the legs: `split` goes a contract at a time, and two legs are held a cent from their limits.

    Each leg makes a count of moves, from 0 to its width. Its even place is the same part of its width as the target is
    of the total.
    """

    def __init__(
        self, spans: Sequence[Span], split: int | None, lifted: int | None = None, lowered: int | None = None
    ) -> None:
        self.split = split
        self.floors = [span.ratio if leg == lifted else 0 for leg, span in enumerate(spans)]
        self.moved = [1 if leg == split else span.ratio for leg, span in enumerate(spans)]
        self.steps: list[int] = []
        self.widths: list[int] = []
        self.floor = self.total = 0
        for leg, span in enumerate(spans):
            contracts = (span.width - (leg == lifted) - (leg == lowered)) * span.ratio
            self.steps.append(self.moved[leg] * span.multiplier)
            self.widths.append(contracts // self.moved[leg])
            self.floor += self.floors[leg] * span.multiplier
            self.total += contracts * span.multiplier
        self.divisor = gcd(*[step for step, width in zip(self.steps, self.widths, strict=True) if width]) or 1

    def whole(self) -> list[Window]:
        return [(step, 0, width) for step, width in zip(self.steps, self.widths, strict=True)]

    def band(self, first: int, stride: int, count: int) -> int:
        """A bit for each of `count` targets that can be made."""
        first -= self.floor
        return reachable(first, stride, count, self._bounds(first, first + (count - 1) * stride))

    def makes(self, first: int, stride: int, count: int) -> int:
        """As `band`, for targets that may lie anywhere."""
        skipped = max(0, -((first - self.floor) // stride))
        first += skipped * stride
        count = min(count - skipped, (self.floor + self.total - first) // stride + 1)
        if count <= 0 or min(self.widths) < 0 or (count == 1 and not self._may_make(first - self.floor)):
            return 0
        return self.band(first, stride, count) << skipped

    def totals(self, target: int) -> tuple[int, ...] | None:
        """As `place` gives them, with no leg further from its even place than need be."""
        target -= self.floor
        if not self._may_make(target):
            return None
        counts = self._even(target)
        missing = target - sum([step * count for step, count in zip(self.steps, counts, strict=True)])
        if missing and min(self.steps) == max(self.steps) and max(self.widths) < _RANKED_EXACTLY:
            self._make_up(target, counts, missing // self.steps[0])
        elif missing:
            windows = self._narrowest(target, counts)
            if windows is None:
                return None
            counts = self._choose(target, windows)
        legs = zip(self.floors, self.moved, counts, strict=True)
        return tuple([floor + contracts * count for floor, contracts, count in legs])

    def _may_make(self, target: int) -> bool:
        if min(self.widths) < 0 or not 0 <= target <= self.total or target % self.divisor:
            return False
        return self.divisor % STANDARD_MULTIPLIER == 0 or leaves_remainder(target, STANDARD_MULTIPLIER, self.whole())

    def _even(self, target: int) -> list[int]:
        return [divide_nearest(width * target, self.total or 1) for width in self.widths]

    def _make_up(self, target: int, counts: list[int], moves: int) -> None:
        """What `_narrowest` and `_choose` come to if all steps are equal: each move goes to the leg left nearest."""
        way = 1 if moves > 0 else -1
        for _ in range(abs(moves)):
            free = [leg for leg, width in enumerate(self.widths) if 0 <= counts[leg] + way <= width]
            _, nearest = min([(self._distance(target, leg, counts[leg] + way), leg) for leg in free])
            counts[nearest] += way

    def _bounds(self, first: int, last: int) -> list[Window]:
        """If a target can be made at all, it can this near to the even places: the proximity of integer programs."""
        near = 2 * max(max(self.steps) // self.divisor, 1) + 2 * len(self.steps) + 2
        if max(self.widths) <= min(near, _FURTHEST // max(self.moved)):
            return self.whole()
        bounds = []
        for leg, (low, high) in enumerate(zip(self._even(first), self._even(last), strict=True)):
            radius = min(near, _FURTHEST // self.moved[leg])
            bounds.append((self.steps[leg], max(low - radius, 0), min(high + radius, self.widths[leg])))
        return bounds

    def _distance(self, target: int, leg: int, count: int) -> int:
        """From the leg's even place, as a part of its width, times the total."""
        return (abs(count * self.total - self.widths[leg] * target) << 32) // (self.widths[leg] or 1)

    def _within(self, target: int, moves: int, even: Sequence[int], bounds: Sequence[Window]) -> list[Window]:
        """The counts that are no further off, for their widths, than so many moves of the widest leg."""
        widest, windows = max(self.widths), []
        scale = self.total * widest
        for width, start, (step, least, most) in zip(self.widths, even, bounds, strict=True):
            middle, radius = width * target * widest, width * moves * self.total
            low, high = -((radius - middle) // scale), (middle + radius) // scale
            windows.append((step, max(least, min(low, start)), min(most, max(high, start))))
        return windows

    def _narrowest(self, target: int, even: Sequence[int]) -> list[Window] | None:
        """The windows around the even places that first make the target, as they take in the nearest counts in turn."""
        bounds, too_few, enough = self._bounds(target, target), 0, 1
        while not reachable(target, 1, 1, wide := self._within(target, enough, even, bounds)):
            if wide == bounds:
                return None
            too_few, enough = enough, enough * 4
        while enough - too_few > 1:
            moves = (too_few + enough) // 2
            if reachable(target, 1, 1, windows := self._within(target, moves, even, bounds)):
                enough, wide = moves, windows
            else:
                too_few = moves
        windows, extra = self._within(target, too_few, even, bounds), []
        for leg, ((_, low, high), (_, least, most)) in enumerate(zip(windows, wide, strict=True)):
            counts = (*range(least, low), *range(high + 1, most + 1))
            extra += [(self._distance(target, leg, count), leg, count) for count in counts]
        for _, leg, count in sorted(extra):
            step, low, high = windows[leg]
            windows[leg] = step, min(low, count), max(high, count)
            if windows == wide or reachable(target, 1, 1, windows):
                break
        return windows

    def _choose(self, target: int, windows: Sequence[Window]) -> list[int]:
        """Walk back through the legs, giving each its nearest count that the ones before it can complete."""
        counts, rest = [], target
        for leg in reversed(range(len(windows))):
            step, low, high = windows[leg]
            count = low
            if low < high:
                completed = reachable(rest - high * step, step, high - low + 1, windows[:leg])  # Bit k is high - k.
                pivot = max(0, high - self.widths[leg] * target // self.total)
                below, above = completed >> pivot, completed & ((1 << pivot) - 1)
                nearest = [high - pivot - lowest_bit(below)] if below else []
                nearest += [high - above.bit_length() + 1] if above else []
                count = min([(self._distance(target, leg, each), each) for each in nearest])[1]
            counts.append(count)
            rest -= count * step
        return counts[::-1]
