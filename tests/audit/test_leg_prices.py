"""The auditor's list of legal net prices, against trying every price of every leg."""

from itertools import product
from random import Random

import pytest

from tests.audit.auditor.leg_prices import Room, least_residual, sums


def by_trial(rooms, lift, lower, split):
    """A leg is its cents above the lowest price, and how many of its contracts trade a cent above that."""
    choices = [
        [(c, dearer) for c in range(cents + 1) for dearer in range(ratio if split and c < cents else 1)]
        for ratio, _, cents in rooms
    ]
    found = set()
    for chosen in product(*choices):
        legs = list(zip(chosen, rooms, strict=True))
        lifted = any(c > 0 for c, _ in chosen)
        lowered = any(c + bool(dearer) < room.cents for (c, dearer), room in legs)
        if sum(dearer > 0 for _, dearer in chosen) <= 1 and lifted >= lift and lowered >= lower:
            found.add(sum((c * room.ratio + dearer) * room.multiplier for (c, dearer), room in legs))
    return found


def some_rooms(dice):
    return tuple(
        Room(dice.choice((1, 2, 3, 5)), dice.choice((100, 100, 10)), dice.choice((-1, 0, 0, 1, 1, 1, 2, 3)))
        for _ in range(dice.randint(1, 3))
    )


@pytest.mark.parametrize(("lift", "lower", "split"), list(product((False, True), repeat=3)))
def test_every_sum_is_listed_and_no_other(lift, lower, split):
    dice = Random(1)
    for rooms in [some_rooms(dice) for _ in range(100)]:
        bits, unit = sums(rooms, lift, lower, split)
        assert {n * unit for n in range(bits.bit_length()) if bits >> n & 1} == by_trial(rooms, lift, lower, split)


def test_the_first_sum_among_steps_is_found():
    dice = Random(3)
    for rooms in [some_rooms(dice) for _ in range(300)]:
        amount, step = 10 * dice.randint(-60, 60), dice.choice((100, 500))
        among = [each for each in by_trial(rooms, False, False, True) if each >= amount and (each - amount) % step == 0]
        assert sums(rooms, False, False, True).first_of(amount, step) == min(among, default=float("inf"))


def test_the_least_residual_is_found():
    dice = Random(2)
    for rooms in [some_rooms(dice) for _ in range(300)]:
        shares, cheapest = dice.choice((10, 47, 100, 199)), dice.choice((5000, -5000))
        stock, amount = (
            range(cheapest, cheapest + dice.randint(1, 60)),
            shares * cheapest // 100 + dice.randint(-9, 600),
        )
        parts = by_trial(rooms, False, False, False)
        least = min((abs(100 * (amount - part) - shares * s) for part in parts for s in stock), default=float("inf"))
        assert least_residual(sums(rooms, False, False, False), amount, shares, stock[0], stock[-1]) == least
