"""Running figures, cheap to keep, for the metrics and the console."""

from collections import Counter
from dataclasses import dataclass, field
from time import monotonic
from typing import Final

from gateway.logs import log

_LINES_A_SECOND: Final = 20


@dataclass(slots=True)
class Lag:
    count: int = 0
    total_ns: int = 0
    max_ns: int = 0

    def add(self, lag_ns: int) -> None:
        self.count += 1
        self.total_ns += lag_ns
        if lag_ns > self.max_ns:
            self.max_ns = lag_ns


@dataclass(slots=True)
class Stats:
    commands: int = 0
    batches: int = 0
    batch_ns: Lag = field(default_factory=Lag)
    """From a batch's timestamp until its output is with the sockets."""
    timer_lag_ns: Lag = field(default_factory=Lag)
    """How long after their time timers fired, on the real clock."""
    problems: Counter[str] = field(default_factory=Counter)
    _logged: Counter[str] = field(default_factory=Counter)
    _logged_second: int = 0

    def count_batch(self, commands: int, lag_ns: int) -> None:
        self.batches += 1
        self.commands += commands
        self.batch_ns.add(lag_ns)

    def problem(self, kind: str, text: str, **details: object) -> None:
        """Count something that a client did wrong, and log it unless that kind is flooding the log."""
        self.problems[kind] += 1
        second = int(monotonic())
        if second != self._logged_second:
            self._logged_second = second
            self._logged.clear()
        self._logged[kind] += 1
        if self._logged[kind] <= _LINES_A_SECOND:
            log.warning(text, kind=kind, **details)
