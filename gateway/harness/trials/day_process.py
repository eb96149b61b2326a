"""A day as a process of its own. `spreadpit/_trial.py` starts it, and reads what it prints."""

import asyncio
import gc
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Final

from msgspec import json
from msgspec.structs import replace

from gateway.errors import UserError
from gateway.harness.process import cancel_on
from gateway.harness.trials.day import Day
from gateway.harness.trials.plan import DayPlan
from gateway.logs import log_to_stderr
from spreadpit._trial import PLAN

_PROGRESS_S: Final = 0.25


def run_day_in(folder: Path) -> None:
    new_loop: Callable[[], asyncio.AbstractEventLoop] = asyncio.new_event_loop
    with suppress(ImportError):
        from uvloop import new_event_loop as new_loop
    plan = _with_files_in(folder, json.decode((folder / PLAN).read_bytes(), type=DayPlan))
    with suppress(OSError):
        os.chdir(plan.directory)
    gc.freeze()
    gc.set_threshold(20_000, 20, 20)
    with log_to_stderr("error"), asyncio.Runner(loop_factory=new_loop) as runner, suppress(asyncio.CancelledError):
        try:
            runner.run(_run(plan))
        except (UserError, OSError) as error:
            _say("error", " ".join(str(error).splitlines()))


def _with_files_in(folder: Path, plan: DayPlan) -> DayPlan:
    """A chain that came with the plan has a relative path."""
    market = plan.config.market
    chains = tuple([replace(each, file=str(folder / each.file)) for each in market.chains])
    return replace(plan, config=replace(plan.config, market=replace(market, chains=chains)))


async def _run(plan: DayPlan) -> None:
    cancel_on(signal.SIGTERM)
    day = Day(plan, lambda pid: _say("program", pid))

    def report() -> None:
        with suppress(OSError):
            _say("progress", day.progress)
            asyncio.get_running_loop().call_later(_PROGRESS_S, report)

    report()
    _say("result", json.encode(await day.run()).decode())


def _say(word: str, text: object) -> None:
    sys.stdout.buffer.write(f"{word} {text}\n".encode(errors="replace"))
    sys.stdout.buffer.flush()
