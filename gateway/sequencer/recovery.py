"""Brings the core back from a data folder, checking that each command gives the events that it gave before."""

from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from exchange import Engine
from exchange.model.events import Event
from gateway.sequencer.journal.framing import Damage, Record
from gateway.sequencer.journal.reader import BATCH, journal_records
from gateway.sequencer.journal.records import Entry
from gateway.sequencer.snapshots import SNAPSHOT, Checkpoint, read_checkpoint


class Replay(NamedTuple):
    engine: Engine
    start: int
    """The bytes of journal that a snapshot stood for."""
    end: int
    records: int
    commands: int
    events: int

    @property
    def is_empty(self) -> bool:
        return not (self.start or self.commands)


def recover(folder: Path) -> Replay:
    """Start from the snapshot, if there is one, and replay what follows it. Raises `UserError`."""
    checkpoint = read_checkpoint(folder)
    if checkpoint is None:
        return _replay(folder, Engine())
    return _replay(folder, Engine.restore(checkpoint.state), _end_of(checkpoint, folder), checkpoint.record)


def replay(folder: Path) -> Replay:
    """Rerun the whole journal, and see that the snapshot is sound and belongs to it."""
    checkpoint = read_checkpoint(folder)
    result = _replay(folder, Engine())
    if checkpoint is not None:
        _end_of(checkpoint, folder)
    return result


def _end_of(checkpoint: Checkpoint, folder: Path) -> int:
    """Where the last record that a snapshot covers ends. That record must be in the journal."""
    record = next(journal_records(folder, checkpoint.record_offset), None)
    if record is None or record.crc != checkpoint.record_crc:
        raise Damage(
            f"{folder / SNAPSHOT}: stands for the journal up to record {checkpoint.record} at byte "
            f"{checkpoint.record_offset}, which is damaged or missing; restore the journal"
        )
    return record.end


def _replay(folder: Path, engine: Engine, start: int = 0, skipped_records: int = 0) -> Replay:
    records = commands = events = 0
    end = start
    for record in journal_records(folder, start):
        records += 1
        if start:
            record = record._replace(number=skipped_records + records)
        batch = record.decode(BATCH)
        record.check_place(batch.number)
        for entry in batch.entries:
            _rerun(engine, entry, record)
            events += len(entry.events)
        engine.take_changed()
        commands, end = commands + len(batch.entries), record.end
    return Replay(engine, start, end, records, commands, events)


def _rerun(engine: Engine, entry: Entry, record: Record) -> None:
    try:
        replayed = engine.apply(entry.command, entry.time_ns, entry.events)
    except Exception as error:
        outcome = f"fails with {error!r:.200}"
    else:
        if replayed == entry.events:
            return
        outcome = _difference(replayed, entry.events)
    raise record.damage(
        f"replays differently: {type(entry.command).__name__} {outcome}; "
        "if another release wrote it, see Upgrading in docs/operations.md"
    )


def _difference(replayed: Sequence[Event], recorded: Sequence[Event]) -> str:
    new, old = next(pair for pair in zip_longest(replayed, recorded) if pair[0] != pair[1])
    if type(new) is not type(old):
        new_name, old_name = ("nothing" if event is None else type(event).__name__ for event in (new, old))
        return f"gives {new_name} where {old_name} was recorded"
    name = next(name for name in new.__struct_fields__ if getattr(new, name) != getattr(old, name))
    return f"gives {type(new).__name__}.{name} = {getattr(new, name)!r:.100}, not {getattr(old, name)!r:.100}"
