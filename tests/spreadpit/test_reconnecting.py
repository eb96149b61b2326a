"""Whatever happens to its connection, the client sends each order once and learns of each fill once."""

import asyncio
from random import Random

import pytest

from spreadpit import Client, ConnectError, Disconnected
from spreadpit.message import Message, decode, encode, read_frame
from tests.support.instruments import A, B, at, fills


@pytest.mark.parametrize("version", ["4.2", "4.4"])
@pytest.mark.parametrize("fault", ["drop", "logout", "skip-sequence"])
async def test_a_fault_loses_no_report(market, fault, version):
    firm, other = await market.client("FIRM1", version=version), await market.client("FIRM2")
    order = await firm.buy(A - B, 10, "2.00", coa=False).accepted()
    await asyncio.to_thread(market.request, "POST", f"/api/sessions/FIRM1/{fault}", {})
    await other.sell(A - B, 10, "2.00", coa=False).outcome()
    await order.outcome()
    assert (fills(order), len(order.fills[0].legs)) == ([at(10, "2.00")], 2)


async def test_fills_while_logged_out_come_at_the_next_logon(market):
    firm, other = await market.client("FIRM1"), await market.client("FIRM2")
    order = await firm.buy(A, 10, "3.10").accepted()
    assert firm.session.connected
    await firm.close()
    assert not firm.session.connected
    with pytest.raises(Disconnected, match="logged out"):
        await order.outcome()
    await other.sell(A, 10, "3.10").outcome()
    await firm.connect()
    assert fills(await order.outcome()) == [at(10, "3.10")]


@pytest.mark.parametrize("seed", range(2))
async def test_connections_cut_at_random(market, seed):
    random = Random(seed)
    buyer, seller = await market.client("FIRM1"), await market.client("FIRM2", version="4.2")
    orders, waits = [], []
    for _ in range(40):
        orders += [buyer.buy(A - B, 1, "2.00", coa=False), seller.sell(A - B, 1, "2.00", coa=False)]
        client = random.choice([buyer, seller])
        waits.append(asyncio.ensure_future(client.sync()))
        if random.random() < 0.3:
            await waits[-1]
        for _ in range(random.randrange(4)):
            await asyncio.sleep(0)
        if random.random() < 0.3:
            client.session.abort()
    async with asyncio.timeout(60):
        await asyncio.gather(*waits, *(order.outcome() for order in orders))
    await market.settle()
    assert [[report.kind for report in order.reports] for order in orders] == [["accepted", *["fill"] * 3]] * 80
    book = await market.book(orders[0].reports[0].instrument)
    assert book["bids"] == book["offers"] == []


@pytest.mark.parametrize("ending", ["stop", "crash"])
async def test_orders_carry_on_when_the_exchange_restarts(start, tmp_path, ending):
    settings = {"away_market": {"mode": "none"}}
    venue = await start(settings, data_dir=tmp_path)
    async with Client("FIRM1", host="127.0.0.1", port=venue.fix_port) as firm:
        before = await firm.buy(A, 10, "3.10").accepted()
        await getattr(venue, ending)()
        meanwhile = firm.sell(A, 10, "3.10")
        await start(settings, data_dir=tmp_path, fix_port=venue.fix_port, start_ns=None)
        assert fills(await before.outcome()) == fills(await meanwhile.outcome()) == [at(10, "3.10")]


async def test_a_reset_wakes_the_waiters_and_the_next_logon_starts_afresh(market):
    firm = await market.client("FIRM1")
    order = await firm.buy(A, 10, "3.10").accepted()
    await market.reset_session("FIRM1")
    with pytest.raises(Disconnected, match="has reset FIRM1's sequence numbers"):
        await order.outcome()
    await firm.connect()
    await firm.buy(A, 1, "3.10").accepted()
    assert (await market.book(A))["bids"][0]["quantity"] == 11


async def test_it_gives_up_when_the_exchange_has_stopped(venue):
    async with Client("MM1", host="127.0.0.1", port=venue.fix_port, reconnect_s=0) as maker:
        await venue.stop()
        with pytest.raises(Disconnected, match="logged out by the exchange"):
            await anext(maker.auctions())
        with pytest.raises(Disconnected):
            maker.buy(A, 1, "1.00")


async def test_a_session_in_use_and_a_port_that_is_not_fix_or_not_tls_are_named(market):
    await market.client("FIRM1")
    with pytest.raises(ConnectError, match="logged on"):
        await market.client("FIRM1")
    with pytest.raises(ConnectError, match="not a FIX port"):
        await market.client("FIRM2", port=market.http_port)
    with pytest.raises(ConnectError, match=r"TLS|SSL"):
        await market.client("FIRM2", tls=True)


async def test_a_silent_exchange_is_probed_and_then_left():
    heard = []

    async def answer_only_the_logon(reader, writer):
        writer.write(encode("4.4", Message("A", [(34, 1)])))
        try:
            while True:
                heard.append(decode(await read_frame(reader)).type)
        except (EOFError, OSError):
            writer.close()

    async with await asyncio.start_server(answer_only_the_logon, "127.0.0.1", 0) as server:
        port = server.sockets[0].getsockname()[1]
        async with Client("FIRM1", host="127.0.0.1", port=port, heartbeat_s=0.05, reconnect_s=0) as firm:
            with pytest.raises(Disconnected, match="connection lost"):
                await firm.buy(A, 1, "1.00").accepted()
    assert "1" in heard
