"""The mixed flow over TCP with a responder, drop copy and market data attached, and its peak rate."""

import re
import time
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack
from statistics import median

from tests.bench import simple, venues
from tests.bench.load import PATIENCE_S, Link, wait
from tests.bench.mixed_flow import QUOTER, RESPONDER, TRADER, ChainFlow, MixedFlow, response
from tests.bench.results import Plan, Rate, Row, median_rate
from tests.bench.venues import BenchError, Stopwatch, Venue

MESSAGES = 30_000

_SLICE, _WINDOW = 40, 4  # at the peak, four slices of 40 messages are in flight: the sessions stay in step
_NOTICE = re.compile(rb"\x0135=(R|UAE)\x01(.*?)\x0110=\d{3}\x01", re.DOTALL)
_NOTICE_FIELD = re.compile(r"\x01(9370|55|54|38|132|133)=([^\x01]*)")
# What must show in the drop copy for a run to count: the paragraphs of fills on the COB, by legging, in a COA
# and in a C-AIM.
_PROOFS = (b"\x019372=5.33(e)(2)", b"\x019372=5.33(e)(3)", b"\x019372=5.33(d)(5)", b"\x019372=5.38(e)")


class Market:
    """A venue with its books quoted and every party logged on. The responder answers each auction once."""

    def __init__(self, stack: ExitStack, venue: Venue, flow: MixedFlow) -> None:
        self.flow = flow
        parties = (QUOTER, TRADER, RESPONDER, "DROP1", "MD1")
        self.links = {name: stack.enter_context(Link(venue, name)) for name in parties}
        self.links[QUOTER].pipeline(map(self.flow.quote, self.flow.values))
        self.links["MD1"].subscribe(f"V|262=ALL|263=1|264=1|146=1|55={flow.name}|")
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
                responses.append(response(fields, self.flow.tick))
        last_end = data.rfind(b"\x0110=", 0, len(data) - 4)
        self._unparsed = data[last_end + 8 :] if last_end >= 0 else data
        if responses:
            link.send(link.encode(responses))


def peak(plan: Plan, *options: str) -> tuple[Rate, float]:
    """The rate of inbound messages, and the share of responses that were in time. Late ones are not counted."""
    with venues.moving_chain(None, *options) as venue, ExitStack() as stack:
        market, count = Market(stack, venue, ChainFlow(venue, plan.seed)), plan.count(MESSAGES) // _SLICE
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
        ours.append(peak(plan))
    rates, in_time = zip(*ours, strict=True)
    rate, peer_rate = median_rate(rates), median_rate(theirs).per_second
    measured = f"{rate}; {median(in_time):.0%} of responses in time; peer's simple orders {peer_rate:,.0f}/s"
    yield Row("Mixed flow with both feeds", measured, rate.per_second / peer_rate, at_least=plan.bar(0.7, 1))
    measured = f"{rate.client_busy:.0%} busy, the server {rate.venue_busy:.0%}"
    yield Row("The load client's headroom, mixed flow", measured, rate.venue_busy / rate.client_busy, at_least=2)
