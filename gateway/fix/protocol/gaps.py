"""Messages that came ahead of their turn."""

from gateway.fix.protocol.limits import Limits


class GapQueue:
    """Holds raw messages by number until the gap before them is filled. An empty one only takes up its number."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._bytes = 0
        self._asked_until = 0  # a ResendRequest is outstanding until the peer has passed this number
        self.held: dict[int, bytes] = {}

    def hold(self, seq: int, raw: bytes) -> str | None:
        """Keep a message, or name the limit that forbids it."""
        if seq in self.held:
            return None
        if len(self.held) >= self._limits.out_of_order_messages:
            return f"{self._limits.out_of_order_messages} messages"
        if self._bytes + len(raw) > self._limits.out_of_order_bytes:
            return f"{self._limits.out_of_order_bytes} bytes"
        self.held[seq] = raw
        self._bytes += len(raw)
        return None

    def pop(self, seq: int) -> bytes:
        raw = self.held.pop(seq)
        self._bytes -= len(raw)
        return raw

    def drop_below(self, seq: int) -> None:
        for passed in [each for each in self.held if each < seq]:
            self.pop(passed)

    def should_ask(self, next_in: int) -> bool:
        """True once for each gap. A request is open-ended, so it covers every message held so far."""
        if not self.held or next_in in self.held or next_in <= self._asked_until:
            return False
        self._asked_until = max(self.held) - 1
        return True
