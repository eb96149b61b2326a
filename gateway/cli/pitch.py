"""`spreadpit pitch`: watch a binary feed."""

from functools import partial
from pathlib import Path
from typing import Any

import click

from gateway.errors import UserError

_option = partial(click.option, show_default=True, show_envvar=True)


@click.command(short_help="Print a binary feed's messages.")
@click.argument("feed", type=click.Choice(["complex", "simple"], case_sensitive=False), default="complex")
@_option("--host", envvar="SPREADPIT_HOST", default="127.0.0.1")
@_option("--http-port", envvar="SPREADPIT_HTTP_PORT", type=click.IntRange(1, 65535), default=8078)
@_option("--interface", default="127.0.0.1", help="The address of the interface on which to join a multicast group.")
@_option(
    "--tls-ca",
    envvar="SPREADPIT_TLS_CA",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="Use TLS for the gap and spin services, trusting this certificate.",
)
@_option("--http-tls", envvar="SPREADPIT_HTTP_TLS", is_flag=True, help="Use TLS for the HTTP API too.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object a line.")
@click.option("--count", type=click.IntRange(min=1), help="Stop after this many messages.")
def pitch(**options: Any) -> None:
    """Listen to a binary feed, and print its messages until Ctrl-C.

    It asks the HTTP API where the feed is, with the token in SPREADPIT_TOKEN. A login for the gap and spin services
    comes from SPREADPIT_PITCH_USERNAME and SPREADPIT_PITCH_PASSWORD.
    """
    import asyncio

    from gateway.harness.pitch_watcher import Options, watch
    from spreadpit import SpreadpitError

    try:
        asyncio.run(watch(Options(**options), click.echo, partial(click.echo, err=True)))
    except SpreadpitError as error:
        raise UserError(str(error)) from error
