"""The wide flow of simple orders over TCP: throughput, round trip, memory and recovery."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from statistics import median

from tests.bench import venues, wide_flow
from tests.bench.load import ACK, CANCELLED, Link, count_fills
from tests.bench.results import Plan, Rate, Row, median_rate, percentile
from tests.bench.venues import BenchError, Stopwatch, Venue

ORDERS = 60_000
ROUND_TRIPS = 5_000
RESTING_ORDERS = 100_000
CYCLES = 1_000_000
_CHUNK = 10_000  # messages encoded at a time where nothing is timed


@contextmanager
def product(plan: Plan, data_dir: Path | None = None, is_new: bool = True) -> Iterator[Venue]:
    """With the flow's classes listed, and an away market in each series."""
    with venues.config_file(wide_flow.config(plan.dialect)) as config, venues.product(data_dir, *config) as venue:
        if is_new:
            set_up(venue, plan)
        yield venue


def set_up(venue: Venue, plan: Plan) -> None:
    venue.dialect = plan.dialect
    with Link(venue, "FEED1") as feed:
        feed.pipeline(wide_flow.away_quotes())
        feed.take()


def _orders(venue: Venue, plan: Plan, count: int, trading_share: float = 1 / 3) -> Iterator[str]:
    return wide_flow.orders(count, plan.seed, venue.dialect, trading_share)


def pipelined(venue: Venue, plan: Plan) -> tuple[Rate, int]:
    """The rate of orders, and the number of fills."""
    count = plan.count(ORDERS)
    with Link(venue) as link:
        encoded = link.encode_with_marker(_orders(venue, plan, count))
        stopwatch = Stopwatch(venue)
        link.exchange(*encoded)
        stopwatch.stop()
        return stopwatch.rate(count), count_fills(link.expect({ACK: count}))


def throughput(plan: Plan) -> Iterator[Row]:
    count, theirs, ours, ceilings = plan.count(ORDERS), [], [], []
    for _ in range(plan.runs):
        with venues.peer() as venue:
            rate, their_fills = pipelined(venue, plan)
        theirs.append(rate)
        with product(plan) as venue:
            rate, fills = pipelined(venue, plan)
        ours.append(rate)
        if fills != their_fills:
            raise BenchError(f"the peer reported {their_fills} fills and the product {fills}")
        with venues.echo() as venue, Link(venue) as link:
            ceilings.append(count / link.pipeline(_orders(venue, plan, count)))
    rate, peer_rate, ceiling = median_rate(ours), median_rate(theirs), median(ceilings)
    measured = f"{rate}; peer {peer_rate}; {count:,} orders, {fills // 2:,} trades"
    yield Row("Pipelined simple orders", measured, rate.per_second / peer_rate.per_second, at_least=plan.bar(2, 3.5))
    measured = (
        f"{ceiling:,.0f}/s against an echo; {rate.client_busy:.0%} busy, {peer_rate.client_busy:.0%} with the peer"
    )
    headroom = ceiling / max(rate.per_second, peer_rate.per_second)
    yield Row("The load client's headroom, simple orders", measured, headroom, at_least=5)


def _round_trips_us(venue: Venue, plan: Plan, acknowledges: bool) -> list[float]:
    """From writing an order to reading its acknowledgement. The first tenth only warms up."""
    count = plan.count(ROUND_TRIPS)
    with Link(venue) as link:
        encoded = [link.encode([order]) for order in _orders(venue, plan, count, trading_share=0)]
        samples = [1e6 * link.exchange(order, b"\x0111=O%d\x01" % number) for number, order in enumerate(encoded)]
        if acknowledges:
            link.pipeline([])
            link.expect({ACK: count})
    return samples[count // 10 :]


def round_trip(plan: Plan) -> Iterator[Row]:
    samples = {venues.peer: [], partial(product, plan): [], venues.echo: []}
    for _ in range(plan.runs):
        for start, runs in samples.items():
            with start() as venue:
                runs.append(_round_trips_us(venue, plan, acknowledges=start is not venues.echo))
    for name, percent in (("median", 50), ("p99", 99)):
        peer_us, us, echo_us = (median(percentile(run, percent) for run in runs) for runs in samples.values())
        measured = f"{us:.0f} µs; peer {peer_us:.0f} µs; an echo {echo_us:.0f} µs"
        yield Row(f"Order to acknowledgement, {name}", measured, us / peer_us, at_most=plan.bar(1.25, 1.1))


def _send_all(link: Link, messages: Iterator[str], count: int, field: str, reports_each: float = 1) -> None:
    for done in range(0, count, _CHUNK):
        size = min(_CHUNK, count - done)
        link.pipeline(next(messages) for _ in range(size))
        link.expect({field: round(size * reports_each)})


def _cycles(venue: Venue, plan: Plan, count: int) -> Iterator[str]:
    for number, order in enumerate(_orders(venue, plan, count, trading_share=0)):
        yield order
        yield f"F|11=C{number}|41=O{number}|"


def memory(plan: Plan) -> Iterator[Row]:
    """The whole server's resident memory. It hardly varies between runs, so each figure is taken once."""
    count = plan.count(RESTING_ORDERS)
    with product(plan) as venue, Link(venue) as link:
        resting = _orders(venue, plan, 2 * count, trading_share=0)
        _send_all(link, resting, count // 5, ACK)  # lets the buffers reach their working size
        before = venue.memory_bytes()
        _send_all(link, resting, count, ACK)
        each = (venue.memory_bytes() - before) / count
    yield Row("Memory a resting order", f"{each:,.0f} bytes over {count:,} orders", each / 1000, "KB", at_most=1.5)

    count = plan.count(CYCLES)
    with product(plan) as venue, Link(venue) as link:
        cycles = _cycles(venue, plan, count)
        _send_all(link, cycles, 2 * (count // 10), CANCELLED, 0.5)
        early = venue.memory_bytes()
        _send_all(link, cycles, 2 * (count - count // 10), CANCELLED, 0.5)
        late = venue.memory_bytes()
    measured = f"{early / 1e6:.0f} MB at {count // 10:,}; {late / 1e6:.0f} MB at {count:,}"
    yield Row("Memory over enter-and-cancel cycles", measured, late / early, at_most=1.1)


def _some_books(venue: Venue) -> list[object]:
    return [venue.request(f"/api/books/{each.symbol}") for each in wide_flow.SERIES[::100]]


def recovery(plan: Plan) -> Iterator[Row]:
    """The time to get ready after kill -9, less that on an empty folder, against the time that the flow took."""
    starts, start_cpus, flows, replays = [], [], [], []
    for _ in range(plan.runs):
        with tempfile.TemporaryDirectory() as folder:
            with venues.product() as empty:
                start_cpus.append(empty.cpu_s())
            with product(plan, Path(folder)) as venue:
                flows.append(plan.count(ORDERS) / pipelined(venue, plan)[0].per_second)
                books = _some_books(venue)
            with product(plan, Path(folder), is_new=False) as recovered:
                if _some_books(recovered) != books:
                    raise BenchError("a recovered book differs")
        starts.append(empty.ready_s)
        replays.append(recovered.ready_s - empty.ready_s)
    flow_s, replay_s, start_s = median(flows), median(replays), median(starts)
    yield Row("Recovery time", f"{replay_s:.2f} s; the flow took {flow_s:.2f} s", replay_s / flow_s, at_most=1)
    yield Row("Start to ready, empty folder", f"{median(start_cpus):.2f} s of CPU", start_s, "s", at_most=1)
