"""What the client needs to know of event loops: whose it is, and when one has nothing left to do."""

import asyncio
from collections.abc import Callable
from weakref import WeakKeyDictionary

from spreadpit.errors import SpreadpitError

_MAX_IDLE_TURNS = 16
_awaiting_idle: WeakKeyDictionary[asyncio.AbstractEventLoop, int] = WeakKeyDictionary()


class LoopOwner:
    """The loop that runs a session. No other can hear its answers."""

    def __init__(self, comp_id: str) -> None:
        self.loop: asyncio.AbstractEventLoop | None = None
        self._comp_id = comp_id

    @property
    def is_elsewhere(self) -> bool:
        if self.loop is None:
            return False
        try:
            return asyncio.get_running_loop() is not self.loop
        except RuntimeError:
            return self.loop.is_closed()

    def check(self) -> None:
        if self.is_elsewhere:
            raise SpreadpitError(
                f"{self._comp_id} logged on in one event loop and is used in another event loop, where no answer can "
                "reach it: give the fixture and the test the same loop_scope, or use spreadpit.sync.Client"
            )


class Signal:
    """Wakes all who wait. Unlike an asyncio.Event, it outlives a loop."""

    def __init__(self, check_loop: Callable[[], None] = lambda: None) -> None:
        self._check_loop = check_loop
        self._waiters: list[asyncio.Future[None]] = []

    @property
    def is_awaited(self) -> bool:
        return bool(self._waiters)

    def wake(self) -> None:
        for waiter in self._waiters:
            if not waiter.done():
                waiter.set_result(None)

    async def wait(self) -> None:
        self._check_loop()
        waiter = asyncio.get_running_loop().create_future()
        self._waiters.append(waiter)
        try:
            await waiter
        finally:
            self._waiters.remove(waiter)


async def until_idle() -> None:
    """Let the other tasks run until each waits for something, or for a few turns of the loop if one never does."""
    loop = asyncio.get_running_loop()
    ready = getattr(loop, "_ready", None)  # A loop that does not show its queue gets all the turns.
    _awaiting_idle[loop] = _awaiting_idle.get(loop, 0) + 1
    try:
        for _ in range(_MAX_IDLE_TURNS):
            if ready is not None and len(ready) < _awaiting_idle[loop]:
                return
            await asyncio.sleep(0)
    finally:
        _awaiting_idle[loop] -= 1
