"""Every test here talks FIX over TCP. Whatever it is sent must also pass the dictionaries."""

import pytest

from tests.fix.roles import dictionaries
from tests.fix.roles.market import Market, small_config


@pytest.fixture(params=["4.2", "4.4"])
def version(request):
    """A test of something that no version changes names just one, with `one_version`."""
    return request.param


@pytest.fixture
async def open_market(start, version):
    """`await open_market(settings, **options)` gives a `Market` with nothing on its books."""
    markets = []

    async def open_one(settings=None, **options):
        markets.append(Market(await start(config=small_config(settings), **options), version))
        return markets[-1]

    yield open_one
    for peer in [peer for market in markets for peer in market.peers.values()]:
        for message in peer.received:
            dictionaries.check(message, peer.version)


@pytest.fixture
async def market(open_market):
    return await open_market()


@pytest.fixture
async def quoted(market):
    """A is 3.00 x 3.20 and B is 1.00 x 1.20."""
    await market.quote_legs()
    return market
