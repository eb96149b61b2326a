"""A seeded Brownian motion that can be read at any step without passing through those before.

Each point is drawn between the two that enclose it in a binary division of time (Levy's construction), from a hash of
the seed and the step. Its noise is a sum of four uniform numbers, and so bounded. That bounds a whole stretch by
its two ends.
"""

from functools import lru_cache
from hashlib import blake2b
from math import sqrt
from struct import Struct
from typing import Final

STEPS: Final = 2**44

_EIGHT_SHORTS: Final = Struct("<8H").unpack
_MEAN: Final = 2 * 65535
_DEVIATION: Final = 65536 / sqrt(3)
_STRAY: Final = 4.19
"""How far it can leave the line between a stretch's ends, in roots of its length: sqrt(3)(1 + sqrt(2))."""

Point = tuple[float, float]


class Walk:
    """Two independent motions, each with a variance of 1 a step."""

    def __init__(self, seed: int, name: str) -> None:
        self._key = f"{seed}/{name}/".encode()
        self.at = lru_cache(maxsize=1024)(self._draw)

    def _draw(self, step: int) -> Point:
        if step == 0:
            return 0.0, 0.0
        a, b, c, d, e, f, g, h = _EIGHT_SHORTS(blake2b(self._key + b"%d" % step, digest_size=16).digest())
        half = step & -step
        if step == STEPS:
            before = after = (0.0, 0.0)
            scale = sqrt(STEPS) / _DEVIATION
        else:
            before, after = self.at(step - half), self.at(step + half)
            scale = sqrt(half / 2) / _DEVIATION
        return (
            (before[0] + after[0]) / 2 + (a + b + c + d - _MEAN) * scale,
            (before[1] + after[1]) / 2 + (e + f + g + h - _MEAN) * scale,
        )

    def bounds(self, first: int, length: int) -> tuple[Point, Point]:
        """The least and the most of each motion over a stretch. `length` is a power of two that divides `first`."""
        (x, y), (u, v) = self.at(first), self.at(first + length)
        stray = _STRAY * sqrt(length)
        return (min(x, u) - stray, min(y, v) - stray), (max(x, u) + stray, max(y, v) + stray)
