"""Each code block in the docs is run by something, and each command in a sentence exists."""

import json
import re
from pathlib import Path

import click
import pytest

from gateway.cli import main
from gateway.harness.scenarios import parse, play
from gateway.settings import load_config
from tests.docs.commands import NOT_RUN, RUN_ELSEWHERE, TYPEABLE, commands, is_excepted, shown
from tests.docs.pages import PAGES, Block, blocks, read, spans
from tests.support.guides import CHECKOUT, listings

ADVICE = "see docs/maintaining/docs.md, and the lists in tests/docs/commands.py"
TARGETS = set(re.findall(r"^([\w-]+):.*##", read("Makefile"), re.MULTILINE))


def written_in(language):
    return [block for block in blocks(*PAGES) if block.language == language]


def why_not_run(block):
    if block.language == "python":
        name = {text: name for name, text in listings(CHECKOUT / block.page).items()}.get(block.text)
        if name is None:
            return 'this program is not introduced by "Save this as `NAME.py`:"'
        if not is_excepted(block.page, name) and not any(
            name in line.replace('"', "").split() for line in shown(block.page)
        ):
            return f"no command on its page runs {name}"
    elif block.language not in ("scenario", "toml", "json", "sh", "console", "text", "mermaid", ""):
        return f"nothing runs a block of {block.language}"
    elif block.language == "console" and not commands(block):
        return "it has no line that starts with $"
    elif block.language in ("text", "") and re.match(
        r"(spreadpit (?!ready)|curl |make |pip |import |from \w+ import)", block.text
    ):
        return "it looks like code, but names no language"
    for command in commands(block):
        if not TYPEABLE.match(command) and not is_excepted(block.page, command):
            return f"`make docs-test` cannot type `{command}`"
    return None


@pytest.mark.parametrize("page", PAGES)
def test_something_runs_each_block(page):
    assert {str(block): why for block in blocks(page) if (why := why_not_run(block))} == {}, ADVICE


@pytest.mark.parametrize(
    ("language", "text"),
    [("python", "print(1)\n"), ("ruby", "puts 1"), ("sh", "java Bot"), ("console", "ls"), ("", "spreadpit serve")],
)
def test_a_block_that_nothing_runs_is_noticed(language, text):
    assert why_not_run(Block("README.md", 1, language, text))


def test_each_exception_is_still_needed():
    for where, start in RUN_ELSEWHERE | NOT_RUN:
        pages = PAGES if where == "*" else [where]
        assert any(each.startswith(start) for page in pages for each in [*shown(page), *listings(CHECKOUT / page)]), (
            start
        )
    assert all((CHECKOUT / runner).exists() for runner in RUN_ELSEWHERE.values())


@pytest.mark.parametrize("block", written_in("toml"), ids=str)
def test_a_configuration_loads(block, tmp_path):
    (tmp_path / "venue.toml").write_text(block.text)
    (tmp_path / "aapl-calls.csv").write_text("symbol,bid,ask\nAAPL210115C00120000,6.50,6.70\n")
    assert load_config(tmp_path / "venue.toml") != load_config()


@pytest.mark.parametrize("block", written_in("json"), ids=str)
def test_json_parses(block):
    assert json.loads(block.text)


@pytest.mark.parametrize("page", sorted({block.page for block in written_in("scenario")}))
def test_the_scenarios_pass(page):
    files = []
    for block in blocks(page):
        if block.language == "scenario":
            files.append((files.pop() if block.text.startswith("scenario ") else "") + block.text)
    results = [play(each) for text in files for each in parse(text, Path(page)) if not each.program]
    assert results and [result.failure for result in results if result.outcome != "passed"] == []


def test_the_primers_text_has_no_price_that_its_scenarios_lack():
    """But for the differences between them, and the payoff."""
    checked = "".join(block.text for block in blocks("docs/primer.md") if block.language == "scenario")
    prices = re.compile(r"(?<![\d.])[0-4]\.\d\d\b")
    unchecked = set(prices.findall(read("docs/primer.md"))) - set(prices.findall(checked))
    assert unchecked == {"0.00", "0.10", "0.15", "0.20", "0.40"}


@pytest.mark.parametrize("page", PAGES)
def test_each_command_and_option_exists(page):
    for text in [span.content for span in spans(read(page), "code_inline")] + shown(page):
        if named := re.match(r"make ([\w-]+)", text):
            assert named[1] in TARGETS, text
        elif (named := re.match(r"spreadpit ([a-z-]+)(.*)", text)) and named[1] not in ("journal", "--version"):
            command = main.get_command(click.Context(main), named[1])
            assert command, text
            options = {name for each in command.params for name in (*each.opts, *each.secondary_opts)}
            assert set(re.findall(r" (--[\w-]+)", re.sub(r'".*?"', "", named[2]))) <= {*options, "--help"}, text


def test_each_make_target_is_described():
    described = set(re.findall(r"^\| `make ([\w-]+)` \|", read("docs/maintaining/testing.md"), re.MULTILINE))
    assert described == TARGETS, "each target needs a row in docs/maintaining/testing.md"
