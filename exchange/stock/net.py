"""5.33(f)(2)(B)(iii): the arithmetic of a net price as an option part and a stock price, in the buyer's frame."""

from collections.abc import Callable, Iterator
from functools import partial
from heapq import merge
from typing import Final, NamedTuple

from exchange.model.prices import STANDARD_MULTIPLIER, divide_nearest, round_up
from exchange.stock.prices import Range

_OPTION_GAPS: Final = 2_000
"""Room, in steps, for the option parts that no leg prices add up to."""
_PARTS_TO_A_PRICE: Final = 50
"""About how many option parts can be tried for the work of one net price."""


class Split(NamedTuple):
    """A net price as an option part and a stock price. The residual is the error in a unit's value."""

    residual: int
    options: int
    stock: int


class Parts:
    """What a net price can be made of: an option part that moves by `step`, and shares at a price in `stock`.

    A unit's value may be off by `tolerance`.
    """

    def __init__(self, options: Range, step: int, shares: int, stock: Range, tolerance: int) -> None:
        self._options, self._step, self._shares, self._stock = options, step, shares, stock
        self._tolerance = tolerance
        self._least = -((tolerance - shares * stock.low) // STANDARD_MULTIPLIER)
        self._most = (shares * stock.high + tolerance) // STANDARD_MULTIPLIER
        """The least and the most that the stock can add to the net price."""

    def splits(self, net: int) -> Iterator[Split]:
        """The ways to make a net price: smallest residual first, then nearest the middle of both markets."""
        ideal, first, last = self._indexes(Range(net, net), 1)
        done, tolerance = -1, 0
        while done < self._tolerance:
            above = self._dividing(net, range(max(ideal + 1, first), last + 1), tolerance)
            below = self._dividing(net, range(min(ideal, last), first - 1, -1), tolerance)
            indexes = merge(above, below, key=lambda index: abs(index - ideal))
            nearest = map(partial(self._split, net), indexes)
            if tolerance:
                found = [split for split in nearest if done < split.residual <= tolerance]
                yield from sorted(found, key=lambda split: split.residual)
            else:
                yield from filter(lambda split: not split.residual, nearest)
            done, tolerance = tolerance, min(8 * tolerance + 8, self._tolerance)

    def _split(self, net: int, index: int) -> Split:
        part = self._options.low + index * self._step
        remainder = (net - part) * STANDARD_MULTIPLIER
        price = max(self._stock.low, min(self._stock.high, divide_nearest(remainder, self._shares)))
        return Split(abs(remainder - self._shares * price), part, price)

    def _dividing(self, net: int, indexes: range, tolerance: int) -> Iterator[int]:
        """Those whose option parts leave a value that the shares divide, to within `tolerance`. It skips the rest."""
        position, stride = 0, -indexes.step * self._step * STANDARD_MULTIPLIER
        start = (net - self._options.low - indexes.start * self._step) * STANDARD_MULTIPLIER + tolerance
        while (skipped := steps_into(start + position * stride, stride, self._shares, 2 * tolerance)) is not None:
            position += skipped
            if position >= len(indexes):
                return
            yield indexes[position]
            position += 1

    def lowest(self, prices: Range, increment: int, has_legs: Callable[[int], object]) -> int | None:
        """The lowest multiple of `increment` among `prices` that can be made from an option part that `has_legs`."""
        _, first, last = self._indexes(prices, increment)
        floor, best = round_up(prices.low, increment), prices.high + 1
        # Where there are many parts, most prices can be made from some of them, and it is quicker to try prices.
        for _ in range((last - first) // _PARTS_TO_A_PRICE):
            if floor > prices.high:
                return None
            if any(has_legs(split.options) for split in self.splits(floor)):
                return floor
            floor += increment
        for index in range(first, last + 1):
            part = self._options.low + index * self._step
            start = round_up(max(floor, part + self._least), increment)
            if start >= best:
                break
            offset = (start - part) * STANDARD_MULTIPLIER + self._tolerance
            steps = steps_into(offset, increment * STANDARD_MULTIPLIER, self._shares, 2 * self._tolerance)
            if steps is None:
                continue
            price = start + steps * increment
            if price < best and price <= part + self._most and has_legs(part):
                best = price
        return best if best <= prices.high else None

    def _indexes(self, prices: Range, increment: int) -> tuple[int, int, int]:
        """In steps: the option part at the lowest price's place in the market, and the first and last to try.

        Remainders by the shares and by the increment repeat, so parts that are a whole cycle away add nothing.
        """
        options, stock, step = self._options, self._stock, self._step
        steps = (options.high - options.low) // step
        lowest = options.low * STANDARD_MULTIPLIER + self._shares * stock.low
        width = (options.high - options.low) * STANDARD_MULTIPLIER + self._shares * (stock.high - stock.low)
        above = prices.low * STANDARD_MULTIPLIER - lowest
        ideal = max(0, min(steps, divide_nearest(above * steps, width))) if width else 0
        reach = self._shares * increment + _OPTION_GAPS
        first = max(0, ideal - reach, -((options.low + self._most - prices.low) // step))
        return ideal, first, min(steps, ideal + reach, (prices.high - self._least - options.low) // step)


def steps_into(start: int, step: int, modulus: int, highest: int) -> int | None:
    """The fewest steps from `start` to a number whose remainder by `modulus` is at most `highest`."""
    start %= modulus
    return 0 if start <= highest else _least_factor(step % modulus, modulus, modulus - start, modulus - start + highest)


def _least_factor(step: int, modulus: int, low: int, high: int) -> int | None:
    """The least multiple of `step`, as a count, whose remainder is in `low` to `high`, by Euclid's algorithm."""
    if step == 0:
        return None
    count = -(-low // step)
    if count * step <= high:
        return count
    wraps = _least_factor(modulus % step, step, -high % step, -low % step)
    return None if wraps is None else -(-(low + wraps * modulus) // step)
