"""The way into the core: commands in, events out. It dispatches, and holds no rule."""

from collections.abc import Callable, Sequence
from typing import Any, Final

from exchange.auctions import ending
from exchange.away_view import AwayView
from exchange.complex import opening, strategies
from exchange.floor import outcry
from exchange.flow import (
    amendments,
    away,
    cancels,
    configuration,
    crosses,
    day,
    drill_through,
    evaluation,
    orders,
    outside,
    quotes,
    replaces,
    status,
    workstation,
)
from exchange.model import commands
from exchange.model.commands import Command
from exchange.model.events import Event, ModelResult, Refused
from exchange.model.reasons import Refusal
from exchange.model.settings import VenueSettings
from exchange.model.terms import NewOrder
from exchange.model.views import BookChange
from exchange.snapshot import Snapshot, restore_state, take_snapshot
from exchange.stock import broker, hedges
from exchange.venue import risk, timers
from exchange.venue.state import State
from exchange.view import View

_HANDLERS: Final[dict[type, Callable[[State, Any], None]]] = {
    commands.Configure: configuration.configure,
    commands.Tick: lambda state, command: None,
    NewOrder: orders.enter,
    commands.NewCross: crosses.enter,
    commands.Cancel: cancels.cancel,
    commands.Replace: replaces.replace,
    commands.MassCancel: cancels.mass_cancel,
    commands.MassQuote: quotes.enter,
    commands.DefineStrategy: strategies.define,
    commands.AwayQuote: away.away_quote,
    commands.Move: away.move,
    commands.Halt: status.halt_or_resume,
    commands.Resume: status.halt_or_resume,
    commands.LimitUpLimitDown: outside.limit_up_limit_down,
    commands.RegSho: outside.reg_sho,
    commands.ResetRisk: risk.reset,
    commands.LockOut: risk.lock_out,
    commands.StockReport: broker.report,
    commands.FloorExecute: outcry.execute,
    commands.FloorToBook: workstation.send_to_book,
    commands.FloorCancel: workstation.cancel,
    commands.AmendTrade: amendments.amend,
    commands.RejectOrder: orders.reject,
}


class Engine:
    """The same commands at the same times always give the same events. The first command is `Configure`."""

    def __init__(self, state: State | None = None) -> None:
        self._state = state or State()
        self.view = View(self._state)
        self.away_view = AwayView(self._state)

    def apply(self, command: Command, now_ns: int, recorded: Sequence[Event] = ()) -> list[Event]:
        """Fire the timers that are due, carry out the command, and bring the market to rest.

        A replay passes the events that were `recorded`, so that floating point is not asked a second time.
        """
        state = self._state
        events: list[Event] = []
        state.events = events
        if recorded or state.recorded_models:
            state.recorded_models = [event for event in recorded if type(event) is ModelResult]
        if now_ns >= state.timers.next_ns:
            self._fire_timers(now_ns)
        if now_ns > state.now_ns:
            state.now_ns = now_ns
        try:
            _HANDLERS[type(command)](state, command)
        except Refusal as refusal:
            events.append(Refused(state.now_ns, refusal.reason))
        if state.stirred or state.to_pull:
            evaluation.settle(state)
        if state.now_ns >= state.timers.next_ns:
            self._fire_timers(state.now_ns)
        return events

    def _fire_timers(self, until_ns: int) -> None:
        state = self._state
        state.catching_up_to_ns = until_ns
        while state.timers.next_ns <= until_ns:
            state.now_ns, kind, number, symbol = state.timers.pop()
            _fire(state, kind, number, symbol)
            evaluation.settle(state)

    @property
    def now_ns(self) -> int:
        return self._state.now_ns

    @property
    def next_timer_ns(self) -> int:
        """When a `Tick` next has something to do."""
        return self._state.timers.next_ns

    @property
    def settings(self) -> VenueSettings:
        return self._state.settings

    def take_changed(self) -> list[str]:
        """The symbols whose book, status or away quote has changed since the last call."""
        changed = list(self._state.changed)
        self._state.changed.clear()
        return changed

    def take_book_changes(self) -> list[BookChange]:
        """Each change to a displayed order since the last call. None are kept until the first call."""
        changes, self._state.book_changes = self._state.book_changes or [], []
        return changes

    def snapshot(self) -> Snapshot:
        return take_snapshot(self._state)

    @classmethod
    def restore(cls, saved: Snapshot) -> "Engine":
        return cls(restore_state(saved))


def _fire(state: State, kind: int, number: int, symbol: str) -> None:
    match kind:
        case timers.AUCTION_ENDS:
            ending.on_time(state, state.auctions[number])
        case timers.BROKER_FILLS:
            broker.release(state, number)
        case timers.BROKER_REFUSES:
            broker.nullify(state, number, "refused the stock")
        case timers.BROKER_TIMES_OUT:
            broker.nullify(state, number, "did not answer in time")
        case timers.BROKER_TAKES_HEDGE:
            hedges.take_up(state, state.orders[number])
        case timers.DRILL_THROUGH_ENDS:
            drill_through.time_is_up(state, state.orders[number])
        case timers.ORDER_EXPIRES | timers.MARKET_MAKER_LEAVES:
            cancels.time_out(state, state.orders[number], kind)
        case timers.SESSION_TURNS:
            day.turn(state, state.underlyings[symbol])
        case timers.SERIES_EXPIRE:
            day.expire(state, state.underlyings[symbol])
        case timers.HOUSE_RETURNS:
            away.house_returns(state, state.series_book(symbol))
        case timers.STRATEGY_OPENS:
            status.opening_due(state, state.strategy_book(symbol))
        case timers.INDICATION_DUE:
            opening.indicate(state, state.strategy_book(symbol))
