"""The names and numbers that the terminal and the page share."""

from pathlib import Path
from typing import Final

from exchange.model.prices import DOLLAR, MILLISECOND, MINUTE
from gateway import wording
from gateway.harness.trials.results import Figures, Slice, Trade
from gateway.harness.trials.scorecard import MONEY, Scorecard, figure
from gateway.times import clock_time

LABELS: Final = {
    "pnl": "Profit",
    "fees": "Fees paid",
    "edge": "Edge",
    "markouts.1s": "Markout 1 s",
    "markouts.10s": "Markout 10 s",
    "markouts.60s": "Markout 60 s",
    "price_improvement": "Price improvement",
    "auctions_seen": "Auctions seen",
    "responses": "Responses",
    "auctions_won": "Auctions won",
    "late_responses": "Late responses",
    "rejects": "Rejects",
    "contracts": "Contracts",
    "shares": "Shares",
    "max_abs_delta": "Largest delta",
}
LOST_BY_LABELS: Final = ("0¢", "1¢", "2¢", "3-5¢", "6-10¢", "11-25¢", "more")
SLICE_COLUMNS: Final = ("Seen", "Answered", "Won", "Win rate", "Contracts", "Edge", "Markout 60 s")
CAUTION: Final = "The market, its customers and the rivals are a model. These figures are no forecast of real trading."


def money(amount: float, signed: bool = False) -> str:
    """From $0.0001. Cents are shown below $100."""
    size = abs(amount) / DOLLAR
    digits = f"{size:,.2f}" if 0 < size < 100 else f"{size:,.0f}"
    return f"{'-' if amount < 0 else '+' if signed and amount else ''}${digits}"


def amount(name: str, value: float, signed: bool = False) -> str:
    if name in MONEY:
        return money(value, signed)
    return f"{value:{'+' if signed and value else ''},.{0 if value == int(value) or abs(value) >= 100 else 1}f}"


def shown(figures: Figures, name: str) -> str:
    return amount(name, figure(figures, name))


def percent(part: int, whole: int) -> str:
    return f"{min(part / whole, 1):.0%}" if whole else "-"


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def interval(card: Scorecard, party: str, name: str) -> str:
    mean, margin = card.estimate(party, name)
    return "" if margin is None else f"{amount(name, mean)} ± {amount(name, margin)}"


def slice_cells(each: Slice) -> list[str]:
    counts = [f"{count:,}" for count in (each.seen, each.answered, each.won)]
    return [*counts, percent(each.won, each.answered), f"{each.contracts:,}", money(each.edge), money(each.markout)]


def by_use(slices: dict[str, Slice]) -> list[tuple[str, Slice]]:
    return sorted(slices.items(), key=lambda item: (-item[1].seen, item[0]))


def when(trade: Trade) -> str:
    return f"day {trade.day}, {clock_time(trade.time_ns)}"


def setting(card: Scorecard) -> str:
    plan, market = card.plan, card.plan.config.market
    done = len(card.finished)
    days = plural(done, "day") if done == card.planned_days else f"{done} of {plural(card.planned_days, 'day')}"
    source = ", ".join(Path(each.file).name for each in market.chains) or "made-up market"
    parts = [f"{days} of {plan.length_ns / MINUTE:g} min", f"seed {plan.seed}", source, f"{market.motion} motion"]
    return " · ".join([*parts, f"latency {plan.latency_ns / MILLISECOND:g} ms"])


def printable(text: str) -> str:
    """A program's output keeps its lines."""
    return wording.printable(text, kept="\n\t")
