"""The scorecard as one page, which has no script and loads nothing."""

from collections.abc import Iterator
from pathlib import Path
from typing import Final

from exchange.model.prices import DOLLAR
from gateway.harness.trials.report import charts, words
from gateway.harness.trials.report.charts import Bar
from gateway.harness.trials.report.markup import Content, Markup, tag
from gateway.harness.trials.report.panels import explanations, panel, program_panels, table
from gateway.harness.trials.scorecard import Scorecard

_HEAD: Final = Markup(
    '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">"
)
_COLUMNS: Final = ("pnl", "edge", "markouts.60s", "auctions_won", "contracts", "max_abs_delta")


def page(card: Scorecard) -> str:
    style = Markup((Path(__file__).parent / "static" / "report.css").read_text(encoding="utf-8"))
    head = tag("head", _HEAD, tag("title", f"Trial of {card.party} · Spreadpit"), tag("style", style))
    title = tag("h1", tag("span", "Spreadpit"), f"Trial of {card.party}", tag("code", card.plan.entrants[0].command))
    header = tag("header", title, tag("p", words.setting(card)))
    body = tag("body", header, tag("main", _sections(card)), tag("footer", words.CAUTION))
    return f"<!doctype html>\n{tag('html', head, body, lang='en')}\n"


def _sections(card: Scorecard) -> Iterator[Content]:
    for day in card.days:
        if failure := day.failure:
            heading = tag("b", f"Day {day.number} (seed {day.seed}) failed, and is left out: ")
            output = tag("pre", words.printable(failure.output)) if failure.output else None
            yield tag("div.notice.failed", heading, words.printable(failure.reason), output)
    if len(card.days) < card.planned_days:
        yield tag("div.notice", f"It was stopped after {len(card.days)} of its {card.planned_days} days.")
    yield [tag("div.notice", note) for note in card.notes]
    if not card.finished:
        return
    commands = {each.party: each.command for each in card.plan.entrants}
    programs = [name for name, each in card.totals.items() if each.role == "program"]
    for party in programs:
        if party != card.party:
            yield tag("h2", party, tag("code", commands[party]) if party in commands else None)
        yield program_panels(card, party)
    yield tag("h2", "The whole market")
    yield _parties(card)
    yield _days(card)
    if stories := [story for party in programs for story in explanations(card, party)]:
        yield tag("h2", "Explanations")
        yield stories


def _parties(card: Scorecard) -> Markup:
    rows = [[name, *(words.shown(each, column) for column in _COLUMNS)] for name, each in card.totals.items()]
    total = sum(each.pnl + each.fees for each in card.totals.values())
    about = f"Before fees, their profits add up to {words.money(total)}."
    return panel("Every party", about, table(["", *(words.LABELS[name] for name in _COLUMNS)], rows), span=6)


def _days(card: Scorecard) -> list[Markup]:
    party, columns = card.party, _COLUMNS[:4]
    days = [(day, day.parties[party]) for day in card.finished]
    rows: list[list[Content]] = [
        [
            f"Day {day.number}",
            str(day.seed),
            *(words.shown(own, name) for name in columns),
            tag("code", day.digest[:12]),
        ]
        for day, own in days
    ]
    headings = ["", "Seed", *(words.LABELS[name] for name in columns), "Digest"]
    if len(days) == 1:
        return [panel(f"{party}'s day", "", table(headings, rows), span=6)]
    rows.append([tag("b", "A day"), "", *(words.interval(card, party, name) for name in columns), ""])
    drawn = [
        Bar(str(day.number), own.pnl / DOLLAR, "loss" if own.pnl < 0 else "gain", words.money(own.pnl))
        for day, own in days
    ]
    chart = charts.bars("Profit by day", drawn, charts.short_dollars, (360, 220))
    about = "The last row is the mean, with its 95% confidence interval."
    return [panel(f"{party}'s days", about, table(headings, rows), span=4), panel("Profit by day", "", chart)]
