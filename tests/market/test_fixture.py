"""A user's test loads a chain and moves it."""

from decimal import Decimal

import pytest

from spreadpit import Rejected, call


@pytest.mark.spreadpit(market="sample", maker=True, seed=3, as_of="2020-01-02")
async def test_the_fixture_and_its_controls(exchange):
    option, firm = call("DEMO", "2027-01-15", 250), await exchange.client("FIRM1")
    assert await exchange.national(option) == (Decimal("7.75"), Decimal("8.00"))
    offer = await firm.sell(option, 1, "8.50").accepted()
    await exchange.move("DEMO", "251.45", volatility_points=0)
    assert ([fill.price for fill in offer.fills], await exchange.price("DEMO")) == (
        [Decimal("8.50")],
        Decimal("251.45"),
    )
    await exchange.set_motion("random")
    await exchange.advance(3_600_000)
    assert (await exchange.market())["seed"] == 3
    assert await exchange.price("DEMO") != Decimal("251.45")
    with pytest.raises(Rejected, match="no underlying"):
        await exchange.price("NONE")
