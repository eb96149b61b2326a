"""A whole trial at the command line: its days with their progress, and the files that it leaves."""

import json
import signal
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from time import monotonic
from typing import Final

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

from gateway.errors import UserError
from gateway.harness.trials.days import run_days
from gateway.harness.trials.plan import DayPlan
from gateway.harness.trials.pools import Pool
from gateway.harness.trials.report import terminal
from gateway.harness.trials.report.page import page
from gateway.harness.trials.results import DayResult
from gateway.harness.trials.scorecard import Scorecard

_LINE_EVERY_S: Final = 15
"""Where there is no terminal for a bar."""


def prepare_folder(folder: Path) -> None:
    """So that a long run does not end with nowhere to write."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise UserError(f"--out: cannot write in {folder}: {error.strerror}") from error


def run_trial(pool: Pool, plan: DayPlan, count: int, folder: Path, log: Console) -> Scorecard:
    """Ctrl-C or SIGTERM ends it with the days that have finished. So does a `UserError`, which is then raised."""
    days: list[DayResult] = []
    with _catching_stops() as stops:
        try:
            with closing(pool), _progress(pool, count, log) as show:
                for day in run_days(pool, plan, count, lambda: show() and not stops):
                    pool.progress[day.number] = 1
                    _write_outputs(day, folder)
                    days.append(day)
                    line = terminal.day_line(day, plan.entrants[0].party)
                    log.print(line, style="red" if day.failure else "", soft_wrap=True)
        finally:
            card = Scorecard(plan, count, sorted(days, key=lambda day: day.number))
            if days or (stops and not (folder / "scorecard.json").exists()):  # An empty one replaces no earlier one.
                _write(folder / "scorecard.json", json.dumps(card.as_json(), indent=2) + "\n")
                _write(folder / "report.html", page(card))
    return card


@contextmanager
def _catching_stops() -> Iterator[list[int]]:
    stops: list[int] = []
    numbers = (signal.SIGINT, signal.SIGTERM)
    before = [signal.signal(each, lambda number, _: stops.append(number)) for each in numbers]
    try:
        yield stops
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, handler)


@contextmanager
def _progress(pool: Pool, count: int, log: Console) -> Iterator[Callable[[], bool]]:
    columns = TextColumn("{task.description}"), BarColumn(), TaskProgressColumn(), TimeRemainingColumn()
    bar, line_s = Progress(*columns, console=log, transient=True), monotonic() + _LINE_EVERY_S / 3
    task = bar.add_task("Trading", total=count)

    def show() -> bool:
        nonlocal line_s
        done = sum(pool.progress.copy().values())
        bar.update(task, completed=done)
        if not log.is_terminal and monotonic() > line_s:
            log.print(f"{done / count:.0%} done")
            line_s += _LINE_EVERY_S
        return True

    if log.is_terminal:
        bar.start()
    try:
        yield show
    finally:
        if log.is_terminal:
            bar.stop()


def _write_outputs(day: DayResult, folder: Path) -> None:
    for party, output in day.outputs.items():
        path = folder / "output" / f"day-{day.number}-{party}.log"
        if output:
            path.parent.mkdir(exist_ok=True)
            _write(path, output)
        else:
            path.unlink(missing_ok=True)
    day.outputs.clear()


def _write(path: Path, text: str) -> None:
    draft = path.with_name(f".{path.name}.draft")
    draft.write_text(text, encoding="utf-8", errors="replace")
    draft.replace(path)
