"""Brings the core back from a data folder, checking that each command gives the events that it gave before."""

import shlex
from collections.abc import Sequence
from itertools import zip_longest
from typing import Final, NamedTuple

from msgspec import Raw

from exchange import Engine
from exchange.model import events as on
from exchange.model.events import Event
from gateway.sequencer.journal.framing import FORMAT, Record
from gateway.sequencer.journal.reader import BATCH, Reader
from gateway.sequencer.journal.records import Entry
from gateway.sequencer.journal.writer import SavedJournal
from gateway.sequencer.snapshots import last_covered, read_checkpoint

_BINDING: Final[dict[type[Event], tuple[str, ...]]] = {
    on.OrderEvent: ("time_ns", "order_id", "exec_id", "symbol", "leaves", "filled", "notional", "trade_id", "price"),
    on.TradeAmended: ("exec_id",),
    on.StrategyCreated: ("strategy",),
    on.AuctionStarted: ("auction_id", "ends_ns"),
    on.StockOrdered: ("trade_id", "shares", "price"),
}
"""What the market's state follows from. An earlier release may have worded, listed or explained the rest otherwise."""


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
    for record in reader.records(start):
        records += 1
        record = record._replace(number=skipped_records + records)
        batch = record.decode(BATCH)
        record.check_place(batch.number)
        for entry in batch.entries:
            _rerun(engine, entry, record)
            events += len(entry.events)
        engine.take_changed()
        commands, end = commands + len(batch.entries), record.end
    return Replay(engine, None, start, end, records, commands, events)


def _rerun(engine: Engine, entry: Entry, record: Record) -> None:
    """The journal stays the record of what clients were told: a replay rebuilds the state, and rewrites nothing."""
    try:
        replayed = engine.apply(entry.command, entry.time_ns, entry.events)
    except Exception as error:
        outcome = f"fails with {error!r:.200}"
    else:
        outcome = "" if replayed == entry.events else _difference(replayed, entry.events, record.format < FORMAT)
    if outcome:
        raise record.damage(f"replays differently: {type(entry.command).__name__} {outcome}. {_advice(record)}")


def _difference(replayed: Sequence[Event], recorded: Sequence[Event], only_binding: bool) -> str:
    if only_binding:
        replayed, recorded = ([event for event in events if _binding_fields(event)] for events in (replayed, recorded))
    for new, old in zip_longest(replayed, recorded):
        if type(new) is not type(old):
            new_name, old_name = ("nothing" if event is None else type(event).__name__ for event in (new, old))
            return f"gives {new_name} where {old_name} was recorded"
        for name in _binding_fields(new) if only_binding else new.__struct_fields__:
            if (now := getattr(new, name, None)) != (then := getattr(old, name, None)):
                return f"gives {type(new).__name__}.{name} = {now!r:.100}, not {then!r:.100}"
    return ""


def _binding_fields(event: Event) -> tuple[str, ...]:
    return _BINDING.get(on.OrderEvent if isinstance(event, on.OrderEvent) else type(event), ())


def _advice(record: Record) -> str:
    release = "the release that wrote it" + (" (commit 1ededbb)" if record.format == 1 else ", if that was another")
    return (
        f"Nothing has been changed. To save the folder with its fills as they were reported: 1. Install {release} "
        f"in a virtual environment of its own. 2. With it, and your usual --config, run `spreadpit serve --data-dir "
        f"{shlex.quote(str(record.path.parent))} --clock manual --fix-port 0 --http-port 0`. 3. Once that is ready, "
        "stop it with Ctrl-C, which leaves a snapshot. 4. Start this release again"
    )
