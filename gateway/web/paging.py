"""One page of a long listing, made in slices short enough to share the event loop with the exchange."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from gateway.history.archive import Pacer

T = TypeVar("T")
S = TypeVar("S")


async def page(parts: Iterable[list[T]], offset: int, limit: int, shape: Callable[[T], S | None]) -> list[S]:
    """It looks no further than the page's end. What `shape` finds gone by its turn is left out."""
    pacer = Pacer()
    shaped: list[S] = []
    for part in parts:
        wanted, offset = part[offset : offset + limit], max(offset - len(part), 0)
        limit -= len(wanted)
        for item in wanted:
            if (each := shape(item)) is not None:
                shaped.append(each)
            await pacer.pause()
        if not limit:
            break
        await pacer.pause()
    return shaped
