"""Where a session keeps the messages that it may be asked to resend."""

from typing import Protocol


class Store(Protocol):
    """One session's resendable messages. Any number that is absent is gap-filled."""

    def append(self, seq: int, raw: bytes) -> None:
        """Keep a message. Numbers rise, with gaps."""

    def read(self, first: int, last: int, limit: int) -> list[tuple[int, bytes]]:
        """The first `limit` messages numbered from `first` to `last`, in order."""

    def clear(self) -> None:
        """Forget every message: the numbers start again at 1."""
