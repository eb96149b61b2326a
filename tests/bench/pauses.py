"""How long other clients wait, for an order's report or a heartbeat, while a large market does long work."""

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
from tests.support.orders import BUY, CALL_100, legs, simple, spread, subscription

DAY_ORDERS, GTC_ORDERS, SERIES, STRATEGIES = 200_000, 100_000, 20_000, 700
BAR_MS = 50

_STRIKES = range(100, 350)
_AT_ONCE = 20_000
_PATIENCE_S = 600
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


class _Probe:
    """A second client, which asks again a millisecond after it has its answer.

    With a `symbol` it sends an order and its cancel in turn. Without one it sends TestRequests.
    """

    def __init__(self, link: Link, cpu_ms: Callable[[], float], symbol: str = "") -> None:
        self.link, self._cpu_ms, self._symbol = link, cpu_ms, symbol
        self.longest_ms = self.longest_cpu_ms = self._sent_s = self._sent_cpu_ms = self._due_s = 0.0
        self._marker, self._count = b"", 0

    @property
    def is_at_rest(self) -> bool:
        """Whether it has been answered, and has left no order."""
        return bool(self.longest_ms) and not self._marker and not self._count % 2

    def ask(self) -> None:
        if self._marker or time.perf_counter() < self._due_s:
            return
        self._count += 1
        name = f"p{self._count}"
        if not self._symbol:
            message, marker = f"1|112={name}|", f"112={name}"
        elif self._count % 2:
            message, marker = f"D|{simple(name, BUY, 1, '0.01', '47=F|59=1', self._symbol)}|", f"11={name}"
        else:
            message, marker = f"F|11={name}|41=p{self._count - 1}|", f"11={name}"
        data, self._marker = self.link.encode([message]), f"\x01{marker}\x01".encode()
        self._sent_s, self._sent_cpu_ms = time.perf_counter(), self._cpu_ms()
        self.link.send(data)

    def hear(self) -> None:
        if self._marker in (data := self.link.read()) and self._marker:
            if b"\x01103=1\x01" in data:
                raise BenchError(f"{self._symbol} is not listed")
            self.longest_ms = max(self.longest_ms, 1000 * (time.perf_counter() - self._sent_s))
            self.longest_cpu_ms = max(self.longest_cpu_ms, self._cpu_ms() - self._sent_cpu_ms)
            self._marker, self._due_s = b"", time.perf_counter() + 0.001
        self.link.received.clear()


class _Watch:
    """Runs the second clients, each on a connection of its own, and meanwhile drains the others' sockets."""

    def __init__(self, venue: Venue, probed: dict[str, tuple[Link, str]], others: list[Link]) -> None:
        self._schedule = Path(f"/proc/{venue.process.pid}/schedstat")
        self._probes = {name: _Probe(link, self._cpu_ms, symbol) for name, (link, symbol) in probed.items()}
        self.others = others

    def during(self, event: str, act: Callable[[], object], doer: Link | None = None) -> Row:
        """`act` runs in a thread, and has the link `doer` to itself."""
        probes, began_s = {each.link: each for each in self._probes.values()}, time.perf_counter()
        links = [*probes, *(each for each in self.others if each is not doer)]
        for probe in probes.values():
            probe.longest_ms = probe.longest_cpu_ms = 0
        with ThreadPoolExecutor(1) as pool:
            acting = pool.submit(act)
            while busy := [each for each in probes.values() if not (acting.done() and each.is_at_rest)]:
                if time.perf_counter() - began_s > _PATIENCE_S:
                    raise BenchError(f"{event}: not over after {_PATIENCE_S} s")
                for probe in busy:
                    probe.ask()
                for link in wait(links, 0.001):
                    (probes[link].hear if link in probes else link.read)()
            acting.result()
        each = [f"{name} {probe.longest_ms:.0f} ({probe.longest_cpu_ms:.0f})" for name, probe in self._probes.items()]
        measured = f"ms (of the venue's CPU): {', '.join(each)}; all of it took {time.perf_counter() - began_s:.1f} s"
        longest_ms = max(probe.longest_ms for probe in probes.values())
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
        day, gtc, leaving, data, idle, near, far = (
            stack.enter_context(Link(venue, name)) for name in ("FIRM1", "FIRM3", "FIRM4", "MD1", "FIRM2", "MM1", "MM2")
        )
        ask, first_friday = venue.request, date(2027, 1, 8)
        pages = (ask(f"/api/series?root=BIG&offset={offset}") for offset in range(0, SERIES, 10_000))
        symbols = [each["symbol"] for page in pages for each in page]
        probed = {
            "TestRequest": (idle, ""),
            "order in that class": (
                near,
                symbols[2 * len(_STRIKES)],
            ),  # In the second expiry, among the others' orders.
            "in another": (far, CALL_100),
        }
        watch = _Watch(venue, probed, [day, gtc, leaving, data])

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
            ask("/api/market")  # In a market that has been moved, this waits for the end of the work.

        yield watch.during(f"cancel on disconnect of {day_orders:,} orders", leave)
        yield watch.during("a mass cancel of the rest", lambda: gtc.pipeline(["F|11=all|7700=A|"]), gtc)
        if ask("/api/orders?limit=1"):
            raise BenchError("the mass cancel left an order")
