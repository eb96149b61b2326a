"""A chain on a running server: its prices trade, its routes answer, and a restart needs only the data folder."""

import asyncio
import json
import shutil
from decimal import Decimal

import pytest

from gateway.errors import UserError
from gateway.history.export import write_folder
from gateway.history.rows import TABLES
from gateway.settings import load_config
from spreadpit import Rejected
from tests.audit.desk import order
from tests.fix.roles.market import entries, expect
from tests.support.chains import REAL_CHAINS
from tests.support.model_chain import SAMPLE_FILE
from tests.support.orders import BUY, SELL, fills, legs, simple, spread

CALL, HIGHER = "DEMO270115C00250000", "DEMO270115C00255000"
FACTS = json.loads((REAL_CHAINS / "facts.json").read_text()) if REAL_CHAINS.is_dir() else []
HINTS = {
    "barchart": {"underlying": "TSLL", "expiry": "2025-12-26"},
    "yfinance": {"as_of": "2020-12-04T16:00", "price": "122.25"},
    "tradier": {"as_of": "2013-08-01T16:00"},
}


@pytest.fixture
def serve(start):
    async def serving(*, data_dir=None, clock="manual", **market):
        settings = {"market": market, "classes": {"ABC": False, "SPX": False}}
        return await start(settings, start_ns=None, data_dir=data_dir, clock=clock)

    return serving


@pytest.mark.skipif(not FACTS, reason=f"the real chains are not in {REAL_CHAINS}")
@pytest.mark.parametrize("facts", FACTS, ids=lambda facts: facts["file"][:24])
async def test_a_real_files_samples_trade_at_its_prices(bench, facts):
    hints = HINTS.get(facts["file"].split("_")[0], {})
    market, wanted = bench(chains=str(REAL_CHAINS / facts["file"]), motion="random", **hints), []
    listed = {each.symbol for each in market.chains[facts["underlying"]].chain.series if not each.adjusted}
    expired = {each.symbol for each in market.chains[facts["underlying"]].chain.series if each.expired}
    assert {each.symbol for each in market.engine.view.all_series()} == listed - expired
    for sample in facts["samples"]:
        for quantity, price in ((1, sample["ask"]), (-1, sample["bid"])):
            await market.send(order(f"o{len(wanted)}", quantity, price, sample["osi"], session="FIRM1"))
            wanted.append((sample["osi"], round(price * 10_000)))
    assert [(fill.symbol, fill.price) for fill in market.fills()] == wanted


async def test_a_spread_legs_into_the_house_and_its_history_can_be_told(serve, tmp_path):
    venue = await serve(chains="sample")
    firm, copy = await venue.log_on("FIRM1"), await venue.log_on("DROP1")
    call, higher = [await venue.controls.book(symbol) for symbol in (CALL, HIGHER)]
    assert [(level["quantity"], level["price"]) for level in call["bids"] + call["offers"]] == [
        (20, "7.75"),
        (25, "8.00"),
    ]
    price = f"{Decimal(call['away']['ask']) - Decimal(higher['away']['bid'])}"
    reports = await firm.ask("AB", spread("v", BUY, 2, price, of=legs((CALL, 1), (HIGHER, -1))))
    assert fills(reports) == [("v", 2, price)]
    assert [each.get(128) for each in await copy.sync() if each.get(11) == "HOUSE"] == ["HOUSE"] * 2
    await firm.ask("D", simple("rests", SELL, 1, "8.50", symbol=CALL))
    await venue.controls.post("/api/market", symbol="DEMO", price="251.45")
    [filled] = await firm.sync()
    assert fills([filled]) == [("rests", 1, "8.50")]
    for report in (reports[0], filled):
        assert "HOUSE" in json.dumps(await venue.controls.explain(report[37]))
    await venue.controls.post(f"/api/trades/{filled[17]}/bust")
    counts = write_folder(venue.server.folder, "csv", list(TABLES), tmp_path / "out", False)
    assert (tmp_path / "out/trades.csv").read_text().count("HOUSE") == 3 * 3
    assert counts[tmp_path / "out/orders.csv"] == 2


async def test_the_routes(serve):
    controls = (await serve(chains="sample", seed=7)).controls
    assert await controls.get("/api/market") == {
        "motion": "still",
        "seed": 7,
        "maker": "on",
        "underlyings": [
            {"symbol": "XYZ", "kind": "stock", "price": "100.00", "source": "model", "series": 480},
            {"symbol": "DEMO", "kind": "stock", "price": "250.00", "source": str(SAMPLE_FILE), "series": 136},
        ],
    }
    await controls.post("/api/market", symbol="XYZ", price="120", volatility_points=5)
    assert (await controls.book("XYZ270115C00100000"))["national"]["bid"] == "19.00"
    assert (await controls.post("/api/market", motion="random"))["motion"] == "random"
    await controls.advance(3_600_000)
    assert {"120.00", "250.00"}.isdisjoint(each["price"] for each in (await controls.get("/api/market"))["underlyings"])
    for body, cause in [
        ({}, "needs a symbol"),
        ({"price": "1"}, "needs a symbol"),
        ({"symbol": "DEMO"}, "needs a symbol"),
        ({"symbol": "DEMI", "price": "1"}, "did you mean DEMO"),
        ({"symbol": "DEMO", "price": "-1"}, "must be from 0.01"),
        ({"symbol": "DEMO", "volatility_points": "NaN"}, "at most 500"),
        ({"motion": "fast"}, "Invalid enum"),
    ]:
        with pytest.raises(Rejected, match=cause):
            await controls.post("/api/market", **body)


@pytest.mark.parametrize("ending", ["stop", "crash"])
@pytest.mark.parametrize("names_the_file", [True, False])
async def test_a_restart_needs_only_the_data_folder(serve, tmp_path, ending, names_the_file):
    market = {"chains": str(shutil.copy(SAMPLE_FILE, tmp_path / "mine.csv")), "motion": "random", "seed": 4}
    steady, stopped = await serve(**market), await serve(data_dir=tmp_path / "data", **market)
    for venue in (steady, stopped):
        await venue.controls.post("/api/market", symbol="DEMO", price="240", volatility_points=3)
        await venue.controls.nbbo(HIGHER, "1", "9")
        await (await venue.log_on("FIRM1")).ask("D", simple("rests", BUY, 1, "4.00", symbol=CALL))
        await venue.advance(1000)
    await getattr(stopped, ending)()
    (tmp_path / "mine.csv").unlink()
    restarted, states = await serve(data_dir=tmp_path / "data", **market if names_the_file else {}), []
    for venue in (steady, restarted):
        await venue.advance(3_600_000)
        paths = ("market", "clock", "orders", f"books/{CALL}", f"books/{HIGHER}")
        states.append([await venue.controls.get(f"/api/{path}") for path in paths])
    assert states[0] == states[1]


async def test_a_newer_file_replaces_the_chain_and_a_damaged_copy_is_named(serve, tmp_path):
    await (await serve(data_dir=tmp_path, chains="sample")).stop()
    (newer := tmp_path / "newer.csv").write_text(SAMPLE_FILE.read_text().replace(f"{CALL},7.75,", f"{CALL},7.50,"))
    venue = await serve(data_dir=tmp_path, chains=str(newer))
    assert (await venue.controls.book(CALL))["bids"][0]["price"] == "7.50"
    await venue.stop()
    [stored] = (tmp_path / "chains").iterdir()
    stored.write_bytes(stored.read_bytes().replace(b"DEMO270115", b"DEMO270116", 1))
    with pytest.raises(UserError, match="is damaged; restore it, or name the chain's file with --market"):
        await serve(data_dir=tmp_path)


async def test_on_the_real_clock_it_steps_by_itself(serve):
    venue = await serve(chains="sample", motion="random", clock="real", step_ms=10)
    firm = await venue.log_on("FIRM1")
    await firm.ask("D", simple("rests", BUY, 1, "1.00", symbol=CALL))
    moved = asyncio.Event()
    venue.observe(lambda entries, changed: moved.set())
    await asyncio.wait_for(moved.wait(), 30)
    assert (await venue.controls.get("/api/clock"))["now"].startswith("2027-01-04T15:00:")


def test_a_configuration_names_its_chains_from_its_own_folder(tmp_path):
    (config := tmp_path / "venue.toml").write_text(
        '[market]\nmaker = false\nas_of = 2027-01-04T10:00:00\n[[market.chains]]\nfile = "a.csv"\nprice = 99.5\n'
    )
    market = load_config(config).market
    assert (market.maker, market.as_of) == ("off", "2027-01-04T10:00:00")
    assert [(each.file, each.price) for each in market.chains] == [(str(tmp_path / "a.csv"), "99.5")]


async def test_the_national_quote_and_the_index_value_go_only_to_those_who_ask(start):
    venue = await start({"market": {"motion": "random"}})
    asker, other, firm = [await venue.log_on(name) for name in ("MD1", "MD2", "FIRM1")]
    call = "XYZ270115C00100000"
    snapshots = await asker.ask("V", f"262=n|263=1|267=3|269=N|269=O|269=3|146=3|55=SPX|55=XYZ|55={call}")
    expect(snapshots, "35=W|55=SPX", "35=W|55=XYZ", f"35=W|55={call}|912=Y")
    prices = [
        "N|270=4999.95",
        "O|270=5000.05",
        "3|270=5000.00",
        "N|270=99.95",
        "O|270=100.05",
        "N|270=1.99",
        "O|270=2.21",
    ]
    expect(entries(snapshots), *(f"269={each}" for each in prices))
    assert entries(await other.ask("V", "262=all|263=1|146=1|55=ABC")) == []
    await firm.ask("D", simple("inside", BUY, 1, "2.05", symbol=call))
    expect(entries(await asker.sync()), f"279=1|269=N|55={call}|270=2.05")
    await venue.advance(60_000)
    values = [entry[270] for entry in entries(await asker.sync()) if entry[269] == "3"]
    assert values[-1] == str(await venue.controls.price("SPX")) != "5000.00"
    assert [message for message in await other.sync() if message.type == "X"] == []


async def test_a_wide_subscription_comes_in_pieces_and_ends_with_the_true_books(start):
    venue = await start({"market": {"motion": "random", "maker": "on"}})
    reader, books, between = await venue.log_on("MD1"), {}, 0

    def take(message):
        for entry in entries([message]):
            levels = books.setdefault(message[55], set()) if message.type == "W" else books[entry[55]]
            (levels.remove if entry.get(279) == "2" else levels.add)((entry[269], entry[270]))

    reader.writer.write(reader.encode("V", "262=all|263=1|267=2|269=0|269=1|146=1|55=*") + reader.encode("1", "112=t"))
    while (message := await reader.receive()).get(912) != "Y":
        between += message.type == "0"
        take(message)
    assert (between, len(books)) == (1, len(await venue.controls.get("/api/series")))
    await venue.controls.move("XYZ", 110)
    for _ in range(12):  # The rotation takes 40 of XYZ's 480 series at each step.
        await venue.advance(100)
    await venue.controls.set_motion("still")
    for message in await reader.sync():
        take(message)
    [offer] = [Decimal(price) for side, price in books["XYZ7270319C00005000"] if side == "1"]
    assert offer == pytest.approx(Decimal("107.5"), abs=Decimal("0.1"))


def test_a_chain_from_before_the_clocks_years_is_refused(bench):
    with pytest.raises(UserError, match="2005"):
        bench("ACME,100,2005-01-04 10:00,ACME050219C00100000,4.10,4.20\n")


def test_a_class_that_a_chain_brings_has_the_venues_protections(bench):
    (demo,) = bench(config="cboe").engine.settings.classes
    assert demo.protections == load_config("cboe").venue.classes[0].protections != load_config().protections


async def test_no_two_listed_series_share_a_name(serve, tmp_path):
    rows = SAMPLE_FILE.read_text()
    (file := tmp_path / "long.csv").write_text(rows.replace("DEMO270319", "DEMO280121"))
    venue = await serve(chains=str(file))
    names = [each["name"] for each in await venue.controls.get("/api/series", root="DEMO")]
    assert len(set(names)) == 136
    [report] = await (await venue.log_on("FIRM1")).ask("D", simple("a", BUY, 1, "1.00", symbol="DEMO280121C00250000"))
    assert "DEMO Jan21'28 250 call" in (await venue.controls.explain(report[37]))["title"]


@pytest.mark.parametrize("name", ["./mine.csv", "~/mine.csv", "~mine.csv"])
async def test_a_file_is_the_same_however_its_path_is_spelt(serve, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    file, bids = tmp_path / name.rpartition("/")[2], []
    for text in (SAMPLE_FILE.read_text(), SAMPLE_FILE.read_text().replace(f"{CALL},7.75,", f"{CALL},7.50,"), None):
        file.write_text(text) if text else file.unlink()
        venue = await serve(data_dir=tmp_path / "data", chains=name)
        bids.append((await venue.controls.book(CALL))["away"]["bid"])
        await venue.stop()
    assert bids == ["7.75", "7.50", "7.50"]
