"""Finds the records that mention an order, a ClOrdID, an auction, a strategy or a change of status.

Each segment may have an index beside it, which covers it up to some record. It is made away from the order path and can
always be made again. Its 64-bit words are the bytes covered, the number of rows, and the sorted rows: each has a key's
24-bit hash above a record's place in the segment.
"""

import mmap
import os
from array import array
from bisect import bisect_left
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from time import monotonic
from typing import Final, Literal
from zlib import crc32

from exchange.model import events as on
from gateway.sequencer.journal.folder import DRAFT
from gateway.sequencer.journal.framing import Record
from gateway.sequencer.journal.reader import BATCH, Reader
from gateway.sequencer.journal.records import Batch
from gateway.sequencer.journal.segments import INDEX, JOURNAL, Segment

Key = tuple[Literal["order", "client", "auction", "strategy", "status"], int | str]

_PLACE_BITS: Final = 40
_PLACE: Final = 2**_PLACE_BITS - 1
_WORTH_INDEXING_BYTES: Final = 256 * 1024


def search(reader: Reader, keys: Collection[Key], offset: int = 0) -> Iterator[Record]:
    """From this offset on: all records that mention a key, and some others. `keys` is read again at each segment."""
    for segment in reader.segments_from(offset):
        with _index(reader, segment) as (covered, rows):
            places = {row & _PLACE for key in keys for row in _rows_of(_hash(key), rows)}
        found = sorted(each for place in places if (each := segment.start + place) >= offset)
        if found or not covered or covered != reader.folder.size(segment.name):
            yield from reader.records_in(segment, max(offset, segment.start + covered), found)


def update_indexes(reader: Reader, segments: list[Segment], limit_s: float) -> bool:
    """Bring them up to date, newest first. False if time ran out before that."""
    deadline_s, folder = monotonic() + limit_s, reader.folder
    for segment in reversed(segments):
        full_size = folder.size(segment.name)
        with _index(reader, segment) as (covered, known):
            if (full_size or folder.size(JOURNAL) - _WORTH_INDEXING_BYTES) <= covered:
                continue
            rows = known.tolist()
        for record in reader.records_in(segment, segment.start + covered):
            place, covered = record.offset - segment.start, record.end - segment.start
            rows += (_hash(key) | place for key in _keys_of(record.decode(BATCH)))
            if monotonic() > deadline_s:
                break
        rows.sort()
        reader.sync(segment)  # An index must never be ahead of its segment on the disk.
        draft = f"{segment.name}.{os.getpid()}{DRAFT}"
        try:
            with folder.open(draft, "xb") as file:
                file.write(array("Q", [covered, len(rows), *rows]))
                file.flush()
                os.fsync(file.fileno())
            folder.rename(draft, segment.name + INDEX)
        finally:
            folder.remove(draft)
        if monotonic() > deadline_s:
            return False
    return True


def _keys_of(batch: Batch) -> set[Key]:
    keys: set[Key] = set()
    for entry in batch.entries:
        for event in entry.events:
            if order_id := getattr(event, "order_id", 0):
                keys.add(("order", order_id))
            if isinstance(event, on.OrderEvent):
                keys.add(("client", event.terms.client_id))
                if event.terms.auction_id:
                    keys.add(("auction", event.terms.auction_id))
            elif isinstance(event, on.Allocated):
                keys.update(("order", share.order_id) for share in event.shares)
            elif isinstance(event, (on.AuctionStarted, on.AuctionEnded, on.EndedEarly)):
                keys.add(("auction", event.auction_id))
            elif isinstance(event, on.TradeAmended):
                keys.add(("order", event.fill.order_id))
            elif isinstance(event, on.StockOrdered):
                keys.add(("order", event.contra_order_id))
            elif isinstance(event, on.StrategyCreated):
                keys.add(("strategy", event.strategy.symbol))
            elif isinstance(event, on.StatusChanged):
                keys.update(("status", symbol) for symbol in event.symbols)
    return keys


def _hash(key: Key) -> int:
    return crc32(f"{key[0]} {key[1]}".encode(errors="replace")) >> 8 << _PLACE_BITS


def _rows_of(hashed: int, rows: memoryview) -> list[int]:
    return rows[bisect_left(rows, hashed) : bisect_left(rows, hashed + _PLACE)].tolist()


@contextmanager
def _index(reader: Reader, segment: Segment) -> Iterator[tuple[int, memoryview]]:
    """The bytes covered, and the rows. An index that is missing or of the wrong length covers nothing."""
    try:
        descriptor = reader.folder.open_descriptor(segment.name + INDEX)
        try:
            data: mmap.mmap | bytes = mmap.mmap(descriptor, 0, access=mmap.ACCESS_READ)
        finally:
            os.close(descriptor)
    except (FileNotFoundError, ValueError):
        data = b""
    with memoryview(data if len(data) % 8 == 0 else b"").cast("Q") as words:
        is_whole = len(words) >= 2 and words[1] == len(words) - 2
        with words[2:] if is_whole else words[:0] as rows:
            yield words[0] if is_whole else 0, rows
