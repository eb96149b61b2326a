"""The life of one connection: logon, heartbeats, output and logout."""

from collections.abc import Iterator
from typing import Any, Final

from gateway.fix.protocol.acceptor import Acceptor
from gateway.fix.protocol.application import LogonRefused
from gateway.fix.protocol.framer import Framer, TooLarge
from gateway.fix.protocol.inbound import Inbound
from gateway.fix.protocol.logon import admit, read_logon, refusal
from gateway.fix.protocol.message import Garbled, Message
from gateway.fix.protocol.outbox import Outbox
from gateway.fix.protocol.session import Session
from gateway.fix.protocol.timestamps import SECOND_NS
from gateway.fix.protocol.wire import encode_fields

_TEST_AFTER: Final = 1.2  # heartbeat intervals of silence before a TestRequest
_DROP_AFTER: Final = 2.4


class Connection:
    """Feed it bytes, read its `messages`, `tick` it, and write its `take_output`."""

    def __init__(self, acceptor: Acceptor) -> None:
        self.context: Any = None  # the caller's own
        self.session: Session | None = None  # set by a successful Logon, and kept after closing
        self.backlog = False
        self.closed = False
        self.close_reason = ""
        self.outbox = Outbox(acceptor.limits.resend_piece)
        self._acceptor = acceptor
        self._clock = acceptor.clock
        self._limits = acceptor.limits
        self._framer = Framer(acceptor.limits.message_bytes)
        self._inbound: Inbound | None = None
        self._sent_ns = self._clock.now_ns
        self._deadline_ns = self._after(self._limits.logon_timeout_s)  # for the Logon, later for the Logout
        self._logout_reason = ""
        self._peer_logged_out = False

    def receive(self, data: bytes) -> None:
        if not self.closed:
            self._framer.feed(data)

    def messages(self, limit: int = 256) -> Iterator[Message]:
        """Handle up to `limit` frames, and yield the valid application messages among them, in sequence.

        `backlog` stays true until the input is used up, so a caller may stop early and come back.
        """
        self.backlog, framer = True, self._framer
        while limit > 0 and not self.closed:
            inbound, session = self._inbound, self.session
            if inbound is not None and session is not None:
                if not inbound.checked and framer.position < len(framer.buffer):
                    inbound.read_ahead(framer)
                if checked := inbound.checked:
                    session.touch()
                    while checked and limit and session.outbox is self.outbox:
                        session.next_in += 1
                        limit -= 1
                        yield checked.popleft()
                    if limit:  # Any that are left came after our Logout, and the client resends them.
                        checked.clear()
                    continue
            limit -= 1
            try:
                if inbound is not None and inbound.gaps.held and inbound.can_release():
                    message = inbound.release()
                elif framer.position == len(framer.buffer) or (raw := framer.next_frame()) is None:
                    break
                elif inbound is None:
                    self._log_on(raw)
                    continue
                else:
                    message = inbound.arrive(raw)
            except Garbled as garbled:
                self._ignore(str(garbled))
                continue
            except TooLarge as excess:
                self.hang_up(str(excess))
                break
            if message is not None:
                yield message
        else:
            self.backlog = not self.closed
            return
        self.backlog = False

    def tick(self) -> None:
        """Act on the passing of time."""
        session, now_ns = self.session, self._clock.now_ns
        if self.closed:
            return
        if session is None or self._inbound is None or not session.logged_on:
            if now_ns >= self._deadline_ns:
                self.close(self._logout_reason or f"No Logon within the limit of {self._limits.logon_timeout_s:g} s")
        elif session.heartbeat_s:
            self._keep_alive(session, self._inbound, now_ns)

    def excuse(self, unread_ns: int) -> None:
        """For this long its input was not read, so that time does not count as the client's silence."""
        self._deadline_ns += unread_ns
        if self._inbound is not None:
            self._inbound.received_ns += unread_ns

    def take_output(self) -> bytes:
        """The bytes to write now, with at most one piece of a resend."""
        data = self.outbox.take()
        if data:
            self._sent_ns = self._clock.now_ns
        if self._peer_logged_out and not self.closed:
            self._deadline_ns = self._after(self._limits.logout_timeout_s)
            self._close_unless_resending()
        return data

    @property
    def resending(self) -> bool:
        """Whether `take_output` has more to give without any new message."""
        return bool(self.outbox.resends)

    @property
    def held_bytes(self) -> int:
        return self.outbox.held_bytes()

    def logout(self, text: str) -> None:
        session = self.session
        if session is not None and session.logged_on and not self.closed:
            session.send("5", encode_fields([(58, text)]), resend=False)
            self._deadline_ns = self._after(self._limits.logout_timeout_s)
            self._leave(session, text or "The client logged out")

    def close(self, reason: str) -> None:
        """End the connection at once. Output already produced can still be taken."""
        if self.closed:
            return
        self.closed = True
        self.close_reason = self._logout_reason or reason
        self.outbox.abandon_resends()
        self._inbound = None  # It points back here, and the cycle would keep all the input until a full collection.
        session = self.session
        if session is not None:
            session.connection = None
            if session.logged_on:
                self._leave(session, reason)

    # The rest is for this package.

    def _log_on(self, raw: bytes) -> None:
        acceptor, logon = self._acceptor, None
        try:
            logon = read_logon(acceptor, raw)
            session = admit(acceptor, logon)
        except LogonRefused as refused:
            if refused.tell and logon is not None:
                self.outbox.tail.append(refusal(acceptor, logon, refused.text))
            self._refuse(refused.text)
            return
        if session.connection is not None:
            session.connection.close("Replaced by a new connection")  # it was only waiting for a Logout
        self.session, session.connection = session, self
        session.outbox = self.outbox
        session.version = logon.fields[8]
        self._inbound = Inbound(acceptor, self, session)
        self._inbound.note_arrival([raw])
        self._inbound.answer_logon(logon)
        acceptor.application.on_logon(session)

    def _refuse(self, text: str) -> None:
        self._acceptor.application.on_problem(None, "refused", text)
        self.close(text)

    def _ignore(self, problem: str) -> None:
        if self.session is None:
            self._refuse(f"Garbled Logon: {problem}")
        else:
            self._acceptor.application.on_problem(self.session, "garbled", problem)

    def _leave(self, session: Session, reason: str) -> None:
        session.outbox = None
        self._logout_reason = reason
        self._acceptor.application.on_logout(session, reason)

    def hang_up(self, text: str) -> None:
        """Log out without waiting for the reply."""
        if self.session is None:
            self._refuse(text)
        else:
            self.logout(text)
            self.close(text)

    def answer_logout(self) -> None:
        """The client has logged out. It still gets the rest of any resend that it asked for first."""
        self._peer_logged_out = True
        self.logout("")
        self._close_unless_resending()

    def _close_unless_resending(self) -> None:
        if not self.outbox.resends:
            self.close(self._logout_reason)

    def _keep_alive(self, session: Session, inbound: Inbound, now_ns: int) -> None:
        interval_ns = session.heartbeat_s * SECOND_NS
        inbound.received_ns = min(inbound.received_ns, now_ns)  # in case the clock was set back
        self._sent_ns = min(self._sent_ns, now_ns)
        silence_ns = now_ns - inbound.received_ns
        if silence_ns >= interval_ns * _DROP_AFTER:
            self.close(f"No reply to a TestRequest: silent for {silence_ns / SECOND_NS:.1f} s")
        elif inbound.test_request_sent:
            return
        elif silence_ns >= interval_ns * _TEST_AFTER:
            inbound.test_request_sent = True
            session.send("1", "112=TEST\x01", resend=False)
        elif now_ns - self._sent_ns >= interval_ns:
            self._sent_ns = now_ns
            session.send("0", "", resend=False)

    def _after(self, seconds: float) -> int:
        return self._clock.now_ns + int(seconds * SECOND_NS)
