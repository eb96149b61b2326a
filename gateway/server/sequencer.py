"""The one way into the core.

Work comes in batches: `begin`, any number of commands and FIX messages, `commit`. A batch has one timestamp, one
journal write, and after that one write to each socket. It never awaits, so batches cannot interleave.
"""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from time import time_ns
from typing import TYPE_CHECKING, Final, cast

from msgspec.msgpack import Encoder
from msgspec.structs import replace

from exchange import Engine
from exchange.model.commands import AmendTrade, Command, Configure, Tick
from exchange.model.events import AnyEvent, Event, Refused
from exchange.model.prices import MILLISECOND
from gateway.errors import UserError
from gateway.fix import Acceptor, Session
from gateway.ports import Ports
from gateway.server.clock import Clock
from gateway.server.journal.records import Entry
from gateway.server.journal.writer import Journal
from gateway.server.lines import NEVER, Line
from gateway.server.logs import log
from gateway.server.stats import Stats
from gateway.settings import Config, away_quotes

if TYPE_CHECKING:
    from gateway.server.link import Link

Observer = Callable[[list[Entry], list[str]], None]
"""Told a batch's entries, and the symbols whose books changed, once they are journalled and sent."""

_encode: Final = Encoder().encode
_TICK: Final = Tick()


class Stopped(UserError):
    """The server can record nothing more, so it must acknowledge nothing more."""


class Sequencer:
    def __init__(
        self, config: Config, engine: Engine, journal: Journal, clock: Clock, acceptor: Acceptor, stats: Stats
    ) -> None:
        self.engine = engine
        self.journal = journal
        self.acceptor = acceptor
        self.stats = stats
        self.manual = clock.manual
        self.observers: list[Observer] = []
        self.wall_ns = 0
        """The wall-clock time of the open batch."""
        self.stopped: asyncio.Future[str] = asyncio.get_running_loop().create_future()
        """Done, with the reason, once no batch will be committed any more."""
        self._config = config
        self._clock = clock
        self._entries: list[Entry] = []
        self._busted: list[int] = []
        self._delayed: dict[str, Line] = {}
        self._timer: asyncio.TimerHandle | None = None
        self._timer_ns = NEVER

    def open(self, lines: list[Line], is_new: bool) -> None:
        """The first batch: what fell due while the server was down, then any change of configuration."""
        engine, config = self.engine, self._config
        configure, events = Configure(config.venue), list[Event]()
        if is_new:
            events = self._apply(configure)
        self.ports = Ports(
            engine, config.sessions, self.acceptor.sessions, self.execute, max_subscriptions=config.limits.subscriptions
        )
        self._stamp()
        for line in lines:
            line.delay(None)
        self.begin()
        if engine.settings != config.venue:
            events = self.execute(configure)
        for event in events:
            if isinstance(event, Refused):
                raise UserError(f"the configuration is refused: {event.reason.text}")
        self._quote_listings(events)
        self._settle_sessions(lines)
        self.commit()
        self.check_running()

    # For HTTP, the console and embedders

    def now_ns(self) -> int:
        return self._clock.read(time_ns())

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
        """Apply, journal and report one command. Raises `Stopped`."""
        with self.batch():
            events = self.execute(command)
            if isinstance(command, Configure):
                self._config = replace(self._config, venue=self.engine.settings)
                self._quote_listings(events)
            elif isinstance(command, AmendTrade) and command.price is None and not isinstance(events[-1], Refused):
                self._busted.append(command.fills[0].trade_id)
        return events

    def advance_to(self, now_ns: int) -> None:
        """Move the manual clock."""
        if not self.manual:
            raise UserError("the clock is real; start the server with --clock manual")
        if now_ns < self._clock.now_ns:
            raise UserError("the clock cannot go back")
        while self.engine.next_timer_ns < now_ns and any(line.is_delayed for line in self._delayed.values()):
            self._step_to(self.engine.next_timer_ns)  # A report's delay runs from the time that it was made.
        self._step_to(now_ns)

    def delay(self, line: Line, delay_ns: int | None) -> None:
        """Start or end the fault of `Line.delay`."""
        with self.batch():
            self._delayed[line.session.comp_id] = line
            line.delay(delay_ns)
            if delay_ns is None:
                del self._delayed[line.session.comp_id]

    # One batch

    def begin(self) -> None:
        now_ns = self._stamp()
        if self._delayed:
            for line in self._delayed.values():
                line.release(now_ns)
        if now_ns >= self.engine.next_timer_ns:
            self._fire_timers()

    def execute(self, command: Command) -> list[Event]:
        _encode(command)  # Raises OverflowError, before anything changes, for a number that the journal cannot hold.
        events = self._apply(command)
        try:
            self.ports.publish(events)
        except Exception:
            self._log_unreported()
        return events

    def commit(self, link: "Link | None" = None) -> None:
        """Journal the batch, and only then let its output leave. `link` may have output though it has no session."""
        if self.stopped.done():
            return
        entries = self._entries
        changed: list[str] = []
        if entries:
            self._entries = []
            changed = self.engine.take_changed()
            try:
                self.ports.flush(changed)
            except Exception:
                self._log_unreported()
        sessions = self.acceptor.take_touched()
        if (entries or sessions) and not self._record(entries, sessions):
            return
        for session in sessions:
            if session.connection is not None and session.connection.context is not link:
                session.connection.context.flush()
        if link is not None:
            link.flush()
        if not self.manual:
            self._set_timer()
        if entries:
            self._observe(entries, changed)

    def stop(self, reason: str) -> None:
        if not self.stopped.done():
            self.stopped.set_result(reason)
        if self._timer is not None:
            self._timer.cancel()

    def _stamp(self) -> int:
        wall_ns = self.wall_ns = time_ns()
        self.acceptor.set_time(wall_ns)
        return self._clock.read(wall_ns)

    def _apply(self, command: Command) -> list[Event]:
        self.check_running()
        now_ns = self._clock.now_ns
        try:
            events = self.engine.apply(command, now_ns)
        except Exception as error:
            # Its state may be half changed, and a wrong fill is worse than a stop. The journal is still sound.
            log.exception("the core failed", command=repr(command)[:2000])
            self.stop(f"the core failed on a {type(command).__name__} ({error!r}); this is a bug: please report it")
            raise Stopped(self.stopped.result()) from error
        self._entries.append(Entry(now_ns, command, cast("list[AnyEvent]", events)))
        return events

    def _record(self, entries: list[Entry], sessions: list[Session]) -> bool:
        busted, self._busted = self._busted, []
        try:
            self.journal.append(self.wall_ns, entries, sessions, busted)
        except Exception as error:
            cause = error.strerror if isinstance(error, OSError) else repr(error)
            self.stop(f"{self.journal.path}: cannot be written: {cause}; nothing unrecorded was sent")
            return False
        return True

    def _log_unreported(self) -> None:
        """What the core did stands, so it must still reach the journal."""
        self.stats.problems["unreported"] += 1
        log.exception("an event could not be reported; this is a bug: please report it")

    def _observe(self, entries: list[Entry], changed: list[str]) -> None:
        stats = self.stats
        stats.batches += 1
        stats.commands += len(entries)
        stats.journal_bytes = self.journal.size
        stats.batch_ns.add(time_ns() - self.wall_ns)
        for observer in self.observers:
            try:
                observer(entries, changed)
            except Exception:
                log.exception("an observer failed")

    # Time

    def _step_to(self, now_ns: int) -> None:
        self._clock.now_ns = now_ns
        with self.batch():
            if self.engine.now_ns < now_ns:
                self.execute(_TICK)

    def _fire_timers(self) -> None:
        if not self.manual and self.stats.batches:
            self.stats.timer_lag_ns.add(self._clock.now_ns - self.engine.next_timer_ns)
        with suppress(Stopped):  # `commit` then sends nothing.
            self._quote_listings(self.execute(_TICK))

    def _quote_listings(self, events: list[Event]) -> None:
        for quote in away_quotes(self._config, events, self.engine.view.away):
            self.execute(quote)

    def _set_timer(self) -> None:
        due_ns = self.engine.next_timer_ns
        if self._delayed:
            due_ns = min([due_ns, *(line.held[0].due_ns for line in self._delayed.values() if line.held)])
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

    def _settle_sessions(self, lines: list[Line]) -> None:
        """Refuse to orphan a session's orders, and treat a crash as a disconnect."""
        owners = {order.terms.session for order in self.engine.view.orders()}
        traders = {line.session.comp_id for line in lines if line.settings.role in ("order-entry", "quotes")}
        for comp_id in sorted(owners - traders):
            if self.journal.mailbox(comp_id).standing.next_out > 1:  # The console's orders have no FIX session.
                raise UserError(f"the configuration is refused: {comp_id} has live orders, and no session to trade in")
        for line in lines:
            if line.settings.cancel_on_disconnect and line.session.comp_id in owners:
                self.ports.logged_out(line.session)
