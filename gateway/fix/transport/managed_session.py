"""What the server keeps for each FIX session beyond the protocol: its rate limit and its faults on demand."""

from collections import deque
from collections.abc import Iterator
from typing import Any, NamedTuple

from msgspec import Struct

from exchange.model.prices import SECOND
from exchange.model.reasons import Code
from gateway.errors import UserError
from gateway.fix.dialects.dictionaries import dictionary
from gateway.fix.protocol import Acceptor, Message, describe
from gateway.fix.protocol.session import Channel
from gateway.fix.roles.order_entry import ORDER_TYPES
from gateway.fix.transport.resend_store import ResendStore, Standing
from gateway.logs import log
from gateway.sequencer.journal.marks import SavedMarks
from gateway.sequencer.participant import NEVER
from gateway.sequencer.sequencer import Sequencer
from gateway.settings import SessionSettings


class Held(NamedTuple):
    """A message that a fault keeps back."""

    due_ns: int
    msg_type: str
    body: str
    resend: bool


class Saved(Struct, array_like=True):
    """A session in a snapshot: only add fields at the end, with defaults."""

    standing: Standing
    marks: SavedMarks
    active_ns: int = 0


class ManagedSession:
    def __init__(
        self,
        settings: SessionSettings,
        acceptor: Acceptor,
        sequencer: Sequencer,
        max_held_bytes: int,
        delayed: "Delayed",
    ) -> None:
        self.settings = settings
        self.store = ResendStore(settings.comp_id, sequencer.journal)
        dictionaries = [dictionary(settings.dialect, version) for version in acceptor.dictionaries]
        self.session = acceptor.add_session(settings.comp_id, self.store, settings.strict, dictionaries)
        self.active_ns = 0
        """The wall-clock time at which its numbers last changed."""
        self.screened = settings.max_messages_per_second is not None
        """Whether `screen` may refuse a message."""
        self._sequencer, self._delayed = sequencer, delayed
        self._held: deque[Held] = deque()
        self._held_bytes, self._max_held_bytes = 0, max_held_bytes
        self._delay_ns: int | None = None
        self._clock = sequencer.clock
        self._rejections = 0
        self._rejection_text = ""
        self._paid_until_ns = 0

    def restore(self, standing: Standing, offset: int) -> None:
        """Reports that were still kept back are due at once: a fault ends with the process."""
        session = self.session
        session.next_in, session.next_out, session.version = standing.next_in, standing.next_out, standing.version
        self.store.note(standing, offset)
        for msg_type, body in standing.held:
            self._held.append(Held(0, msg_type, body, True))
            self._held_bytes += len(body)
            self._delayed[self] = None
        for _ in range(standing.released):
            self._held_bytes -= len(self._held.popleft().body)

    def save(self) -> Saved:
        session, held = self.session, [(each.msg_type, each.body) for each in self._held if each.resend]
        standing = Standing(session.comp_id, session.version, session.next_in, session.next_out, False, [], held, 0)
        return Saved(standing, self.store.marks.save(), self.active_ns)

    def status(self) -> dict[str, Any]:
        session, settings = self.session, self.settings
        return {
            **{name: getattr(settings, name) for name in ("comp_id", "role", "efids", "auction_notices")},
            **{
                name: getattr(session, name)
                for name in ("version", "next_in", "next_out", "messages_in", "messages_out")
            },
            "connected": session.logged_on,
            "queued_bytes": session.connection.context.queued_bytes if session.connection else 0,
            "held_reports": len(self._held),
        }

    def recent(self) -> Iterator[tuple[str, list[tuple[int, str, str, str]]]]:
        names = self.session.dictionaries[self.session.version]
        return ((direction, describe(raw, names)) for direction, raw in reversed(self.session.recent()))

    def screen(self, message: Message, wall_ns: int) -> tuple[Code, str] | None:
        """The reason letter and words with which to refuse a message, if any."""
        rate = self.settings.max_messages_per_second
        if rate is not None and message.msg_type != "F":  # A cancel only ever lowers risk.
            paid_until_ns = max(min(self._paid_until_ns, wall_ns + SECOND), wall_ns) + SECOND // rate
            if paid_until_ns > wall_ns + SECOND:
                return "K", f"over the limit of {rate} messages a second"
            self._paid_until_ns = paid_until_ns
        if self._rejections and message.msg_type in ORDER_TYPES:
            self.reject_next(self._rejections - 1, self._rejection_text)
            return "A", self._rejection_text
        return None

    # Faults on demand

    def reject_next(self, count: int, text: str) -> None:
        self._rejections, self._rejection_text = count, text
        self.screened = count > 0 or self.settings.max_messages_per_second is not None

    def reset(self) -> None:
        connection = self.session.connection
        with self._sequencer.batch():
            self.session.reset()
        if connection is not None:
            connection.context.flush()

    def drop(self) -> None:
        connection = self._connection()
        connection.context.drop("Dropped on demand")
        with self._sequencer.batch():  # So that cancel on disconnect is done on return.
            connection.close("Dropped on demand")

    def logout(self, text: str) -> None:
        with self._sequencer.batch():
            self._connection().logout(text)

    def skip_numbers(self, count: int) -> None:
        with self._sequencer.batch():
            self.session.skip_number(count)

    def delay(self, delay_ns: int | None) -> None:
        with self._sequencer.batch():
            self._set_delay(delay_ns)

    def wake_ns(self) -> int:
        """A report's delay runs from the time that it was made, so each of the core's timers needs its own batch."""
        due_ns = self._held[0].due_ns if self._held else NEVER
        return due_ns if self._delay_ns in (None, NEVER) else min(due_ns, self._sequencer.engine.next_timer_ns)

    def release(self, now_ns: int) -> None:
        """Send the reports that are due, in their order."""
        self.session.divert = None
        while self._held and self._held[0].due_ns <= now_ns:
            _, msg_type, body, resend = self._held.popleft()
            self._held_bytes -= len(body)
            self.store.released += resend
            self.session.send(msg_type, body, resend)
        if self._delay_ns is not None:
            self.session.divert = self._hold
        elif not self._held:
            self._delayed.pop(self, None)

    def _connection(self) -> Channel:
        if self.session.connection is None or not self.session.logged_on:
            raise UserError(f"{self.session.comp_id} is not logged on")
        return self.session.connection

    def _set_delay(self, delay_ns: int | None) -> None:
        self._delay_ns = delay_ns
        if delay_ns is None:
            self.release(2 * NEVER)
        else:
            latest_ns = self._clock.now_ns + delay_ns
            self._held = deque(each._replace(due_ns=min(each.due_ns, latest_ns)) for each in self._held)
            self.session.divert = self._hold
            self._delayed[self] = None

    def _hold(self, msg_type: str, body: str, resend: bool) -> None:
        """A held report has no number yet, so heartbeats go on. It is journalled, so a crash does not lose it."""
        self._held.append(Held(self._clock.now_ns + (self._delay_ns or 0), msg_type, body, resend))
        self._held_bytes += len(body)
        if resend:
            self.store.held.append((msg_type, body))
            self.session.touch()
        if self._held_bytes > self._max_held_bytes:
            log.warning("released held reports: over limits.outbound_bytes", session=self.session.comp_id)
            self._set_delay(None)


Delayed = dict[ManagedSession, None]
"""The sessions whose reports are being kept back. Each enters itself, and leaves."""
