"""What the simulated parties mean to do, and when."""

from collections.abc import Callable
from heapq import heappop, heappush
from itertools import count

from gateway.sequencer.participant import NEVER

Action = Callable[[], object]


class Schedule:
    def __init__(self) -> None:
        self._actions: list[tuple[int, int, Action]] = []
        self._order = count()

    @property
    def next_ns(self) -> int:
        return self._actions[0][0] if self._actions else NEVER

    def add(self, time_ns: int, action: Action) -> None:
        heappush(self._actions, (time_ns, next(self._order), action))

    def run(self, now_ns: int) -> None:
        while self.next_ns <= now_ns:
            heappop(self._actions)[2]()
