"""Random numbers that are the same on every machine and in every release of Python."""

from collections.abc import Mapping, Sequence
from random import Random
from typing import TypeVar

from gateway.market.maths import log

T = TypeVar("T")


class Draws:
    """Each seed and purpose has a stream of its own. Python promises only `random` to stay as it is."""

    def __init__(self, seed: int, purpose: str) -> None:
        self._random = Random(f"{seed}/{purpose}").random

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * self._random()

    def chance(self, percent: int) -> bool:
        return 100 * self._random() < percent

    def pick(self, choices: Sequence[T]) -> T:
        return choices[int(len(choices) * self._random())]

    def weighted(self, weights: Mapping[T, int]) -> T:
        left = int(sum(weights.values()) * self._random())
        for choice, weight in weights.items():
            if (left := left - weight) < 0:
                return choice
        raise ValueError("every weight is 0")

    def wait(self, mean: int) -> int:
        """Until the next of some events that come independently. At least 1."""
        return max(round(-mean * log(1 - self._random())), 1)
