"""Random flow under the auditor: `python -m tests.audit run`, and `python -m tests.audit shrink SEED` for a failure."""

import gc
import os
import shutil
import subprocess
import sys
import traceback
from collections import Counter, defaultdict
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import click
from msgspec import structs

from exchange.model import events
from tests.audit import episode
from tests.audit.shrink import show, shrink
from tests.support.released import FORMAT_1_COMMIT, unpack

_HASH_SEEDS = ("1", "2")
_ROOT = Path(__file__).parents[2]


@click.group()
def main():
    pass


@main.command()
@click.option("--commands", default=1_000_000, help=f"In all; each seed gives {episode.COMMANDS}.")
@click.option("--first-seed", default=0)
@click.option("--jobs", default=os.cpu_count())
@click.option("--repeat-every", default=1, type=click.IntRange(1), help="Run only every nth seed a second time.")
def run(commands, first_seed, jobs, repeat_every):
    """Audit the flow, run it again under another PYTHONHASHSEED, and compare the events."""
    seeds = range(first_seed, first_seed + -(-commands // episode.COMMANDS))
    failures, differing, digests, fired = defaultdict(list), [], {}, Counter()
    for seed, (failure, result) in zip(seeds, _map(episode.attempt, seeds, _HASH_SEEDS[0], jobs), strict=True):
        if failure:
            failures[failure].append(seed)
            click.echo(f"seed {seed}: {failure}", err=True)
        else:
            digests[seed] = result[0]
            fired += result[1]
    cpu_seconds, repeated = sum(os.times()[:4]), list(digests)[::repeat_every]
    for seed, digest in zip(repeated, _map(episode.digest, repeated, _HASH_SEEDS[1], jobs), strict=True):
        if digest != digests[seed]:
            differing.append(seed)
    _report(fired)
    for failure, failed in failures.items():
        click.echo(f"FAILED {len(failed)} seeds, {failure}: python -m tests.audit shrink {failed[0]}")
    if differing:
        click.echo(f"FAILED: the events differ between the hash seeds for --first-seed {differing}")
    if failures or differing:
        sys.exit(1)
    count = len(seeds) * episode.COMMANDS
    click.echo(f"Seeds {seeds[0]} to {seeds[-1]}: {count:,} commands passed, {count / cpu_seconds:,.0f} a CPU second.")
    click.echo(f"{len(repeated):,} seeds were run again, with the same events under both hash seeds.")


@main.command()
@click.option("--seeds", default=600, help="0 runs the cases alone.")
@click.option("--first-seed", default=0)
@click.option("--jobs", default=os.cpu_count())
@click.option("--commit", default=FORMAT_1_COMMIT)
def released(seeds, first_seed, jobs, commit):
    """Show that the auditor finds each kind of fault that the first release has, taking that core from git."""
    with TemporaryDirectory() as folder:
        try:
            unpack(commit, Path(folder))
        except subprocess.CalledProcessError as error:
            raise click.ClickException(f"git cannot give {commit}: {error.stderr.decode().strip()}") from error
        shutil.copytree(_ROOT / "tests" / "audit", Path(folder, "tests", "audit"))
        survey = [sys.executable, "-m", "tests.audit.released.survey", *map(str, (first_seed, seeds, jobs))]
        sys.exit(subprocess.run(survey, cwd=folder, env=os.environ | {"PYTHONPATH": folder}).returncode)


@main.command("shrink")
@click.argument("seed", type=int)
def shrink_seed(seed):
    """Show the fewest commands that fail as this seed does, and the events of the last."""
    replay = shrink(seed)
    if replay.error is None:
        click.echo(f"Seed {seed} passes.")
        return
    for command, now_ns, _ in replay.steps:
        click.echo(f"{(now_ns - replay.steps[0][1]) // 10**6:>6} ms  {show(command)}")
    for event in replay.batches[-1]:
        brief = structs.replace(event, terms=event.terms.client_id) if isinstance(event, events.OrderEvent) else event
        click.echo(f"    -> {show(brief).replace(f'time_ns={event.time_ns}, ', '')}")
    click.echo("".join(traceback.format_exception(replay.error, limit=-3)))
    sys.exit(1)


def _map(function, seeds, hash_seed, jobs):
    os.environ["PYTHONHASHSEED"] = hash_seed
    with get_context("spawn").Pool(jobs, gc.set_threshold, (100_000,)) as pool:
        yield from pool.imap(function, seeds)


def _report(fired):
    for paragraph, count in sorted(fired.items()):
        click.echo(f"{count:>10,}  {paragraph}")
    click.echo(f"Never fired: {', '.join(sorted(episode.paragraphs() - fired.keys())) or 'none'}")


if __name__ == "__main__":
    main()
