"""A program's FIX connection, with both directions held back until the trial lets them through.

What a program hears and says then has one order, whatever the timing of its sockets.
"""

import asyncio
import re
import socket
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Final, NamedTuple, cast

from gateway.fix.protocol import Session
from gateway.fix.transport.connection import SocketConnection
from gateway.sequencer.sequencer import Sequencer

_END: Final = re.compile(rb"\x0110=[0-9]{3}\x01")
_TYPE: Final = re.compile(rb"\x0135=([^\x01]{1,8})\x01")
_REJECT: Final = re.compile(rb"\x0135=[3j]\x01(?:.*?\x01)??(?:58=([^\x01]*)|10=[0-9]{3})\x01", re.DOTALL)
_ROUTINE: Final = frozenset({b"0", b"1", b"3"})
_RECOVERY: Final = frozenset({b"A", b"2", b"4", b"5"})
_LONGEST: Final = 2**20
_MOST_WAITING: Final = 64 * 2**20


class _Message(NamedTuple):
    due_ns: int
    raw: bytes
    is_heartbeat: bool


class HeldConnection(asyncio.Protocol):
    """Stands between a socket and the server's own `SocketConnection`."""

    def __init__(
        self,
        server_side: SocketConnection,
        sequencer: Sequencer,
        latency_ns: int,
        on_open: Callable[["HeldConnection"], None],
        wake: Callable[[], None],
    ) -> None:
        self.is_told = False
        """Whether the exchange has said anything since the last TestRequest."""
        self.is_lost = self.has_logged_out = self.is_flooded = False
        self.is_recovering = False
        """Whether a message waits that the session cannot go on without, such as a Logon or a ResendRequest."""
        self.latency_ns = latency_ns
        self.unanswered = b""
        self.requests = 0
        """How many messages other than heartbeats it has sent."""
        self.rejects: list[str] = []
        """The words of each Reject and BusinessMessageReject, which the core never hears of."""
        self._server_side, self._sequencer, self._on_open, self._wake = server_side, sequencer, on_open, wake
        self._inbound: deque[_Message] = deque()
        self._inbound_bytes = 0
        self._partial = b""
        self._outbound: list[bytes] = []

    @property
    def session(self) -> Session | None:
        """Kept after the connection has ended."""
        return self._server_side.connection.session

    @property
    def is_open(self) -> bool:
        return not (self.is_lost or self._server_side.connection.closed)

    @property
    def is_logged_on(self) -> bool:
        return self.is_open and (session := self.session) is not None and session.logged_on

    @property
    def close_reason(self) -> str:
        return self._server_side.connection.close_reason

    @property
    def due_ns(self) -> int | None:
        """When its next message arrives. Heartbeats wait for company."""
        return next((each.due_ns for each in self._inbound if not each.is_heartbeat), None)

    @property
    def waiting(self) -> int:
        return len(self._inbound)

    # The socket

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.socket = cast(asyncio.Transport, transport)
        self._server_side.connection_made(_HeldTransport(self))
        self._on_open(self)
        self._wake()

    def data_received(self, data: bytes) -> None:
        data, start = self._partial + data, 0
        for end in _END.finditer(data):
            self._take(data[start : end.end()])
            start = end.end()
        self._partial = data[start:]
        if len(self._partial) > _LONGEST or (self.session is None and not b"8=FIX".startswith(self._partial[:5])):
            self._take(self._partial)  # It is no FIX, and the server has the words for that.
            self._partial, self.is_recovering = b"", True
        if self._inbound_bytes > _MOST_WAITING and not self.is_flooded:
            self.is_flooded = True
            self.socket.pause_reading()
        if self.unanswered or self._partial:
            self._acknowledge()
        self._wake()

    def connection_lost(self, exc: Exception | None) -> None:
        self.is_lost = True
        self._wake()

    def pause_writing(self) -> None:
        self._server_side.pause_writing()

    def resume_writing(self) -> None:
        self._server_side.resume_writing()

    def _acknowledge(self) -> None:
        """A program without TCP_NODELAY keeps its Heartbeat back until TCP acknowledges what it sent before it."""
        with suppress(AttributeError, OSError):  # Only Linux has the option.
            self.socket.get_extra_info("socket").setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)

    def _take(self, raw: bytes) -> None:
        found = _TYPE.search(raw)
        kind = found[1] if found else b""
        if self.unanswered and kind != b"1" and self.unanswered in raw:
            self.unanswered = b""
        self.is_recovering |= kind in _RECOVERY or self.session is None
        self.has_logged_out |= kind == b"5"
        self.requests += kind != b"0"
        due_ns = 0 if kind in _ROUTINE else self._sequencer.clock.now_ns + self.latency_ns
        self._inbound.append(_Message(due_ns, raw, kind == b"0"))
        self._inbound_bytes += len(raw)

    # The trial

    def ask(self, test_id: int) -> None:
        """Put a TestRequest behind what the exchange has said. Call it in a batch."""
        assert self.session is not None
        self.session.send("1", f"112=step{test_id}\x01", resend=False)
        self.unanswered = b"\x01112=step%d\x01" % test_id

    def hold(self, data: bytes) -> None:
        self._outbound.append(data)
        self.is_told = True
        if b"\x0135=3\x01" in data or b"\x0135=j\x01" in data:
            self.rejects += [text.decode("latin-1") for text in _REJECT.findall(data)]

    def release(self) -> None:
        """Let the program hear what the exchange has said."""
        if self._outbound and not self.socket.is_closing():
            self.socket.write(b"".join(self._outbound))
        self._outbound.clear()

    def deliver(self, now_ns: int) -> int:
        """Hand the exchange the messages that are due, each in a batch of its own. Returns how many said anything."""
        inbound, count, raw = self._inbound, 0, b""
        while inbound and inbound[0].due_ns <= now_ns:
            message = inbound.popleft()
            self._inbound_bytes -= len(message.raw)
            raw += message.raw
            if not message.is_heartbeat:
                self._hand_over(raw)
                count, raw = count + 1, b""
        if raw:
            self._hand_over(raw)
        if self.session is not None:
            self.session.heartbeat_s = 0  # The trial has its own patience, so a busy machine drops no session.
        return count

    def close(self) -> None:
        self.socket.abort()
        self._server_side.connection_lost(None)
        self._sequencer.backlog.finish()

    def _hand_over(self, raw: bytes) -> None:
        """Long work, such as a mass cancel, is finished at once. What waited for it would depend on real time."""
        self._server_side.data_received(raw)
        self._sequencer.backlog.finish()


class _HeldTransport(asyncio.Transport):
    """What the server's side takes for its socket."""

    def __init__(self, connection: HeldConnection) -> None:
        super().__init__()
        self._connection, self._socket = connection, connection.socket

    def write(self, data: Any) -> None:
        self._connection.hold(bytes(data))

    def is_closing(self) -> bool:
        return self._socket.is_closing()

    def get_write_buffer_size(self) -> int:
        return self._socket.get_write_buffer_size()

    def pause_reading(self) -> None:
        pass

    def resume_reading(self) -> None:
        pass

    def can_write_eof(self) -> bool:
        return False

    def close(self) -> None:
        self._connection.release()
        self._socket.close()

    def abort(self) -> None:
        self._socket.abort()
