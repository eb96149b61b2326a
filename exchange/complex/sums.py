"""Which totals some counts of some steps can make. A set of totals is an integer, with a bit for each."""

from collections.abc import Sequence
from math import gcd
from typing import Final

from exchange.model.prices import STANDARD_MULTIPLIER

Window = tuple[int, int, int]
"""A step, and the least and the greatest count of it."""

_Term = tuple[int, int]
"""The most that a window can add, and its step."""

_LARGE: Final = 2**18
_HUGE: Final = 2**22
_SHORT_BITS: Final = 2**12
_MOVE_BIT: Final = [[bytes([(byte >> old & 1) << new for byte in range(256)]) for new in range(8)] for old in range(8)]
"""For `bytes.translate`: keeps one bit of each byte, in another place."""


def reachable(first: int, stride: int, count: int, windows: Sequence[Window]) -> int:
    """Bit k is set if the windows can make `first + k * stride`, for each k below `count`.

    Before each window, the only sums kept are those that the remaining windows could still complete, judging by their
    size and their common divisor. So the sets stay small, and most hopeless ones end early.
    """
    first -= sum([step * low for step, low, _ in windows])
    last = first + (count - 1) * stride
    terms = sorted([(step * (high - low), step) for step, low, high in windows if high > low])
    remaining = sum([value for value, _ in terms])
    if remaining > _HUGE and count > 1 and stride % STANDARD_MULTIPLIER:
        return _by_remainders(first, stride, count, [(step, 0, value // step) for value, step in terms])
    if remaining > _LARGE:
        terms = _cheapest_order(terms, stride if count > 1 else 0)
    divisors = _divisors(terms, stride if count > 1 else 0)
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


def _by_remainders(first: int, stride: int, count: int, windows: Sequence[Window]) -> int:
    """Totals that are whole standard contracts apart keep the divisor of the standard legs, and most fail at once."""
    period, digits = STANDARD_MULTIPLIER // gcd(stride, STANDARD_MULTIPLIER), bytearray(b"0" * count)
    for start in range(min(period, count)):
        size = len(range(start, count, period))
        if bits := reachable(first + start * stride, period * stride, size, windows):
            digits[start::period] = f"{bits:0{size}b}".encode()[::-1]
    return int(digits[::-1], 2)


def _divisors(terms: Sequence[_Term], stride: int) -> list[int]:
    """Of the stride and each tail of the terms, the longest last."""
    divisors = [stride]
    for _, step in reversed(terms):
        divisors.append(gcd(divisors[-1], step))
    return divisors


def _cheapest_order(narrowest_first: list[_Term], stride: int) -> list[_Term]:
    """Any order gives the same answer. With mixed contract sizes, the small ones first leave a larger divisor."""

    def bits(terms: list[_Term]) -> int:
        divisors, made, total = _divisors(terms, stride), 0, 0
        for value, _ in terms:
            made += value
            total += made // divisors.pop()
        return total

    orders = [sorted(narrowest_first, key=lambda term: gcd(term[1], size)) for size in (1, 10, 100)]
    return min(orders, key=bits)


def _select(sums: int, low: int, high: int, stride: int, unit: int) -> int:
    """Of the sums, which are `unit` apart, those from `low` to `high` that are `stride` apart."""
    if low > high or low % unit:
        return 0
    sums >>= low // unit
    size = (high - low) // unit + 1
    if sums.bit_length() > size:
        sums &= (1 << size) - 1
    return _every(stride // unit, sums) if stride > unit and sums > 1 else sums


def _every(stride: int, bits: int) -> int:
    """Bit k of the result is bit `k * stride`."""
    if bits.bit_length() < _SHORT_BITS:
        return int(bin(bits)[:1:-stride][::-1], 2)
    data, taken = bits.to_bytes(bits.bit_length() // 8 + 1, "little"), 0
    for new in range(8):
        start, old = divmod(new * stride, 8)
        taken |= int.from_bytes(data[start::stride].translate(_MOVE_BIT[old][new]), "little")
    return taken


def _spread(sums: int, step: int, times: int) -> int:
    """The sums reached by adding the step 0 to `times` times."""
    done = 0
    while done < times:
        stride = min(done + 1, times - done)
        sums |= sums << step * stride
        done += stride
    return sums
