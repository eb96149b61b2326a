"""`make digest`: a fingerprint of what a fixed seeded flow leads to. Tuning must leave it as it is.

A simple and a mixed flow go over FIX to a server on the manual clock, one session at a time.
"""

import hashlib
import random
import re
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path

import click
import msgspec

from gateway.sequencer.journal import read_entries
from tests.bench import venues
from tests.bench.load import Link
from tests.bench.mixed import Market
from tests.bench.mixed_flow import MixedFlow

_MANUAL_CLOCK = ("--clock", "manual", "--start-time", "2027-01-04T15:00:00Z")
_SLICE, _SLICE_MS = 50, 10
_REPORT_BODY = re.compile(rb"\x0135=8\x01.*?\x0152=[^\x01]*(.*?)\x0110=\d{3}\x01", re.DOTALL)


def _simple_orders(venue: venues.Venue, count: int, seed: int) -> Iterator[str]:
    """Ten-lots in one series, on ten price levels a side. A third of them is priced to trade on arrival."""
    series = max(symbol for symbol in venue.series("ABC") if symbol.endswith("C00100000"))
    venue.set_away(series, "3.90", "4.30")
    rng = random.Random(seed)
    for number in range(count):
        side = rng.choice((1, -1))
        cents = 410 + side * (10 if rng.random() < 1 / 3 else -rng.randint(1, 10))
        yield f"D|11=O{number}|55={series}|54={1 if side > 0 else 2}|38=10|40=2|44={cents / 100:.2f}|59=0|47=F|"


def _play(folder: Path, messages: int, seed: int) -> bytes:
    """Gives the drop copy."""
    with venues.product(folder, *_MANUAL_CLOCK) as venue, ExitStack() as stack:
        market = Market(stack, venue, MixedFlow.in_xyz(venue, seed))
        with Link(venue, "FIRM2") as link:
            link.pipeline(_simple_orders(venue, messages, seed))
        for _ in range(messages // _SLICE):
            for link, some in market.next_slice(_SLICE).items():
                link.pipeline(some)
            market.answer_notices()
            venue.request("/api/clock", advance_ms=_SLICE_MS)
        venue.request("/api/clock", advance_ms=1000)
        market.finish()
        return b"".join(market.links["DROP1"].received)


def _fingerprint(name: str, items: Iterable[bytes]) -> str:
    digest, count = hashlib.sha256(), 0
    for item in items:
        digest.update(item)
        count += 1
    return f"{digest.hexdigest()[:16]}  {count:,} {name}"


@click.command()
@click.option("--messages", type=click.IntRange(min=1000), default=10_000, show_default=True, help="In each flow.")
@click.option("--seed", default=1, show_default=True)
def main(messages: int, seed: int) -> None:
    """Print a digest of the journal's events, and one of the execution reports."""
    with tempfile.TemporaryDirectory() as folder:
        drop_copy = _play(Path(folder), messages, seed)
        events = (event for entry in read_entries(Path(folder)) for event in entry.events)
        click.echo(_fingerprint("events", map(msgspec.json.encode, events)))
    click.echo(_fingerprint("reports", _REPORT_BODY.findall(drop_copy)))


if __name__ == "__main__":
    main()
