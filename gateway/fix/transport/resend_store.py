"""One FIX session's part of the journal, which is also its resend store."""

from bisect import bisect_left
from typing import Final

from msgspec import Struct
from msgspec.msgpack import Decoder

from gateway.fix.protocol import Session
from gateway.sequencer.journal.index import Index
from gateway.sequencer.journal.writer import Journal


class Standing(Struct, array_like=True, gc=False):
    """A FIX session at the end of a batch. The journal holds these: only add fields at the end, with defaults."""

    comp_id: str
    version: str
    next_in: int
    next_out: int
    reset: bool
    """Whether its numbers began again in this batch."""
    numbers: list[int]
    """The MsgSeqNum of each message in `sent`."""
    held: list[tuple[str, str]]
    """The MsgType and body of each report that a fault on demand kept back."""
    released: int
    """How many such reports, oldest first, were then sent."""


class Traffic(Standing):
    sent: list[bytes]
    """The messages that may be resent: not heartbeats, market data or notices."""
    received: list[bytes]
    """The application messages accepted in sequence."""


STANDINGS: Final = Decoder(list[Standing])
_TRAFFIC: Final = Decoder(list[Traffic])


class ResendStore:
    """Gathers the session's messages of the open batch, and reads those of earlier batches back from disk."""

    _numbers: list[int]
    _sent: list[bytes]

    def __init__(self, comp_id: str, journal: Journal) -> None:
        self.index = Index(journal.folder)
        self._comp_id, self._journal = comp_id, journal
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
        if standing.reset:
            self.index.clear()
        if standing.numbers:
            self.index.add(standing.numbers[-1], offset)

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
        return next(
            each for each in _TRAFFIC.decode(self._journal.outline_at(offset).sessions) if each.comp_id == self._comp_id
        )
