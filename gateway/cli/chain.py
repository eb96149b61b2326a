"""`spreadpit chain`."""

import json
from collections.abc import Iterator
from typing import Any

import click
from msgspec.structs import asdict

from exchange.model.prices import dollars
from gateway.cli.chain_options import chain_options
from gateway.market.chains import Chain, Hints, read_chains
from gateway.market.chains.dates import format_eastern
from gateway.market.setup import chain_path


@click.command(short_help="Say what an option chain's file holds.")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@chain_options
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def chain(files: tuple[str, ...], hints: Hints, as_json: bool) -> None:
    """Say what is read from the option chain in FILE, and start nothing."""
    chains = read_chains([chain_path(file) for file in files], hints)
    if as_json:
        first, *others = map(_summary, chains)
        click.echo(json.dumps(first | {"others": others}, indent=2))
        return
    blocks = ["\n".join(_lines(_summary(each))) for each in chains]
    skipped = dict.fromkeys((row, each.layout) for each in chains for row in each.skipped)
    click.echo("\n\n".join(blocks))
    click.echo(f"skipped     {len(skipped):,}")
    for row, layout in skipped:
        file = f"{row.file}, " if len(files) > 1 else ""
        click.echo(f"  {file}{'record' if layout.startswith('JSON') else 'line'} {row.line}: {row.reason}")


def _summary(chain: Chain) -> dict[str, Any]:
    first = [chain.series[at] for at in chain.snapshots[0].series]
    return {
        "underlying": chain.underlying,
        "layout": chain.layout,
        "price": dollars(chain.price),
        "price_source": chain.price_source,
        "as_of": format_eastern(chain.as_of_ns),
        "series": len(first),
        "expiries": len({each.expiry for each in first}),
        "snapshots": len(chain.snapshots),
        "last_snapshot": format_eastern(chain.snapshots[-1].time_ns),
        "later_series": len(chain.series) - len(first),
        "roots": sorted({each.root for each in chain.series}),
        "expired": sum(each.expired for each in chain.series),
        "adjusted": sum(each.adjusted for each in chain.series),
        "adjusted_roots": sorted({each.root for each in chain.series if each.adjusted}),
        "notes": chain.notes,
        "skipped": [asdict(row) for row in chain.skipped],
    }


def _lines(summary: dict[str, Any]) -> Iterator[str]:
    yield "underlying  {underlying}".format_map(summary)
    yield "layout      {layout}".format_map(summary)
    yield "price       {price} (from {price_source})".format_map(summary)
    yield "as of       {as_of}".format_map(summary)
    later = ", and {later_series:,} first quoted later" if summary["later_series"] else ""
    yield ("series      {series:,}" + later).format_map(summary)
    yield "expiries    {expiries:,}".format_map(summary)
    yield f"roots       {' '.join(summary['roots'])}"
    yield ("snapshots   {snapshots:,}" + ", until {last_snapshot}" * (summary["snapshots"] > 1)).format_map(summary)
    if summary["expired"]:
        yield "left out    {expired:,} series that expired before the as-of date".format_map(summary)
    if summary["adjusted"]:
        yield f"left out    {summary['adjusted']:,} adjusted series of {' '.join(summary['adjusted_roots'])}"
    yield from (f"note        {note}" for note in summary["notes"])
