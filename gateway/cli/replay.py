"""`spreadpit replay`."""

import gc
from pathlib import Path

import click


@click.command()
@click.argument("folder", metavar="DIR", type=Path)
@click.option("--from-snapshot", is_flag=True, help="Rerun only what follows the snapshot, as a start does.")
def replay(folder: Path, from_snapshot: bool) -> None:
    """Rerun the journal in DIR, and verify that every command gives the events recorded. Changes nothing."""
    from gateway.sequencer import recovery
    from gateway.sequencer.journal.reader import JOURNAL

    gc.set_threshold(100_000)
    result = recovery.recover(folder) if from_snapshot else recovery.replay(folder)
    click.echo(f"verified {result.records:,} records: {result.commands:,} commands gave {result.events:,} events")
    rest = (folder / JOURNAL).stat().st_size - result.end
    if rest and result.end:
        click.echo(f"the last {rest:,} bytes are a torn record, or were written meanwhile", err=True)
