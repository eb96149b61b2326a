"""`spreadpit bot`: one of the demo's bots, against an exchange that is already running."""

from collections.abc import Callable, Coroutine
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from gateway.errors import UserError

if TYPE_CHECKING:
    from gateway.client import Client

_SESSIONS = {"quoter": "BOTQUOTE", "flow": "BOTFLOW", "responder": "BOTRESP1", "broker": "STOCK1"}
_PORT = click.IntRange(1, 65535)

_option = partial(click.option, show_default=True, show_envvar=True)


@click.command()
@click.argument("kind", type=click.Choice(list(_SESSIONS), case_sensitive=False))
@_option("--host", envvar="SPREADPIT_HOST", default="127.0.0.1")
@_option("--fix-port", "--port", envvar="SPREADPIT_FIX_PORT", type=_PORT, default=9878)
@_option("--http-port", envvar="SPREADPIT_HTTP_PORT", type=_PORT, default=8078, help="For quoter and flow.")
@_option("--session", envvar="SPREADPIT_SESSION", help=f"SenderCompID; by default {', '.join(_SESSIONS.values())}.")
@_option("--target", envvar="SPREADPIT_TARGET", default="SPREADPIT", help="The exchange's CompID.")
@_option("--fix-version", envvar="SPREADPIT_FIX_VERSION", type=click.Choice(["4.2", "4.4"]), default="4.4")
@_option(
    "--tls-ca",
    envvar="SPREADPIT_TLS_CA",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="Use TLS for FIX, trusting this certificate.",
)
@_option("--seed", envvar="SPREADPIT_SEED", type=int, default=1, help="With the session, fixes every choice.")
@_option("--root", envvar="SPREADPIT_ROOT", help="The options to trade: by default XYZ, and for a responder all.")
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
    import ssl
    from random import Random

    from gateway.client import Client, Controls, SpreadpitError
    from gateway.harness.bots import broker, flow, quoter, responder
    from gateway.harness.bots.bot import Bot

    session, root = options["session"] or _SESSIONS[kind], options["root"] and options["root"].upper()
    client = Client(
        session,
        capacity="F" if kind == "flow" else "M",
        host=options["host"],
        port=options["fix_port"],
        target=options["target"],
        version=options["fix_version"],
        tls=bool(options["tls_ca"]) and ssl.create_default_context(cafile=options["tls_ca"]),
    )
    player = Bot(client, Controls(options["host"], options["http_port"]), Random(f"{options['seed']} {session}"))
    work: dict[str, Callable[[], Coroutine[None, None, None]]] = {
        "quoter": partial(quoter.quote, player, root=root or "XYZ"),
        "flow": partial(flow.send_flow, player, root=root or "XYZ", rate=options["rate"]),
        "responder": partial(responder.respond, player, root=root),
        "broker": partial(broker.work_stock, player, answer=options["answer"]),
    }
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    try:
        asyncio.run(_run_until_stopped(kind, client, work[kind]))
    except SpreadpitError as error:
        raise UserError(str(error)) from error


async def _run_until_stopped(kind: str, client: "Client", work: Callable[[], Coroutine[None, None, None]]) -> None:
    import asyncio
    import signal
    from contextlib import suppress

    task = asyncio.current_task()
    assert task
    for number in (signal.SIGINT, signal.SIGTERM):
        with suppress(NotImplementedError):
            asyncio.get_running_loop().add_signal_handler(number, task.cancel)
    with suppress(asyncio.CancelledError):
        async with client:
            session = client.session
            click.echo(f"spreadpit {kind} logged on as {session.comp_id} at {session.host}:{session.port}")
            await work()
