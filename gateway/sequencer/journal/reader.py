"""Reads history from a data folder. It takes no lock and changes nothing, so a server may be running there."""

import os
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Final

from msgspec.msgpack import Decoder

from gateway.errors import UserError
from gateway.sequencer.journal.folder import DRAFT, Folder
from gateway.sequencer.journal.framing import Record, read_records
from gateway.sequencer.journal.records import Batch, Entry, Outline
from gateway.sequencer.journal.segments import JOURNAL, Head, Segment, list_segments, open_segment

OUTLINE: Final = Decoder(Outline)
BATCH: Final = Decoder(Batch)


class Reader:
    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self.segments = list_segments(folder)

    @classmethod
    def of(cls, path: Path) -> "Reader":
        """Raises `UserError`."""
        if not ((path / JOURNAL).is_file() or (path / (JOURNAL + DRAFT)).is_file()):
            raise UserError(f"{path}: holds no journal; name a folder that was given to --data-dir")
        return cls(Folder(path))

    @property
    def whole_from(self) -> int:
        """The offset from which nothing has been removed."""
        return self.segments[0].kept_until if self.segments else 0

    def head(self, segment: Segment) -> Head:
        _, file, head = open_segment(self.folder, segment)
        file.close()
        return head

    def sync(self, segment: Segment) -> None:
        """Wait until it would survive a loss of power."""
        with open_segment(self.folder, segment).file as file:
            os.fsync(file.fileno())

    def segments_from(self, offset: int) -> list[Segment]:
        return self.segments[max(bisect_right(self.segments, offset, key=lambda each: each.start) - 1, 0) :]

    def records(self, offset: int = 0) -> Iterator[Record]:
        """From the one at this offset to the last that was there when its segment was reached."""
        for segment in self.segments_from(offset):
            yield from self.records_in(segment, offset)

    def records_in(self, segment: Segment, offset: int = 0, only: Iterable[int] = ()) -> Iterator[Record]:
        """The records at each offset in `only`, and then all from `offset` on."""
        name, file, head = open_segment(self.folder, segment)
        with file:
            first = Record(self.folder.path / name, head.record, head.start + head.size, b"", head.start, head.format)
            for each in only:
                if (record := next(read_records(file, first._replace(number=0, offset=each)), None)) is None:
                    raise first._replace(number=0, offset=each).damage("is damaged")
                yield record
            if offset > first.offset:
                first = first._replace(number=0, offset=offset)
            last = None
            for last in read_records(file, first):
                yield last
            end = last.end if last else first.offset
            if name != JOURNAL and end < head.start + self.folder.size(name):
                raise first._replace(number=0, offset=end).damage("is damaged")


def journal_records(path: Path) -> Iterator[Record]:
    return Reader.of(path).records()


def read_entries(path: Path) -> Iterator[Entry]:
    """Each command with its events, in order. Raises `UserError`."""
    return (entry for record in journal_records(path) for entry in record.decode(BATCH).entries)
