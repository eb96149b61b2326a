"""Snapshots: the core's state and the participants' as plain data, with their place in the journal."""

import os
from typing import BinaryIO, Final

from msgspec import Raw, Struct
from msgspec.msgpack import Decoder, encode

from exchange.snapshot import Snapshot
from gateway.sequencer.journal.framing import Damage, Record, frame, read_records, read_title, title
from gateway.sequencer.journal.reader import Reader
from gateway.sequencer.journal.writer import Journal, SavedJournal

SNAPSHOT: Final = "snapshot"


class Checkpoint(Struct, array_like=True):
    record: int
    record_offset: int
    record_crc: int
    """The last record that it covers. The checksum ties it to one journal."""
    state: Snapshot
    journal: SavedJournal | None = None
    parts: dict[str, Raw] = {}
    """The participants', by name. Format 1 has neither these nor `journal`, and both are then found in the records."""


def read_checkpoint(reader: Reader) -> Checkpoint | None:
    folder = reader.folder
    path = folder.path / SNAPSHOT
    if folder.stat(SNAPSHOT) is None:
        if reader.whole_from:
            raise Damage(f"{path}: is missing, and the journal's beginning is gone; restore the file")
        return None
    with folder.open(SNAPSHOT) as file:
        read_title(file, path, SNAPSHOT)
        for record in read_records(file, Record(path, 1, file.tell(), b"")):
            return record.decode(Decoder(Checkpoint))
    other_way = "" if reader.whole_from else ", or move it away to replay the whole journal"
    raise Damage(f"{path}: record 1 is damaged; restore the file{other_way}")


def last_covered(checkpoint: Checkpoint, reader: Reader) -> Record:
    """The last record that a snapshot stands for, which must be in the journal."""
    record = next(reader.records(checkpoint.record_offset), None)
    if record is None or (record.offset, record.crc) != (checkpoint.record_offset, checkpoint.record_crc):
        raise Damage(
            f"{reader.folder.path / SNAPSHOT}: stands for the journal up to record {checkpoint.record} at byte "
            f"{checkpoint.record_offset}, which is damaged or missing; restore the journal"
        )
    return record._replace(number=checkpoint.record)


def write_snapshot(file: BinaryIO, journal: Journal, state: Snapshot, parts: dict[str, Raw], synced_to: int) -> None:
    """`synced_to` is how much of the journal is known to be on the disk. A snapshot must never be ahead of it there."""
    record = next(journal.reader.records(journal.last_offset))
    checkpoint = Checkpoint(journal.records, record.offset, record.crc, state, journal.save(), parts)
    file.write(title(SNAPSHOT) + frame(encode(checkpoint)))
    file.flush()
    for segment in journal.reader.segments_from(synced_to):
        journal.reader.sync(segment)
    journal.folder.sync()
    os.fsync(file.fileno())
