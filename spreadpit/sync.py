"""The client without `await`, for a notebook or a plain test.

Everything runs on one event loop in a thread of its own, so sessions stay logged on between calls.
"""

import asyncio
import inspect
import threading
from collections import deque
from collections.abc import AsyncIterable, AsyncIterator, Callable, Iterator
from contextlib import suppress
from copy import copy
from functools import cache
from typing import Any, Self, Unpack

from spreadpit import book, client, controls, orders, session, testing
from spreadpit.errors import SpreadpitError
from spreadpit.positions import Positions


@cache
def _loop() -> asyncio.AbstractEventLoop:
    loop = asyncio.new_event_loop()
    threading.Thread(target=loop.run_forever, name="spreadpit.sync", daemon=True).start()
    return loop


_starting = threading.Lock()


def _run(call: Callable[[], Any], timeout_s: float | None = None) -> Any:
    """Call it on the loop, and await its result if that needs awaiting. Ctrl-C stops the wait, and not the session."""

    async def run() -> Any:
        result = call()
        if not inspect.isawaitable(result):
            return result
        with suppress(TimeoutError):
            async with asyncio.timeout(timeout_s):
                return await result
        raise TimeoutError(f"the exchange did not answer within {timeout_s} s")

    with _starting:
        loop = _loop()
    with suppress(RuntimeError):
        if asyncio.get_running_loop() is loop:
            raise SpreadpitError("a callback of a sync client cannot wait for that client")
    future = asyncio.run_coroutine_threadsafe(run(), loop)
    try:
        return future.result()
    finally:
        future.cancel()


class _Blocking:
    """Has the attributes of what it wraps. Each is read on the loop, and so never in the middle of a change."""

    _inner: Any
    _timeout_s: float | None

    def __init__(self, inner: object, timeout_s: float | None) -> None:
        vars(self).update(_inner=inner, _timeout_s=timeout_s)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        value = _run(lambda: _snapshot(getattr(self._inner, name)))
        if not inspect.ismethod(value):
            return self._wrap(value)

        def call(*arguments: Any, timeout_s: float | None = self._timeout_s, **named: Any) -> Any:
            if "timeout_s" in inspect.signature(value).parameters and timeout_s is not None:
                named["timeout_s"], timeout_s = timeout_s, None
            named = {key: _unwrapped(each) for key, each in named.items()}
            return self._wrap(_run(lambda: value(*map(_unwrapped, arguments), **named), timeout_s))

        call.__doc__ = value.__doc__
        return call

    def __setattr__(self, name: str, value: object) -> None:
        _run(lambda: setattr(self._inner, name, value))

    def __dir__(self) -> list[str]:
        return [name for name in dir(self._inner) if not name.startswith("_")]

    def __repr__(self) -> str:
        return str(_run(lambda: repr(self._inner)))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Blocking) and other._inner is self._inner

    def __hash__(self) -> int:
        return id(self._inner)

    def _wrap(self, value: Any) -> Any:
        if isinstance(value, orders.Cross):
            return orders.Cross(self._wrap(value.agency), [self._wrap(each) for each in value.contras])
        for kind, wrapper in _WRAPPERS:
            if isinstance(value, kind):
                blocking = object.__new__(wrapper)
                _Blocking.__init__(blocking, value, self._timeout_s)
                return blocking
        return value


class Order(_Blocking):
    """A `spreadpit.Order`, whose `accepted()` and `outcome()` block."""


class _Iterator(_Blocking):
    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Any:
        if (item := _run(lambda: anext(self._inner, None), self._timeout_s)) is None:
            raise StopIteration
        return self._wrap(item)


class Book(_Blocking):
    """A `spreadpit.Book`, to loop over with `for`."""

    def __iter__(self) -> Iterator[Self]:
        changes: AsyncIterable[book.Book] = self._inner
        return _Iterator(aiter(changes), self._timeout_s)


class Client(_Blocking):
    """`with Client("FIRM1") as firm` has the calls of `spreadpit.Client`, and `for` in place of `async for`.

    A call raises TimeoutError after `timeout_s`, which each call also takes. By default it waits without end.
    """

    def __init__(
        self, comp_id: str, *, timeout_s: float | None = None, **options: Unpack[client.ClientOptions]
    ) -> None:
        super().__init__(client.Client(comp_id, **options), timeout_s)

    def __enter__(self) -> Self:
        if not self.session.running:
            self.connect()
        return self

    def __exit__(self, *_: object) -> None:
        self.close(timeout_s=None)


class Controls(_Blocking):
    """The calls of `spreadpit.Controls`, and made in the same way; or `Controls(exchange)` for the pytest fixture's."""

    def __init__(self, host: str | testing.Exchange | None = None, port: int | None = None, **options: Any) -> None:
        super().__init__(
            host if isinstance(host, controls.Controls) else controls.Controls(host, port, **options), None
        )


_WRAPPERS: list[tuple[type, type[_Blocking]]] = [
    (orders.Order, Order),
    (book.Book, Book),
    (client.Client, Client),
    (session.Session, _Blocking),
    (AsyncIterator, _Iterator),
]


def _unwrapped(value: Any) -> Any:
    return value._inner if isinstance(value, _Blocking) else value


def _snapshot(value: Any) -> Any:
    """The loop goes on changing its own containers."""
    return copy(value) if isinstance(value, list | Positions | deque) else value
