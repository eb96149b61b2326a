"""The client and event loops: in the wrong one, in step with a TestRequest, and with none at all."""

import asyncio
from decimal import Decimal

import pytest

from spreadpit import Client, Disconnected, Message, Position, Rejected, SpreadpitError, Stock, sync
from spreadpit.message import decode, encode, read_frame
from tests.support.instruments import A, B

USES = {
    "buy": lambda firm, order: firm.buy(A, 1, "3.05").accepted(),
    "cancel": lambda firm, order: firm.cancel(order),
    "cancel_all": lambda firm, order: firm.cancel_all(),
    "subscribe": lambda firm, order: firm.subscribe(A),
    "sync": lambda firm, order: firm.sync(),
    "outcome": lambda firm, order: order.outcome(),
    "auctions": lambda firm, order: anext(firm.auctions()),
    "close": lambda firm, order: firm.close(),
}


async def test_a_client_in_another_loop_says_so_and_sends_nothing(market):
    firm = await market.client("FIRM1", market_data="MD1")
    order = await firm.buy(A, 5, "3.05").accepted()
    sent = firm.session.next_out

    async def elsewhere():
        assert not firm.session.connected
        for use in USES.values():
            with pytest.raises(SpreadpitError, match="logged on in one event loop and is used in another"):
                await use(firm, order)

    await asyncio.to_thread(asyncio.run, elsewhere())
    assert (firm.session.next_out, firm.session.connected) == (sent, True)
    await firm.cancel(order)


async def test_a_client_whose_loop_has_ended_says_so_and_can_log_on_again(market):
    firm = Client("FIRM1", host=market.host, port=market.fix_port)

    async def first():
        await firm.connect()
        return await firm.buy(A, 5, "3.05").accepted()

    order = await asyncio.to_thread(asyncio.run, first())
    with pytest.raises(Disconnected, match="the event loop in which FIRM1 logged on has ended"):
        firm.buy(A, 1, "3.05")
    await market.settle()
    async with firm:
        await firm.cancel(order)
    assert order.status == "cancelled"


async def test_a_test_request_is_answered_after_what_came_before_it():
    heard = asyncio.Queue()

    async def exchange(reader, writer):
        messages = [Message("A", [(34, 1)]), Message("B", [(34, 2)]), Message("1", [(34, 3), (112, "step")])]
        writer.write(b"".join(encode("4.4", each) for each in messages))
        for _ in range(3):
            heard.put_nowait(decode(await read_frame(reader)).type)
        writer.close()

    async def react(firm):
        await asyncio.gather(asyncio.sleep(0))
        firm.buy(A, 1, "1.00")

    async with await asyncio.start_server(exchange, "127.0.0.1", 0) as server:
        port = server.sockets[0].getsockname()[1]
        async with Client("FIRM1", host="127.0.0.1", port=port, reconnect_s=0) as firm:
            await anext(firm.messages())
            await asyncio.create_task(react(firm))
            assert [await heard.get() for _ in range(3)] == ["A", "D", "0"]


async def test_the_same_calls_without_await(market):
    def plain():
        controls, place = sync.Controls(market.host, market.port), {"host": market.host, "port": market.fix_port}
        with (
            sync.Client("FIRM1", timeout_s=30, account="DESK7", **place) as firm,
            sync.Client("MM1", timeout_s=30, capacity="M", market_data="MD1", **place) as maker,
        ):
            assert maker.chain("XYZ").call("2027-01-15", 100) == A
            changes = iter(maker.subscribe(Stock("XYZ")))
            assert next(changes).bid == Decimal("99.90")
            controls.nbbo("XYZ", "99.95", "100.05")
            assert next(changes).offer == Decimal("100.05")

            agency, (initiator,) = firm.cross("caim", "buy", A - B, 10, "2.15")
            response = maker.respond(next(maker.auctions()), "2.12").accepted()
            maker.replace(order=response, price="2.10")
            with pytest.raises(TimeoutError):
                agency.outcome(timeout_s=0.01)
            controls.advance(100)
            assert (agency.outcome().average_price, initiator.outcome().filled) == (Decimal("2.10"), 0)
            assert agency.reports[0].message[1] == "DESK7"
            assert (response.outcome(), maker.positions[A].quantity) == (response, -10)
            maker.buy(Stock("XYZ"), 100).outcome()
            assert maker.positions[Stock("XYZ")] == Position(100, Decimal(10005))
            with pytest.raises(Rejected, match="too late"):
                maker.cancel(response)
        assert not firm.session.connected

    await asyncio.to_thread(plain)
