"""One FIX session's part of the journal, which is also its resend store."""

from bisect import bisect_left
from typing import Final

from msgspec import Struct
from msgspec.msgpack import Decoder

from gateway.fix.protocol import Session
from gateway.sequencer.journal.marks import Marks
from gateway.sequencer.journal.reader import OUTLINE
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

    def __init__(self, comp_id: str, journal: Journal) -> None:
        self.marks = Marks()
        self._comp_id, self._journal = comp_id, journal
        self._whole_from = 0
        self._unfinished: tuple[int, Traffic] | None = None  # The batch in which the last piece of a resend ended.
        self.sent: dict[int, bytes] = {}
        self._begin_batch()

    def clear(self) -> None:
        self._reset = True
        self.sent, self._unfinished = {}, None

    def read(self, first: int, last: int, limit: int) -> list[tuple[int, bytes]]:
        """What the retention has removed is left out, and so gap-filled."""
        found: list[tuple[int, bytes]] = []
        while len(found) < limit and first <= last and (traffic := self._batch_reaching(first)):
            start = bisect_left(traffic.numbers, first)
            stop = start + limit - len(found)
            found += zip(traffic.numbers[start:stop], traffic.sent[start:stop], strict=True)
            first = found[-1][0] + 1
        if first > last:
            self._unfinished = None
        return [message for message in found if message[0] <= last]

    def end_batch(self, session: Session) -> Traffic:
        traffic = Traffic(
            session.comp_id,
            session.version,
            session.next_in,
            session.next_out,
            self._reset,
            list(self.sent),
            self.held,
            self.released,
            list(self.sent.values()),
            self.received,
        )
        self._begin_batch()
        return traffic

    def note(self, standing: Standing, offset: int) -> None:
        """Take account of a record, whether just written or found at the start."""
        journal = self._journal
        if standing.reset:
            self.marks = Marks()
        if standing.numbers:
            self.marks.add(standing.numbers[-1], offset, journal.segment_start)
            if self._whole_from != journal.reader.whole_from:
                self._whole_from = journal.reader.whole_from
                self.marks.forget_before(self._whole_from)

    def _begin_batch(self) -> None:
        self.received: list[bytes] = []
        self.held: list[tuple[str, str]] = []
        self.released = 0
        self.sent = {}
        self._reset = False

    def _batch_reaching(self, seq: int) -> Traffic | None:
        reader = self._journal.reader
        offset = self.marks.offset_before(seq, reader.whole_from)
        if offset is None:
            return None
        if self._unfinished is not None and self._unfinished[1].numbers[0] <= seq:
            if seq <= self._unfinished[1].numbers[-1]:
                return self._unfinished[1]
            offset = max(offset, self._unfinished[0])
        for record in reader.records(offset):
            for traffic in _TRAFFIC.decode(record.decode(OUTLINE).sessions):
                if traffic.comp_id == self._comp_id and traffic.numbers and traffic.numbers[-1] >= seq:
                    self._unfinished = record.end, traffic
                    return traffic
        return None
