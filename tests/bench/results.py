"""What a benchmark is given, and what it hands back."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil
from statistics import median
from typing import NamedTuple


@dataclass(frozen=True)
class Plan:
    runs: int
    scale: float  # of the full size
    seed: int
    dialect: str = "spreadpit"
    is_compiled: bool = False

    def count(self, full_size: int) -> int:
        return round(full_size * self.scale)

    def bar(self, as_installed: float, compiled: float) -> float:
        return compiled if self.is_compiled else as_installed


class Rate(NamedTuple):
    """Messages a second, and the share of that time which the venue and the load client each spent on a processor."""

    per_second: float
    venue_busy: float
    client_busy: float

    def __str__(self) -> str:
        cost_us = 1e6 * self.venue_busy / self.per_second
        return f"{self.per_second:,.0f}/s ({cost_us:.0f} µs of CPU each, {self.venue_busy:.0%} busy)"


def median_rate(rates: Sequence[Rate]) -> Rate:
    return Rate(*map(median, zip(*rates, strict=True)))


@dataclass(frozen=True)
class Row:
    """One line of the table. `value` is held against whichever bound is given."""

    measure: str
    measured: str
    value: float
    unit: str = "x"
    at_least: float | None = None
    at_most: float | None = None

    @property
    def bar(self) -> str:
        return f"≥ {self.at_least:g} {self.unit}" if self.at_most is None else f"≤ {self.at_most:g} {self.unit}"

    @property
    def met(self) -> bool:
        return self.value >= self.at_least if self.at_most is None else self.value <= self.at_most


def table(rows: Sequence[Row]) -> str:
    """In Markdown, ready for the docs."""
    lines = [("Measure", "Measured", "Result", "Bar", "Met"), ("---",) * 5]
    lines += [
        (row.measure, row.measured, f"{row.value:.2f} {row.unit}", row.bar, "yes" if row.met else "NO") for row in rows
    ]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def percentile(samples: Sequence[float], percent: int) -> float:
    return sorted(samples)[ceil(len(samples) * percent / 100) - 1]
