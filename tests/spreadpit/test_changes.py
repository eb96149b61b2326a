"""Cancels and replaces of one order take effect in the order made, whoever is still waiting for them."""

import asyncio
from decimal import Decimal

import pytest

from spreadpit import Rejected
from tests.support.instruments import A, B

both_versions = pytest.mark.parametrize("version", ["4.2", "4.4"])


async def live(market):
    return [(each["quantity"], each["price"]) for each in await market.get("/api/orders", session="FIRM1")]


async def give_up_on(request):
    """As a timeout does."""
    task = asyncio.ensure_future(request)
    await asyncio.sleep(0)
    task.cancel()


@both_versions
@pytest.mark.parametrize("is_acknowledged", [True, False])
async def test_a_cancel_behind_a_replace_cancels(market, version, is_acknowledged):
    firm = await market.client("FIRM1", version=version)
    order = firm.buy(A - B, 10, "2.00", coa=False)
    if is_acknowledged:
        await order.accepted()
    await asyncio.gather(firm.replace(order, price="2.01"), firm.cancel(order))
    assert (order.status, order.price, await live(market)) == ("cancelled", Decimal("2.01"), [])


@both_versions
@pytest.mark.parametrize("is_acknowledged", [True, False])
async def test_a_later_replace_keeps_what_an_earlier_one_changed(market, version, is_acknowledged):
    firm = await market.client("FIRM1", version=version, account="DESK7")
    order = firm.sell(A - B, 10, "2.10", coa=False)
    if is_acknowledged:
        await order.accepted()
    changes = [{"price": "2.11"}, {"quantity": 7}, {"price": "2.125"}, {"price": "2.12"}, {"quantity": 8}]
    outcomes = await asyncio.gather(*(firm.replace(order, **each) for each in changes), return_exceptions=True)
    assert [isinstance(each, Rejected) for each in outcomes] == [False, False, True, False, False]
    terms = [(r.message.integer(38), abs(r.message.decimal(44))) for r in order.reports if r.kind == "replaced"]
    assert terms == [(10, Decimal("2.11")), (7, Decimal("2.11")), (7, Decimal("2.12")), (8, Decimal("2.12"))]
    await firm.cancel(order)
    assert (order.quantity, order.price, await live(market)) == (8, Decimal("2.12"), [])


async def test_a_cancel_does_not_wait_for_a_delayed_answer(market):
    firm = await market.client("FIRM1")
    order = await firm.buy(A - B, 10, "2.00", coa=False).accepted()
    await market.post("/api/sessions/FIRM1/delay", delay_ms=500)
    await give_up_on(firm.replace(order, price="2.01"))
    cancelling = asyncio.ensure_future(firm.cancel(order))
    assert await live(market) == []
    await market.advance(500)
    await cancelling
    assert order.status == "cancelled"


async def test_a_change_that_nobody_waits_for_is_still_made(market):
    firm = await market.client("FIRM1")
    await market.post("/api/sessions/FIRM1/hold")
    order = firm.buy(A - B, 10, "2.00", coa=False)
    await give_up_on(firm.replace(order, price="2.01"))
    await give_up_on(firm.cancel(order))
    await market.post("/api/sessions/FIRM1/release")
    assert (order.status, await live(market)) == ("cancelled", [])


@pytest.mark.parametrize("loss", ["close", "reset"])
async def test_a_cancel_finds_an_order_whose_replace_was_cut_off(market, loss):
    firm = await market.client("FIRM1")
    order = await firm.buy(A - B, 10, "2.00", coa=False).accepted()
    await market.post("/api/sessions/FIRM1/hold")
    await give_up_on(firm.replace(order, price="2.01"))
    await (firm.close() if loss == "close" else market.reset_session("FIRM1"))
    await firm.connect()
    await give_up_on(firm.cancel(order))
    assert await live(market) == []
