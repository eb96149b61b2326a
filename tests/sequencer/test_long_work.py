"""Long work is done in pieces: what it leaves out, what clients see of it, and what a kill in the middle leaves."""

import asyncio

import pytest

from exchange.model.commands import Continue
from exchange.model.events import Cancelled, Indication
from exchange.model.prices import DAY, SECOND
from gateway.sequencer.journal import read_entries
from gateway.settings import load_config
from gateway.times import parse_time
from tests.support.long_work import AUCTIONED, ORDERS, Brake, begin, ended, with_bids
from tests.support.orders import ABC_CALL, BUY, CALL_95, SELL, simple, spread, subscription
from tests.support.venue import START_NS


@pytest.mark.patches
@pytest.mark.parametrize("cause", ["midnight", "mass cancel"])
async def test_a_kill_between_pieces_loses_no_report_and_no_order(start_kept, monkeypatch, tmp_path, cause):
    venue = await start_kept()
    firm, other = await with_bids(venue), await venue.log_on("FIRM2")
    brake = Brake(venue, monkeypatch)
    done = await begin(cause, venue, firm)
    await brake.bites()
    [accepted] = await other.ask("D", simple("s", SELL, 1, "5.60", symbol=CALL_95))
    other.send("AB", AUCTIONED)
    await (await venue.log_on("FIRM3")).sync()
    await venue.crash()
    done.cancel()
    await asyncio.gather(done, return_exceptions=True)
    brake.let_go()
    assert sum(isinstance(event, Cancelled) for each in read_entries(tmp_path) for event in each.events) < ORDERS

    venue = await start_kept()
    assert [each["order_id"] for each in await venue.controls.get("/api/orders")] == [accepted.integer(37)]
    assert (await venue.controls.get("/api/clock"))["now_ns"] == START_NS + DAY * (cause == "midnight")
    assert any(isinstance(each.command, Continue) for each in read_entries(tmp_path))
    await venue.log_on(other)
    assert ((request := await other.receive()).type, request[7]) == ("2", "4")
    await venue.log_on(firm)
    firm.send("2", "7=1|16=0")
    resent = []
    while len(ended(resent)) < ORDERS:
        resent.append(await firm.receive())
    assert ended(resent) == [str(number) for number in range(ORDERS)]


@pytest.mark.patches
async def test_a_series_that_a_killed_jump_listed_gets_its_quote(start_kept):
    venue = await start_kept()
    sequencer = venue.server.sequencer
    sequencer.engine.piece = 20
    sequencer.start_jump(START_NS + 12 * DAY)
    while not sequencer.engine.view.instrument("ABC270416C00100000") or not sequencer.engine.view.instrument(
        "XYZ270416C00100000"
    ):
        sequencer.backlog._step()
    assert sequencer.engine.view.away("XYZ270416C00100000").offer is None
    await venue.crash()
    venue = await start_kept()
    assert (await venue.controls.get("/api/books/XYZ270416C00100000"))["away"]["ask"]


async def test_a_summary_alone_answers_a_long_mass_cancel_and_market_data_shows_no_part_of_it(start_kept):
    venue = await start_kept()
    firm, data = await with_bids(venue), await venue.log_on("MD1")
    await data.ask("V", subscription("a", ABC_CALL))
    venue.server.sequencer.engine.piece = 20
    [summary] = await firm.ask("F", "11=all|7700=AS")
    assert summary[7696] == str(ORDERS)
    [increment] = await data.sync()
    assert increment[279] == "2"
    await firm.ask("D", simple("a", BUY, 1, "2.10"))
    assert [each[150] for each in await firm.ask("F", "11=x|41=a")] == ["4"]


async def test_the_real_clock_goes_on_after_long_work(start_kept):
    venue = await start_kept(clock="real")
    firm = await with_bids(venue)
    venue.server.sequencer.engine.piece = 20
    await firm.ask("AB", spread("a", BUY, 1, "1.60", "47=F|59=3|9303=BS"))
    await venue.controls.post("/api/halt", symbol="ABC")
    while (await firm.receive()).get(11) != "a":
        pass
    assert venue.server.sequencer.clock.runs


async def test_a_delay_on_a_session_adds_no_indications_to_a_jump(start):
    venue = await start({"classes": {"SPX": False}})
    firm, times = await venue.log_on("FIRM1"), []
    await firm.ask("AB", spread("a", BUY, 1, "1.00", "47=F|9303=BL|59=1"))
    await venue.controls.post("/api/halt", symbol="XYZ")
    venue.server.fix.by_name["FIRM2"].delay(SECOND)
    venue.observe(
        lambda entries, _: times.extend(e.time_ns for n in entries for e in n.events if type(e) is Indication)
    )
    await venue.advance(10 * DAY // 10**6)
    assert 720 <= len(times) <= 722


@pytest.mark.parametrize("motion", ["still", "random"])
async def test_a_restart_after_years_writes_little(start, tmp_path, motion):
    config = load_config("cboe-hours", {"market": {"motion": motion}})
    venue = await start(config=config, data_dir=tmp_path, start_ns=parse_time("2008-09-15T10:00"))
    await venue.stop()
    venue = await start(config=config, data_dir=tmp_path)
    assert venue.server.sequencer.journal.size < 3_000_000
    assert (await venue.controls.get(f"/api/books/{ABC_CALL}"))["away"]["ask"]


async def test_a_page_of_a_listing_looks_at_no_more_than_itself(start_kept):
    venue = await start_kept()
    await with_bids(venue)
    await (await venue.log_on("FIRM2")).ask("D", simple("other", BUY, 1, "2.10"))
    assert list(venue.server.sequencer.engine.view.some_order_ids("", "", 2)) == [[1, 2]]
    pages = {"offset=58&limit=2": ["58", "59"], "session=FIRM2": ["other"], "session=FIRM1&offset=59": ["59"]}
    for query, names in pages.items():
        assert [each["client_id"] for each in await venue.controls.get(f"/api/orders?{query}")] == names
