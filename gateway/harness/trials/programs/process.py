"""The process of a program on trial, and the last of what it has printed."""

import asyncio
import json
import signal
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, Final, Self

from gateway.harness.program import start_program, stop_program

_KEPT_BYTES: Final = 64 * 1024
_LAST_WORDS_S: Final = 0.5


class Process:
    def __init__(self, process: asyncio.subprocess.Process) -> None:
        self.pid = process.pid
        self._process, self._output = process, b""
        self._reading = asyncio.create_task(self._read())

    @classmethod
    async def start(cls, command: str, variables: Mapping[str, object]) -> Self:
        return cls(await start_program(command, variables, reads_output=True, reads_errors=True))

    @property
    def status(self) -> int | None:
        return self._process.returncode

    @property
    def ending(self) -> str:
        status = self.status or 0
        with suppress(ValueError):
            return f"was killed by {signal.Signals(-status).name}"
        return f"ended with status {status}"

    @property
    def output(self) -> str:
        return self._output.decode(errors="replace")

    def give(self, ticket: dict[str, Any]) -> None:
        if (stdin := self._process.stdin) and not stdin.is_closing():
            stdin.write(f"{json.dumps(ticket)}\n".encode())

    async def stop(self) -> None:
        try:
            await stop_program(self._process)
            await asyncio.wait([self._reading], timeout=_LAST_WORDS_S)
        finally:
            self._reading.cancel()

    async def _read(self) -> None:
        assert self._process.stdout is not None
        while data := await self._process.stdout.read(_KEPT_BYTES):
            self._output = (self._output + data)[-_KEPT_BYTES:]
