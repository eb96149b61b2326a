"""The cases of the first release's faults pass the auditor today. `make audit-released` shows that they did not."""

import pytest

from gateway.harness.scenarios import load, play
from tests.audit.audited import Audited
from tests.audit.released.kinds import KINDS
from tests.audit.released.survey import CASES

SCENARIOS = load(CASES)


@pytest.mark.parametrize("scenario", SCENARIOS, ids=lambda scenario: scenario.title)
def test_a_case_passes_the_auditor(scenario):
    result, audited = play(scenario), Audited()
    assert "nobody expected" in (result.failure or "nobody expected"), "it did not run to its end"
    for record in result.records:
        audited.apply(record.command, record.now_ns)


def test_every_kind_has_a_case():
    assert {scenario.title.partition(":")[0] for scenario in SCENARIOS} == KINDS.keys()
