"""What has lately happened, and running counts, for the console and the metrics.

This is told of every batch, so it is on the order path: it formats nothing, and leaves prints in the journal.
"""

from bisect import bisect_left
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import chain
from operator import attrgetter
from typing import Any, Final

from exchange.model import events as on
from exchange.model.prices import CENT
from exchange.model.reasons import Reason
from exchange.model.views import AuctionView
from gateway.history.auctions import AuctionRecord, record_of
from gateway.sequencer.journal import Entry
from gateway.sequencer.journal.index import search
from gateway.sequencer.journal.marks import Marks
from gateway.sequencer.journal.reader import BATCH
from gateway.sequencer.journal.writer import Journal
from gateway.sequencer.participant import Participant

KEPT: Final = 60
"""How many prints, and how many finished auctions."""
IMPROVEMENT_BOUNDS: Final = tuple(cents * CENT for cents in (0, 1, 2, 5, 10, 25, 50, 100))

Events = Sequence[on.Event]
Print = tuple[on.Traded, Events]
"""With all the events of its command."""

_events_of: Final = attrgetter("events")


@dataclass(slots=True)
class Improvements:
    """On the SBBO, over the auctions of one kind that traded."""

    up_to: Counter[int] = field(default_factory=Counter)
    """How many improved a unit by more than the bound before and no more than this one, by the bound's position."""
    count: int = 0
    total: int = 0
    value: int = 0

    def within(self, bound: int) -> int:
        """How many improved a unit by no more than one of the bounds."""
        return sum(self.up_to[position] for position in range(IMPROVEMENT_BOUNDS.index(bound) + 1))


class Activity(Participant):
    def __init__(self, journal: Journal, running: list[AuctionView]) -> None:
        self.running: dict[int, AuctionRecord] = {}
        self.finished: deque[AuctionRecord] = deque(maxlen=KEPT)
        self.rejects: Counter[tuple[str, str, str]] = Counter()
        """By what was rejected, the reason's letter and its paragraph."""
        self.endings: Counter[tuple[str, str, str]] = Counter()
        """By kind of auction, "time" or "early", and paragraph."""
        self.improvements: defaultdict[str, Improvements] = defaultdict(Improvements)
        self._journal = journal
        self._prints: deque[Print] = deque(maxlen=KEPT)
        self._unread: deque[int] = deque(maxlen=KEPT)
        """The offsets of the records that have had prints since then."""
        self._notices = Marks()
        self._first_auction_id = self._whole_from = 0
        self._handlers: dict[type, Callable[[Any, Events], None]] = {
            on.AuctionStarted: self._started,
            on.AuctionEnded: self._ended,
            on.Rejected: lambda event, _: self._count("response" if event.terms.auction_id else "order", event.reason),
            on.CancelRejected: lambda event, _: self._count("replace" if event.replace else "cancel", event.reason),
            on.QuotesAcknowledged: self._quoted,
            on.StrategyDefined: lambda event, _: self._count("strategy", event.reason),
            on.Refused: lambda event, _: self._count("other", event.reason),
        }
        self._handled = frozenset(self._handlers)
        self._recall({auction.auction_id: auction.order_id for auction in running})

    def flush(self, entries: list[Entry], changed: list[str]) -> None:
        kinds = set(map(type, chain.from_iterable(map(_events_of, entries))))
        if on.Traded in kinds:
            self._unread.append(self._journal.last_offset)
        kinds &= self._handled
        for entry in entries if kinds else ():
            for event in entry.events:
                if type(event) in kinds and (type(event) is not on.QuotesAcknowledged or event.refused):
                    self._handlers[type(event)](event, entry.events)

    def prints(self) -> list[Print]:
        """The latest, newest first. Any that the retention removed before they were asked for are left out."""
        reader, found = self._journal.reader, list[Print]()
        while self._unread and len(found) < KEPT and (offset := self._unread.pop()) >= reader.whole_from:
            for entry in reversed(next(reader.records(offset)).decode(BATCH).entries):
                found += [(each, entry.events) for each in reversed(entry.events) if isinstance(each, on.Traded)]
        self._unread.clear()
        self._prints += reversed(found)
        return [*reversed(self._prints)]

    def offset_before_auction(self, auction_id: int) -> int:
        """Where to look in the journal. Of auctions from before this start, or the last trim, nothing is known."""
        if not 0 < self._first_auction_id <= auction_id:
            return 0
        offset = self._notices.offset_before(auction_id, 0) or self._journal.size
        return offset if offset >= self._journal.reader.whole_from else 0

    def _recall(self, order_ids: dict[int, int]) -> None:
        """Find the notices of the auctions that have outlived a restart."""
        if not order_ids:
            return
        start = self._journal.offset_before_order(min(order_ids.values())) or 0
        for record in search(self._journal.reader, [("auction", each) for each in order_ids], start):
            for entry in record.decode(BATCH).entries:
                for event in entry.events:
                    if isinstance(event, on.AuctionStarted) and event.auction_id in order_ids:
                        self.running[event.auction_id] = record_of(event, entry.events)

    def _started(self, notice: on.AuctionStarted, events: Events) -> None:
        self.running[notice.auction_id] = record_of(notice, events)
        if self._whole_from != self._journal.reader.whole_from or not self._first_auction_id:
            self._notices, self._first_auction_id = Marks(), notice.auction_id
            self._whole_from = self._journal.reader.whole_from
        self._notices.add(notice.auction_id, self._journal.last_offset, self._journal.segment_start)

    def _ended(self, end: on.AuctionEnded, _: Events) -> None:
        record = self.running.pop(end.auction_id)
        record.end = end
        self.finished.append(record)
        self.endings[end.kind, "early" if record.ended_early else "time", end.rule] += 1
        if (gain := record.improvement) is not None:
            so_far = self.improvements[end.kind]
            so_far.up_to[bisect_left(IMPROVEMENT_BOUNDS, gain)] += 1
            so_far.count += 1
            so_far.total += gain
            so_far.value += record.improvement_value or 0

    def _quoted(self, answer: on.QuotesAcknowledged, _: Events) -> None:
        for *_place, reason in answer.refused:
            self._count("quote", reason)

    def _count(self, rejected: str, reason: Reason | None) -> None:
        if reason is not None:
            self.rejects[rejected, reason.code, reason.rule] += 1
