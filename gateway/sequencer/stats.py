"""Running figures, cheap to keep, for the metrics and the console."""

import re
from collections import Counter, deque
from dataclasses import dataclass, field
from time import monotonic, time_ns
from typing import Final, NamedTuple

from gateway.logs import log

_LINES_A_SECOND: Final = 20
_REFUSALS_KEPT: Final = 200
_TAG: Final = re.compile(r"[A-Za-z] \(([0-9]{1,9})\)")


class RefusedMessage(NamedTuple):
    """A Logon or a message that a client was refused."""

    wall_ns: int
    session: str
    """Empty for a Logon, whose text names whom it claimed to be."""
    msg_type: str
    """Empty if it failed the dictionary."""
    text: str

    @property
    def tag(self) -> int | None:
        """The first that the text names."""
        return int(match[1]) if (match := _TAG.search(self.text)) else None

    @property
    def reason(self) -> str:
        return self.text.rpartition("; ")[0] or self.text

    @property
    def fix(self) -> str:
        """What to do about it, where the text ends with that."""
        return self.text.rpartition("; ")[2] if "; " in self.text else ""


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
    refusals: deque[RefusedMessage] = field(default_factory=lambda: deque(maxlen=_REFUSALS_KEPT))
    """The latest, oldest first."""
    _logged: Counter[str] = field(default_factory=Counter)
    _logged_second: int = 0

    def count_batch(self, commands: int, lag_ns: int) -> None:
        self.batches += 1
        self.commands += commands
        self.batch_ns.add(lag_ns)

    def note_refusal(self, session: str, msg_type: str, text: str) -> None:
        self.refusals.append(RefusedMessage(time_ns(), session, msg_type, text))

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
