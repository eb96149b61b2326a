"""The one way into the core.

Work comes in batches: `begin`, any number of commands, `commit`. A batch has one timestamp and one journal write, and
only then may its participants write to their sockets. It never awaits, so batches cannot interleave.
Long work takes many batches, and other commands wait in its `Backlog` unless `Between` lets them in.
"""

import asyncio
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from time import time_ns
from typing import Any, Final

from msgspec import Raw
from msgspec.msgpack import Encoder

from exchange import Engine
from exchange.model.commands import AmendTrade, Command, Continue, Tick
from exchange.model.events import Event, Refused
from exchange.model.prices import HOUR, MILLISECOND
from exchange.model.terms import NewOrder
from gateway.errors import UserError
from gateway.logs import log
from gateway.sequencer.backlog import Backlog
from gateway.sequencer.backlog import Stopped as Stopped
from gateway.sequencer.between import Between
from gateway.sequencer.clock import Clock
from gateway.sequencer.journal.records import Entry
from gateway.sequencer.journal.writer import Journal
from gateway.sequencer.participant import NEVER, Participant, overriding
from gateway.sequencer.stats import Stats

_encode: Final = Encoder().encode
_TICK: Final = Tick()
_CHANGES_AT_ONCE: Final = 200
_CHORES_AT_ONCE: Final = 8
"""Commands, after which a batch of a participant's own work is long enough."""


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
        self.backlog = Backlog(clock, self._take_piece, self._pass_time, self._fail)
        self.between = Between(engine, clock, self.backlog, self._continue)
        self._chores: deque[Iterator[None]] = deque()
        self._is_in_chore = self._is_behind = False
        self._entries: list[Entry] = []
        self._busted: list[int] = []
        self._timer: asyncio.TimerHandle | None = None
        self._timer_ns = NEVER
        self._enlist([])

    def join(self, *participants: Participant) -> None:
        """They are called in the order in which they joined."""
        self._enlist([*self.participants, *participants])

    def leave(self, participant: Participant) -> None:
        self._enlist([each for each in self.participants if each is not participant])

    def save(self) -> dict[str, Raw]:
        """The participants' parts of a snapshot."""
        return {each.name: Raw(_encode(part)) for each in self.participants if (part := each.save()) is not None}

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
        """Carry out a command before returning, however long that takes. Raises `Stopped`."""
        self.backlog.finish()
        events = self.start(command)
        self.backlog.finish()
        return events

    def start(self, command: Command) -> list[Event]:
        """A batch of one command, or of its first piece. Raises `Stopped`."""
        _encode(command)
        with self.batch():
            events = self.execute(command)
            if isinstance(command, AmendTrade) and command.price is None and not isinstance(events[-1], Refused):
                self._busted.append(command.fills[0].trade_id)
        return events

    def advance_to(self, now_ns: int) -> None:
        """Move the manual clock before returning."""
        self.backlog.finish()
        self.start_jump(now_ns)
        self.backlog.finish()

    def start_jump(self, now_ns: int) -> None:
        """Set the manual clock on its way, with a batch wherever a participant asks for one."""
        if not self.manual:
            raise UserError("the clock is real; start the server with --clock manual")
        if now_ns < self.clock.now_ns:
            raise UserError("the clock cannot go back")
        self.advancing_to_ns = now_ns
        jump = self._jump(now_ns)
        if next(jump, self) is not self:
            self.backlog.begin(jump)

    # Long work

    @property
    def occupied(self) -> bool:
        """Whether a command or a chore has been left half done."""
        return self.engine.unfinished is not None or bool(self._chores)

    def do(self, chore: Iterator[None]) -> None:
        """In a batch: a participant's own work, after any that came before. Where it yields, another batch goes on."""
        if self.between.is_open:
            deque(chore, maxlen=0)
        elif self.occupied:
            self._chores.append(chore)
        else:
            self._take_step(chore)

    def needs_a_rest(self) -> bool:
        """Whether a participant should leave its own work for a later batch, which is then sure to come."""
        if len(self._entries) >= _CHORES_AT_ONCE:
            self._chores.append(iter(()))
            self.backlog.begin()
        return self.occupied

    def make_way(self) -> None:
        """Finish in the open batch what is half done, for a command that cannot wait."""
        if self.between.is_open:
            return
        while self.engine.unfinished is not None or (self._chores and not self._is_in_chore):
            self.go_on()

    def go_on(self) -> None:
        """In a batch: the next piece of what is half done."""
        if self.engine.unfinished is None:
            self._take_step(self._chores.popleft())
        else:
            self._continue(Continue())

    def tick(self) -> Tick:
        """One that tells the core how far the clock is going, if it can then skip anything."""
        bound_for_ns = max(self.advancing_to_ns, self.clock.now_ns)
        return Tick(bound_for_ns) if bound_for_ns - self.engine.now_ns > HOUR else _TICK

    # One batch

    def begin(self) -> None:
        wall_ns = self.wall_ns = time_ns()
        now_ns = self.clock.read(wall_ns)
        for each in self._beginning:
            each.begin(now_ns, wall_ns)
        if now_ns >= self.engine.next_timer_ns and not self.occupied:
            self._fire_timers()

    def time_to_spare_ns(self, most_ns: int) -> int:
        """How long the open batch may go on without making a timer late. It may always have a quarter of `most_ns`."""
        if not self.clock.runs:
            return most_ns
        return max(min(self.engine.next_timer_ns - self.clock.now_ns, most_ns), most_ns // 4)

    def execute(self, command: Command, due_ns: int | None = None) -> list[Event]:
        """As a batch begins, what fell due since the last command may be applied at its own time, `due_ns`."""
        if type(command) is not NewOrder:  # Whoever reads an order bounds its numbers, and `start` checks again.
            _encode(command)  # Raises OverflowError, before anything changes, for one that the journal cannot hold.
        for each in self._preparing:
            each.prepare(command)
        if self.backlog.busy:
            if self.between.lets_in(command):
                return self._apply(command, self.between.time_ns, command)
            self.make_way()
        return self._apply(command, self.clock.now_ns if due_ns is None else due_ns, command)

    def commit(self) -> None:
        """Journal the batch, and only then let its output leave."""
        if self.stopped.done():
            return
        entries, self._entries = self._entries, []
        changed = self._take_some_changed() if self.backlog.busy else self.engine.take_changed() if entries else []
        parts = {each.name: part for each in self._recording if (part := each.record(entries, changed)) is not None}
        if (entries or parts) and not self._record(entries, parts):
            return
        for each in self._flushing:
            try:
                each.flush(entries, changed)
            except Exception:
                self.log_unreported()
        if self.clock.runs:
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
        self.participants = participants
        self._preparing = self.between.participants = overriding(participants, "prepare")
        self._beginning, self._publishing, self._following, self._recording, self._flushing, self._waking = [
            overriding(participants, each) for each in ("begin", "publish", "follow", "record", "flush", "wake_ns")
        ]

    def _apply(self, command: Command, now_ns: int, told_as: Command) -> list[Event]:
        """The participants are told of a piece as the command that it belongs to."""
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
        if self.engine.unfinished is not None:
            self.backlog.begin()
        for each in self._publishing:
            try:
                each.publish(events)
            except Exception:
                self.log_unreported()
        for each in self._following:
            each.follow(told_as, events)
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

    # Pieces

    def _take_piece(self) -> bool:
        """After the last, a batch's `begin` takes up whatever is still due."""
        self.check_running()
        if not (self.occupied or self._is_behind):
            return False
        self._is_behind = was_occupied = self.occupied
        with self.batch():
            if was_occupied:
                self.go_on()
        return True

    def _continue(self, piece: Continue) -> None:
        self._apply(piece, self.engine.finishing_ns, self.engine.unfinished or piece)

    def _take_step(self, chore: Iterator[None]) -> None:
        was_in_chore, self._is_in_chore = self._is_in_chore, True
        try:
            if next(chore, self) is not self:
                self._chores.appendleft(chore)
                self.backlog.begin()
        finally:
            self._is_in_chore = was_in_chore

    def _take_some_changed(self) -> list[str]:
        """Nobody is shown a market that is half moved. What is behind is left to the backlog's own batches."""
        changed = [] if self.occupied or self._is_behind else self.engine.take_some_changed(_CHANGES_AT_ONCE)
        self._is_behind |= self.occupied or len(changed) == _CHANGES_AT_ONCE
        return changed

    def _fail(self) -> None:
        log.exception("long work failed")
        self.stop("long work failed half done; this is a bug: please report it")

    # Time

    def _jump(self, to_ns: int) -> Iterator[None]:
        while True:
            wake_ns = self._wake_ns(to_ns)
            self.clock.now_ns = max(wake_ns, self.clock.now_ns)
            while not self._step():
                yield
            if wake_ns >= to_ns:
                return
            yield

    def _step(self) -> bool:
        """Whether the core has reached the clock, and nothing is left half done."""
        with self.batch():
            if self.engine.now_ns < self.clock.now_ns and not self.occupied:
                self.execute(self.tick())
        return not self._is_behind

    def _fire_timers(self) -> None:
        if not self.manual and self.stats.batches:
            self.stats.timer_lag_ns.add(self.clock.now_ns - self.engine.next_timer_ns)
        with suppress(Stopped):  # `commit` then sends nothing.
            self.execute(self.tick())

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
        self._pass_time()

    def _pass_time(self) -> None:
        self.begin()
        self.commit()
