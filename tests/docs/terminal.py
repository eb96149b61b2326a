"""A reader's terminals, in which every exchange is on free ports."""

import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from tests.docs.commands import KEEP_RUNNING, STAND_INS
from tests.support.guides import CHECKOUT

_WAIT_S = 60


class Terminal(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self._folder = folder
        self._running = self.enter_context(ExitStack())
        self._outputs = []
        self._environ = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"} | {
            "CHECKOUT": str(CHECKOUT),
            "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
            "PIP_CONSTRAINT": str(CHECKOUT / "constraints.txt"),
            "PYTHONUNBUFFERED": "1",
            "SPREADPIT_HOST": "127.0.0.1",
            "SPREADPIT_FIX_PORT": "0",
            "SPREADPIT_HTTP_PORT": "0",
        }

    def type(self, command):
        """Run one line of a page, and return what it printed if it ends."""
        for shown, used in STAND_INS.items():
            command = command.replace(shown, used)
        if re.match(r"spreadpit (serve|demo)\b", command):
            return self._serve(command)
        if re.match(r"curl |python \w+\.py|spreadpit (bot|explain|pitch)", command) and not self._outputs:
            self._serve("spreadpit serve")
        command = command.replace(":8078", f":{self._environ['SPREADPIT_HTTP_PORT']}")
        command = re.sub(r"^curl ", "curl --noproxy '*' --silent --show-error --fail-with-body ", command)
        if command.startswith("cd "):
            self._folder = Path(self._run(f"{command} && pwd").strip())
        elif command.startswith("source "):
            self._environ["PATH"] = self._run(f"{command} && echo $PATH").strip()
        elif signs := [sign for start, sign in KEEP_RUNNING.items() if command.startswith(start)]:
            self._start(command, signs[0])
        else:
            return self._run(command)
        return None

    def _run(self, command):
        options = {"cwd": self._folder, "env": self._environ, "stdin": subprocess.DEVNULL, "timeout": 300}
        done = subprocess.run(["bash", "-c", command], capture_output=True, text=True, **options)
        assert done.returncode == 0, f"{command}\n{done.stdout}{done.stderr}"
        return done.stdout

    def _serve(self, command):
        """Stop what is running, as a reader would with Ctrl-C, and start this exchange."""
        self._running.close()
        self._outputs.clear()
        ready = r"(?:fix=|FIRM1 on )127.0.0.1:(\d+).*127.0.0.1:(\d+)"
        ports = self._start(f"{command} --fix-port=0 --http-port=0", ready)
        self._environ |= {"SPREADPIT_FIX_PORT": ports[1], "SPREADPIT_HTTP_PORT": ports[2]}
        if command.startswith("spreadpit demo"):
            self.wait_for("better than")

    def _start(self, command, sign):
        output = self._running.enter_context(tempfile.NamedTemporaryFile())  # noqa: SIM115 (the stack closes it)
        options = {"cwd": self._folder, "env": self._environ, "stdout": output, "stderr": output}
        process = self._running.enter_context(subprocess.Popen(["bash", "-c", f"exec {command}"], **options))
        self._running.callback(process.send_signal, signal.SIGTERM)
        self._outputs.append((process, Path(output.name)))
        return self.wait_for(sign)

    def wait_for(self, pattern):
        """Until something that is running has printed this. Nothing may exit meanwhile."""
        deadline = time.monotonic() + _WAIT_S
        while True:
            printed = "".join(path.read_text(errors="replace") for _, path in self._outputs)
            assert all(process.poll() is None for process, _ in self._outputs), printed[-3000:]
            if found := re.search(pattern, printed):
                return found
            assert time.monotonic() < deadline, f"nothing printed {pattern}:\n{printed[-3000:]}"
            time.sleep(0.05)
