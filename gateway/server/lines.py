"""What the server keeps for each FIX session beyond the protocol: its rate limit and its faults on demand."""

from collections import deque
from typing import Final, NamedTuple

from msgspec import Struct

from exchange.model.prices import SECOND
from exchange.model.reasons import Code
from gateway.fix import Message, Session
from gateway.ports import ORDER_TYPES
from gateway.server.clock import Clock
from gateway.server.journal.mailbox import Mailbox
from gateway.server.logs import log
from gateway.settings import Role, SessionSettings

NEVER: Final = 2**63


class SessionView(Struct, frozen=True):
    comp_id: str
    role: Role
    efids: tuple[str, ...]
    auction_notices: bool
    connected: bool
    version: str
    next_in: int
    next_out: int
    messages_in: int
    messages_out: int
    queued_bytes: int
    held_reports: int


class Held(NamedTuple):
    """A message that a fault keeps back."""

    due_ns: int
    msg_type: str
    body: str
    resend: bool


class Line:
    def __init__(
        self, settings: SessionSettings, session: Session, mailbox: Mailbox, clock: Clock, max_held_bytes: int
    ) -> None:
        self.settings = settings
        self.session = session
        self.mailbox = mailbox
        self.screened = settings.max_messages_per_second is not None
        """Whether `screen` may refuse a message."""
        self.held = deque(Held(0, msg_type, body, True) for msg_type, body in mailbox.unreleased)
        self._held_bytes = sum(len(each.body) for each in self.held)
        self._max_held_bytes = max_held_bytes
        self._delay_ns: int | None = None
        self._clock = clock
        self._rejections = 0
        self._rejection_text = ""
        self._paid_until_ns = 0

    @property
    def is_delayed(self) -> bool:
        """Whether its reports are kept back for a time, rather than until they are released."""
        return self._delay_ns not in (None, NEVER)

    def view(self) -> SessionView:
        session = self.session
        return SessionView(
            comp_id=session.comp_id,
            role=self.settings.role,
            efids=self.settings.efids,
            auction_notices=self.settings.auction_notices,
            connected=session.logged_on,
            version=session.version,
            next_in=session.next_in,
            next_out=session.next_out,
            messages_in=session.messages_in,
            messages_out=session.messages_out,
            queued_bytes=session.connection.context.queued_bytes if session.connection else 0,
            held_reports=len(self.held),
        )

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

    def reject_next(self, count: int, text: str) -> None:
        self._rejections, self._rejection_text = count, text
        self.screened = count > 0 or self.settings.max_messages_per_second is not None

    def delay(self, delay_ns: int | None) -> None:
        """Keep each further report back for this long in exchange time; `NEVER` holds it, and None ends the fault."""
        self._delay_ns = delay_ns
        if delay_ns is None:
            self.release(2 * NEVER)
        else:
            latest_ns = self._clock.now_ns + delay_ns
            self.held = deque(each._replace(due_ns=min(each.due_ns, latest_ns)) for each in self.held)
            self.session.divert = self._hold

    def release(self, now_ns: int) -> None:
        """Send the reports that are due, in their order."""
        self.session.divert = None
        while self.held and self.held[0].due_ns <= now_ns:
            _, msg_type, body, resend = self.held.popleft()
            self._held_bytes -= len(body)
            self.mailbox.released += resend
            self.session.send(msg_type, body, resend)
        if self._delay_ns is not None:
            self.session.divert = self._hold

    def _hold(self, msg_type: str, body: str, resend: bool) -> None:
        """A held report has no number yet, so heartbeats go on. It is journalled, so a crash does not lose it."""
        self.held.append(Held(self._clock.now_ns + (self._delay_ns or 0), msg_type, body, resend))
        self._held_bytes += len(body)
        if resend:
            self.mailbox.held.append((msg_type, body))
            self.session.touch()
        if self._held_bytes > self._max_held_bytes:
            log.warning("released held reports: over limits.outbound_bytes", session=self.session.comp_id)
            self.delay(None)
