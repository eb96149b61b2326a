"""A scorecard, or a comparison of two, in the terminal."""

from collections.abc import Iterable, Sequence
from typing import Final

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from exchange.model.prices import DOLLAR
from gateway.harness.trials.comparison import Change, Comparison
from gateway.harness.trials.report import words
from gateway.harness.trials.results import DayResult, Figures
from gateway.harness.trials.scorecard import MONEY, Scorecard, figure

_WIDTH: Final = 110
_OPTIONAL: Final = ("fees", "price_improvement", "shares")
_KEY: Final = (
    "Edge is what the fills were worth as they happened. A markout is what they were worth that much later.\n"
    "Delta is the risk held, in shares. An informed customer knows the next move."
)
_VERDICTS: Final = {"noise": "within the noise", "unknown": "too few days to say", "same": "the same"}


def console(stderr: bool = False) -> Console:
    """Nothing that it is given is taken for markup."""
    found = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not found.is_terminal:
        found.width = _WIDTH
    return found


def day_line(day: DayResult, party: str) -> str:
    if failure := day.failure:
        output = "".join(f"\n    | {line}" for line in failure.output.splitlines())
        return words.printable(f"day {day.number} (seed {day.seed}) failed: {failure.reason}{output}")
    profit = words.money(day.parties[party].pnl)
    return f"day {day.number} (seed {day.seed}): profit {profit}, digest {day.digest[:12]}"


def print_scorecard(card: Scorecard, out: Console) -> None:
    out.print(Text.assemble("\n", (f"Trial of {card.party}", "bold"), f"  {words.printable(words.setting(card))}"))
    if card.finished:
        _print_figures(card, out)
        _print_detail(card.totals[card.party], out)
        out.print(_KEY, style="dim", soft_wrap=True)
    for note in card.notes:
        out.print(words.printable(note), style="yellow", soft_wrap=True)
    if failed := [str(day.number) for day in card.days if day.failure]:
        out.print(
            f"Left out of the totals: day{'s' * (len(failed) > 1)} {', '.join(failed)}, which failed.", style="red"
        )
    out.print(words.CAUTION, style="dim", soft_wrap=True)


def print_comparison(found: Comparison, names: Sequence[str], out: Console) -> None:
    first, second = found.counts
    if found.is_paired:
        out.print(f"{words.plural(first, 'day')} that both trials met, compared day by day.")
    else:
        out.print(f"{first} and {second} days. The trials met different days, so only a large difference can show.")
    if found.left_out:
        out.print(f"Left out: {words.plural(found.left_out, 'day')} that failed, or that the other trial lacks.")
    changes = [each for each in found.changes if each.before or each.after or each.name == "pnl"]
    headings = ("A day's mean", *map(words.printable, names), "Difference, 95% interval", "Verdict")
    out.print(_table(headings, map(_change_cells, changes)))
    out.print(_conclusion(found.changes[0]), style="bold", soft_wrap=True)


def _print_figures(card: Scorecard, out: Console) -> None:
    parties = [name for name, each in card.totals.items() if each.role in ("program", "rival")]
    has_intervals = len(card.finished) > 1
    rows = [
        [label, words.shown(card.totals[card.party], name)]
        + [words.interval(card, card.party, name)] * has_intervals
        + [words.shown(card.totals[party], name) for party in parties[1:]]
        for name, label in words.LABELS.items()
        if name not in _OPTIONAL or any(figure(card.totals[party], name) for party in parties)
    ]
    out.print(_table(["", card.party, *["a day, 95% interval"] * has_intervals, *parties[1:]], rows))


def _print_detail(figures: Figures, out: Console) -> None:
    if figures.by_kind:
        table = _table(["Auctions", *words.SLICE_COLUMNS], [])
        for slices in (figures.by_kind, figures.by_strategy, figures.by_customer):
            for name, each in words.by_use(slices):
                table.add_row(name, *map(_cell, words.slice_cells(each)))
            table.add_section()
        out.print(table)
    if any(figures.lost_by) or figures.lost_untraded:
        bands = [f"{label}: {count:,}" for label, count in zip(words.LOST_BY_LABELS, figures.lost_by, strict=True)]
        out.print(f"Lost by  {'  '.join(bands)}  nobody traded: {figures.lost_untraded:,}")
    for title, trades in (("Best ", figures.best), ("Worst", figures.worst)):
        for trade in trades[:1]:
            out.print(f"{title}    {words.money(trade.markout, signed=True)}  {trade.title} ({words.when(trade)})")
    for reason, count in list(figures.reject_reasons.items())[:3]:
        out.print(f"Rejected {count:,} x {words.printable(reason)}", soft_wrap=True)


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for place, heading in enumerate(headings):
        table.add_column(Text(heading), justify="right" if place else "left", overflow="fold")
    for row in rows:
        table.add_row(*map(_cell, row))
    return table


def _cell(text: str) -> Text:
    return Text(text, style="red" if text.startswith("-$") or text == "worse" else "green" if text == "better" else "")


def _change_cells(change: Change) -> list[str]:
    means = [_amount(change, value) for value in (change.before, change.after)]
    return [words.LABELS[change.name], *means, _difference(change), _VERDICTS.get(change.verdict, change.verdict)]


def _amount(change: Change, value: float, signed: bool = False) -> str:
    return words.amount(change.name, value * (DOLLAR if change.name in MONEY else 1), signed)


def _difference(change: Change) -> str:
    mean, margin = change.difference
    return _amount(change, mean, signed=True) + ("" if margin is None else f" ± {_amount(change, margin)}")


def _conclusion(profit: Change) -> str:
    if profit.verdict == "same":
        return "The profit is the same: no difference, and so none beyond noise."
    if profit.verdict == "unknown":
        return "One day cannot tell a difference from noise. Run each trial with --days 5 or more."
    if profit.verdict == "noise":
        return f"The difference in profit, {_difference(profit)} a day, is within the noise. More days would narrow it."
    return f"The second is {profit.verdict}: the difference in profit, {_difference(profit)} a day, is more than noise."
