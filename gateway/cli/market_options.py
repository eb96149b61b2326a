"""The options that choose a market, for every command that runs one."""

from collections.abc import Callable
from typing import Any, Final

import click

from gateway.cli.chain_options import hint_options
from gateway.settings.market import HINTS

_OPTIONS: Final = (
    click.option("--market", metavar="FILE", multiple=True, help="An option chain to list, or `sample`. Repeatable."),
    click.option(
        "--motion",
        type=click.Choice(["still", "random", "replay"], case_sensitive=False),
        help="How prices move. [default: still for serve, otherwise random]",
    ),
    click.option("--seed", type=int, metavar="N", help="Fixes the random motion, and any bots' choices. [default: 1]"),
    click.option(
        "--maker",
        type=click.Choice(["on", "off"], case_sensitive=False),
        help="HOUSE quotes the away prices on this exchange. [default: on with --market]",
    ),
)


def market_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options to a command, which passes its arguments to `take_market_options`."""
    command = hint_options(command)
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def take_market_options(arguments: dict[str, Any]) -> dict[str, Any]:
    """Remove them from a command's arguments, and return those that were given as a `[market]` table."""
    table = {name: arguments.pop(name) for name in ("motion", "seed", "maker", *HINTS)}
    table["chains"] = [{"file": file} for file in arguments.pop("market") if file] or None
    return {name: value for name, value in table.items() if value is not None}
