"""UTCTimestamp values, and the wall clock as the sessions see it."""

from collections import deque
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from typing import Final

SECOND_NS: Final = 1_000_000_000
_EPOCH: Final = datetime(1970, 1, 1, tzinfo=UTC)
_SPELLS_KEPT: Final = 256
_CATCHING_UP_NS: Final = 5 * SECOND_NS
"""Time enough to read what a pause has left waiting."""
_MILLISECONDS: Final = [f".{each:03}" for each in range(1000)]


@lru_cache(maxsize=64)
def _format_second(second: int) -> str:
    return (_EPOCH + timedelta(seconds=second)).strftime("%Y%m%d-%H:%M:%S")


def format_timestamp(time_ns: int, digits: int = 3) -> str:
    """Nanoseconds since 1970 as a UTCTimestamp with 0 to 9 decimals."""
    whole = _format_second(time_ns // SECOND_NS)
    if digits == 3:
        return whole + _MILLISECONDS[time_ns // 1_000_000 % 1000]
    return f"{whole}.{str(SECOND_NS + time_ns % SECOND_NS)[1 : digits + 1]}" if digits else whole


def parse_timestamp(text: str) -> int:
    """A well-formed UTCTimestamp as nanoseconds since 1970. Raises ValueError for a date that does not exist."""
    return (_parse_minute(text[:14]) + int(text[15:17])) * SECOND_NS + int(text[18:27].ljust(9, "0"))


@lru_cache(maxsize=64)
def _parse_minute(text: str) -> int:
    minute = datetime(int(text[:4]), int(text[4:6]), int(text[6:8]), int(text[9:11]), int(text[12:14]), tzinfo=UTC)
    return (minute - _EPOCH) // timedelta(seconds=1)


class Clock:
    """The time last given, with what each message needs from it worked out once.

    Timestamps sort as text, so a SendingTime is accurate when `earliest <= text <= latest`.
    """

    def __init__(self, now_ns: int, skew_s: int) -> None:
        self._skew_s = skew_s
        self._millisecond = self._second = -1
        self.now_ns = 0
        self._read_until_ns = 2**63
        self._unread: deque[tuple[int, int]] = deque(maxlen=_SPELLS_KEPT)
        self.sending_time = self.earliest = self.latest = ""
        self.set(now_ns)

    def note_read_until(self, time_ns: int) -> None:
        """It will be called again by this time, unless the process is paused."""
        if self._read_until_ns < self.now_ns:
            self.note_unread_since(self._read_until_ns)
        self._read_until_ns = time_ns

    def note_unread_since(self, from_ns: int) -> None:
        """From then until now, input may have waited for us. It is not stale for that."""
        while self._unread and self._unread[-1][1] >= from_ns:
            from_ns = min(from_ns, self._unread.pop()[0])
        self._unread.append((min(from_ns, self.now_ns), self.now_ns))
        self._millisecond = self._second = -1
        self.set(self.now_ns)

    def reading_since_ns(self, span_ns: int) -> int:
        """The time since which input has been read for this long."""
        end_ns = min(self.now_ns, self._read_until_ns)
        for from_ns, to_ns in reversed(self._unread):
            if end_ns - to_ns >= min(span_ns, _CATCHING_UP_NS):
                break
            end_ns -= to_ns - from_ns
        return end_ns - span_ns

    def set(self, now_ns: int) -> None:
        self.now_ns = now_ns
        millisecond = now_ns // 1_000_000
        if millisecond == self._millisecond:
            return
        self._millisecond = millisecond
        self.sending_time = format_timestamp(now_ns)
        second = millisecond // 1000
        if second != self._second:
            self._second = second
            self.earliest = _format_second(self.reading_since_ns(self._skew_s * SECOND_NS) // SECOND_NS)
            self.latest = _format_second(second + self._skew_s) + ".999999999999"
