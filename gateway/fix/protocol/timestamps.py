"""UTCTimestamp values, and the wall clock as the sessions see it."""

from datetime import UTC, datetime, timedelta
from functools import lru_cache
from typing import Final

SECOND_NS: Final = 1_000_000_000
_EPOCH: Final = datetime(1970, 1, 1, tzinfo=UTC)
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
        self.sending_time = self.earliest = self.latest = ""
        self.set(now_ns)

    def note_read_until(self, time_ns: int) -> None:
        """What was sent after this may have waited for us, and is not stale for that."""
        self._read_until_ns, self._millisecond, self._second = time_ns, -1, -1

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
            self.earliest = _format_second(min(second, self._read_until_ns // SECOND_NS) - self._skew_s)
            self.latest = _format_second(second + self._skew_s) + ".999999999999"
