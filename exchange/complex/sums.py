"""Which totals some counts of some steps can make. A set of totals is an integer, with a bit for each."""

from collections.abc import Sequence
from math import gcd

Window = tuple[int, int, int]
"""A step, and the least and the greatest count of it."""


def reachable(first: int, stride: int, count: int, windows: Sequence[Window]) -> int:
    """Bit k is set if the windows can make `first + k * stride`, for each k below `count`.

    The narrowest window goes first. Before each, the only sums kept are those that the remaining windows could still
    complete, judging by their size and their common divisor. So the sets stay small, and most hopeless ones end early.
    """
    first -= sum([step * low for step, low, _ in windows])
    last = first + (count - 1) * stride
    terms = sorted([(step * (high - low), step) for step, low, high in windows if high > low])
    remaining = sum([value for value, _ in terms])
    divisors = [stride if count > 1 else 0]
    for _, step in reversed(terms):
        divisors.append(gcd(divisors[-1], step))
    sums, base, unit = 1, 0, 1  # Bit j of `sums` stands for base + j * unit.
    for value, step in terms:
        divisor = divisors.pop()
        low = max(base, first - remaining)
        low += (first - low) % divisor
        sums = _select(sums, low - base, last - base, divisor, unit)
        if not sums:
            return 0
        base, unit, remaining = low, divisor, remaining - value
        sums = _spread(sums, step // unit, min(value, last - base) // step)
    skipped = max(0, -((first - base) // stride))
    return _select(sums, first + skipped * stride - base, last - base, stride, unit) << skipped


def leaves_remainder(total: int, modulus: int, windows: Sequence[Window]) -> bool:
    """Whether the windows can make anything that differs from `total` by a multiple of `modulus`."""
    total -= sum([step * low for step, low, _ in windows])
    cycles = [(step % modulus, 0, min(high - low, modulus // gcd(step, modulus) - 1)) for step, low, high in windows]
    most = sum([step * high for step, _, high in cycles])
    return reachable(total % modulus, modulus, most // modulus + 1, cycles) != 0


def lowest_bit(bits: int) -> int:
    return (bits & -bits).bit_length() - 1


def _select(sums: int, low: int, high: int, stride: int, unit: int) -> int:
    """Of the sums, which are `unit` apart, those from `low` to `high` that are `stride` apart."""
    if low > high or low % unit:
        return 0
    sums >>= low // unit
    size = (high - low) // unit + 1
    if sums.bit_length() > size:
        sums &= (1 << size) - 1
    if stride > unit and sums > 1:
        return int(bin(sums)[: 1 : -(stride // unit)][::-1], 2)
    return sums


def _spread(sums: int, step: int, times: int) -> int:
    """The sums reached by adding the step 0 to `times` times."""
    done = 0
    while done < times:
        stride = min(done + 1, times - done)
        sums |= sums << step * stride
        done += stride
    return sums
