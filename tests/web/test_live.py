"""The console's files, its WebSocket and its ticket, without a browser."""

import asyncio
import re
from base64 import urlsafe_b64encode

import aiohttp
import pytest

from gateway.web.console.live import MAX_VIEWERS
from spreadpit import Rejected
from tests.sequencer.test_retention import ONE_MB, churn, trimmed
from tests.support.orders import BUY, CALL_100, CALL_105, SELL, caim, fills, legs, quote, simple, spread

VERTICAL = [{"symbol": CALL_100, "side": "buy"}, {"symbol": CALL_105, "side": "sell"}]


def url(venue, path="/api/live"):
    return f"http://127.0.0.1:{venue.http_port}{path}"


async def pull(socket, **watch):
    await socket.send_json(watch)
    return await socket.receive_json(timeout=30)


async def test_the_page_loads_only_its_own_files(venue, http):
    waiting, seen = ["/"], set()
    while waiting:
        seen.add(path := waiting.pop())
        async with http.get(url(venue, path), raise_for_status=True) as response:
            assert response.headers["Content-Security-Policy"].startswith("default-src 'self';")
            text = (await response.text()).replace("http://www.w3.org/2000/svg", "")
        assert not re.search(r"https?://|innerHTML|insertAdjacentHTML", text), path
        waiting += {f"/console/{name}" for name in re.findall(r'"(?:console|\.)/([\w.]+)"', text)} - seen
    assert {"/console/main.js", "/console/dom.js", "/console/parts.css"} <= seen
    for path in ("/console/live.py", "/console/..%2Flive.py"):
        assert (await http.get(url(venue, path))).status == 404


async def test_a_book_is_shown_at_a_debit_with_its_customers(venue, http):
    """The canonical put vertical buys the lower strike, for a credit."""
    low, high = "XYZ270115P00095000", "XYZ270115P00100000"
    await venue.controls.nbbo(low, None, None)
    await venue.controls.nbbo(high, None, None)
    maker, firm = await venue.log_on("MM1"), await venue.log_on("FIRM1")
    await maker.ask("i", quote("a", low, "1.00", "1.20"))
    await maker.ask("i", quote("b", high, "3.00", "3.20"))
    await firm.ask("D", simple("leg", SELL, 3, "3.20", "47=C", high))
    await firm.ask("AB", spread("rests", BUY, 7, "1.90", "47=C|9303=BL", legs((high, 1), (low, -1))))
    book = (await pull(await http.ws_connect(url(venue)), strategy="S1"))["book"]
    assert (book["name"], book["reversed"]) == ("XYZ Jan 95/100 put vertical", True)
    assert book["sbbo"] == {"bid": "1.80", "ask": "2.20", "bid_customer": False, "ask_customer": True}
    assert (book["bids"], book["asks"]) == ([{"price": "1.90", "quantity": 7, "customer": 7}], [])
    assert [(leg["side"], leg["ask_size"], leg["ask_customer"]) for leg in book["legs"]] == [
        ("sell", 10, False),
        ("buy", 13, True),
    ]


async def test_a_legged_trade_is_one_line_with_all_its_parties(venue, http):
    maker, firm = await venue.log_on("MM1"), await venue.log_on("FIRM1")
    await maker.ask("i", quote("a", CALL_100, "2.00", "2.10"))
    await maker.ask("i", quote("b", CALL_105, "0.50", "0.60"))
    await firm.ask("AB", spread("taker", BUY, 4, "-1.40", of=legs((CALL_100, -1), (CALL_105, 1))))
    [line] = (await pull(await http.ws_connect(url(venue))))["tape"]
    assert (line["quantity"], line["price"], line["legged"]) == (4, "1.40", True)
    assert [[each["efid"] for each in line[side]] for side in ("buyers", "sellers")] == [["MM1", "MM1"], ["FIRM1"]]


async def test_a_browser_that_falls_behind_gets_one_frame_of_the_present(venue, http):
    socket, firm = await http.ws_connect(url(venue)), await venue.log_on("FIRM1")
    assert (await pull(socket))["tape"] == []
    for number in range(100):
        firm.send("D", simple(f"b{number}", BUY, number + 1, "2.10"))
        firm.send("D", simple(f"s{number}", SELL, number + 1, "2.10"))
        await firm.sync()
    frame = await pull(socket)
    assert [line["quantity"] for line in frame["tape"]] == list(range(100, 40, -1))
    assert frame.keys() == {"tape", "sessions"}


async def test_an_auction_that_outlives_a_restart_is_shown(start, http, tmp_path):
    first = await start(data_dir=tmp_path)
    await (await first.log_on("FIRM1")).ask("As", caim("agency", BUY, 20, "1.60"))
    await first.crash()
    venue = await start(data_dir=tmp_path)
    socket = await http.ws_connect(url(venue))
    assert [each["running"] for each in (await pull(socket))["auctions"]] == [True]
    await venue.advance(100)
    assert [(each["running"], each["traded"]) for each in (await pull(socket))["auctions"]] == [(False, 20)]


async def test_messages_have_tag_names_and_no_password(venue, http):
    await venue.log_on("FIRM1", extra="554=secret")
    *_, logon = (await pull(await http.ws_connect(url(venue)), session="FIRM1"))["messages"]["rows"]
    assert logon["direction"] == "in"
    assert [35, "MsgType", "A", "Logon"] in logon["fields"] and [554, "Password", "***", ""] in logon["fields"]


async def test_it_is_behind_the_access_rules(start, http, monkeypatch):
    monkeypatch.setenv("SPREADPIT_TOKEN", "open sesame")
    venue = await start()
    right = ["spreadpit", "bearer." + urlsafe_b64encode(b"open sesame").decode().rstrip("=")]
    for options, status in [({}, 401), ({"protocols": right, "origin": "http://elsewhere.test"}, 403)]:
        with pytest.raises(aiohttp.WSServerHandshakeError, match=str(status)):
            await http.ws_connect(url(venue), **options)
    assert "clock" in await pull(await http.ws_connect(url(venue), protocols=right))
    paths = ("/", "/metrics", "/api/openapi.json", "/api/orders/1/explain")
    assert [(await http.get(url(venue, path))).status for path in paths] == [200, 401, 401, 401]


async def test_viewers_are_bounded_and_told_of_a_stop(venue, http):
    sockets = [await http.ws_connect(url(venue)) for _ in range(MAX_VIEWERS)]
    with pytest.raises(aiohttp.WSServerHandshakeError, match="429"):
        await http.ws_connect(url(venue))
    await sockets[0].send_str('{"strategy": 1}')
    assert (await sockets[0].receive()).data == aiohttp.WSCloseCode.INVALID_TEXT
    closing, _ = await asyncio.gather(sockets[1].receive(), venue.stop())
    assert closing.data == aiohttp.WSCloseCode.GOING_AWAY


async def test_a_ticket_trades_with_fix_orders_and_reaches_drop_copy(venue):
    firm, drop = await venue.log_on("FIRM1"), await venue.log_on("DROP1")
    await firm.ask("As", caim("agency", BUY, 20, "1.60"))
    ticket = {"legs": VERTICAL, "side": "sell", "quantity": 20, "price": "1.55", "auction_id": 1, "client_id": "mine"}
    assert await venue.controls.post("/api/orders", **ticket) == {"order_id": 3, "client_id": "mine", "rejection": None}
    await venue.advance(100)
    assert fills(await drop.sync()) == [("agency", 20, "1.55"), ("mine", 20, "1.55")]
    assert (await venue.controls.post("/api/orders", **ticket))["rejection"].startswith("X: too late")


@pytest.mark.parametrize(("side", "other", "limit"), [("buy", "sell", "-1.50"), ("sell", "buy", "-1.51")])
async def test_an_average_credit_is_rounded_away_from_zero_wherever_it_is_shown(venue, side, other, limit):
    """7 at -1.50 and 1 at -1.51 average -1.50125."""
    credit = {"legs": [{"symbol": CALL_100, "side": "sell"}, {"symbol": CALL_105, "side": "buy"}], "coa": False}
    await venue.controls.post("/api/orders", **credit, side=other, quantity=7, price="-1.50")
    await venue.controls.post("/api/orders", **credit, side=other, quantity=1, price="-1.51")
    await venue.controls.post("/api/orders", **credit, side=side, quantity=8, price=limit)
    order, story = await venue.controls.get("/api/orders/3"), await venue.controls.get("/api/orders/3/explain")
    assert (order["filled"], order["average_price"], story["order"]["average_price"]) == (8, "-1.5013", "-1.5013")


async def test_only_a_ticket_can_be_cancelled_from_the_console(start, tmp_path):
    venue = await start(data_dir=tmp_path)
    await (await venue.log_on("FIRM1")).ask("D", simple("theirs", BUY, 1, "2.00"))
    await venue.controls.post("/api/orders", legs=VERTICAL, side="buy", quantity=1, price="1.40", coa=False)
    await venue.stop()
    controls = (await start(data_dir=tmp_path)).controls
    with pytest.raises(Rejected, match="belongs to FIRM1"):
        await controls.post("/api/orders/1/cancel")
    await controls.post("/api/orders/2/cancel")
    assert [each["client_id"] for each in await controls.get("/api/orders")] == ["theirs"]
    with pytest.raises(Rejected, match="cancelled"):
        await controls.post("/api/orders/2/cancel")


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"legs": []}, "either symbol or legs"),
        ({"quantity": 0}, "quantity"),
        ({"price": "1.00001"}, "price"),
        ({"client_id": "a\x0135=5"}, "client_id"),
        ({"efid": "a b"}, "efid"),
    ],
)
async def test_a_wrong_ticket_is_refused_by_name(venue, fault, words):
    with pytest.raises(Rejected, match=words):
        await venue.controls.post("/api/orders", **{"legs": VERTICAL, "side": "buy", "quantity": 1} | fault)


async def test_the_tape_keeps_what_it_has_shown_through_a_trim_and_leaves_out_the_rest(start_kept, http):
    venue = await start_kept(ONE_MB)
    socket, firm = await http.ws_connect(url(venue)), await venue.log_on("FIRM1")

    async def trade(quantity):
        await firm.ask("D", simple(f"b{quantity}", BUY, quantity, "2.10"))
        await firm.ask("D", simple(f"s{quantity}", SELL, quantity, "2.10"))

    await trade(1)
    assert [line["quantity"] for line in (await pull(socket))["tape"]] == [1]
    await trade(2)
    await churn(firm, 3)
    await trimmed(venue)
    await trade(3)
    assert [line["quantity"] for line in (await pull(socket))["tape"]] == [3, 1]
