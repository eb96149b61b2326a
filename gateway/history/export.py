"""Writes the tables as CSV or JSON Lines."""

import csv
import os
import re
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Final, TextIO

import msgspec

from gateway.errors import UserError
from gateway.history.rows import TABLES, Row
from gateway.history.tables import read_rows
from gateway.sequencer.journal.reader import journal_records

_MONTHS: Final = (
    "jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?|oct(ober)?|(nov|dec)(ember)?"
)
_SAFE_IN_A_SPREADSHEET: Final = re.compile(
    rf"""
    \Z                                                          # nothing
    | [1-9][0-9]{{0,10}}\Z                                      # a number that is shown as it is written
    | (?! (true|false)\Z | ({_MONTHS})[-/., ]*[0-9][-/., 0-9]*\Z ) [a-z]
    """,
    re.IGNORECASE | re.VERBOSE | re.ASCII,
)
_OUR_COLUMNS: Final = ("time", "rule")


def write_tables(folder: Path, file_format: str, files: Mapping[str, TextIO]) -> Counter[str]:
    """Write each named table to its file, and count the rows. Raises `UserError`."""
    journal_records(folder)  # A wrong folder is refused before a header is written.
    make = _csv_writer if file_format == "csv" else _json_writer
    writers = {TABLES[table]: (table, make(file, TABLES[table])) for table, file in files.items()}
    counts = Counter(dict.fromkeys(files, 0))
    for row in read_rows(folder):
        if type(row) in writers:
            table, write = writers[type(row)]
            write(row)
            counts[table] += 1
    return counts


def write_folder(folder: Path, file_format: str, tables: list[str], out: Path, force: bool) -> dict[Path, int]:
    """A file for each table, with its count of rows. No file appears or changes unless all are complete."""
    journal_records(folder)
    paths = {table: out / f"{table}.{file_format}" for table in tables}
    for path in paths.values():
        if os.path.lexists(path) and not force:
            raise UserError(f"{path}: already exists; pass --force to replace it, or choose another --out")
    out.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=out, prefix=".export-") as drafts:
        with ExitStack() as stack:
            files = {
                each: stack.enter_context(Path(drafts, each).open("w", encoding="utf-8", newline="")) for each in paths
            }
            counts = write_tables(folder, file_format, files)
        for table, path in paths.items():
            Path(drafts, table).replace(path)
    return {path: counts[table] for table, path in paths.items()}


def as_text(text: str) -> str:
    """With an apostrophe in front, if a spreadsheet might take it for a formula, a number, a date or a truth value."""
    return text if _SAFE_IN_A_SPREADSHEET.match(text) else "'" + text


def _csv_writer(file: TextIO, table: type[Row]) -> Callable[[Row], object]:
    """All text is quoted, so that a semicolon or a tab in it cannot begin a cell where those separate them."""
    columns = table.__struct_fields__
    csv.writer(file).writerow(columns)
    writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
    guarded = [name not in _OUR_COLUMNS for name in columns]

    def write(row: Row) -> None:
        cells = zip(msgspec.structs.astuple(row), guarded, strict=True)
        writer.writerow([as_text(cell) if guard and type(cell) is str else cell for cell, guard in cells])

    return write


def _json_writer(file: TextIO, table: type[Row]) -> Callable[[Row], object]:
    return lambda row: file.write(msgspec.json.encode(row).decode() + "\n")
