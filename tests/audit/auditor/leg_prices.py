"""5.33(f)(2): which net prices can be made of legal leg prices. Every sum is listed, as the bits of one number."""

from functools import lru_cache
from itertools import product
from math import gcd, inf
from typing import NamedTuple


class Room(NamedTuple):
    """A leg that may trade from 0 to `cents` above its lowest price."""

    ratio: int
    multiplier: int
    cents: int


class Sums(NamedTuple):
    """What the legs can add to their lowest net price: bit n stands for n units."""

    bits: int
    unit: int

    def at_or_above(self, amount: int) -> float:
        start = max(0, -(-amount // self.unit))
        rest = self.bits >> start
        return (start + (rest & -rest).bit_length() - 1) * self.unit if rest else inf

    def first_of(self, amount: int, step: int) -> float:
        """The least sum among `amount` and the steps above it. A step is a whole number of units."""
        if amount % self.unit:
            return inf
        amount = max(amount, amount % step)
        count = f"{self.bits >> amount // self.unit:b}"[:: -step // self.unit].find("1")
        return amount + count * step if count >= 0 else inf

    def at_or_below(self, amount: int) -> float:
        count = min(amount // self.unit + 1, self.bits.bit_length())
        rest = self.bits & ((1 << count) - 1) if count > 0 else 0
        return (rest.bit_length() - 1) * self.unit if rest else -inf


@lru_cache(maxsize=4096)
def sums(rooms: tuple[Room, ...], lift: bool, lower: bool, split: bool) -> Sums:
    """`lift` asks for a whole leg above its lowest price, and `lower` for one below its highest.

    With `split`, one leg may trade at two adjacent cents.
    """
    unit = gcd(*(room.multiplier for room in rooms))
    reached = {(lift, lower, split): 1}  # By what is still owed, or still allowed.
    for ratio, multiplier, cents in rooms:
        before, reached = reached, {}
        for state, bits in before.items():
            for lifts, lowers, splits in product(*(range(1 + open_) for open_ in state)):
                if cents >= lifts + lowers:
                    contracts, step = (cents - lifts - lowers) * ratio, 1 if splits else ratio
                    made = _repeat(bits, step * multiplier // unit, contracts // step)
                    after = state[0] - lifts, state[1] - lowers, state[2] - splits
                    reached[after] = reached.get(after, 0) | made << lifts * ratio * multiplier // unit
    return Sums(reached.get((0, 0, 0), 0) | reached.get((0, 0, 1), 0), unit)


def _repeat(bits: int, step: int, times: int) -> int:
    """Each sum, plus `step` from 0 to `times` times."""
    covered = 1
    while covered <= times:
        more = min(covered, times + 1 - covered)
        bits |= bits << more * step
        covered += more
    return bits


def least_residual(options: Sums, amount: int, shares: int, cheapest: int, dearest: int) -> float:
    """5.33(f)(2)(B)(iii): how near the value of a unit can come to `amount` above the options' lowest net price."""
    least = inf
    part = options.at_or_below(amount - -(-shares * dearest // 100))
    part = options.at_or_above(0) if part == -inf else part
    while least and part < inf and cheapest <= dearest:
        left = 100 * (amount - part)
        for price in (left // shares, left // shares + 1):
            least = min(least, abs(left - shares * max(cheapest, min(dearest, price))))
        if left <= shares * cheapest:
            break
        part = options.at_or_above(part + 1)
    return least
