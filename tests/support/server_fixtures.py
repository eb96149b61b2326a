"""Fixtures for a server that is restarted, called over raw HTTP or given a wall clock of its own."""

from types import SimpleNamespace
from typing import NamedTuple

import aiohttp
import pytest

from gateway.sequencer import clock, sequencer


class Answer(NamedTuple):
    status: int
    json: object


@pytest.fixture
async def call():
    """`await call(venue, method, path, **options)`: an HTTP request that `Controls` would not send."""
    async with aiohttp.ClientSession() as http:

        async def request(venue, method, path, **options):
            async with http.request(method, f"http://127.0.0.1:{venue.http_port}{path}", **options) as response:
                return Answer(response.status, await response.json())

        yield request


@pytest.fixture
def start_kept(start, tmp_path):
    """As `start`, on a data folder that each start in the test shares: `tmp_path`.

    It leaves out SPX, which has most of the series, unless the settings speak of classes.
    """
    small = {"classes": {"SPX": False}}
    return lambda settings=None, **options: start(small | (settings or {}), data_dir=tmp_path, **options)


@pytest.fixture(params=["stop", "crash"])
def restart(request, start_kept):
    """`await restart(venue)`: in one run of the test from a snapshot, and in the other from the journal alone."""

    async def restart_venue(venue, settings=None, **options):
        await getattr(venue, request.param)()
        return await start_kept(settings, **options)

    return restart_venue


@pytest.fixture
def wall(monkeypatch):
    """The wall clock stands until the test moves it, while the loop's timers fire as usual: that is, early."""
    wall = SimpleNamespace(ns=clock.time_ns())
    for module in (clock, sequencer):
        monkeypatch.setattr(module, "time_ns", lambda: wall.ns)
    return wall
