"""Exchange time. It never runs backwards, whatever the wall clock or a restart does."""

from time import time_ns

from exchange.model.prices import SECOND


class Clock:
    """Runs with the wall clock, at some distance from it; or, if manual, stands until it is set."""

    def __init__(self, manual: bool, start_ns: int | None, journalled_ns: int | None) -> None:
        wall_ns = time_ns()
        if start_ns is None:
            start_ns = (journalled_ns or wall_ns - wall_ns % SECOND) if manual else wall_ns
        self.manual = manual
        self.runs = not manual
        """The real one too stands while long work is under way, and then catches up."""
        self.now_ns = max(start_ns, journalled_ns or 0)
        """As last read."""
        self._ahead_ns = self.now_ns - wall_ns

    def read(self, wall_ns: int) -> int:
        if self.runs:
            if wall_ns + self._ahead_ns < self.now_ns:  # The wall clock was set back. Auctions must still end.
                self._ahead_ns = self.now_ns - wall_ns
            self.now_ns = wall_ns + self._ahead_ns
        return self.now_ns
