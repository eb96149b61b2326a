"""One day of a trial: a new exchange, the programs, and the clock moved from one happening to the next."""

import asyncio
from collections.abc import Callable
from contextlib import AsyncExitStack
from time import monotonic
from typing import Final

from msgspec.structs import replace

from exchange.model.prices import DAY, MILLISECOND
from gateway.harness.trials.flow.customers import Customers
from gateway.harness.trials.flow.rivals import Rivals
from gateway.harness.trials.flow.schedule import Schedule
from gateway.harness.trials.plan import DEFAULT_START_NS, DayPlan, traded_classes
from gateway.harness.trials.programs.lock_step import await_logons, settle
from gateway.harness.trials.programs.program import Fault, Program
from gateway.harness.trials.results import SAMPLES, DayResult, Failure
from gateway.harness.trials.scoring.scorer import Scorer
from gateway.harness.trials.values import Values
from gateway.history.archive import NotFound
from gateway.history.explain import explain_order
from gateway.history.printout import printout
from gateway.sequencer.sequencer import Stopped
from gateway.server.options import ServerOptions
from gateway.server.server import Server
from gateway.times import clock_time
from gateway.web.explain import LiveArchive

_EXPLAIN_EVERY_BYTES: Final = 4 * 2**20
"""Of the journal, which keeps much more than that."""
_OTHERS_EVERY: Final = SAMPLES // 20
"""Samples between the marks of a simulated party, which has no chart."""
_TURN_S: Final = 0.005
_LONGEST_CLOSE_NS: Final = 7 * DAY
_LAST_LINES: Final = 20
_TRACEBACK: Final = "Traceback (most recent call last):"
"""A Python program outlives an error in one of its tasks or threads, and is then scored without that part."""


class Day:
    def __init__(self, plan: DayPlan, on_program: Callable[[int], None]) -> None:
        """`on_program` is told each program's process id."""
        self.progress = 0.0
        self._plan, self._on_program = plan, on_program
        self._programs: list[Program] = []
        self._schedule = Schedule()
        self._result = DayResult(number=plan.number, seed=plan.seed)

    async def run(self) -> DayResult:
        """Raises `UserError` for what would spoil any day, such as a command that cannot be started."""
        plan, result = self._plan, self._result
        config = replace(plan.config, market=replace(plan.config.market, seed=plan.seed))
        options = ServerOptions(
            config, fix_port=0, http_port=0, clock="manual", start_ns=plan.start_ns, default_start_ns=DEFAULT_START_NS
        )
        async with Server(options) as server, AsyncExitStack() as stack:
            self._set_up(server)
            try:
                await self._start_programs(stack)
                await self._trade()
            except Fault as fault:
                time = clock_time(server.sequencer.clock.now_ns)
                result.failure = Failure(fault.party, f"at {time} {fault.party}'s program {fault.reason}")
                self._sample()
            except Stopped as error:
                return replace(result, failure=Failure("", f"the exchange stopped: {error}"))
            await self._explain()
            self._sum_up()
        result.outputs = {program.party: program.process.output for program in self._programs}
        if result.failure:
            result.failure.output = "\n".join(result.outputs[result.failure.party].splitlines()[-_LAST_LINES:])
        else:
            erring = [party for party, output in result.outputs.items() if _TRACEBACK in output]
            result.notes += [f"{party}'s program printed a traceback, which is in output/." for party in erring]
        return result

    def _set_up(self, server: Server) -> None:
        plan, config, sequencer = self._plan, server.config, server.sequencer
        self._server, self._sequencer, self._clock = server, sequencer, sequencer.clock
        self._classes = traded_classes(config, list(server.market.chains))
        self._await_opening()
        self._result.start_ns = self._clock.now_ns
        self._end_ns = self._clock.now_ns + plan.length_ns
        values = self._values = Values(server.market, sequencer.engine.view)
        hearing = {each.comp_id for each in config.sessions if each.auction_notices}
        self._routers = [each.party for each in plan.entrants if each.party not in hearing]
        parties = [each.party for each in plan.entrants]
        self._scorer = Scorer(config, parties, sequencer.engine.view, values)
        self._scorer.listeners = [name for name in self._scorer.listeners if name not in self._routers]
        self._customers = Customers(config.trial, plan.seed, sequencer, values, self._schedule, self._end_ns)
        sequencer.join(Rivals(config, plan.seed, sequencer, values, self._schedule), self._scorer)

    def _await_opening(self) -> None:
        """On a venue with hours, a day that would begin while it is shut begins at its next opening."""
        engine, symbol, began_ns = self._sequencer.engine, self._classes[0], self._clock.now_ns
        while engine.view.session(symbol) != "rth" and self._clock.now_ns - began_ns < _LONGEST_CLOSE_NS:
            self._sequencer.advance_to(engine.away_view.next_turn_ns(symbol))

    async def _start_programs(self, stack: AsyncExitStack) -> None:
        for entrant in self._plan.entrants:
            program = Program(entrant, self._plan, self._server, self._scorer.reject)
            await program.start(stack)
            self._on_program(program.process.pid)
            self._programs.append(program)
        await await_logons(self._programs, self._sequencer)
        self._customers.start(self._classes)
        for program in self._programs:
            if program.party in self._routers:
                self._customers.send_tickets(program.party, program.give)

    async def _trade(self) -> None:
        sequencer, start_ns, length_ns = self._sequencer, self._result.start_ns, self._plan.length_ns
        explained_at, turn_s = sequencer.journal.size, monotonic()
        self._sample()
        for sample in range(1, SAMPLES + 1):
            sample_ns = start_ns + length_ns * sample // SAMPLES
            while self._clock.now_ns < sample_ns:
                await self._step(sample_ns)
                if sequencer.journal.size - explained_at > _EXPLAIN_EVERY_BYTES:
                    await self._explain()
                    explained_at = sequencer.journal.size
                if monotonic() > turn_s:  # The server's upkeep and a signal need the loop, even if no program does.
                    await asyncio.sleep(0)
                    turn_s = monotonic() + _TURN_S
            self._sample(all_parties=sample % _OTHERS_EVERY == 0)
            self.progress = sample / SAMPLES

    async def _step(self, latest_ns: int) -> None:
        """On to the next time at which anybody does or hears anything."""
        sequencer, programs, now_ns = self._sequencer, self._programs, self._clock.now_ns
        next_ns = min(latest_ns, self._schedule.next_ns, sequencer.engine.next_timer_ns, *(p.due_ns for p in programs))
        if any(program.reads_market_data for program in programs):
            every_ns = self._server.config.trial.refresh_ms * MILLISECOND
            next_ns = min(next_ns, now_ns + every_ns - (now_ns - self._result.start_ns) % every_ns)
        if self._scorer.live_orders and self._server.market.moves:
            next_ns = self._server.market.next_stop_ns(next_ns)
        if next_ns > now_ns:
            self._scorer.leave_instant(now_ns)
        sequencer.advance_to(max(next_ns, now_ns))
        if self._schedule.next_ns <= self._clock.now_ns:
            with sequencer.batch():
                self._schedule.run(self._clock.now_ns)
            sequencer.backlog.finish()
        await settle(programs, sequencer)
        for program in programs:
            if program.has_left and program.party in self._scorer.listeners + self._routers:
                self._note_leaving(program)

    def _note_leaving(self, program: Program) -> None:
        for names in (self._scorer.listeners, self._routers):
            if program.party in names:
                names.remove(program.party)
        time = clock_time(self._clock.now_ns)
        self._result.notes.append(f"{program.party}'s program ended by itself at {time}, and the day went on.")

    def _sample(self, all_parties: bool = True) -> None:
        now_ns = self._clock.now_ns
        for account in self._scorer.accounts.values():
            if all_parties or account.is_program:
                account.mark(now_ns)
        for symbol in self._classes:
            self._result.prices.setdefault(symbol, []).append(self._values.model(symbol).price(now_ns))

    async def _explain(self) -> None:
        """The best and worst trades so far, while the journal still has them."""
        for account in list(self._scorer.accounts.values()):
            for trade in (*account.figures.best, *account.figures.worst):
                trade.day = self._plan.number
                try:
                    if not trade.explanation:
                        trade.explanation = printout(await explain_order(LiveArchive(self._server.web), trade.order_id))
                except NotFound as error:
                    trade.explanation = str(error)

    def _sum_up(self) -> None:
        result, scorer = self._result, self._scorer
        result.digest, result.flow_digest = scorer.digest.hexdigest(), self._customers.digest.hexdigest()
        result.parties = {name: account.figures for name, account in scorer.accounts.items()}
        for program in self._programs:
            result.notes += program.notes
            if result.parties[program.party].late_responses and not self._plan.latency_ns:
                hint = "If it answers from another thread or after a sleep, give it more --think."
                result.notes.append(f"{program.party}'s program was late, though it has no latency. {hint}")
        if not (self._customers.orders or result.failure) and self._server.config.trial.auction_every_ms:
            result.notes.append("No customer came: the day was too short, or no spread near the money was quoted.")
