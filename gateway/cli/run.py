"""`spreadpit run`."""

import asyncio
import signal
from collections import Counter
from contextlib import aclosing
from dataclasses import replace
from pathlib import Path
from typing import Any, Final, get_args

import click

from gateway.errors import UserError
from gateway.harness.process import cancel_on
from gateway.harness.scenarios import Options, Result, Scenario, load
from gateway.harness.scenarios.files import PACKS
from gateway.harness.scenarios.junit import junit_xml
from gateway.settings import DialectName, load_config
from spreadpit import SpreadpitError

_FIX_PORT: Final = 9878
_HTTP_PORT: Final = 8078
_PORT: Final = click.IntRange(0, 65_535)
_SECONDS: Final = click.FloatRange(0, 86_400, min_open=True)
_COLOURS: Final = {"passed": "green", "failed": "red", "skipped": "yellow"}


def _host_and_port(context: click.Context, parameter: click.Parameter, text: str | None) -> tuple[str, int] | None:
    if text is None:
        return None
    host, _, port = text.rpartition(":")
    if not (port.isascii() and port.isdigit() and len(port) <= 5 and 0 < int(port) <= 65_535):
        raise UserError(f"--{parameter.name}: {text!r} is not HOST:PORT, such as 127.0.0.1:{_FIX_PORT}")
    return host.strip("[]") or "127.0.0.1", int(port)


@click.command(short_help="Run scenarios: staged markets, and what must happen.")
@click.argument("sources", metavar="SCENARIO...", nargs=-1, required=True)
@click.option("--fix", "over_fix", is_flag=True, help="Run each over FIX, on a server of its own.")
@click.option("--connect", metavar="HOST:PORT", callback=_host_and_port, help="Run over FIX, on this running server.")
@click.option("--http", metavar="HOST:PORT", callback=_host_and_port, help="Its HTTP API; by default, asked for.")
@click.option("--fix-version", type=click.Choice(["4.2", "4.4"]), default="4.4", show_default=True)
@click.option("--dialect", type=click.Choice(get_args(DialectName)), help="Over FIX, in place of the configuration's.")
@click.option("--config", metavar="FILE", help="The configuration for scenarios that name none.")
@click.option("--mirror", is_flag=True, help="Send each complex order as its mirror image.")
@click.option("--reflect", is_flag=True, help="Swap calls with puts and reverse the strikes.")
@click.option("--program", metavar="COMMAND", default="", help="Starts your program, for scenarios that await one.")
@click.option("--party", metavar="SESSION", default="", help="Your program's session, if not the scenarios'.")
@click.option("--pitch", is_flag=True, help="Tell your program of auctions on the binary feeds, and not over FIX.")
@click.option("--wait", type=_SECONDS, metavar="SECONDS", help="How long to wait for your program each time.")
@click.option(
    "--fix-port", type=_PORT, help=f"Of the server started for your program: {_FIX_PORT}, or with --program any."
)
@click.option("--http-port", type=_PORT, help=f"Likewise: {_HTTP_PORT}, or any.")
@click.option("--junit", type=click.Path(dir_okay=False, path_type=Path), help="Also write the results as JUnit XML.")
@click.option("-q", "--quiet", is_flag=True, help="Print only failures, warnings and the count.")
@click.option("-v", "--verbose", is_flag=True, help="Also print what came of each action.")
def run(sources: tuple[str, ...], junit: Path | None, quiet: bool, party: str, **choices: Any) -> None:
    """Run scenarios: files, folders, FILE::NAME, or the shipped packs tour, responder and router."""

    results: list[Result] = []
    problem = "the run was interrupted"
    try:
        scenarios = [scenario for source in sources for scenario in load(source, party)]
        if (party or choices["program"]) and not any(scenario.program for scenario in scenarios):
            raise UserError("--program and --party are for scenarios with a `program` line, and these have none")
        if choices["pitch"] and (choices["connect"] or not any(scenario.program for scenario in scenarios)):
            raise UserError("--pitch is for the exchange that is started for a scenario with a `program` line")
        asyncio.run(_run(scenarios, results, quiet, **choices))
        problem = ""
    except asyncio.CancelledError:
        raise UserError(problem) from None
    except (UserError, SpreadpitError) as error:
        problem = str(error)
        raise UserError(problem) from error
    finally:
        if junit:
            junit.parent.mkdir(parents=True, exist_ok=True)
            junit.write_bytes(junit_xml(results, problem))
    counts = Counter(result.outcome for result in results)
    click.echo(_summary(counts, sum(len(result.unchecked) for result in results)))
    if counts["failed"] or not counts["passed"]:
        raise SystemExit(1)


async def _run(scenarios: list[Scenario], results: list[Result], quiet: bool, **choices: Any) -> None:
    from gateway.harness.scenarios.over_fix.runner import locate
    from gateway.harness.scenarios.suite import Plan, run_suite

    cancel_on(signal.SIGTERM)  # As on Ctrl-C: a CI job's time limit also stops the program and tidies a shared server.
    command, wait_s = choices["program"], choices["wait"]
    if choices["http"] and not choices["connect"]:
        raise UserError("--http goes with --connect")
    options = Options(
        choices["mirror"],
        choices["reflect"],
        choices["config"],
        wait_s or (10 if command else 120),
        click.echo,
        dialect=choices["dialect"],
    )
    fix_port, http_port = (
        choices[name] if choices[name] is not None else 0 if command else default
        for name, default in (("fix_port", _FIX_PORT), ("http_port", _HTTP_PORT))
    )
    address = choices["connect"] and await locate(choices["connect"], choices["http"], load_config(options.config))
    plan = Plan(
        options,
        choices["over_fix"] or bool(options.dialect),
        choices["fix_version"],
        address,
        command,
        fix_port,
        http_port,
    )
    async with aclosing(run_suite(scenarios, replace(plan, pitch=choices["pitch"]))) as outcomes:
        async for result in outcomes:
            results.append(result)
            if result.failure or result.warnings or not quiet:
                _print(result)
                if choices["verbose"]:
                    _print_transcript(result)


def _print(result: Result) -> None:

    path, title = result.scenario.path, result.scenario.title
    name = f"{path.stem}::{title}" if path in PACKS.values() else result.scenario.name
    click.echo(f"{click.style(f'{result.outcome:7}', fg=_COLOURS[result.outcome])} {name}")
    for detail in filter(None, (result.failure, result.skipped, *result.remarks)):
        click.echo("        " + detail.replace("\n", "\n        "))


def _print_transcript(result: Result) -> None:
    for step in result.scenario.steps:
        if happened := [seen for line, seen in result.happened if line == step.line]:
            click.echo(f"{step.line:7} {step.text}")
            click.echo("".join(f"          {seen}\n" for seen in happened), nl=False)


def _summary(counts: Counter[Any], unchecked: int) -> str:
    text = ", ".join(f"{counts[outcome]} {outcome}" for outcome in _COLOURS if counts[outcome] or outcome == "passed")
    return f"{text}; {unchecked} {'line' if unchecked == 1 else 'lines'} not checked" if unchecked else text
