"""How long a second client waits for a TestRequest's answer while the venue does long work on a large market."""

import socket
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from datetime import date, timedelta
from itertools import cycle, islice
from pathlib import Path

from tests.bench import venues
from tests.bench.load import ACK, Link, occurrences, wait
from tests.bench.results import Plan, Row
from tests.bench.venues import BenchError, Venue
from tests.support.orders import BUY, legs, simple, spread, subscription

DAY_ORDERS, GTC_ORDERS, SERIES, STRATEGIES = 200_000, 100_000, 20_000, 700
BAR_MS = 50

_STRIKES = range(100, 350)
_AT_ONCE = 20_000
_DONE_FOR_THE_DAY = "150=3"
_CONFIG = """\
extends = "cboe-hours"
sessions.FIRM4.cancel_on_disconnect = true
pitch.simple = {{ destination = "127.0.0.1:{0}", gap_destination = "127.0.0.1:{1}" }}
pitch.complex = {{ destination = "127.0.0.1:{2}", gap_destination = "127.0.0.1:{3}" }}
[classes.BIG]
price = 225
roots.BIG = {{ strikes = [{{ from = 100, to = 349, step = 1 }}], cycle = "weekly", expiry_count = {expiries} }}
"""


class _Watch:
    """The second client. It asks again as soon as it has its answer, and meanwhile drains the others' sockets."""

    def __init__(self, venue: Venue, link: Link, others: list[Link]) -> None:
        self._link, self.others = link, others
        self._schedule = Path(f"/proc/{venue.process.pid}/schedstat")

    def during(self, event: str, act: Callable[[], object], doer: Link | None = None) -> Row:
        """`act` runs in a thread, and has the link `doer` to itself."""
        longest_ms = cpu_ms = 0.0
        links, began_s = [self._link, *(each for each in self.others if each is not doer)], time.perf_counter()
        with ThreadPoolExecutor(1) as pool:
            acting = pool.submit(act)
            while not (acting.done() and longest_ms):
                data, marker = self._link.encode_with_marker([])
                sent_s, sent_cpu_ms = time.perf_counter(), self._cpu_ms()
                self._link.send(data)
                while not any(marker in each.read() and each is self._link for each in wait(links, 60, patient=False)):
                    pass
                longest_ms = max(longest_ms, 1000 * (time.perf_counter() - sent_s))
                cpu_ms = max(cpu_ms, self._cpu_ms() - sent_cpu_ms)
                time.sleep(0.001)
            acting.result()
        measured = f"{cpu_ms:.0f} ms of the venue's CPU in one; all of it took {time.perf_counter() - began_s:.1f} s"
        return Row(f"Longest round trip: {event}", measured, longest_ms, "ms", at_most=BAR_MS)

    def _cpu_ms(self) -> float:
        return int(self._schedule.read_text().split()[0]) / 1e6


def _bids(name: str, count: int, symbols: list[str], time_in_force: int) -> Iterator[str]:
    for number, symbol in enumerate(islice(cycle(symbols), count)):
        yield f"D|{simple(f'{name}{number}', BUY, 1, '0.01', f'47=F|59={time_in_force}', symbol)}|"


def _spreads(count: int, symbols: list[str]) -> Iterator[str]:
    """Calendar spreads in the last expiries, each a strategy of its own."""
    for number, far in enumerate(symbols[::-1][:count]):
        near = symbols[-1 - number - 2 * len(_STRIKES)]
        yield f"AB|{spread(f's{number}', BUY, 1, '0', '47=F|9303=BL|59=1', legs((far, 1), (near, -1)))}"


def _encoded(link: Link, messages: Iterator[str]) -> Iterator[tuple[bytes, bytes]]:
    return map(link.encode_with_marker, iter(lambda: list(islice(messages, _AT_ONCE)), []))


def _expect(link: Link, field: str, count: int) -> None:
    link.pipeline([])
    if (found := occurrences(link.take(), field)) != count:
        raise BenchError(f"{link.comp_id} expected {count} messages with {field}, and got {found}")


def pauses(plan: Plan) -> Iterator[Row]:
    """One run, with both binary feeds on and, from its own row on, a subscriber to everything."""
    day_orders, gtc_orders, strategies = map(plan.count, (DAY_ORDERS, GTC_ORDERS, STRATEGIES))
    expiries = max(plan.count(SERIES) // (2 * len(_STRIKES)), 3)
    with ExitStack() as stack:
        sinks = [stack.enter_context(socket.socket(type=socket.SOCK_DGRAM)) for _ in range(4)]
        for sink in sinks:
            sink.bind(("127.0.0.1", 0))
        ports = [sink.getsockname()[1] for sink in sinks]
        config = stack.enter_context(venues.config_file(_CONFIG.format(*ports, expiries=expiries)))
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        venue = stack.enter_context(
            venues.product(folder, *config, "--clock", "manual", "--start-time", "2027-01-04T10:00")
        )
        day, gtc, leaving, data, second = (
            stack.enter_context(Link(venue, name)) for name in ("FIRM1", "FIRM3", "FIRM4", "MD1", "FIRM2")
        )
        watch, ask = _Watch(venue, second, [day, gtc, leaving, data]), venue.request
        first_friday = date(2027, 1, 8)
        pages = (ask(f"/api/series?root=BIG&offset={offset}") for offset in range(0, SERIES, 10_000))
        symbols = [each["symbol"] for page in pages for each in page]

        def enter(link: Link, messages: Iterator[str], count: int, is_measured: bool = False) -> Row:
            """Only a measured load is encoded ahead, as its SendingTime ages meanwhile."""
            parts = list(_encoded(link, messages)) if is_measured else _encoded(link, messages)
            event = f"{count:,} orders arrive, with snapshots and garbage collection"
            row = watch.during(event, lambda: [link.exchange(*part) for part in parts], link)
            _expect(link, ACK, count)
            return row

        def jump(event: str, days: int, to: str) -> Row:
            to = f"{first_friday + timedelta(days)}T{to}"
            return watch.during(event, lambda: ask("/api/clock", to=to))

        enter(gtc, _bids("g", gtc_orders, symbols, 1), gtc_orders)
        enter(gtc, _spreads(strategies, symbols), strategies)
        yield enter(day, _bids("d", day_orders, symbols, 0), day_orders, is_measured=True)
        for path in ("orders?limit=1", "orders", f"orders?session=FIRM1&offset={day_orders - 1}", "series"):
            yield watch.during(f"`/api/{path}`", lambda path=path: venue.fetch(f"/api/{path}"))
        others = ("/api/strategies", "/api/market", "/api/portfolios", "/api/auctions", "/metrics")
        yield watch.during("the other listings and the metrics", lambda: [venue.fetch(path) for path in others])
        request = f"V|{subscription('all', '*')}|"
        yield watch.during("a `*` subscription", lambda: data.subscribe(request), data)
        yield watch.during(f"a halt of {len(symbols):,} series", lambda: ask("/api/halt", symbol="BIG"))
        yield watch.during("their resumption", lambda: ask("/api/resume", symbol="BIG"))
        yield watch.during("a market move by hand", lambda: ask("/api/market", symbol="BIG", price=224))
        day.pipeline([])
        day.take()
        yield jump(f"a close that ends {day_orders:,} orders", -4, "17:30")
        _expect(day, _DONE_FOR_THE_DAY, day_orders)
        story = f"/api/explain?client_id=d{day_orders // 2}"
        yield watch.during("`explain` of one of them", lambda: ask(story))
        yield jump(f"a night, and the opening of {strategies:,} strategies", -3, "09:31")
        yield jump("a jump of six days, over an expiry", 3, "12:00")
        symbols = symbols[2 * len(_STRIKES) :]
        enter(leaving, _bids("l", day_orders, symbols, 0), day_orders)
        watch.others.remove(leaving)

        def leave() -> None:
            leaving.socket.close()
            while ask("/api/orders?session=FIRM4&limit=1"):
                pass

        yield watch.during(f"cancel on disconnect of {day_orders:,} orders", leave)
        yield watch.during("a mass cancel of the rest", lambda: gtc.pipeline(["F|11=all|7700=A|"]), gtc)
        if ask("/api/orders?limit=1"):
            raise BenchError("the mass cancel left an order")
