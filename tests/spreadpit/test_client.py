"""The client against a server: what is sent, and how the reports come back."""

import asyncio
import gc
import weakref
from decimal import Decimal

import pytest

from gateway.harness.bots import broker
from spreadpit import Leg, Message, Quote, Rejected, Series, SpreadpitError, Stock, call
from spreadpit.stream import Stream
from tests.support.instruments import BUY_WRITE, A, B, at, fills

both_versions = pytest.mark.parametrize("version", ["4.2", "4.4"])


async def quoted(market):
    maker = await market.client("MM1", capacity="M")
    await maker.quote([Quote(A, "3.00", "3.20", 100, 100), Quote(B, "1.00", "1.20", 100, 100)])
    return maker


def legs(fill):
    return [(leg.instrument, leg.side, leg.quantity, str(leg.price)) for leg in fill.legs]


@both_versions
async def test_a_simple_order_trades_with_a_quote(market, version):
    maker, firm = await quoted(market), await market.client("FIRM1", version=version)
    order = await firm.buy(A, 120, "3.20", time_in_force="ioc").outcome()
    assert (order.status, fills(order)) == ("cancelled", [at(100, "3.20")])
    report = await anext(maker.reports())
    assert (report.kind, report.instrument, report.side, report.quantity) == ("fill", A, "sell", 100)


@both_versions
@pytest.mark.parametrize(("side", "spread", "price"), [("sell", A - B, "1.80"), ("buy", B - A, "-1.80")])
async def test_an_outcome_is_in_the_terms_of_the_order_and_has_every_leg(market, version, side, spread, price):
    await quoted(market)
    firm = await market.client("FIRM1", version=version)
    order = await getattr(firm, side)(spread, 10, price, coa=False).outcome()
    assert (order.status, fills(order), order.average_price) == ("filled", [at(10, price)], Decimal(price))
    assert set(legs(order.fills[0])) == {(A, "sell", 10, "3.00"), (B, "buy", 10, "1.20")}


@both_versions
async def test_a_sale_is_replaced_partly_filled_and_cancelled(market, version):
    firm, other = await market.client("FIRM1", version=version), await market.client("FIRM2")
    order = await firm.sell(A - B, 10, "2.15", coa=False, time_in_force="gtc").accepted()
    await firm.replace(order, price="2.10")
    await firm.replace(order, quantity=15)
    assert (order.quantity, order.price) == at(15, "2.10")
    await other.buy(A - B, 4, "2.12", coa=False).outcome()
    await firm.cancel(order)
    assert (order.status, fills(order)) == ("cancelled", [at(4, "2.10")])
    with pytest.raises(Rejected):
        await firm.cancel(order)


@both_versions
async def test_a_response_is_changed_and_wins(market, version):
    firm, maker = await market.client("FIRM1"), await market.client("MM1", capacity="M", version=version)
    order = firm.buy(B - A, 20, "-1.90")
    auction = await anext(maker.auctions())
    assert (auction.kind, auction.spread, auction.side, auction.quantity) == ("coa", A - B, "sell", 20)
    assert (auction.bid, auction.offer, auction.price) == (Decimal("1.80"), Decimal("2.20"), None)
    response, withdrawn = maker.respond(auction, "1.90"), maker.respond(auction, "2.00", 5)
    await maker.replace(response, price="1.95")
    await maker.cancel(withdrawn)
    await market.advance(100)
    assert (fills(order), fills(response), fills(withdrawn)) == ([at(20, "-1.95")], [at(20, "1.95")], [])


@both_versions
@pytest.mark.parametrize(("side", "way"), [("buy", 1), ("sell", -1)])
async def test_an_auto_match_limit_is_in_the_terms_of_the_agency_order(market, version, side, way):
    """5.38(e)(3): the initiator matches at 0.05 from the middle, but not at the middle, which is past its limit."""
    middle, limit, stop = (Decimal("2.00") + way * Decimal(away) for away in ("0", "0.05", "0.10"))
    firm, maker = await market.client("FIRM1", version=version), await market.client("MM1", capacity="M")
    agency, (initiator,) = firm.cross("caim", side, A - B, 60, stop, auto_match_limit=limit)
    auction = await anext(maker.auctions())
    maker.respond(auction, middle, 5)
    maker.respond(auction, limit, 10)
    await market.advance(100)
    assert (agency.filled, fills(initiator)) == (60, [(10, limit), (35, stop)])


@both_versions
async def test_stock_is_sold_short(market, version):
    firm, other = await market.client("FIRM1", version=version), await market.client("FIRM2")
    await other.buy(100 * Stock("XYZ") - A, 2, "96.90", coa=False).accepted()
    order = firm.sell(Leg(Stock("XYZ"), 100, marking="short") - A, 2, "96.90", coa=False)
    await market.advance(1)
    assert fills(order) == [at(2, "96.90")]
    assert [report.message[54] for report in order.reports if report.instrument == Stock("XYZ")] == ["5"]


async def test_cancel_all_takes_orders_and_quotes(market):
    maker = await quoted(market)
    order = await maker.buy(A - B, 1, "1.90", coa=False).accepted()
    await maker.cancel_all()
    assert (order.status, (await market.book(A))["bids"]) == ("cancelled", [])


@both_versions
async def test_a_correction_and_a_bust_change_the_fills(market, version):
    await quoted(market)
    firm = await market.client("FIRM1", version=version)
    order = await firm.buy(A, 10, "3.20").outcome()
    trade = f"/api/trades/{order.fills[0].exec_id}"
    await market.post(f"{trade}/correct", price="3.10")
    assert fills(order) == [at(10, "3.10")]
    await market.post(f"{trade}/bust")
    assert fills(order) == []


async def test_a_finished_order_is_kept_only_by_its_owner(market):
    await quoted(market)
    firm = await market.client("FIRM1")
    resting, filled = weakref.ref(firm.buy(A, 1, "0.05")), weakref.ref(firm.buy(A, 10, "3.20"))
    await market.settle()
    gc.collect()
    assert resting().status == "open" and filled() is None


async def test_a_bust_finds_an_order_that_was_replaced_since_the_fill(market):
    firm, other = await market.client("FIRM1"), await market.client("FIRM2")
    order = await firm.buy(A - B, 10, "2.00", coa=False).accepted()
    await other.sell(A - B, 4, "2.00", coa=False).outcome()
    await firm.replace(order, price="1.95")
    await market.post(f"/api/trades/{order.fills[0].exec_id}/bust")
    assert (order.status, order.fills) == ("open", [])


@both_versions
async def test_a_correction_of_a_leg_changes_the_net_price(market, version):
    await quoted(market)
    firm = await market.client("FIRM1", version=version)
    order = await firm.sell(A - B, 10, "1.80", coa=False).outcome()
    await market.post(f"/api/trades/{order.fills[0].exec_id}/correct", symbol=B.symbol, price="1.15")
    assert fills(order) == [at(10, "1.85")]
    assert set(legs(order.fills[0])) == {(A, "sell", 10, "3.00"), (B, "buy", 10, "1.15")}


@pytest.mark.parametrize(("answer", "expected"), [("fill", [at(2, "96.90")]), ("refuse", [])])
@pytest.mark.parametrize("time_in_force", ["ioc", "day"])
async def test_an_outcome_waits_for_stock_that_is_with_the_broker(market, background, answer, expected, time_in_force):
    firm, other, stock = [await market.client(comp_id) for comp_id in ("FIRM1", "FIRM2", "STOCK1")]
    await other.sell(BUY_WRITE, 2, "96.90", coa=False, broker="STOCK1").accepted()
    order = await firm.buy(BUY_WRITE, 5, "96.90", coa=False, broker="STOCK1", time_in_force=time_in_force).accepted()
    if time_in_force == "day":
        await firm.cancel(order)
    await market.settle()
    assert not order.done
    background(broker.work_stock(stock, answer))
    await order.outcome()
    assert (order.status, fills(order)) == ("cancelled", expected)


async def test_refusals_come_in_the_words_of_the_exchange(market, caplog):
    firm, drop_copy = await market.client("FIRM1"), await market.client("DROP1")
    with pytest.raises(Rejected, match=r"^Y: "):
        await firm.buy(call("XYZ", "2027-01-15", 101), 1, "1.00").outcome()
    with pytest.raises(Rejected, match=r"\(tag 38\)"):
        await firm.buy(A, "ten", "1.00").accepted()
    with pytest.raises(Rejected):
        await drop_copy.buy(A, 1, "1.00").accepted()
    with pytest.raises(Rejected, match=r"^Y: "):
        await (await market.client("MM1")).quote([Quote(call("XYZ", "2027-01-15", 101), "1.00", "1.10", 1, 1)])
    with pytest.raises(Rejected, match="NOPE"):
        await market.halt("NOPE")
    assert not [record for record in caplog.records if record.name == "spreadpit.client"]

    firm.buy(A, 0, "1.00", client_id="unwatched")
    await firm.sync()
    assert "order unwatched was rejected" in caplog.text


async def test_the_fill_of_an_earlier_order_with_the_same_id_is_not_taken_for_ours(market):
    earlier = await market.client("FIRM1")
    await earlier.buy(A, 5, "3.10", client_id="same").accepted()
    await earlier.close()
    firm, other = await market.client("FIRM1"), await market.client("FIRM2")
    order = firm.buy(B, 1, "1.00", client_id="same")
    await firm.sync()
    other.sell(A, 5, "3.10")
    await market.settle()
    assert (order.status, order.fills) == ("rejected", [])


async def test_mistakes_are_raised_before_anything_is_sent(market):
    firm = await market.client("FIRM1")
    firm.buy(A, 1, "3.00", client_id="live")
    sent = firm.session.next_out
    for error, words, price, terms in [
        (TypeError, "a price is a Decimal", 2.1, {}),
        (ValueError, "not a price", "NaN", {}),
        (TypeError, "unknown term 'tif'", "2.10", {"tif": "ioc"}),
        (ValueError, "time_in_force must be one of", "2.10", {"time_in_force": "soon"}),
        (ValueError, "FIX delimiter", "2.10", {"client_id": "a\x0138=999"}),
        (ValueError, "belongs to a live order", "2.10", {"client_id": "live"}),
    ]:
        with pytest.raises(error, match=words):
            firm.buy(A - B, 1, price, **terms)
    assert firm.session.next_out == sent


async def test_any_message_can_be_sent_and_read(market):
    await quoted(market)
    reader = await market.client("MD1")
    entry_types = [(267, 2), (269, 0), (269, 1)]
    reader.session.send(Message("V", [(262, "a"), (263, 0), (264, 1), *entry_types, (146, 1), (55, A.symbol)]))
    snapshot = await anext(reader.messages())
    assert [entry.decimal(270) for entry in snapshot.group(268)] == [Decimal("3.00"), Decimal("3.20")]


def test_a_series_reads_its_own_symbol():
    series = call("SPX9", "2027-01-15", "4512.5")
    assert series.symbol == "SPX9270115C04512500"
    assert Series.parse(series.symbol) == Series.parse("SPX9  270115C04512500") == series


async def test_a_reader_is_told_once_that_it_fell_behind():
    stream = Stream(2)
    for item in "abc":
        stream.put(item)
    with pytest.raises(SpreadpitError, match="1 messages were dropped"):
        await anext(stream)
    assert await asyncio.gather(anext(stream), anext(stream)) == ["b", "c"]
