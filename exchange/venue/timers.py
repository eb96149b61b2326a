"""What is due, and when."""

from collections.abc import Iterable, Iterator
from typing import Final

from sortedcontainers import SortedList

Timer = tuple[int, int, int, str]
"""The time, the kind, and the number or symbol of what it is for."""

# Timers that fall due together fire in this order. Snapshots store the numbers.
AUCTION_ENDS: Final = 0
BROKER_FILLS: Final = 1
BROKER_REFUSES: Final = 2
BROKER_TIMES_OUT: Final = 3
ORDER_EXPIRES: Final = 4
DRILL_THROUGH_ENDS: Final = 5
MARKET_MAKER_LEAVES: Final = 6
SESSION_TURNS: Final = 7
STRATEGY_OPENS: Final = 8
INDICATION_DUE: Final = 9
SERIES_EXPIRE: Final = 20
HOUSE_RETURNS: Final = 21
BROKER_TAKES_HEDGE: Final = 30

_NEVER: Final = 2**62


class Timers:
    def __init__(self, timers: Iterable[Timer] = ()) -> None:
        self._timers: SortedList[Timer] = SortedList(timers)
        self.next_ns: int = self._timers[0][0] if self._timers else _NEVER

    def __iter__(self) -> Iterator[Timer]:
        return iter(self._timers)

    def start(self, time_ns: int, kind: int, number: int = 0, symbol: str = "") -> Timer:
        timer = (time_ns, kind, number, symbol)
        self._timers.add(timer)
        self.next_ns = min(self.next_ns, time_ns)
        return timer

    def stop(self, timer: Timer | None) -> None:
        """Does nothing for a timer that has fired."""
        if timer is not None:
            self._timers.discard(timer)
            self.next_ns = self._timers[0][0] if self._timers else _NEVER

    def is_due(self, timer: Timer | None, now_ns: int) -> bool:
        """And has yet to fire."""
        return timer is not None and timer[0] <= now_ns and timer in self._timers

    def pop(self) -> Timer:
        timer = self._timers[0]
        self.stop(timer)
        return timer
