"""`spreadpit bot`: one of the demo's bots, against an exchange that is already running."""

from functools import partial
from pathlib import Path
from typing import Any

import click

from gateway.errors import UserError

_SESSIONS = {"quoter": "BOTQUOTE", "flow": "BOTFLOW", "responder": "BOTRESP1", "broker": "STOCK1"}
_PORT = click.IntRange(1, 65535)

_option = partial(click.option, show_default=True, show_envvar=True)


@click.command()
@click.argument("kind", type=click.Choice(list(_SESSIONS), case_sensitive=False))
@_option("--host", envvar="SPREADPIT_HOST", default="127.0.0.1")
@_option("--fix-port", "--port", envvar="SPREADPIT_FIX_PORT", type=_PORT, default=9878)
@_option("--http-port", envvar="SPREADPIT_HTTP_PORT", type=_PORT, help="By default, the FIX port is asked.")
@_option("--session", envvar="SPREADPIT_SESSION", help=f"SenderCompID; by default {', '.join(_SESSIONS.values())}.")
@_option("--target", envvar="SPREADPIT_TARGET", default="SPREADPIT", help="The exchange's CompID.")
@_option("--fix-version", envvar="SPREADPIT_FIX_VERSION", type=click.Choice(["4.2", "4.4"]), default="4.4")
@_option(
    "--tls-ca",
    envvar="SPREADPIT_TLS_CA",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="Use TLS for FIX, trusting this certificate.",
)
@_option("--http-tls", envvar="SPREADPIT_HTTP_TLS", is_flag=True, help="Use TLS for the HTTP API too.")
@_option("--seed", envvar="SPREADPIT_SEED", type=int, default=1, help="With the session, fixes every choice.")
@_option(
    "--root",
    envvar="SPREADPIT_ROOT",
    help="The options to trade: by default those of the first chain or class, and for a responder all.",
)
@_option(
    "--rate",
    envvar="SPREADPIT_RATE",
    type=click.FloatRange(0.001, 1000),
    default=1.5,
    help="Flow: orders a second, apart from the time that auctions take.",
)
@_option(
    "--answer",
    envvar="SPREADPIT_ANSWER",
    type=click.Choice(["fill", "refuse", "silent"], case_sensitive=False),
    default="fill",
    help="Broker: what to do with each stock order.",
)
def bot(kind: str, **options: Any) -> None:
    """Run a bot until Ctrl-C.

    \b
    quoter     keeps quotes in the series near the money
    flow       sends strategies to COA, C-AIM and C-SAM
    responder  answers auctions
    broker     takes the stock leg of orders that designate it

    A password comes from SPREADPIT_PASSWORD, and the HTTP API's token from SPREADPIT_TOKEN.
    """
    import asyncio
    import logging

    from gateway.harness.bots.launch import Options, run_bot
    from spreadpit import SpreadpitError

    logging.basicConfig(level=logging.INFO, format="%(message)s")
    options["session"] = options["session"] or _SESSIONS[kind]
    try:
        asyncio.run(run_bot(kind, Options(**options), click.echo))
    except SpreadpitError as error:
        raise UserError(str(error)) from error
