"""What the chain reader gives back. A price is a count of $0.0001 and a time is in nanoseconds, as in the core."""

from array import array
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Final, NamedTuple

from msgspec import Struct

from exchange.model.instruments import Right
from gateway.errors import UserError


class ChainError(UserError):
    """A file cannot be read as a chain. The message names the file, the cause and any option that mends it."""


class Hints(Struct, frozen=True):
    """What a file may not say. Each applies only where the file lacks it."""

    underlying: str | None = None
    as_of_ns: int | None = None
    price: int | None = None
    expiry: date | None = None
    right: Right | None = None


class ChainSeries(Struct, frozen=True, gc=False):
    """One option that a file names. `symbol` is its OSI symbol without padding."""

    symbol: str
    root: str
    expiry: date
    """As the file has it, so a Saturday for an old monthly."""
    right: Right
    strike: int
    multiplier: int
    adjusted: bool
    """Its deliverable is unknown, so it is not to be listed."""
    expired: bool
    """It expired before the as-of date, so it is not to be listed."""


class ChainQuote(NamedTuple):
    """A price of 0 is an empty side, and a size of 0 is one that the file does not give. It is never crossed."""

    bid: int
    ask: int
    bid_size: int
    ask_size: int


class Snapshot(Struct, frozen=True):
    """The quotes of one quote time, in columns. A series that the file does not quote at this time is absent."""

    time_ns: int
    price: int
    """The underlying's price then."""
    series: "array[int]"
    """Positions in `Chain.series`, ascending."""
    bids: "array[int]"
    asks: "array[int]"
    bid_sizes: "array[int]"
    ask_sizes: "array[int]"

    def quotes(self) -> Iterator[tuple[int, ChainQuote]]:
        """Each quote, after the position of its series."""
        return zip(self.series, map(ChainQuote, self.bids, self.asks, self.bid_sizes, self.ask_sizes), strict=True)


class SkippedRow(Struct, frozen=True, gc=False):
    file: str
    line: int
    """From 1. In JSON it is the number of the record."""
    reason: str


class Chain(Struct, frozen=True):
    """The options of one underlying, from one file or several."""

    underlying: str
    is_index: bool
    price_source: str
    """Where the price came from: "file", "--price" or "put-call parity"."""
    layout: str
    sources: tuple[str, ...]
    """The files, as they were named."""
    series: tuple[ChainSeries, ...]
    """Those of every quote time, the expired and adjusted too, sorted by expiry, strike, right and root."""
    snapshots: tuple[Snapshot, ...]
    """At least one, earliest first."""
    skipped: tuple[SkippedRow, ...]
    """The rows of its files that could not be read."""
    notes: tuple[str, ...]
    """What the reader assumed or set aside, as sentences for the user."""

    @property
    def as_of_ns(self) -> int:
        return self.snapshots[0].time_ns

    @property
    def price(self) -> int:
        return self.snapshots[0].price

    def snapshot_at(self, time_ns: int) -> int:
        """The position of the last quote time that has come by then, or else of the earliest."""
        return max(bisect_right(self.snapshots, time_ns, key=lambda each: each.time_ns) - 1, 0)


_UNSAID: Final = {
    "--underlying": ("the underlying", "SYMBOL"),
    "--expiry": ("the expiry", "DATE"),
    "--right": ("whether these are calls or puts", "call|put"),
    "--as-of": ("when it was quoted", "TIME"),
    "--price": ("the underlying's price", "AMOUNT"),
}


def unsaid(options: Sequence[str]) -> str:
    """The message for a file that lacks what these options supply."""
    facts = ", or ".join(_UNSAID[option][0] for option in options)
    return f"it does not say {facts}; give {' and '.join(f'{option} {_UNSAID[option][1]}' for option in options)}"
