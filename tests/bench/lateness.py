"""From an auction's deadline to the moment that a client reads its end, under the mixed flow at a steady pace."""

import tempfile
import time
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from exchange.model.events import AuctionStarted
from gateway.sequencer.journal import read_entries
from tests.bench import venues
from tests.bench.mixed import Market, peak
from tests.bench.mixed_flow import AUCTION_SHARE, ChainFlow
from tests.bench.results import Plan, Rate, Row, median_rate, percentile
from tests.bench.venues import Stopwatch

PACED_S = 5
RUNNING_AUCTIONS = 200
# At the usual 100 ms it takes 2,000 auctions a second to keep 200 running, which is more than half of the peak load.
# At 500 ms, the longest that a COA may last, it takes a fifth of that.
USUAL_MS, LONGEST_MS = 100, 500

_PACE_S = 0.001
_CONFIG = 'extends = "default"\n[classes.SPX]\ncoa.period_ms = {0}\ncaim.period_ms = {0}\n'


@dataclass(frozen=True)
class _Run:
    lateness_ms: list[float]
    running: float
    rate: Rate


def _paced(plan: Plan, rate: float, period_ms: int, auction_rate: float) -> _Run:
    """Send at `rate`, responses included, or as much faster as so many auctions a second need."""
    own_rate = max(rate - auction_rate, 1.25 * auction_rate)  # some other flow, however low the rate
    per_tick, ticks = own_rate * _PACE_S, round(max(PACED_S * plan.scale, 3 * period_ms / 1000) / _PACE_S)
    sizes = [int((tick + 1) * per_tick) - int(tick * per_tick) for tick in range(ticks)]
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as stack:
        folder, config = Path(scratch), stack.enter_context(venues.config_file(_CONFIG.format(period_ms)))
        venue = stack.enter_context(venues.moving_chain(folder, *config))
        offset_ns = venue.clock_offset_ns()
        market = Market(stack, venue, ChainFlow(venue, plan.seed, auction_rate / own_rate))
        slices = [[(link, link.encode(each)) for link, each in market.next_slice(size).items()] for size in sizes]
        stopwatch, started = Stopwatch(venue), time.perf_counter()
        for tick, parts in enumerate(slices):
            while (early_s := started + tick * _PACE_S - time.perf_counter()) > 0:
                market.pump(early_s)
            for link, data in parts:
                link.send(data)
        stopwatch.stop()
        sent = stopwatch.rate(sum(sizes) + market.auctions)
        market.drain()
        market.finish()
        return _Run(*_under_load(folder, market.ends_ns, offset_ns), sent)


def _under_load(folder: Path, read_ns: dict[int, int], offset_ns: int) -> tuple[list[float], float]:
    """The lateness of the auctions that ended before the last began, and how many were typically running then.

    The journal has each deadline to the nanosecond. A notice has it only to the millisecond.
    """
    auctions = [event for entry in read_entries(folder) for event in entry.events if isinstance(event, AuctionStarted)]
    starts_ns = [each.time_ns for each in auctions]
    loaded = [each for each in auctions if each.ends_ns <= starts_ns[-1]]
    running = median(bisect_right(starts_ns, each.ends_ns) - index for index, each in enumerate(loaded))
    return [(read_ns[each.auction_id] + offset_ns - each.ends_ns) / 1e6 for each in loaded], running


def lateness(plan: Plan) -> Iterator[Row]:
    most = median(peak(plan)[0].per_second for _ in range(plan.runs))
    every_ms: list[float] = []
    for name, period_ms, least in [
        ("the mixed flow at half of its peak", USUAL_MS, 0),
        (f"{RUNNING_AUCTIONS} auctions of {LONGEST_MS} ms", LONGEST_MS, RUNNING_AUCTIONS),
        (f"{RUNNING_AUCTIONS} auctions of {USUAL_MS} ms", USUAL_MS, RUNNING_AUCTIONS),
    ]:
        # To keep so many running takes a margin, since their number is drawn at random.
        auction_rate = 1.1 * least * 1000 / period_ms or most / 2 * AUCTION_SHARE / (1 + AUCTION_SHARE)
        runs = [_paced(plan, most / 2, period_ms, auction_rate) for _ in range(plan.runs)]
        median_ms, p99_ms = (median(percentile(run.lateness_ms, percent) for run in runs) for percent in (50, 99))
        measured = f"median {median_ms:.2f} ms; {median_rate([run.rate for run in runs])}, of a peak of {most:,.0f}/s"
        yield Row(f"Lateness, p99, {name}", measured, p99_ms, "ms", at_most=5)
        if least:
            yield Row("Those running", "their median", median(run.running for run in runs), "at once", at_least=least)
        every_ms += [each for run in runs for each in run.lateness_ms]
    yield Row("Auction lateness, least", f"of {len(every_ms):,} auctions", min(every_ms), "ms", at_least=0)
