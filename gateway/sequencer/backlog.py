"""Long work that is under way, and those who wait for it.

It takes a few milliseconds of each turn of the loop, and meanwhile exchange time stands. Whatever needs no command is
served between its pieces. A command is too, if `Between` lets it in.
"""

import asyncio
from collections import deque
from collections.abc import Callable, Iterator, Set
from contextlib import suppress
from functools import partial
from time import monotonic
from typing import Final, NamedTuple, TypeVar

from gateway.errors import UserError
from gateway.logs import log
from gateway.sequencer.clock import Clock

T = TypeVar("T")

_TURN_S: Final = 0.002


class Stopped(UserError):
    """The server can record nothing more, so it must acknowledge nothing more."""


class Wait(NamedTuple):
    classes: Set[str] | None
    """Those that it may change, in which no later command may pass it. None is all."""
    is_over: Callable[[], bool] | None = None
    """Asked between pieces. Without it, the wait lasts as long as the work."""
    is_next: bool = False
    """Its turn has come already, so it goes before all who wait."""


AHEAD_OF_ALL: Final = Wait(None)
AHEAD_OF_NONE: Final = Wait(frozenset())
NEXT: Final = Wait(None, is_next=True)


class Backlog:
    def __init__(
        self, clock: Clock, take_piece: Callable[[], bool], catch_up: Callable[[], None], fail: Callable[[], None]
    ) -> None:
        """`take_piece` does a batch of what is left, if anything is. `catch_up` does one at the clock's time.

        `fail` stops the sequencer over the exception at hand, as work that is half done cannot be left.
        """
        self.busy = False
        """While it is, a new command must wait, or come between two pieces."""
        self._clock, self._take_piece, self._catch_up, self._fail = clock, take_piece, catch_up, fail
        self._loop = asyncio.get_running_loop()
        self._jump: Iterator[None] | None = None
        self._waiting: deque[tuple[Callable[[], object], Wait]] = deque()
        self._is_scheduled = self._has_caught_up = False

    def begin(self, jump: Iterator[None] | None = None) -> None:
        """A `jump` takes a step whenever no piece is left."""
        self._jump = jump or self._jump
        self.busy, self._clock.runs = True, False
        if not self._is_scheduled:
            self._is_scheduled = True
            self._loop.call_soon(self._take_turn)

    def when_free(self, act: Callable[[], object], wait: Wait = AHEAD_OF_ALL) -> None:
        """Call it between batches, after those who came before. Only while it is busy."""
        self._waiting.insert(0 if wait.is_next else len(self._waiting), (act, wait))

    def is_awaited(self, classes: Set[str] | None) -> bool:
        """Whether anything waits that may change one of these classes. None is any."""
        held = (wait.classes for _, wait in self._waiting)
        return any(each is None or (each if classes is None else each & classes) for each in held)

    async def in_turn(self, act: Callable[[], T], wait: Wait = AHEAD_OF_ALL) -> T:
        """Call it between batches once nothing is under way, and return when all that it began is done."""
        done: asyncio.Future[T] = self._loop.create_future()

        def attempt() -> None:
            try:
                self._answer(done, act())
            except Exception as error:
                if not done.done():
                    done.set_exception(error)

        if self.busy:
            self.when_free(attempt, wait)
        else:
            attempt()
            self._work_until(monotonic() + _TURN_S)
        return await done

    def finish(self) -> None:
        """Do all that is left at once. Raises `Stopped`."""
        while self.busy:
            self._step()

    def _answer(self, done: asyncio.Future[T], result: T) -> None:
        if self.busy:
            self.when_free(partial(self._answer, done, result), AHEAD_OF_NONE._replace(is_next=True))
        elif not done.done():
            done.set_result(result)

    def _take_turn(self) -> None:
        self._is_scheduled = False
        self._work_until(monotonic() + _TURN_S)
        if self.busy:
            self.begin()
            self._end_waits()

    def _end_waits(self) -> None:
        """Each is asked while only those that came before it are waiting."""
        waiting, self._waiting = self._waiting, deque()
        for act, wait in waiting:
            if wait.is_over is not None and wait.is_over():
                self._call(act)
            else:
                self._waiting.append((act, wait))
        if not self.busy:  # One of them has had the work finished.
            self._release()

    def _work_until(self, deadline_s: float) -> None:
        with suppress(Stopped):
            while self.busy and monotonic() < deadline_s:
                self._step()

    def _step(self) -> None:
        try:
            if self._take_piece():
                return
            if self._jump is not None:
                if next(self._jump, self) is self:
                    self._jump = None
            elif self._waiting and not self._has_caught_up and not self._clock.manual:
                self._has_caught_up = True  # Only once, or a market that is always behind would let nobody in.
                self._run_clock()
                self._clock.runs = False
            else:
                self._release()
        except Stopped:
            self._jump = None
            self._release()
            raise
        except Exception:
            self._jump = None
            self._fail()

    def _release(self) -> None:
        self.busy = self._has_caught_up = False
        while self._waiting and not self.busy:
            self._call(self._waiting.popleft()[0])
        if not self.busy and not self._clock.manual:
            self._run_clock()

    def _call(self, act: Callable[[], object]) -> None:
        try:
            with suppress(Stopped):
                act()
        except Exception:
            log.exception("what had waited for the exchange failed; this is a bug: please report it")

    def _run_clock(self) -> None:
        self._clock.runs = True
        self._catch_up()
