"""Runs a trial's days on a pool, and hands back each as it ends."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from typing import Final

from msgspec import json

from gateway.errors import UserError
from gateway.harness.trials.plan import DayPlan
from gateway.harness.trials.pools import Pool, Running
from gateway.harness.trials.results import DayResult, Failure

_POLL_S: Final = 0.05


def run_days(pool: Pool, plan: DayPlan, count: int, goes_on: Callable[[], bool]) -> Iterator[DayResult]:
    """A day whose exchange is lost is run once more. Raises `UserError` for what would spoil every day."""
    running = {number: pool.submit(number) for number in range(1, count + 1)}
    retried: set[int] = set()
    while running:
        is_wanted = goes_on()
        for number in [number for number, each in running.items() if each.done()]:
            word, text = _outcome(running.pop(number))
            if word == "result":
                yield json.decode(text, type=DayResult)
            elif word == "error":
                raise UserError(text)
            elif number not in retried and is_wanted and word == "lost":
                retried.add(number)
                running[number] = pool.submit(number)
            elif is_wanted:
                reason, _, log = text.partition("\n")
                yield DayResult(number=number, seed=plan.day(number).seed, failure=Failure("", reason, log))
        if not is_wanted:
            return
        time.sleep(_POLL_S if running else 0)


def _outcome(day: Running) -> tuple[str, str]:
    try:
        return day.result()
    except (Exception, CancelledError) as error:
        return "failed", f"it could not be run: {type(error).__name__}: {error}"
