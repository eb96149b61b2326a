"""Joins the market to the sequencer."""

from collections.abc import Iterator, Mapping, Set
from contextlib import suppress

from exchange.model.commands import Command, Configure, Tick
from exchange.model.events import Event
from exchange.venue.work import Work, in_pieces
from gateway.market.market import Market
from gateway.market.pace import SequencerPace
from gateway.market.setup import Loaded
from gateway.sequencer.participant import NEVER, Participant
from gateway.sequencer.sequencer import Sequencer, Stopped
from gateway.settings import Config


class MarketParticipant(Participant):
    """On the real clock it wakes for each step. A jump of the manual clock stops only where something can happen."""

    def __init__(self, config: Config, chains: Mapping[str, Loaded], sequencer: Sequencer) -> None:
        self._sequencer, clock = sequencer, sequencer.clock
        self.market = Market(
            config, chains, sequencer.engine, sequencer.execute, lambda: clock.now_ns, SequencerPace(sequencer)
        )
        self._search: Iterator[None] | None = None
        self._stop_ns = NEVER

    def resume(self) -> None:
        self.market.start()

    def begin(self, now_ns: int, wall_ns: int) -> None:
        market, sequencer = self.market, self._sequencer
        if (
            market.moves
            and (now_ns >= sequencer.engine.next_timer_ns or now_ns >= market.due_ns)
            and not sequencer.occupied
        ):
            with suppress(Stopped):  # `commit` then sends nothing.
                market.begin()

    def is_ready_in(self, classes: Set[str] | None, time_ns: int) -> bool:
        return self.market.is_ready_in(classes, time_ns)

    def prepare(self, command: Command) -> None:
        if self.market.moves:
            self.market.prepare(command)

    def follow(self, command: Command, events: list[Event]) -> None:
        if self.market.moves or type(command) is Tick or type(command) is Configure:
            self.market.follow(command, events)

    def wake_ns(self) -> int:
        if not self.market.moves:
            return NEVER
        return self._next_stop_ns() if self._sequencer.manual else self.market.due_ns

    def _next_stop_ns(self) -> int:
        """A long look ahead is taken in pieces. Until it is over the jump stays where it is, and asks again."""
        search, self._search = self._search or in_pieces(self._finding_stop()), None
        for _ in search:
            self._search = search
            return self._sequencer.clock.now_ns
        return self._stop_ns

    def _finding_stop(self) -> Work:
        self._stop_ns = yield from self.market.looking_ahead(self._sequencer.advancing_to_ns)
