"""How the market's longer work gets done: at once on a bare engine, and in pieces under a sequencer."""

import asyncio
from collections import deque
from collections.abc import Iterator
from time import monotonic
from typing import Final

from exchange.model.commands import Tick
from gateway.sequencer.sequencer import Sequencer

_SPELL_S: Final = 0.0002
"""How long work that can wait may keep the loop."""


class Pace:
    """At once."""

    def do(self, chore: Iterator[None]) -> None:
        """After any that came before. It yields where it may be left."""
        for _ in chore:
            pass

    def meanwhile(self, work: Iterator[None]) -> None:
        """Work that only saves time later. It is done between batches, or never."""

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
        self._spare: deque[Iterator[None]] = deque()

    def do(self, chore: Iterator[None]) -> None:
        self._sequencer.do(chore)

    def meanwhile(self, work: Iterator[None]) -> None:
        """Nothing is late on the manual clock."""
        if not self._sequencer.manual:
            if not self._spare:
                asyncio.get_running_loop().call_soon(self._take_a_spell)
            self._spare.append(work)

    def finish(self) -> None:
        self._sequencer.make_way()

    def must_wait(self) -> bool:
        return self._sequencer.occupied

    def needs_a_rest(self) -> bool:
        return self._sequencer.needs_a_rest()

    def tick(self) -> Tick:
        return self._sequencer.tick()

    def _take_a_spell(self) -> None:
        """Behind long work the market is catching up, and nothing that it prepared would be in time."""
        spare, self._spare, deadline_s = self._spare, deque(), monotonic() + _SPELL_S
        if self._sequencer.backlog.busy or self._sequencer.stopped.done():
            return
        while spare and monotonic() < deadline_s:
            if next(spare[0], self) is self:
                spare.popleft()
        if spare:
            self._spare = spare
            asyncio.get_running_loop().call_soon(self._take_a_spell)
