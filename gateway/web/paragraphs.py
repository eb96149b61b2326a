"""What each paragraph does, in the words of docs/rules.md, which an installed copy carries too."""

import re
from functools import cache
from pathlib import Path
from typing import Final

from msgspec import Struct

from gateway.web.context import Context
from gateway.web.routes import Missing, route

_PAGE: Final = Path(__file__).parents[2] / "docs" / "rules.md"
_ROW: Final = re.compile(r"\| `([0-9][^`]*)`([^|]*)\|([^|]*)\|([^|]*)\|")
_LINK: Final = re.compile(r"\[([^\]]+)\](?:\([^)]*\)|\[[^\]]*\])")
_UNVERIFIED: Final = "All of this table is **Unverified**"


class Provision(Struct, frozen=True):
    """One row of the page. Its text keeps Markdown's `**` and backticks."""

    paragraph: str
    topic: str
    section: str
    text: str
    settings: list[str]
    unverified: bool


@route("GET", "/api/rules/{paragraph}")
def rule(context: Context, paragraph: str) -> list[Provision]:
    """What the exchange does under a paragraph, such as 5.33(d)(1), or else under the nearest that contains it."""
    if not (found := provisions_of(paragraph[:80])):
        raise Missing(f"there is no paragraph {paragraph[:80]!r}")
    return found


def provisions_of(paragraph: str) -> list[Provision]:
    while paragraph:
        if found := [each for each in _provisions() if each.paragraph == paragraph]:
            return found
        paragraph = paragraph.rpartition("(")[0]
    return []


@cache
def _provisions() -> list[Provision]:
    found, section, unverified = [], "", False
    for line in _PAGE.read_text(encoding="utf-8").splitlines():
        line = _LINK.sub(r"\1", line)
        if line.startswith("## "):
            section, unverified = line[3:], False
        elif row := _ROW.match(line):
            settings = re.findall(r"`([^`]+)`", row[4])
            found.append(Provision(row[1], row[2].strip(), section, row[3].strip(), settings, unverified))
        elif _UNVERIFIED in line:
            unverified = True
    return found
