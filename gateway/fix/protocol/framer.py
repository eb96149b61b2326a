"""Cuts a byte stream into whole messages. Where TCP happened to split the stream makes no difference."""

import re
from typing import Final

from gateway.fix.protocol.message import Garbled
from gateway.fix.protocol.plain import HEAD, TRAILER_BYTES
from gateway.fix.protocol.wire import frame_at

_START: Final = b"8=FIX"
_PART_OF_HEAD: Final = re.compile(rb"8=FIX(?:[^\x01]{0,8}|[^\x01]{1,8}\x01(?:9(?:=[0-9]{0,20})?)?)")
_ANY_TRAILER: Final = re.compile(rb"\x0110=[^\x01]{0,3}\x01")


class TooLarge(Exception):
    """A message, or a run of garbage, is longer than the limit. The stream cannot be trusted after it."""


class Framer:
    """Holds at most one unfinished message beyond what it was last fed."""

    def __init__(self, message_bytes: int) -> None:
        self._message_bytes = message_bytes
        self.buffer = b""
        self.position = 0
        self._skipped = 0  # bytes of garbage passed over since the last start of a message

    def feed(self, data: bytes) -> None:
        self.buffer = self.buffer[self.position :] + data
        self.position = 0

    def next_frame(self) -> bytes | None:
        """The next message whose length and checksum are right, or None until more bytes come.

        Raises Garbled once for each stretch that it drops.
        """
        raw = frame_at(self.buffer, self.position, self._message_bytes)
        if raw is None:
            return self._wait_or_drop() if self.position < len(self.buffer) else None
        self.pass_over(len(raw))
        return raw

    def pass_over(self, size: int) -> None:
        """These bytes have been read as sound messages."""
        self.position += size
        self._skipped = 0

    def _wait_or_drop(self) -> bytes | None:
        """What comes next is not a whole and sound message."""
        head = HEAD.match(self.buffer, self.position)
        if head is None:
            return self._find_start()
        length = int(head[1])
        if length > self._message_bytes:
            raise TooLarge(f"BodyLength {length} is over the limit of {self._message_bytes} bytes")
        self._skipped = 0
        if head.end() + length + TRAILER_BYTES <= len(self.buffer):
            self._drop_message(head.end() + length)
        return None

    def _drop_message(self, end: int) -> None:
        """Drop up to the first CheckSum field at or after the declared end, once it has come."""
        horizon = end + self._message_bytes
        found = _ANY_TRAILER.search(self.buffer, end - 1, horizon)
        if found is not None:
            self.position = found.end()
            raise Garbled("CheckSum (10) is wrong" if found.start() == end - 1 else "BodyLength (9) is wrong")
        if len(self.buffer) >= horizon:
            raise TooLarge(f"No CheckSum (10) within the limit of {self._message_bytes} bytes")

    def _find_start(self) -> bytes | None:
        """Pass over bytes that cannot begin a message."""
        buffer, start = self.buffer, self.position
        if _START.startswith(buffer[start : start + len(_START) + 1]) or _PART_OF_HEAD.fullmatch(buffer, start):
            return None
        if not self._skipped:
            self._skipped = 1
            self.position += 1
            raise Garbled("a message must start with BeginString (8) and BodyLength (9)")
        head = HEAD.search(buffer, start)
        self.position = head.start() if head else self._start_of_unfinished_head()
        self._skipped += self.position - start
        if self._skipped > self._message_bytes:
            raise TooLarge(f"No FIX message within the limit of {self._message_bytes} bytes")
        return self.next_frame() if head else None

    def _start_of_unfinished_head(self) -> int:
        buffer = self.buffer
        for start in range(max(self.position, len(buffer) - 40), len(buffer)):
            if _START.startswith(buffer[start:]) or _PART_OF_HEAD.fullmatch(buffer, start):
                return start
        return len(buffer)
