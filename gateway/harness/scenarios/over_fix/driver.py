"""Logs on as each session that a scenario plays. After each action a TestRequest on each makes sure of its reports."""

import asyncio
import time
from collections.abc import Awaitable, Collection
from dataclasses import dataclass
from typing import Final

from exchange.model import commands
from exchange.model.events import Refused
from exchange.model.prices import MILLISECOND, SECOND, dollars_or_none
from gateway.errors import UserError
from gateway.harness.scenarios.driver import Failure, Unsupported
from gateway.harness.scenarios.over_fix.api import Api, MarketCommand
from gateway.harness.scenarios.over_fix.reading import Reader, refusal
from gateway.harness.scenarios.over_fix.translation import TRANSLATIONS, Translation, Unsaid
from gateway.harness.scenarios.over_fix.writing import Writer
from gateway.harness.scenarios.script import ExpectEvent, Fault, Scenario
from gateway.harness.scenarios.seen import Seen, unsent
from gateway.sequencer.journal.records import Entry
from gateway.sequencer.participant import Participant
from gateway.server.server import Server
from gateway.settings import Config, SessionSettings
from gateway.times import format_time
from spreadpit import Controls, Message, Rejected, Session
from spreadpit.session import Version

MAX_REAL_WAIT_S: Final = 60
"""On a real clock `advance` has to wait, and for no longer than this."""
ANSWER_TIMEOUT_S: Final = 30
POLL_S: Final = 0.02
"""How often to ask whether a session has logged on: nothing announces that."""
_TIMER_LAG_S: Final = 0.025
_AUCTION_TYPES: Final = ("R", "UAE")


@dataclass(frozen=True)
class Address:
    host: str
    fix_port: int
    http_host: str
    http_port: int

    def controls(self) -> Controls:
        return Controls(self.http_host, self.http_port)


@dataclass
class _Login:
    session: Session
    writer: Writer
    translation: Translation
    ended: asyncio.Event


class FixDriver(Api, Participant):
    without_paragraph: Collection[str] = ("indication",)

    def __init__(
        self,
        scenario: Scenario,
        config: Config,
        address: Address,
        version: Version,
        server: Server | None = None,
    ) -> None:
        """`server` is given if the runner started it, and so can configure it and see what FIX does not carry."""
        super().__init__(address.controls())
        self.config, self.sells_long_form = (
            server.config if server and server.market.chains else config,
            version != "4.2",
        )
        self.is_manual = True
        self.sent: list[commands.Command] = []
        self._scenario, self._address, self._version, self._server = scenario, address, version, server
        self._logins: dict[str, _Login] = {}
        self._seen: list[Seen] = []
        self._unsaid = Unsaid(server.sequencer.engine.view if server else None)
        self._arrived = asyncio.Event()
        self._watcher = ""
        self._clock_ns = self._clock_read_at_ns = 0

    @property
    def now_ns(self) -> int:
        return self._clock_ns + (0 if self.is_manual else time.monotonic_ns() - self._clock_read_at_ns)

    async def open(self) -> None:
        """Log on as those who only listen: for the auction notices, the market data and the stock orders."""
        scenario = self._scenario
        self._set_clock(await self.controls.get("/api/clock"))
        connected = await self.connected()
        kinds = {step.statement.kind for step in scenario.steps if isinstance(step.statement, ExpectEvent)}
        script = " ".join(step.text for step in (*scenario.settings, *scenario.steps)).upper()
        self._watcher = self._choose_watcher(script, connected)
        await self._login(self._watcher)
        if kinds & {"print", "indication"}:
            feed = await self._login(self._free_session("market-data", connected))
            feed.session.send(Message("V", [(262, "all"), (263, 1), (264, 1), (146, 1), (55, "*")]))
        for broker in self.config.venue.brokers:
            is_used = broker.name in script or broker is self.config.venue.brokers[0]
            if broker.behaviour == "session" and is_used and not connected.get(broker.name):
                await self._login(broker.name)
        if not self.is_manual:  # A Logon in the middle of an auction could make a response late.
            actors = {getattr(step.statement, "session", "") for step in scenario.steps} - {scenario.program}
            for each in self.config.sessions:
                if each.comp_id in actors:
                    await self._login(each.comp_id)
        await self._sync()
        if self._server:
            self._server.sequencer.join(self)

    async def close(self) -> None:
        if self._server:
            self._server.sequencer.leave(self)
        await asyncio.gather(*(login.session.close() for login in self._logins.values()))

    async def send(self, command: commands.Command, sender: str = "") -> None:
        self.sent.append(command)
        if isinstance(command, MarketCommand):
            await self._control(self.change_market(command))
            return
        login = await self._login(command.agency.session if isinstance(command, commands.NewCross) else sender)
        login.session.send(login.translation.outgoing(login.writer.message(command)))
        await self._sync(first=login)

    async def advance_to(self, time_ns: int) -> None:
        if self.is_manual:
            try:
                self._set_clock(await self.controls.post("/api/clock", to=format_time(time_ns)))
            except Rejected as error:
                raise Unsupported(str(error)) from error
        elif (wait_s := (time_ns - self.now_ns) / SECOND) <= MAX_REAL_WAIT_S:
            await asyncio.sleep(wait_s + _TIMER_LAG_S)
        else:
            raise Unsupported(f"the server's clock is real, and that is more than {MAX_REAL_WAIT_S} s away")
        await self._sync()

    async def move(self, underlying: str, price: int | None, points: float) -> None:
        change = {"symbol": underlying, "price": dollars_or_none(price), "volatility_points": points}
        await self._control(self.controls.post("/api/market", **change))

    async def set_motion(self, motion: commands.Motion) -> None:
        await self._control(self.controls.post("/api/market", motion=motion))

    async def fault(self, fault: Fault) -> None:
        login = None if fault.session == self._scenario.program else await self._login(fault.session)
        body: dict[str, object] = {"text": fault.text} if fault.text else {}
        if fault.kind == "delay":
            body["delay_ms"] = fault.delay_ns // MILLISECOND
        kind = "drop" if fault.kind == "disconnect" else fault.kind
        await self.controls.post(f"/api/sessions/{fault.session}/{kind}", **body)
        if fault.releases:
            await self.controls.post(f"/api/sessions/{fault.session}/release")
        if login and kind in ("drop", "logout"):
            await asyncio.wait_for(login.ended.wait(), ANSWER_TIMEOUT_S)
            await self._until_connected(fault.session, False)
            login.ended.clear()
            await login.session.connect()
        elif kind in ("drop", "logout"):
            await self._until_connected(fault.session, True)
        await self._sync()

    async def amend(self, fill: Seen, price: int | None, symbol: str) -> None:
        await self._control(self.amend_trade(fill.exec_id, price, symbol))

    async def configure(self, config: Config) -> None:
        if self._server is None or config.sessions != self.config.sessions:
            raise Unsupported("that setting of a running server cannot be changed from here")
        self.config = self._server.market.reconfigure(config)
        events = self._server.sequencer.submit(commands.Configure(self.config.venue))
        self._seen += (refusal(str(each.reason)) for each in events if isinstance(each, Refused))
        await self._sync()

    def take(self) -> list[Seen]:
        seen = self._seen.copy()
        self._seen.clear()
        self._arrived.clear()
        return seen

    async def wait(self, seconds: float) -> bool:
        try:
            await asyncio.wait_for(self._arrived.wait(), seconds)
        except TimeoutError:
            return False
        await self._sync()
        return True

    async def complaint(self, session: str) -> str:
        return "" if (await self.connected()).get(session) else "; it is not logged on"

    def blind_spot(self, expectation: ExpectEvent) -> str:
        kind, wanted = expectation.kind, expectation.wanted
        if self._server:
            return ""
        if kind == "rule":
            return "the steps between reports are not sent over FIX"
        if kind == "risk":
            return "the risk monitor's state is not sent over FIX"
        if kind == "stock" and not any(self._settings(name).role == "broker" for name in self._logins):
            return "a built-in broker's orders are not sent over FIX"
        is_quote = "." in expectation.name
        if is_quote and (kind in ("accept", "replace") or (kind == "cancel" and wanted.get("code", "U") == "U")):
            return "a quote's own changes are not reported over FIX"
        return ""

    def flush(self, entries: list[Entry], changed: list[str]) -> None:
        self._unsaid.note(event for entry in entries for event in entry.events)
        self._seen += (seen for entry in entries for event in entry.events for seen in unsent(event, self.config.venue))

    async def _until_connected(self, session: str, wanted: bool) -> None:
        deadline_s = time.monotonic() + ANSWER_TIMEOUT_S
        while (await self.connected())[session] != wanted:
            if time.monotonic() > deadline_s:
                raise Failure(f"{session} has not logged {'on again' if wanted else 'out'} in {ANSWER_TIMEOUT_S} s")
            await asyncio.sleep(POLL_S)

    def _set_clock(self, clock: dict[str, object]) -> None:
        self.is_manual = clock["clock"] == "manual"
        self._clock_ns, self._clock_read_at_ns = int(str(clock["now_ns"])), time.monotonic_ns()

    def _settings(self, name: str) -> SessionSettings:
        return next(each for each in self.config.sessions if each.comp_id == name)

    def _choose_watcher(self, script: str, connected: dict[str, bool]) -> str:
        """Who reads the auction notices. On our own server an idle trader will do, and is spared all market data."""
        if self._scenario.program:
            return self._free_session("drop-copy", connected)
        traders = (each for each in self.config.sessions if each.role == "order-entry" and each.auction_notices)
        idle = [each.comp_id for each in traders if self._server and each.comp_id not in script]
        return idle[-1] if idle else self._free_session("market-data", connected)

    def _free_session(self, role: str, connected: dict[str, bool]) -> str:
        for each in self.config.sessions:
            sees_all = each.auction_notices and not each.fills_only and not each.efids
            if each.role == role and sees_all and connected.get(each.comp_id) is False:
                return each.comp_id
        raise UserError(f"a run over FIX needs a {role} session with auction notices that is not in use")

    async def _login(self, name: str) -> _Login:
        if name in self._logins:
            return self._logins[name]
        settings, ended = self._settings(name), asyncio.Event()
        reader = Reader(name, settings.role, self._seen)

        translation = TRANSLATIONS[settings.dialect](self._version, self._unsaid)

        def receive(message: Message) -> None:
            message = translation.incoming(message)
            if message.type in _AUCTION_TYPES:
                is_ours = name == self._watcher
            else:
                is_ours = settings.role != "drop-copy" or message.get(9688) == self._scenario.program
            if is_ours:
                reader.read(message)
                self._arrived.set()

        session = Session(
            name,
            host=self._address.host,
            port=self._address.fix_port,
            version=self._version,
            target=self.config.comp_id,
            reconnect_s=0,
            on_message=receive,
            on_end=lambda error: ended.set(),
        )
        await session.connect()
        writer = Writer(settings, self._version, {each.symbol for each in self.config.venue.classes})
        login = self._logins[name] = _Login(session, writer, translation, ended)
        return login

    async def _control(self, call: Awaitable[None]) -> None:
        try:
            await call
        except Rejected as error:
            self._seen.append(refusal(str(error)))
        await self._sync()

    async def _sync(self, first: _Login | None = None) -> None:
        """Once `first` is answered, its message has been handled; once the rest are, all its reports are here."""
        try:
            async with asyncio.timeout(ANSWER_TIMEOUT_S):
                if first is not None:
                    await first.session.sync()
                await asyncio.gather(*(login.session.sync() for login in self._logins.values() if login is not first))
        except TimeoutError:
            raise UserError(f"the server has not answered a TestRequest in {ANSWER_TIMEOUT_S} s") from None
