"""How a protocol, or anything else that follows the market, joins the sequencer."""

from collections.abc import Set
from typing import Final

from msgspec import Raw

from exchange.model.commands import Command
from exchange.model.events import Event
from gateway.sequencer.journal import Entry

NEVER: Final = 2**63


class Participant:
    """Override what you need: the sequencer calls only that, in the order below. Commands go in by its `execute`."""

    name = ""
    """Its part of each journal record and snapshot goes by this."""

    def save(self) -> object:
        """Between batches, for a snapshot: all that it would learn from its parts of the records so far."""

    def load(self, saved: Raw) -> None:
        """At a start: what `save` gave, if there is a snapshot and it gave anything."""

    def restore(self, part: Raw, offset: int) -> None:
        """Then each part that `record` has given since, oldest first, with its record's place in the journal."""

    def check(self) -> None:
        """A `UserError` refuses the start, with nothing written, unless what fell due meanwhile removes its cause."""

    def resume(self) -> None:
        """In a batch, once the core is up to date."""

    def begin(self, now_ns: int, wall_ns: int) -> None:
        """A batch opens, and the core's timers have yet to fire."""

    def is_ready_in(self, classes: Set[str] | None, time_ns: int) -> bool:
        """During long work: whether it can `prepare` a command in these classes, at this time. None is any class."""
        return True

    def prepare(self, command: Command) -> None:
        """A command is about to be applied. Others may be executed before it."""

    def publish(self, events: list[Event]) -> None:
        """The events of one command. Output may be made ready, but must not leave.

        A long command's come in pieces, each in a batch of its own. Other commands may come between them.
        """

    def follow(self, command: Command, events: list[Event]) -> None:
        """Everyone has had those events, so further commands may be executed once the core has none unfinished."""

    def record(self, entries: list[Entry], changed: list[str]) -> object:
        """The batch ends, having changed these symbols' markets. Whatever is returned, but None, is journalled.

        What a long command changed is given once it is finished, over several batches, which may have no entries.
        """

    def flush(self, entries: list[Entry], changed: list[str]) -> None:
        """The batch is in the journal, at its `last_offset`, so output may leave."""

    def wake_ns(self) -> int:
        """The exchange time at which it next needs a batch. That batch's `begin` must move it on.

        The manual clock asks only as it jumps, and no later time matters than the sequencer's `advancing_to_ns`.
        """
        return NEVER


def overriding(participants: list[Participant], method: str) -> list[Participant]:
    return [each for each in participants if getattr(type(each), method) is not getattr(Participant, method)]
