"""The demo: a quoter, order flow and two competing responders trade over TCP while the tape runs."""

import asyncio
import logging
import os
import ssl
from collections.abc import Coroutine
from contextlib import AsyncExitStack
from decimal import Decimal
from random import Random

from rich.console import Console
from rich.text import Text

from gateway.errors import UserError
from gateway.harness.bots import flow, quoter, responder
from gateway.harness.bots.bot import Bot
from gateway.harness.bots.market import Chain, default_classes
from gateway.harness.tape import Tape
from gateway.server.server import Server
from gateway.settings import Config
from spreadpit import Client, Controls, Session, SpreadpitError
from spreadpit.requests import Capacity
from spreadpit.session import SessionOptions

_RATE = 1.5
_PRICE_EVERY_S = 3
_TRADERS: dict[str, Capacity] = {"BOTQUOTE": "M", "BOTFLOW": "F", "BOTRESP1": "M", "BOTRESP2": "M"}
_TAPE = "BOTTAPE"
_LOOPBACK_FOR = {"0.0.0.0": "127.0.0.1", "": "127.0.0.1", "::": "::1"}


def check_config(config: Config) -> None:
    """Refuse, before anything starts, a configuration in which the bots could not log on."""
    sessions = {session.comp_id: session for session in config.sessions}
    for comp_id in (*_TRADERS, _TAPE):
        if comp_id not in sessions:
            raise UserError(f"the demo needs the session {comp_id}, as the default configuration has it")
        if sessions[comp_id].password_hash:
            raise UserError(f"the demo cannot know the hashed password of {comp_id}; give it a password_env instead")


async def run_demo(server: Server, host: str, seconds: float | None, seed: int) -> None:
    logging.getLogger("spreadpit").setLevel(logging.ERROR)  # A bot's late response is not the user's concern.
    console = Console(highlight=False)
    tape = Tape(console, announces=server.sequencer.manual)
    host = _LOOPBACK_FOR.get(host, host)
    access = server.config.access
    tls = access.http_tls and _tls(server.config)
    controls = Controls(host, server.http_port, token=os.environ.get(access.token_env), tls=tls)
    try:
        async with AsyncExitStack() as stack:
            drop_copy = await stack.enter_async_context(Session(_TAPE, **_logon(server, host, _TAPE)))
            bots = {}
            for comp_id, capacity in _TRADERS.items():
                client = Client(comp_id, capacity=capacity, **_logon(server, host, comp_id))
                bots[comp_id] = Bot(await stack.enter_async_context(client), controls, Random(f"{seed} {comp_id}"))
            chains = [await Chain.read(controls, symbol) for symbol in await default_classes(controls)]
            quoted = [] if server.config.venue.house else chains  # The house leaves the quoter nothing to do.
            for chain in quoted:
                await quoter.quote_chain(bots["BOTQUOTE"], chain.root)
            console.print(await _welcome(server, controls, chains), soft_wrap=True)
            try:
                prices = _show_prices(tape, controls, chains)
                await _run_for(seconds, tape.follow(drop_copy), prices, *_work(bots, chains, quoted))
            finally:
                console.print(tape.summary(), soft_wrap=True)
    except SpreadpitError as error:
        raise UserError(str(error)) from error


def _work(bots: dict[str, Bot], chains: list[Chain], quoted: list[Chain]) -> list[Coroutine[None, None, None]]:
    roots = [chain.root for chain in chains]
    return [
        *(quoter.keep_quoting(bots["BOTQUOTE"], chain) for chain in quoted),
        *(flow.send_flow(bots["BOTFLOW"], root, _RATE / len(roots)) for root in roots),
        *(responder.respond(bots[name].client, bots[name].random, *roots) for name in ("BOTRESP1", "BOTRESP2")),
    ]


async def _show_prices(tape: Tape, controls: Controls, chains: list[Chain]) -> None:
    symbols = {chain.underlying for chain in chains}
    while True:
        market, clock = await controls.get("/api/market"), await controls.get("/api/clock")
        shown = [each for each in market["underlyings"] if each["symbol"] in symbols and each["price"]]
        tape.show_prices(clock["now_ns"], {each["symbol"]: Decimal(each["price"]) for each in shown})
        await asyncio.sleep(_PRICE_EVERY_S)


async def _run_for(seconds: float | None, *work: Coroutine[None, None, None]) -> None:
    """Run everything until the time is up or one part fails."""
    tasks = [asyncio.create_task(part) for part in work]
    try:
        finished, _ = await asyncio.wait(tasks, timeout=seconds, return_when=asyncio.FIRST_COMPLETED)
        for task in finished:
            task.result()
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)


def _logon(server: Server, host: str, comp_id: str) -> SessionOptions:
    config = server.config
    variable = next(session.password_env for session in config.sessions if session.comp_id == comp_id)
    password = os.environ.get(variable) if variable else None
    return SessionOptions(host=host, port=server.fix_port, target=config.comp_id, password=password, tls=_tls(config))


def _tls(config: Config) -> ssl.SSLContext | bool:
    """The peer is this very process: its certificate is trusted, whatever name it bears."""
    if not config.access.tls_certificate:
        return False
    context = ssl.create_default_context(cafile=config.access.tls_certificate)
    context.check_hostname = False
    context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
    return context


async def _welcome(server: Server, controls: Controls, chains: list[Chain]) -> Text:
    host = f"[{controls.host}]" if ":" in controls.host else controls.host
    site = f"{'https' if server.config.access.http_tls else 'http'}://{host}:{server.http_port}"
    roots = ", ".join(chain.root for chain in chains)
    kept = "" if server.options.data_dir else " Only --data-dir keeps the trades."
    lines = [
        f"Bots are trading {roots} options. Ctrl-C stops.{kept}",
        f"Join in as FIRM1 on {host}:{server.fix_port}, or watch at {site}/",
        "Times are Eastern. On the right are each spread's bid x offer, and each fill's rule.",
    ]
    for chain in chains:
        if (await controls.book(chain.series()[0]))["status"] != "open":
            lines.append(f"{chain.root} is not open now, so the bots are waiting. --start-time sets the clock.")
    if server.sequencer.manual:
        lines.append("The clock is manual: each auction runs until you move it, from the console or with")
        lines.append(f"""  curl -H 'Content-Type: application/json' -d '{{"advance_ms": 100}}' {site}/api/clock""")
    return Text("\n".join(["", *lines, ""]))
