"""What is written when, and what a start makes of a folder that is not as it was left."""

import errno
import os

import pytest
from msgspec.msgpack import encode
from msgspec.structs import replace

from exchange import Engine
from gateway.errors import UserError
from gateway.fix.roles.dispatch import Dispatch
from gateway.sequencer.journal import Damage, read_entries
from gateway.sequencer.journal.framing import frame
from gateway.sequencer.journal.reader import BATCH, Reader, journal_records
from gateway.sequencer.recovery import replay
from tests.support.orders import BUY, simple
from tests.support.peer import Peer


@pytest.fixture
async def journal(start_kept, tmp_path):
    """Of a server that crashed after three orders, each in a record of its own, and the last in the last."""
    venue = await start_kept({"away_market": {"mode": "none"}})
    firm = await venue.log_on("FIRM1")
    for name in "abc":
        firm.send("D", simple(name, BUY, 5, "2.10"))
        await firm.receive()
    await venue.crash()
    return tmp_path / "journal"


def records(journal):
    return list(journal_records(journal.parent))


def splice(path, start, end, data):
    old = path.read_bytes()
    path.write_bytes(old[:start] + data + old[end:])


def flip(path, position):
    splice(path, position, position + 1, bytes([path.read_bytes()[position] ^ 1]))


async def live_orders(venue):
    return [order["client_id"] for order in await venue.controls.get("/api/orders")]


async def assert_refused(start_kept, folder, words):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    with pytest.raises(Damage, match=words):
        await start_kept()
    with pytest.raises(Damage, match=words):
        replay(Reader.of(folder))
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


@pytest.mark.parametrize(("kept_bytes", "zeros"), [(1, 0), (16, 0), (100, 0), (0, 4096), (100, 4096)])
async def test_a_torn_last_record_is_dropped_with_a_warning(start_kept, journal, caplog, kept_bytes, zeros):
    last = records(journal)[-1]
    splice(journal, last.offset + kept_bytes, last.end, bytes(zeros))
    venue = await start_kept()
    assert await live_orders(venue) == ["a", "b"]
    await (await venue.log_on("FIRM2")).ask("D", simple("d", BUY, 5, "2.10"))
    assert f"dropped a torn last record record={last.number}" in caplog.text
    await venue.crash()
    assert await live_orders(await start_kept()) == ["a", "b", "d"]


@pytest.mark.parametrize("kept_bytes", [0, 5, 20, 1000])
async def test_a_server_that_died_in_its_first_write_starts_afresh(start_kept, journal, kept_bytes):
    os.truncate(journal, kept_bytes)
    assert await live_orders(await start_kept()) == []


@pytest.mark.parametrize("within", [0, 5, 9, 13, 40], ids=["marker", "length", "checksum", "header's", "payload"])
async def test_damage_before_the_last_record_stops_the_start(start_kept, journal, within):
    record = records(journal)[-2]
    flip(journal, record.offset + within)
    await assert_refused(start_kept, journal.parent, f"record {record.number} at byte {record.offset} is damaged")


async def test_damage_that_a_snapshot_covers_is_found_by_a_replay_and_by_a_resend(start_kept, journal, caplog):
    await (await start_kept()).stop()
    flip(journal, records(journal)[2].offset + 40)
    with pytest.raises(Damage, match=r"record 3 at byte .* is damaged"):
        replay(Reader.of(journal.parent))
    venue = await start_kept(replays=False)
    firm = Peer("FIRM1")
    firm.next_out = venue.server.fix.by_name["FIRM1"].session.next_in
    (await venue.log_on(firm)).send("2", "7=1|16=0")
    assert await firm.until_closed() == [] and "a resend was given up" in caplog.text
    assert await live_orders(venue) == ["a", "b", "c"]


async def test_a_missing_record_is_noticed(start_kept, journal):
    logon = records(journal)[1]
    splice(journal, logon.offset, logon.end, b"")
    await assert_refused(start_kept, journal.parent, "record 2 .* is out of place: it was written as record 3")


@pytest.mark.parametrize("name", ["journal", "snapshot"])
async def test_a_newer_format_is_refused(start_kept, journal, name):
    await (await start_kept()).stop()
    path = journal.with_name(name)
    path.write_bytes(path.read_bytes().replace(b" 2\n", b" 3\n", 1))
    await assert_refused(start_kept, journal.parent, f"{name}: has format 3, and this release reads up to 2")


async def test_another_program_s_file_is_left_alone(start_kept, tmp_path):
    (tmp_path / "journal").write_text("Dear diary\n")
    await assert_refused(start_kept, tmp_path, "is not a Spreadpit journal")


async def test_a_replay_that_differs_names_the_record_and_the_field(start_kept, journal):
    record = records(journal)[-2]
    batch = record.decode(BATCH)
    [entry] = batch.entries
    entry.events = [replace(entry.events[0], leaves=4), *entry.events[1:]]
    splice(journal, record.offset, record.end, frame(encode(batch)))
    words = f"record {record.number} .* replays differently: NewOrder gives Accepted.leaves = 5, not 4"
    await assert_refused(start_kept, journal.parent, words)


async def test_a_damaged_snapshot_stops_the_start_until_it_is_moved_away(start_kept, journal):
    await (await start_kept()).stop()
    snapshot = journal.with_name("snapshot")
    flip(snapshot, 500)
    await assert_refused(start_kept, journal.parent, "snapshot: record 1 is damaged; .* move it away")
    snapshot.unlink()
    assert await live_orders(await start_kept()) == ["a", "b", "c"]


async def test_a_journal_shorter_than_its_snapshot_is_refused(start_kept, journal):
    await (await start_kept()).stop()
    os.truncate(journal, records(journal)[-1].end - 1)
    await assert_refused(start_kept, journal.parent, "stands for the journal up to record 5")


async def test_a_file_cannot_be_the_data_folder(start, journal):
    with pytest.raises(UserError, match="cannot be used as the data folder"):
        await start(data_dir=journal)


@pytest.mark.parametrize("fsync", [False, True])
async def test_a_batch_is_on_disk_before_its_output_leaves(start_kept, tmp_path, monkeypatch, fsync):
    venue = await start_kept({"journal": {"fsync": fsync}})
    firm = await venue.log_on("FIRM1")
    link, steps = venue.server.fix.by_name["FIRM1"].session.connection.context, []
    for owner, name in ((os, "pwrite"), (os, "fsync"), (link.transport, "write")):
        real = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *given, name=name, real=real: steps.append(name) or real(*given))
    firm.send("D", simple("a", BUY, 5, "2.10"))
    await firm.receive()
    assert steps == ["pwrite", *["fsync"] * fsync, "write"]


async def test_when_the_disk_fills_nothing_unrecorded_is_acknowledged(start_kept, monkeypatch):
    venue = await start_kept()
    firm = await venue.log_on("FIRM1")
    await firm.ask("D", simple("a", BUY, 5, "2.10"))
    real = os.pwrite

    def fill_up(descriptor, data, offset):
        real(descriptor, data[:50], offset)
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "pwrite", fill_up)
        firm.send("D", simple("b", BUY, 5, "2.10"))
        assert await firm.until_closed() == []
    assert "cannot be written: No space left on device" in venue.server.sequencer.stopped.result()
    await venue.stop()
    assert await live_orders(await start_kept()) == ["a"]


def fail(*_):
    raise ZeroDivisionError


@pytest.mark.patches
async def test_a_failure_in_the_core_stops_the_exchange_and_leaves_a_sound_journal(start_kept, monkeypatch):
    venue = await start_kept()
    firm = await venue.log_on("FIRM1")
    await firm.ask("D", simple("a", BUY, 5, "2.10"))
    with monkeypatch.context() as patch:
        patch.setattr(Engine, "apply", fail)
        firm.send("D", simple("b", BUY, 5, "2.10"))
        assert await firm.until_closed() == []
    await venue.stop()
    assert await live_orders(await start_kept()) == ["a"]


@pytest.mark.parametrize("step", ["publish", "flush"])
@pytest.mark.patches
async def test_a_failure_in_reporting_keeps_nothing_from_the_journal(venue, monkeypatch, caplog, step):
    firm = await venue.log_on("FIRM1")
    monkeypatch.setattr(Dispatch, step, fail)
    await firm.ask("D", simple("a", BUY, 5, "2.10"))
    assert list(read_entries(venue.server.folder))[-1].command.client_id == "a"
    assert "could not be reported" in caplog.text
