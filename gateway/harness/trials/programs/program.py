"""One program on trial: telling it the news, and knowing when it has said all that it has to say."""

import asyncio
from collections.abc import Callable
from contextlib import AsyncExitStack
from itertools import count
from time import monotonic
from typing import Any, Final

from gateway.harness.trials.plan import DayPlan, Entrant
from gateway.harness.trials.programs.connection import HeldConnection
from gateway.harness.trials.programs.process import Process
from gateway.harness.trials.programs.threads import is_running
from gateway.network import bind, listen
from gateway.sequencer.participant import NEVER
from gateway.server.server import Server

MOST_AT_ONCE: Final = 50_000
"""Messages, while the exchange's clock stands."""

_POLL_S: Final = 0.02
_START_S: Final = 0.25
_SIDE_SESSION_S: Final = 3
"""How long a session other than the party's may stay away or unread."""
_TICKET_S: Final = 2
_BUSY_S: Final = 5


class Fault(Exception):
    """A program has ended its day."""

    def __init__(self, party: str, reason: str) -> None:
        super().__init__(reason)
        self.party, self.reason = party, reason


class Program:
    """It has a port of its own, so whatever session logs on there is known to be its."""

    process: Process

    def __init__(self, entrant: Entrant, plan: DayPlan, server: Server, on_reject: Callable[[str, str], None]) -> None:
        self.party = entrant.party
        self.sessions = {entrant.party: None}
        """All that it has logged on to."""
        self.notes: dict[str, None] = {}
        self.has_left = False
        self._entrant, self._plan, self._server, self._on_reject = entrant, plan, server, on_reject
        self._sequencer, self._loop = server.sequencer, asyncio.get_running_loop()
        self._readers = {each.comp_id for each in server.config.sessions if each.role == "market-data"}
        self._connections: list[HeldConnection] = []
        self._expected = {entrant.party}
        """The sessions that the clock waits for."""
        self._unread: set[HeldConnection] = set()
        self._test_ids = count(1)
        self._news: asyncio.Future[None] | None = None
        self._tickets: list[dict[str, Any]] = []
        self._has_logged_on = self._has_taken_ticket = self._ignores_tickets = self._is_always_busy = False
        self._last_parting = ""

    async def start(self, stack: AsyncExitStack) -> None:
        server, entrant = self._server, self._entrant
        bound = stack.enter_context(bind(server.options.host, entrant.fix_port, "--fix-port"))
        variables = {"HOST": server.options.host, "FIX_PORT": bound.getsockname()[1], "HTTP_PORT": server.http_port}
        variables |= {"SESSION": self.party, "MD_SESSION": entrant.market_data, "DAY": self._plan.number}
        variables["TARGET"] = server.config.comp_id
        stack.callback(self._hang_up)
        stack.callback((await listen(self._accept, bound, None, server.config.limits)).close)
        self.process = await Process.start(entrant.command, variables)
        stack.push_async_callback(self.process.stop)
        self._poll()
        stack.callback(lambda: self._polling.cancel())

    @property
    def has_news(self) -> bool:
        return bool(self._tickets) or any(each.is_told and each.is_logged_on for each in self._connections)

    @property
    def due_ns(self) -> int:
        """When its next message arrives."""
        return min([due for each in self._connections if (due := each.due_ns) is not None], default=NEVER)

    @property
    def reads_market_data(self) -> bool:
        return not self._readers.isdisjoint(self._expected)

    def give(self, ticket: dict[str, Any]) -> None:
        if not (self._ignores_tickets or self.has_left):
            self._tickets.append(ticket)

    async def finish_starting(self) -> None:
        """Time for what it does after its Logon, such as logging another session on."""
        await self._await_silence(_START_S, must_come=False)

    async def listen(self) -> None:
        """Tell it the news, and return when it has answered. Raises `Fault`.

        Its sessions hear theirs one at a time, market data first. A last TestRequest on each then flushes out an
        answer on another session, and one from an event loop that sent its Heartbeat first.
        """
        await self.await_sessions()
        if not self.has_news:
            return
        for connection in self._in_order():
            if connection.is_told:
                await self._ask([connection])
        await self._hand_out_tickets()
        if self._plan.think_s:
            await self._await_silence(self._plan.think_s, must_come=True)
        await self._ask(self._in_order())
        await self.await_sessions()

    def deliver(self, now_ns: int) -> int:
        """Let the exchange have its messages that are due."""
        return sum([self._deliver(each, now_ns) for each in self._in_order()])

    # Waiting

    async def _ask(self, connections: list[HeldConnection]) -> None:
        asked = [each for each in connections if each.is_logged_on and each not in self._unread]
        with self._sequencer.batch():
            for each in asked:
                each.ask(next(self._test_ids))
        for each in connections:
            each.release()
            each.is_told = False
        for each in asked:
            await self._await_heartbeat(each)

    async def _await_heartbeat(self, connection: HeldConnection) -> None:
        def has_answered() -> bool:
            return not (connection.unanswered and connection.is_open)

        name, wait_s = _name(connection), self._plan.wait_s
        if name == self.party:
            if not await self._until(has_answered, wait_s):
                raise Fault(self.party, f"hung: it did not answer a TestRequest on {name} within {wait_s:g} s")
        elif not await self._until(has_answered, min(_SIDE_SESSION_S, wait_s), unless_busy=True):
            self._unread.add(connection)
            self.notes[f"{self.party}'s program left {name} unread, so that session was not kept in step."] = None

    async def await_sessions(self) -> None:
        """The clock stands while a connection has yet to log on, and while a session that was cut comes back."""
        if self._is_whole() or self.has_left:
            return
        wait_s = self._plan.wait_s
        if not await self._until(lambda: self.party in self._logged_on() or self.has_left, wait_s):
            raise Fault(self.party, self._absence(wait_s))
        if not await self._until(lambda: self._is_whole() or self.has_left, _SIDE_SESSION_S, unless_busy=True):
            self._expected = {self.party} | self._logged_on()
            for each in self._connections:
                if each.session is None:
                    each.socket.abort()

    async def _hand_out_tickets(self) -> None:
        while self._tickets:
            self.process.give(self._tickets.pop(0))
            before = self._requests()
            if await self._until(lambda: self._requests() != before, _TICKET_S, unless_busy=True):  # noqa: B023
                self._has_taken_ticket = True
            elif not self._has_taken_ticket:
                self._ignores_tickets = True
                self._tickets.clear()
                self.notes[f"{self.party}'s program sent nothing for its first ticket, and was given no more."] = None

    async def _await_silence(self, silence_s: float, must_come: bool) -> None:
        began_s = monotonic()
        while not self.has_left:
            before = self._requests()
            await asyncio.sleep(silence_s)
            self._attend(has_waited=True)
            waited_s = monotonic() - began_s
            if self._requests() == before:
                if not self._is_busy(waited_s - silence_s):
                    return
            elif waited_s > (self._plan.wait_s + silence_s if must_come else _BUSY_S):
                if must_come:
                    raise Fault(self.party, f"was never silent for the {1000 * silence_s:g} ms of --think")
                return

    async def _until(self, condition: Callable[[], bool], limit_s: float, unless_busy: bool = False) -> bool:
        began_s = monotonic()
        while True:
            waited_s = monotonic() - began_s
            self._attend(has_waited=waited_s > _POLL_S)
            if condition():
                return True
            if waited_s > limit_s and not (unless_busy and self._is_busy(waited_s - limit_s)):
                return False
            self._news = self._loop.create_future()
            await self._news

    def _is_busy(self, overtime_s: float) -> bool:
        """One that spins is never idle, so in the end it is not waited for."""
        self._is_always_busy |= overtime_s > _BUSY_S
        return not self._is_always_busy and is_running(self.process.pid)

    def _wake(self) -> None:
        if self._news is not None and not self._news.done():
            self._news.set_result(None)

    def _poll(self) -> None:
        self._polling = self._loop.call_later(_POLL_S, self._poll)
        self._wake()

    # Its connections

    def _accept(self) -> HeldConnection:
        server_side = self._server.listener.accept()
        return HeldConnection(server_side, self._sequencer, self._plan.latency_ns, self._connections.append, self._wake)

    def _attend(self, has_waited: bool) -> None:
        """Do what cannot wait for its turn. A program may be blocked on a logon, a resend or market data."""
        for each in self._connections.copy():
            if each.is_flooded or each.waiting > MOST_AT_ONCE:
                raise Fault(self.party, f"flooded the exchange: {each.waiting:,} of its messages were waiting at once")
            if each.is_recovering or each.is_lost:
                each.is_recovering, each.unanswered = False, b""
                self._deliver(each, NEVER)
                each.release()
                each.is_told = True  # A gap fill may have swallowed the TestRequest.
                self._note_standing(each)
            elif has_waited and _name(each) in self._readers and not is_running(self.process.pid):
                self._deliver(each, NEVER)
                each.release()
        if (status := self.process.status) is not None and not self.has_left:
            if status:
                raise Fault(self.party, self.process.ending + self._not_logged_on())
            if not any(each.is_open for each in self._connections):
                if not self._has_logged_on:
                    raise Fault(self.party, self.process.ending + self._not_logged_on())
                self.has_left = True

    def _note_standing(self, connection: HeldConnection) -> None:
        name = _name(connection)
        if connection.is_logged_on:
            connection.latency_ns = 0 if name in self._readers else self._plan.latency_ns
            self.sessions[name] = None
            self._expected.add(name)
            self._has_logged_on |= name == self.party
        elif connection.is_lost:
            connection.close()
            self._connections.remove(connection)
            self._unread.discard(connection)
            self._last_parting = connection.close_reason
            if connection.has_logged_out and name != self.party:
                self._expected.discard(name)

    def _deliver(self, connection: HeldConnection, now_ns: int) -> int:
        delivered = connection.deliver(now_ns)
        while connection.rejects:
            self._on_reject(_name(connection) or self.party, connection.rejects.pop(0))
        return delivered

    def _hang_up(self) -> None:
        for each in self._connections:
            each.close()

    def _in_order(self) -> list[HeldConnection]:
        return sorted(self._connections, key=lambda each: (_name(each) not in self._readers, _name(each)))

    def _logged_on(self) -> set[str]:
        return {_name(each) for each in self._connections if each.is_logged_on}

    def _is_whole(self) -> bool:
        for each in self._connections:
            if each.is_recovering or not each.is_logged_on:
                return False
        return len(self._connections) >= len(self._expected) and not self.process.status

    def _requests(self) -> int:
        return sum([each.requests for each in self._connections])

    def _not_logged_on(self) -> str:
        if self._has_logged_on:
            return ""
        if others := [name for name in self.sessions if name != self.party]:
            return f", and logged on as {', '.join(others)} but not as {self.party}; --party names its session"
        return f", and never logged on{f' ({self._last_parting})' if self._last_parting else ''}"

    def _absence(self, wait_s: float) -> str:
        if self._has_logged_on:
            return f"lost its session ({self._last_parting or 'it logged out'}), and was not back within {wait_s:g} s"
        return f"ran for {wait_s:g} s{self._not_logged_on()}"


def _name(connection: HeldConnection) -> str:
    return session.comp_id if (session := connection.session) else ""
