"""The bots against a server with the manual clock."""

import asyncio
import logging
import re
from collections import Counter
from datetime import date
from decimal import Decimal
from random import Random

import pytest

from gateway.harness.bots import broker, flow, quoter, responder
from gateway.harness.bots.bot import Bot
from gateway.harness.bots.market import Chain, default_classes
from gateway.wording import strategy_name
from spreadpit import Controls, Stock
from tests.support.instruments import BUY_WRITE, at, fills
from tests.support.model_chain import SAMPLE_FILE

CHAIN = Chain(
    "XYZ",
    "XYZ",
    date(2027, 1, 4),
    Decimal(100),
    [date(2027, 1, 15), date(2027, 2, 19)],
    [Decimal(strike) for strike in range(85, 120, 5)],
)


async def bot(exchange, comp_id, capacity="M"):
    client = await exchange.client(comp_id, capacity=capacity)
    return Bot(client, Controls(exchange.host, exchange.http_port), Random(comp_id))


async def trade_stock(market, background, answer, version="4.4"):
    """Both sides of a buy-write whose stock goes to the broker bot on STOCK1."""
    background(broker.work_stock(await market.client("STOCK1", version=version), answer))
    seller, buyer = await market.client("FIRM1"), await market.client("FIRM2")
    resting = await seller.sell(BUY_WRITE, 3, "96.90", coa=False, broker="STOCK1").accepted()
    taker = buyer.buy(BUY_WRITE, 3, "96.90", coa=False, broker="STOCK1")
    await market.settle()
    return resting, taker


@pytest.mark.parametrize("version", ["4.2", "4.4"])
async def test_the_broker_fills(market, background, version):
    for order in await trade_stock(market, background, "fill", version):
        assert fills(order) == [at(3, "96.90")]
        legs = {isinstance(leg.instrument, Stock): leg for leg in order.fills[0].legs}
        assert (legs[True].quantity, legs[False].quantity) == (300, 3)
        assert legs[True].price - legs[False].price == Decimal("96.90")


@pytest.mark.parametrize("version", ["4.2", "4.4"])
async def test_the_broker_refuses(market, background, version):
    for order in await trade_stock(market, background, "refuse", version):
        assert (order.status, order.fills, order.rule) == ("cancelled", [], "5.33(l)(2)(B)")
        assert "STOCK1 refused the stock: the broker has no stock at this price" in order.text


async def test_the_broker_times_out(market, background):
    orders = await trade_stock(market, background, "silent")
    await market.advance(4999)
    assert [(order.status, order.fills) for order in orders] == [("open", [])] * 2
    await market.advance(1)
    for order in orders:
        assert (order.status, order.fills, order.rule) == ("cancelled", [], "5.33(l)(2)(B)")
        assert "STOCK1 did not answer" in order.text


def test_the_flow_is_seeded_and_has_every_shape():
    first, again, other = (
        [flow.make_spread(random, CHAIN, with_stock=True) for _ in range(100)]
        for random in (Random(1), Random(1), Random(2))
    )
    assert first == again != other
    names = (strategy_name((leg.instrument.symbol, leg.ratio) for leg in spread.legs) for spread in first)
    shapes = {"vertical", "calendar", "straddle", "butterfly", "condor", "ratio", "buy-write"}
    assert {name.split()[-1] for name in names} == shapes


@pytest.mark.parametrize(("root", "away_market"), [("XYZ", "model"), ("ABC", "none"), ("SPX", "model")])
@pytest.mark.long
async def test_the_bots_make_a_market_and_nothing_is_refused(attach, background, caplog, root, away_market):
    caplog.set_level(logging.INFO, "spreadpit.bot")
    exchange = await attach({"away_market": {"mode": away_market}})
    observer = await exchange.client("MD1")
    await quoter.quote_chain(await bot(exchange, "BOTQUOTE"), root)
    background(responder.respond(await exchange.client("BOTRESP1", capacity="M"), Random(1), root))
    background(flow.send_flow(await bot(exchange, "BOTFLOW", "F"), root, rate=1000))

    traded = Counter()
    async with asyncio.timeout(60):
        while len(traded) < 3:
            auction = await anext(observer.auctions())
            await exchange.advance(100)
            end = await anext(message async for message in observer.messages() if message.type == "UAE")
            traded += Counter({auction.kind: end.integer(14)})
    assert set(traded) == {"coa", "caim", "csam"}
    assert [record.message for record in caplog.records if record.name in ("spreadpit.client", "spreadpit.bot")] == []


@pytest.mark.parametrize(
    "kept", [r"DEMO27", r"DEMO270115C", r"DEMO270108P0025[05]", r"DEMO27(0115.002[3-7]|0219.002.0|0319C)"]
)
async def test_the_bots_trade_whatever_a_chain_lists(attach, background, tmp_path, kept):
    _, header, *rows = SAMPLE_FILE.read_text().splitlines(keepends=True)
    (file := tmp_path / "chain.csv").write_text(header + "".join(row for row in rows if re.search(kept, row)))
    exchange = await attach({"market": {"chains": str(file), "motion": "random"}})
    observer, router = await exchange.client("MD1"), await bot(exchange, "BOTFLOW", "F")
    [symbol] = await default_classes(router.controls)
    chain, listed = await Chain.read(router.controls, symbol), await exchange.get("/api/series", root="DEMO")
    spreads = [flow.make_spread(router.random, chain, with_stock=False) for _ in range(200)]
    assert {leg.instrument.symbol for spread in spreads for leg in spread.legs} <= {each["symbol"] for each in listed}
    background(flow.send_flow(router, symbol, rate=1000))
    async with asyncio.timeout(60):
        assert (await anext(observer.auctions())).spread.legs[0].instrument.root == "DEMO"
