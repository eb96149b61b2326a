"""The Spin Server: one unit's whole state as of a recent message, or its reference data, over TCP."""

import asyncio
import struct
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Final

from gateway.pitch import messages
from gateway.pitch.service import Connection, Logins, Rubbish, Service, Session
from gateway.pitch.unit import Image, Unit
from gateway.settings import Limits

_REQUEST: Final = struct.Struct("<BBI")
_SPIN_REQUEST: Final = 0x81
_DEFINITION_REQUEST: Final = 0x84
_IMAGES: Final = 10
_BLOCKS_AT_ONCE: Final = 10
"""A spin is sent in pieces, between which orders are handled."""


class SpinServer(Service):
    """It takes images only while somebody is logged in."""

    def __init__(self, name: str, logins: Logins, limits: Limits, unit: Unit) -> None:
        super().__init__(name, logins, limits)
        self.unit = unit
        self.beat = 0
        """Counts the seconds, at each of which an image is announced."""
        self._beat_s = 0.0
        self._latest: Image | None = None

    def accept(self) -> Connection:
        return _Client(self)

    def image(self) -> Image:
        if self._latest is None or self._latest.sequence != self.unit.sent:
            self._latest = self.unit.image()
        return self._latest

    def tick(self, now_s: float) -> None:
        if now_s - self._beat_s >= 1:
            self.beat, self._beat_s = self.beat + 1, now_s
        if not self.connections:
            self._latest = None
        super().tick(now_s)


class _Client(Connection):
    def __init__(self, server: SpinServer) -> None:
        super().__init__(server)
        self._server = server
        self._beat = server.beat
        self._announced: deque[Image] = deque(maxlen=_IMAGES)
        self._awaited: int | None = None
        """A number that it asked for, above the newest image's."""
        self._spin: Iterator[bytes] | None = None

    def logged_in(self, session: Session) -> None:
        self._beat = self._server.beat
        self._announce()

    def handle(self, message: bytes) -> None:
        if message[1] not in (_SPIN_REQUEST, _DEFINITION_REQUEST):
            raise Rubbish(f"a message of type 0x{message[1]:02X} is not a request to a Spin Server")
        _, kind, sequence = _REQUEST.unpack_from(message)
        answer = messages.SPIN_RESPONSE if kind == _SPIN_REQUEST else messages.DEFINITION_RESPONSE
        if self._spin is not None or self._awaited is not None:
            self.send(messages.response(answer, 0, 0, b"S"))
        elif kind == _SPIN_REQUEST:
            self._awaited = None if self._start_spin(sequence) else sequence
        elif sequence:
            self.send(messages.response(answer, 0, 0, b"O"))
        else:
            data = self._server.unit.reference_data()
            self._start(messages.response(answer, 0, len(data), b"A"), data, messages.DEFINITION_FINISHED)

    def tick(self) -> None:
        super().tick()
        if self.session is None or self._spin is not None or self._beat == self._server.beat:
            return
        self._beat = self._server.beat
        self._announce()
        awaited, self._awaited = self._awaited, None
        if awaited is not None and not self._start_spin(awaited):
            self.send(messages.response(messages.SPIN_RESPONSE, awaited, 0, b"O"))

    def resume_writing(self) -> None:
        super().resume_writing()
        asyncio.get_running_loop().call_soon(self._send_more)

    def _announce(self) -> None:
        self._announced.append(image := self._server.image())
        self.send(messages.numbered(messages.SPIN_IMAGE_AVAILABLE, messages.on_wire(image.sequence)))

    def _start_spin(self, sequence: int) -> bool:
        """Of the first announced image at or after this number, if there is one."""
        wanted = self._server.unit.counted(sequence)
        for image in self._announced:
            if image.sequence >= wanted:
                first = messages.response(
                    messages.SPIN_RESPONSE, messages.on_wire(image.sequence), len(image.orders), b"A"
                )
                self._start(first, image.messages(), messages.numbered(messages.SPIN_FINISHED, sequence))
                return True
        return False

    def _start(self, first: bytes, body: Iterable[bytes], last: bytes) -> None:
        self.send(first)
        self._spin = chain(messages.blocks(body), messages.blocks([last]))
        asyncio.get_running_loop().call_soon(self._send_more)

    def _send_more(self) -> None:
        if self._spin is None or self.stalled_s is not None or not self.is_open:
            return
        pieces = list(islice(self._spin, _BLOCKS_AT_ONCE))
        self.write(b"".join(pieces))
        if len(pieces) < _BLOCKS_AT_ONCE:
            self._spin = None
        elif self.stalled_s is None:
            asyncio.get_running_loop().call_soon(self._send_more)
