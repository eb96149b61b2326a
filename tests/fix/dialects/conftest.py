"""As in tests/fix/roles, every test talks FIX over TCP, and whatever it is sent must pass its session's dictionary."""

import pytest

from tests.fix.roles import dictionaries
from tests.fix.roles.market import Market, small_config


@pytest.fixture
async def open_market(start):
    """`await open_market(dialect, version, settings, **options)`"""
    markets = []

    async def open_one(dialect, version="4.2", settings=None, **options):
        config = small_config({"dialect": dialect} | (settings or {}))
        markets.append(Market(await start(config=config, **options), version))
        return markets[-1]

    yield open_one
    for market in markets:
        dialects = {each.comp_id: each.dialect for each in market.venue.server.config.sessions}
        for peer in market.peers.values():
            for message in peer.received:
                dictionaries.check(message, peer.version, dialects[peer.comp_id])
