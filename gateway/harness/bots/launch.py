"""One bot as a process of its own: it logs on, checks that its session can do the job, and works until a signal."""

import asyncio
import signal
import ssl
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from random import Random

from gateway.errors import UserError
from gateway.harness.bots import broker, flow, quoter, responder
from gateway.harness.bots.bot import Bot
from gateway.harness.bots.market import Chain, default_classes
from gateway.harness.process import cancel_on, trusting
from spreadpit import Client, ConnectError, Controls, SpreadpitError
from spreadpit.controls import find_http_port
from spreadpit.session import Version

_ROLES = {
    "quoter": ("order-entry", "quotes"),
    "flow": ("order-entry",),
    "responder": ("order-entry",),
    "broker": ("broker",),
}


@dataclass(frozen=True)
class Options:
    host: str
    fix_port: int
    http_port: int | None
    session: str
    target: str
    fix_version: Version
    tls_ca: Path | None
    http_tls: bool
    seed: int
    root: str | None
    rate: float
    answer: broker.Answer

    def tls(self) -> ssl.SSLContext | bool:
        return bool(self.tls_ca) and trusting(self.tls_ca)


async def run_bot(kind: str, options: Options, say: Callable[[str], None]) -> None:
    cancel_on(signal.SIGINT, signal.SIGTERM)
    client = Client(
        options.session,
        capacity="F" if kind == "flow" else "M",
        host=options.host,
        port=options.fix_port,
        target=options.target,
        version=options.fix_version,
        tls=options.tls(),
    )
    with suppress(asyncio.CancelledError):
        async with client:
            await _work(kind, client, options, say)


async def _work(kind: str, client: Client, options: Options, say: Callable[[str], None]) -> None:
    random, root = Random(f"{options.seed} {options.session}"), options.root and options.root.upper()
    greeting = f"spreadpit {kind} logged on as {options.session} at {options.host}:{options.fix_port}"
    if kind in ("responder", "broker"):
        with suppress(SpreadpitError):  # These two work over FIX alone, so they do without the check.
            await _check_session(kind, options)
        say(greeting)
        await (
            broker.work_stock(client, options.answer) if kind == "broker" else responder.respond(client, random, root)
        )
    else:
        controls = await _check_session(kind, options)
        root = root or (await default_classes(controls))[0]
        await Chain.read(controls, root)
        say(greeting)
        bot = Bot(client, controls, random)
        if kind == "quoter":
            await quoter.keep_quoting(bot, await quoter.quote_chain(bot, root))
        else:
            await flow.send_flow(bot, root, options.rate)


async def _check_session(kind: str, options: Options) -> Controls:
    """In a session of the wrong role a bot would log on and then achieve nothing."""
    try:
        port = options.http_port or await find_http_port(options.host, options.fix_port)
    except ConnectError as error:
        raise ConnectError("the FIX port does not say where the HTTP API is: give --http-port") from error
    controls, name = Controls(options.host, port, tls=options.http_tls and (options.tls() or True)), options.session
    session = next((each for each in await controls.get("/api/sessions") if each["comp_id"] == name), None)
    if session is None or not session["connected"]:
        raise ConnectError(f"--http-port {controls.port} belongs to another exchange than --fix-port does")
    if session["role"] not in _ROLES[kind]:
        raise UserError(f"{name} has the role {session['role']}, and a {kind} bot needs {' or '.join(_ROLES[kind])}")
    if kind == "responder" and not session["auction_notices"]:
        raise UserError(f"{name} gets no auction notices, so a responder would have nothing to answer")
    return controls
