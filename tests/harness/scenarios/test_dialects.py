"""Scenarios and packs in the other two dialects. `make dialect-test` runs the whole suite."""

import sys
from pathlib import Path

import pytest

from gateway.harness.scenarios import Options, load
from gateway.harness.scenarios.suite import Plan, run_suite

RULE_BOOK = Path(__file__).parents[2] / "scenarios"
RESPONDER = Path(__file__).parent / "programs" / "raw_responder.py"

both = pytest.mark.parametrize("dialect", ["cboe", "standard"])


async def outcomes(scenarios, dialect, command=""):
    plan = Plan(Options(dialect=dialect), over_fix=True, command=command)
    return [result.failure or result.skipped or "passed" async for result in run_suite(scenarios, plan)]


@both
async def test_a_scenario_passes_in_either(dialect):
    assert await outcomes(load(str(RULE_BOOK / "5.38" / "e-allocation.scenario"))[:3], dialect) == ["passed"] * 3


async def test_what_a_dialect_cannot_say_is_skipped_with_the_reason(tmp_path):
    path = tmp_path / "reset.scenario"
    path.write_text("scenario reset\nFIRM1 reset risk\nexpect no reject\n")
    assert await outcomes(load(str(path)), "cboe") == ["passed"]
    (reason,) = await outcomes(load(str(path)), "standard")
    assert "the standard has no message that resets a risk monitor" in reason


@both
async def test_a_pack_certifies_a_program_in_its_own_dialect(dialect):
    command = f"{sys.executable} {RESPONDER} {dialect}"
    assert await outcomes(load("responder")[:3], dialect, command) == ["passed"] * 3
