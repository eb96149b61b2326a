"""Hedges in the stock, and positions from fills, busts and corrections."""

from decimal import Decimal

import pytest

from spreadpit import Position, Rejected, Stock, call
from tests.support.instruments import A, B, at, fills

XYZ = Stock("XYZ")


def held(quantity, cost):
    return Position(quantity, Decimal(cost))


@pytest.mark.parametrize("version", ["4.2", "4.4"])
async def test_a_hedge_is_filled_at_the_nbbo_and_copied(market, version):
    firm, copy = await market.client("MM2", version=version, account="DESK7"), await market.client("DROP1")
    bought = await firm.buy(XYZ, 300).outcome()
    sold = await firm.sell(XYZ, 500, "99.00", marking="short", account="OTHER").outcome()
    await market.settle()
    assert (fills(bought), fills(sold)) == ([at(300, "100.10")], [at(500, "99.90")])
    assert firm.positions == copy.positions == {XYZ: held(-200, 300 * Decimal("100.10") - 500 * Decimal("99.90"))}
    assert [(order.reports[1].message[1], order.reports[1].message[54]) for order in (bought, sold)] == [
        ("DESK7", "1"),
        ("OTHER", "5"),
    ]
    story = await market.explain(sold.order_id)
    assert story["steps"][-1]["text"] == "Sold 500 at 99.90 through the stock broker, at the national quote"


async def test_a_hedge_that_waits_is_explained_and_can_be_replaced(market):
    firm = await market.client("MM2")
    order = await firm.sell(XYZ, 100, "100.00", marking="short").accepted()
    assert "does not reach the national bid of 99.90" in (await market.explain(order.order_id))["steps"][-1]["text"]
    await firm.replace(order, price="99.90")
    assert fills(await order.outcome()) == [at(100, "99.90")]
    with pytest.raises(Rejected, match="names no listed stock"):
        await firm.buy(Stock("NOPE"), 100).accepted()
    with pytest.raises(TypeError, match="needs a price"):
        firm.buy(A, 1)


@pytest.mark.parametrize("version", ["4.2", "4.4"])
async def test_positions_follow_legs_corrections_and_busts(market, version):
    firm, other = await market.client("FIRM1", version=version), await market.client("FIRM2")
    await other.buy(A, 2, "3.10").accepted()
    await firm.sell(A, 2, "3.10").outcome()
    await other.buy(A - B, 10, "2.00", coa=False).accepted()
    fill = (await firm.sell(A - B, 10, "2.00", coa=False).outcome()).fills[0]
    sold, bought = sorted(fill.legs, key=lambda leg: leg.instrument.strike)
    assert firm.positions == {A: held(-12, -620 - 1000 * sold.price), B: held(10, 1000 * bought.price)}
    assert sum(each.cost for each in firm.positions.values()) == -620 - 2000
    await market.post(f"/api/trades/{bought.exec_id}/correct", price="1.01")
    assert (firm.positions[B], other.positions[B]) == (held(10, 1010), held(-10, -1010))
    await market.post(f"/api/trades/{fill.exec_id}/bust")
    assert (firm.positions, firm.positions[B]) == ({A: held(-2, -620)}, held(0, 0))


async def test_a_hedge_is_on_no_feed_and_can_be_busted(attach):
    feed = {"destination": "127.0.0.1:0", "gap_destination": "127.0.0.1:0", "grp_port": 0, "spin_port": 0}
    exchange = await attach({"pitch": {"simple": feed}})
    firm = await exchange.client("FIRM1")
    before = (await exchange.get("/api/feeds"))["simple"]["sequence"]
    order = await firm.buy(XYZ, 100).outcome()
    await exchange.post(f"/api/trades/{order.fills[0].exec_id}/bust")
    assert (firm.positions, (await exchange.get("/api/feeds"))["simple"]["sequence"]) == ({}, before)


async def test_a_micro_costs_a_hundredth(market):
    firm, other, micro = await market.client("FIRM1"), await market.client("FIRM2"), call("SPX9", "2027-01-15", 5000)
    await market.nbbo(micro, "69.00", "71.00")
    other.sell(micro, 4, "70.00")
    await firm.buy(micro, 4, "70.00").outcome()
    assert firm.positions[micro] == held(4, 280)


async def test_a_mini_costs_a_tenth(market):
    firm, other, mini = await market.client("FIRM1"), await market.client("FIRM2"), call("XYZ7", "2027-01-15", 100)
    await market.nbbo(mini, "3.00", "3.20")
    other.sell(mini, 4, "3.10")
    await firm.buy(mini, 4, "3.10").outcome()
    assert firm.positions[mini] == held(4, 124)
