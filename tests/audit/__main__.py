"""Random flow under the auditor: `python -m tests.audit run`, and `python -m tests.audit shrink SEED` for a failure."""

import os
import sys
import traceback
from collections import Counter, defaultdict
from multiprocessing import get_context

import click
from msgspec import structs

from exchange.model import events
from tests.audit import episode
from tests.audit.shrink import show, shrink

_HASH_SEEDS = ("1", "2")


@click.group()
def main():
    pass


@main.command()
@click.option("--commands", default=1_000_000, help=f"In all; each seed gives {episode.COMMANDS}.")
@click.option("--first-seed", default=0)
@click.option("--jobs", default=os.cpu_count())
def run(commands, first_seed, jobs):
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
    for seed, digest in zip(digests, _map(episode.digest, digests, _HASH_SEEDS[1], jobs), strict=True):
        if digest != digests[seed]:
            differing.append(seed)
    _report(fired)
    for failure, failed in failures.items():
        click.echo(f"FAILED {len(failed)} seeds, {failure}: python -m tests.audit shrink {failed[0]}")
    if differing:
        click.echo(f"FAILED: the events differ between the hash seeds for --first-seed {differing}")
    if failures or differing:
        sys.exit(1)
    click.echo(f"{len(seeds) * episode.COMMANDS:,} commands passed, with the same events under both hash seeds.")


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
    with get_context("spawn").Pool(jobs) as pool:
        yield from pool.imap(function, seeds)


def _report(fired):
    for paragraph, count in sorted(fired.items()):
        click.echo(f"{count:>10,}  {paragraph}")
    click.echo(f"Never fired: {', '.join(sorted(episode.paragraphs() - fired.keys())) or 'none'}")


if __name__ == "__main__":
    main()
