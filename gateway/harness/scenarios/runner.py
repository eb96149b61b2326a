"""Runs a scenario in process."""

from gateway.harness.scenarios.local import LocalDriver
from gateway.harness.scenarios.script import Scenario
from gateway.harness.scenarios.stage import Options, Result, Stage
from gateway.harness.scenarios.venue import configuration, start_ns


def play(scenario: Scenario, options: Options | None = None, *, mirrored: bool = False) -> Result:
    """Run it in process. This needs no event loop, and may be called inside one."""
    options = options or Options(mirrored=mirrored)
    if reason := left_out(scenario, options, over_fix=False):
        return Result(scenario, skipped=reason)
    driver = LocalDriver(configuration(scenario, options.config), start_ns(scenario))
    try:
        Stage(scenario, driver, options).play().send(None)  # The local driver never suspends.
    except StopIteration as finished:
        result: Result = finished.value
        result.records = driver.records
        return result
    raise AssertionError("a run in process tried to wait")


def left_out(scenario: Scenario, options: Options, over_fix: bool) -> str:
    """Why the scenario is not to be run this way, or "" if it is."""
    if scenario.needs_fix and not over_fix:
        return "it needs a run over FIX"
    runs = {"fix": over_fix, "reflected": options.reflected}
    return next((reason or "it says to skip this" for run, reason in scenario.skips.items() if runs[run]), "")
