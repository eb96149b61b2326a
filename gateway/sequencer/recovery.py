"""Brings the core back from a data folder, checking that each command gives the events that it gave before."""

import shlex
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from msgspec import Raw

from exchange import Engine
from exchange.model.events import Event
from gateway.sequencer import earlier_release
from gateway.sequencer.journal.framing import FORMAT, Record
from gateway.sequencer.journal.reader import BATCH, Reader
from gateway.sequencer.journal.records import Entry
from gateway.sequencer.journal.writer import SavedJournal
from gateway.sequencer.snapshots import last_covered, read_checkpoint


class Saved(NamedTuple):
    """What a snapshot holds beside the core's state."""

    last: Record
    journal: SavedJournal
    parts: dict[str, Raw]


class Replay(NamedTuple):
    engine: Engine
    saved: Saved | None
    start: int
    """The bytes of journal that a snapshot stood for."""
    end: int
    records: int
    commands: int
    events: int

    @property
    def is_empty(self) -> bool:
        return not (self.start or self.commands)


def recover(reader: Reader) -> Replay:
    """Start from the snapshot, if there is one, and replay what follows it. Raises `UserError`."""
    checkpoint = read_checkpoint(reader)
    if checkpoint is None:
        return _replay(reader, Engine())
    last = last_covered(checkpoint, reader)
    result = _replay(reader, Engine.restore(checkpoint.state), last.end, last.number)
    return result._replace(saved=Saved(last, checkpoint.journal, checkpoint.parts)) if checkpoint.journal else result


def replay(reader: Reader) -> Replay:
    """Rerun the whole journal, and see that the snapshot belongs to it. A trimmed one can only be checked."""
    if reader.whole_from:
        for record in reader.records():
            record.check_place(record.decode(BATCH).number)
        return recover(reader)
    checkpoint = read_checkpoint(reader)
    result = _replay(reader, Engine())
    if checkpoint is not None:
        last_covered(checkpoint, reader)
    return result


def _replay(reader: Reader, engine: Engine, start: int = 0, skipped_records: int = 0) -> Replay:
    records = commands = events = 0
    end = start
    earlier: earlier_release.Ids | None = None
    for record in reader.records(start):
        records += 1
        record = record._replace(number=skipped_records + records)
        batch = record.decode(BATCH)
        record.check_place(batch.number)
        if record.format < FORMAT:
            earlier = earlier_release.highest_ids(earlier, batch)
        elif earlier:
            engine, earlier = earlier_release.going_on_from(engine, earlier), None
        for entry in batch.entries:
            _rerun(engine, entry, record)
            events += len(entry.events)
        engine.take_changed()
        commands, end = commands + len(batch.entries), record.end
    if earlier:
        engine = earlier_release.going_on_from(engine, earlier)
    return Replay(engine, None, start, end, records, commands, events)


def _rerun(engine: Engine, entry: Entry, record: Record) -> None:
    """The journal stays the record of what clients were told: a replay rebuilds the state, and rewrites nothing."""
    try:
        replayed = engine.apply(entry.command, entry.time_ns, entry.events)
    except Exception as error:
        outcome = f"fails with {error!r:.200}"
    else:
        if replayed == entry.events:
            return
        outcome = (_difference if record.format == FORMAT else earlier_release.difference)(replayed, entry.events)
    if outcome:
        raise record.damage(f"replays differently: {type(entry.command).__name__} {outcome}. {_advice(record)}")


def _difference(replayed: Sequence[Event], recorded: Sequence[Event]) -> str:
    new, old = next(pair for pair in zip_longest(replayed, recorded) if pair[0] != pair[1])
    if type(new) is not type(old):
        new_name, old_name = ("nothing" if event is None else type(event).__name__ for event in (new, old))
        return f"gives {new_name} where {old_name} was recorded"
    name = next(name for name in new.__struct_fields__ if getattr(new, name) != getattr(old, name))
    return f"gives {type(new).__name__}.{name} = {getattr(new, name)!r:.100}, not {getattr(old, name)!r:.100}"


def _advice(record: Record) -> str:
    release = "the release that wrote it" + (" (commit 1ededbb)" if record.format == 1 else ", if that was another")
    return (
        f"Nothing has been changed. To save the folder with its fills as they were reported: 1. Install {release} "
        f"in a virtual environment of its own. 2. With it, and your usual --config, run `spreadpit serve --data-dir "
        f"{shlex.quote(str(record.path.parent))} --clock manual --fix-port 0 --http-port 0`. 3. Once that is ready, "
        "stop it with Ctrl-C, which leaves a snapshot. 4. Start this release again"
    )
