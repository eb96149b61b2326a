"""Plays one scenario, line by line, on any driver."""

import time
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field, replace
from itertools import groupby
from pathlib import Path
from typing import Any, Final, Literal, NoReturn

from exchange.model.prices import SECOND
from gateway.harness.scenarios import checks, script
from gateway.harness.scenarios.beliefs import Beliefs, Consult
from gateway.harness.scenarios.checks import Window
from gateway.harness.scenarios.driver import Driver, Failure, Unsupported
from gateway.harness.scenarios.in_process import InProcessDriver, Record
from gateway.harness.scenarios.named_orders import NamedOrders
from gateway.harness.scenarios.program import ProgramJudge
from gateway.harness.scenarios.script import ExpectEvent, ExpectState, Instrument, Scenario, Step
from gateway.harness.scenarios.seen import Seen
from gateway.harness.scenarios.sender import Sender
from gateway.harness.scenarios.set_up import configuration, opening_ns
from gateway.harness.scenarios.symbols import Symbols
from gateway.settings import DialectName

_CATCH_UPS: Final = 4


@dataclass(frozen=True)
class Options:
    mirrored: bool = False
    reflected: bool = False
    config: Path | str | None = None
    """For scenarios that name none."""
    patience_s: float = 10
    """How long an `await` waits, unless it says."""
    say: Callable[[str], None] = lambda text: None
    ask: Callable[[dict[str, Any]], None] = lambda ticket: None
    """Is told each order that the user's program is to send."""
    consult: Consult | None = None
    """Gets its answer to a ticket, if we have its output."""
    dialect: DialectName | None = None
    """Over FIX, in place of the configuration's."""


@dataclass
class Result:
    scenario: Scenario
    failure: str | None = None
    skipped: str | None = None
    """Why the scenario could not be staged this way."""
    unchecked: list[str] = field(default_factory=list)
    """The lines that this way of running could not check, each with the reason."""
    warnings: list[str] = field(default_factory=list)
    records: list[Record] = field(default_factory=list)
    """In process: each command with its time and its events."""
    rules: set[str] = field(default_factory=set)
    """The paragraphs that fired."""
    happened: list[tuple[int, Seen]] = field(default_factory=list)
    """All that a line could have expected, each with the number of the line that caused it."""
    order_ids: dict[str, int] = field(default_factory=dict)
    seconds: float = 0

    @property
    def remarks(self) -> list[str]:
        return [*(f"skipped {line}" for line in self.unchecked), *(f"warning: {line}" for line in self.warnings)]

    @property
    def outcome(self) -> Literal["passed", "failed", "skipped"]:
        return "failed" if self.failure else "skipped" if self.skipped else "passed"


class Playback:
    def __init__(self, scenario: Scenario, driver: Driver, options: Options, shared: bool = False) -> None:
        self._scenario, self._driver, self._options = scenario, driver, options
        self.symbols = Symbols(scenario, driver)
        self._named = NamedOrders(self.symbols, shared)
        self._sender = Sender(self._named, driver, options.mirrored)
        self._program = ProgramJudge(scenario, self._named, self._sender, driver)
        self._window = Window(self._named)
        self._edits: list[Step] = []
        self._line = scenario.line
        self._result = Result(scenario)

    async def play(self, prepare: Callable[[Symbols], Awaitable[None]] | None = None) -> Result:
        started_s = time.monotonic()
        try:
            await self.symbols.resolve(self._options.reflected)
            if prepare:
                await prepare(self.symbols)
            await self.symbols.refresh()
            self._gather()
            for expecting, steps in groupby(self._scenario.steps, _is_expectation):
                await (self._expect if expecting else self._act)(list(steps))
            self._note(await self._program.linger())
            await self._expect([])
            self._program.finish()
        except Failure as failure:
            self._result.failure = self._at_line(str(failure))
        except Unsupported as reason:
            self._result.skipped = f"{self._scenario.path}:{self._line}: {reason}"
        self._result.order_ids = {name: each.order_id for name, each in self._named.entries.items() if each.order_id}
        self._result.seconds = time.monotonic() - started_s
        return self._result

    def _at_line(self, problem: str) -> str:
        text = next((step.text for step in self._scenario.steps if step.line == self._line), "")
        return f"{self._scenario.path}:{self._line}: " + f"{text}\n{problem}".strip().replace("\n", "\n  ")

    async def _act(self, steps: list[Step]) -> None:
        for step in steps:
            self._line, action = step.line, step.statement
            if isinstance(action, script.Say):
                self._options.say(action.text)
            elif isinstance(action, script.Await):
                await self._await(action)
            elif isinstance(action, script.AwaitReport):
                await self._await_report(action, step)
            elif isinstance(action, script.Setting):
                self._edits.append(step)
                await self._driver.configure(
                    configuration(self._scenario, self._options.config, self._edits, self._options.dialect)
                )
            else:
                await self._sender.send(await self._priced(action))
            await self.symbols.refresh()
            self._gather(getattr(action, "name", "") if hasattr(action, "session") else "")

    async def _await(self, awaited: script.Await) -> None:
        if ticket := self._program.ticket(awaited):
            self._options.ask(ticket)
        self._note(await self._program.receive(awaited, self._options.patience_s))
        if lateness := self._program.lateness(awaited):
            self._result.warnings.append(f"{self._scenario.path}:{self._line}: {lateness}")

    async def _await_report(self, awaited: script.AwaitReport, step: Step) -> None:
        beliefs, options = Beliefs(awaited.session, self._named), self._options
        if options.consult is None:
            reason = f"without --program, see for yourself that {beliefs}"
            self._result.unchecked.append(f"{self._scenario.path}:{step.line}: {step.text}: {reason}")
        else:
            await beliefs.judge(options.consult, (awaited.within_ns or 0) / SECOND or options.patience_s)

    async def _priced(self, action: script.Statement) -> script.Statement:
        """Give an order or a cross that is pegged to the SBBO the price that is there now."""
        order = action.agency if isinstance(action, script.Cross) else action
        if not isinstance(order, script.Order) or order.pegged_to is None:
            return action
        symbol, sign = await self._market(order.instrument) or await self._define(order.instrument)
        sbbo = await self._driver.synthetic(symbol, national=False)
        price = None if sbbo is None else (sbbo.bid if (order.pegged_to == "sbb") == (sign > 0) else sbbo.offer)
        if price is None:
            raise Failure(f"{order.instrument} has no {order.pegged_to.upper()}")
        if not isinstance(action, script.Cross):
            return replace(order, price=sign * price)
        agency, *contras = (replace(each, price=sign * price) for each in (order, *action.contras))
        return replace(action, agency=agency, contras=tuple(contras))

    def _gather(self, subject: str = "") -> None:
        """Take in what has happened. A refusal that names no order is about the action's `subject`."""
        happened = self._driver.take()
        for seen in happened:
            if seen.kind == "reject" and not seen.client_id:
                seen.name = subject
        self._note(self._program.set_aside(happened))

    def _note(self, happened: list[Seen]) -> None:
        # Reports come first: over FIX, a notice on one session may overtake the rejection of an order on another.
        for seen in sorted(happened, key=lambda each: bool(each.auction_id)):
            self._named.recognise(seen)
        self._window.lines |= dict.fromkeys(happened, self._line)
        shown = (replace(seen, symbol=self.symbols.name(seen.symbol)) for seen in happened if seen.kind != "rule")
        self._result.happened += ((self._line, seen) for seen in shown)
        self._result.rules.update(seen.rule for seen in happened if seen.rule)

    async def _expect(self, steps: list[Step]) -> None:
        for step in sorted(steps, key=lambda each: getattr(each.statement, "negated", False)):
            self._line = step.line
            try:
                if isinstance(step.statement, ExpectEvent):
                    await self._expect_event(step.statement)
                elif isinstance(step.statement, ExpectState):
                    await self._expect_state(step.statement)
            except Unsupported as reason:
                self._result.unchecked.append(f"{self._scenario.path}:{step.line}: {step.text}: {reason}")
        if surprise := await self._surprise():
            self._line = surprise[0]
            raise Failure(surprise[1])
        self._window = Window(self._named)

    async def _surprise(self) -> tuple[int, str] | None:
        """A response bot's own trades are none, but the other side's report of one may come before the bot's."""
        for _ in range(_CATCH_UPS if self._scenario.awaits_only_responses else 0):
            self._window.excuse_trades(self._program.other_trades())
            if not self._window.surprise():
                return None
            await self._driver.advance_to(self._driver.now_ns)
            self._gather()
        return self._window.surprise()

    async def _expect_event(self, expectation: ExpectEvent) -> None:
        if self._options.reflected and "legs" in expectation.wanted:
            # Ties between leg prices go by the canonical order, which the reflection reverses.
            await self._expect_all_but("legs", expectation, "leg prices are not compared in a reflection")
        if expectation.kind in self._driver.without_paragraph and "rule" in expectation.wanted:
            await self._expect_all_but("rule", expectation, "its paragraph is not sent over FIX")
        window, blind_spot = self._window, self._driver.blind_spot(expectation)
        market = expectation.instrument and (await self._market(expectation.instrument) or ("?", 1))
        if not expectation.negated and window.claim(expectation, market):
            return
        if expectation.negated and (found := window.matches(expectation, market)):
            raise Failure(f"what happened:{window.listing(found, market)}")
        if blind_spot:
            raise Unsupported(blind_spot)
        if not expectation.negated:
            raise Failure(window.instead(expectation, market))

    async def _expect_all_but(self, left_out: str, expectation: ExpectEvent, reason: str) -> NoReturn:
        if not expectation.negated:
            wanted = {field: value for field, value in expectation.wanted.items() if field != left_out}
            await self._expect_event(replace(expectation, wanted=wanted))
        raise Unsupported(reason)

    async def _expect_state(self, expectation: ExpectState) -> None:
        if expectation.instrument is not None:
            market = await self._market(expectation.instrument) or await self._define(expectation.instrument)
            await checks.check_market(expectation, *market, self._driver)
        elif expectation.kind == "early-ends":
            await checks.check_early_ends(expectation, self._driver)
        else:
            await checks.check_order(expectation, self._named[expectation.name], self._driver)

    async def _market(self, instrument: Instrument) -> tuple[str, int] | None:
        if instrument.legs:
            return await self._sender.strategy(instrument.legs)
        return self.symbols.symbol(instrument.name), 1

    async def _define(self, instrument: Instrument) -> tuple[str, int]:
        """A strategy has no book and no SBBO until somebody asks for it."""
        sessions = self._driver.config.sessions
        free = (each.comp_id for each in sessions if each.role == "order-entry")
        session = next((name for name in free if name != self._scenario.program), "")
        await self._sender.send(script.Define(session, f"the strategy of line {self._line}", instrument.legs))
        happened = self._program.set_aside(self._driver.take())
        self._note([seen for seen in happened if seen.kind != "definition"])
        if (market := await self._market(instrument)) is None:
            refusals = [seen for seen in happened if seen.kind == "reject"]
            raise Failure(f"{instrument} cannot be defined:{self._window.listing(refusals)}")
        return market


def _is_expectation(step: Step) -> bool:
    return isinstance(step.statement, ExpectEvent | ExpectState)


def play(scenario: Scenario, options: Options | None = None, *, mirrored: bool = False) -> Result:
    """Run it in process. This needs no event loop, and may be called inside one."""
    options = options or Options(mirrored=mirrored)
    if reason := left_out(scenario, options, over_fix=False):
        return Result(scenario, skipped=reason)
    config = configuration(scenario, options.config)
    driver = InProcessDriver(config, opening_ns(scenario, config))
    try:
        Playback(scenario, driver, options).play().send(None)  # That driver never suspends.
    except StopIteration as finished:
        result: Result = finished.value
        result.records = driver.records
        return result
    raise AssertionError("a run in process tried to wait")


def left_out(scenario: Scenario, options: Options, over_fix: bool) -> str:
    """Why the scenario is not to be run this way, or "" if it is."""
    if scenario.needs_fix and not over_fix:
        return "it needs a run over FIX"
    runs = {"fix": over_fix, "reflected": options.reflected}
    return next((reason or "it says to skip this" for run, reason in scenario.skips.items() if runs[run]), "")
