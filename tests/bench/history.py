"""A restart and `explain` with ten times the history, and the same live state."""

import signal
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from statistics import median

from tests.bench import venues
from tests.bench.load import ACK, Link
from tests.bench.results import Plan, Row
from tests.bench.venues import BenchError, Venue
from tests.support.orders import BUY, cancel, simple

HISTORY, LIVE = 40_000, 10_000

_OPTIONS = ("--clock", "manual", "--start-time", "2027-01-04T10:00")
_AT_ONCE = 10_000
_ASKINGS = 21


def _fill(folder: Path, past: int, live: int) -> None:
    """Orders that are entered and cancelled, then those that stay."""
    with venues.product(folder, *_OPTIONS) as venue:
        with Link(venue) as link:
            for first in range(0, past, _AT_ONCE):
                names = [f"h{number}" for number in range(first, min(first + _AT_ONCE, past))]
                link.pipeline(
                    each for name in names for each in (f"D|{simple(name, BUY, 1, '0.05')}|", f"F|{cancel(name)}|")
                )
                link.expect({ACK: len(names)})
            link.pipeline(f"D|{simple(f'l{number}', BUY, 1, '0.05')}|" for number in range(live))
            link.expect({ACK: live})
        venue.process.send_signal(signal.SIGTERM)
        if venue.process.wait():
            raise BenchError("the stop was not clean")


def _await_indexes(venue: Venue) -> None:
    """A copy of the server makes those that the last one left undone."""
    pid, idle = venue.process.pid, 0
    while idle < 10:
        time.sleep(0.1)
        idle = 0 if Path(f"/proc/{pid}/task/{pid}/children").read_text() else idle + 1


def _seconds(venue: Venue, path: str) -> float:
    began_s = time.perf_counter()
    venue.request(path)
    return time.perf_counter() - began_s


def history(plan: Plan) -> Iterator[Row]:
    pasts, live = [plan.count(HISTORY), 10 * plan.count(HISTORY)], plan.count(LIVE)
    with ExitStack() as stack:
        folders = [Path(stack.enter_context(tempfile.TemporaryDirectory())) for _ in pasts]
        for folder, past in zip(folders, pasts, strict=True):
            _fill(folder, past, live)

        def start_s(folder: Path) -> float:
            with venues.product(folder, *_OPTIONS) as venue:
                return venue.ready_s

        times = {"A restart": [[start_s(folder) for folder in folders] for _ in range(plan.runs)]}
        running = [stack.enter_context(venues.product(folder, *_OPTIONS)) for folder in folders]
        for venue in running:
            _await_indexes(venue)
        paths = {
            "by OrderID, oldest": ["/api/orders/1/explain"] * 2,
            "by OrderID, newest": [f"/api/orders/{past + live}/explain" for past in pasts],
            "by ClOrdID, oldest": ["/api/explain?client_id=h0"] * 2,
            "by ClOrdID, newest": [f"/api/explain?client_id=l{live - 1}"] * 2,
        }
        for name, both in paths.items():
            times[f"`explain` {name}"] = [list(map(_seconds, running, both)) for _ in range(_ASKINGS)]
    for name, pairs in times.items():
        short, long = map(median, zip(*pairs, strict=True))
        measured = f"{1000 * short:,.1f} ms after {pasts[0]:,} orders; {1000 * long:,.1f} ms after {pasts[1]:,}"
        yield Row(f"{name}, with ten times the history", measured, long / short, at_most=1.5)
