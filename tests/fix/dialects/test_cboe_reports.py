"""What the cboe dialect's reports hold."""

import asyncio
import json
import re

import pytest
from click.testing import CliRunner

from gateway.cli.explain import explain
from tests.fix.dialects.cboe import FIRST_AUCTION, SPREAD, order, sessions, spread, symbol_of
from tests.fix.roles.market import A, B, expect

NOT_CBOES = "48=|84=|541=|880=|9372=|9373="
HOURS = {"hours": {"rth_close": "16:00:00"}}


@pytest.fixture
async def market(open_market):
    market = await open_market("cboe", settings={"members": {"FIRM2": {"firm": "FIRM2", "occ_number": 355}}})
    await market.quote_legs()
    return market


async def test_an_acknowledgement_and_a_simple_fill(market):
    expect(await order(market, "FIRM1", ""), f"150=0|31=0|32=0|9730=A|37=1D0000000005|{NOT_CBOES}")
    fill = f"150=2|31=3.10|32=10|75=20270104|382=1|527=|{NOT_CBOES}"
    expect(await order(market, "FIRM2", "54=2"), "150=0|9730=R", f"{fill}|375=999|337=FIRM1")
    (report,) = await market.news("FIRM1")
    expect([report], f"{fill}|375=355|337=FIRM2")
    assert re.fullmatch("[0-9A-Z]{9}", report[17])


async def test_a_package_and_its_legs(market):
    a, b = await symbol_of(market, A), await symbol_of(market, B)
    await spread(market, "FIRM2", "44=-2.00", [(A, -1), (B, 1)])
    _, package, *legs = await spread(market, "FIRM1", "")
    contra = f"527={package[17]}|75=20270104|382=1|375=355|337=FIRM2|{NOT_CBOES}"
    expect([package, *legs], f"442=3|55={SPREAD}|6=2.00|{contra}", f"442=2|55={a}|6=0|{contra}", f"55={b}|6=0|{contra}")
    assert len({each[17] for each in (package, *legs) if re.fullmatch("[0-9A-Z]{9}", each[17])}) == 3


async def test_a_package_that_legged_names_no_contra(market):
    expect(await spread(market, "FIRM2", "44=2.20"), "150=0|9730=R", *["75=20270104|382=|375=|337="] * 3)
    expect(await market.news("QUOTE1"), *["442=1|375=355|337=FIRM2"] * 2)


async def test_an_auction_has_the_feeds_id(market):
    await market.join("MM1")
    await spread(market, "FIRM1", "9303=BS")
    reports = await market.respond("MM1", f"9370={FIRST_AUCTION}|55={SPREAD}")
    expect(reports, f"35=R|131={FIRST_AUCTION}|55={SPREAD}|{NOT_CBOES}", f"150=0|9370={FIRST_AUCTION}")
    await market.venue.advance(100)
    expect(await market.news("MM1"), "442=3", "442=2", "442=2", f"35=UAE|9370={FIRST_AUCTION}|{NOT_CBOES}")
    expect(await market.respond("MM1", f"11=late|9370={FIRST_AUCTION}|55={SPREAD}"), "150=8|58=J: *")


async def test_a_correction_repeats_the_trade_and_names_the_latest_correction(market):
    await order(market, "FIRM1", "439=355|440=ca")
    await order(market, "FIRM2", "54=2|38=4")
    (fill,) = await market.news("FIRM1")
    await market.venue.advance(1000)
    trade, refers_to = f"35=UCC|31=3.10|32=4|42={fill[60]}|9730=A|439=355|440=ca|{NOT_CBOES}", fill[17]
    for price in ("3.11", "3.12"):
        await market.controls.post(f"/api/trades/{fill[17]}/correct", price=price)
        (correction,) = await market.news("FIRM1")
        expect([correction], f"{trade}|20=2|9620={price}|6655=4|19={refers_to}")
        refers_to = correction[17]
    await market.controls.post(f"/api/trades/{fill[17]}/bust")
    expect(await market.news("FIRM1"), f"{trade}|20=1|9620=|6655=|19={refers_to}")


async def test_a_complex_trade_is_amended_by_leg_alone(market):
    _, package, first, second = await spread(market, "FIRM1", "44=2.20")
    await market.controls.post(f"/api/trades/{second[17]}/correct", price="1.01")
    (correction,) = await market.news("FIRM1")
    expect([correction], f"442=2|19={second[17]}|31=1.00|9620=1.01")
    await market.controls.post(f"/api/trades/{package[17]}/bust")
    expect(await market.news("FIRM1"), f"20=1|442=2|19={first[17]}", f"20=1|442=2|19={correction[17]}|31=1.00")


async def test_a_restatement_keeps_the_limit(market):
    await market.controls.nbbo(A, "3.00", "3.10")
    expect(await order(market, "FIRM1", "44=3.15"), "150=0", "150=D|44=3.15|378=6|31=0|58=*repriced to 3.09*")


async def test_a_cut_for_a_failed_stock_leg(open_market):
    market = await open_market("cboe", settings={"brokers": {"BUILTIN": {"behaviour": "refuse"}}})
    await market.quote_legs()
    await market.controls.nbbo("XYZ", "99.95", "100.05")
    await spread(market, "FIRM1", "44=96.90", [("XYZ", 100, "608=E"), (A, -1)])
    await spread(market, "FIRM2", "38=4|44=-96.90", [("XYZ", -100, "608=E"), (A, 1)])
    expect(await market.news("FIRM1"), f"150=D|378=8|151=6|{NOT_CBOES}")


@pytest.mark.parametrize(
    ("rests", "sent", "reported"), [(False, "", 3), (False, "0", 3), (True, "", 3), (True, "0", 0)]
)
async def test_a_simple_market_order_is_ioc_unless_it_asks_to_rest_and_may(open_market, rests, sent, reported):
    market = await open_market("cboe", settings={"protections": {"day_market_orders": rests}})
    await market.quote_legs()
    expect(await order(market, "FIRM1", f"40=1|44=|59={sent}"), f"150=0|59={reported}", f"150=2|59={reported}")


async def test_the_close_cancels_a_day_order_and_carries_a_gtc_overnight(open_market):
    market = await open_market("cboe", settings=HOURS | sessions(FIRM1={"overnight_reports": True}))
    for name in ("FIRM1", "FIRM2"):
        await order(market, name, "11=day")
        await order(market, name, "11=gtc|59=1")
    await market.controls.set_clock("2027-01-04T18:00:00-05:00")
    cancelled = "11=day|150=4|39=4|151=0|20=0"
    expect(await market.news("FIRM1"), cancelled, "11=gtc|150=3|20=3|151=10")
    expect(await market.ask("FIRM2", "H", "11=day"), cancelled, "39=4|20=3")
    await order(market, "FIRM3", "54=2|38=4")
    await market.controls.set_clock("2027-01-05T10:00:00-05:00")
    expect(await market.news("FIRM1"), "11=gtc|150=D|378=1|20=3|39=0|151=10", "11=gtc|150=1")


async def test_the_evening_session_has_the_next_trade_date(open_market):
    market = await open_market("cboe", settings=HOURS)
    await market.controls.set_clock("2027-01-04T21:00:00-05:00")
    terms = "55=SPX270115C05000000|44=50|22017=A"
    await market.controls.nbbo("SPX270115C05000000", "49", "51")
    await order(market, "FIRM1", terms)
    expect(await order(market, "FIRM2", f"{terms}|54=2"), "150=0", "150=2|75=20270105")


async def test_explain_and_the_routes_take_cboes_ids(market):
    (accepted,) = await spread(market, "FIRM1", "9303=BS")
    assert (await market.controls.get(f"/api/orders/{accepted[37]}"))["client_id"] == "o"
    assert (await market.controls.get(f"/api/orders/{accepted[37]}/explain"))["order"]["client_id"] == "o"
    assert (await market.controls.get(f"/api/auctions/{FIRST_AUCTION}/explain"))["title"].startswith("COA 1")
    for name in (accepted[37], FIRST_AUCTION):
        arguments = [name, "--json", "--host", "127.0.0.1", "--http-port", str(market.venue.http_port)]
        result = await asyncio.to_thread(CliRunner().invoke, explain, arguments)
        assert json.loads(result.output)["order"]["client_id"] == "o"
    assert (await market.controls.get(f"/api/books/{SPREAD}"))["symbol"] == "S1"
    await market.controls.halt(await symbol_of(market, A))
    assert (await market.controls.get(f"/api/books/{A}"))["status"] == "halted"
