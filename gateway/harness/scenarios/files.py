"""Finds scenarios by file, folder or pack."""

import re
from pathlib import Path
from typing import Final

from gateway.errors import UserError
from gateway.harness.scenarios.script import Scenario
from gateway.harness.scenarios.syntax.parser import parse
from gateway.settings import SHIPPED_DIR, read_text
from gateway.settings.convert import suggest

SUFFIX: Final = ".scenario"
PACKS: Final = {path.stem: path for path in sorted((SHIPPED_DIR / "packs").glob(f"*{SUFFIX}"))}


def load(source: Path | str, party: str = "") -> list[Scenario]:
    """The scenarios of a file, a folder, a shipped pack, or `FILE::NAME`. Raises `UserError`.

    `party` is the session of the user's program, in place of the one that the files give it.
    """
    place, _, title = str(source).partition("::")
    scenarios = [scenario for path in _files(place) for scenario in _read(path, party)]
    chosen = [scenario for scenario in scenarios if title.lower() in ("", scenario.title.lower())]
    if not chosen:
        raise UserError(f"{place}: no scenario is named {title!r}; {suggest(title, (s.title for s in scenarios))}")
    return chosen


def _files(place: str) -> list[Path]:
    path = Path(place)
    inside = sorted(each for each in path.rglob("*") if each.suffix.lower() == SUFFIX and each.is_file())
    if inside:
        return inside
    if place.lower() in PACKS and not path.is_file():
        return [PACKS[place.lower()]]
    if path.is_dir():
        raise UserError(f"{place}: holds no {SUFFIX} files")
    if not path.exists():
        raise UserError(f"{place}: no such file or folder; the shipped packs are {', '.join(PACKS)}")
    return [path]


def _read(path: Path, party: str) -> list[Scenario]:
    text = read_text(path)
    scenarios = parse(text, path)
    program = next((scenario.program for scenario in scenarios if scenario.program), "")
    if not party or not program:
        return scenarios
    swap = {program: party.upper(), party.upper(): program}
    either = re.compile(rf"(?<![\w-])({re.escape(program)}|{re.escape(party)})(?![\w-])", re.IGNORECASE | re.ASCII)
    return parse(either.sub(lambda match: swap[match[0].upper()], text), path)
