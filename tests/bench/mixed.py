"""The mixed flow over TCP with a responder, drop copy and market data attached: its peak rate, and auction lateness."""

import re
import tempfile
import time
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from exchange.model.events import AuctionStarted
from gateway.server.journal import read_entries
from tests.bench import simple, venues
from tests.bench.load import PATIENCE_S, Link, wait
from tests.bench.mixed_flow import AUCTION_SHARE, AWAY_CENTS, QUOTER, RESPONDER, TRADER, MixedFlow, dollars, response
from tests.bench.results import Plan, Rate, Row, median_rate, percentile
from tests.bench.venues import BenchError, Stopwatch, Venue

MESSAGES = 30_000
PACED_S = 5
PERIOD_S = 0.1
RUNNING_AUCTIONS = 200

_SLICE, _WINDOW = 40, 4  # at the peak, four slices of 40 messages are in flight: the sessions stay in step
_PACE_S = 0.001
_NOTICE = re.compile(rb"\x0135=(R|UAE)\x01(.*?)\x0110=\d{3}\x01", re.DOTALL)
_NOTICE_FIELD = re.compile(r"\x01(9370|55|54|38|132|133)=([^\x01]*)")
# What must show in the drop copy for a run to count: the paragraphs of fills on the COB, by legging, in a COA
# and in a C-AIM.
_PROOFS = (b"\x019372=5.33(e)(2)", b"\x019372=5.33(e)(3)", b"\x019372=5.33(d)(5)", b"\x019372=5.38(e)")


class Market:
    """A venue with its books quoted and every party logged on. The responder answers each auction once."""

    def __init__(self, stack: ExitStack, venue: Venue, seed: int, auction_share: float = AUCTION_SHARE) -> None:
        self.flow = MixedFlow(venue.series("XYZ"), seed, auction_share)
        for symbol, cents in self.flow.values.items():
            venue.set_away(symbol, dollars(cents - AWAY_CENTS), dollars(cents + AWAY_CENTS))
        parties = (QUOTER, TRADER, RESPONDER, "DROP1", "MD1")
        self.links = {name: stack.enter_context(Link(venue, name)) for name in parties}
        self.links[QUOTER].pipeline(map(self.flow.quote, self.flow.values))
        self.links["MD1"].pipeline(["V|262=ALL|263=1|264=1|146=1|55=XYZ|"])
        self.awaited: dict[Link, deque[bytes]] = {link: deque() for link in self.links.values()}
        self.auctions = 0
        self.ends_ns: dict[int, int] = {}  # when the responder read of each auction's end
        self._unparsed = b""

    def next_slice(self, size: int) -> dict[Link, list[str]]:
        messages: dict[Link, list[str]] = {}
        for _ in range(size):
            name, message = self.flow.next()
            messages.setdefault(self.links[name], []).append(message)
        return messages

    def pump(self, seconds: float | None = None) -> None:
        """Read whatever comes within `seconds`, or else wait for something."""
        patient = seconds is not None
        for link in wait(list(self.awaited), seconds if patient else PATIENCE_S, patient):
            data, markers = link.read(), self.awaited[link]
            while markers and markers[0] in data:
                markers.popleft()
            if link.comp_id == RESPONDER:
                self._on_notices(link)

    def drain(self) -> None:
        """Wait until the venue has handled all that was sent, and every feed has caught up."""
        for link in self.awaited:
            self._catch_up(link)

    def answer_notices(self) -> None:
        """Wait until the responder has read every notice so far, and then until the venue has its responses."""
        for _ in range(2):
            self._catch_up(self.links[RESPONDER])

    def finish(self) -> int:
        """Let the auctions end and check the run. Gives the number of responses that came after their auction."""
        while len(self.ends_ns) < self.auctions:
            self.pump()
        self.drain()
        for name in (QUOTER, TRADER):
            self.links[name].take()
        if b"\x0135=X\x01" not in self.links["MD1"].take():
            raise BenchError("market data sent no increment")
        copies = b"".join(self.links["DROP1"].received)
        if missing := [proof[6:].decode() for proof in _PROOFS if proof not in copies]:
            raise BenchError(f"the drop copy shows no fill under {', '.join(missing)}")
        return b"".join(self.links[RESPONDER].received).count(b"\x01150=8\x01")

    def _catch_up(self, link: Link) -> None:
        data, marker = link.encode_with_marker([])
        self.awaited[link].append(marker)
        link.send(data)
        while self.awaited[link]:
            self.pump()

    def _on_notices(self, link: Link) -> None:
        now_ns, data, responses = time.time_ns(), self._unparsed + link.received[-1], []
        for kind, body in _NOTICE.findall(data):
            fields = dict(_NOTICE_FIELD.findall(body.decode()))
            if kind == b"UAE":
                self.ends_ns[int(fields["9370"])] = now_ns
            else:
                self.auctions += 1
                responses.append(response(fields))
        last_end = data.rfind(b"\x0110=", 0, len(data) - 4)
        self._unparsed = data[last_end + 8 :] if last_end >= 0 else data
        if responses:
            link.send(link.encode(responses))


def _peak(plan: Plan) -> tuple[Rate, float]:
    """The rate of inbound messages, and the share of responses that were in time. Late ones are not counted."""
    with venues.product() as venue, ExitStack() as stack:
        market, count = Market(stack, venue, plan.seed), plan.count(MESSAGES) // _SLICE
        slices = [
            [(link, *link.encode_with_marker(messages)) for link, messages in market.next_slice(_SLICE).items()]
            for _ in range(count)
        ]
        stopwatch = Stopwatch(venue)
        for parts in slices:
            while max(map(len, market.awaited.values())) >= _WINDOW:
                market.pump()
            for link, data, marker in parts:
                market.awaited[link].append(marker)
                link.send(data)
        market.drain()
        stopwatch.stop()
        in_time = market.auctions - market.finish()
        return stopwatch.rate(count * _SLICE + in_time), in_time / market.auctions


def mixed(plan: Plan) -> Iterator[Row]:
    theirs, ours = [], []
    for _ in range(plan.runs):
        with venues.peer() as venue:
            theirs.append(simple.pipelined(venue, plan)[0])
        ours.append(_peak(plan))
    rates, in_time = zip(*ours, strict=True)
    rate, peer_rate = median_rate(rates), median_rate(theirs).per_second
    measured = f"{rate}; {median(in_time):.0%} of responses in time; peer's simple orders {peer_rate:,.0f}/s"
    yield Row("Mixed flow with both feeds", measured, rate.per_second / peer_rate, at_least=1)
    measured = f"{rate.client_busy:.0%} busy, the server {rate.venue_busy:.0%}"
    yield Row("The load client's headroom, mixed flow", measured, rate.venue_busy / rate.client_busy, at_least=2)


@dataclass(frozen=True)
class _Paced:
    lateness_ms: list[float]
    running: float
    rate: Rate


def _paced(plan: Plan, rate: float) -> _Paced:
    """Send at `rate`, responses included, with enough auctions among the messages to keep 200 running."""
    auction_rate = 1.05 * RUNNING_AUCTIONS / PERIOD_S  # with a margin, since their number is drawn at random
    own_rate = max(rate - auction_rate, 1.25 * auction_rate)  # some other flow, however low the rate
    ticks = round(max(PACED_S * plan.scale, 5 * PERIOD_S) / _PACE_S)
    with tempfile.TemporaryDirectory() as folder, venues.product(Path(folder)) as venue, ExitStack() as stack:
        market, per_tick = Market(stack, venue, plan.seed, auction_rate / own_rate), own_rate * _PACE_S
        sizes = [int((tick + 1) * per_tick) - int(tick * per_tick) for tick in range(ticks)]
        slices = [[(link, link.encode(each)) for link, each in market.next_slice(size).items()] for size in sizes]
        stopwatch, started = Stopwatch(venue), time.perf_counter()
        for tick, parts in enumerate(slices):
            while (early_s := started + tick * _PACE_S - time.perf_counter()) > 0:
                market.pump(early_s)
            for link, data in parts:
                link.send(data)
        market.drain()
        stopwatch.stop()
        market.finish()
        lateness_ms = [(market.ends_ns[each.auction_id] - each.ends_ns) / 1e6 for each in _auctions(Path(folder))]
    running = market.auctions * PERIOD_S / stopwatch.seconds
    return _Paced(lateness_ms, running, stopwatch.rate(sum(sizes) + market.auctions))


def _auctions(folder: Path) -> Iterator[AuctionStarted]:
    """From the journal, which has each deadline to the nanosecond. A notice has it only to the millisecond."""
    return (event for entry in read_entries(folder) for event in entry.events if isinstance(event, AuctionStarted))


def lateness(plan: Plan) -> Iterator[Row]:
    """From an auction's deadline to the moment that a client reads its end."""
    peak = median(_peak(plan)[0].per_second for _ in range(plan.runs))
    runs = [_paced(plan, peak / 2) for _ in range(plan.runs)]
    measured = f"{median_rate([run.rate for run in runs])}, of a peak of {peak:,.0f}/s"
    running = median(run.running for run in runs)
    yield Row("Auctions running, for lateness", measured, running, "at once", at_least=RUNNING_AUCTIONS)
    median_ms, p99_ms = (median(percentile(run.lateness_ms, percent) for run in runs) for percent in (50, 99))
    yield Row("Auction lateness, p99", f"median {median_ms:.2f} ms", p99_ms, "ms", at_most=5)
    auctions = sum(len(run.lateness_ms) for run in runs)
    least_ms = min(min(run.lateness_ms) for run in runs)
    yield Row("Auction lateness, least", f"of {auctions:,} auctions", least_ms, "ms", at_least=0)
