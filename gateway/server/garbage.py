"""When the server looks for cycles of garbage. Orders and books leave none, but connections and errors do."""

import asyncio
import gc
import sys
from itertools import count
from typing import Final

from exchange.view import View

_TURNS_A_SECOND: Final = 10
_FEW_OBJECTS: Final = 2000
"""New in one turn. So few are walked in under a millisecond."""
_MANY_OBJECTS: Final = 50_000
"""More than orders can make in one turn. It takes a flood of garbage to set the collector off by itself."""
_NEVER: Final = 2**31 - 1
_BLOCKS_AN_ORDER: Final = 40
_BLOCKS_AN_INSTRUMENT: Final = 100
"""Well over what each takes of Python's memory, with the feeds and the subscriptions that show it."""


async def collect_garbage(view: View) -> None:
    """At each turn the new objects are put out of the collector's sight; it walks them first only if they are few.

    A full collection walks every order, so it is done only once memory has doubled for no cause in the market.
    """
    gc.freeze()
    gc.set_threshold(_MANY_OBJECTS, _NEVER, _NEVER)
    gc.enable()

    def unexplained() -> int:
        market = _BLOCKS_AN_ORDER * view.open_order_count() + _BLOCKS_AN_INSTRUMENT * view.instrument_count()
        return sys.getallocatedblocks() - market

    allowance = sys.getallocatedblocks()
    swept = max(unexplained(), allowance)
    for turn in count(1):
        await asyncio.sleep(1 / _TURNS_A_SECOND)
        if len(gc.get_objects(0)) <= _FEW_OBJECTS:
            gc.collect(0)
        seconds, within = divmod(turn, _TURNS_A_SECOND)
        is_due = not within and not seconds % 10 and unexplained() > 2 * swept
        if is_due and not (view.auctions() and seconds % 3600):
            gc.unfreeze()
            gc.collect()
            swept = max(unexplained(), allowance)
        gc.freeze()
