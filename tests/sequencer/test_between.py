"""Who is served between the pieces of long work, with what result, and who waits."""

import asyncio

import pytest

from exchange.flow import between
from exchange.venue import work
from gateway.sequencer.recovery import replay
from tests.support.long_work import AUCTIONED, ORDERS, Brake, begin, ended, with_bids
from tests.support.orders import (
    ABC_CALL,
    BUY,
    CALL_95,
    CALL_100,
    CALL_105,
    SELL,
    VERTICAL,
    cancel,
    fills,
    quote,
    simple,
    spread,
)
from tests.support.peer import TIMEOUT_S

pytestmark = pytest.mark.patches

ABC_PUT = ABC_CALL.replace("C0", "P0")


def kinds(messages):
    return [each.get(150) for each in messages]


async def in_the_middle(venue, monkeypatch, cause):
    """Gives the firm whose bids are ending, the brake, and what is done when they have."""
    firm, brake = await with_bids(venue), Brake(venue, monkeypatch)
    done = await begin(cause, venue, firm)
    await brake.bites()
    return firm, brake, done


async def waiting(venue, peer, msg_type, body):
    """Sends a message, and returns once the server has put it by."""
    count, task = len(venue.server.sequencer.backlog._waiting), asyncio.create_task(peer.ask(msg_type, body))
    async with asyncio.timeout(TIMEOUT_S):
        while len(venue.server.sequencer.backlog._waiting) == count and not task.done():
            await asyncio.sleep(0)
    assert not task.done()
    return task


@pytest.mark.parametrize("cause", ["midnight", "disconnect", "mass cancel"])
async def test_an_order_is_answered_at_once_and_meets_no_order_that_the_work_ends(start_kept, monkeypatch, cause):
    venue = await start_kept({"sessions": {"FIRM1": {"cancel_on_disconnect": True}}})
    firm, brake, done = await in_the_middle(venue, monkeypatch, cause)
    other = await venue.log_on("FIRM2")
    assert await other.sync() == []
    assert await venue.controls.get("/api/orders?session=FIRM1")

    assert kinds(await other.ask("D", simple("s", SELL, 2, "2.10"))) == ["0"]
    assert await venue.controls.get("/api/orders?session=FIRM1") == []
    assert fills(await other.ask("D", simple("b", BUY, 1, "2.10"))) != []
    assert kinds(await other.ask("G", "11=t|41=s|38=3|40=2|44=2.11")) == ["5"]
    assert kinds(await other.ask("AB", spread("spread", BUY, 1, "1.00"))) == ["0"]
    assert kinds(await other.ask("F", cancel("spread"))) == ["4"]
    assert (await other.ask("H", "11=t"))[0][151] == "2"
    assert venue.server.sequencer.occupied and (cause == "disconnect" or not done.done())

    brake.let_go()
    await done
    await venue.controls.post("/api/resume", symbol="ABC")
    if cause != "disconnect":
        await firm.sync()
        assert ended(firm.received) == [str(number) for number in range(ORDERS)]
    assert [each["client_id"] for each in await venue.controls.get("/api/orders")] == ["t"]
    assert (
        replay(venue.server.sequencer.journal.reader).engine.view.orders()
        == venue.server.sequencer.engine.view.orders()
    )


async def test_an_order_in_too_large_a_book_waits_and_none_passes_it_in_its_class(start_kept, monkeypatch):
    monkeypatch.setattr(between, "MOST_AHEAD", ORDERS // 4)
    venue = await start_kept()
    _, brake, done = await in_the_middle(venue, monkeypatch, "mass cancel")
    first, second, third = [await venue.log_on(name) for name in ("FIRM2", "FIRM3", "FIRM4")]
    selling = await waiting(venue, first, "D", simple("s", SELL, 1, "2.10"))
    later = await waiting(venue, second, "D", simple("later", BUY, 1, "0.05", symbol=ABC_PUT))
    assert kinds(await third.ask("D", simple("elsewhere", BUY, 1, "0.05", symbol=CALL_95))) == ["0"]
    brake.let_go()
    [[sold], [bought]] = await asyncio.gather(selling, later)
    assert (sold[150], bought[150]) == ("0", "0") and sold.integer(37) < bought.integer(37)
    await done


async def test_an_order_waits_behind_a_cancel_on_disconnect_that_came_first(start_kept, monkeypatch):
    venue = await start_kept({"sessions": {"FIRM3": {"cancel_on_disconnect": True}}})
    leaving, other = await venue.log_on("FIRM3"), await venue.log_on("FIRM2")
    await leaving.ask("D", simple("b", BUY, 1, "2.10", symbol=CALL_100))
    _, brake, done = await in_the_middle(venue, monkeypatch, "mass cancel")
    await leaving.log_out()
    selling = await waiting(venue, other, "D", simple("s", SELL, 1, "2.10", symbol=CALL_100))
    brake.let_go()
    assert kinds(await selling) == ["0"]
    await done


async def test_an_auction_begins_after_a_jump_and_so_has_all_its_time(start_kept, monkeypatch):
    venue = await start_kept()
    _, brake, done = await in_the_middle(venue, monkeypatch, "midnight")
    entering = await waiting(venue, await venue.log_on("FIRM2"), "AB", AUCTIONED)
    brake.let_go()
    await asyncio.gather(done, entering)
    assert len(await venue.controls.get("/api/auctions")) == 1


async def test_a_session_that_logs_on_again_waits_for_its_own_cancels(start_kept, monkeypatch):
    venue = await start_kept({"sessions": {"FIRM1": {"cancel_on_disconnect": True}}})
    firm, brake, _ = await in_the_middle(venue, monkeypatch, "disconnect")
    await venue.log_on(firm)
    entering = await waiting(venue, firm, "D", simple("new", BUY, 1, "0.05", symbol=CALL_95))
    brake.let_go()
    assert (await entering)[-1][11] == "new"


@pytest.mark.parametrize("symbol", [CALL_100, ABC_PUT])
async def test_an_order_in_a_moving_market_meets_the_quote_of_its_moment(start, monkeypatch, symbol):
    """Its series has had no order, so the core has an old quote for it."""

    async def prices(is_braked):
        venue = await start({"market": {"motion": "random", "maker": "on"}})
        await venue.advance(3_600_000)
        firm, other = await with_bids(venue, "0.05"), await venue.log_on("FIRM2")
        brake = Brake(venue, monkeypatch)
        done = await begin("mass cancel", venue, firm)
        await brake.bites()
        if not is_braked:
            brake.let_go()
            await done
        bought = fills(await other.ask("D", f"11=b|55={symbol}|54=1|38=1|40=1|47=F|59=3"))
        assert venue.server.sequencer.occupied == is_braked
        brake.let_go()
        await done
        return bought

    assert await prices(is_braked=True) == await prices(is_braked=False) != []


async def test_a_quote_and_an_away_quote_come_between_too(start_kept, monkeypatch):
    venue = await start_kept()
    _, brake, done = await in_the_middle(venue, monkeypatch, "midnight")
    maker, feed = await venue.log_on("QUOTE1"), await venue.log_on("FEED1")
    assert await feed.ask("S", f"117=a|55={ABC_CALL}|132=1.90|133=2.30") == []
    assert [each.type for each in await maker.ask("i", quote("q", ABC_CALL, "2.00", "2.05"))] == ["b"]
    brake.let_go()
    await done
    book = await venue.controls.get(f"/api/books/{ABC_CALL}")
    assert (book["away"]["ask"], [each["price"] for each in book["offers"]]) == ("2.30", ["2.05"])


async def test_a_mass_status_goes_in_pieces_and_tells_each_order_as_it_then_stands(start_kept, monkeypatch):
    venue = await start_kept({"sessions": {"FIRM1": {"dialect": "standard"}}})
    firm, other = await with_bids(venue), await venue.log_on("FIRM2")
    brake = Brake(venue, monkeypatch)
    asking = asyncio.create_task(firm.ask("AF", "584=all|585=7"))
    await brake.bites()
    assert len(fills(await other.ask("D", simple("s", SELL, ORDERS - 1, "2.10")))) == ORDERS - 1
    brake.let_go()
    statuses = [each for each in await asking if each[150] == "I"]
    assert [(each[11], each[911]) for each in statuses] == [(str(n), str(ORDERS)) for n in range(ORDERS)]
    assert [(each[39], each.get(912)) for each in (statuses[0], *statuses[-2:])] == [("0", "N"), ("2", "N"), ("0", "Y")]


async def test_a_security_list_goes_in_pieces(start_kept, monkeypatch):
    venue = await start_kept({"sessions": {"MD1": {"dialect": "standard"}}})
    data, other = await venue.log_on("MD1"), await venue.log_on("FIRM2")
    brake = Brake(venue, monkeypatch)
    asking = asyncio.create_task(data.ask("x", "320=all|559=4"))
    await brake.bites()
    assert kinds(await other.ask("D", simple("s", SELL, 1, "2.10"))) == ["0"]
    brake.let_go()
    fragments = await asking
    assert sum(each.integer(146) for each in fragments) == len(venue.server.sequencer.engine.view.all_series())
    assert [each[893] for each in fragments] == ["N"] * (len(fragments) - 1) + ["Y"]


async def test_a_jump_looks_ahead_in_pieces_and_stops_where_it_would_have(start, monkeypatch):
    async def filled(piece):
        monkeypatch.setattr(work, "PIECE", piece)
        venue = await start({"market": {"motion": "random", "maker": "on"}})
        firm = await venue.log_on("FIRM1")
        for side, price in ((BUY, "2.05"), (SELL, "2.14")):
            await firm.ask("D", simple(side, side, 1, price, symbol=CALL_100))
        await venue.advance(3_600_000)
        return [(each[11], each[31], each[60]) for each in await firm.sync() if each[150] == "F"]

    assert await filled(1) == await filled(10**9) != []


async def test_a_quote_cancel_of_several_series_is_all_done_before_the_next_quote(start_kept):
    venue = await start_kept({"sessions": {"QUOTE1": {"dialect": "standard"}}})
    maker, symbols = await venue.log_on("QUOTE1"), (CALL_95, CALL_100, ABC_CALL)
    for symbol in symbols:
        await maker.ask("i", quote("old", symbol, "0.05", "9.00"))
    venue.server.sequencer.engine.piece = 1
    maker.send("Z", "117=pull|298=1|295=3|" + "|".join([f"55={symbol}" for symbol in symbols]))
    answers = await maker.ask("i", quote("new", ABC_CALL, "2.00", "2.05"))
    assert [each[117] for each in answers if each.type == "b"] == ["pull", "new"]
    assert [each["price"] for each in (await venue.controls.get(f"/api/books/{ABC_CALL}"))["bids"]] == ["2.00"]


async def test_a_cboe_market_order_in_the_middle_of_an_opening_is_ioc_as_after_it(start_kept, monkeypatch):
    settings = {"sessions": {"FIRM2": {"dialect": "cboe"}}, "hours": {}}
    venue = await start_kept(settings)
    await venue.advance(12 * 3_600_000)
    await with_bids(venue)
    other, brake = await venue.log_on("FIRM2"), Brake(venue, monkeypatch)
    venue.server.sequencer.engine.piece = 1
    done = asyncio.create_task(venue.advance(12 * 3_600_000))
    while venue.server.sequencer.engine.unfinished is None or venue.server.sequencer.engine.view.session("ABC"):
        await asyncio.sleep(0)
    reports = await other.ask("D", f"11=m|55={ABC_CALL}|54=2|38=1|40=1|47=M")
    assert [(each[150], each[59]) for each in reports] == [("0", "3"), ("F", "3")]
    assert venue.server.sequencer.occupied
    brake.let_go()
    await done


async def test_the_sbbo_of_a_strategy_made_meanwhile_follows_a_leg_back_to_where_it_was(start_kept, monkeypatch):
    venue = await start_kept()
    data, maker, other = [await venue.log_on(name) for name in ("MD1", "QUOTE1", "FIRM2")]
    await other.ask("AB", spread("wider", BUY, 1, "0.05", of=VERTICAL.replace("105", "110")))
    await maker.ask("i", quote("a", CALL_100, "1.00", "9.00"))
    await maker.ask("i", quote("b", CALL_105, "0.05", "5.00"))
    await data.ask("V", "262=all|263=1|264=1|267=1|269=S|146=1|55=XYZ")
    await maker.ask("i", quote("c", CALL_100, "1.01", "9.00"))
    _, brake, done = await in_the_middle(venue, monkeypatch, "mass cancel")
    await maker.ask("i", quote("d", CALL_100, "1.05", "9.00"))
    await other.ask("AB", spread("new", BUY, 1, "0.05"))
    await maker.ask("i", quote("e", CALL_100, "1.01", "9.00"))
    brake.let_go()
    await done
    await venue.controls.post("/api/resume", symbol="ABC")
    entries = [entry for each in await data.sync() if each.type == "X" for entry in each.group(268)]
    assert [entry[270] for entry in entries if entry[55] == "S2"][-1] == "-3.99"
