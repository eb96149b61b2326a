"""Every scenario under tests/scenarios/, in each of the ways that a scenario can be run."""

from pathlib import Path

import pytest

from gateway.harness.scenarios import Options, Result, Scenario, load, play
from gateway.harness.scenarios.wire.runner import play_over_fix

FOLDER = Path(__file__).parents[2] / "scenarios"
SCENARIOS = load(FOLDER)
IDS = [scenario.name.removeprefix(f"{FOLDER}/") for scenario in SCENARIOS]

each_scenario = pytest.mark.parametrize("scenario", SCENARIOS, ids=IDS)


def require_pass(result: Result) -> None:
    if result.failure:
        pytest.fail(result.failure, pytrace=False)
    if result.skipped:
        pytest.skip(result.skipped)


@each_scenario
@pytest.mark.parametrize("mirrored", [False, True], ids=["as-written", "mirrored"])
def test_in_process(scenario: Scenario, mirrored: bool) -> None:
    result = play(scenario, mirrored=mirrored)
    require_pass(result)
    assert not result.unchecked


@pytest.mark.parametrize("path", sorted({scenario.path for scenario in SCENARIOS}), ids=lambda path: path.name)
def test_reflected(path: Path) -> None:
    """By file, since many scenarios have no reflection."""
    results = [play(scenario, Options(reflected=True)) for scenario in SCENARIOS if scenario.path == path]
    assert not "\n".join(f"{result.scenario.title}: {result.failure}" for result in results if result.failure)


@each_scenario
async def test_over_fix_42(scenario: Scenario) -> None:
    require_pass(await play_over_fix(scenario, Options(), "4.2"))


@each_scenario
async def test_mirrored_over_fix_44(scenario: Scenario) -> None:
    """On 4.2 legs can only be bought, so it takes 4.4 to send every order's mirror image."""
    require_pass(await play_over_fix(scenario, Options(mirrored=True), "4.4"))
