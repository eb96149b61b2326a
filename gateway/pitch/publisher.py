"""The feeds as a participant of the sequencer, so that nothing is published before it is journalled."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Final

from msgspec import Raw
from msgspec.msgpack import Decoder

from exchange.model.events import Event
from gateway.pitch import messages
from gateway.pitch.feed import Feed
from gateway.pitch.translator import Translator
from gateway.sequencer.journal.records import Entry
from gateway.sequencer.participant import Participant
from gateway.sequencer.sequencer import Sequencer, Stopped

_decode: Final = Decoder(dict[int, int]).decode


class Publisher(Participant):
    """Its part of a record is each unit's last number, so the newest record is all that a restart needs.

    The key is the unit's number, negative on the simple feed.
    """

    name = "pitch"

    def __init__(self, sequencer: Sequencer, feeds: Sequence[Feed]) -> None:
        self._sequencer = sequencer
        self._feeds = {feed.name: feed for feed in feeds}
        self._channels = [(feed, channel) for feed in feeds for channel in feed.channels.values()]
        units = [channel.unit for _, channel in self._channels]
        self._units = [(unit.number if unit.is_complex else -unit.number, unit) for unit in units]
        self._numbers: dict[int, int] = {}
        self._translator: Translator | None = None

    def save(self) -> object:
        return dict(self._numbers)

    def load(self, saved: Raw) -> None:
        self._numbers = _decode(saved)

    def restore(self, part: Raw, offset: int) -> None:
        self.load(part)

    def begin(self, now_ns: int, wall_ns: int) -> None:
        """The first batch tells all that the core holds, ahead of the timers that fell due while it was down."""
        if self._translator is None:
            for key, unit in self._units:
                unit.go_on_from(self._numbers.get(key, 0))
            recovered_ns = self._sequencer.engine.now_ns
            self._start_afresh(recovered_ns or now_ns, is_recovery=bool(recovered_ns))

    def publish(self, events: list[Event]) -> None:
        try:
            assert self._translator is not None
            self._translator.translate(events)
        except Exception:
            self._start_afresh(self._sequencer.engine.now_ns, is_recovery=True)  # No listener keeps a wrong book.
            raise

    def record(self, entries: list[Entry], changed: list[str]) -> object:
        assert self._translator is not None
        openings, now_ns = self._translator.openings, self._sequencer.clock.now_ns
        openings.note_changes(changed)
        if openings.is_due(now_ns) and not self._sequencer.occupied:
            try:
                openings.update_series(now_ns)
            except Exception:
                self._sequencer.log_unreported()
        is_news = bool(entries)
        for key, unit in self._units:
            if unit.pending:
                self._numbers[key], is_news = unit.sent + len(unit.pending), True
        return self._numbers if is_news else None

    def flush(self, entries: list[Entry], changed: list[str]) -> None:
        for feed, channel in self._channels:
            if channel.unit.pending or channel.unit.unsequenced:
                feed.to_lose = channel.flush(feed.to_lose)

    @property
    def is_running(self) -> bool:
        """Once a batch has failed, the units hold what the journal does not."""
        return not self._sequencer.stopped.done()

    def update_openings(self) -> None:
        """In a quiet market they need a batch of their own."""
        sequencer = self._sequencer
        if self._translator is not None and self._translator.openings.is_due(sequencer.now_ns()):
            with suppress(Stopped), sequencer.batch():
                pass

    def end_session(self) -> None:
        """For a stop that no start will go on from."""
        with suppress(Stopped), self._sequencer.batch():
            for _, unit in self._units:
                unit.mark(messages.END_OF_SESSION, self._sequencer.clock.now_ns)

    def _start_afresh(self, time_ns: int, is_recovery: bool) -> None:
        for _, unit in self._units:
            unit.offset(time_ns)
            if is_recovery:
                unit.clear(time_ns)
        simple, complex = (feed.units if (feed := self._feeds.get(name)) else None for name in ("simple", "complex"))
        self._translator = Translator(self._sequencer.engine, simple, complex, time_ns)
