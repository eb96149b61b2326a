"""The load client. Messages are encoded before the clock starts, and replies are examined after it stops."""

import select
import socket
import time
from collections.abc import Iterable, Mapping, Sequence

from gateway.fix.protocol import FIX44, format_timestamp, frame
from tests.bench.venues import BenchError, Venue
from tests.support.display import pretty

PATIENCE_S = 60
ACK, FILL, CANCELLED, REPRICED, QUOTE_ACK = "150=0", "150=F", "150=4", "150=D", "297=0"

_REFUSALS = (b"\x0135=3\x01", b"\x0135=j\x01", b"\x0135=5\x01", b"\x0135=Y\x01", b"\x01150=8\x01", b"\x01297=5\x01")


class Link:
    """One logged-on FIX session. A message is written `D|11=A|...|`: its type, then its body with bars for SOH."""

    def __init__(self, venue: Venue, comp_id: str = "FIRM1") -> None:
        self.socket = socket.create_connection(("127.0.0.1", venue.fix_port))
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket.setblocking(False)
        self.comp_id = comp_id
        self.unsent = memoryview(b"")
        self.received: list[bytes] = []
        self._seq = self._markers = 0
        self._tail = b""
        self._buffer = memoryview(bytearray(1 << 20))  # `recv` would map and unmap this much for each read
        self.exchange(self.encode(["A|98=0|108=600|"]), b"\x0135=A\x01")

    def __enter__(self) -> "Link":
        return self

    def __exit__(self, *_: object) -> None:
        self.socket.close()

    def fileno(self) -> int:
        return self.socket.fileno()

    def encode(self, messages: Iterable[str]) -> bytes:
        header, frames = f"|49={self.comp_id}|56=SPREADPIT|52={format_timestamp(time.time_ns())}|", []
        for message in messages:
            self._seq += 1
            msg_type, _, body = message.partition("|")
            frames.append(frame(FIX44, f"35={msg_type}|34={self._seq}{header}{body}".replace("|", "\x01")))
        return b"".join(frames)

    def encode_with_marker(self, messages: Iterable[str]) -> tuple[bytes, bytes]:
        """The messages and a TestRequest, with the bytes whose return shows that all of them have been handled."""
        self._markers += 1
        return self.encode([*messages, f"1|112=M{self._markers}|"]), b"\x01112=M%d\x01" % self._markers

    def send(self, data: bytes = b"") -> None:
        """Write as much as the socket will take, and keep the rest."""
        if data:
            self.unsent = memoryview(bytes(self.unsent) + data if self.unsent else data)
        try:
            self.unsent = self.unsent[self.socket.send(self.unsent) :]
        except BlockingIOError:
            return

    def read(self) -> bytes:
        """What has come, after enough of what came before that a marker cannot fall between two reads."""
        data = bytes(self._buffer[: self.socket.recv_into(self._buffer)])
        if not data:
            raise BenchError(f"{self.comp_id} was disconnected after {self._tail!r}")
        self.received.append(data)
        window = self._tail + data
        self._tail = window[-32:]
        return window

    def exchange(self, data: bytes, marker: bytes) -> float:
        """Send without waiting, read until the marker comes, and give the seconds that it took."""
        started = time.perf_counter()
        self.send(data)
        while not (wait([self], PATIENCE_S, patient=False) and marker in self.read()):
            pass
        return time.perf_counter() - started

    def pipeline(self, messages: Iterable[str]) -> float:
        return self.exchange(*self.encode_with_marker(messages))

    def subscribe(self, request: str) -> None:
        """Wait for the last snapshot, since many come in pieces."""
        self.exchange(self.encode([request]), b"\x01912=Y\x01")

    def take(self) -> bytes:
        """Everything received so far. A run in which anything was refused measured the wrong thing."""
        data, self.received = b"".join(self.received), []
        for refusal in _REFUSALS:
            if (at := data.find(refusal)) >= 0:
                start = max(data.rfind(b"8=FIX.4.4\x01", 0, at), 0)
                raise BenchError(f"{self.comp_id} got {pretty(data[start : data.find(b'8=FIX.4.4', at)])}")
        return data

    def expect(self, counts: Mapping[str, int]) -> bytes:
        """As `take`, and demand that each of these fields came so many times."""
        data = self.take()
        for field, count in counts.items():
            if (found := occurrences(data, field)) != count:
                raise BenchError(f"{self.comp_id} expected {count} messages with {field}, and got {found}")
        return data


def occurrences(data: bytes, field: str) -> int:
    return data.count(f"\x01{field}\x01".encode())


def count_fills(data: bytes) -> int:
    """In either version's spelling."""
    return sum(occurrences(data, field) for field in (FILL, "150=1", "150=2"))


def wait(links: Sequence[Link], seconds: float, patient: bool = True) -> list[Link]:
    """Go on writing, and give the links that have something to read. Unless `patient`, silence is an error."""
    readable, writable, _ = select.select(links, [link for link in links if link.unsent], [], seconds)
    if not (readable or writable or patient):
        raise BenchError(f"no reply for {seconds} s")
    for link in writable:
        link.send()
    return readable
