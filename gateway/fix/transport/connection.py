"""One TCP connection to the FIX port."""

import asyncio
from collections.abc import Callable, Iterator
from time import monotonic, time_ns
from typing import Final, cast

from exchange.model.prices import MILLISECOND
from gateway.fix.protocol import Connection, Message, Session, masked
from gateway.fix.transport.managed_session import ManagedSession
from gateway.fix.transport.sessions import FixSessions
from gateway.logs import log
from gateway.passwords import Unverified
from gateway.sequencer.backlog import AHEAD_OF_NONE, Wait
from gateway.sequencer.journal import Damage
from gateway.sequencer.sequencer import Stopped

# A connection gets one slice, and then every other connection gets its turn. A timer that falls due cuts it short.
_SLICE_NS: Final = 2 * MILLISECOND
_SLICE_FRAMES: Final = 128
_PASSWORD: Final = 554
_NEW_PASSWORD: Final = 925
_LINGER_S: Final = 2
_BAD_REQUEST: Final = (
    b"HTTP/1.1 400 Bad Request\r\nContent-Type: application/json\r\nContent-Length: %d\r\nConnection: close\r\n\r\n%s"
)


class SocketConnection(asyncio.Protocol):
    transport: asyncio.Transport

    def __init__(self, sessions: FixSessions, http_port: int, on_open: "Callback", on_close: "Callback") -> None:
        self._sessions, self._sequencer = sessions, sessions.sequencer
        self._http_port, self._on_open, self._on_close = http_port, on_open, on_close
        self._loop = asyncio.get_running_loop()
        self._greeting = b""  # All that came before the Logon was accepted.
        self._hashing: asyncio.Future[None] | None = None
        self._reading = self._writable = True
        self._resend_scheduled = False
        self._closes_at_s: float | None = None
        self._drop_reason = ""
        self._parked: Message | None = None
        self._wait, self._waiting_since_ns = AHEAD_OF_NONE, 0
        self.is_waiting = False
        """Whether it is left unread until long work is done: its own, or what its next message must come after."""

    @property
    def queued_bytes(self) -> int:
        return self.transport.get_write_buffer_size() + self.connection.held_bytes

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        self._sessions.acceptor.set_time(time_ns())
        self.connection = self._connect()
        self._on_open(self)

    def data_received(self, data: bytes) -> None:
        if self._closes_at_s is None:
            if self.connection.session is None:
                self._greeting += data
                if self._greeting.startswith((b"GET ", b"POST ")):
                    self._point_to_http_port()
                    return
            self.connection.receive(data)
            if self._reading:
                self._take_slice()
                self._sessions.polling.note_answer(time_ns() - self._sequencer.wall_ns)

    def connection_lost(self, exc: Exception | None) -> None:
        self._on_close(self)
        self._closes_at_s = 0
        if self._hashing is not None:
            self._hashing.cancel()
        if not self.connection.closed and not self._sequencer.stopped.done():
            self._sequencer.begin()
            self.connection.close(self._drop_reason or "The connection was lost")
            self._sequencer.commit()
        self.connection.context = None

    def pause_writing(self) -> None:
        self._writable = False

    def resume_writing(self) -> None:
        self._writable = True
        self._schedule_resend()

    def flush(self) -> None:
        """Write what is ready. Only call this once the open batch is journalled."""
        connection = self.connection
        if self._closes_at_s is not None:
            if monotonic() >= self._closes_at_s:
                self.transport.abort()
            return
        if self._writable or not connection.resending:
            try:
                data = connection.take_output()
            except Damage as damage:
                log.error("a resend was given up", reason=str(damage))
                self.drop("The journal is damaged where a resend needs it")
                return
            if data and not self.transport.is_closing():
                self.transport.write(data)
        if connection.closed:
            self._linger()
        elif connection.resending or not self._writable:
            self._watch_queue()

    def drop(self, reason: str) -> None:
        """Cut the connection, with no Logout and whatever is unsent. The client can ask for a resend later."""
        self._drop_reason = reason
        self._closes_at_s = 0
        self.transport.abort()

    def _connect(self) -> Connection:
        connection = Connection(self._sessions.acceptor)
        connection.context = self
        return connection

    # Reading

    def _take_slice(self) -> None:
        sequencer = self._sequencer
        has_waited, self.is_waiting = self.is_waiting, False
        if self._closes_at_s is not None or sequencer.stopped.done():
            return
        sequencer.begin()
        if has_waited:
            self._sessions.acceptor.clock.note_unread_since(self._waiting_since_ns)
        try:
            self._handle_messages()
        except Unverified as unverified:
            self._hash_password(unverified)
        except Stopped:
            return
        self._commit()
        if self._closes_at_s is None:
            more = self.connection.backlog
            if self.is_waiting:
                self._waiting_since_ns = sequencer.wall_ns
                sequencer.backlog.when_free(self._take_slice, self._wait)
            elif more:
                self._loop.call_soon(self._take_slice)
            self._set_reading(not (more or self.is_waiting) and self._hashing is None)

    def _handle_messages(self) -> None:
        connection, receive = self.connection, self._sessions.dispatch.receive
        deadline_ns = self._sequencer.wall_ns + self._sequencer.time_to_spare_ns(_SLICE_NS)
        managed: ManagedSession | None = None
        backlog, messages = self._sequencer.backlog, connection.messages(_SLICE_FRAMES)
        for message in messages if self._parked is None else self._unpark(self._parked, messages):
            if managed is None:
                managed = self._sessions.by_name[message.get(49) or ""]
                if backlog.busy and (wait := self._sessions.let_between(managed.session, message)) is not None:
                    self._park(managed.session, message, wait)
                    break
            has_password = message.get(_PASSWORD) or message.get(_NEW_PASSWORD)
            managed.store.received.append(masked(message.raw) if has_password else message.raw)
            try:
                if not (managed.screened and self._refuses(managed, message)):
                    receive(managed.session, message)
            except Stopped:
                raise
            except OverflowError:
                managed.session.business_reject(message, 0, "M: a number or time in this message is too large")
            except Exception:
                log.exception("a message could not be handled", session=managed.session.comp_id, seq=message.seq)
                managed.session.business_reject(message, 0, "Z: the exchange failed on this message; see its log")
            if backlog.busy or time_ns() > deadline_ns:
                went_between, managed = self._sequencer.between.close(), None
                if not went_between or time_ns() > deadline_ns:
                    self.is_waiting, self._wait = backlog.busy and not went_between, AHEAD_OF_NONE
                    break
        if connection.session is not None:
            self._greeting = b""

    def _park(self, session: Session, message: Message, wait: Wait) -> None:
        """Its number is given back meanwhile, so that after a crash or a disconnect it is asked for again."""
        self._parked, self._wait, self.is_waiting, session.next_in = message, wait, True, message.seq

    def _unpark(self, message: Message, later: Iterator[Message]) -> Iterator[Message]:
        self._parked, session = None, self.connection.session
        if session is not None and session.logged_on and not self.connection.closed:
            session.next_in = message.seq + 1
            session.touch()
            yield message
        yield from later

    def _refuses(self, managed: ManagedSession, message: Message) -> bool:
        refusal = managed.screen(message, self._sequencer.wall_ns)
        if refusal is None:
            return False
        code, text = refusal
        if code == "K":
            self._sequencer.stats.problem("rate", text, session=managed.session.comp_id)
        self._sessions.dispatch.refuse(managed.session, message, code, text)
        return True

    def _set_reading(self, reading: bool) -> None:
        """While input waits here the rest stays in the kernel, which slows a flooding client to our pace."""
        if reading != self._reading and not self.transport.is_closing():
            self._reading = reading
            if reading:
                self.transport.resume_reading()
            else:
                self.transport.pause_reading()

    def _hash_password(self, unverified: Unverified) -> None:
        self.connection = self._connect()
        self.connection.receive(self._greeting)
        self._hashing = self._sessions.logons.learn_password(unverified)
        self._hashing.add_done_callback(self._retry_logon)

    def _retry_logon(self, _: object) -> None:
        logons, self._hashing = self._sessions.logons, None
        logons.password_was_hashed = True
        try:
            self._take_slice()
        finally:
            logons.password_was_hashed = False

    # Writing

    def _point_to_http_port(self) -> None:
        port = self._http_port
        body = b'{"error":"this is the FIX port; the HTTP API is on port %d","http_port":%d}' % (port, port)
        self.transport.write(_BAD_REQUEST % (len(body), body))
        self.connection.close("An HTTP request came to the FIX port")
        self._linger()

    def _watch_queue(self) -> None:
        limit = self._sessions.limits.outbound_bytes
        if self.queued_bytes > limit:
            reason = f"The client is not reading: over the limit of {limit} bytes waiting for it"
            session = self.connection.session
            self._sequencer.stats.problem("slow_client", reason, session=session and session.comp_id)
            self.drop(reason)
        self._schedule_resend()

    def _schedule_resend(self) -> None:
        if self._writable and self.connection.resending and not self._resend_scheduled and self._closes_at_s is None:
            self._resend_scheduled = True
            self._loop.call_soon(self._continue_resend)

    def _continue_resend(self) -> None:
        self._resend_scheduled = False
        self._sequencer.begin()
        self._commit()

    def _commit(self) -> None:
        """A connection may have output though no session was touched: a refusal, or the next piece of a resend."""
        self._sequencer.commit()
        if not self._sequencer.stopped.done():
            self.flush()

    def _linger(self) -> None:
        """Close our half, and go on reading: to close with input unread would send a reset and lose our Logout."""
        self._closes_at_s = monotonic() + _LINGER_S
        self._set_reading(True)
        if self.transport.can_write_eof() and not self.transport.is_closing():
            self.transport.write_eof()
        else:
            self.transport.close()


Callback = Callable[[SocketConnection], None]
