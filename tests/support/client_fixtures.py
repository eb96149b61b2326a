"""Fixtures for tests that use the client."""

import asyncio

import pytest

from spreadpit import Exchange
from tests.support.instruments import A, B


@pytest.fixture
async def attach(start):
    """Starts a server in this process, which is quicker than the plugin's, and gives it the plugin's interface."""
    exchanges = []

    async def attached(settings=None):
        venue, exchange = await start(settings), Exchange()
        exchange.fix_port, exchange.port = venue.fix_port, venue.server.http_port
        exchanges.append(exchange)
        return exchange

    yield attached
    await asyncio.gather(*(client.close() for exchange in exchanges for client in exchange._clients))


@pytest.fixture
async def market(attach):
    """A is 3.00 x 3.20 and B 1.00 x 1.20 on other exchanges, so A - B is 1.80 x 2.20."""
    exchange = await attach()
    await exchange.nbbo(A, "3.00", "3.20")
    await exchange.nbbo(B, "1.00", "1.20")
    await exchange.nbbo("XYZ", "99.90", "100.10")
    return exchange


@pytest.fixture
async def background():
    """Runs coroutines until the test ends, and fails it if one of them has failed."""
    tasks = []
    yield lambda coroutine: tasks.append(asyncio.create_task(coroutine))
    for task in tasks:
        if not task.cancel():
            task.result()
    await asyncio.gather(*tasks, return_exceptions=True)
