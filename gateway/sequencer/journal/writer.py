"""The journal of a running server: locked, and added to with one write a batch."""

import fcntl
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, Final

from msgspec import Struct
from msgspec.msgpack import Encoder

from exchange.model.events import Accepted, Filled, OrderEvent, Rejected
from exchange.model.prices import HOUR
from gateway.errors import UserError
from gateway.logs import log
from gateway.sequencer.journal.folder import DRAFT, Folder
from gateway.sequencer.journal.framing import FORMAT, HEADER_BYTES, Record, frame_in_place
from gateway.sequencer.journal.marks import Marks, SavedMarks
from gateway.sequencer.journal.reader import BATCH, OUTLINE, Reader
from gateway.sequencer.journal.records import NO_SESSIONS, Batch, Entry, Outline, as_stored
from gateway.sequencer.journal.segments import JOURNAL, Head, Segment, leftovers
from gateway.settings.model import JournalSettings

_SEGMENT_BYTES: Final = 32 * 2**20
_SEGMENTS_IN_RETENTION: Final = 8
_SEGMENT_NS: Final = 6 * HOUR
_NEVER: Final = 2**63
ABANDONED: Final = re.compile(r"(snapshot|kept|(journal|kept)\.[0-9.]+)\.draft")
_encode_into: Final = Encoder().encode_into


class SavedJournal(Struct, array_like=True):
    """What a snapshot holds so that a start need not read the records before it."""

    orders: SavedMarks
    executions: SavedMarks
    busted_trade_ids: set[int]


class Journal:
    """`scan` it, then `append`. Nothing in an existing folder changes before the first `append`."""

    def __init__(self, path: Path, settings: JournalSettings) -> None:
        self.path = path / JOURNAL
        self.size = 0
        """The offset at which the sound records end."""
        self.records = 0
        self.last_offset = 0
        self.segment_start = 0
        self.busted_trade_ids: set[int] = set()
        self.settings = settings
        self.segment_bytes = min(_SEGMENT_BYTES, (settings.keep_mb or 2**20) * 2**20 // _SEGMENTS_IN_RETENTION)
        self._orders, self._executions = Marks(), Marks()
        self._full_at = 0  # The first `append` has work to do too.
        self._old_at_ns = _NEVER
        self._last_ns = 0
        self._buffer = bytearray(HEADER_BYTES)
        self._appending = False
        self._descriptors: list[int] = []
        """The folder's, and that of `journal` once there is one. Both are locked."""
        try:
            self.folder = self._lock(path)
            self.reader = Reader(self.folder)
        except BaseException:
            self.close()
            raise

    def load(self, saved: SavedJournal, last: Record) -> None:
        """Take up from a snapshot, which stands for the records up to `last`."""
        self._orders, self._executions = Marks(saved.orders), Marks(saved.executions)
        self.busted_trade_ids = saved.busted_trade_ids
        self.records, self.last_offset, self.size = last.number, last.offset, last.end

    def save(self) -> SavedJournal:
        return SavedJournal(self._orders.save(), self._executions.save(), self.busted_trade_ids)

    def scan(self, now_ns: int) -> Iterator[Outline]:
        """Check each record that is not yet known. It is yielded while `last_offset` is its own."""
        self._last_ns = now_ns
        for record in self.reader.records(self.size):
            outline = record.decode(OUTLINE)
            record._replace(number=self.records + 1).check_place(outline.number)
            self.segment_start = record.start
            self._note(outline, record.offset, record.end)
            yield outline

    def append(self, wall_ns: int, entries: list[Entry], parts: dict[str, Any], busted: list[int]) -> None:
        """Record a batch. After an OSError nothing of it may be made known, and the journal takes no more."""
        now_ns = entries[-1].time_ns if entries else self._last_ns
        if self.size >= self._full_at or now_ns >= self._old_at_ns:
            self._make_room(now_ns)
        sessions = parts.pop("sessions", NO_SESSIONS)
        batch = Batch(self.records + 1, wall_ns, *_last_ids(entries), busted, sessions, as_stored(entries), parts)
        data = self._buffer
        _encode_into(batch, data, HEADER_BYTES)
        frame_in_place(data)
        self._write(data)
        self._last_ns = now_ns
        self._note(batch, self.size, self.size + len(data))

    def offset_before_order(self, order_id: int) -> int | None:
        """Where to look for an order's arrival; None if it has not arrived."""
        offset = self._orders.offset_before(order_id, 0)
        whole_from = self.reader.whole_from
        return 0 if whole_from and offset in (None, self._orders.offset_before(0, 0)) else offset

    def fills_of_trade(self, exec_id: int) -> tuple[Filled, ...]:
        """All the fills of the trade that this one belongs to; none if the report was no fill, or is gone."""
        offset = self._executions.offset_before(exec_id, self.reader.whole_from)
        for record in () if offset is None else self.reader.records(offset):
            if record.decode(OUTLINE).last_exec_id >= exec_id:
                for entry in record.decode(BATCH).entries:
                    fills = [event for event in entry.events if isinstance(event, Filled)]
                    for fill in fills:
                        if fill.exec_id == exec_id:
                            return tuple(each for each in fills if each.trade_id == fill.trade_id)
                break
        return ()

    def trim(self, offset: int) -> None:
        """Remove the segments before this offset, now that the file of what is kept of them is in its place."""
        reader = self.reader
        reader.segments = [Segment(0, offset), *reader.segments_from(offset)]
        self._orders.forget_before(offset)
        self._executions.forget_before(offset)
        for name in leftovers(self.folder, reader.segments):
            self.folder.remove(name)

    def check_in_place(self) -> None:
        """Raises OSError if the file being written is no longer the folder's journal."""
        found = self.folder.stat(JOURNAL)
        if len(self._descriptors) == 2 and not (found and os.path.samestat(found, os.fstat(self._descriptors[1]))):
            raise FileNotFoundError(0, "the journal has been deleted or replaced while the server ran")

    def close(self) -> None:
        while self._descriptors:
            os.close(self._descriptors.pop())

    def _lock(self, path: Path) -> Folder:
        """The folder's lock lasts through every renaming. The file's is the one that a server of format 1 looks at."""
        try:
            path.mkdir(parents=True, exist_ok=True)
            folder = Folder(path)
            for name, flags in ((".", os.O_RDONLY), (JOURNAL, os.O_RDWR)):
                if folder.stat(name):
                    self._descriptors.append(folder.open_descriptor(name, flags))
                    fcntl.flock(self._descriptors[-1], fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError as error:
            raise UserError(f"{path}: is in use by another server; stop it, or choose another folder") from error
        except OSError as error:
            raise UserError(f"{path}: cannot be used as the data folder: {error.strerror}") from error
        return folder

    def _note(self, outline: Outline, offset: int, end: int) -> None:
        self.records, self.last_offset, self.size = outline.number, offset, end
        if outline.last_order_id:
            self._orders.add(outline.last_order_id, offset, self.segment_start)
        if outline.last_exec_id:
            self._executions.add(outline.last_exec_id, offset, self.segment_start)
        if outline.busted_trade_ids:
            self.busted_trade_ids.update(outline.busted_trade_ids)

    def _make_room(self, now_ns: int) -> None:
        """With a retention in days, a segment also ends after some hours, so that old history can go."""
        began_ns = None
        if self._appending:
            self.check_in_place()
        else:
            began_ns = self._take_over()
        if began_ns is None:
            self._begin_segment()
        self._appending, self._full_at = True, self.segment_start + self.segment_bytes
        if self.settings.keep_days:
            self._old_at_ns = (began_ns or now_ns) + _SEGMENT_NS

    def _take_over(self) -> int | None:
        """Tidy what the last server left, and set its torn end aside. If its segment can go on: when that began."""
        folder, reader = self.folder, self.reader
        for name in [*leftovers(folder, reader.segments), *filter(ABANDONED.fullmatch, folder.names())]:
            folder.remove(name)
        if not reader.segments:
            return None
        head = reader.head(reader.segments[-1])
        self.segment_start, self.size = head.start, max(self.size, head.start + head.size)
        if len(self._descriptors) < 2:  # It died between two segments.
            return None
        descriptor, sound_bytes = self._descriptors[-1], self.size - head.start
        if (torn_bytes := os.fstat(descriptor).st_size - sound_bytes) > 0:
            folder.remove("torn")
            with folder.open("torn", "xb") as kept:
                kept.write(os.pread(descriptor, torn_bytes, sound_bytes))
            os.ftruncate(descriptor, sound_bytes)
            kept_in = str(folder.path / "torn")
            log.warning("dropped a torn last record", record=self.records + 1, bytes=torn_bytes, kept_in=kept_in)
        return head.time_ns if head.format == FORMAT else None

    def _begin_segment(self) -> None:
        """While there is no `journal` there is its draft, which shows that nothing has been lost."""
        folder, segments = self.folder, self.reader.segments
        head = Head(self.size, self.records + 1, self._last_ns).encode()
        descriptor = folder.open_descriptor(JOURNAL + DRAFT, os.O_RDWR | os.O_CREAT | os.O_TRUNC)
        had_journal = len(self._descriptors) == 2
        self._descriptors.append(descriptor)
        fcntl.flock(descriptor, fcntl.LOCK_EX)
        self.segment_start = self.size
        self._write(head)
        if had_journal:
            os.close(self._descriptors.pop(1))
            if segments:
                folder.rename(JOURNAL, segments[-1].name)
        folder.rename(JOURNAL + DRAFT, JOURNAL)
        if self.settings.fsync:
            folder.sync()
        self.reader.segments = [*segments, Segment(self.size)]
        self.size += len(head)

    def _write(self, data: bytes | bytearray) -> None:
        descriptor, place = self._descriptors[-1], self.size - self.segment_start
        try:
            written = os.pwrite(descriptor, data, place)
            while written < len(data):
                written += os.pwrite(descriptor, data[written:], place + written)
            if self.settings.fsync:
                os.fsync(descriptor)
        except OSError:
            with suppress(OSError):  # What is left is then dropped as torn at the next start.
                os.ftruncate(descriptor, place)
            raise


def _last_ids(entries: list[Entry]) -> tuple[int, int]:
    """The highest OrderID and ExecID given out. Both rise from event to event, so the search runs backwards."""
    exec_id = 0
    for entry in reversed(entries):
        for event in reversed(entry.events):
            if isinstance(event, OrderEvent):
                exec_id = exec_id or event.exec_id
                if isinstance(event, (Accepted, Rejected)):
                    return event.order_id, exec_id
    return 0, exec_id
