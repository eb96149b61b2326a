"""Long work is done in pieces: who is served between them, who waits, and what a kill there leaves."""

import asyncio

import pytest

from exchange.model.commands import Continue
from exchange.model.events import Cancelled, Indication
from exchange.model.prices import DAY, SECOND
from gateway.sequencer import backlog
from gateway.sequencer.journal import read_entries
from gateway.settings import load_config
from gateway.times import parse_time
from tests.support.orders import ABC_CALL, BUY, SELL, fills, simple, spread, subscription
from tests.support.venue import START_NS

ORDERS = 60
CANCEL_ALL = "11=all|7700=AB"


class Brake:
    """Long work takes its first piece, of a few events, and then goes no further until it is let go."""

    def __init__(self, venue, monkeypatch):
        self._sequencer, self._monkeypatch = venue.server.sequencer, monkeypatch
        self._sequencer.engine.piece = 20
        monkeypatch.setattr(backlog, "_TURN_S", 0)

    async def bites(self):
        async with asyncio.timeout(30):
            while not self._sequencer.occupied:
                await asyncio.sleep(0)

    def let_go(self):
        self._monkeypatch.undo()


async def with_bids(venue):
    firm = await venue.log_on("FIRM1")
    for number in range(ORDERS):
        firm.send("D", simple(number, BUY, 1, "2.10"))
    await firm.sync()
    return firm


def ended(messages):
    return [each.get(41) or each[11] for each in messages if each.get(150) in ("3", "4") and each.get(54) == "1"]


async def begin(cause, venue, firm):
    """Gives what is done once all the firm's orders have ended."""
    if cause == "midnight":
        return asyncio.create_task(venue.advance(DAY // 10**6))
    if cause == "disconnect":
        firm.close()
        return asyncio.create_task(asyncio.sleep(0))
    return asyncio.create_task(firm.ask("F", CANCEL_ALL))


@pytest.mark.patches
@pytest.mark.parametrize("cause", ["midnight", "disconnect", "mass cancel"])
async def test_a_test_request_is_answered_between_pieces_and_an_order_comes_after_them(start_kept, monkeypatch, cause):
    venue = await start_kept({"sessions": {"FIRM1": {"cancel_on_disconnect": True}}})
    firm, other = await with_bids(venue), await venue.log_on("FIRM2")
    brake = Brake(venue, monkeypatch)
    done = await begin(cause, venue, firm)
    await brake.bites()
    assert await other.sync() == []
    late = await venue.log_on("FIRM3")
    selling = asyncio.create_task(other.ask("D", simple("s", SELL, 1, "2.10")))
    listing = asyncio.create_task(venue.controls.get("/api/orders?session=FIRM1"))
    await late.sync()
    await venue.controls.get("/healthz")
    assert venue.server.sequencer.engine.view.open_order_count() > 0
    assert not (selling.done() or listing.done() or (done.done() and cause != "disconnect"))
    brake.let_go()
    await done
    assert [each[150] for each in await selling] == ["0"]
    assert await listing == []
    assert fills(await other.ask("D", simple("b", BUY, 1, "2.10")))


@pytest.mark.patches
@pytest.mark.parametrize("cause", ["midnight", "mass cancel"])
async def test_a_kill_between_pieces_loses_no_report_and_no_waiting_order(start_kept, monkeypatch, tmp_path, cause):
    venue = await start_kept()
    firm, other = await with_bids(venue), await venue.log_on("FIRM2")
    brake = Brake(venue, monkeypatch)
    done = await begin(cause, venue, firm)
    await brake.bites()
    other.send("D", simple("s", SELL, 1, "2.10"))
    await (await venue.log_on("FIRM3")).sync()
    await venue.crash()
    done.cancel()
    await asyncio.gather(done, return_exceptions=True)
    brake.let_go()
    assert sum(isinstance(event, Cancelled) for each in read_entries(tmp_path) for event in each.events) < ORDERS

    venue = await start_kept()
    assert await venue.controls.get("/api/orders") == []
    assert (await venue.controls.get("/api/clock"))["now_ns"] == START_NS + DAY * (cause == "midnight")
    assert any(isinstance(each.command, Continue) for each in read_entries(tmp_path))
    await venue.log_on(other)
    assert ((request := await other.receive()).type, request[7]) == ("2", "2")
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
