"""Lets a command in between two pieces of long work, if it cannot tell that the work is not over.

The core answers for its own work, and the participants for theirs. No command passes one that waits in its class.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Final

from exchange import Engine
from exchange.model.commands import Command, Continue
from exchange.model.prices import MILLISECOND
from gateway.sequencer.backlog import Backlog, Wait
from gateway.sequencer.clock import Clock
from gateway.sequencer.participant import Participant

_LAG_NS: Final = 100 * MILLISECOND
"""If the core is further behind the real clock, as after a pause, a command would enter too long before it was sent."""


class Between:
    def __init__(self, engine: Engine, clock: Clock, backlog: Backlog, go_on: Callable[[Continue], None]) -> None:
        self._engine, self._clock, self._backlog, self._go_on = engine, clock, backlog, go_on
        self.participants: Sequence[Participant] = ()
        """Those that prepare commands."""
        self.is_open = False
        """While it is, what is executed goes ahead of the work."""

    @property
    def time_ns(self) -> int:
        """For the journal, whose times never go back. Between its own pieces the core keeps the time that it has."""
        return self._reached_ns if self._engine.unfinished is None else self._engine.finishing_ns

    def open_for(self, command: Command) -> Wait | None:
        """In a batch: make all ready for the command to be executed, until `close`. Or else say how it must wait.

        An auction waits for the end, as exchange time stands until then, and its responders would lose theirs.
        """
        engine = self._engine
        classes = engine.classes_met_by(command)
        if not self._admits(command):
            return Wait(classes, partial(self._admits, command))
        if (ahead := engine.ahead_of(command)) is not None:
            self._go_on(ahead)
        self.is_open, goes = True, False
        try:
            for each in self.participants:
                each.prepare(command)
            goes = self.lets_in(command) and not engine.may_start_auction(command)
        finally:
            self.is_open = goes
        return None if goes else Wait(classes)

    def lets_in(self, command: Command) -> bool:
        """For each command that is executed during long work. One that the core does not admit closes the way."""
        self.is_open = self.is_open and self._engine.admits(command)
        return self.is_open

    def close(self) -> bool:
        """Whether it was open."""
        was_open, self.is_open = self.is_open, False
        return was_open

    @property
    def _reached_ns(self) -> int:
        """The latest time that the core can reach without firing a timer out of turn."""
        engine, now_ns = self._engine, self._clock.now_ns
        return now_ns if engine.unfinished is None and engine.next_timer_ns > now_ns else engine.now_ns

    def _admits(self, command: Command) -> bool:
        engine, clock, time_ns = self._engine, self._clock, self._reached_ns
        classes = engine.classes_met_by(command)
        return (
            not self._backlog.is_awaited(classes)
            and (clock.manual or clock.now_ns - time_ns <= _LAG_NS)
            and all(each.is_ready_in(classes, time_ns) for each in self.participants)
            and engine.admits(command)
        )
