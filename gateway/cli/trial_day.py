"""`spreadpit trial-day`, which only `spreadpit trial` runs."""

from pathlib import Path

import click

from gateway.harness.trials.day_process import run_day_in


@click.command(hidden=True)
@click.argument("folder", type=Path)
def trial_day(folder: Path) -> None:
    """Run the day of a trial whose plan is in FOLDER."""
    run_day_in(folder)
