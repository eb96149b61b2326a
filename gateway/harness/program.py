"""Starts the user's own program against an exchange, and stops it with all that it has started."""

import asyncio
import os
import shlex
import signal
import sys
from collections.abc import Mapping
from contextlib import suppress
from typing import Final

from gateway.errors import UserError

_EXIT_S: Final = 3
_MAX_LINE: Final = 2**22
_POLL_S: Final = 0.01


async def start_program(
    command: str, variables: Mapping[str, object], reads_output: bool, reads_errors: bool = False
) -> asyncio.subprocess.Process:
    """Each variable is given to it with SPREADPIT_ before its name. What is read of it comes on `stdout`."""
    environment = os.environ | {f"SPREADPIT_{name}": str(value) for name, value in variables.items()}
    if reads_output:
        environment["PYTHONUNBUFFERED"] = "1"
    pipe = asyncio.subprocess.PIPE
    try:
        first, *rest = shlex.split(command, posix=os.name == "posix") or [""]
        return await asyncio.create_subprocess_exec(
            first,
            *rest,
            stdin=pipe,
            stdout=pipe if reads_output else None,
            stderr=asyncio.subprocess.STDOUT if reads_errors else None,
            env=environment,
            start_new_session=True,
            limit=_MAX_LINE,
        )
    except (OSError, ValueError, TypeError) as error:
        raise UserError(f"cannot start {command!r}: {getattr(error, 'strerror', error)}") from error


async def stop_program(process: asyncio.subprocess.Process) -> None:
    """The command may be a script that starts the real program, so all that it has started is stopped too."""
    try:
        _end(process, politely=True)
        await _ended(process)
    finally:
        _end(process, politely=False)
    await _ended(process)


async def _ended(process: asyncio.subprocess.Process) -> None:
    """`wait` would also wait for its pipes, which a process that it has left behind may hold."""
    with suppress(TimeoutError):
        async with asyncio.timeout(_EXIT_S):
            while process.returncode is None:
                await asyncio.sleep(_POLL_S)


def _end(process: asyncio.subprocess.Process, politely: bool) -> None:
    with suppress(ProcessLookupError, PermissionError):
        if sys.platform == "win32":
            process.terminate()
        else:
            os.killpg(process.pid, signal.SIGTERM if politely else signal.SIGKILL)
