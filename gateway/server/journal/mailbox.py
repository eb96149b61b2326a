"""One FIX session's part of the journal, which is also its resend store."""

from bisect import bisect_left
from collections import deque
from collections.abc import Callable

from gateway.fix import FIX44, Session
from gateway.server.journal.index import Index
from gateway.server.journal.records import Mail, Standing, Traffic


class Mailbox:
    """Gathers the session's messages of the open batch, and reads those of earlier batches back from disk."""

    _numbers: list[int]
    _sent: list[bytes]

    def __init__(self, comp_id: str, index: Index, read_mail: Callable[[int], Mail]) -> None:
        self.index = index
        self.standing = Standing(comp_id, FIX44, 1, 1, False, [], [], 0)
        """As last journalled."""
        self.unreleased: deque[tuple[str, str]] = deque()
        """The held reports, as last journalled."""
        self._read_mail = read_mail
        self._unfinished: Traffic | None = None  # The batch in which the last piece of a resend ended.
        self._begin_batch()

    def append(self, seq: int, raw: bytes) -> None:
        self._numbers.append(seq)
        self._sent.append(raw)

    def clear(self) -> None:
        self._reset = True
        self._numbers, self._sent, self._unfinished = [], [], None

    def read(self, first: int, last: int, limit: int) -> list[tuple[int, bytes]]:
        found: list[tuple[int, bytes]] = []
        while len(found) < limit and first <= last and (traffic := self._batch_reaching(first)):
            start = bisect_left(traffic.numbers, first)
            stop = min(start + limit - len(found), len(traffic.numbers))
            found += zip(traffic.numbers[start:stop], traffic.sent[start:stop], strict=True)
            first = found[-1][0] + 1
            self._unfinished = traffic if stop < len(traffic.numbers) and first <= last else None
        return [message for message in found if message[0] <= last]

    def end_batch(self, session: Session) -> Traffic:
        traffic = Traffic(
            session.comp_id,
            session.version,
            session.next_in,
            session.next_out,
            self._reset,
            self._numbers,
            self.held,
            self.released,
            self._sent,
            self.received,
        )
        self._begin_batch()
        return traffic

    def note(self, standing: Standing, offset: int) -> None:
        """Take account of a record, whether just written or found at the start."""
        self.standing = standing
        if standing.reset:
            self.index.clear()
        if standing.numbers:
            self.index.add(standing.numbers[-1], offset)
        if standing.held or standing.released:
            self.unreleased += standing.held
            for _ in range(standing.released):
                self.unreleased.popleft()

    def _begin_batch(self) -> None:
        self.received: list[bytes] = []
        self.held: list[tuple[str, str]] = []
        self.released = 0
        self._numbers = []
        self._sent = []
        self._reset = False

    def _batch_reaching(self, seq: int) -> Traffic | None:
        unfinished = self._unfinished
        if unfinished is not None and unfinished.numbers[0] <= seq <= unfinished.numbers[-1]:
            return unfinished
        offset = self.index.offset_of(seq)
        if offset is None:
            return None
        return next(each for each in self._read_mail(offset).sessions if each.comp_id == self.standing.comp_id)
