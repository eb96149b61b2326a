"""The parser: what it reads, and what it says about what it cannot."""

import contextlib
import re
from datetime import date, time
from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from exchange.model.instruments import Leg
from exchange.model.terms import Mtp
from gateway.errors import UserError
from gateway.harness.scenarios import Scenario, ScenarioError, load, parse, play, script
from gateway.harness.scenarios.files import PACKS

HEAD = "series A = XYZ 2027-01-15 100 C\nseries B = XYZ 2027-01-15 105 C\nFIRM1 buy 5 A @ 1 as old\n"
MANUAL = (Path(__file__).parents[3] / "docs" / "scenarios.md").read_text()
PACK_LINES = [line for path in PACKS.values() for line in path.read_text().splitlines() if line[:1].isalpha()]
VOCABULARY = sorted(
    {*" ".join(PACK_LINES).split(), *re.findall(r"[\w.:+@=-]+", MANUAL), '"', "#", "[", "{", "1..", "\0"}
)


def statement(line: str) -> script.Statement:
    return parse(HEAD + line, Path("f"))[0].steps[-1].statement


def statements(scenarios: list[Scenario]) -> list[list[tuple[int, script.Statement]]]:
    return [[(step.line, step.statement) for step in scenario.steps] for scenario in scenarios]


def test_an_order_with_its_instructions() -> None:
    line = "firm2 SELL 1,000 +100xyz -2a @-0.05, customer gtd 2027-01-05 9:30 mtp both efid-level group x short as O1"
    legs = (Leg("XYZ", 1, 100), Leg("A", -1, 2))
    instructions = {
        "capacity": "C",
        "time_in_force": "gtd",
        "expire_ns": script.Moment(date(2027, 1, 5), time(9, 30)),
        "mtp": Mtp("both", "efid", "X"),
        "marking": "short",
    }
    assert statement(line) == script.Order("FIRM2", "O1", -1, 1000, -500, script.Instrument("", legs), instructions)


def test_contras_share_the_instructions_but_not_the_capacity() -> None:
    cross = statement(
        "FIRM1 caim buy 30 +A -B @ 2 professional all-sessions against 10 against 20 firm auto-match to 1.9"
    )
    assert isinstance(cross, script.Cross)
    assert (cross.auto_match, cross.auto_match_limit, cross.last_priority) == (True, 19_000, False)
    assert [(contra.side, contra.quantity, contra.instructions) for contra in cross.contras] == [
        (-1, 10, {"sessions": "all"}),
        (-1, 20, {"sessions": "all", "capacity": "F"}),
    ]


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("advance 1.5s", script.Advance(1_500_000_000)),
        ("advance 100 ms", script.Advance(100_000_000)),
        ("advance to 16:00:00.25", script.Advance(to=script.Moment(None, time(16, 0, 0, 250_000)))),
        (
            "MM1 quote A - x 4.2 size 5 and B - x -",
            script.Quote("MM1", (("A", 0, 0, 42_000, 5), ("B", 0, 0, 0, 0)), {}),
        ),
        ("FIRM1 replace OLD market", script.ReplaceOrder("FIRM1", "old", None, "market")),
        (
            "set XYZ.complex.increment = 0.05 # nickels",
            script.Setting(("XYZ", "complex", "increment"), Decimal("0.05")),
        ),
        ("set XYZ.algorithm = price-time", script.Setting(("XYZ", "algorithm"), "price-time")),
        ("say \u201cnumber #1\u201d # and a comment", script.Say("number #1")),
    ],
)
def test_statements(line: str, expected: script.Statement) -> None:
    assert statement(line) == expected


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("FIRM1 by 5 A @ 1", "did you mean buy?"),
        ("expct fill old", "did you mean expect?"),
        ("expect fill odl 5", "no order is named 'odl'; did you mean old?"),
        ("FIRM1 buy 5 A @ 1 post-onyl", "did you mean post-only?"),
        ("FIRM1 buy 5 A @ 1,05", "a price with at most four decimals"),
        ("FIRM1 buy 5 A @ 1.00001", "a price with at most four decimals"),
        ("FIRM1 buy 5.5 A @ 1", "a whole number"),
        ("FIRM1 buy 5 A @ 1 ioc gtc", "contradicts"),
        ("FIRM1 buy 5 A @ 1 as OLD", "already in use"),
        ("FIRM1 caim buy 5 +A -B @ 1", "'against'"),
        ("MM1 quote A 1 x 2 size 5 ioc", "not an instruction that a quote can carry"),
        ("expect fill old 5 6", "gives the quantity twice"),
        ("expect book A", "a side of the book"),
        ("series C = XYZ 01/02/2027 100 C", "a date, such as 2027-01-15"),
        ("advance 100", "a length of time"),
        ("set brokers = [", "not a TOML value"),
        ("await MM2 nothing", "say 'program MM2' first"),
        ('say "unclosed', "double quotes"),
        ("scenario empty", "no actions or expectations"),
        ("x" * 5000, "longer than"),
    ],
    ids=lambda value: value[:30],
)
def test_errors_name_the_line_and_the_fix(line: str, complaint: str) -> None:
    with pytest.raises(ScenarioError, match=f"^f:4: .*{re.escape(complaint)}"):
        statement(line)


def test_scenarios_share_the_set_up_and_nothing_else() -> None:
    text = HEAD + "scenario One\nset max_strategies = 1\nhalt A\nscenario Two\nFIRM1 cancel old\nset max_strategies = 2"
    one, two = parse(text, Path("f"))
    assert (one.name, [step.line for step in one.steps], [step.line for step in one.settings]) == (
        "f::One",
        [3, 6],
        [5],
    )
    assert (two.name, [step.line for step in two.steps], two.settings) == ("f::Two", [3, 8, 9], [])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("ending", ["\r\n", "\r", " \t\n"])
def test_a_file_reads_the_same_however_it_was_saved(tmp_path: Path, encoding: str, ending: str) -> None:
    path = tmp_path / "tour.scenario"
    path.write_bytes(PACKS["tour"].read_text().replace(" @ ", "\u00a0@\t").replace("\n", ending).encode(encoding))
    assert statements(load(path)) == statements(load("tour"))


@pytest.mark.parametrize("case", [str.upper, str.lower])
def test_letter_case_does_not_matter(case) -> None:
    text = case("set abc.caim.period_ms = 100\nset ABC.customer_overlay = false\n" + PACKS["tour"].read_text())
    assert {play(scenario).outcome for scenario in parse(text, Path("f"))} == {"passed"}


def test_sources(tmp_path: Path) -> None:
    (tmp_path / "deep").mkdir()
    with pytest.raises(UserError, match=r"holds no \.scenario files"):
        load(tmp_path)
    (tmp_path / "deep" / "a.SCENARIO").write_text("scenario one\nhalt XYZ\nscenario two\nhalt ABC")
    assert [scenario.title for scenario in load(tmp_path)] == ["one", "two"]
    assert [scenario.title for scenario in load(f"{tmp_path}::TWO")] == ["two"]
    with pytest.raises(UserError, match="did you mean two"):
        load(f"{tmp_path}::twoo")
    with pytest.raises(UserError, match="no such file or folder; the shipped packs are responder, router, tour"):
        load(tmp_path / "missing")


def test_a_party_changes_places_with_the_program() -> None:
    scenario = load("responder", party="mm1")[0]
    assert scenario.program == "MM1"
    assert [step.text.split()[:2] for step in scenario.steps[2:5:2]] == [["MM2", "quote"], ["await", "MM1"]]


@st.composite
def damaged_lines(draw: st.DrawFn) -> str:
    words = draw(st.sampled_from(PACK_LINES)).split()
    place = draw(st.integers(0, len(words)))
    words[place : place + draw(st.integers(0, 3))] = draw(
        st.lists(st.sampled_from(VOCABULARY) | st.text(max_size=4), max_size=3)
    )
    return " ".join(words)


@seed(533)
@settings(max_examples=200, deadline=None, database=None)
@given(damaged_lines() | st.lists(st.sampled_from(VOCABULARY), max_size=6).map(" ".join) | st.text())
def test_the_parser_raises_only_its_own_error(line: str) -> None:
    with contextlib.suppress(ScenarioError):
        assert parse(f"program MM2\n{HEAD}FIRM1 buy 1 +A -B @ 1 as agency\n{line}", Path("f"))
