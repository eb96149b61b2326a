"""Puts one unit's messages in order, and says which are missing. It does no I/O."""

from collections.abc import Iterator

from spreadpit.pitch.codec import Block
from spreadpit.pitch.messages import Message

_LAST_SEQUENCE = 2**32 - 1
_MOST_HELD = 1_000_000


class Sequence:
    """Numbers are counted on past the wrap of 32 bits."""

    def __init__(self) -> None:
        self.next: int | None = None
        """The number that is due. None until it is known where the books stand."""
        self.live = 0
        """The number that the exchange will use next, as far as has been heard."""
        self._heard = 0
        """Likewise, but heard only in live datagrams, which come in order."""
        self._held: dict[int, Message] = {}

    @property
    def has_gap(self) -> bool:
        return self.next is not None and self.next < self.live

    def counted(self, on_wire: int) -> int:
        half = _LAST_SEQUENCE // 2
        nearest = self.live + (on_wire - self.live + half) % _LAST_SEQUENCE - half
        return nearest if self.live and nearest > 0 else on_wire

    def starts_again(self, block: Block) -> bool:
        """Whether a live block shows that the numbers have begun anew."""
        first = self.counted(block.sequence)
        return first + len(block.messages) < self._heard and (first == 1 or not block.messages)

    def take(self, block: Block, is_live: bool) -> None:
        first = self.counted(block.sequence)
        if is_live:
            self._heard = max(self._heard, first + len(block.messages))
        self.live = max(self.live, first + len(block.messages))
        if len(self._held) > _MOST_HELD:
            self._held.clear()  # They are then missing, like any others.
        for number, message in enumerate(block.messages, first):
            if self.next is None or number >= self.next:
                self._held[number] = message

    def release(self) -> Iterator[Message]:
        """The messages that are now in sequence."""
        while self.next in self._held:
            assert self.next is not None
            message = self._held.pop(self.next)
            self.next += 1
            yield message

    def missing(self) -> list[tuple[int, int]]:
        """The first number and the count of each run of lost messages."""
        runs = []
        if self.next is not None:
            first = self.next
            for number in [*sorted(self._held), self.live]:
                if number > first:
                    runs.append((first, number - first))
                first = number + 1
        return runs

    def go_on_from(self, number: int) -> None:
        """The books stand as they did just before this message."""
        self.next, self.live = number, max(self.live, number)
        self._held = {each: message for each, message in self._held.items() if each >= number}

    def first_held(self) -> int:
        return min(self._held, default=self.live)

    def reset(self) -> None:
        self.next, self.live, self._heard = None, 0, 0
        self._held.clear()


def on_wire(number: int) -> int:
    return (number - 1) % _LAST_SEQUENCE + 1
