"""The standard output of the user's program: its answers to report tickets, among whatever else it prints."""

import asyncio
import contextlib
import json
import sys
from typing import Any


class ProgramOutput:
    """An answer is a line of JSON with "orders" or "positions". Any other line is passed on to our own output."""

    def __init__(self, stream: asyncio.StreamReader) -> None:
        self._answers: asyncio.Queue[dict[str, Any] | None] = asyncio.Queue(1)
        self._reading = asyncio.create_task(self._read(stream))

    @property
    def has_ended(self) -> bool:
        return self._reading.done()

    def forget(self) -> None:
        """What came before a question does not answer it."""
        with contextlib.suppress(asyncio.QueueEmpty):
            self._answers.get_nowait()

    async def answer(self, seconds: float) -> dict[str, Any] | None:
        """None if the time passes, or the program ends, first."""
        with contextlib.suppress(TimeoutError):
            return None if self.has_ended else await asyncio.wait_for(self._answers.get(), seconds)
        return None

    async def aclose(self) -> None:
        self._reading.cancel()
        await asyncio.wait([self._reading])

    async def _read(self, stream: asyncio.StreamReader) -> None:
        while not stream.at_eof():
            with contextlib.suppress(ValueError):  # A line over the stream's limit is lost.
                line = (await stream.readline()).decode(errors="replace")
                if (answer := _answer_in(line)) is None:
                    sys.stdout.write(line)
                else:
                    self.forget()
                    self._answers.put_nowait(answer)
        with contextlib.suppress(asyncio.QueueFull):
            self._answers.put_nowait(None)


def _answer_in(line: str) -> dict[str, Any] | None:
    try:
        value = json.loads(line)
    except (ValueError, RecursionError):
        return None
    return value if isinstance(value, dict) and not value.keys().isdisjoint(("orders", "positions")) else None
