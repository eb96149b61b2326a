"""The processes under load: Spreadpit, the QuickFIX peer, and an echo that does no work."""

import http.client
import json
import os
import re
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from tests.bench import namespace
from tests.bench.results import Rate
from tests.support.model_chain import large

ROOT = Path(__file__).parents[2]
PEER = ROOT / "build" / "bench" / "peer"

_PEER_SETTINGS = """\
[SESSION]
ConnectionType=acceptor
BeginString=FIX.4.4
SenderCompID=SPREADPIT
TargetCompID=FIRM1
SocketAcceptPort={port}
SocketNodelay=Y
StartTime=00:00:00
EndTime=00:00:00
FileStorePath={folder}
UseDataDictionary=Y
DataDictionary={dictionary}
"""

# It sends each whole message back three times, which is about what a venue's reports come to.
_ECHO = """\
import socket
listener = socket.create_server(("127.0.0.1", 0))
print(listener.getsockname()[1], flush=True)
connection, _ = listener.accept()
connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
rest = b""
while data := connection.recv(1 << 18):
    data = rest + data
    end = data.rfind(b"\\x0110=", 0, len(data) - 4) + 8 if b"\\x0110=" in data[:-4] else 0
    connection.sendall(data[:end] * 3)
    rest = data[end:]
"""


class BenchError(Exception):
    """A run did not do the work that it was meant to measure."""


@dataclass
class Venue:
    process: subprocess.Popen
    fix_port: int
    http_port: int = 0
    ready_s: float = 0
    dialect: str = "spreadpit"

    def request(self, path: str, **body: str | int) -> Any:
        """GET, or with a body POST."""
        return json.loads(self.fetch(path, **body))

    def fetch(self, path: str, **body: str | int) -> bytes:
        connection = http.client.HTTPConnection("127.0.0.1", self.http_port, timeout=600)
        try:
            content = json.dumps(body) if body else None
            connection.request("POST" if body else "GET", path, content, {"Content-Type": "application/json"})
            response = connection.getresponse()
            if response.status != 200:
                raise BenchError(f"{path}: {response.read().decode()}")
            return response.read()
        finally:
            connection.close()

    def series(self, root: str) -> list[str]:
        return sorted(each["symbol"] for each in self.request(f"/api/series?root={root}"))

    def set_away(self, symbol: str, bid: str, ask: str) -> None:
        self.request("/api/nbbo", symbol=symbol, bid=bid, ask=ask)

    def clock_offset_ns(self) -> int:
        """How far the exchange's clock is ahead of ours, by the quickest of some requests."""
        readings = []
        for _ in range(30):
            before_ns, now_ns, after_ns = time.time_ns(), self.request("/api/clock")["now_ns"], time.time_ns()
            readings.append((after_ns - before_ns, now_ns - (before_ns + after_ns) // 2))
        return min(readings)[1]

    def memory_bytes(self) -> int:
        """Resident memory that no file backs."""
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return 1024 * int(re.search(r"RssAnon:\s*(\d+)", status)[1])

    def cpu_s(self) -> float:
        fields = Path(f"/proc/{self.process.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


class Stopwatch:
    """Runs from when it is made until `stop`."""

    def __init__(self, venue: Venue) -> None:
        self._venue = venue
        self._started = self._read()

    def stop(self) -> None:
        self.seconds, *self._cpu_s = (now - then for now, then in zip(self._read(), self._started, strict=True))

    def rate(self, messages: int) -> Rate:
        return Rate(messages / self.seconds, *(cpu_s / self.seconds for cpu_s in self._cpu_s))

    def _read(self) -> tuple[float, float, float]:
        return time.perf_counter(), self._venue.cpu_s(), time.process_time()


@contextmanager
def _running(command: list[str]) -> Iterator[tuple[subprocess.Popen, str]]:
    """A process and its first line. It ends by SIGKILL, which leaves a journal for recovery to replay."""
    pipe = subprocess.PIPE
    with (
        tempfile.TemporaryFile("w+") as log,
        subprocess.Popen(command, cwd=ROOT, stdin=pipe, stdout=pipe, stderr=log, text=True, process_group=0) as process,
    ):
        try:
            line = process.stdout.readline()
            if not line:
                raise BenchError(f"{command[0]} did not start")
            yield process, line
        except (BenchError, OSError) as error:
            log.seek(0)
            raise BenchError(f"{error}\n{log.read()[-2000:]}") from error
        finally:
            if process.returncode is None:
                os.killpg(process.pid, signal.SIGKILL)  # With any copy of it that is still writing to its folder.


@contextmanager
def product(data_dir: Path | None = None, *more_options: str) -> Iterator[Venue]:
    """`spreadpit serve` with the default configuration, the real clock and the journal on."""
    with tempfile.TemporaryDirectory() as scratch:
        options = ["--fix-port", "0", "--http-port", "0", "--data-dir", str(data_dir or scratch), *more_options]
        started = time.perf_counter()
        with _running([sys.executable, "-m", "spreadpit", "serve", *options]) as (process, line):
            fix_port, http_port = map(int, re.findall(r":(\d+)", line))
            yield Venue(process, fix_port, http_port, time.perf_counter() - started)


@cache
def _chain(series: int) -> str:
    return large(series)


@contextmanager
def moving_chain(
    data_dir: Path | None = None, *options: str, series: int = 20_000, motion: str = "random"
) -> Iterator[Venue]:
    with tempfile.NamedTemporaryFile("w", suffix=".csv") as file:
        file.write(_chain(series))
        file.flush()
        with product(data_dir, "--market", file.name, "--motion", motion, *options) as venue:
            yield venue


@contextmanager
def config_file(text: str) -> Iterator[tuple[str, str]]:
    """The option that names it."""
    with tempfile.NamedTemporaryFile("w", suffix=".toml") as file:
        file.write(text)
        file.flush()
        yield "--config", file.name


@contextmanager
def peer() -> Iterator[Venue]:
    """The QuickFIX acceptor, with a file store, validating against the product's own dictionary."""
    if not namespace.is_private():
        raise BenchError("the peer listens on every interface, so it runs only inside a network namespace")
    if not PEER.exists():
        raise BenchError("the peer is not built; run `make bench`")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:
        settings = Path(folder) / "peer.cfg"
        dictionary = ROOT / "config" / "dictionaries" / "FIX44.xml"
        settings.write_text(_PEER_SETTINGS.format(port=port, folder=folder, dictionary=dictionary))
        with _running([str(PEER), str(settings)]) as (process, _):
            yield Venue(process, port)


@contextmanager
def echo() -> Iterator[Venue]:
    with _running([sys.executable, "-c", _ECHO]) as (process, line):
        yield Venue(process, int(line))
