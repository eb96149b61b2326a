"""How the market's longer work gets done: at once on a bare engine, and in pieces under a sequencer."""

import asyncio
from collections.abc import Iterator
from time import monotonic
from typing import Final

from exchange.model.commands import Tick
from gateway.sequencer.sequencer import Sequencer

_SPELL_S: Final = 0.0002
"""How long work that can wait may keep the loop."""
_BEHIND_LONG_WORK_S: Final = 0.005


class Pace:
    """At once."""

    def do(self, chore: Iterator[None]) -> None:
        """After any that came before. It yields where it may be left."""
        for _ in chore:
            pass

    def meanwhile(self, underlying: str, work: Iterator[None]) -> None:
        """Work that only saves time later, in place of a class's last. It is done between batches, or never."""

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
        self._spare: dict[str, Iterator[None]] = {}

    def do(self, chore: Iterator[None]) -> None:
        self._sequencer.do(chore)

    def meanwhile(self, underlying: str, work: Iterator[None]) -> None:
        """Nothing is late on the manual clock."""
        if not self._sequencer.manual:
            if not self._spare:
                asyncio.get_running_loop().call_soon(self._take_a_spell)
            self._spare[underlying] = work

    def finish(self) -> None:
        self._sequencer.make_way()

    def must_wait(self) -> bool:
        return self._sequencer.occupied

    def needs_a_rest(self) -> bool:
        return self._sequencer.needs_a_rest()

    def tick(self) -> Tick:
        return self._sequencer.tick()

    def _take_a_spell(self) -> None:
        loop = asyncio.get_running_loop()
        if self._sequencer.stopped.done():
            return
        if self._sequencer.backlog.busy:
            loop.call_later(_BEHIND_LONG_WORK_S, self._take_a_spell)
            return
        spare, self._spare, deadline_s = self._spare, {}, monotonic() + _SPELL_S
        for underlying, work in list(spare.items()):
            for _ in work:
                if monotonic() > deadline_s:
                    self._spare = spare
                    loop.call_soon(self._take_a_spell)
                    return
            del spare[underlying]
