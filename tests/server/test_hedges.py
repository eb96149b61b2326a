"""An order in the stock alone, on a running server: in a moving market, across a restart, and in the export."""

import csv
from decimal import Decimal

import pytest
from click.testing import CliRunner

from gateway.cli import main
from spreadpit import Client, Controls, Stock
from tests.support.instruments import at, fills

XYZ = Stock("XYZ")


async def moving(attach, **settings):
    """At this price each step moves the stock by cents."""
    exchange = await attach({"market": {"motion": "random", "seed": 7}, **settings})
    await exchange.move(XYZ, "5000")
    return exchange


async def offers_of(watched, steps):
    """The national offer at the start and after each step of 100 ms, on an exchange that is looked at every time."""
    offers = [(await watched.national(XYZ))[1]]
    for _ in range(steps):
        await watched.advance(100)
        offers.append((await watched.national(XYZ))[1])
    return offers


async def test_a_hedge_in_a_stock_that_nobody_watches_gets_the_price_of_its_time(attach):
    offers = await offers_of(await moving(attach), 60)
    exchange = await moving(attach, brokers={"SLOW": {"delay_ms": 3050}})
    firm = await exchange.client("FIRM1")
    await exchange.advance(2000)
    at_once, slow = firm.buy(XYZ, 100), firm.buy(XYZ, 100, broker="SLOW")
    await exchange.advance(4000)
    assert len({offers[0], offers[20], offers[50]}) == 3
    assert (fills(at_once), fills(slow)) == ([at(100, offers[20])], [at(100, offers[50])])


async def test_a_limit_trades_at_the_first_step_that_reaches_it_within_a_jump(attach):
    offers = await offers_of(await moving(attach), 60)
    exchange = await moving(attach)
    firm, limit = await exchange.client("FIRM1"), min(offers)
    order = await firm.buy(XYZ, 100, limit).accepted()
    await exchange.advance(60_000)
    sent, filled = (report.message.time(60) for report in order.reports)
    assert limit < offers[0]
    assert (fills(order), (filled - sent).total_seconds()) == ([at(100, limit)], offers.index(limit) / 10)


@pytest.mark.parametrize("ending", ["stop", "crash"])
async def test_hedges_outlast_a_restart_and_are_exported(start, tmp_path, ending):
    settings, folder = {"away_market": {"mode": "none"}}, tmp_path / "data"
    venue = await start(settings, data_dir=folder)
    await Controls("127.0.0.1", venue.server.http_port).nbbo(XYZ, "99.98", "100.02")
    async with Client("FIRM1", host="127.0.0.1", port=venue.fix_port) as firm:
        waiting = await firm.buy(XYZ, 300, "100.00").accepted()
        routed = await firm.sell(XYZ, 200, broker="STOCK1").accepted()
        await getattr(venue, ending)()
        venue = await start(settings, data_dir=folder, fix_port=venue.fix_port, start_ns=None)
        controls = Controls("127.0.0.1", venue.server.http_port)
        await controls.nbbo(XYZ, "99.95", "99.99")
        await controls.advance(5000)
        assert fills(await waiting.outcome()) == [at(300, "99.99")]
        assert "STOCK1 did not answer in time" in (await routed.outcome()).text
        story = await controls.explain(routed.order_id)
        assert "STOCK1 is asked to trade 200 XYZ at 99.98" in [step["text"] for step in story["steps"]]
    await venue.stop()
    table = CliRunner().invoke(main, ["export", str(folder), "--table", "trades", "--out", "-"], catch_exceptions=False)
    (row,) = csv.DictReader(table.stdout.splitlines())
    assert (row["symbol"], row["quantity"], Decimal(row["price"]), row["venue"]) == (
        "XYZ",
        "300",
        Decimal("99.99"),
        "broker",
    )
