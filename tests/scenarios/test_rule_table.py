"""Holds docs/rules.md to the scenarios, the settings and the paragraphs that the exchange can name."""

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple, get_args

import pytest
from msgspec import Struct
from msgspec.structs import fields

from exchange.model import rules
from exchange.model.settings import ClassSettings, VenueSettings
from gateway.harness.scenarios import load, play
from gateway.harness.scenarios.checks import is_within
from gateway.settings import Config

PAGE = Path(__file__).parents[2] / "docs" / "rules.md"
TEXT = PAGE.read_text(encoding="utf-8")
FILES = {key: PAGE.parent / path for key, path in re.findall(r"^\[(\S+)\]: (\S+)$", TEXT, re.MULTILINE)}
LINK = re.compile(r"\[([^\]]+)\]\[([^\]]+)\]")
CONDUCT = "**Conduct:**"


class Row(NamedTuple):
    paragraph: str
    text: str
    settings: list[str]
    scenarios: list[tuple[str, str]]


def read_row(line):
    paragraph, text, settings, scenarios = (cell.strip() for cell in line.strip("|").split("|"))
    return Row(paragraph.split("`")[1], text, re.findall(r"`([^`]+)`", settings), LINK.findall(scenarios))


ROWS = [read_row(line) for line in TEXT.splitlines() if line.startswith("| `")]


@cache
def scenarios_in(key):
    return {scenario.title: scenario for scenario in load(FILES[key])}


@cache
def result_of(title, key):
    return play(scenarios_in(key)[title])


def expected_paragraphs(scenario):
    """Those that the exchange must name for the scenario to pass."""
    lines = [step.statement for step in scenario.steps if not getattr(step.statement, "negated", False)]
    return {line.wanted["rule"] for line in lines if "rule" in getattr(line, "wanted", ())}


def keys_of(kind, prefix=""):
    """The dotted keys of a table of settings. Tables that go by name, such as brokers, are looked through."""
    if isinstance(kind, type) and issubclass(kind, Struct):
        for field in fields(kind):
            yield prefix + field.name
            yield from keys_of(field.type, f"{prefix}{field.name}.")
    for inner in get_args(kind):
        yield from keys_of(inner, prefix)


@pytest.mark.parametrize(
    "row", [row for row in ROWS if row.scenarios or not row.text.startswith(CONDUCT)], ids=lambda row: row.paragraph
)
def test_a_rows_first_scenario_triggers_its_paragraph(row):
    assert row.scenarios, "only a paragraph on conduct may go without a scenario"
    title, key = row.scenarios[0]
    assert any(is_within(rule, row.paragraph) for rule in expected_paragraphs(scenarios_in(key)[title])), title
    result = result_of(title, key)
    assert (result.outcome, result.unchecked) == ("passed", []), result.failure or result.skipped


def test_every_scenario_on_the_page_exists():
    assert [(title, key) for title, key in LINK.findall(TEXT) if title not in scenarios_in(key)] == []


def test_every_file_of_scenarios_is_on_the_page():
    linked = {FILES[key].resolve() for _, key in LINK.findall(TEXT)}
    assert linked == set(Path(__file__).resolve().parent.rglob("*.scenario"))


def test_every_setting_on_the_page_exists():
    known = {*keys_of(ClassSettings), *keys_of(VenueSettings, "/"), *keys_of(Config, "/")}
    assert {key for row in ROWS for key in row.settings} - known == set()


def test_every_paragraph_that_the_exchange_names_has_a_row():
    named = {value for name, value in vars(rules).items() if name.isupper()}
    shared = {suffix for suffix in named if suffix.startswith("(")}
    named = (named - shared) | {rule + suffix for rule in (rules.CAIM, rules.CSAM) for suffix in shared}
    assert named - {row.paragraph for row in ROWS} == set()
