"""The routes that show the market and play the world around it."""

import gc
import re

import pytest

from gateway.web.app import ROUTES
from gateway.web.shapes import BookState
from spreadpit import Rejected
from spreadpit.controls import find_http_port
from tests.support.orders import ABC_CALL, BUY, CALL_100, CALL_105, SELL, caim, fills, quote, simple, spread
from tests.support.process import ROOT


async def test_books_strategies_orders_and_auctions(start):
    venue = await start({"away_market": {"mode": "none"}})
    get, firm, quoter = venue.controls.get, await venue.log_on("FIRM1"), await venue.log_on("QUOTE1")
    await quoter.ask("i", quote("q1", CALL_100, "4.00", "4.20"))
    await quoter.ask("i", quote("q2", CALL_105, "1.90", "2.10"))
    await firm.ask("AB", spread("a", BUY, 5, "2.00", "47=C|9303=BL"))
    await firm.ask("As", caim("b", SELL, 20, "2.10"))
    [strategy] = await get("/api/strategies")
    assert [tuple(leg.values()) for leg in strategy["legs"]] == [(CALL_100, "buy", 1), (CALL_105, "sell", 1)]
    book = await get(f"/api/books/{strategy['id']}")
    assert book["bids"] == [{"price": "2.00", "quantity": 5, "customer_quantity": 5, "orders": 1}]
    assert (book["sbbo"]["bid"], book["sbbo"]["ask"]) == ("1.90", "2.30")
    [auction] = await get("/api/auctions")
    assert (auction["kind"], auction["side"], auction["price"]) == ("caim", "sell", "2.10")
    assert auction["ends"] == "2027-01-04T15:00:00.100000000Z"
    resting, *_ = live = await get("/api/orders", session="FIRM1")
    assert [(each["client_id"], each["place"]) for each in live] == [("a", "book"), ("b", "auction"), ("bc", "auction")]
    assert "does not reach the SBBO at 2.30" in (await get(f"/api/orders/{resting['order_id']}"))["waiting"]["text"]


async def test_series_are_filtered_and_paged(venue):
    series = await venue.controls.get("/api/series", root="ABC")
    assert len(series) == 3 * 40 * 2
    assert sorted({each["expiry"] for each in series}) == ["2027-01-15", "2027-02-19", "2027-03-19"]
    assert await venue.controls.get("/api/series", underlying="ABC", offset=10, limit=2) == series[10:12]


async def test_the_away_market_is_read_exactly_from_text_or_numbers(venue, call):
    body = b'{"symbol": "ABC   270115C00100000", "bid": 1.15, "ask": "2.3"}'
    assert (await call(venue, "POST", "/api/nbbo", data=body)).status == 200
    away = (await venue.controls.book(ABC_CALL))["away"]
    assert (away["bid"], away["ask"]) == ("1.15", "2.30")
    await venue.controls.nbbo(ABC_CALL, None, "2.30")
    assert (await venue.controls.book(ABC_CALL))["away"]["bid"] is None


async def test_the_model_quotes_every_series_and_each_new_expiry(venue):
    await venue.controls.set_clock("2027-01-18T10:00")
    view = venue.server.sequencer.engine.view
    quotes = {series.symbol: view.away(series.symbol) for series in view.all_series()}
    assert "XYZ270416C00100000" in quotes and CALL_100 not in quotes
    assert all(0 < each.bid < each.offer for each in quotes.values())
    # At the money, a call is worth about 0.4 x price x volatility x the root of the years: 88.2 days give 5.88.
    assert quotes["XYZ270416C00100000"].bid < 58_800 < quotes["XYZ270416C00100000"].offer


async def test_a_post_returns_once_its_effects_are_with_the_connections(venue):
    firm = await venue.log_on("FIRM1")
    await firm.ask("As", caim("a", BUY, 20, "1.60"))
    await venue.controls.halt("XYZ")
    assert [(await firm.receive())[150] for _ in range(2)] == ["4", "4"]
    await venue.controls.resume("XYZ")
    assert (await venue.controls.book("S1"))["status"] == "open"


async def test_a_limit_state_turns_market_orders_away(venue):
    firm = await venue.log_on("FIRM1")
    await venue.controls.luld("ABC", "limit", "95", "100.05")
    *_, answer = await firm.ask("D", f"11=a|55={ABC_CALL}|54=1|38=1|40=1|47=F")
    assert answer[151] == "0" and "limit state" in answer[58]


async def test_the_risk_monitor_is_reset(start):
    venue = await start({"risk_limits": [{"firm": "FIRM1", "contracts": 5}]})
    firm, other = await venue.log_on("FIRM1"), await venue.log_on("FIRM2")
    await other.ask("D", simple("s", SELL, 5, "2.10"))
    await firm.ask("D", simple("a", BUY, 5, "2.10"))
    assert (await firm.ask("D", simple("b", BUY, 1, "2.10")))[0][150] == "8"
    await venue.controls.post("/api/risk/reset", efid="FIRM1")
    assert (await firm.ask("D", simple("c", BUY, 1, "2.10")))[0][150] == "0"


async def test_the_floor(venue):
    firm, post = await venue.log_on("FIRM1"), venue.controls.post
    for name in "abc":
        await firm.ask("AB", spread(name, BUY, 5, "1.50", "47=F|22303=D"))
    assert [each["workstation"] for each in await venue.controls.get("/api/floor")] == ["PAR1"] * 3
    with pytest.raises(Rejected, match="limit"):
        await post("/api/floor/1/execute", quantity=5, price="1.51")
    legs = [{"symbol": CALL_100, "price": "2.05"}, {"symbol": CALL_105, "price": "0.55"}]
    await post("/api/floor/1/execute", quantity=5, price="1.50", legs=legs)
    reports = await firm.sync()
    assert fills(reports) == [("a", 5, "1.50")] and [each[31] for each in reports[1:]] == ["2.05", "0.55"]
    await post("/api/floor/2/cancel")
    await post("/api/floor/3/book")
    await venue.advance(100)
    assert [(each["client_id"], each["place"]) for each in await venue.controls.get("/api/orders")] == [("c", "book")]


BAD_REQUESTS = [
    ("GET /api/nothing", b"", 404, "no route"),
    ("GET /api/halt", b"", 405, "takes POST"),
    ("GET /api/books/%ff%00", b"", 404, "there is no series"),
    ("GET /api/orders/" + "9" * 30, b"", 404, "there is no order"),
    ("GET /api/series?limt=1", b"", 400, "did you mean limit?"),
    ("GET /api/series?limit=-1", b"", 400, "limit"),
    ("POST /api/halt", b"symbol=XYZ", 400, "not JSON"),
    ("POST /api/halt", b'{"symbol": "\xff"}', 400, "not JSON"),
    ("POST /api/halt", b'{"symbol": "\\ud800"}', 400, "not JSON"),
    ("POST /api/halt", b"[" * 60_000, 400, "the body is"),
    ("POST /api/halt", b"", 400, "symbol"),
    ("POST /api/halt", b'{"symbol": "XYZ", "for": 1}', 400, "`for`; use one of symbol"),
    ("POST /api/nbbo", b'{"symbol": "XYZ", "bid": 1, "offer": 2}', 400, "`offer`; did you mean ask?"),
    ("POST /api/clock", b'{"advance": 5}', 400, "did you mean advance_ms?"),
    ("POST /api/orders", b'{"side": "buy", "Qty": 5}', 400, "did you mean quantity?"),
    ("POST /api/orders", b'{"legs": [{"ratoi": 1}]}', 400, "`$.legs[0]`; did you mean ratio?"),
    ("POST /api/orders", b'{"legs": [{"side": "long"}]}', 400, "side`; use one of buy, sell"),
    ("POST /api/market", b'{"motion": "fast"}', 400, "motion`; use one of still, random, replay"),
    ("POST /api/halt", b'{"` - at `$.nothing": 1}', 400, "unknown field"),
    ("GET /api/series?symbol=XYZ", b"", 400, "did you mean underlying?"),
    ("POST /api/halt", b'{"symbol": "NOPE"}', 404, "NOPE"),
    ("POST /api/regsho", b'{"symbol": "XYZ", "active": "yes"}', 400, "active"),
    ("POST /api/luld", b'{"symbol": "XYZ", "state": "up"}', 400, "state`; use one of normal, limit, straddle"),
    ("POST /api/nbbo", b'{"symbol": "XYZ", "bid": "NaN"}', 400, "bid: NaN is not a price"),
    ("POST /api/nbbo", b'{"symbol": "XYZ", "bid": 1e400}', 400, "bid"),
    ("POST /api/nbbo", b'{"symbol": "XYZ", "ask": "1.00001"}', 400, "four decimals"),
    ("POST /api/nbbo", b'{"symbol": "XYZ", "bid": "-1"}', 400, "Z: "),
    ("POST /api/clock", b"{}", 400, "either advance_ms or to"),
    ("POST /api/clock", b'{"advance_ms": -1}', 400, "advance_ms"),
    ("POST /api/clock", b'{"to": "soon"}', 400, "ISO 8601"),
    ("POST /api/clock", b'{"to": "2026-01-01T00:00Z"}', 400, "cannot go back"),
    ("POST /api/clock", b'{"to": "2040-01-01T00:00Z"}', 400, "400 days"),
    ("POST /api/risk/reset", b'{"efid": "NOPE"}', 404, "no EFID"),
    ("POST /api/floor/7/cancel", b"", 404, "no live or lately finished order"),
    ("POST /api/sessions/firm1/reset", b"", 404, "did you mean FIRM1?"),
    ("POST /api/sessions/FIRM1/drop", b"", 400, "not logged on"),
    ("POST /api/sessions/FIRM1/logout", b'{"text": "a\\u0001b"}', 400, "text"),
    ("POST /api/trades/0/bust", b"", 404, "no fill"),
]


async def test_a_bad_request_is_told_its_cause_and_changes_nothing(venue, call):
    state = venue.server.sequencer.engine.snapshot()
    for request, body, status, words in BAD_REQUESTS:
        answer = await call(venue, *request.split(), data=body)
        assert answer.status == status and words in answer.json["error"], (request, body[:50], answer)
    assert venue.server.sequencer.engine.snapshot() == state


async def test_the_fix_port_points_an_http_client_to_the_right_one(venue):
    assert await find_http_port("127.0.0.1", venue.fix_port) == venue.http_port


def test_the_manual_has_every_route_and_no_other():
    routes = {f"{each.method} {each.path}" for each in ROUTES}
    manual = (ROOT / "docs" / "http.md").read_text()
    elsewhere = ("explain", "ticket", "openapi")
    ours = {f"{each.method} {each.path}" for each in ROUTES if not each.handler.__module__.endswith(elsewhere)}
    assert ours <= set(re.findall(r"`((?:GET|POST) /\S+)`", manual)) <= routes


async def test_an_answer_is_freed_without_the_garbage_collector(start_kept):
    venue = await start_kept({"market": {"motion": "random"}})
    gc.collect()
    gc.disable()
    try:
        for _ in range(5):
            await venue.controls.get(f"/api/books/{CALL_100}")
        assert sum(isinstance(each, BookState) for each in gc.get_objects()) <= 1
    finally:
        gc.enable()
