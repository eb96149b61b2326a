"""Runs many scenarios, each in the way that it and the command line ask for, and looks after the user's program."""

import asyncio
import contextlib
import json
import time
from collections.abc import AsyncGenerator, Iterable
from dataclasses import dataclass, replace
from typing import Any

from msgspec import structs

from exchange.model.commands import MassCancel
from gateway.errors import UserError
from gateway.harness.program import start_program, stop_program
from gateway.harness.scenarios.over_fix.api import Api
from gateway.harness.scenarios.over_fix.driver import POLL_S, Address
from gateway.harness.scenarios.over_fix.runner import address_of, play_at, play_over_fix, program_configuration, serve
from gateway.harness.scenarios.playback import Options, Result, play
from gateway.harness.scenarios.program_output import ProgramOutput
from gateway.harness.scenarios.script import Scenario
from gateway.harness.scenarios.set_up import opening_ns
from gateway.server.server import Server
from gateway.settings import Config
from spreadpit.session import Version


@dataclass(frozen=True)
class Plan:
    options: Options
    over_fix: bool = False
    version: Version = "4.4"
    connect: Address | None = None
    command: str = ""
    """Starts the user's program."""
    fix_port: int = 0
    http_port: int = 0
    """Of the server that is started for the user's program."""
    logon_wait_s: float = 60
    pitch: bool = False
    """Whether the program hears of auctions on the binary feeds alone."""


async def run_suite(scenarios: Iterable[Scenario], plan: Plan) -> AsyncGenerator[Result, None]:
    scenarios = list(scenarios)
    reads_output = any(scenario.asks_for_reports for scenario in scenarios)
    async with contextlib.aclosing(_ProgramServer(plan, reads_output)) as server:
        for scenario in scenarios:
            if scenario.program:
                yield await server.play(scenario)
            elif plan.connect:
                yield await play_at(plan.connect, scenario, plan.options, plan.version)
            elif plan.over_fix or scenario.needs_fix:
                yield await play_over_fix(scenario, plan.options, plan.version)
            else:
                yield play(scenario, plan.options)
                await asyncio.sleep(0)  # Ctrl-C is a cancellation, which only an await lets in.


class _ProgramServer:
    """Keeps one server and one run of the user's program for as long as the scenarios' set-up stays the same."""

    def __init__(self, plan: Plan, reads_output: bool) -> None:
        self._plan, self._reads_output = plan, reads_output
        self._output: ProgramOutput | None = None
        self._resources = contextlib.AsyncExitStack()
        self._set_up: tuple[object, ...] = ()
        self._address = plan.connect
        self._server: Server | None = None
        self._process: asyncio.subprocess.Process | None = None

    async def aclose(self) -> None:
        await self._resources.aclose()

    async def play(self, scenario: Scenario) -> Result:
        plan, config = self._plan, program_configuration(scenario, self._plan.options)
        set_up = (scenario.program,) if plan.connect else (scenario.program, config, scenario.start and scenario.name)
        if set_up != self._set_up:
            await self.aclose()
            await self._start(scenario, config)
            self._set_up = set_up
        assert self._address is not None
        await self._await_logon(self._address, scenario.program)
        options = replace(plan.options, ask=self._ask, consult=self._consult if self._output else None)
        result = await play_at(self._address, scenario, options, plan.version, self._server)
        if self._server:  # What a failure leaves on the books must not fail the next scenario too.
            self._server.sequencer.submit(MassCancel(scenario.program, ""))
        if result.failure and scenario.asks_for_reports:  # A ticket that it does not know may have ended it.
            self._set_up = ()
        return result

    async def _start(self, scenario: Scenario, config: Config) -> None:
        plan = self._plan
        if plan.pitch:
            config = _with_feeds(config, scenario.program, on_free_ports=plan.http_port == 0)
        if not plan.connect:
            server = serve(config, opening_ns(scenario, config), plan.fix_port, plan.http_port)
            self._server = await self._resources.enter_async_context(server)
            self._address = address_of(server)
        address = self._address
        assert address is not None
        connected = await Api(address.controls()).connected()
        if scenario.program not in connected:
            raise UserError(f"the exchange has no session {scenario.program}; name your program's with --party")
        if not plan.command:
            plan.options.say(f"waiting for {scenario.program} to log on at {address.host}:{address.fix_port}")
            return
        variables = {"HOST": address.host, "FIX_PORT": address.fix_port, "HTTP_PORT": address.http_port}
        variables["SESSION"] = scenario.program
        variables["MD_SESSION"] = _spare_market_data(config, connected)
        if self._server:
            variables["TARGET"] = self._server.config.comp_id
        for name, feed in self._server.feeds.by_name.items() if self._server else ():
            variables[f"PITCH_{name.upper()}"] = feed.describe()["destination"]
        self._process = await start_program(plan.command, variables, self._reads_output)
        if self._process.stdout:
            self._output = ProgramOutput(self._process.stdout)
            self._resources.push_async_callback(self._output.aclose)
        self._resources.push_async_callback(stop_program, self._process)

    async def _await_logon(self, address: Address, session: str) -> None:
        api, deadline_s = Api(address.controls()), time.monotonic() + self._plan.logon_wait_s
        while not (await api.connected())[session]:
            if self._process and self._process.returncode is not None:
                raise UserError(
                    f"the program ended with status {self._process.returncode}, and {session} is not logged on"
                )
            if time.monotonic() > deadline_s:
                raise UserError(
                    f"{session} has not logged on in {self._plan.logon_wait_s:g} s; --party names another session"
                )
            await asyncio.sleep(POLL_S)

    async def _consult(self, ticket: dict[str, Any], seconds: float) -> dict[str, Any] | None:
        assert self._output is not None
        self._output.forget()
        self._ask(ticket)
        return await self._output.answer(seconds)

    def _ask(self, ticket: dict[str, Any]) -> None:
        line = json.dumps(ticket)
        if self._process and self._process.stdin:
            self._process.stdin.write(f"{line}\n".encode())
        else:
            self._plan.options.say(f"send: {line}")


def _spare_market_data(config: Config, connected: dict[str, bool]) -> str:
    """The last that is free, as the runner takes the first if it needs one. "" if there is none."""
    free = [
        each.comp_id for each in config.sessions if each.role == "market-data" and connected.get(each.comp_id) is False
    ]
    return free[-1] if free else ""


def _with_feeds(config: Config, program: str, on_free_ports: bool) -> Config:
    sessions = [
        structs.replace(each, auction_notices=False) if each.comp_id == program else each for each in config.sessions
    ]
    return structs.replace(config, sessions=tuple(sessions), pitch=config.pitch.with_both(on_free_ports))
