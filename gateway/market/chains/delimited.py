"""Finds the tables in separated text, and tells their rows from the lines around them."""

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain, islice
from typing import Final, TextIO

from gateway.market.chains.columns import Table, is_header, no_chain, read_header
from gateway.market.chains.headings import Heading, line_facts, puts_come_first, read_heading
from gateway.market.chains.model import ChainError
from gateway.market.chains.numbers import is_blank, is_number, shown
from gateway.market.chains.sheet import Sheet
from gateway.market.chains.symbols import read_option
from gateway.market.chains.words import meaning

MAX_LINE: Final = 20_000
MAX_OTHER_LINES: Final = 500
"""The most lines in succession that are not rows: above the header, between rows, or below the last."""

_SEPARATORS: Final = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", "  ": "spaces"}
_LINES_IN_A_CELL: Final = 4
_NOTHING: Final = re.compile(r"[\s\-=_:*`+\x1a\ufeff]*")
_TOTAL: Final = re.compile(r"\s*(?:grand |sub)?totals?\b", re.IGNORECASE)

Line = tuple[int, list[str]]


def read_delimited(text: TextIO, form: str = "") -> Sheet:
    lines = _lines(text)
    start = list(islice(lines, MAX_OTHER_LINES))
    separator = _separator(start)
    sheet = Sheet(form or f"text with {_SEPARATORS[separator]}", "." if separator == "," else None)
    reader = _Tables(sheet)
    for number, cells in _rows(chain(start, lines), separator):
        reader.take(number, cells)
    reader.finish()
    return sheet


class _Tables:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._tables: dict[tuple[tuple[str, ...], bool], Table] = {}
        self._table: Table | None = None
        self._heading = Heading()
        self._others: list[Line] = []
        """The lines since the last row. What follows them decides whether they are titles or bad rows."""
        self._titles: list[list[str]] = []
        self._puts_first = False

    def take(self, number: int, cells: list[str]) -> None:
        table = self._table
        if _TOTAL.match(cells[0]):
            return
        if table is not None and _is_row(table, cells):
            if self._others or self._titles:
                self._sort_others(at_end=False)
            if len(cells) > len(table.header) and "".join(cells[len(table.header) :]).strip():
                self._sheet.skipped[number] = f"it has {len(cells)} cells, and the header {len(table.header)}"
            else:
                self._sheet.add(table, self._heading, number, cells)
        elif is_header(cells):
            self._start_table(cells)
        elif not _NOTHING.fullmatch("".join(cells)):
            self._others.append((number, cells))
            if len(self._others) > MAX_OTHER_LINES:
                first, _ = self._others[0]
                raise ChainError(f"from line {first}, more than {MAX_OTHER_LINES} lines in succession name no option")

    def finish(self) -> None:
        self._sort_others(at_end=True)
        self._sheet.footer = self._heading
        table = self._table
        if table is not None and not self._sheet and table.sides[0].columns.keys().isdisjoint(("strike", "name")):
            raise no_chain(table.header)  # It may hold the quotes of stocks.

    def _start_table(self, header: list[str]) -> None:
        for number, cells in self._others:
            if self._table is not None and self._table.widths and _is_broken_row(self._table, cells):
                self._skip(number, cells)
            else:
                self._titles.append(cells)
                self._puts_first |= puts_come_first(cells)
        self._others.clear()
        self._titles.append(header)  # If no row follows, it labels the underlying's own quote.
        key = (tuple(header), self._puts_first)
        if key not in self._tables:
            self._tables[key] = read_header(header, puts_first=self._puts_first)
        self._table = self._tables[key]

    def _sort_others(self, *, at_end: bool) -> None:
        titles = self._titles[:-1]
        for number, cells in self._others:
            filled = sum(1 for cell in cells if cell.strip())
            in_words = filled <= 2 or not any(map(is_number, cells))
            if in_words and not any(map(read_option, cells)) and line_facts(cells):
                titles.append(cells)
            elif filled > 1 or not at_end or any(map(read_option, cells)):
                self._skip(number, cells)
        self._heading = read_heading(self._heading, titles)
        self._others.clear()
        self._titles.clear()

    def _skip(self, number: int, cells: list[str]) -> None:
        assert self._table is not None
        strike = self._table.sides[0].columns.get("strike", [len(cells)])[0]
        if strike < len(cells):
            reason = "it has no strike" if is_blank(cells[strike]) else f"strike {shown(cells[strike])} is not a number"
        else:
            reason = f"it names no option: {shown(' '.join(cells))}"
        self._sheet.skipped[number] = reason


def _is_row(table: Table, cells: list[str]) -> bool:
    """Whether the line has a strike or, in a table without strikes, an option's symbol."""
    for side in table.sides:
        if "strike" in side.columns:
            at = side.columns["strike"][0]
            if at < len(cells) and is_number(cells[at].rstrip("CP")):
                return True
        elif any(at < len(cells) and _is_option(cells[at]) for _, at in side.contract_places):
            return True
    return False


def _is_broken_row(table: Table, cells: list[str]) -> bool:
    return any(map(read_option, cells)) or 2 * sum(1 for cell in cells if cell.strip()) > len(table.header) > 4


@lru_cache(maxsize=65_536)
def _is_option(text: str) -> bool:
    return read_option(text) is not None


def _lines(text: TextIO) -> Iterator[str]:
    number = 0
    while line := text.readline(MAX_LINE + 1):
        number += 1
        if len(line) > MAX_LINE:
            raise ChainError(f"this is no option chain: line {number} is longer than {MAX_LINE:,} characters")
        yield line.rstrip("\n")


def _separator(start: list[str]) -> str:
    """The one with which some line is a header. Failing that, the line that comes nearest is reported."""
    nearest: tuple[tuple[int, int], list[str]] = ((0, 0), [])
    for separator in _SEPARATORS:
        for _, cells in _rows(start, separator):
            if is_header(cells[:500]):
                return separator
            likeness = (sum(1 for cell in cells[:500] if meaning(cell)), min(len(cells), 3))
            if likeness > nearest[0] and "".join(cells).strip():
                nearest = (likeness, cells)
    raise no_chain(nearest[1])


def _rows(lines: Iterable[str], separator: str) -> Iterator[Line]:
    """Each row's first line and its cells. A quotation mark that is never closed spoils its own line alone."""
    numbered = enumerate(lines, 1)
    ahead: deque[tuple[int, str]] = deque()
    while entry := ahead.popleft() if ahead else next(numbered, None):
        number, line = entry
        if separator == "  ":
            yield number, re.split(" {2,}", line.strip())
        elif '"' not in line:
            yield number, line.split(separator)
        else:
            cells = _quoted(line, separator)
            if cells is None:
                ahead.extend(islice(numbered, _LINES_IN_A_CELL - len(ahead)))
                cells = _continued(line, ahead, separator)
            yield number, cells or [cell.strip(' "') for cell in line.split(separator)]


def _continued(line: str, ahead: deque[tuple[int, str]], separator: str) -> list[str] | None:
    """The row, if a cell of it runs over the next lines, which are then used up."""
    for count, (_, more) in enumerate(ahead, 1):
        line += f" {more}"
        if cells := _quoted(line, separator):
            if max(cell.count(separator) for cell in cells) > 3:
                return None  # Two stray marks, with whole rows between them.
            for _ in range(count):
                ahead.popleft()
            return cells
    return None


def _quoted(line: str, separator: str) -> list[str] | None:
    if line.count('"') % 2:
        return None
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return None
