"""`spreadpit export`."""

import csv
import json
import re
from pathlib import Path

import pytest
from click.testing import CliRunner

from gateway.cli import main
from gateway.history.export import as_text
from gateway.history.rows import TABLES
from tests.history.journals import stage
from tests.support.orders import BUY, simple

SESSION = """
FIRM1 caim buy 60 +A -B @ 2.10 as agency against firm auto-match
advance 3ms
MM2 respond to agency buy 10 -A +B @ -2.05 as x
advance 4500us
MM3 respond to agency sell 30 @ 2.08 as y
MM4 respond to agency sell 10 @ 2.08 as z
advance 95ms
FIRM2 respond to agency sell 10 @ 2.00 as late
expect fill agency 60
expect reject late
bust x
correct y leg A @ 3.10
FIRM3 sell 5 +A -B @ 2.15 as running
"""
"""5.38(e)(3): 20 trade at 2.05 and 40 at 2.08, which averages 2.07 against an SBO of 2.20."""


def export(*arguments):
    return CliRunner().invoke(main, ["export", *map(str, arguments)])


def table(folder, name, *columns):
    result = export(folder, "--table", name, "--out", "-")
    assert result.exit_code == 0, result.output
    return [tuple(row[column] for column in columns) for row in csv.DictReader(result.stdout.splitlines())]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return stage(tmp_path_factory.mktemp("data"), SESSION)


def test_auctions_show_price_improvement(folder):
    columns = "kind", "sbb", "sbo", "traded", "average_price", "improvement", "improvement_dollars", "first_reaction_ms"
    assert table(folder, "auctions", *columns, "responses", "rule") == [
        ("caim", "1.80", "2.20", "60", "2.07", "0.13", "780.00", "3.0", "3", "5.38(d)(1)(a)"),
        ("coa", "1.80", "2.20", "0", "", "", "", "", "0", ""),
    ]


def test_responses_show_reaction_times(folder):
    assert sorted(table(folder, "responses", "efid", "reaction_ms", "price", "improvement", "filled", "outcome")) == [
        ("FIRM2", "102.5", "2.00", "", "0", "late"),
        ("MM2", "3.0", "-2.05", "0.15", "10", "filled"),
        ("MM3", "7.5", "2.08", "0.12", "18", "partial"),
        ("MM4", "7.5", "2.08", "0.12", "6", "partial"),
    ]


def test_trades_show_improvement_and_what_became_of_them(folder):
    trades = table(folder, "trades", "order_id", "quantity", "price", "improvement", "status", "auction_id")
    assert [each[1:5] for each in trades if each[0] == "5"] == [
        ("10", "2.05", "0.15", "stands"),
        ("10", "2.05", "0.15", "busted"),
        ("16", "2.08", "0.12", "stands"),
        ("18", "2.08", "0.12", "corrected"),
        ("6", "2.08", "0.12", "stands"),
    ]
    assert {each[5] for each in trades} == {"1"}
    legs = table(folder, "legs", "order_id", "name", "side", "quantity", "status", "corrected_price")
    assert [each[1:] for each in legs if each[0] == "8"] == [
        ("XYZ Jan 100 call", "sell", "18", "corrected", "3.10"),
        ("XYZ Jan 105 call", "buy", "18", "stands", ""),
    ]


def test_a_corrected_leg_moves_the_net_price(folder):
    """Leg A, 7/10 of the way up its market at 3.14, is corrected to 3.10."""
    trades = table(folder, "trades", "status", "price", "corrected_price")
    assert [each[1:] for each in trades if each[0] == "corrected"] == [("2.08", "2.04")] * 2


def test_orders_show_how_each_ended(folder):
    orders = {row[0]: row[1:] for row in table(folder, "orders", "order_id", "kind", "status", "filled", "cancelled")}
    assert [orders[each] for each in ("1", "5", "6", "10", "11")] == [
        ("quote", "open", "0", "0"),
        ("order", "filled", "60", "0"),
        ("order", "cancelled", "26", "34"),
        ("response", "rejected", "0", "0"),
        ("order", "open", "0", "0"),
    ]


def test_json_lines_hold_what_the_csv_does(folder, tmp_path):
    assert "auctions.jsonl: 2 rows" in export(folder, "--out", tmp_path, "--format", "JSONL").stdout
    export(folder, "--out", tmp_path)
    for name in TABLES:
        lines = [json.loads(line) for line in (tmp_path / f"{name}.jsonl").read_text().splitlines()]
        cells = [{key: "" if value is None else str(value) for key, value in line.items()} for line in lines]
        rows = csv.DictReader((tmp_path / f"{name}.csv").read_text().splitlines())
        assert cells and cells == [{key: value.removeprefix("'") for key, value in row.items()} for row in rows]


def test_nothing_is_replaced_unasked(folder, tmp_path):
    (tmp_path / "trades.csv").write_text("mine")
    result = export(folder, "--out", tmp_path)
    assert result.exit_code == 1 and "trades.csv: already exists; pass --force" in result.stderr
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("trades.csv", "mine")]
    assert export(folder, "--out", tmp_path, "--force").exit_code == 0
    assert (tmp_path / "trades.csv").read_text().startswith("trade_id,")


def test_a_damaged_journal_leaves_no_files(folder, tmp_path):
    journal = bytearray((folder / "journal").read_bytes())
    journal[len(journal) // 2] ^= 1
    (tmp_path / "journal").write_bytes(journal)
    result = export(tmp_path, "--out", tmp_path / "out")
    assert result.exit_code == 1 and "is damaged" in result.stderr
    assert not list((tmp_path / "out").iterdir())


def test_mistakes_are_named(folder, tmp_path):
    assert "holds no journal" in export(tmp_path, "--out", tmp_path / "out").stderr
    assert not (tmp_path / "out").exists()
    assert "takes one table" in export(folder, "--out", "-").stderr


@pytest.mark.parametrize(
    "text", ["=1+1", "+1", "-1", "@A1", "\t=1", " =1", "\r=1", "007", "1E5", "1-2", "1" * 16, "MAR1", "true", "'a"]
)
def test_text_that_a_spreadsheet_would_change_is_marked(text):
    assert as_text(text) == "'" + text


@pytest.mark.parametrize("text", ["", "order-1", "42", "MARKET1", "XYZ Jan 100 call", "a=b"])
def test_other_text_is_left_alone(text):
    assert as_text(text) == text


async def test_a_formula_sent_over_fix_stays_text(start, tmp_path):
    """The server is still running."""
    firm = await (await start(data_dir=tmp_path)).log_on("FIRM1")
    await firm.ask("D", simple('=SUM(A1;"x"),\n=2', BUY, 1, "2.00"))
    assert '"\'=SUM(A1;""x""),\n=2"' in export(tmp_path, "--table", "orders", "--out", "-").stdout
    line = export(tmp_path, "--table", "orders", "--out", "-", "--format", "jsonl").stdout
    assert json.loads(line)["client_id"] == '=SUM(A1;"x"),\n=2'


def test_the_manual_lists_every_column():
    manual = (Path(__file__).parents[2] / "docs" / "export.md").read_text()
    for name, row in TABLES.items():
        [line] = re.findall(rf"^\| `{name}` \|.*\|(.*)\|$", manual, re.MULTILINE)
        assert tuple(re.findall(r"\w+", line)) == row.__struct_fields__
