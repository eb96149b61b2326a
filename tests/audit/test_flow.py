"""A little of what `make fuzz` runs."""

import pytest

from exchange.auctions import running
from tests.audit import episode
from tests.audit.shrink import shrink
from tests.support.sampling import mostly_long


@pytest.mark.parametrize("seed", mostly_long(range(20), one_in=4))
def test_random_flow_passes_the_auditor(seed):
    """For a failure, run `python -m tests.audit shrink SEED`."""
    _, fired = episode.audit(seed)
    assert len(fired) > 40, "this flow hardly trades"
    assert fired.keys() <= episode.paragraphs()


@pytest.mark.patches
def test_a_failure_shrinks_to_its_cause(monkeypatch):
    begin = running.begin
    monkeypatch.setattr(running, "begin", lambda *arguments: begin(*arguments[:-1], show_capacity=True))
    replay = shrink(1)
    assert replay.error.check == "hidden"
    assert len(replay.steps) <= 4
