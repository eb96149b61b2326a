"""Every scenario under tests/scenarios/, in each of the ways that a scenario can be run.

Each way must pass, and must also show the same events as the others, whether or not a line expects them.
"""

from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest

from gateway.harness.scenarios import Options, load, play
from gateway.harness.scenarios.over_fix.runner import play_over_fix
from tests.support.sampling import mostly_long

FOLDER = Path(__file__).parents[2] / "scenarios"
SCENARIOS = {scenario.name.removeprefix(f"{FOLDER}/"): scenario for scenario in load(FOLDER)}
SUBSCRIBED = ("print", "indication")

each_scenario = pytest.mark.parametrize("name", SCENARIOS)


@cache
def as_written(name):
    result = play(SCENARIOS[name])
    return replace(result, records=[])


def require_pass(result):
    if result.failure:
        pytest.fail(result.failure, pytrace=False)
    if result.skipped:
        assert result.scenario.skips or result.scenario.needs_fix, f"it must run every way: {result.skipped}"
        pytest.skip(result.skipped)


def transcript(result):
    """Without what may differ: prices in a text follow the form of the order, and FIX has no order among sessions."""
    lines = []
    for line, seen in result.happened:
        if seen.kind not in SUBSCRIBED:
            legs = tuple(sorted(seen.legs, key=lambda leg: (leg.symbol, leg.price)))
            lines.append(f"{line}: {replace(seen, text='', legs=legs)}")
    return sorted(lines)


def require_the_same(name, result):
    require_pass(result)
    if not as_written(name).skipped:
        assert transcript(result) == transcript(as_written(name))


@each_scenario
def test_in_process(name):
    require_pass(as_written(name))
    assert not as_written(name).unchecked


@pytest.mark.parametrize("name", mostly_long(SCENARIOS, one_in=4))
def test_mirrored(name):
    require_the_same(name, play(SCENARIOS[name], mirrored=True))


@pytest.mark.long
@pytest.mark.parametrize("path", sorted({each.path for each in SCENARIOS.values()}), ids=lambda path: path.name)
def test_reflected(path):
    """By file, since many scenarios have no reflection."""
    results = [play(scenario, Options(reflected=True)) for scenario in SCENARIOS.values() if scenario.path == path]
    assert not "\n".join(f"{result.scenario.title}: {result.failure}" for result in results if result.failure)


@pytest.mark.parametrize("name", mostly_long(SCENARIOS, one_in=8))
async def test_over_fix_42(name):
    require_the_same(name, await play_over_fix(SCENARIOS[name], Options(), "4.2"))


@pytest.mark.long
@each_scenario
async def test_mirrored_over_fix_44(name):
    """On 4.2 legs can only be bought, so it takes 4.4 to send every order's mirror image."""
    require_the_same(name, await play_over_fix(SCENARIOS[name], Options(mirrored=True), "4.4"))
