"""The `spreadpit` command as a user runs it: in a process of its own."""

import re
import signal
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, Self

from spreadpit import Controls
from tests.support.peer import TIMEOUT_S

ROOT = Path(__file__).parents[2]
COMMAND = (sys.executable, "-m", "spreadpit")


def spreadpit(*arguments: object, **options: Any) -> subprocess.CompletedProcess[str]:
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, **{"timeout": TIMEOUT_S} | options)


class Serving:
    """`spreadpit serve`, ready when this returns, on free ports unless `flags` say otherwise."""

    def __init__(self, *flags: object, command: tuple[str, ...] = COMMAND, **options: Any) -> None:
        words = [*command, "serve", "--fix-port=0", "--http-port=0", *map(str, flags)]
        self._log = tempfile.NamedTemporaryFile(suffix=".log")  # noqa: SIM115 (closed on exit)
        self.process = subprocess.Popen(words, cwd=ROOT, stdout=subprocess.PIPE, stderr=self._log, text=True, **options)
        self.ready_line = self.process.stdout.readline()
        assert self.ready_line, f"the server did not start: {self.log}"
        self.fix_port, self.http_port = map(int, re.findall(r":(\d+)", self.ready_line))
        self.controls = Controls("127.0.0.1", self.http_port)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._log, self.process:
            self.kill()

    @property
    def log(self) -> str:
        return Path(self._log.name).read_text()

    def kill(self) -> None:
        self.stop(signal.SIGKILL)

    def stop(self, number: int = signal.SIGTERM) -> int:
        """Send a signal, and return the exit status."""
        self.process.send_signal(number)
        return self.process.wait(TIMEOUT_S)
