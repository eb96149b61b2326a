"""`spreadpit trial`."""

import json
import re
from decimal import Decimal
from math import isnan
from pathlib import Path
from typing import Any, Final, get_args

import click

from exchange.model.prices import MILLISECOND, MINUTE, SECOND
from gateway.cli.market_options import market_options, take_market_options
from gateway.errors import UserError
from gateway.harness.trials.comparison import compare
from gateway.harness.trials.plan import DayPlan, assign_sessions, for_trial, traded_classes
from gateway.harness.trials.pools import ClusterPool, LocalPool
from gateway.harness.trials.report import terminal
from gateway.harness.trials.requirements import parse_requirement
from gateway.harness.trials.trial import prepare_folder, run_trial
from gateway.market.market import DEFAULT_SEED
from gateway.market.setup import describe, set_up
from gateway.settings import load_config
from gateway.settings.model import DialectName
from gateway.times import parse_time

_UNITS: Final = {"ns": 1, "us": 1000, "µs": 1000, "ms": MILLISECOND, "s": SECOND}
_LONGEST_S: Final = 60
_STOPPED: Final = 130


def _duration_ns(context: click.Context, parameter: click.Parameter, text: str) -> int:
    found = re.fullmatch(r"([0-9]{1,12}(?:\.[0-9]{1,9})?) ?(ns|us|µs|ms|s)", "0s" if text == "0" else text.lower())
    if found is None or (span_ns := int(Decimal(found[1]) * _UNITS[found[2]])) > _LONGEST_S * SECOND:
        raise UserError(
            f"--{parameter.name}: {text!r} is not a time of up to {_LONGEST_S}s with its unit, such as 20ms"
        )
    return span_ns


@click.command(short_help="Score your program over simulated days.")
@click.option("--program", metavar="COMMAND", help="Starts your program, once for each day.")
@click.option("--party", metavar="SESSION", help="Your program's session.  [default: MM2]")
@click.option("--against", metavar="COMMAND", multiple=True, help="Another program in the same market. Repeatable.")
@click.option("--days", type=click.IntRange(1, 10_000), default=1, show_default=True, help="Day n has seed + n - 1.")
@click.option("--minutes", type=click.FloatRange(0.01, 1440), default=390, show_default=True, help="A day's length.")
@click.option(
    "--latency",
    metavar="TIME",
    default="0ms",
    show_default=True,
    callback=_duration_ns,
    help="How long each of a program's messages takes to arrive, in exchange time.",
)
@click.option(
    "--think",
    metavar="TIME",
    default="0ms",
    callback=_duration_ns,
    help="Also wait for this much real silence, for a program that works on other threads.",
)
@click.option(
    "--wait",
    type=click.FloatRange(0.01, 86_400),
    metavar="SECONDS",
    default=20,
    show_default=True,
    help="How long a program may take to log on, or to answer.",
)
@click.option("--config", metavar="FILE", help="A configuration, with the market's flow under [trial].")
@click.option("--dialect", type=click.Choice(get_args(DialectName)), help="In place of the configuration's.")
@market_options
@click.option("--start-time", metavar="ISO8601", help="When each day starts.  [default: the chain's time, or 09:30]")
@click.option("--fix-port", type=click.IntRange(0, 65_535), default=0, help="For a program with a fixed port.")
@click.option("--out", type=Path, metavar="DIR", default="trial", show_default=True, help="For the scorecard and page.")
@click.option("--require", metavar="TEST", multiple=True, help='Exit with 1 unless, say, "pnl>=0". Repeatable.')
@click.option("--json", "as_json", is_flag=True, help="Print the scorecard as JSON.")
@click.option("--workers", type=click.IntRange(1, 1024), default=1, show_default=True, help="Days at once.")
@click.option("--cluster", metavar="ADDRESS", help="Run the days on this Dask scheduler's workers.")
@click.option("--compare", "trials", type=Path, nargs=2, metavar="DIR DIR", help="Compare two trials, and run none.")
def trial(trials: tuple[Path, Path] | None, party: str | None, **choices: Any) -> None:
    """Put your program through whole simulated days, and score it."""
    if trials and (choices["program"] or choices["require"] or choices["as_json"]):
        raise UserError("--compare reads two finished trials, so it takes no --program, --require or --json")
    if trials:
        terminal.print_comparison(compare(*trials, party or ""), [str(each) for each in trials], terminal.console())
    elif choices["program"]:
        _run(party or "MM2", choices)
    else:
        raise click.UsageError("give --program COMMAND, or --compare DIR DIR")


def _run(party: str, choices: dict[str, Any]) -> None:
    requirements = [parse_requirement(each) for each in choices["require"]]
    if choices["fix_port"] and (choices["cluster"] or min(choices["workers"], choices["days"]) > 1):
        raise UserError("--fix-port serves one day at a time; leave out --workers and --cluster, or read the port")
    log, folder = terminal.console(stderr=True), choices["out"]
    plan = _plan(party, choices)
    prepare_folder(folder)
    pool = (
        ClusterPool(plan, choices["cluster"], log.print) if choices["cluster"] else LocalPool(plan, choices["workers"])
    )
    card = run_trial(pool, plan, choices["days"], folder, log)
    written = card.as_json()
    if choices["as_json"]:
        click.echo(json.dumps(written, indent=2))
    else:
        terminal.print_scorecard(card, terminal.console())
        if card.days:
            click.echo(f"Wrote {folder / 'report.html'} and {folder / 'scorecard.json'}")
    shortfalls = list(filter(None, (each.shortfall(written["parties"][party]) for each in requirements)))
    for each in shortfalls if card.finished else ():
        log.print(f"--require {each}", style="red", soft_wrap=True)
    if len(card.days) < card.planned_days:
        log.print(f"Stopped after {len(card.days)} of {card.planned_days} days.", style="yellow")
        raise SystemExit(_STOPPED)
    if shortfalls or len(card.finished) < len(card.days):
        raise SystemExit(1)


def _plan(party: str, choices: dict[str, Any]) -> DayPlan:
    """The chains are read here too, so that a fault in one is told once, and before any day."""
    dialect = {"dialect": choices["dialect"]} if choices["dialect"] else {}
    config = for_trial(load_config(choices["config"], {"market": take_market_options(choices), **dialect}))
    config, entrants = assign_sessions(config, party, [choices["program"], *choices["against"]], choices["fix_port"])
    try:
        start_ns = parse_time(choices["start_time"]) if choices["start_time"] else None
    except ValueError as error:
        raise UserError(f"--start-time: {error}") from error
    for name in ("minutes", "wait"):
        if isnan(choices[name]):
            raise UserError(f"--{name}: give a number")
    listed, chains, _ = set_up(config, start_ns)
    traded_classes(listed, list(chains))
    for loaded in chains.values():
        for note in describe(loaded.chain):
            terminal.console(stderr=True).print(f"{loaded.chain.underlying}: {note}", style="yellow", soft_wrap=True)
    return DayPlan(
        config=config,
        entrants=entrants,
        seed=DEFAULT_SEED if config.market.seed is None else config.market.seed,
        start_ns=start_ns,
        length_ns=round(choices["minutes"] * MINUTE),
        latency_ns=choices["latency"],
        think_s=choices["think"] / SECOND,
        wait_s=choices["wait"],
        directory=str(Path.cwd()),
    )
