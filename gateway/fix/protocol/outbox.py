"""A connection's output, in the order in which it must leave."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

ReadPiece = Callable[[int, int, int], tuple[list[bytes], int]]


@dataclass
class _Resend:
    """The part of a ResendRequest not yet answered, with the messages produced since it came."""

    read_piece: ReadPiece
    first: int
    last: int
    behind: list[bytes]


class Outbox:
    """Messages and resends share one queue, so an original always leaves before its duplicate."""

    def __init__(self, resend_piece: int) -> None:
        self._resend_piece = resend_piece
        self._ready: list[bytes] = []
        self._counted = self._counted_bytes = 0  # of `tail`, while it waits behind a resend
        self._held_bytes = 0  # behind all but the last resend
        self.resends: deque[_Resend] = deque()
        self.tail = self._ready  # where new messages are appended

    def add_resend(self, read_piece: ReadPiece, first: int, last: int) -> None:
        self._held_bytes = self.held_bytes()
        self._counted = self._counted_bytes = 0
        self.resends.append(_Resend(read_piece, first, last, []))
        self.tail = self.resends[-1].behind

    def held_bytes(self) -> int:
        """The size of the messages that wait behind resends. Each is measured once."""
        if not self.resends:
            return 0
        self._counted_bytes += sum(map(len, self.tail[self._counted :]))
        self._counted = len(self.tail)
        return self._held_bytes + self._counted_bytes

    def take(self) -> bytes:
        """All that is ready, and one piece of the oldest resend."""
        ready = self._ready
        if self.resends:
            resend = self.resends[0]
            wanted = self._resend_piece
            while wanted > 0 and resend.first <= resend.last:
                piece, resend.first = resend.read_piece(resend.first, resend.last, wanted)
                wanted -= len(piece)
                ready += piece
            if resend.first > resend.last:
                self._finish_resend()
        data = b"".join(ready)
        ready.clear()
        return data

    def abandon_resends(self) -> None:
        while self.resends:
            self._finish_resend()

    def _finish_resend(self) -> None:
        behind = self.resends.popleft().behind
        self._ready += behind
        if self.resends:
            self._held_bytes -= sum(map(len, behind))
        else:
            self.tail = self._ready
            self._held_bytes = self._counted = self._counted_bytes = 0
