"""Running `spreadpit trial`, and the planted programs that it is run with."""

import json
import shlex
import subprocess
import sys
import time
from decimal import Decimal
from pathlib import Path

PROGRAMS = Path(__file__).parents[1] / "harness" / "trials" / "programs"
COMMAND = [sys.executable, "-m", "spreadpit", "trial"]
NOBODY = "[trial]\nauction_every_ms = false\nresting_every_ms = false\nrivals = []\n"


def program(name, *arguments):
    return shlex.join([sys.executable, str(PROGRAMS / f"{name}.py"), *map(str, arguments)])


class Trial:
    """A finished run in `folder`. `settings` is TOML to lay over the default configuration."""

    def __init__(self, folder, command, *options, minutes=1, settings="", out="out", status=0):
        if settings:
            (folder / "trial.toml").write_text(f'extends = "default"\n{settings}')
            options = ("--config", "trial.toml", *options)
        arguments = ["--program", command, "--minutes", minutes, "--out", out, *options]
        done = run(folder, *arguments)
        self.printed, self.folder = done.stdout + done.stderr, folder / out
        assert done.returncode == status, self.printed
        self.card = json.loads((self.folder / "scorecard.json").read_text())
        self.days, self.parties = self.card["days"], self.card["parties"]
        self.own = self.parties[self.card["party"]]
        self.digests = [day["digest"] for day in self.days]
        self.page = (self.folder / "report.html").read_text()
        for parties in (self.parties, *(day["parties"] for day in self.days)):
            assert sum(Decimal(each["pnl"]) + Decimal(each["fees"]) for each in parties.values()) == 0
            assert sum(Decimal(each["markouts"]["60s"]) for each in parties.values()) == 0

    def output(self, day=1):
        return (self.folder / "output" / f"day-{day}-{self.card['party']}.log").read_text()


def run(folder, *arguments):
    return subprocess.run([*COMMAND, *map(str, arguments)], cwd=folder, capture_output=True, text=True, timeout=900)


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)
