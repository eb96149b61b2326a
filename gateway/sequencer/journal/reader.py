"""Reads history from a data folder. It takes no lock and changes nothing, so a server may be running there."""

from collections.abc import Iterator
from pathlib import Path
from typing import Final

from msgspec.msgpack import Decoder

from gateway.errors import UserError
from gateway.sequencer.journal.framing import Record, read_records
from gateway.sequencer.journal.records import Batch, Entry, Outline

JOURNAL: Final = "journal"
OUTLINE: Final = Decoder(Outline)
BATCH: Final = Decoder(Batch)


def journal_records(folder: Path, start: int = 0) -> Iterator[Record]:
    if not (folder / JOURNAL).is_file():
        raise UserError(f"{folder}: holds no journal; name a folder that was given to --data-dir")
    return read_records(folder / JOURNAL, JOURNAL, start)


def read_batches(folder: Path, start: int = 0) -> Iterator[Batch]:
    """Each batch in order, from the record at byte `start`. Raises `UserError`."""
    return (record.decode(BATCH) for record in journal_records(folder, start))


def read_entries(folder: Path, start: int = 0) -> Iterator[Entry]:
    """Each command with its events, in order."""
    return (entry for batch in read_batches(folder, start) for entry in batch.entries)
