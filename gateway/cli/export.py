"""`spreadpit export`."""

import io
import sys
from pathlib import Path

import click

from gateway.history.rows import TABLES


@click.command(short_help="Write a data folder's history as CSV or JSON Lines.")
@click.argument("folder", metavar="DIR", type=Path)
@click.option(
    "--format",
    "file_format",
    type=click.Choice(["csv", "jsonl"], case_sensitive=False),
    default="csv",
    show_default=True,
)
@click.option(
    "--table",
    "tables",
    type=click.Choice(list(TABLES), case_sensitive=False),
    multiple=True,
    help="Only this table; may be repeated.",
)
@click.option(
    "--out",
    type=click.Path(file_okay=False, allow_dash=True),
    default="export",
    show_default=True,
    help="The folder for the files; with one --table, - is standard output.",
)
@click.option("--force", is_flag=True, help="Replace files that are already there.")
def export(folder: Path, file_format: str, tables: tuple[str, ...], out: str, force: bool) -> None:
    """Write the orders, trades, legs, auctions and responses of the data folder DIR, a file for each.

    A server may be running there.
    """
    from gateway.history.export import write_folder, write_tables

    if out != "-":
        for path, count in write_folder(folder, file_format, list(tables or TABLES), Path(out), force).items():
            click.echo(f"{path}: {count:,} {'row' if count == 1 else 'rows'}")
        return
    if len(tables) != 1:
        raise click.UsageError("standard output takes one table; name it with --table")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", newline="")
    write_tables(folder, file_format, {tables[0]: sys.stdout})
