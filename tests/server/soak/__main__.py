"""Twenty trading days of mixed flow with retention on. Memory, each table and the folder's size must level off.

python -m tests.server.soak [MESSAGES_A_DAY]

The market moves, the house quotes and series expire each week. The feeds, a drop copy and a subscriber follow it all.
"""

import json
import re
import signal
import socket
import sys
import tempfile
import time
from contextlib import ExitStack
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

from tests.bench import venues
from tests.bench.load import ACK, FILL, Link, occurrences, wait
from tests.bench.mixed_flow import QUOTER, RESPONDER, TRADER, MixedFlow, response
from tests.support.orders import BUY, SELL, simple, subscription
from tests.support.process import Serving

MONDAY = date(2027, 3, 1)
DAYS = [MONDAY + timedelta(weeks=week, days=day) for week in range(4) for day in range(5)]
"""With a change of the clocks, and Good Friday, for which the Monday after stands in."""
DAYS[-1] += timedelta(days=3)
KEEP_MB = 8

_BURST = 100
_LEEWAY = 1.05
_NOTICE = re.compile(rb"\x0135=R\x01(.*?)\x0110=", re.DOTALL)
_CONFIG = """\
extends = "cboe-hours"
journal = {{ keep_mb = {keep_mb}, keep_days = 5 }}
market.step_ms = 1000
pitch.simple = {{ destination = "127.0.0.1:{0}", gap_destination = "127.0.0.1:{1}" }}
pitch.complex = {{ destination = "127.0.0.1:{2}", gap_destination = "127.0.0.1:{3}" }}
classes.SPX = false
classes.ABC = false
classes.XYZ.roots.XYZ7 = false
classes.XYZ.roots.XYZ = {{ strikes = [{{ from = 50, to = 150, step = 1 }}], cycle = "weekly", expiry_count = 3 }}
"""


class Sample(NamedTuple):
    resident: int
    blocks: int
    folder: int
    tables: dict[str, int]


class Soak:
    def __init__(self, stack: ExitStack, serving: Serving, folder: Path) -> None:
        self.venue, self._folder = venues.Venue(serving.process, serving.fix_port, serving.http_port), folder
        names = (TRADER, QUOTER, RESPONDER, "FIRM2", "DROP1", "MD1")
        self.links = {name: stack.enter_context(Link(self.venue, name)) for name in names}
        self.links["MD1"].subscribe(f"V|{subscription('all', '*')}|")
        self.seen = dict.fromkeys((ACK, FILL, "35=R", "150=3"), 0)

    def trade(self, day: date, messages: int) -> None:
        """In the last ten minutes of the day, and then through its close."""
        ask = self.venue.request
        ask("/api/clock", to=f"{day}T15:50")
        calls = [each for each in self.venue.series("XYZ") if each[9] == "C" and 92_000 <= int(each[-8:]) < 100_000]
        aways = {call: ask(f"/api/books/{call}")["away"] for call in calls[8:]}
        values = {call: round(50 * (float(away["bid"] or 0) + float(away["ask"]))) for call, away in aways.items()}
        flow = MixedFlow("XYZ", values, 1, day.toordinal(), 0.1)
        self._send(
            "FIRM2", [f"D|{simple(f'{day}g{n}', BUY, 1, '0.01', '47=C|59=1', c)}|" for n, c in enumerate(calls[:8])]
        )
        for burst in range(messages // _BURST):
            drawn = [flow.next() for _ in range(_BURST // 2)]
            for name in (QUOTER, TRADER):
                own = [each for session, each in drawn if session == name]
                self._send(name, [re.sub(r"\|(11|41|548)=", rf"|\1={day:%m%d}", each) for each in own])
            notices = [_fields(each) for each in _NOTICE.findall(self._send(RESPONDER, []))]
            self._send(RESPONDER, [response(each, 1) for each in notices if "132" in each and "133" in each])
            plain = [(f"{day}-{burst}-{n}", (BUY, SELL)[n % 2], 1 + n % 3, "47=F|59=3") for n in range(_BURST // 2)]
            self._send(
                "FIRM2", [f"D|11={i}|55={calls[-1]}|54={side}|38={n}|40=1|{more}|" for i, side, n, more in plain]
            )
            ask("/api/clock", advance_ms=200)
        ask("/api/halt", symbol="XYZ")
        ask("/api/resume", symbol="XYZ")
        ask("/api/explain?client_id=" + f"{day}g0")
        with socket.create_connection(("127.0.0.1", self.venue.fix_port)) as stranger:
            stranger.sendall(b"no Logon\x01")
        ask("/api/clock", to=f"{day}T17:30")
        for name in self.links:
            self._send(name, [])

    def sample(self) -> Sample:
        """Once the folder's upkeep has caught up with a clock that runs this fast."""
        quiet, pid = 0, self.venue.process.pid
        while quiet < 3:
            time.sleep(0.11)
            is_copied = Path(f"/proc/{pid}/task/{pid}/children").read_text()  # One that indexes has no draft at first.
            quiet = 0 if is_copied or list(self._folder.glob("*.draft")) else quiet + 1
        size = sum(each.stat().st_size for each in self._folder.iterdir() if each.exists())
        resident = self.venue.memory_bytes()
        self.venue.process.send_signal(signal.SIGUSR1)
        census = json.loads(self.venue.process.stdout.readline())
        return Sample(resident, census["blocks"], size, census["tables"])

    def _send(self, name: str, messages: list[str]) -> bytes:
        """Gives all that the session has been sent since the last time. As the market moves, some are refused."""
        link = self.links[name]
        link.pipeline(messages)
        for each in wait([self.links["DROP1"], self.links["MD1"]], 0):
            each.read()
            each.received.clear()
        data, link.received = b"".join(link.received), []
        for field in self.seen if name != "DROP1" else ():
            self.seen[field] += occurrences(data, field)
        return data


def _fields(body: bytes) -> dict[str, str]:
    return dict(field.split("=", 1) for field in body.decode().split("\x01"))


def faults(samples: list[Sample]) -> list[str]:
    """The last week against the three before. A small table may vary from week to week."""
    found = []
    earlier, last = samples[:-5], samples[-5:]
    for name in ("resident", "blocks"):
        before, after = (max(getattr(each, name) for each in part) for part in (earlier, last))
        if after > before * _LEEWAY:
            found.append(f"{name} memory grew from {before:,} to {after:,}")
    if (size := max(each.folder for each in samples)) > KEEP_MB * 2**20 * _LEEWAY:
        found.append(f"the folder reached {size:,} bytes")
    for name in samples[-1].tables:
        weekly = [max(each.tables.get(name, 0) for each in samples[day : day + 5]) for day in (5, 10, 15)]
        if weekly[0] < weekly[1] and weekly[2] > weekly[1] * _LEEWAY + 50:
            found.append(f"{name} grew from week to week: {weekly}")
    return found


def main(messages: int) -> None:
    with ExitStack() as stack:
        sinks = [stack.enter_context(socket.socket(type=socket.SOCK_DGRAM)) for _ in range(4)]
        for sink in sinks:
            sink.bind(("127.0.0.1", 0))
        text = _CONFIG.format(*(sink.getsockname()[1] for sink in sinks), keep_mb=KEEP_MB)
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        flags = (
            "--clock=manual",
            f"--start-time={MONDAY}T09:00",
            "--motion=random",
            "--maker=on",
            f"--data-dir={folder}",
        )
        command = sys.executable, "-m", "tests.server.soak.counting"
        serving = stack.enter_context(Serving(*stack.enter_context(venues.config_file(text)), *flags, command=command))
        soak, samples = Soak(stack, serving, folder), []
        for day in DAYS:
            soak.trade(day, messages)
            samples.append(now := soak.sample())
            print(
                f"{day}: {now.resident / 1e6:.1f} MB, {now.blocks:,} blocks; folder {now.folder / 1e6:.1f} MB",
                flush=True,
            )
        found = faults(samples) + [f"the flow never led to {field}" for field, n in soak.seen.items() if not n]
        if not list(folder.glob("kept.*")):
            found.append("the retention removed nothing")
        if "[error" in serving.log:
            found.append(serving.log[serving.log.index("[error") :][:2000])
        print(", ".join(f"{count:,} with {field}" for field, count in soak.seen.items()))
    sys.exit("\n".join(found) or None)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 30_000)
