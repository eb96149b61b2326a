"""The benchmarks: `make bench`, or `make bench BENCH="--quick simple mixed"`."""

import gc
import os
import platform
import re
import sys
from pathlib import Path

import click

from exchange import engine
from gateway.fix.protocol.native import WIRE
from tests.bench import console, history, lateness, market, mixed, namespace, pauses, pitch, scaling, simple, trial
from tests.bench.results import Plan, table
from tests.bench.venues import BenchError

BENCHMARKS = {
    "simple": simple.throughput,
    "round-trip": simple.round_trip,
    "mixed": mixed.mixed,
    "pitch": pitch.pitch,
    "console": console.console,
    "lateness": lateness.lateness,
    "market": market.market,
    "scaling": scaling.scaling,
    "memory": simple.memory,
    "recovery": simple.recovery,
    "pauses": pauses.pauses,
    "history": history.history,
    "trial": trial.trial,
}
WITH_PEER = {"simple", "round-trip", "mixed"}


def _setting(plan: Plan) -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    machine = f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"
    build = f"{'compiled with mypyc' if plan.is_compiled else 'as installed'}, {WIRE} wire, {plan.dialect} dialect"
    return f"{machine}, {build}; median of {plan.runs}, {plan.scale:.0%} of full size, seed {plan.seed}"


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(BENCHMARKS)))
@click.option("--quick", is_flag=True, help="One run at a twentieth of the size: shows only that each benchmark works.")
@click.option("--runs", type=click.IntRange(min=1), help="How many runs to take the median of.  [default: 5]")
@click.option("--seed", default=1, show_default=True)
@click.option(
    "--dialect",
    type=click.Choice(["spreadpit", "cboe", "standard"]),
    default="spreadpit",
    show_default=True,
    help="That of the simple orders. The peer is always sent the default.",
)
@click.option("--check", is_flag=True, help="Exit with 1 if a bar is missed.")
def main(names: tuple[str, ...], quick: bool, runs: int | None, seed: int, dialect: str, check: bool) -> None:
    """Run the named benchmarks, or all of them, and print one table."""
    names = names or tuple(BENCHMARKS)
    if WITH_PEER.intersection(names):
        namespace.enter()
    gc.disable()  # a pause in the load client would be counted against the venue
    plan = Plan(runs or (1 if quick else 5), 0.05 if quick else 1, seed, dialect, not engine.__file__.endswith(".py"))
    rows, failed = [], False
    for name in names:
        click.echo(f"Running {name}", err=True)
        try:
            rows.extend(BENCHMARKS[name](plan))
        except BenchError as error:
            click.echo(f"{name} failed: {error}", err=True)
            failed = True
    click.echo(f"{table(rows)}\n\n{_setting(plan)}")
    sys.exit(failed or (check and not all(row.met for row in rows)))


if __name__ == "__main__":
    main()
