"""The part of the page that is about one program."""

from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean
from typing import Final

from exchange.model.prices import CENT, DOLLAR, MINUTE, SECOND, dollars
from gateway.harness.trials.report import charts, words
from gateway.harness.trials.report.charts import Bar, Line
from gateway.harness.trials.report.markup import Content, Markup, tag
from gateway.harness.trials.results import SAMPLES, Figures, Slice, Trade
from gateway.harness.trials.scorecard import Scorecard
from gateway.times import clock_time

_WIDE, _THIRD = (760, 290), (360, 200)
_TALL_THIRD: Final = (360, 290)
_MOST_DAYS_DRAWN: Final = 20
_TICKS_S: Final = (1, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14_400, 21_600, 86_400)


def panel(title: str, about: str, *content: Content, span: int = 2) -> Markup:
    """`span` is in sixths of the page."""
    return tag(f"section.panel.span{span}", tag("h3", title), tag("p.about", about) if about else None, content)


def table(headings: Sequence[str], rows: Iterable[Iterable[Content]]) -> Markup:
    body = [tag("tr", [tag(f"td.{_tone(cell)}", cell) for cell in row]) for row in rows]
    return tag(
        "div.scroll", tag("table", tag("thead", tag("tr", [tag("th", h) for h in headings])), tag("tbody", body))
    )


def program_panels(card: Scorecard, party: str) -> Iterator[Markup]:
    total = card.totals[party]
    yield tag("div.tiles", _tiles(card, party))
    yield _profit(card, party)
    yield _markouts(total)
    yield _over_time(card, party, "Delta", "In shares.", "delta")
    yield _over_time(card, party, "Position", "Contracts held, long or short.", "contracts")
    yield _prices(card)
    if total.by_kind:
        about = "The win rate is of the auctions that it answered. Informed customers know the next move."
        groups = {"Kind": total.by_kind, "Strategy": total.by_strategy, "Customer": total.by_customer}
        yield panel("Auctions", about, _slices(groups), span=4)
        yield tag("div.stack.span2", _losses(total), _rejects(total))
    elif total.rejects:
        yield tag("div.stack.span6", _rejects(total))
    if total.best or total.worst:
        yield _trades("Best trades", party, total.best)
        yield _trades("Worst trades", party, total.worst)


def explanations(card: Scorecard, party: str) -> Iterator[Markup]:
    total = card.totals[party]
    for trade in (*total.best, *total.worst):
        figures = f"edge {words.money(trade.edge)}, markout {words.money(trade.markout)}"
        heading = tag("summary", tag("b", trade.title), tag("span", f"{party}, {words.when(trade)} · {figures}"))
        yield tag("details.story", heading, tag("pre", trade.explanation, id=_anchor(party, trade)))


def _tone(cell: Content) -> str:
    return "loss" if isinstance(cell, str) and cell.startswith("-$") else ""


def _style(value: float) -> str:
    return "loss" if value < 0 else "gain" if value else ""


def _tiles(card: Scorecard, party: str) -> list[Markup]:
    total = card.totals[party]

    def tile(name: str, detail: str, style: str = "") -> Markup:
        return tag(
            "div.tile", tag("span", words.LABELS[name]), tag(f"b.{style}", words.shown(total, name)), tag("i", detail)
        )

    def each_day(name: str, otherwise: str) -> str:
        return f"{found} a day" if (found := words.interval(card, party, name)) else otherwise

    per_contract = f"{words.money(total.edge / total.contracts)} a contract" if total.contracts else "nothing traded"
    won = f"{words.percent(total.auctions_won, total.auctions_seen)} of {total.auctions_seen:,} seen"
    markout = total.markouts["60s"]
    found = [
        tile("pnl", each_day("pnl", f"after {words.money(total.fees)} of fees"), _style(total.pnl)),
        tile("edge", per_contract, _style(total.edge)),
        tile("markouts.60s", each_day("markouts.60s", "the edge, a minute later"), _style(markout)),
        tile("auctions_won", won if total.auctions_seen else "of its own"),
        tile("max_abs_delta", f"shares, with {total.shares:,} traded"),
        tile("late_responses", f"and {words.plural(total.rejects, 'reject')}", "loss" * bool(total.late_responses)),
    ]
    if total.price_improvement:
        found.insert(3, tile("price_improvement", "on the SBBO at arrival", _style(total.price_improvement)))
    return found


def _times(card: Scorecard, most: int) -> list[tuple[float, str]]:
    start_ns, length_ns = card.finished[0].start_ns, card.plan.length_ns
    step_ns = next((s * SECOND for s in _TICKS_S if s * SECOND * most >= length_ns), length_ns)
    ticks = range(start_ns + -start_ns % step_ns, start_ns + length_ns + 1, step_ns)
    return [((at - start_ns) / length_ns, clock_time(at)[: 8 if step_ns < MINUTE else 5]) for at in ticks]


def _curves(card: Scorecard, party: str, name: str, unit: int = 1) -> list[list[float]]:
    """A session has no samples from before its first order."""
    days = [[getattr(sample, name) / unit for sample in day.samples] for day in card.daily(party)]
    return [[0] * (SAMPLES + 1 - len(day)) + day for day in days]


def _day_lines(card: Scorecard, days: Sequence[Sequence[float]], style: str, first: int = 0) -> list[Line]:
    drawn = zip(days[:_MOST_DAYS_DRAWN], card.finished[first:], strict=False)
    return [Line(values, style, f"Day {day.number}") for values, day in drawn]


def _profit(card: Scorecard, party: str) -> Markup:
    pnl, edge = _curves(card, party, "pnl", DOLLAR), _curves(card, party, "edge", DOLLAR)
    mean_pnl, mean_edge = ([fmean(at) for at in zip(*days, strict=True)] for days in (pnl, edge))
    drawn = _day_lines(card, pnl, "faint") if len(pnl) > 1 else []
    drawn += [Line(mean_edge, "edge", "Edge"), Line(mean_pnl, "main", "Profit")]
    keys = {"main": "profit", "edge": "edge"} | ({"faint": "each day's profit"} if len(pnl) > 1 else {})
    about = "The mean of the days, marked at the model's value." if len(pnl) > 1 else "Marked at the model's value."
    chart = charts.lines("Profit over the day", drawn, _times(card, 8), charts.short_dollars, _WIDE)
    legend = tag("p.legend", [tag(f"span.{style}", name) for style, name in keys.items()])
    return panel("Profit over the day", about, legend, chart, span=4)


def _markouts(total: Figures) -> Markup:
    stages = {"at the fill": total.edge} | {f"{at[:-1]} s": each for at, each in total.markouts.items()}
    drawn = [Bar(label, each / DOLLAR, _style(each), words.money(each)) for label, each in stages.items()]
    chart = charts.bars("Edge and markouts", drawn, charts.short_dollars, _TALL_THIRD)
    return panel("Edge and markouts", "What its fills were worth. A fall is the cost of informed flow.", chart)


def _over_time(card: Scorecard, party: str, title: str, about: str, name: str) -> Markup:
    days = _curves(card, party, name)
    drawn = _day_lines(card, days[1:], "faint", first=1) + _day_lines(card, days[:1], name)
    about += f" Day {card.finished[0].number} is in colour." * (len(days) > 1)
    return panel(title, about, charts.lines(title, drawn, _times(card, 4), charts.short, _THIRD))


def _prices(card: Scorecard) -> Markup:
    symbol = next(iter(card.finished[0].prices))
    days = [[price // CENT for price in day.prices[symbol]] for day in card.finished]
    drawn = _day_lines(card, days[1:], "faint", first=1) + _day_lines(card, days[:1], "price")
    chart = charts.lines(symbol, drawn, _times(card, 4), lambda cents: dollars(int(cents) * CENT), _THIRD)
    return panel(symbol, "The underlying's price.", chart)


def _slices(groups: dict[str, dict[str, Slice]]) -> Markup:
    rows: list[list[Content]] = []
    for group, slices in groups.items():
        for place, (name, each) in enumerate(words.by_use(slices)):
            cells: list[Content] = [*words.slice_cells(each)]
            if each.answered:
                cells[3] = [tag("meter", value=each.won, max=each.answered), tag("span.rate", cells[3])]
            rows.append([[tag("span.group" if not place else "span.same", group * (not place)), name], *cells])
    return table(["", *words.SLICE_COLUMNS], rows)


def _losses(total: Figures) -> Markup:
    drawn = [Bar(label, n, "lost", f"{n:,}") for label, n in zip(words.LOST_BY_LABELS, total.lost_by, strict=True)]
    about = "From its price to the worst that traded. At 0¢ it lost on priority or size."
    untraded = tag("p.about", f"In {total.lost_untraded:,} more, nobody traded.") if total.lost_untraded else None
    chart = charts.bars("Lost by", drawn, charts.short, _THIRD)
    return panel("By how much it lost", about, chart, untraded)


def _rejects(total: Figures) -> Markup:
    rows = [["Too late for the auction", f"{total.late_responses:,}"]] * bool(total.late_responses)
    rows += [[words.printable(reason), f"{count:,}"] for reason, count in list(total.reject_reasons.items())[:6]]
    return panel(
        "Late and rejected",
        "" if rows else "Nothing was late or rejected.",
        table(["Reason", "Times"], rows) if rows else None,
    )


def _trades(title: str, party: str, trades: list[Trade]) -> Markup:
    rows: list[list[Content]] = [
        [
            [tag("a", trade.title, href=f"#{_anchor(party, trade)}"), tag("small", words.when(trade))],
            words.money(trade.edge),
            words.money(trade.markout),
        ]
        for trade in trades
    ]
    about = "Each links to its explanation." if rows else "There were none."
    return panel(title, about, table(["Trade", "Edge", "Markout 60 s"], rows) if rows else None, span=3)


def _anchor(party: str, trade: Trade) -> str:
    return f"trade-{party}-{trade.day}-{trade.number}"
