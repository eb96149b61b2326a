"""`make docs-test`: each page's commands, typed in order."""

import re
import subprocess

import pytest

from tests.docs.commands import BEFORE, shown, to_type
from tests.docs.pages import PAGES, read
from tests.docs.terminal import Terminal
from tests.support.guides import CHECKOUT, save_listings

TUTORIAL = "docs/tutorial.md"


@pytest.mark.parametrize("page", [page for page in PAGES if page != TUTORIAL and to_type(page)])
def test_a_page(page, tmp_path):
    save_listings(tmp_path, CHECKOUT / page)
    with Terminal(tmp_path) as terminal:
        for command in BEFORE.get(page, []) + to_type(page):
            terminal.type(command)


def test_the_tutorial_in_a_fresh_clone(tmp_path):
    """Of the last commit. The README installs in the same way."""
    assert shown("README.md")[:3] == shown(TUTORIAL)[:3]
    subprocess.run(["git", "clone", "--quiet", CHECKOUT, tmp_path], check=True)
    save_listings(tmp_path, CHECKOUT / TUTORIAL)
    *steps, explain = to_type(TUTORIAL)
    with Terminal(tmp_path) as terminal:
        *_, printed = map(terminal.type, steps)
        assert without_numbers(f"$ python my_bot.py\n{printed}```") in without_numbers(read(TUTORIAL))
        terminal.wait_for(r"MM2 +response")
        advised = printed.partition("to see why: ")[2].strip()
        assert without_numbers(advised) == without_numbers(explain)
        story = terminal.type(advised)
    won = re.search(r"won (\d+) of (\d+)", printed)
    assert "from MM2" in story and f"Filled {won[1]} of {won[2]}" in story


def without_numbers(text):
    return re.sub(r"-?\d+(\.\d+)?", "N", text)
