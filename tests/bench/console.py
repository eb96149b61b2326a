"""What an open console costs the wide flow of simple orders, beside a chain of 20,000 series."""

import asyncio
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext

import aiohttp

from tests.bench import simple, venues, wide_flow
from tests.bench.results import Plan, Rate, Row, median_rate
from tests.bench.venues import BenchError, Venue

# The trading view shows the chain, and reads the blotter of the flow's own session from the journal.
WATCHES = {
    "trading": {"view": "trade", "underlying": "SPX", "owner": "FIRM1", "rows": 30},
    "market": {"view": "market"},
}


async def _pull(venue: Venue, watch: dict, opened: threading.Event, done: threading.Event) -> None:
    """As a page does, it asks for another frame as soon as it has one."""
    async with aiohttp.ClientSession() as http, http.ws_connect(f"http://127.0.0.1:{venue.http_port}/api/live") as live:
        while not done.is_set():
            await live.send_json(watch)
            if (await live.receive()).type is not aiohttp.WSMsgType.TEXT:
                raise BenchError("the console's stream was closed")
            opened.set()


@contextmanager
def _console(venue: Venue, watch: dict) -> Iterator[None]:
    opened, done = threading.Event(), threading.Event()
    with ThreadPoolExecutor(1) as pool:
        pulling = pool.submit(asyncio.run, _pull(venue, watch, opened, done))
        pulling.add_done_callback(lambda _: opened.set())
        try:
            opened.wait()
            yield
        finally:
            done.set()
        pulling.result()


def _rate(plan: Plan, watch: dict | None) -> Rate:
    with (
        venues.config_file(wide_flow.config(plan.dialect)) as config,
        venues.moving_chain(None, *config, series=max(plan.count(20_000), 2000), motion="still") as venue,
    ):
        simple.set_up(venue, plan)
        with _console(venue, watch) if watch else nullcontext():
            return simple.pipelined(venue, plan)[0]


def console(plan: Plan) -> Iterator[Row]:
    runs = [[_rate(plan, watch) for watch in (None, *WATCHES.values())] for _ in range(plan.runs)]
    closed, *opened = map(median_rate, zip(*runs, strict=True))
    for name, rate in zip(WATCHES, opened, strict=True):
        measure = f"Simple orders with a console's {name} view open, against none"
        yield Row(measure, f"{rate}, against {closed}", rate.per_second / closed.per_second, at_least=0.9)
