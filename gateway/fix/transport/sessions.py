"""All the FIX sessions, as one participant of the sequencer."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from time import time_ns

from msgspec import Raw
from msgspec.msgpack import decode

from exchange.model.commands import MassCancel
from exchange.model.events import Event
from exchange.venue.work import in_pieces
from gateway.errors import UserError
from gateway.fix.dialects.dictionaries import FILE_NAMES, dictionary
from gateway.fix.protocol import Acceptor, Limits, Message, Session
from gateway.fix.protocol.session import Channel
from gateway.fix.roles.dispatch import TRADING_ROLES, Dispatch
from gateway.fix.transport.daily_reset import DailyReset
from gateway.fix.transport.logon import Logons
from gateway.fix.transport.managed_session import Delayed, ManagedSession, Saved
from gateway.fix.transport.polling import Polling
from gateway.fix.transport.resend_store import STANDINGS, Standing, Traffic
from gateway.market.market import Market
from gateway.passwords import Passwords
from gateway.sequencer.backlog import AHEAD_OF_ALL, AHEAD_OF_NONE, NEXT, Wait
from gateway.sequencer.journal import Entry
from gateway.sequencer.journal.marks import Marks
from gateway.sequencer.participant import NEVER, Participant
from gateway.sequencer.sequencer import Sequencer, Stopped
from gateway.settings import Config, SessionSettings


class FixSessions(Participant):
    name = "sessions"

    def __init__(self, config: Config, sequencer: Sequencer, market: Market, passwords: Passwords) -> None:
        limits = self.limits = config.limits
        self.sequencer = sequencer
        self.by_name: dict[str, ManagedSession] = {}
        self.logons = Logons(self.by_name, passwords, sequencer.stats)
        protocol_limits = Limits(
            message_bytes=limits.message_bytes,
            out_of_order_messages=limits.out_of_order_messages,
            logon_timeout_s=limits.logon_timeout_ms / 1000,
            resend_piece=64,
        )
        dictionaries = [dictionary("spreadpit", version) for version in FILE_NAMES]
        self.acceptor = acceptor = Acceptor(config.comp_id, dictionaries, self.logons, protocol_limits, time_ns())
        self.polling = Polling(is_wanted=not sequencer.manual)
        self._delayed: Delayed = {}
        self._recorded: list[tuple[Session, Traffic]] = []
        self._retired: dict[str, ManagedSession] = {}
        """Sessions that the configuration no longer has. One that it gets back goes on from where it was."""
        for each in config.sessions:
            self.by_name[each.comp_id] = ManagedSession(each, acceptor, sequencer, limits.outbound_bytes, self._delayed)
        self._daily_reset = DailyReset(self.by_name.values())
        self._hung_up: list[Channel] = []
        self.dispatch = self.logons.dispatch = Dispatch(
            sequencer.engine,
            config.sessions,
            acceptor,
            sequencer.stats,
            sequencer.execute,
            market,
            self._soon,
            self._in_turn,
            partial(self._in_turn, wait=NEXT),
            lambda work: sequencer.do(in_pieces(work)),
            limits.subscriptions,
        )

    def save(self) -> list[Saved]:
        return [managed.save() for managed in (*self.by_name.values(), *self._retired.values())]

    def load(self, saved: Raw) -> None:
        for each in decode(saved, type=list[Saved]):
            managed = self._restore(each.standing, 0)
            managed.store.marks, managed.active_ns = Marks(each.marks), each.active_ns

    def restore(self, part: Raw, offset: int) -> None:
        for standing in STANDINGS.decode(part):
            self._restore(standing, offset).active_ns = self.sequencer.wall_ns

    def check(self) -> None:
        """Refuse to orphan a session's orders."""
        owners = self.sequencer.engine.view.owners()
        traders = {name for name, managed in self.by_name.items() if managed.settings.role in TRADING_ROLES}
        for comp_id in sorted(
            owners & {*self.by_name, *self._retired} - traders
        ):  # The console's orders have no FIX session.
            raise UserError(f"the configuration is refused: {comp_id} has live orders, and no session to trade in")

    def resume(self) -> None:
        """A crash counts as a disconnect."""
        owners = self.sequencer.engine.view.owners()
        for name, managed in self.by_name.items():
            if managed.settings.cancel_on_disconnect and name in owners:
                self.dispatch.logged_out(managed.session)
        if self.dispatch.overnight.parties:
            self.dispatch.overnight.resume()

    def begin(self, now_ns: int, wall_ns: int) -> None:
        self.acceptor.set_time(wall_ns)
        if wall_ns >= self._daily_reset.due_ns:
            self._hung_up = self._daily_reset.reset(wall_ns)
        if self.dispatch.overnight.parties and not self.sequencer.occupied:
            self.dispatch.overnight.begin(now_ns)
        if self._delayed:
            for managed in list(self._delayed):
                managed.release(now_ns)

    def publish(self, events: list[Event]) -> None:
        self.dispatch.publish(events)

    def record(self, entries: list[Entry], changed: list[str]) -> list[Traffic] | None:
        if entries or changed:
            try:
                self.dispatch.flush(changed)
            except Exception:
                self.sequencer.log_unreported()
        touched = self.acceptor.take_touched()
        self._recorded = [(session, self.by_name[session.comp_id].store.end_batch(session)) for session in touched]
        return [traffic for _, traffic in self._recorded] or None

    def flush(self, entries: list[Entry], changed: list[str]) -> None:
        for session, traffic in self._recorded:
            managed = self.by_name[session.comp_id]
            managed.active_ns = self.sequencer.wall_ns
            managed.store.note(traffic, self.sequencer.journal.last_offset)
            if session.connection is not None:
                session.connection.context.flush()
        self._recorded.clear()
        while self._hung_up:
            self._hung_up.pop().context.flush()

    def wake_ns(self) -> int:
        wake_ns = self.dispatch.overnight.wake_ns() if self.dispatch.overnight.parties else NEVER
        return min([wake_ns, *(managed.wake_ns() for managed in self._delayed)]) if self._delayed else wake_ns

    def let_between(self, session: Session, message: Message) -> Wait | None:
        """During long work: open the way for a message, or else say how it must wait."""
        foreseen, engine = self.dispatch.foresee(session, message), self.sequencer.engine
        if isinstance(foreseen, str):
            return AHEAD_OF_NONE if foreseen == "nothing" else AHEAD_OF_ALL
        if isinstance(engine.unfinished, MassCancel) and engine.unfinished.session == session.comp_id:
            return Wait(engine.classes_met_by(foreseen))  # It has logged on again, and its reports keep their order.
        return self.sequencer.between.open_for(foreseen)

    def _soon(self, work: Callable[[], None]) -> None:
        """For work that changes no book."""
        asyncio.get_running_loop().call_soon(self._in_a_batch, work, AHEAD_OF_NONE)

    def _in_turn(self, work: Callable[[], None], wait: Wait = AHEAD_OF_ALL) -> None:
        if self.sequencer.backlog.busy:
            self.sequencer.backlog.when_free(partial(self._in_a_batch, work, wait._replace(is_next=True)), wait)
        else:
            work()

    def _in_a_batch(self, work: Callable[[], None], wait: Wait) -> None:
        with suppress(Stopped), self.sequencer.batch():
            self._in_turn(work, wait)

    def close(self) -> None:
        self.logons.hasher.shutdown(wait=False, cancel_futures=True)

    def _restore(self, standing: Standing, offset: int) -> ManagedSession:
        name = standing.comp_id
        if name not in self.by_name and name not in self._retired:
            unreachable = Acceptor(self.acceptor.comp_id, (), self.logons)
            self._retired[name] = ManagedSession(SessionSettings(comp_id=name), unreachable, self.sequencer, 0, {})
        managed = self.by_name.get(name) or self._retired[name]
        managed.restore(standing, offset)
        if name in self.by_name:
            self.dispatch.restored(managed.session)
        return managed
