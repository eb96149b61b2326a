"""Runs one day of a trial in a process of its own. A Dask worker imports this, so it needs only the standard library.

That process finds its plan in its folder, and writes lines that each start with a word: `program` and a process id,
`progress` and a share of the day, and at last `result` or `error`. It stops when its standard input closes.
"""

import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from importlib import import_module
from pathlib import Path

PLAN = "plan.json"

_LOG_TAIL = 2000


def run_day(plan: bytes, files: Mapping[str, bytes], goes_on: Callable[[float], bool]) -> tuple[str, str]:
    """Returns the last word and its text, or `lost` and the log. `goes_on` is told the progress, and may stop it."""
    with tempfile.TemporaryDirectory(prefix="spreadpit-day-") as name, tempfile.TemporaryFile() as log:
        for file, content in {PLAN: plan, **files}.items():
            Path(name, file).parent.mkdir(parents=True, exist_ok=True)
            Path(name, file).write_bytes(content)
        command = [sys.executable, "-E", "-P", str(Path(__file__).with_name("_launch.py")), "trial-day", name]
        programs, pipe = [], subprocess.PIPE
        with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=log, start_new_session=True) as day:
            assert day.stdin is not None and day.stdout is not None
            for line in day.stdout:
                word, _, text = line.decode().rstrip("\n").partition(" ")
                if word == "program":
                    programs.append(int(text))
                elif word == "progress" and not goes_on(float(text)):
                    day.stdin.close()
                elif word in ("result", "error") and line.endswith(b"\n"):
                    return word, text
        if day.returncode < 0:  # It was killed, and could not stop them itself.
            for group in programs:
                with suppress(OSError):
                    os.killpg(group, signal.SIGKILL)
        log.seek(0)
        tail = log.read()[-_LOG_TAIL:].decode(errors="replace")
        return "lost", f"the day's exchange ended with status {day.returncode}\n{tail}".strip()


def run_day_on_worker(plan: bytes, files: Mapping[str, bytes], trial: str, number: int) -> tuple[str, str]:
    """The trial's name is that of the topic for its progress, and of the event that stops it."""
    distributed = import_module("distributed")
    worker, stop = distributed.get_worker(), distributed.Event(trial)

    def goes_on(share: float) -> bool:
        worker.log_event(trial, [number, share])
        return not stop.is_set()

    return run_day(plan, files, goes_on)
