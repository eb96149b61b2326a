"""`--compare`: whether two trials differ by more than their days differ from each other."""

import json
from pathlib import Path
from statistics import fmean
from typing import Any, Final, Literal, NamedTuple

from gateway.errors import UserError
from gateway.harness.trials.scorecard import figure_in
from gateway.harness.trials.statistics import Estimate, difference, estimate

COMPARED: Final = {
    "pnl": 1,
    "edge": 1,
    "markouts.60s": 1,
    "price_improvement": 1,
    "auctions_won": 0,
    "contracts": 0,
    "max_abs_delta": -1,
    "late_responses": -1,
    "rejects": -1,
}
"""Whether more is better, worse or neither."""

Verdict = Literal["better", "worse", "higher", "lower", "same", "noise", "unknown"]


class Change(NamedTuple):
    """Of a day's mean. Money is in dollars."""

    name: str
    before: float
    after: float
    difference: Estimate

    @property
    def verdict(self) -> Verdict:
        mean, margin = self.difference
        if not mean and not margin:
            return "same"
        if margin is None:
            return "unknown"
        if abs(mean) <= margin:
            return "noise"
        if not COMPARED[self.name]:
            return "higher" if mean > 0 else "lower"
        return "better" if mean * COMPARED[self.name] > 0 else "worse"


class Comparison(NamedTuple):
    changes: list[Change]
    counts: tuple[int, int]
    """Of the days that were compared."""
    is_paired: bool
    left_out: int


class _Day(NamedTuple):
    key: tuple[int, str]
    figures: dict[str, float]


def compare(before: Path, after: Path, party: str = "") -> Comparison:
    """Day by day if the trials met the same days, which cancels what the market did to both."""
    (first, first_failed), (second, second_failed) = _read(before, party), _read(after, party)
    total = len(first) + len(second) + first_failed + second_failed
    shared = {day.key for day in first} & {day.key for day in second}
    if is_paired := len(shared) >= min(2, len(first), len(second)):
        first, second = (sorted((d for d in days if d.key in shared), key=lambda d: d.key) for days in (first, second))
    changes = []
    for name in COMPARED:
        old, new = ([day.figures[name] for day in days] for days in (first, second))
        found = estimate([b - a for a, b in zip(old, new, strict=True)]) if is_paired else difference(old, new)
        changes.append(Change(name, fmean(old), fmean(new), found))
    return Comparison(changes, (len(first), len(second)), is_paired, total - len(first) - len(second))


def _read(place: Path, party: str) -> tuple[list[_Day], int]:
    """The finished days, and how many failed."""
    path = place / "scorecard.json" if not place.is_file() else place
    try:
        card: Any = json.loads(path.read_bytes())
        name = party or card["party"]
        if name not in card["parties"]:
            raise UserError(f"{path}: has no party {name!r}; use one of {', '.join(card['parties'])}")
        days = [_day(each, name) for each in card["days"] if "error" not in each]
    except OSError as error:
        raise UserError(f"{path}: cannot be read: {error.strerror}; name the --out folder of a trial") from error
    except (ValueError, TypeError, LookupError, ArithmeticError, RecursionError) as error:
        raise UserError(f"{path}: is not the scorecard of a trial") from error
    if not days:
        raise UserError(f"{path}: no day of that trial finished")
    return days, len(card["days"]) - len(days)


def _day(day: dict[str, Any], party: str) -> _Day:
    own = day["parties"].get(party)
    figures = {name: float(figure_in(own, name)) if own else 0.0 for name in COMPARED}
    return _Day((int(day["seed"]), str(day["flow_digest"])), figures)
