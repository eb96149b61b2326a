"""The journal of a running server: locked, indexed, and added to with one write a batch."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, Final

from msgspec import Raw
from msgspec.msgpack import Encoder

from exchange.model.events import Accepted, Filled, OrderEvent, Rejected
from gateway.errors import UserError
from gateway.logs import log
from gateway.sequencer.journal.framing import frame, read_record_at, sync, title
from gateway.sequencer.journal.index import Index
from gateway.sequencer.journal.reader import BATCH, JOURNAL, OUTLINE, journal_records
from gateway.sequencer.journal.records import Batch, Entry, Outline

_encode: Final = Encoder().encode
_NO_SESSIONS: Final = Raw(_encode([]))


class Journal:
    """`scan` it, then `append`. Nothing in an existing folder changes before the first `append`."""

    def __init__(self, folder: Path, fsync: bool) -> None:
        self.folder = folder
        self.path = folder / JOURNAL
        self.size = 0
        """The bytes of sound records."""
        self.records = 0
        self.last_offset = 0
        self.busted_trade_ids: set[int] = set()
        self._fsync = fsync
        self._orders, self._executions = Index(folder), Index(folder)
        self._appending = False
        self._descriptor = _open_locked(self.path)

    def scan(self) -> Iterator[Outline]:
        """Check and index every record. Each is yielded while `last_offset` is its own."""
        for record in journal_records(self.folder):
            outline = record.decode(OUTLINE)
            record.check_place(outline.number)
            self._note(outline, record.offset, record.end)
            yield outline

    def append(self, wall_ns: int, entries: list[Entry], parts: dict[str, Any], busted: list[int]) -> None:
        """Record a batch. After an OSError nothing of it may be made known, and the journal takes no more."""
        if not self._appending:
            self._prepare()
        sessions = parts.pop("sessions", _NO_SESSIONS)
        batch = Batch(self.records + 1, wall_ns, *_last_ids(entries), busted, sessions, entries, parts)
        data = frame(_encode(batch))
        self._write(data)
        self._note(batch, self.size, self.size + len(data))

    def outline_at(self, offset: int) -> Outline:
        return read_record_at(self._descriptor, self.path, offset).decode(OUTLINE)

    def offset_of_order(self, order_id: int) -> int | None:
        """Where the batch lies in which this order arrived."""
        return self._orders.offset_of(order_id) if order_id > 0 else None

    def fills_of_trade(self, exec_id: int) -> tuple[Filled, ...]:
        """All the fills of the trade that this one belongs to; none if the report was no fill."""
        offset = self._executions.offset_of(exec_id)
        if offset is not None:
            for entry in read_record_at(self._descriptor, self.path, offset).decode(BATCH).entries:
                fills = [event for event in entry.events if isinstance(event, Filled)]
                for fill in fills:
                    if fill.exec_id == exec_id:
                        return tuple(each for each in fills if each.trade_id == fill.trade_id)
        return ()

    def close(self) -> None:
        self._orders.clear()
        self._executions.clear()
        os.close(self._descriptor)

    def _note(self, outline: Outline, offset: int, end: int) -> None:
        self.records, self.last_offset, self.size = outline.number, offset, end
        if outline.last_order_id:
            self._orders.add(outline.last_order_id, offset)
        if outline.last_exec_id:
            self._executions.add(outline.last_exec_id, offset)
        if outline.busted_trade_ids:
            self.busted_trade_ids.update(outline.busted_trade_ids)

    def _prepare(self) -> None:
        """Begin a new file, or set aside the torn end of an old one."""
        self.size = self.size or len(title(JOURNAL))
        torn_bytes = os.fstat(self._descriptor).st_size - self.size
        if torn_bytes > 0:
            kept = self.folder / "torn"
            kept.write_bytes(os.pread(self._descriptor, torn_bytes, self.size))
            os.ftruncate(self._descriptor, self.size)
            log.warning("dropped a torn last record", record=self.records + 1, bytes=torn_bytes, kept_in=str(kept))
        if not self.records:
            os.pwrite(self._descriptor, title(JOURNAL), 0)
            if self._fsync:
                sync(self.folder)
        self._appending = True

    def _write(self, data: bytes) -> None:
        try:
            written = os.pwrite(self._descriptor, data, self.size)
            while written < len(data):
                written += os.pwrite(self._descriptor, data[written:], self.size + written)
            if self._fsync:
                os.fsync(self._descriptor)
        except OSError:
            with suppress(OSError):  # What is left is then dropped as torn at the next start.
                os.ftruncate(self._descriptor, self.size)
            raise


def _open_locked(path: Path) -> int:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    except OSError as error:
        raise UserError(f"{path.parent}: cannot be used as the data folder: {error.strerror}") from error
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError as error:
        os.close(descriptor)
        raise UserError(f"{path.parent}: is in use by another server; stop it, or choose another folder") from error
    return descriptor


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
