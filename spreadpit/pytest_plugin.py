"""The `exchange` fixture. pytest loads this module in every run, so it imports the client only when a test asks."""

from collections.abc import Generator, Iterator
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from spreadpit.testing import Exchange

_RUNNING = pytest.StashKey["Exchange"]()


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers", "spreadpit(config, clock, start_time, market, motion, seed, pitch, ...): options of `exchange`"
    )


@pytest.fixture
def exchange(request: pytest.FixtureRequest) -> Iterator["Exchange"]:
    """A Spreadpit exchange for this test alone, on free ports and with the manual clock."""
    from spreadpit.testing import Exchange

    nearest_last = reversed(list(request.node.iter_markers("spreadpit")))
    with Exchange(**{name: value for mark in nearest_last for name, value in mark.kwargs.items()}) as running:
        request.node.stash[_RUNNING] = running
        yield running
        del request.node.stash[_RUNNING]


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, None]:
    outcome = yield
    running = item.stash.get(_RUNNING, None)
    if running and (report := outcome.get_result()).failed:
        report.sections += [("Spreadpit FIX traffic", str(running.traffic)), ("Spreadpit log", running.log)]
