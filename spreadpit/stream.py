"""A bounded queue that can end, so that no reader waits on a session that is gone."""

from collections import deque
from collections.abc import Callable
from typing import Generic, Self, TypeVar

from spreadpit.errors import SpreadpitError
from spreadpit.loops import Signal

T = TypeVar("T")

MAX_UNREAD = 100_000


class Stream(Generic[T]):
    """Items in order. Past the bound the oldest are dropped; a reader is then told, unless the stream is `lossy`."""

    def __init__(
        self, bound: int = MAX_UNREAD, *, lossy: bool = False, check_loop: Callable[[], None] = lambda: None
    ) -> None:
        self._items: deque[T] = deque(maxlen=bound)
        self._is_lossy = lossy
        self._dropped = 0
        self._changed = Signal(check_loop)
        self._end: SpreadpitError | None = None

    def put(self, item: T) -> None:
        if len(self._items) == self._items.maxlen and not self._is_lossy:
            self._dropped += 1
        self._items.append(item)
        self._changed.wake()

    def end(self, cause: SpreadpitError | None) -> None:
        """Make readers raise `cause` once the items run out; None takes that back."""
        self._end = cause
        self._changed.wake()

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> T:
        self._report_loss()
        while not self._items:
            if self._end:
                raise self._end
            await self._changed.wait()
        return self._items.popleft()

    def drain(self) -> list[T]:
        self._report_loss()
        items = list(self._items)
        self._items.clear()
        return items

    def _report_loss(self) -> None:
        if dropped := self._dropped:
            self._dropped = 0
            raise SpreadpitError(f"{dropped:,} messages were dropped, as only {self._items.maxlen:,} are kept unread")
