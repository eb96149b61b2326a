"""`spreadpit replay`."""

import gc
from pathlib import Path

import click


@click.command(short_help="Rerun a data folder's history, and verify it.")
@click.argument("folder", metavar="DIR", type=Path)
@click.option("--from-snapshot", is_flag=True, help="Rerun only what follows the snapshot, as a start does.")
def replay(folder: Path, from_snapshot: bool) -> None:
    """Rerun the journal in DIR, and verify that every command gives the events recorded. Changes nothing."""
    from gateway.sequencer import recovery
    from gateway.sequencer.journal.reader import Reader
    from gateway.sequencer.journal.segments import JOURNAL

    gc.set_threshold(100_000)
    reader = Reader.of(folder)
    result = recovery.recover(reader) if from_snapshot else recovery.replay(reader)
    click.echo(f"verified {result.records:,} records: {result.commands:,} commands gave {result.events:,} events")
    if reader.whole_from and not from_snapshot:
        click.echo("the journal's beginning is gone, so before the snapshot only checksums were verified", err=True)
    if result.end:
        last = reader.segments[-1]
        rest = last.start + reader.folder.size(JOURNAL) - max(result.end, last.start + reader.head(last).size)
        if rest > 0:
            click.echo(f"the last {rest:,} bytes are a torn record, or were written meanwhile", err=True)
