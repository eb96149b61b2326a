"""On a session of another dialect the client says what it cannot read. It neither hangs nor gives a wrong position."""

import asyncio

import pytest

from spreadpit import ConnectError, SpreadpitError
from tests.support.instruments import A, B

ADVICE = 'give it dialect = "spreadpit"'


@pytest.fixture
def speaking(attach):
    async def open_exchange(dialect):
        exchange = await attach({"sessions": {"MM2": {"dialect": dialect}}})
        await exchange.nbbo(A, "3.00", "3.20")
        await exchange.nbbo(B, "1.00", "1.20")
        maker = await exchange.client("MM2", capacity="M", market_data="MD1")
        return exchange, await exchange.client("FIRM1"), maker

    return open_exchange


async def test_legs_named_by_the_feed_are_not_taken_for_positions(speaking):
    exchange, firm, maker = await speaking("cboe")
    firm.buy(A - B, 10, "2.10")
    response = maker.respond(await anext(maker.auctions()), "2.05")
    assert not maker.positions
    await exchange.advance(100)
    assert response.done and response.filled == 10 and firm.positions[A].quantity == 10
    with pytest.raises(SpreadpitError, match=ADVICE):
        maker.positions[A]


async def test_a_definition_without_its_request_id_ends_the_wait(speaking):
    _, _, maker = await speaking("cboe")
    with pytest.raises(SpreadpitError, match=ADVICE):
        await asyncio.wait_for(maker.subscribe(A - B), 10)


async def test_a_standard_notice_names_the_dialect(speaking):
    _, firm, maker = await speaking("standard")
    firm.buy(A - B, 10, "2.10")
    with pytest.raises(SpreadpitError, match=ADVICE):
        await anext(maker.auctions())


async def test_the_exchanges_name_comes_from_the_environment(attach, monkeypatch):
    exchange = await attach({"comp_id": "CBOE"})
    with pytest.raises(ConnectError, match='target="CBOE"'):
        await exchange.client("FIRM1")
    monkeypatch.setenv("SPREADPIT_TARGET", "CBOE")
    assert (await exchange.client("FIRM1")).session.connected


@pytest.mark.spreadpit(config="cboe")
async def test_the_fixture_knows_the_exchanges_name(exchange):
    firm = await exchange.client("FIRM1")
    assert (await firm.buy(A, 1, "0.05").accepted()).order_id.startswith("1D")
    assert exchange.environ("MM2")["SPREADPIT_TARGET"] == exchange.target == "CBOE"
    assert await exchange.get("/api/exchange") == {"comp_id": "CBOE", "dialect": "cboe"}
