"""Every release must open a data folder of format 1. If this fails, mend the code, not the fixture."""

import shutil
from pathlib import Path

from gateway.sequencer.journal import read_entries
from gateway.settings import load_config
from tests.server.stored_layout import stored_structs
from tests.support.orders import CALL_100, SELL, fills, simple
from tests.support.peer import Peer

FIXTURE = Path(__file__).parent / "format_1"


async def test_the_folder_opens_and_trades_on(start, tmp_path):
    folder = shutil.copytree(FIXTURE / "data", tmp_path / "data")
    venue = await start(config=load_config(FIXTURE / "exchange.toml"), data_dir=folder, replays=False)
    places = {each["client_id"]: each["place"] for each in await venue.controls.get("/api/orders")}
    assert places == {
        **dict.fromkeys(["quote", "first", "second", "cob"], "book"),
        **dict.fromkeys(["agency", "agencyc", "response"], "auction"),
        **dict.fromkeys(["stock-buy", "stock-sell"], "broker"),
        "floor": "floor",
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
    assert reports[0][37] == "16"


def test_its_history_can_be_read():
    kinds = {type(entry.command).__name__ for entry in read_entries(FIXTURE / "data")}
    assert kinds >= {"Configure", "AwayQuote", "MassQuote", "NewOrder", "AmendTrade", "Cancel", "Halt", "NewCross"}


def test_stored_fields_are_only_ever_added_and_have_defaults():
    structs = stored_structs()
    for name, *recorded in map(str.split, (FIXTURE / "layout.txt").read_text().splitlines()):
        fields = structs[name].fields
        names = [field.encode_name for field in fields]
        assert names[: len(recorded)] == recorded if structs[name].array_like else set(recorded) <= set(names), name
        assert not any(field.required for field in fields if field.encode_name not in recorded), name
