"""Runs a scenario over FIX: on a server of its own, or on one that is already running."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Final

from msgspec.structs import replace

from gateway.errors import UserError
from gateway.harness.scenarios.over_fix.api import Api
from gateway.harness.scenarios.over_fix.driver import Address, FixDriver
from gateway.harness.scenarios.over_fix.shared_server import SharedServer
from gateway.harness.scenarios.playback import Options, Playback, Result, left_out
from gateway.harness.scenarios.script import Scenario
from gateway.harness.scenarios.set_up import configuration, opening_ns, own_set_up
from gateway.server.options import ServerOptions
from gateway.server.server import Server
from gateway.settings import Config
from spreadpit import ConnectError, Session, SpreadpitError
from spreadpit.controls import find_http_port
from spreadpit.session import Version

LOOPBACK: Final = "127.0.0.1"


async def play_over_fix(scenario: Scenario, options: Options, version: Version = "4.4") -> Result:
    """Run it on a new server, on free ports."""
    if reason := left_out(scenario, options, over_fix=True):
        return Result(scenario, skipped=reason)
    config = configuration(scenario, options.config, (), options.dialect)
    async with (
        serve(config, opening_ns(scenario, config)) as server,
        _driving(scenario, config, address_of(server), version, server) as driver,
    ):
        return await Playback(scenario, driver, options).play()


async def play_at(
    address: Address, scenario: Scenario, options: Options, version: Version, server: Server | None = None
) -> Result:
    """Run it on a server that outlives it. `server` is given if the runner started it, with these settings."""
    if reason := left_out(scenario, options, over_fix=True):
        return Result(scenario, skipped=reason)
    if not server and (needs := own_set_up(scenario, options.config)):
        return Result(scenario, skipped=f"it needs {needs}, which a running server cannot be given")
    config = (
        program_configuration(scenario, options)
        if server
        else configuration(scenario, options.config, (), options.dialect)
    )
    async with _driving(scenario, config, address, version, server) as driver:
        shared = SharedServer(scenario, driver)
        try:
            result = await Playback(scenario, driver, options, shared=True).play(shared.prepare)
        finally:
            await shared.tidy()
    if result.failure and shared.occupied:
        result.failure += f"\n  note: before it began, the exchange already held orders in {', '.join(shared.occupied)}"
    return result


def program_configuration(scenario: Scenario, options: Options) -> Config:
    """For a server that is started for the user's program. The runner's own sessions speak the default dialect."""
    config = configuration(scenario, options.config, (), options.dialect)
    theirs = [each for each in config.sessions if each.comp_id == scenario.program or each.role == "market-data"]
    sessions = [each if each in theirs else replace(each, dialect="spreadpit") for each in config.sessions]
    return replace(config, sessions=tuple(sessions))


async def locate(fix: tuple[str, int], http: tuple[str, int] | None, config: Config) -> Address:
    """Find the HTTP API that belongs to a FIX port, and make sure that it does by seeing a Logon arrive there."""
    error = ConnectError("the configuration has no market-data session, which a run over FIX needs")
    for name in (each.comp_id for each in config.sessions if each.role == "market-data"):
        session = Session(name, host=fix[0], port=fix[1], target=config.comp_id, reconnect_s=0)
        try:
            await session.connect()
        except ConnectError as refusal:
            error = refusal
            continue
        try:
            address = Address(*fix, *(http or (fix[0], await find_http_port(*fix))))
            if not (await Api(address.controls()).connected()).get(name):
                raise ConnectError(f"{address.http_host}:{address.http_port} belongs to another exchange")
            return address
        except SpreadpitError as problem:
            raise UserError(f"the exchange's HTTP API (--http HOST:PORT): {problem}") from problem
        finally:
            await session.close()
    raise error


def serve(config: Config, start_ns: int | None, fix_port: int = 0, http_port: int = 0) -> Server:
    return Server(ServerOptions(config, fix_port=fix_port, http_port=http_port, clock="manual", start_ns=start_ns))


def address_of(server: Server) -> Address:
    return Address(LOOPBACK, server.fix_port, LOOPBACK, server.http_port)


@asynccontextmanager
async def _driving(
    scenario: Scenario,
    config: Config,
    address: Address,
    version: Version,
    server: Server | None,
) -> AsyncIterator[FixDriver]:
    driver = FixDriver(scenario, config, address, version, server)
    try:
        await driver.open()
        yield driver
    finally:
        await driver.close()
