"""Runs a scenario on an exchange that was there before it and stays after it, and leaves that as it was found."""

import contextlib

from msgspec.structs import replace

from exchange.model import commands
from exchange.model.prices import SECOND
from exchange.model.terms import NewOrder
from gateway.harness.scenarios.driver import Unsupported
from gateway.harness.scenarios.over_fix.driver import FixDriver
from gateway.harness.scenarios.script import Fault, MarketChange, Scenario
from gateway.harness.scenarios.set_up import start_ns
from gateway.harness.scenarios.symbols import Symbols, stocks
from spreadpit import Rejected

_LONGEST_AUCTION_NS = SECOND


class SharedServer:
    def __init__(self, scenario: Scenario, driver: FixDriver) -> None:
        self._scenario, self._driver = scenario, driver
        self._away_before: list[commands.AwayQuote] = []
        self.occupied: list[str] = []
        """The scenario's series in which others' orders were resting."""

    async def prepare(self, symbols: Symbols) -> None:
        """Set the clock, and take away the away market of the instruments that the scenario uses."""
        scenario, driver = self._scenario, self._driver
        if scenario.start is not None:
            if not driver.is_manual or driver.now_ns > start_ns(scenario):
                raise Unsupported("it has a start time, and the server's clock is real or already later")
            await driver.advance_to(start_ns(scenario))
        await driver.count_early_ends_from_now()
        changes = [step.statement for step in scenario.steps if isinstance(step.statement, MarketChange)]
        quoted = [change.name for change in changes if change.command is commands.AwayQuote]
        for name in dict.fromkeys([*scenario.series, *stocks(scenario), *quoted]):
            symbol = symbols.series.get(name, name)
            if (book := await driver.book(symbol)) and (book.bid or book.offer):
                self.occupied.append(name)
            away = await driver.market(symbol, "away")
            self._away_before.append(commands.AwayQuote(symbol, (away and away.bid) or 0, (away and away.offer) or 0))
            if away and not scenario.away_model:
                await driver.change_market(commands.AwayQuote(symbol, 0, 0))

    async def tidy(self) -> None:
        driver, sent = self._driver, list(self._driver.sent)
        faults = [step.statement for step in self._scenario.steps if isinstance(step.statement, Fault)]
        for session in {fault.session for fault in faults if fault.kind in ("hold", "delay")}:
            await driver.controls.post(f"/api/sessions/{session}/release")
        await self._cancel_orders(sent)
        if (await driver.controls.get("/api/auctions")) and driver.is_manual:
            await driver.advance_to(driver.now_ns + _LONGEST_AUCTION_NS)
        for command in sent:
            if isinstance(command, commands.MassQuote):
                entries = tuple(commands.QuoteEntry(entry.symbol, 0, 0, 0, 0) for entry in command.entries)
                with contextlib.suppress(Unsupported):
                    await driver.send(replace(command, entries=entries), command.session)
        for undoing in (*filter(None, map(_undoing, sent)), *self._away_before):
            with contextlib.suppress(Rejected):
                await driver.change_market(undoing)
        for session in {command.session for command in sent if isinstance(command, NewOrder | commands.MassQuote)}:
            if driver.config.venue.risk_limits:
                await driver.send(commands.ResetRisk(""), session)

    async def _cancel_orders(self, sent: list[commands.Command]) -> None:
        """Only the scenario's own: the user may have others in the same sessions."""
        ours = {(each.session, each.client_id) for each in sent if isinstance(each, NewOrder | commands.Replace)}
        for session in {session for session, _ in ours}:
            for order in await self._driver.controls.get("/api/orders", session=session):
                if (session, order["client_id"]) in ours:
                    await self._driver.send(
                        commands.Cancel(session, f"tidy-{order['order_id']}", order["client_id"]), session
                    )


def _undoing(command: commands.Command) -> commands.Resume | commands.LimitUpLimitDown | commands.RegSho | None:
    match command:
        case commands.Halt():
            return commands.Resume(command.symbol)
        case commands.LimitUpLimitDown():
            return commands.LimitUpLimitDown(command.symbol, "normal")
        case commands.RegSho():
            return commands.RegSho(command.symbol, False)
    return None
