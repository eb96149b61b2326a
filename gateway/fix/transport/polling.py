"""Keeps the event loop awake for a client that sends its next message as soon as it has our answer.

To wake a sleeping process takes longer than to handle an order, and it then runs on cold caches.
"""

import asyncio
import os
from time import monotonic_ns
from typing import Final

_BRIEF_NS: Final = 200_000


class Polling:
    """After a read that came within a brief time of the last answer, the loop polls for that long before it sleeps."""

    def __init__(self, is_wanted: bool) -> None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        self._is_on = is_wanted and cores > 1  # On one core it would only keep the client waiting.
        self._call_soon = asyncio.get_running_loop().call_soon
        self._until_ns = 0
        self._is_polling = False

    def note_answer(self, taken_ns: int) -> None:
        """A read has been dealt with, in this much time."""
        now_ns = monotonic_ns()
        was_brief, self._until_ns = now_ns - taken_ns < self._until_ns, now_ns + _BRIEF_NS
        if was_brief and self._is_on and not self._is_polling:
            self._is_polling = True
            self._call_soon(self._poll)

    def _poll(self) -> None:
        """While a call is pending, the loop looks at its sockets without waiting."""
        self._is_polling = monotonic_ns() < self._until_ns
        if self._is_polling:
            self._call_soon(self._poll)
