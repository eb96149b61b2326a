"""What the binary feeds cost the mixed flow, and whether they tell of an auction as early as FIX does."""

import socket
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from spreadpit.pitch import decode_block, messages
from tests.bench import mixed, venues
from tests.bench.mixed_flow import MixedFlow
from tests.bench.results import Plan, Row, median_rate
from tests.bench.venues import BenchError

AUCTIONS = 400


@contextmanager
def _feeds() -> Iterator[tuple[tuple[str, str], dict[str, socket.socket]]]:
    """The options that turn both feeds on, and a socket at each one's destination."""
    with ExitStack() as stack:
        lines, sockets = ['extends = "default"'], {}
        for name in ("complex", "simple"):
            sockets[name] = udp = stack.enter_context(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
            udp.bind(("127.0.0.1", 0))
            udp.setblocking(False)
            destination = f'destination = "127.0.0.1:{udp.getsockname()[1]}"'
            lines += [f"[pitch.{name}]", destination, 'gap_destination = "127.0.0.1:0"']
        yield stack.enter_context(venues.config_file("\n".join(lines))), sockets


def _waiting(udp: socket.socket) -> list[messages.Message]:
    found = []
    with suppress(BlockingIOError):
        while True:
            found += decode_block(udp.recv(2048)).messages
    return found


def _share_in_time(plan: Plan) -> float:
    """Of the auctions whose notification was there already when their FIX notice was read."""
    with _feeds() as (options, sockets), venues.product(None, *options) as venue, ExitStack() as stack:
        market, in_time = mixed.Market(stack, venue, MixedFlow.in_xyz(venue, plan.seed, auction_share=1)), 0
        count = plan.count(AUCTIONS)
        for _ in range(count):
            _waiting(sockets["complex"])
            [(link, sent)], before = market.next_slice(1).items(), market.auctions
            link.send(link.encode(sent))
            while market.auctions == before:
                market.pump()
            in_time += any(isinstance(each, messages.AuctionNotification) for each in _waiting(sockets["complex"]))
        return in_time / count


def pitch(plan: Plan) -> Iterator[Row]:
    without, with_feeds = [], []
    for _ in range(plan.runs):
        without.append(mixed.peak(plan)[0])
        with _feeds() as (options, sockets):
            with_feeds.append(mixed.peak(plan, *options)[0])
            if not all(map(_waiting, sockets.values())):
                raise BenchError("a binary feed sent nothing")
    off, on = median_rate(without), median_rate(with_feeds)
    measured = f"{on}, against {off}"
    yield Row(
        "Mixed flow with both binary feeds, against none", measured, on.per_second / off.per_second, at_least=0.85
    )
    share = _share_in_time(plan)
    measured = f"of {plan.count(AUCTIONS)} auctions"
    yield Row("Notifications that leave no later than the FIX notice", measured, 100 * share, "%", at_least=100)
