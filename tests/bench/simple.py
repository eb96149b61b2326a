"""Simple orders in class ABC over TCP: throughput, round trip, memory and recovery."""

import random
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from gateway.fix.protocol import format_timestamp
from tests.bench import venues
from tests.bench.load import ACK, CANCELLED, FILL, Link, occurrences
from tests.bench.results import Plan, Rate, Row, median_rate, percentile
from tests.bench.venues import BenchError, Stopwatch, Venue

ORDERS = 60_000
ROUND_TRIPS = 5_000
RESTING_ORDERS = 100_000
CYCLES = 1_000_000
_CHUNK = 10_000  # messages encoded at a time where nothing is timed
_ANY_SERIES = "ABC270319C00100000"  # for the peer and the echo, which list nothing


def choose_series(venue: Venue) -> str:
    """The furthest 100 call, with an away market of 3.90 x 4.30."""
    if not venue.http_port:
        return _ANY_SERIES
    series = max(symbol for symbol in venue.series("ABC") if symbol.endswith("C00100000"))
    venue.set_away(series, "3.90", "4.30")
    return series


def orders(series: str, count: int, seed: int, trading_share: float = 1 / 3) -> Iterator[str]:
    """Ten-lots on ten price levels a side. A share of them is priced to trade on arrival."""
    rng, now = random.Random(seed), format_timestamp(time.time_ns())
    for number in range(count):
        side = rng.choice((1, -1))
        cents = 410 + side * (10 if rng.random() < trading_share else -rng.randint(1, 10))
        terms = f"54={1 if side > 0 else 2}|38=10|40=2|44={cents / 100:.2f}|59=0|47=F|60={now}|"
        yield f"D|11=O{number}|55={series}|{terms}"


def pipelined(venue: Venue, plan: Plan) -> tuple[Rate, int]:
    """The rate of orders, and the number of fills."""
    count = plan.count(ORDERS)
    with Link(venue) as link:
        encoded = link.encode_with_marker(orders(choose_series(venue), count, plan.seed))
        stopwatch = Stopwatch(venue)
        link.exchange(*encoded)
        stopwatch.stop()
        return stopwatch.rate(count), occurrences(link.expect({ACK: count}), FILL)


def throughput(plan: Plan) -> Iterator[Row]:
    count, theirs, ours, ceilings = plan.count(ORDERS), [], [], []
    for _ in range(plan.runs):
        with venues.peer() as venue:
            rate, their_fills = pipelined(venue, plan)
        theirs.append(rate)
        with venues.product() as venue:
            rate, fills = pipelined(venue, plan)
        ours.append(rate)
        if fills != their_fills:
            raise BenchError(f"the peer reported {their_fills} fills and the product {fills}")
        with venues.echo() as venue, Link(venue) as link:
            ceilings.append(count / link.pipeline(orders(_ANY_SERIES, count, plan.seed)))
    rate, peer_rate, ceiling = median_rate(ours), median_rate(theirs), median(ceilings)
    measured = f"{rate}; peer {peer_rate}; {count:,} orders, {fills // 2:,} trades"
    yield Row("Pipelined simple orders", measured, rate.per_second / peer_rate.per_second, at_least=2.5)
    measured = (
        f"{ceiling:,.0f}/s against an echo; {rate.client_busy:.0%} busy, {peer_rate.client_busy:.0%} with the peer"
    )
    headroom = ceiling / max(rate.per_second, peer_rate.per_second)
    yield Row("The load client's headroom, simple orders", measured, headroom, at_least=5)


def _round_trips_us(venue: Venue, plan: Plan, acknowledges: bool) -> list[float]:
    """From writing an order to reading its acknowledgement. The first tenth only warms up."""
    count = plan.count(ROUND_TRIPS)
    with Link(venue) as link:
        encoded = [link.encode([order]) for order in orders(choose_series(venue), count, plan.seed, trading_share=0)]
        samples = [1e6 * link.exchange(order, b"\x0111=O%d\x01" % number) for number, order in enumerate(encoded)]
        if acknowledges:
            link.pipeline([])
            link.expect({ACK: count})
    return samples[count // 10 :]


def round_trip(plan: Plan) -> Iterator[Row]:
    samples = {venues.peer: [], venues.product: [], venues.echo: []}
    for _ in range(plan.runs):
        for start, runs in samples.items():
            with start() as venue:
                runs.append(_round_trips_us(venue, plan, acknowledges=start is not venues.echo))
    for name, percent, bar in (("median", 50, 1.5), ("p99", 99, 2)):
        peer_us, us, echo_us = (median(percentile(run, percent) for run in runs) for runs in samples.values())
        measured = f"{us:.0f} µs; peer {peer_us:.0f} µs; an echo {echo_us:.0f} µs"
        yield Row(f"Order to acknowledgement, {name}", measured, us / peer_us, at_most=bar)


def _send_all(link: Link, messages: Iterator[str], count: int, field: str, reports_each: float = 1) -> None:
    for done in range(0, count, _CHUNK):
        size = min(_CHUNK, count - done)
        link.pipeline(next(messages) for _ in range(size))
        link.expect({field: round(size * reports_each)})


def _cycles(series: str, count: int, seed: int) -> Iterator[str]:
    for number, order in enumerate(orders(series, count, seed, trading_share=0)):
        yield order
        yield f"F|11=C{number}|41=O{number}|"


def memory(plan: Plan) -> Iterator[Row]:
    """The whole server's resident memory. It hardly varies between runs, so each figure is taken once."""
    count = plan.count(RESTING_ORDERS)
    with venues.product() as venue, Link(venue) as link:
        resting = orders(choose_series(venue), 2 * count, plan.seed, trading_share=0)
        _send_all(link, resting, count // 5, ACK)  # lets the buffers reach their working size
        before = venue.memory_bytes()
        _send_all(link, resting, count, ACK)
        each = (venue.memory_bytes() - before) / count
    yield Row("Memory a resting order", f"{each:,.0f} bytes over {count:,} orders", each / 1000, "KB", at_most=1.5)

    count = plan.count(CYCLES)
    with venues.product() as venue, Link(venue) as link:
        cycles = _cycles(choose_series(venue), count, plan.seed)
        _send_all(link, cycles, 2 * (count // 10), CANCELLED, 0.5)
        early = venue.memory_bytes()
        _send_all(link, cycles, 2 * (count - count // 10), CANCELLED, 0.5)
        late = venue.memory_bytes()
    measured = f"{early / 1e6:.0f} MB at {count // 10:,}; {late / 1e6:.0f} MB at {count:,}"
    yield Row("Memory over enter-and-cancel cycles", measured, late / early, at_most=1.1)


def recovery(plan: Plan) -> Iterator[Row]:
    """The time to get ready after kill -9, less that on an empty folder, against the time that the flow took."""
    starts, start_cpus, flows, replays = [], [], [], []
    for _ in range(plan.runs):
        with tempfile.TemporaryDirectory() as folder:
            with venues.product(Path(folder)) as venue:
                start_cpus.append(venue.cpu_s())
                flows.append(plan.count(ORDERS) / pipelined(venue, plan)[0].per_second)
                route = f"/api/books/{choose_series(venue)}"
                book = venue.request(route)
            with venues.product(Path(folder)) as recovered:
                if recovered.request(route) != book:
                    raise BenchError("the recovered book differs")
        starts.append(venue.ready_s)
        replays.append(recovered.ready_s - venue.ready_s)
    flow_s, replay_s, start_s = median(flows), median(replays), median(starts)
    yield Row("Recovery time", f"{replay_s:.2f} s; the flow took {flow_s:.2f} s", replay_s / flow_s, at_most=1)
    yield Row("Start to ready, empty folder", f"{median(start_cpus):.2f} s of CPU", start_s, "s", at_most=1)
