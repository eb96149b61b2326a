"""How the market's longer work gets done: at once on a bare engine, and in pieces under a sequencer."""

from collections.abc import Iterator

from exchange.model.commands import Tick
from gateway.sequencer.sequencer import Sequencer


class Pace:
    """At once."""

    def do(self, chore: Iterator[None]) -> None:
        """After any that came before. It yields where it may be left."""
        for _ in chore:
            pass

    def finish(self) -> None:
        """Do all that is left of them in this batch."""

    def must_wait(self) -> bool:
        """Whether work is under way. `Market.begin` is called again after it."""
        return False

    def needs_a_rest(self) -> bool:
        """As `must_wait`, or else the batch is long enough."""
        return False

    def tick(self) -> Tick:
        return Tick()


class SequencerPace(Pace):
    def __init__(self, sequencer: Sequencer) -> None:
        self._sequencer = sequencer

    def do(self, chore: Iterator[None]) -> None:
        self._sequencer.do(chore)

    def finish(self) -> None:
        self._sequencer.make_way()

    def must_wait(self) -> bool:
        return self._sequencer.occupied

    def needs_a_rest(self) -> bool:
        return self._sequencer.needs_a_rest()

    def tick(self) -> Tick:
        return self._sequencer.tick()
