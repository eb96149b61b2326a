"""Segments, indexes and the retention: a folder stays bounded, and loses nothing that is still needed."""

import asyncio
import os
import shutil

import pytest

from exchange.model.prices import CENT
from exchange.model.terms import NewOrder
from gateway.errors import UserError
from gateway.history.archive import Archive, NotFound
from gateway.history.explain import explain_client_id
from gateway.history.tables import read_rows
from gateway.sequencer.journal import Damage, index
from gateway.sequencer.journal.reader import Reader
from gateway.sequencer.journal.segments import Trimmed
from gateway.sequencer.recovery import recover
from spreadpit import Rejected
from tests.support.orders import BUY, CALL_100, CALL_105, SELL, caim, cancel, fills, response, simple, spread
from tests.support.peer import TIMEOUT_S

MB = 2**20
ONE_MB = {"journal": {"keep_mb": 1}}
DAY_MS = 86_400_000


async def churn(peer, megabytes, prefix="x"):
    """Orders that end at once, each with 32 KB for the journal."""
    for number in range(int(megabytes * 32)):
        await peer.ask("D", simple(f"{prefix}{number}", BUY, 1, "0.05", f"47=F|59=3|58={'x' * 32_000}"))


async def until(venue, is_done):
    """The work is another process's, and nothing announces its end."""
    async with asyncio.timeout(TIMEOUT_S):
        while not is_done():
            venue.server.upkeep.poll()
            await venue.controls.get("/healthz")


async def trimmed(venue):
    journal = venue.server.sequencer.journal
    await until(venue, lambda: journal.reader.whole_from and folder_bytes(venue.server.folder) <= MB)


def folder_bytes(folder):
    return sum(Reader.of(folder).folder.size(name) for name in os.listdir(folder))  # noqa: PTH208


async def explain(venue, client_id):
    return await venue.controls.get("/api/explain", client_id=client_id)


async def test_by_default_everything_is_kept_across_segments(start_kept, restart, monkeypatch):
    monkeypatch.setattr("gateway.sequencer.journal.writer._SEGMENT_BYTES", 100_000)
    venue = await start_kept()
    firm = await venue.log_on("FIRM1")
    await churn(firm, 1)
    sent = [each[11] for each in firm.received if each.type == "8"]
    venue = await restart(venue)
    await venue.log_on(firm)
    assert len(venue.server.sequencer.journal.reader.segments) > 5
    assert [each[11] for each in await firm.resend()] == sent
    assert (await explain(venue, "x0"))["order"]["cancelled"] == 1


async def test_the_folder_is_bounded_and_live_orders_lose_nothing(start_kept, restart, tmp_path):
    venue = await start_kept(ONE_MB)
    firm, other = await venue.log_on("FIRM1"), await venue.log_on("FIRM2")
    await firm.ask("D", simple("first", BUY, 5, "2.10", "47=F|59=1"))
    await firm.ask("AB", spread("cob", BUY, 5, "1.50"))
    await other.ask("D", simple("hit", SELL, 2, "2.10"))
    await churn(other, 3)
    await trimmed(venue)
    venue = await restart(venue, ONE_MB)
    await venue.log_on(other)
    assert fills(await other.ask("D", simple("last", SELL, 1, "2.10"))) == [("last", 1, "2.10")]

    story = await explain(venue, "first")
    assert "is gone under the journal's retention" in story["steps"][0]["text"]
    assert [step["quantity"] for step in story["steps"] if step["kind"] == "fill"] == [2, 1]
    assert (story["order"]["filled"], story["order"]["leaves"]) == (3, 2)
    assert "vertical" in (await explain_client_id(Archive(Reader.of(tmp_path)), "cob")).title
    with pytest.raises(Rejected, match=r"no order with ClOrdID 'hit' .* history up to 2027-01-04T15:00:00.* is gone"):
        await explain(venue, "hit")
    orders = {row.client_id: row.status for row in read_rows(tmp_path) if type(row).__name__ == "OrderRow"}
    assert (orders["first"], orders["cob"], orders["last"], "hit" in orders) == ("open", "open", "filled", False)


async def test_a_resend_is_gap_filled_up_to_the_retention_and_whole_within_it(start_kept, restart):
    venue = await start_kept(ONE_MB)
    firm = await venue.log_on("FIRM1")
    await churn(firm, 3)
    sent = [(each.integer(34), each[11]) for each in firm.received if each.type == "8"]
    await trimmed(venue)
    venue = await restart(venue, ONE_MB)
    await venue.log_on(firm)
    gap_fill, *rest = await firm.ask("2", "7=1|16=0")
    again = [(each.integer(34), each[11]) for each in rest if each.type == "8"]
    assert (gap_fill.type, gap_fill.integer(34), gap_fill.integer(36)) == ("4", 1, again[0][0])
    assert again == sent[-len(again) :] and 2 * 12 <= len(again) <= 2 * 32  # Three eighths of a megabyte, at least.


async def test_an_auction_and_held_reports_outlive_their_segment(start_kept, restart, tmp_path):
    venue = await start_kept(ONE_MB)
    firm, maker, other = [await venue.log_on(name) for name in ("FIRM1", "MM1", "FIRM2")]
    await venue.controls.post("/api/sessions/FIRM1/hold")
    await firm.ask("As", caim("agency", BUY, 20, "1.60"))
    await maker.ask("AB", response("answer", 1, SELL, 20, "1.58"))
    await churn(other, 2)
    await trimmed(venue)
    venue = await restart(venue, ONE_MB)
    await venue.advance(100)
    await venue.log_on(firm)
    reports = await firm.resend()
    assert [each[11] for each in reports if each[150] == "0"] == ["agency", "agencyc"]
    assert fills(reports) == [("agency", 20, "1.58")]
    assert (await venue.controls.get("/api/auctions/1/explain"))["order"]["filled"] == 20
    assert [row.traded for row in read_rows(tmp_path) if type(row).__name__ == "AuctionRow"] == [20]


async def test_a_coa_that_a_drill_through_step_began_outlives_its_segment(start_kept, restart):
    steps = {"complex_drill_through_steps": True, "fat_finger": False}
    settings = ONE_MB | {"protections": steps}
    venue = await start_kept(settings)
    firm, maker = [await venue.log_on(name) for name in ("FIRM1", "MM1")]
    await venue.controls.post("/api/nbbo", symbol=CALL_100, bid="3.00", ask="3.20")
    await venue.controls.post("/api/nbbo", symbol=CALL_105, bid="1.00", ask="1.20")
    await maker.ask("D", simple("far", SELL, 1, "4.00", symbol=CALL_100))
    await firm.ask("AB", spread("order", BUY, 5, "2.60", "47=F"))
    await venue.advance(1100)
    await churn(maker, 2)
    await trimmed(venue)
    venue = await restart(venue, settings)
    await venue.advance(100)
    assert (await venue.controls.get("/api/auctions/2/explain"))["order"]["client_id"] == "order"


async def test_days_are_those_of_the_exchange_s_clock(start_kept):
    venue = await start_kept({"journal": {"keep_days": 2}})
    firm, journal = await venue.log_on("FIRM1"), venue.server.sequencer.journal
    for day in range(5):
        await firm.ask("D", simple(f"day{day}", BUY, 1, "0.05", "47=F|59=3"))
        await venue.advance(DAY_MS)
    await until(venue, lambda: len(journal.reader.segments) == 4)  # What is kept, days 3 and 4, and today.
    assert (await explain(venue, "day3"))["order"]["cancelled"] == 1
    with pytest.raises(Rejected, match="is gone"):
        await explain(venue, "day2")


async def test_a_temporary_folder_is_always_bounded(start, monkeypatch):
    monkeypatch.setattr("gateway.server.server._TEMPORARY_MB", 1)
    venue = await start({"classes": {"SPX": False}}, replays=False)
    await churn(await venue.log_on("FIRM1"), 2)
    await trimmed(venue)
    assert "snapshot" not in [path.name for path in venue.server.folder.iterdir()]


async def test_a_session_that_left_the_configuration_keeps_its_numbers(start_kept):
    venue = await start_kept()
    firm = await venue.log_on("FIRM2")
    await firm.ask("D", simple("a", BUY, 1, "0.05", "47=F|59=3"))
    await venue.stop()
    await (await start_kept({"sessions": {"FIRM2": False}})).stop()
    await (await start_kept()).log_on(firm)
    assert [each[150] for each in await firm.resend()] == ["0", "4"]


async def test_a_session_with_live_orders_cannot_leave_though_it_was_reset(start_kept, restart):
    venue = await start_kept()
    await (await venue.log_on("FIRM2")).ask("D", simple("a", BUY, 1, "2.10", "47=F|59=1"))
    await venue.controls.reset_session("FIRM2")
    with pytest.raises(UserError, match="FIRM2 has live orders, and no session"):
        await restart(venue, {"sessions": {"FIRM2": False}})


@pytest.fixture
async def segments(start_kept, tmp_path, monkeypatch):
    """The full segments of a stopped server, oldest first. `old` rests from the first, and is cancelled in the last."""
    monkeypatch.setattr("gateway.sequencer.journal.writer._SEGMENT_BYTES", 100_000)
    venue = await start_kept()
    firm = await venue.log_on("FIRM1")
    await firm.ask("D", simple("old", BUY, 5, "2.10"))
    await churn(firm, 1)
    await firm.ask("F", cancel("old"))
    await venue.stop()
    index.update_indexes(reader := Reader.of(tmp_path), reader.segments, TIMEOUT_S)
    return sorted(path for path in tmp_path.glob("journal.*") if path.suffix != ".index")


async def test_a_start_and_an_explanation_read_only_what_they_need(start_kept, segments):
    for path in segments[2:]:
        head, _, rest = path.read_bytes().partition(b"\xf5REC")
        path.write_bytes(head + b"?" * (4 + len(rest)))
    venue = await start_kept(replays=False)
    story = await explain(venue, "old")
    assert [step["kind"] for step in story["steps"] if step["kind"] in ("accept", "cancel")] == ["accept", "cancel"]
    assert await venue.controls.explain(str(story["order"]["order_id"])) == story


@pytest.mark.parametrize("size", [None, 0, 20, 24])
async def test_an_index_that_is_lost_or_cut_short_is_done_without(segments, tmp_path, size):
    for path in tmp_path.glob("*.index"):
        path.unlink() if size is None else os.truncate(path, size)
    assert (await explain_client_id(Archive(Reader.of(tmp_path)), "old")).order.cancelled == 5
    with pytest.raises(NotFound):
        await explain_client_id(Archive(Reader.of(tmp_path)), "never")


@pytest.mark.parametrize("which", [0, 3, -1, "journal"])
async def test_a_missing_segment_stops_the_start(start_kept, segments, tmp_path, which):
    path = tmp_path / which if which == "journal" else segments[which]
    path.unlink()
    with pytest.raises(Damage, match=f"{path.name}:? is missing"):
        await start_kept()


@pytest.mark.parametrize("moved", [False, True], ids=["deleted", "moved"])
async def test_a_snapshot_never_lands_in_another_server_s_folder(start, tmp_path, moved):
    folder, small = tmp_path / "data", {"classes": {"SPX": False}}
    first = await start(small, data_dir=folder, replays=False)
    await (await first.log_on("FIRM1")).ask("D", simple("first", BUY, 5, "2.10"))
    folder.rename(tmp_path / "moved") if moved else shutil.rmtree(folder)
    second = await start(small, data_dir=folder)
    await (await second.log_on("FIRM1")).ask("D", simple("other", BUY, 7, "2.10"))
    if moved:
        await first.stop()
        assert recover(Reader.of(tmp_path / "moved")).commands == 0
    else:
        with pytest.raises(UserError, match="no snapshot could be written at the stop"):
            await first.stop()
    await second.crash()
    assert [order.terms.client_id for order in recover(Reader.of(folder)).engine.view.orders()] == ["other"]


async def test_a_stop_after_the_journal_was_deleted_is_no_clean_stop(start_kept, tmp_path):
    venue = await start_kept(replays=False)
    (tmp_path / "journal").unlink()
    with pytest.raises(UserError, match="deleted or replaced"):
        await venue.stop()
    assert not list(tmp_path.iterdir())


async def test_nothing_is_kept_of_the_house_s_quotes(start_kept, tmp_path):
    venue = await start_kept(ONE_MB | {"market": {"maker": "on"}})
    firm = await venue.log_on("FIRM1")
    await venue.controls.nbbo(CALL_100, "3.00", "3.20")
    assert fills(await firm.ask("D", simple("hit", BUY, 1, "3.20", symbol=CALL_100))) == [("hit", 1, "3.20")]
    await churn(firm, 1.5)
    await trimmed(venue)
    assert [row for row in read_rows(tmp_path) if row.efid == "HOUSE"] == []


async def test_a_snapshot_larger_than_keep_mb_is_warned_of_once(start_kept, caplog):
    venue = await start_kept(ONE_MB)
    upkeep = venue.server.upkeep
    upkeep.take_last()
    assert "keep_mb" not in caplog.text
    for number in range(40):
        venue.server.sequencer.submit(NewOrder("S", str(number), "S", "F", BUY, 1, CENT, CALL_100, echo=bytes(32_000)))
    upkeep.take_last()
    upkeep.take_last()
    assert caplog.text.count("the data folder cannot stay within journal.keep_mb") == 1


@pytest.mark.patches
async def test_explain_starts_again_if_a_segment_goes_while_it_reads(start_kept, monkeypatch):
    venue = await start_kept(ONE_MB)
    await churn(await venue.log_on("FIRM1"), 0.1)
    records_in, trims = Reader.records_in, [Trimmed("gone")] * 2

    def interrupted(*arguments):
        if trims:
            raise trims.pop()
        return records_in(*arguments)

    monkeypatch.setattr(Reader, "records_in", interrupted)
    assert (await explain(venue, "x0"))["order"]["cancelled"] == 1 and not trims
