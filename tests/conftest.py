"""Fixtures for tests of a running exchange."""

import os
from contextlib import AsyncExitStack

import pytest

pytest.register_assert_rewrite("tests.fix.roles.market")
pytest_plugins = ["tests.support.server_fixtures", "tests.support.client_fixtures"]


def pytest_configure():
    """A developer's own exchange must not be reached, nor its token asked for."""
    for name in ("TOKEN", "PASSWORD", "HOST", "FIX_PORT", "HTTP_PORT", "SESSION", "MD_SESSION"):
        os.environ.pop(f"SPREADPIT_{name}", None)


@pytest.fixture
async def start():
    """`await start(settings, **options)` gives a running `Venue`, which is stopped when the test ends."""
    from tests.support.venue import Venue

    async with AsyncExitStack() as stack:

        async def start_venue(settings=None, **options):
            venue = await Venue(settings, **options).start()
            stack.push_async_callback(venue.close)
            return venue

        yield start_venue


@pytest.fixture
async def venue(start):
    return await start()
