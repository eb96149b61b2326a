"""A connection's output, in the order in which it must leave."""

from collections import deque

from gateway.fix.session import Session


class _Resend:
    """The part of a ResendRequest not yet answered, with the messages produced since it came."""

    def __init__(self, session: Session, first: int, last: int) -> None:
        self.session = session
        self.first = first
        self.last = last
        self.behind: list[bytes] = []

    def next_piece(self, limit: int) -> list[bytes]:
        session, piece = self.session, []
        stored = session.store.read(self.first, self.last, limit)
        for seq, raw in stored:
            if seq > self.first:
                piece.append(session.gap_fill(self.first, seq))
            piece.append(session.duplicate(seq, raw))
            self.first = seq + 1
        if not stored:
            piece.append(session.gap_fill(self.first, self.last + 1))
            self.first = self.last + 1
        return piece


class Outbox:
    """Messages and resends share one queue, so an original always leaves before its duplicate."""

    def __init__(self, resend_piece: int) -> None:
        self._resend_piece = resend_piece
        self._ready: list[bytes] = []
        self._counted = self._counted_bytes = 0  # of `tail`, while it waits behind a resend
        self._held_bytes = 0  # behind all but the last resend
        self.resends: deque[_Resend] = deque()
        self.tail = self._ready  # where new messages are appended

    def add_resend(self, session: Session, first: int, last: int) -> None:
        self._held_bytes = self.held_bytes()
        self._counted = self._counted_bytes = 0
        self.resends.append(_Resend(session, first, last))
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
                piece = resend.next_piece(wanted)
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
