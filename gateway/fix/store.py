"""Where a session keeps the messages that it may be asked to resend."""

from bisect import bisect_left
from typing import Protocol


class Store(Protocol):
    """One session's resendable messages. Any number that is absent is gap-filled."""

    def append(self, seq: int, raw: bytes) -> None:
        """Keep a message. Numbers rise, with gaps."""

    def read(self, first: int, last: int, limit: int) -> list[tuple[int, bytes]]:
        """The first `limit` messages numbered from `first` to `last`, in order."""

    def clear(self) -> None:
        """Forget every message: the numbers start again at 1."""


class MemoryStore:
    """Keeps at least the latest `capacity` messages, and at most twice as many."""

    def __init__(self, capacity: int = 100_000) -> None:
        self._capacity = capacity
        self._messages: list[tuple[int, bytes]] = []

    def append(self, seq: int, raw: bytes) -> None:
        if len(self._messages) >= 2 * self._capacity:
            del self._messages[: self._capacity]
        self._messages.append((seq, raw))

    def read(self, first: int, last: int, limit: int) -> list[tuple[int, bytes]]:
        start = bisect_left(self._messages, (first, b""))
        return [each for each in self._messages[start : start + limit] if each[0] <= last]

    def clear(self) -> None:
        self._messages.clear()
