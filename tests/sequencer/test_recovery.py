"""A client that got an acknowledgement finds its order again, whatever became of the server."""

import asyncio

import pytest

from exchange.model.prices import MILLISECOND
from gateway.errors import UserError
from gateway.sequencer.journal.reader import Reader
from gateway.sequencer.recovery import recover
from tests.support.orders import (
    ABC_CALL,
    BUY,
    SELL,
    SHORT_BUY_WRITE,
    caim,
    cancel,
    fills,
    quote,
    response,
    simple,
    spread,
)
from tests.support.peer import TIMEOUT_S
from tests.support.venue import START_NS


async def catch_up(venue, peer):
    """Log on again, and return what the peer has missed."""
    missed_from = peer.received[-1].integer(34) + 1
    await venue.log_on(peer)
    return await peer.resend(missed_from)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


async def test_books_keep_their_priority_and_ids_go_on_through_two_restarts(start_kept, restart):
    venue = await start_kept()
    firm = await venue.log_on("FIRM1")
    for name in "abc":
        await firm.ask("D", simple(name, BUY, 5, "2.10"))
    await firm.ask("G", "11=a2|41=a|38=6|40=2|44=2.10")  # A larger size loses its place.
    for name, wanted in (("s1", [("b", 5, "2.10"), ("c", 2, "2.10")]), ("s2", [("c", 3, "2.10"), ("a2", 4, "2.10")])):
        venue = await restart(venue)
        await venue.log_on(firm)
        reports = await firm.ask("D", simple(name, SELL, 7, "2.10"))
        assert [fill for fill in fills(reports) if fill[0] != name] == wanted
    reports = [each for each in firm.received if each.type == "8"]
    assert [each[37] for each in reports if each[150] == "0"] == ["1", "2", "3", "4", "5"]
    assert len({each[17] for each in reports}) == len(reports)


async def test_sequence_numbers_and_the_resend_store_survive(start_kept, restart):
    venue = await start_kept()
    firm = await venue.log_on("FIRM1", "4.2")
    [ack] = await firm.ask("D", simple("a", BUY, 5, "2.10"))
    venue = await restart(venue)
    await firm.until_closed()
    next_in = firm.received[-1].integer(34) + 1
    await venue.log_on(firm)
    assert firm.received[-1].integer(34) == next_in
    assert await firm.sync() == []  # No ResendRequest: it knows our number too.
    [again] = await firm.resend()
    assert (again[43], again[122], again[34]) == ("Y", ack[52], ack[34])
    assert again.fields[6:] == ack.fields[4:]


async def test_a_reset_of_the_numbers_survives(start_kept, restart):
    venue = await start_kept()
    firm = await venue.log_on("FIRM1")
    await firm.ask("D", simple("old", BUY, 5, "2.10"))
    await firm.log_out()
    firm = await venue.log_on("FIRM1", extra="141=Y")
    await firm.ask("D", simple("new", BUY, 5, "2.10"))
    venue = await restart(venue)
    await venue.log_on(firm)
    assert [each[11] for each in await firm.resend()] == ["new"]


async def test_a_running_auction_goes_on_with_its_responses(start_kept, restart):
    venue = await start_kept()
    firm, maker = await venue.log_on("FIRM1"), await venue.log_on("MM1")
    await firm.ask("As", caim("agency", BUY, 20, "1.60"))
    await maker.ask("AB", response("r", 1, SELL, 20, "1.60"))
    await venue.advance(60)
    venue = await restart(venue)
    await venue.log_on(maker)
    await venue.advance(39)
    assert await maker.sync() == []
    await venue.advance(1)
    assert fills(await maker.sync()) == [("r", 10, "1.60")]  # 5.38(e)(1): against one competitor, half each.


async def test_an_auction_whose_time_passed_meanwhile_is_settled_first_and_at_its_own_time(start_kept, restart):
    venue = await start_kept()
    firm = await venue.log_on("FIRM1")
    await firm.ask("As", caim("agency", BUY, 20, "1.60"))
    venue = await restart(venue, start_ns=START_NS + 5000 * MILLISECOND)
    assert await venue.controls.get("/api/auctions") == []
    missed = await catch_up(venue, firm)
    assert sorted(fills(missed)) == [("agency", 20, "1.60"), ("agencyc", 20, "1.60")]
    assert {each[60] for each in missed} == {"20270104-15:00:00.100"}


async def test_strategies_quotes_halts_and_the_away_market_survive(start_kept, restart):
    every_class = {"classes": {}}
    venue = await start_kept(every_class)
    firm, quoter = await venue.log_on("FIRM1"), await venue.log_on("QUOTE1")
    await firm.ask("AB", spread("a", BUY, 5, "1.50"))
    await quoter.ask("i", quote("q", ABC_CALL, "2.05", "2.15"))
    await venue.controls.nbbo(ABC_CALL, "1.00", "3.00")
    await venue.controls.halt("SPX")
    paths = ["strategies", "orders", "books/S1", f"books/{ABC_CALL}", "series?root=SPXW", "portfolios", "clock"]
    before = [await venue.controls.get(f"/api/{path}") for path in paths]
    assert all(before) and len(before[1]) == 3
    venue = await restart(venue, every_class)
    assert [await venue.controls.get(f"/api/{path}") for path in paths] == before


async def cross_a_buy_write(venue):
    firm = await venue.log_on("FIRM1")
    for name, side in (("buy", BUY), ("sell", SELL)):
        reports = await firm.ask("AB", spread(name, side, 2, "-97.90", "47=F|9303=BL|22016=STOCK1", SHORT_BUY_WRITE))
        assert [each[150] for each in reports] == ["0"]
    return firm


async def test_stock_that_is_with_the_broker_is_ordered_again_and_can_still_fill(start_kept, restart):
    venue = await start_kept()
    firm = await cross_a_buy_write(venue)
    venue = await restart(venue)
    broker = await venue.log_on("STOCK1")
    [order] = await broker.sync()
    assert (order[97], order[38]) == ("Y", "200")
    await broker.ask("8", f"37=1|11={order[11]}|17=1|150=F|39=2|55=XYZ|54={order[54]}|151=0|14=200|6={order[44]}")
    assert sorted(fills(await catch_up(venue, firm))) == [("buy", 2, "-97.90"), ("sell", 2, "-97.90")]


async def test_stock_that_timed_out_meanwhile_nullifies_the_trade(start_kept, restart):
    venue = await start_kept()
    firm = await cross_a_buy_write(venue)
    venue = await restart(venue, start_ns=START_NS + 5000 * MILLISECOND)
    missed = await catch_up(venue, firm)
    assert sorted((each[11], each[150]) for each in missed) == [("buy", "4"), ("sell", "4")]
    assert all("did not answer in time" in each[58] for each in missed)


async def test_an_order_on_the_floor_is_still_there_and_can_be_cancelled(start_kept, restart):
    venue = await start_kept()
    firm = await venue.log_on("FIRM1")
    await firm.ask("AB", spread("a", BUY, 5, "1.50", "47=F|22303=D"))
    venue = await restart(venue)
    workstation = await venue.log_on("PAR1")
    assert [(each.type, each[9378]) for each in await workstation.sync()] == [("AB", "a")]
    await venue.log_on(firm)
    assert [each[150] for each in await firm.ask("F", cancel("a"))] == ["4"]
    assert await venue.controls.get("/api/floor") == []


async def test_drop_copy_misses_nothing_while_it_or_the_server_is_away(start_kept, restart):
    venue = await start_kept()
    drop = await venue.log_on("DROP1")
    venue = await restart(venue)
    await (await venue.log_on("FIRM1")).ask("D", simple("a", BUY, 5, "2.10"))
    assert [(each[11], each[9688]) for each in await catch_up(venue, drop)] == [("a", "FIRM1")]


async def test_a_stop_of_either_kind_is_a_disconnect(start_kept, restart):
    settings = {"sessions": {"FIRM1": {"cancel_on_disconnect": True}}}
    venue = await start_kept(settings)
    firm = await venue.log_on("FIRM1")
    await firm.ask("D", simple("day", BUY, 5, "2.10"))
    await firm.ask("D", simple("gtc", BUY, 5, "2.10", "47=F|59=1"))
    venue = await restart(venue, settings)
    assert [(each[11], each[150]) for each in await catch_up(venue, firm)] == [("day", "4")]


async def test_held_reports_are_not_lost_or_doubled(start_kept, restart):
    venue = await start_kept()
    firm = await venue.log_on("FIRM1")
    await venue.controls.post("/api/sessions/FIRM1/hold")
    assert await firm.ask("D", simple("a", BUY, 5, "2.10")) == []
    venue = await restart(await restart(venue))
    assert [each[11] for each in await catch_up(venue, firm)] == ["a"]


async def test_an_edited_configuration_takes_effect_and_leaves_history_as_it_was(start_kept, restart):
    venue = await start_kept()
    firm = await venue.log_on("FIRM1")
    await firm.ask("As", caim("first", BUY, 50, "1.60"))
    edit = {"classes": {"XYZ": {"caim": {"period_ms": 300}, "roots": {"XYZ": {"expiry_count": 4}}}}}
    venue = await restart(venue, edit)
    await venue.log_on(firm)
    await firm.ask("As", caim("second", BUY, 50, "1.60"))
    ends = [each["ends"][17:23] for each in await venue.controls.get("/api/auctions")]
    assert ends == ["00.100", "00.300"]
    assert (await venue.controls.book("XYZ270416C00100000"))["away"]["bid"] is not None


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        ({"classes": {"ABC": False}}, f"drops {ABC_CALL}, which the live order 1 .FIRM1, a."),
        ({"sessions": {"FIRM1": False}}, "FIRM1 has live orders"),
        ({"sessions": {"FIRM1": {"role": "market-data"}}}, "FIRM1 has live orders"),
    ],
)
async def test_a_configuration_that_would_orphan_an_order_is_refused(start_kept, tmp_path, edit, words):
    venue = await start_kept()
    await (await venue.log_on("FIRM1")).ask("D", simple("a", BUY, 5, "2.10"))
    await venue.stop()
    before = contents(tmp_path)
    with pytest.raises(UserError, match=words):
        await start_kept(edit)
    assert contents(tmp_path) == before


async def test_a_second_server_is_kept_out_of_the_folder(start_kept):
    venue = await start_kept()
    with pytest.raises(UserError, match="in use by another server"):
        await start_kept()
    await venue.log_on("FIRM1")


async def test_after_a_clean_stop_nothing_is_replayed(start_kept, tmp_path):
    venue = await start_kept()
    await (await venue.log_on("FIRM1")).ask("D", simple("a", BUY, 5, "2.10"))
    await venue.stop()
    recovered = recover(Reader.of(tmp_path))
    assert (recovered.commands, recovered.engine.view.open_order_count()) == (0, 1)


@pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")
async def test_snapshots_are_taken_while_it_runs_and_bound_the_replay(start_kept, tmp_path):
    venue = await start_kept({"journal": {"snapshot_every_mb": 1}})
    firm = await venue.log_on("FIRM1")
    await venue.controls.post("/api/sessions/FIRM1/hold")  # To spare the test their parsing.
    for number in range(20):
        firm.send("D", simple(number, BUY, 1, "2.10", f"47=F|58={'x' * 60_000}"))
    await firm.sync()
    async with asyncio.timeout(TIMEOUT_S):
        while not (tmp_path / "snapshot").exists():
            await firm.sync()
    await firm.ask("D", simple("last", BUY, 1, "2.10"))
    await venue.crash()
    recovered = recover(Reader.of(tmp_path))
    assert 1 <= recovered.commands < 10
    assert recovered.engine.view.open_order_count() == 21


async def test_a_draft_that_a_dead_server_s_writer_still_holds_is_not_reused(start_kept, tmp_path):
    with (tmp_path / "snapshot.draft").open("wb", buffering=0) as stale:
        await (await start_kept()).stop()
        stale.write(b"late")
    assert sorted(contents(tmp_path)) == ["journal", "snapshot"]
    assert recover(Reader.of(tmp_path)).commands == 0
