"""What a record of the journal holds: one batch, as a MessagePack array. Only add fields at the end, with defaults.

The shorter structs are the first fields of the longer ones. Decoding with one skips the rest of the record.
"""

from collections.abc import Sequence

from msgspec import Struct

from exchange.model.commands import Command
from exchange.model.events import AnyEvent


class Entry(Struct, array_like=True, gc=False):
    """A command, the exchange time at which it was applied, and all that came of it."""

    time_ns: int
    command: Command
    events: Sequence[AnyEvent]


class Standing(Struct, array_like=True, gc=False):
    """A FIX session at the end of a batch."""

    comp_id: str
    version: str
    next_in: int
    next_out: int
    reset: bool
    """Whether its numbers began again in this batch."""
    numbers: list[int]
    """The MsgSeqNum of each message in `sent`."""
    held: list[tuple[str, str]]
    """The MsgType and body of each report that a fault on demand kept back."""
    released: int
    """How many such reports, oldest first, were then sent."""


class Traffic(Standing):
    sent: list[bytes]
    """The messages that may be resent: not heartbeats, market data or notices."""
    received: list[bytes]
    """The application messages accepted in sequence."""


class Outline(Struct, array_like=True, gc=False):
    """Enough of a batch to index it."""

    number: int
    wall_ns: int
    last_order_id: int
    last_exec_id: int
    """The highest ids given out in this batch, or 0."""
    busted_trade_ids: list[int]
    sessions: Sequence[Standing]


class Mail(Outline):
    """Enough of a batch to resend from it."""

    sessions: Sequence[Traffic]


class Batch(Mail):
    entries: list[Entry]
