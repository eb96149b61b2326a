"""What the Gap Request Proxy and the Spin Server share: blocks over TCP, the Login, and who is dropped."""

import asyncio
import struct
from collections.abc import Iterator
from time import monotonic
from typing import Final, cast

from gateway.logs import log
from gateway.passwords import Passwords
from gateway.pitch import messages
from gateway.settings import Limits
from gateway.settings.pitch import FeedSettings

SILENCE_S: Final = 10
"""Two missed heartbeats of five seconds. A client may also leave its input unread for this long."""

_MOST_BYTES: Final = 4096
"""In a client's block: room for 255 gap requests."""
_LOGIN: Final = struct.Struct("<BB4s4s2x10s")

Session = tuple[bytes, bytes]
"""The SessionSubId and the username."""


class Rubbish(Exception):
    """What a client sent is not this service's protocol."""


class Logins:
    """Who may use a feed's services."""

    def __init__(self, name: str, settings: FeedSettings) -> None:
        self._name = name
        self._settings = settings
        self._passwords = Passwords("pitch", {name: settings})
        self._hashing = asyncio.Lock()

    @property
    def must_learn(self) -> bool:
        return self._settings.has_password and self._passwords.must_learn(self._name)

    async def learn(self, password: bytes) -> None:
        """Hashing is slow, so it is done off the loop, one password at a time."""
        async with self._hashing:
            if self.must_learn:
                await asyncio.to_thread(self._passwords.learn, self._name, password)

    def status(self, session: Session, password: bytes) -> bytes:
        settings = self._settings
        if settings.has_password:
            is_right = self._passwords.is_right(self._name, password)
            if not is_right or (settings.username and session[1] != settings.username.encode()):
                return b"N"
        is_known = not settings.session_sub_ids or session[0].decode("latin-1") in settings.session_sub_ids
        return b"A" if is_known else b"S"


class Service:
    """One TCP port. Its time is that of the last `tick`."""

    def __init__(self, name: str, logins: Logins, limits: Limits) -> None:
        self.name = name
        self.logins = logins
        self.limits = limits
        self.now_s = monotonic()
        self.connections: set[Connection] = set()
        self.is_open = True

    def accept(self) -> "Connection":
        raise NotImplementedError

    def tick(self, now_s: float) -> None:
        self.now_s = now_s
        for connection in list(self.connections):
            connection.tick()

    def close(self) -> None:
        self.is_open = False
        for connection in list(self.connections):
            connection.close()


class Connection(asyncio.Protocol):
    """A subclass handles what follows the Login."""

    _transport: asyncio.Transport

    def __init__(self, service: Service) -> None:
        self.session: Session | None = None
        self.sent_s = self._opened_s = self._heard_s = service.now_s
        self.stalled_s: float | None = None
        """Since when it has left its input unread."""
        self.is_open = False
        self._service = service
        self._unread = bytearray()
        self._verifying: asyncio.Task[None] | None = None
        self._held: list[bytes] = []
        """What followed a Login that is still being verified."""

    def logged_in(self, session: Session) -> None:
        pass

    def handle(self, message: bytes) -> None:
        raise NotImplementedError

    def send(self, *sent: bytes) -> None:
        self.write(b"".join(messages.blocks(sent)))

    def write(self, data: bytes) -> None:
        if self.is_open:
            self.sent_s = self._service.now_s
            self._transport.write(data)
            if self._transport.get_write_buffer_size() > self._service.limits.outbound_bytes:
                self.drop("it does not read what it is sent")

    def tick(self) -> None:
        now_s = self._service.now_s
        if self.session is None and now_s - self._opened_s >= self._service.limits.logon_timeout_ms / 1000:
            self.drop("it did not log in")
        elif self.session is not None and now_s - self._heard_s > SILENCE_S:
            self.drop(f"it sent no heartbeat for {SILENCE_S} s")
        elif self.stalled_s is not None and now_s - self.stalled_s > SILENCE_S:
            self.drop(f"it read nothing for {SILENCE_S} s")

    def drop(self, cause: str) -> None:
        log.warning("dropped a PITCH client", service=self._service.name, cause=cause)
        self._forget()
        self._transport.abort()

    def close(self) -> None:
        """After what it has been sent, unless it has stopped reading."""
        self._forget()
        if self._transport.get_write_buffer_size():
            self._transport.abort()
        else:
            self._transport.close()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport, self.is_open = cast("asyncio.Transport", transport), True
        self._service.connections.add(self)
        if not self._service.is_open:
            self.close()
        elif len(self._service.connections) > self._service.limits.connections:
            self.drop("limits.connections is reached")

    def connection_lost(self, exc: Exception | None) -> None:
        self._forget()

    def pause_writing(self) -> None:
        self.stalled_s = self._service.now_s

    def resume_writing(self) -> None:
        self.stalled_s = None

    def data_received(self, data: bytes) -> None:
        self._heard_s = self._service.now_s
        self._unread += data
        self._take(self._cut())

    def _take(self, received: Iterator[bytes]) -> None:
        try:
            for message in received:
                if not self.is_open:
                    return
                if self.session is not None:
                    self.handle(message)
                elif self._verifying is not None:
                    self._held.append(message)
                else:
                    self._begin_login(message)
        except Rubbish as fault:
            self.drop(str(fault))
        except struct.error:
            self.drop("a message is too short for its type")

    def _cut(self) -> Iterator[bytes]:
        """The messages of each whole block that has come."""
        unread = self._unread
        while len(unread) >= messages.HEADER.size:
            length, count, _, _ = messages.HEADER.unpack_from(unread)
            if not messages.HEADER.size + 2 * count <= length <= min(messages.HEADER.size + 255 * count, _MOST_BYTES):
                raise Rubbish("it sent what is not a block")
            if len(unread) < length:
                return
            found, at = [], messages.HEADER.size
            while at < length and unread[at] >= 2:
                found.append(bytes(unread[at : at + unread[at]]))
                at += unread[at]
            if at != length or len(found) != count:
                raise Rubbish("a block's messages do not add up to its length")
            del unread[:length]
            yield from found

    def _begin_login(self, message: bytes) -> None:
        if message[1] != 0x01:
            raise Rubbish("its first message is not a Login")
        _, _, sub_id, username, password = _LOGIN.unpack_from(message)
        session, password = (sub_id.rstrip(), username.rstrip()), password.rstrip(b" ")
        if self._service.logins.must_learn:
            self._transport.pause_reading()
            self._verifying = asyncio.create_task(self._verify(session, password))
        else:
            self._answer_login(session, password)

    async def _verify(self, session: Session, password: bytes) -> None:
        await self._service.logins.learn(password)
        self._verifying = None
        self._transport.resume_reading()
        self._answer_login(session, password)
        held, self._held = self._held, []
        self._take(iter(held))

    def _answer_login(self, session: Session, password: bytes) -> None:
        status = self._service.logins.status(session, password)
        if status == b"A" and any(each.session == session for each in self._service.connections):
            status = b"B"
        self.send(messages.login_response(status))
        if status == b"A":
            self.session = session
            self.logged_in(session)
        else:
            log.warning("refused a PITCH login", service=self._service.name, status=status.decode())
            self.close()

    def _forget(self) -> None:
        self.is_open = False
        self._service.connections.discard(self)
        if self._verifying is not None:
            self._verifying.cancel()
