"""Books and chains: what they show, and that a lost connection never leaves one stale unnoticed."""

import asyncio
from datetime import date
from decimal import Decimal

import pytest

from spreadpit import Disconnected, Message, Quote, Rejected, Stock, call
from tests.support.instruments import A, B


def prices(*amounts):
    return tuple(None if each is None else Decimal(each) for each in amounts)


def sizes(levels):
    return [(str(level.price), level.quantity) for level in levels]


@pytest.mark.parametrize("version", ["4.2", "4.4"])
async def test_a_series_has_levels_a_national_quote_and_trades(market, version):
    firm, other = await market.client("FIRM1", market_data="MD1", version=version), await market.client("FIRM2")
    await other.buy(A, 5, "3.05", capacity="C").accepted()
    book = await firm.subscribe(A)
    assert (book.bid, book.offer, book.national) == (*prices("3.05", None), prices("3.05", "3.20"))
    other.buy(A, 7, "3.10"), other.buy(A, 1, "3.05"), other.sell(A, 2, "3.15"), firm.sell(A, 3, "3.10")
    await other.sync()
    await firm.sell(A, 1, "3.10").outcome()
    await market.settle()
    assert book.bids[-1] == (Decimal("3.05"), 6, 2, 5)
    assert (sizes(book.bids), sizes(book.offers)) == ([("3.10", 3), ("3.05", 6)], [("3.15", 2)])
    assert [(str(trade.price), trade.quantity) for trade in book.trades] == [("3.10", 3), ("3.10", 1)]
    assert sizes((await firm.subscribe(A.symbol, depth=1)).bids) == [("3.10", 3)]
    await other.cancel_all()
    await market.halt(A)
    assert (book.bid, book.offer, book.status) == (None, None, "halted")


@pytest.mark.parametrize("session", ["FIRM1", "MD2"])
async def test_a_spread_is_shown_as_it_was_written(market, session):
    maker = await market.client("MM1", capacity="M")
    await maker.quote([Quote(A, "3.00", "3.20", 100, 100), Quote(B, "1.00", "1.20", 100, 100)])
    await maker.buy(A - B, 4, "1.95", coa=False).accepted()
    reader = await market.client(session, market_data="MD1" if session == "FIRM1" else None)
    straight, mirrored = await reader.subscribe(A - B), await reader.subscribe(B - A)
    await maker.sell(A - B, 1, "1.95", coa=False).outcome()
    await market.settle()
    assert (sizes(straight.bids), straight.offer, straight.sbbo) == ([("1.95", 3)], None, prices("1.80", "2.20"))
    assert (sizes(mirrored.offers), mirrored.bid, mirrored.sbbo) == ([("-1.95", 3)], None, prices("-2.20", "-1.80"))
    assert mirrored.trades[0].price == Decimal("-1.95")


async def test_a_stock_and_an_index(market):
    firm = await market.client("FIRM1", market_data="MD1")
    await market.nbbo("SPX", "5000.00", "5000.00")
    stock, index = await firm.subscribe(Stock("XYZ")), await firm.subscribe("SPX")
    assert ((stock.bid, stock.offer), stock.national.middle) == (prices("99.90", "100.10"), 100)
    assert index.index_value == 5000


async def test_a_loop_over_a_book_sees_it_change_and_ends_with_it(market):
    firm, bids = await market.client("FIRM1", market_data="MD1"), []
    book = await firm.subscribe(Stock("XYZ"))

    async def follow():
        async for each in book:
            bids.append(str(each.bid))

    following = asyncio.create_task(follow())
    await market.nbbo("XYZ", "99.95", "100.10")
    firm.unsubscribe(book)
    await following
    await market.nbbo("XYZ", "99.99", "100.10")
    assert (bids, str(book.bid), book.stale) == (["99.90", "99.95"], "99.95", True)
    other = await firm.subscribe(A)
    await firm.close()
    with pytest.raises(Disconnected):
        await anext(aiter(other))


async def test_what_cannot_be_subscribed_to_says_why(market):
    firm, plain = await market.client("FIRM1", market_data="MD1"), await market.client("FIRM2")
    with pytest.raises(Rejected, match="is not listed"):
        await firm.subscribe(call("XYZ", "2027-01-15", "100.5"))
    with pytest.raises(Rejected, match="lowest terms"):
        await firm.subscribe(2 * A - 2 * B)
    with pytest.raises(Rejected, match='market_data="MD1"'):
        await plain.subscribe(A)
    with pytest.raises(Rejected, match="nobody has ordered"):
        await (await market.client("MD2")).subscribe(A + B)


async def test_the_chain_is_what_is_listed_quoted_or_not(market):
    await market.nbbo(A, None, None)
    firm = await market.client("FIRM1", market_data="MD1")
    chain = await firm.chain("XYZ")
    listed = await market.get("/api/series", underlying="XYZ")
    assert sorted(each.symbol for each in chain) == sorted(each["symbol"] for each in listed)
    assert chain["2027-01-15", 100, "C"] == chain.call(date(2027, 1, 15), 100.0) == A
    assert chain.expiries == [date(2027, 1, 15), date(2027, 2, 19), date(2027, 3, 19)]
    assert [each.root for each in chain.find("2027-01-15", 100, "put")] == ["XYZ", "XYZ7"]
    assert firm.positions.multipliers == {"XYZ": 100, "XYZ7": 10}
    with pytest.raises(KeyError, match=r"XYZ Jan 15 2027 100\.5 call is not listed"):
        chain.call("2027-01-15", "100.5")
    with pytest.raises(Rejected, match="NOPE"):
        await firm.chain("NOPE")


@pytest.mark.parametrize("fault", ["drop", "logout", "skip-sequence"])
async def test_a_book_is_replaced_after_a_fault(market, fault):
    firm = await market.client("FIRM1", market_data="MD1")
    order = await firm.buy(A, 5, "3.05").accepted()
    book = await firm.subscribe(A)
    await asyncio.to_thread(market.request, "POST", f"/api/sessions/MD1/{fault}", {})
    await firm.replace(order, price="3.10")
    async with asyncio.timeout(30):
        async for _ in book:
            if not book.stale and book.bid == Decimal("3.10"):
                break
    await firm.sell(A, 1, "3.15").accepted()
    await market.settle()
    assert (sizes(book.bids), sizes(book.offers), book.stale) == ([("3.10", 5)], [("3.15", 1)], False)


async def test_a_book_is_stale_while_its_connection_is_down(market):
    reader = await market.client("MD1")
    book = await reader.subscribe(A)
    reader.session.abort()
    assert book.stale
    late = await reader.subscribe(B)
    await market.settle()
    assert (book.stale, late.national) == (False, prices("1.00", "1.20"))


async def test_a_subscription_by_tags_is_made_again_and_may_still_be_made_again_by_hand(market):
    reader, firm = await market.client("MD1"), await market.client("FIRM1")
    request = Message("V", [(262, "mine"), (263, 1), (264, 0), (146, 1), (55, A.symbol)])
    reader.session.send(request)
    assert (await anext(reader.messages())).integer(268) == 0
    reader.session.abort()
    await firm.buy(A, 5, "3.05").accepted()
    await market.settle()
    reader.session.send(request)
    await market.settle()
    *renewed, by_hand = reader._others.drain()
    assert (renewed[0].type, renewed[-1].get(270), by_hand.type, by_hand.get(270)) == ("W", "3.05", "W", "3.05")
