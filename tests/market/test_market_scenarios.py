"""Scenarios load a chain and move the market."""

from pathlib import Path

import pytest

from gateway.harness.scenarios import load, play
from gateway.harness.scenarios.over_fix.runner import play_over_fix
from gateway.harness.scenarios.playback import Options
from gateway.harness.scenarios.syntax.parser import ScenarioError, parse

SCENARIOS = load(Path(__file__).parent)


def outcome(text, folder):
    [scenario] = parse(text, folder / "a.scenario")
    result = play(scenario)
    return result.failure or result.skipped


@pytest.mark.parametrize("scenario", SCENARIOS, ids=lambda scenario: scenario.title)
@pytest.mark.long
async def test_in_process_and_over_fix(scenario):
    results = [play(scenario), await play_over_fix(scenario, Options())]
    assert [(result.failure, result.skipped) for result in results] == [(None, None)] * 2


def test_hints_apply_to_one_file_or_to_all(tmp_path):
    for name, quote in (("calls", "4.10,4.20"), ("puts", "3.10,3.20")):
        (tmp_path / f"{name}.csv").write_text(f"strike,bid,ask\n100,{quote}\n")
    lines = """
        market calls.csv right call
        market "puts.csv" right put
        underlying ACME
        as-of 2019-03-04 11:00
        price 101
        expiry 2019-04-18
        series C = ACME front 100 C
        series P = ACME front 100 P
        expect sbbo +C +P 7.20 x 7.40
    """
    assert outcome(lines, tmp_path) is None


def test_a_configured_class_moves_and_a_session_may_be_named_maker(tmp_path):
    lines = """
        set sessions.MAKER.role = order-entry
        maker on
        series A = XYZ front 100 C
        move XYZ to 120
        MAKER sell 1 A @ market as sale
        expect fill sale 1 @ 19.00
    """
    assert outcome(lines, tmp_path) is None


def test_a_chain_is_named_before_the_first_action(tmp_path):
    with pytest.raises(ScenarioError, match=r"a\.scenario:2: put 'market' before the first action"):
        parse("advance 1s\nmarket sample", tmp_path / "a.scenario")
