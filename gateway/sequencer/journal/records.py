"""What a record of the journal holds: one batch, as a MessagePack array. Only add fields at the end, with defaults."""

from collections.abc import Sequence
from typing import Any, Final

from msgspec import Raw, Struct
from msgspec.msgpack import encode

from exchange.model.commands import Command
from exchange.model.events import Accepted, AnyEvent

NO_SESSIONS: Final = Raw(encode([]))


class Entry(Struct, array_like=True, gc=False):
    """A command, the exchange time at which it was applied, and all that came of it."""

    time_ns: int
    command: Command
    events: Sequence[AnyEvent]


class StoredEntry(Entry):
    """An order that its first event accepts is stored there alone, with nil for the command."""

    command: Command | None  # type: ignore[assignment]

    def __post_init__(self) -> None:
        if self.command is None:
            if not (self.events and isinstance(first := self.events[0], Accepted)):
                raise ValueError("an entry has no command")
            self.command = first.terms


def as_stored(entries: list[Entry]) -> list[Any]:
    return [
        (each.time_ns, None, each.events)
        if each.events and type(first := each.events[0]) is Accepted and first.terms is each.command
        else each
        for each in entries
    ]


class Outline(Struct, array_like=True, gc=False, omit_defaults=True):
    """A batch with its entries left undecoded. So are the participants' parts, whose shapes only they know."""

    number: int
    wall_ns: int
    last_order_id: int
    last_exec_id: int
    """The highest ids given out in this batch, or 0."""
    busted_trade_ids: list[int]
    sessions: Raw
    """The part that is named `sessions`."""
    entries: Raw
    parts: dict[str, Raw] = {}
    """The others, by name."""

    def part(self, name: str) -> Raw | None:
        return self.sessions if name == "sessions" else self.parts.get(name)


class Batch(Outline):
    entries: Sequence[StoredEntry]  # type: ignore[assignment]
