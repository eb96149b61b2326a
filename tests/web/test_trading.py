"""What the console's chain, ticket, blotter and chips are told, without a browser."""

import pytest

from exchange.model import rules
from gateway.web.console.blotter import KEPT
from gateway.web.paragraphs import provisions_of
from spreadpit import Rejected
from tests.sequencer.test_retention import ONE_MB, churn, trimmed
from tests.support.orders import BUY, CALL_100, CALL_105, SELL, caim, quote, simple, spread
from tests.support.peer import Peer

CREDIT_VERTICAL = [{"symbol": CALL_100, "side": "sell"}, {"symbol": CALL_105, "side": "buy"}]


@pytest.fixture
def look(http):
    """What a newly opened page is sent, once its blotter has read the whole journal."""

    async def frame(venue, view="trade", **watch):
        async with http.ws_connect(f"http://127.0.0.1:{venue.http_port}/api/live") as socket:
            parts = {}
            while not parts or parts.get("blotter", {"read": 1})["read"] < 1:
                await socket.send_json({"view": view, **watch})
                parts |= await socket.receive_json(timeout=30)
            return parts

    return frame


async def quoted(venue):
    """The vertical is then 1.40 x 1.60."""
    maker = await venue.log_on("MM1")
    await venue.controls.nbbo(CALL_100, None, None)
    await maker.ask("i", quote("a", CALL_100, "2.00", "2.10"))
    await maker.ask("i", quote("b", CALL_105, "0.50", "0.60"))


async def test_the_chain_has_the_strikes_on_screen_and_starts_at_the_money(venue, look):
    await quoted(venue)
    chain = (await look(venue, underlying="XYZ", expiry="XYZ 2027-01-15", rows=2))["chain"]
    assert [(row["strike"], row["call"]["symbol"]) for row in chain["rows"]] == [
        ("100.00", CALL_100),
        ("105.00", CALL_105),
    ]
    assert chain["expiries"][0] == {"key": "XYZ 2027-01-15", "date": "2027-01-15", "root": "XYZ", "days": 11}
    end = (await look(venue, underlying="XYZ", expiry="XYZ 2027-01-15", rows=2, first=9999))["chain"]
    assert end["first"] == end["strikes"] - 2
    await venue.controls.post("/api/clock", to="2027-01-19T10:00")
    later = (await look(venue, underlying="XYZ", expiry="XYZ 2027-01-15"))["chain"]
    assert later["expiry"] == "XYZ 2027-02-19" and later["expiries"][0]["key"] == later["expiry"]


async def test_a_preview_has_the_sbbo_and_the_payoff_and_creates_no_strategy(venue, look):
    await quoted(venue)
    preview = (await look(venue, legs=CREDIT_VERTICAL))["preview"]
    assert preview["name"] == "XYZ Jan 100/105 call vertical"
    assert (preview["market"]["bid"], preview["market"]["ask"]) == ("-1.60", "-1.40")
    worth = dict(map(tuple, preview["payoff"]["points"]))
    assert (worth[0], worth[100], worth[105], preview["payoff"]["slope"]) == (0, 0, -500, 0)
    assert await venue.controls.get("/api/strategies") == []
    twice = (await look(venue, legs=[leg | {"ratio": 2} for leg in CREDIT_VERTICAL]))["preview"]
    assert "lowest terms" in twice["problem"]
    assert "not listed" in (await look(venue, legs=[{"symbol": "NONE", "side": "buy"}]))["preview"]["problem"]


async def test_a_calendar_is_worth_most_at_its_strike(venue, look):
    legs = [{"symbol": CALL_100, "side": "sell"}, {"symbol": CALL_100.replace("0115", "0219"), "side": "buy"}]
    payoff = (await look(venue, legs=legs))["preview"]["payoff"]
    near = [point for point in payoff["points"] if payoff["low"] <= point[0] <= payoff["high"]]
    assert payoff["modelled"] and max(near, key=lambda point: point[1])[0] == 100


async def test_positions_follow_fills_corrections_and_busts_across_a_restart(start, look, tmp_path):
    async def held(venue):
        rows = (await look(venue, owner="FIRM1", table="positions"))["blotter"]["rows"]
        return [(row["symbol"], row["quantity"], row["average_price"]) for row in rows]

    venue = await start(data_dir=tmp_path)
    await quoted(venue)
    firm = await venue.log_on("FIRM1")
    await firm.ask("AB", spread("first", BUY, 4, "1.60", "47=F|9303=BL"))
    await firm.ask("D", simple("second", BUY, 4, "2.10", symbol=CALL_100))
    assert await held(venue) == [(CALL_100, 8, "2.10"), (CALL_105, -4, "0.50")]
    single, package = (await look(venue, owner="FIRM1", table="fills"))["blotter"]["rows"]
    await venue.controls.post(f"/api/trades/{package['exec_id']}/correct", price="2.00", symbol=CALL_100)
    assert await held(venue) == [(CALL_100, 8, "2.05"), (CALL_105, -4, "0.50")]
    await venue.controls.post(f"/api/trades/{single['exec_id']}/correct", price="2.20")
    assert await held(venue) == [(CALL_100, 8, "2.10"), (CALL_105, -4, "0.50")]
    await venue.controls.post(f"/api/trades/{package['exec_id']}/bust")
    await venue.stop()
    venue = await start(data_dir=tmp_path)
    assert await held(venue) == [(CALL_100, 4, "2.20")]
    blotter = (await look(venue, owner="FIRM1", table="fills"))["blotter"]
    assert [(row["amended"], row["price"]) for row in blotter["rows"]] == [("corrected", "2.20"), ("busted", "1.50")]
    assert blotter["closed"] == 0


async def test_the_blotter_keeps_the_latest_and_counts_all(venue, look):
    firm, other = await venue.log_on("FIRM1"), await venue.log_on("MM1")
    await firm.ask("D", simple("rests", BUY, 1, "0.05"))
    await other.ask("D", simple("large", SELL, 1000, "2.10"))
    for number in range(KEPT + 5):
        firm.send("D", simple(f"b{number}", BUY, 1, "2.10"))
    await firm.sync()
    orders = (await look(venue, owner="FIRM1"))["blotter"]["rows"]
    assert [row["client_id"] for row in orders] == ["rests", *(f"b{number}" for number in range(KEPT + 4, 4, -1))]
    positions = (await look(venue, table="positions"))["blotter"]["rows"]
    assert [(row["session"], row["quantity"]) for row in positions] == [("FIRM1", KEPT + 5), ("MM1", -KEPT - 5)]


async def test_after_a_trim_the_blotter_has_the_live_orders_and_says_what_is_gone(start, look, tmp_path):
    venue = await start(ONE_MB, data_dir=tmp_path)
    firm, other = await venue.log_on("FIRM1"), await venue.log_on("MM1")
    await firm.ask("D", simple("rests", BUY, 10, "2.10"))
    await other.ask("D", simple("old", SELL, 1, "2.10"))
    await look(venue, owner="FIRM1")
    await churn(other, 1.5)
    await trimmed(venue)
    await other.ask("D", simple("new", SELL, 2, "2.10"))
    [order] = (await look(venue, owner="FIRM1"))["blotter"]["rows"]
    assert (order["client_id"], order["filled"], order["leaves"]) == ("rests", 3, 7)
    blotter = (await look(venue, owner="FIRM1", table="positions"))["blotter"]
    assert blotter["trimmed"] and [row["quantity"] for row in blotter["rows"]] == [2]


async def test_no_quote_is_listed_as_live_once_it_has_gone(start, look):
    venue = await start({"market": {"maker": "on"}})
    await venue.controls.post("/api/orders", symbol=CALL_105, side="buy", quantity=1)
    maker = await venue.log_on("MM1")
    for price in ("2.00", "2.01", "2.02"):
        await maker.ask("i", quote(price, CALL_100, price, "9.00"))
    rows = (await look(venue))["blotter"]["rows"]
    assert sorted(row["price"] for row in rows if row["leaves"]) == ["2.02", "9.00"]
    fills = (await look(venue, table="fills"))["blotter"]["rows"]
    assert {(row["session"], row["order_id"]) for row in fills} == {("HOUSE", 1), ("(console)", 1)}


async def test_any_sessions_order_can_be_cancelled_and_its_owner_is_told(venue):
    firm = await venue.log_on("FIRM1")
    await firm.ask("D", simple("theirs", BUY, 1, "2.00"))
    await firm.ask("As", caim("agency", BUY, 20, "1.60"))
    await venue.controls.post("/api/orders/1/force-cancel")
    assert [(each.get(150), each.get(11)) for each in await firm.sync()] == [("4", "theirs")]
    for order_id, words in [(1, "it has finished"), (2, "firm until its auction ends"), (3, "firm until")]:
        with pytest.raises(Rejected, match=words):
            await venue.controls.post(f"/api/orders/{order_id}/force-cancel")
    assert await firm.sync() == []


async def test_a_refused_logon_is_listed(venue, look):
    stranger = Peer("NOBODY")
    with pytest.raises((EOFError, ConnectionError)):
        await stranger.log_on(venue.fix_port)
    stranger.writer.close()
    [row] = (await look(venue, "sessions"))["refusals"]["rows"]
    assert (row["type"], row["tag"]) == ("A", 49) and "NOBODY" in row["reason"] and row["fix"]


async def test_every_paragraph_that_the_core_cites_has_its_own_words(venue):
    named = {value for name, value in vars(rules).items() if name.isupper()}
    shared = {suffix for suffix in named if suffix.startswith("(")}
    named = (named - shared) | {rule + suffix for rule in (rules.CAIM, rules.CSAM) for suffix in shared}
    assert {
        name for name in named if not any(each.paragraph == name and each.text for each in provisions_of(name))
    } == set()
    [row] = await venue.controls.get("/api/rules/5.33(b)(3)(Z)")
    assert row["paragraph"] == "5.33(b)(3)" and "Attributable" in row["text"] and not row["unverified"]
    assert provisions_of("5.4")[0].unverified
    with pytest.raises(Rejected, match="no paragraph"):
        await venue.controls.get("/api/rules/9.99")
