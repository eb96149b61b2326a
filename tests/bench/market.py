"""A chain of 20,000 series: its start, its motion, and a subscription to all of it."""

import re
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from random import Random
from statistics import median
from typing import NamedTuple

from exchange.model.events import AuctionStarted
from gateway.sequencer.journal import read_entries
from tests.bench import venues
from tests.bench.load import ACK, Link, occurrences, wait
from tests.bench.results import Plan, Row, percentile
from tests.bench.venues import BenchError, Stopwatch, Venue
from tests.support.orders import BUY, caim, legs, simple

SERIES = 20_000
IN_USE = 200
MOVING_S = 20
AUCTIONS_PER_S = 40

_AUCTION_END = re.compile(rb"\x0135=UAE\x01.*?\x019370=(\d+)\x01", re.DOTALL)
_MEGABYTE = 1e6


class _Motion(NamedTuple):
    busy: float
    megabytes_a_minute: float
    lateness_ms: list[float]


@contextmanager
def _serving(series: int, motion: str) -> Iterator[tuple[Venue, Path]]:
    with (
        tempfile.TemporaryDirectory() as folder,
        venues.moving_chain(Path(folder), series=series, motion=motion) as venue,
    ):
        yield venue, Path(folder)


def _peak_megabytes(venue: Venue) -> float:
    status = Path(f"/proc/{venue.process.pid}/status").read_text()
    return 1024 * int(re.search(r"VmHWM:\s*(\d+)", status)[1]) / _MEGABYTE


def _journal_bytes(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.iterdir() if re.fullmatch(r"journal(\.\d+)?", path.name))


def _in_use() -> list[str]:
    """Calls and puts at the 50 strikes nearest the money in two expiries: those whose quotes change most."""
    strikes = range(4750, 4750 + 10 * IN_USE // 4, 10)
    return [
        f"SPXW{day}{right}{strike * 1000:08d}" for day in ("270122", "270129") for strike in strikes for right in "CP"
    ]


def _run(plan: Plan, series: int, motion: str) -> _Motion:
    """First the motion alone, with a low bid resting in each series. Then C-AIMs at random times beside it."""
    seconds, random = max(MOVING_S * plan.scale, 1), Random(plan.seed)
    with _serving(series, motion) as (venue, folder), Link(venue) as firm, Link(venue, "MM1") as listener:
        symbols, offset_ns = _in_use(), venue.clock_offset_ns()
        firm.pipeline(f"D|{simple(f'r{n}', BUY, 1, '0.05', symbol=symbol)}|" for n, symbol in enumerate(symbols))
        firm.expect({ACK: IN_USE})
        before, stopwatch = _journal_bytes(folder), Stopwatch(venue)
        time.sleep(seconds)
        stopwatch.stop()
        growth = (_journal_bytes(folder) - before) / _MEGABYTE * 60 / stopwatch.seconds

        vertical, read_ns = legs(("SPXW270129C05000000", 1), ("SPXW270129C05010000", -1)), {}
        count, due_s = round(seconds * AUCTIONS_PER_S), time.perf_counter()
        for number in range(count + 1):
            due_s += random.expovariate(AUCTIONS_PER_S) if number < count else 0.5
            while (left_s := due_s - time.perf_counter()) > 0:
                for link in wait([listener, firm], left_s):
                    data, now_ns = link.read(), time.time_ns() + offset_ns
                    for found in _AUCTION_END.findall(data):
                        read_ns.setdefault(int(found), now_ns)
            if number < count:
                firm.send(firm.encode([f"As|{caim(f'c{number}', BUY, 50, '5.00', vertical)}|"]))
        firm.take()
        started = [event for entry in read_entries(folder) for event in entry.events if type(event) is AuctionStarted]
        if len(started) != count or len(read_ns) != count:
            raise BenchError(f"of {count} auctions, {len(started)} began and {len(read_ns)} ended")
        lateness_ms = [(read_ns[each.auction_id] - each.ends_ns) / 1e6 for each in started]
        return _Motion(stopwatch.rate(1).venue_busy, growth, lateness_ms)


def _longest_wait_ms(venue: Venue, series: int) -> float:
    """Of one client's round trips, while another subscribes to everything."""
    with Link(venue, "MD1") as subscriber, Link(venue) as other:
        subscriber.send(subscriber.encode(["V|262=all|263=1|264=0|146=1|55=*|"]))
        longest_s, is_whole = 0.0, False
        while not is_whole:
            longest_s = max(longest_s, other.pipeline([]))
            while not is_whole and wait([subscriber], 0):
                is_whole = b"\x01912=Y\x01" in subscriber.read()
        if occurrences(subscriber.take(), "35=W") < series:
            raise BenchError("the subscriber got too few snapshots")
        return longest_s * 1000


def market(plan: Plan) -> Iterator[Row]:
    series = max(plan.count(SERIES), 5000)
    large_s, small_s, megabytes, waits_ms = [], [], [], []
    for _ in range(plan.runs):
        with _serving(series // 10, "random") as (venue, _):
            small_s.append(venue.ready_s)
        with _serving(series, "random") as (venue, _):
            large_s.append(venue.ready_s)
            waits_ms.append(_longest_wait_ms(venue, series))
            megabytes.append(_peak_megabytes(venue))
    yield Row("A chain: ready", f"{series:,} series", median(large_s), "s", at_most=5)
    ratio = median(large_s) / median(small_s)
    yield Row("Ready, with ten times the file", f"{median(small_s):.2f} s for a tenth", ratio, at_most=12)
    yield Row("Its peak memory", "with a subscription to *", median(megabytes), "MB", at_most=400)
    yield Row("Longest round trip beside that subscription", "a TestRequest", median(waits_ms), "ms", at_most=50)

    still, moving = ([_run(plan, series, motion) for _ in range(plan.runs)] for motion in ("still", "random"))
    in_use = f"{IN_USE} series in use, ten steps a second"
    yield Row("Random motion: loop busy", in_use, 100 * median(run.busy for run in moving), "%", at_most=15)
    yield Row("Its journal", in_use, median(run.megabytes_a_minute for run in moving), "MB/min", at_most=3)
    still_ms, moving_ms = (median(percentile(run.lateness_ms, 99) for run in runs) for runs in (still, moving))
    measured = f"{moving_ms:.2f} ms against {still_ms:.2f} ms"
    yield Row("Auction lateness, p99, over a still market's", measured, moving_ms - still_ms, "ms", at_most=2)
