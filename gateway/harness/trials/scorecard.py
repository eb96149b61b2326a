"""The days of a trial added up, and written as JSON. The same days give the same bytes, wherever they ran."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any, Final

from msgspec.structs import astuple

from exchange.model.prices import MILLISECOND, MINUTE, dollars
from gateway.harness.trials.plan import DayPlan
from gateway.harness.trials.results import HORIZONS, LOST_BY_CENTS, NOTABLE, DayResult, Figures, Slice
from gateway.harness.trials.statistics import Estimate, estimate

COUNTS: Final = (
    "auctions_seen",
    "auctions_answered",
    "responses",
    "auctions_won",
    "late_responses",
    "rejects",
    "contracts",
    "shares",
)
MONEY: Final = ("edge", *(f"markouts.{name}" for name in HORIZONS), "pnl", "fees", "price_improvement")
FIGURES: Final = (*COUNTS, *MONEY, "max_abs_delta")
"""As `--require` and `--compare` name them."""
LOST_BY: Final = ("0", "0.01", "0.02", "0.03-0.05", "0.06-0.10", "0.11-0.25", "over 0.25")
assert len(LOST_BY) == len(LOST_BY_CENTS) + 1

_BREAKDOWNS: Final = ("by_kind", "by_strategy", "by_customer")
_ROLES: Final = ("program", "rival", "customer", "other")


@dataclass(frozen=True)
class Scorecard:
    plan: DayPlan
    planned_days: int
    days: list[DayResult]
    """In order, with those that failed."""

    @property
    def party(self) -> str:
        return self.plan.entrants[0].party

    @cached_property
    def finished(self) -> list[DayResult]:
        return [day for day in self.days if day.failure is None]

    @cached_property
    def totals(self) -> dict[str, Figures]:
        """Over the finished days. The programs come first."""
        roles = {name: each.role for day in self.finished for name, each in day.parties.items()}
        entered = [each.party for each in self.plan.entrants]
        others = sorted(roles.keys() - set(entered), key=lambda name: (_ROLES.index(roles[name]), name))
        return {name: _added(Figures(roles.get(name, "program")), self.daily(name)) for name in (*entered, *others)}

    @cached_property
    def notes(self) -> list[str]:
        found: dict[str, list[int]] = {}
        for day in self.days:
            for note in day.notes:
                found.setdefault(note, []).append(day.number)
        return [
            note if len(days) == len(self.days) else f"Day{'s' * (len(days) > 1)} {', '.join(map(str, days))}: {note}"
            for note, days in found.items()
        ]

    def daily(self, party: str) -> list[Figures]:
        return [day.parties.get(party) or Figures("other") for day in self.finished]

    def estimate(self, party: str, name: str) -> Estimate:
        """Of a day, in the figure's own unit. Some day must have finished."""
        return estimate([figure(each, name) for each in self.daily(party)])

    def as_json(self) -> dict[str, Any]:
        plan = self.plan
        parties = {name: _party_json(each) for name, each in self.totals.items()}
        for name in parties if len(self.finished) > 1 else ():
            parties[name]["intervals"] = {each: _interval_json(self.estimate(name, each)) for each in MONEY}
        return {
            "seed": plan.seed,
            "party": self.party,
            "minutes": plan.length_ns / MINUTE if plan.length_ns % MINUTE else plan.length_ns // MINUTE,
            "latency_ms": plan.latency_ns / MILLISECOND,
            "days_planned": self.planned_days,
            "days_finished": len(self.finished),
            "days": [_day_json(day) for day in self.days],
            "parties": parties,
            "notes": self.notes,
        }


def figure(figures: Figures, name: str) -> int:
    key, _, horizon = name.partition(".")
    found: int = figures.markouts[horizon] if horizon else getattr(figures, key)
    return found


def figure_in(party: dict[str, Any], name: str) -> Decimal:
    """The same from the JSON, where money is in dollars."""
    key, _, horizon = name.partition(".")
    return Decimal(party[key][horizon] if horizon else party[key])


def _added(total: Figures, days: Iterable[Figures]) -> Figures:
    for day in days:
        for name in (*COUNTS, "edge", "pnl", "fees", "price_improvement", "lost_untraded"):
            setattr(total, name, getattr(total, name) + getattr(day, name))
        total.markouts = {name: total.markouts[name] + day.markouts[name] for name in HORIZONS}
        total.max_abs_delta = max(total.max_abs_delta, day.max_abs_delta)
        total.lost_by = [a + b for a, b in zip(total.lost_by, day.lost_by, strict=True)]
        total.reject_reasons = dict((Counter(total.reject_reasons) + Counter(day.reject_reasons)).most_common())
        for breakdown in _BREAKDOWNS:
            slices = getattr(total, breakdown)
            for key, more in getattr(day, breakdown).items():
                slices[key] = Slice(*map(sum, zip(astuple(slices.get(key, Slice())), astuple(more), strict=True)))
        total.best = sorted(total.best + day.best, key=lambda trade: -trade.markout)[:NOTABLE]
        total.worst = sorted(total.worst + day.worst, key=lambda trade: trade.markout)[:NOTABLE]
    return total


def _day_json(day: DayResult) -> dict[str, Any]:
    found: dict[str, Any] = {"seed": day.seed, "digest": day.digest, "flow_digest": day.flow_digest}
    if day.failure:
        found |= {"error": day.failure.reason, "output": day.failure.output}
    parties = {name: _party_json(each) for name, each in sorted(day.parties.items())}
    for name, each in day.parties.items():
        if each.role == "program":
            parties[name]["positions"] = each.positions
    return found | {"parties": parties}


def _party_json(figures: Figures) -> dict[str, Any]:
    found: dict[str, Any] = {name: getattr(figures, name) for name in COUNTS}
    found |= {"edge": dollars(figures.edge), "markouts": {at: dollars(each) for at, each in figures.markouts.items()}}
    found |= {name: dollars(getattr(figures, name)) for name in ("pnl", "fees", "price_improvement")}
    found["max_abs_delta"] = figures.max_abs_delta
    if figures.role == "program":
        for breakdown in _BREAKDOWNS:
            found[breakdown] = {key: _slice_json(each) for key, each in sorted(getattr(figures, breakdown).items())}
        found["lost_by"] = dict(zip(LOST_BY, figures.lost_by, strict=True)) | {"untraded": figures.lost_untraded}
        found["reject_reasons"] = figures.reject_reasons
    return found


def _slice_json(each: Slice) -> dict[str, Any]:
    counts = {name: getattr(each, name) for name in ("seen", "answered", "won", "contracts")}
    return counts | {"edge": dollars(each.edge), "markout": dollars(each.markout)}


def _interval_json(found: Estimate) -> dict[str, str]:
    mean, margin = found.mean, found.margin or 0
    return {
        name: dollars(int(round(at, -2)))
        for name, at in {"mean": mean, "low": mean - margin, "high": mean + margin}.items()
    }
