"""Work that grows with the market, and so may be done in pieces."""

from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from typing import Final, TypeVar, cast

T = TypeVar("T")

Work = Generator[int, None, None]
"""It yields wherever it may be left for a moment: between two orders, books or timers, and never within a trade.

What it yields is the cost of its last step beyond its events, where an event costs 1.
"""
Finding = Generator[int, None, T]
"""Work with a result."""

PIECE: Final = 300
"""What a piece costs, which comes to a few milliseconds."""

FEW_ORDERS: Final = 5000
"""A session's orders are sorted if there are no more. Otherwise they are picked from all orders, which are in order."""

_GLANCES: Final = 25
"""So many looks at an order or a book cost 1."""
_SLICE: Final = 1000


def whole(work: Work) -> None:
    for _ in work:
        pass


def found(work: Finding[T]) -> T:
    """Its result, in one piece."""
    while True:
        try:
            next(work)
        except StopIteration as end:
            return cast("T", end.value)


def in_pieces(work: Work) -> Iterator[None]:
    """For work outside the engine: it yields only once it has cost a `PIECE`."""
    spent = 0
    for cost in work:
        spent += cost
        if spent >= PIECE:
            spent = 0
            yield


def glancing_at(count: int) -> int:
    return count // _GLANCES


def slices(items: list[T]) -> Iterator[list[T]]:
    """It empties the list as it goes, as even to free a long one takes time."""
    items.reverse()
    while items:
        part = items[: -_SLICE - 1 : -1]
        del items[-_SLICE:]
        yield part


def numbered_slices(table: Mapping[int, T], numbers: range) -> Iterator[list[T]]:
    """What has each of these numbers when its turn comes."""
    for start in range(0, len(numbers), _SLICE):
        yield [table[number] for number in numbers[start : start + _SLICE] if number in table]


def select(items: Iterable[T], is_chosen: Callable[[T], object], glances: int = 1) -> Finding[list[T]]:
    """Of the items as they are when it begins. `glances` is how many each takes."""
    return select_in(slices(list(items)), is_chosen, glances)


def select_in(parts: Iterable[list[T]], is_chosen: Callable[[T], object], glances: int = 1) -> Finding[list[T]]:
    chosen: list[T] = []
    for part in parts:
        chosen += [item for item in part if is_chosen(item)]
        yield 1 + glancing_at(glances * len(part))
    return chosen
