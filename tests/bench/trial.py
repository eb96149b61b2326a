"""How long a trial's day takes with the guide's bot, what memory it needs, and what a second worker gives."""

import json
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from statistics import median
from typing import NamedTuple

from tests.bench.results import Plan, Row
from tests.bench.venues import BenchError
from tests.support.guides import save_listings
from tests.support.trials import COMMAND

DAY_MINUTES = 390
SHORT_MINUTES = 195
WORKER_DAYS, WORKER_MINUTES = 4, 30


class Run(NamedTuple):
    seconds: float
    peak_mb: float
    """Of a day's exchange."""
    card: dict


def _exchanges_mb(pid: int) -> Iterator[float]:
    with suppress(OSError):
        for children in Path(f"/proc/{pid}/task").glob("*/children"):
            for child in children.read_text().split():
                if found := re.search(r"RssAnon:\s*(\d+)", Path(f"/proc/{child}/status").read_text()):
                    yield int(found[1]) / 1024


def _run(plan: Plan, minutes: int, days: int = 1, workers: int = 1) -> Run:
    with tempfile.TemporaryDirectory() as name, tempfile.TemporaryFile() as log:
        folder = save_listings(Path(name))
        options = {"minutes": minutes * plan.scale, "days": days, "workers": workers, "seed": plan.seed}
        command = [*COMMAND, f"--program={sys.executable} hedger.py", *(f"--{k}={v}" for k, v in options.items())]
        began_s, peak_mb = time.monotonic(), 0.0
        with subprocess.Popen(command, cwd=folder, stdout=log, stderr=log) as trial:
            while trial.poll() is None:
                peak_mb = max([peak_mb, *_exchanges_mb(trial.pid)])
                time.sleep(0.1)
        seconds = time.monotonic() - began_s
        if trial.returncode:
            log.seek(0)
            raise BenchError(log.read().decode())
        card = json.loads((folder / "trial" / "scorecard.json").read_text())
    own = card["parties"]["MM2"]
    if not (own["auctions_won"] and own["shares"] and own["responses"] == own["auctions_seen"]):
        raise BenchError(f"the bot did not answer every auction, win some and hedge: {own}")
    return Run(seconds, peak_mb, card)


def trial(plan: Plan) -> Iterator[Row]:
    """The long days are run once, whatever the plan's runs."""
    day, short = _run(plan, DAY_MINUTES), _run(plan, SHORT_MINUTES)
    measured = f"{day.card['parties']['MM2']['auctions_seen']:,} auctions"
    yield Row("A 390-minute day with the guide's bot", measured, day.seconds, "s", at_most=180)
    measured = f"{day.peak_mb:.0f} MB, against {short.peak_mb:.0f} MB"
    yield Row("Memory of that day, against one half as long", measured, day.peak_mb / short.peak_mb, at_most=1.1)
    pairs = [[_run(plan, WORKER_MINUTES, WORKER_DAYS, count) for count in (1, 2)] for _ in range(min(plan.runs, 3))]
    if any(one.card != two.card for one, two in pairs):
        raise BenchError("two workers gave another scorecard than one")
    one_s, two_s = (median(run.seconds for run in runs) for runs in zip(*pairs, strict=True))
    yield Row("Days on two workers, against one", f"{two_s:.1f} s, against {one_s:.1f} s", one_s / two_s, at_least=1.7)
