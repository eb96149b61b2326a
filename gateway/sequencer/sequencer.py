"""The one way into the core.

Work comes in batches: `begin`, any number of commands, `commit`. A batch has one timestamp and one journal write, and
only then may its participants write to their sockets. It never awaits, so batches cannot interleave.
"""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from time import time_ns
from typing import Any, Final

from msgspec import Raw
from msgspec.msgpack import Encoder

from exchange import Engine
from exchange.model.commands import AmendTrade, Command, Configure, Tick
from exchange.model.events import Event, Refused
from exchange.model.prices import MILLISECOND
from exchange.model.settings import VenueSettings
from gateway.errors import UserError
from gateway.logs import log
from gateway.sequencer.clock import Clock
from gateway.sequencer.journal.records import Entry
from gateway.sequencer.journal.writer import Journal
from gateway.sequencer.participant import NEVER, Participant
from gateway.sequencer.recovery import Saved
from gateway.sequencer.stats import Stats

_encode: Final = Encoder().encode
_TICK: Final = Tick()


class Stopped(UserError):
    """The server can record nothing more, so it must acknowledge nothing more."""


class Sequencer:
    def __init__(self, engine: Engine, journal: Journal, clock: Clock) -> None:
        self.engine = engine
        self.journal = journal
        self.clock = clock
        self.manual = clock.manual
        self.stats = Stats()
        self.wall_ns = 0
        """The wall-clock time of the open batch, or of the one that is being restored."""
        self.advancing_to_ns = 0
        """Where the manual clock is on its way to."""
        self.stopped: asyncio.Future[str] = asyncio.get_running_loop().create_future()
        """Done, with the reason, once no batch will be committed any more."""
        self._entries: list[Entry] = []
        self._busted: list[int] = []
        self._timer: asyncio.TimerHandle | None = None
        self._timer_ns = NEVER
        self._enlist([])

    def join(self, *participants: Participant) -> None:
        """They are called in the order in which they joined."""
        self._enlist([*self._participants, *participants])

    def leave(self, participant: Participant) -> None:
        self._enlist([each for each in self._participants if each is not participant])

    def open(self, venue: VenueSettings, saved: Saved | None) -> None:
        """Restore the participants. The first batch has what fell due meanwhile, then any change of configuration."""
        if saved is not None:
            self.journal.load(saved.journal, saved.last)
            for each in self._participants:
                if each.name in saved.parts:
                    each.load(saved.parts[each.name])
        restoring = self._overriding("restore")
        for outline in self.journal.scan(self.engine.now_ns):
            self.wall_ns = outline.wall_ns
            for each in restoring:
                if (part := outline.part(each.name)) is not None:
                    each.restore(part, self.journal.last_offset)
        with_settings = self.journal.records and self.engine.settings == venue
        self.begin()
        for event in [] if with_settings else self.execute(Configure(venue)):
            if isinstance(event, Refused):
                raise UserError(f"the configuration is refused: {event.reason.text}")
        for each in self._participants:
            each.resume()
        self.commit()
        self.check_running()

    def save(self) -> dict[str, Raw]:
        """The participants' parts of a snapshot."""
        return {each.name: Raw(_encode(part)) for each in self._participants if (part := each.save()) is not None}

    def now_ns(self) -> int:
        return self.clock.read(time_ns())

    def check_running(self) -> None:
        if self.stopped.done():
            raise Stopped(self.stopped.result())

    @contextmanager
    def batch(self) -> Iterator[None]:
        self.check_running()
        self.begin()
        try:
            yield
        finally:
            self.commit()
        self.check_running()

    def submit(self, command: Command) -> list[Event]:
        """A batch of one command. Raises `Stopped`."""
        with self.batch():
            events = self.execute(command)
            if isinstance(command, AmendTrade) and command.price is None and not isinstance(events[-1], Refused):
                self._busted.append(command.fills[0].trade_id)
        return events

    def advance_to(self, now_ns: int) -> None:
        """Move the manual clock, with a batch wherever a participant asks for one."""
        if not self.manual:
            raise UserError("the clock is real; start the server with --clock manual")
        if now_ns < self.clock.now_ns:
            raise UserError("the clock cannot go back")
        self.advancing_to_ns = now_ns
        while (wake_ns := self._wake_ns(now_ns)) < now_ns:
            self._step_to(max(wake_ns, self.clock.now_ns))
        self._step_to(now_ns)

    # One batch

    def begin(self) -> None:
        wall_ns = self.wall_ns = time_ns()
        now_ns = self.clock.read(wall_ns)
        for each in self._beginning:
            each.begin(now_ns, wall_ns)
        if now_ns >= self.engine.next_timer_ns:
            self._fire_timers()

    def execute(self, command: Command, due_ns: int | None = None) -> list[Event]:
        """As a batch begins, what fell due since the last command may be applied at its own time, `due_ns`."""
        _encode(command)  # Raises OverflowError, before anything changes, for a number that the journal cannot hold.
        for each in self._preparing:
            each.prepare(command)
        events = self._apply(command, self.clock.now_ns if due_ns is None else due_ns)
        for each in self._publishing:
            try:
                each.publish(events)
            except Exception:
                self.log_unreported()
        for each in self._following:
            each.follow(command, events)
        return events

    def commit(self) -> None:
        """Journal the batch, and only then let its output leave."""
        if self.stopped.done():
            return
        entries, self._entries = self._entries, []
        changed = self.engine.take_changed() if entries else []
        parts = {each.name: part for each in self._recording if (part := each.record(entries, changed)) is not None}
        if (entries or parts) and not self._record(entries, parts):
            return
        for each in self._flushing:
            try:
                each.flush(entries, changed)
            except Exception:
                self.log_unreported()
        if not self.manual:
            self._set_timer()
        if entries:
            self.stats.count_batch(len(entries), time_ns() - self.wall_ns)

    def log_unreported(self) -> None:
        """For an exception in reporting. What the core did stands, so it must still reach the journal."""
        self.stats.problems["unreported"] += 1
        log.exception("an event could not be reported; this is a bug: please report it")

    def stop(self, reason: str) -> None:
        if not self.stopped.done():
            self.stopped.set_result(reason)
        if self._timer is not None:
            self._timer.cancel()

    def _enlist(self, participants: list[Participant]) -> None:
        self._participants = participants
        self._preparing = self._overriding("prepare")
        self._beginning, self._publishing, self._following, self._recording, self._flushing, self._waking = map(
            self._overriding, ("begin", "publish", "follow", "record", "flush", "wake_ns")
        )

    def _overriding(self, method: str) -> list[Participant]:
        return [each for each in self._participants if getattr(type(each), method) is not getattr(Participant, method)]

    def _apply(self, command: Command, now_ns: int) -> list[Event]:
        if self.stopped.done():
            raise Stopped(self.stopped.result())
        try:
            events = self.engine.apply(command, now_ns)
        except Exception as error:
            # Its state may be half changed, and a wrong fill is worse than a stop. The journal is still sound.
            log.exception("the core failed", command=repr(command)[:2000])
            self.stop(f"the core failed on a {type(command).__name__} ({error!r}); this is a bug: please report it")
            raise Stopped(self.stopped.result()) from error
        self._entries.append(Entry(now_ns, command, events))  # type: ignore[arg-type]  # Each is an AnyEvent.
        return events

    def _record(self, entries: list[Entry], parts: dict[str, Any]) -> bool:
        busted, self._busted = self._busted, []
        try:
            self.journal.append(self.wall_ns, entries, parts, busted)
        except Exception as error:
            cause = error.strerror if isinstance(error, OSError) else repr(error)
            self.stop(f"{self.journal.path}: cannot be written: {cause}; nothing unrecorded was sent")
            return False
        return True

    # Time

    def _step_to(self, now_ns: int) -> None:
        self.clock.now_ns = now_ns
        with self.batch():
            if self.engine.now_ns < now_ns:
                self.execute(_TICK)

    def _fire_timers(self) -> None:
        if not self.manual and self.stats.batches:
            self.stats.timer_lag_ns.add(self.clock.now_ns - self.engine.next_timer_ns)
        with suppress(Stopped):  # `commit` then sends nothing.
            self.execute(_TICK)

    def _wake_ns(self, latest_ns: int) -> int:
        for each in self._waking:
            latest_ns = min(latest_ns, each.wake_ns())
        return latest_ns

    def _set_timer(self) -> None:
        due_ns = self._wake_ns(self.engine.next_timer_ns)
        if due_ns < self._timer_ns:
            if self._timer is not None:
                self._timer.cancel()
            wait_ms = -((self.now_ns() - due_ns) // MILLISECOND)  # Rounded up: the loop counts whole milliseconds.
            self._timer = asyncio.get_running_loop().call_later(max(wait_ms, 0) / 1000, self._on_timer)
            self._timer_ns = due_ns

    def _on_timer(self) -> None:
        """`begin` reads the clock, so a timer that fires early ends nothing and is set again."""
        self._timer, self._timer_ns = None, NEVER
        self.begin()
        self.commit()
