"""Every release must open the data folder of each format. If this fails, mend the code, not the fixture."""

import shutil
from pathlib import Path

import pytest

from exchange.model.events import Accepted
from gateway.history.archive import Archive
from gateway.history.explain import explain_client_id
from gateway.sequencer.journal import read_entries
from gateway.sequencer.journal.index import search
from gateway.sequencer.journal.reader import Reader
from gateway.settings import load_config
from tests.server.stored_layout import stored_structs
from tests.support.orders import CALL_100, SELL, fills, simple
from tests.support.peer import Peer

FORMAT_1, FORMAT_2 = (Path(__file__).parent / name for name in ("format_1", "format_2"))

each_format = pytest.mark.parametrize("fixture", [FORMAT_1, FORMAT_2], ids=lambda path: path.name)


@each_format
async def test_the_folder_opens_and_trades_on(start, tmp_path, fixture):
    folder = shutil.copytree(fixture / "data", tmp_path / "data")
    venue = await start(config=load_config(fixture / "exchange.toml"), data_dir=folder, replays=False)
    places = {each["client_id"]: each["place"] for each in await venue.controls.get("/api/orders")}
    assert places == {
        **dict.fromkeys(["quote", "first", "second", "cob"], "book"),
        **dict.fromkeys(["agency", "agencyc", "response"], "auction"),
        **dict.fromkeys(["stock-buy", "stock-sell"], "broker"),
        "floor": "floor",
        **({"old": "book"} if fixture == FORMAT_2 else {}),
        "queued": "queue",
    }
    firm = Peer("FIRM1")
    firm.next_out = venue.server.fix.by_name["FIRM1"].session.next_in
    await venue.log_on(firm)
    assert fills(await firm.resend()) == [("filled", 4, "2.20")]
    await venue.advance(100)
    assert ("agencyc", 10, "1.60") in fills(await firm.sync())
    reports = await firm.ask("D", simple("new", SELL, 7, "2.05", symbol=CALL_100))
    assert [fill for fill in fills(reports) if fill[0] != "new"] == [("first", 5, "2.05"), ("second", 2, "2.05")]
    before = [
        event.order_id for entry in read_entries(fixture / "data") for event in entry.events if type(event) is Accepted
    ]
    assert int(reports[0][37]) == (16 if fixture == FORMAT_1 else max(before) + 1)


async def test_a_trimmed_folder_explains_an_order_that_outlived_its_segment():
    story = await explain_client_id(Archive(Reader.of(FORMAT_2 / "data")), "old")
    assert (story.order.leaves, "is gone" in story.steps[0].text) == (1, True)


def test_its_full_segments_are_found_through_their_indexes():
    """An order that they do not mention costs no reading of them."""
    reader = Reader.of(FORMAT_2 / "data")
    kept, *full, current = reader.segments
    assert kept.kept_until and len(full) > 1
    found = {name: {each.start for each in search(reader, [("client", name)])} for name in ("gone", "never")}
    assert found["gone"] >= {each.start for each in full} and found["never"] <= {current.start}


@each_format
def test_its_history_can_be_read(fixture):
    kinds = {type(entry.command).__name__ for entry in read_entries(fixture / "data")}
    assert kinds >= {"MassQuote", "NewOrder", "AmendTrade", "Cancel", "Halt", "NewCross"}
    assert kinds >= {"Configure", "AwayQuote"} or fixture == FORMAT_2  # Its beginning has been trimmed.


@each_format
def test_stored_fields_are_only_ever_added_and_have_defaults(fixture):
    structs = stored_structs()
    for name, *recorded in map(str.split, (fixture / "layout.txt").read_text().splitlines()):
        fields = structs[name].fields
        names = [field.encode_name for field in fields]
        assert names[: len(recorded)] == recorded if structs[name].array_like else set(recorded) <= set(names), name
        assert not any(field.required for field in fields if field.encode_name not in recorded), name
