"""The way into the core: commands in, events out. It dispatches, and holds no rule."""

from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any, Final

from exchange.away_view import AwayView
from exchange.complex import strategies
from exchange.floor import outcry
from exchange.flow import (
    amendments,
    away,
    between,
    cancels,
    configuration,
    crosses,
    due,
    evaluation,
    listing,
    orders,
    outside,
    quotes,
    reach,
    replaces,
    status,
    workstation,
)
from exchange.model import commands
from exchange.model.commands import Command
from exchange.model.events import Event, ModelResult, Refused, Unfinished
from exchange.model.reasons import Refusal
from exchange.model.settings import VenueSettings
from exchange.model.terms import NewOrder
from exchange.model.views import BookChange
from exchange.snapshot import Snapshot, restore_state, take_snapshot
from exchange.stock import broker
from exchange.venue import risk
from exchange.venue.progress import Progress
from exchange.venue.state import State
from exchange.venue.work import Work, whole
from exchange.view import View

_HANDLERS: Final[dict[type, Callable[[State, Any], None]]] = {
    commands.Configure: configuration.configure,
    NewOrder: orders.enter,
    commands.NewCross: crosses.enter,
    commands.Cancel: cancels.cancel,
    commands.Replace: replaces.replace,
    commands.MassQuote: quotes.enter,
    commands.DefineStrategy: strategies.define,
    commands.AwayQuote: away.away_quote,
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
_LONG_HANDLERS: Final[dict[type, Callable[[State, Any], Work]]] = {
    commands.MassCancel: cancels.mass_cancel,
    commands.Move: away.move,
    commands.Halt: status.halt_or_resume,
    commands.Resume: status.halt_or_resume,
}
"""These and a `Tick` may be done in pieces. So may what follows any other that trips the risk monitor."""


class Engine:
    """The same commands at the same times always give the same events. The first command is `Configure`."""

    def __init__(self, state: State | None = None) -> None:
        self._state = state or State()
        self.view = View(self._state)
        self.away_view = AwayView(self._state)
        self.piece = 0
        """If not 0, a long command is left `Unfinished` once it has cost this much; see `work.PIECE`."""
        self.unfinished: Command | None = None
        """Until it is finished there is no snapshot, and no command but `Continue` and those that it `admits`."""
        self._rest: Work | None = None

    def apply(self, command: Command, now_ns: int, recorded: Sequence[Event] = ()) -> list[Event]:
        """Fire the timers that are due, carry out the command, and bring the market to rest.

        A replay passes the events that were `recorded`, so that floating point is not asked a second time,
        and a piece ends where it did.
        """
        state = self._state
        events: list[Event] = []
        state.events = events
        if recorded or state.recorded_models:
            state.recorded_models = [event for event in recorded if type(event) is ModelResult]
        handler = _HANDLERS.get(type(command))
        if handler is None or self._rest is not None:
            self._apply_long(command, now_ns, recorded)
            return events
        if now_ns >= state.timers.next_ns:
            whole(due.fire_timers(state, now_ns))
        if now_ns > state.now_ns:
            state.now_ns = now_ns
        try:
            handler(state, command)
        except Refusal as refusal:
            events.append(Refused(state.now_ns, refusal.reason))
        if state.stirred or state.to_pull:
            if state.to_pull:
                self._take_piece(command, _work_after_a_trip(state), recorded)
                return events
            whole(evaluation.settle(state))
        if state.now_ns >= state.timers.next_ns:
            whole(due.fire_timers(state, state.now_ns))
        return events

    def _apply_long(self, command: Command, now_ns: int, recorded: Sequence[Event]) -> None:
        if isinstance(command, commands.Continue):
            assert self._rest is not None, "no command is unfinished"
            if command.ahead is None:
                self._take_piece(command, self._rest, recorded)
            else:
                between.go_ahead(self._state, self._demand_parts(command.ahead))
        elif self._rest is None:
            self._take_piece(command, _work_of(self._state, command, now_ns), recorded)
        else:
            self._apply_between(command)

    def _take_piece(self, command: Command, work: Work, recorded: Sequence[Event]) -> None:
        state, last = self._state, recorded[-1] if recorded else None
        steps = spent = 0
        if isinstance(last, Unfinished):
            steps = len(list(islice(work, last.steps)))
        else:
            for cost in work:
                steps, spent = steps + 1, spent + cost
                if 0 < self.piece <= spent + len(state.events):
                    break
            else:
                self.unfinished = self._rest = None
                return
        self.unfinished, self._rest = self.unfinished or command, work
        state.events.append(Unfinished(state.now_ns, steps))

    # Between two pieces

    def admits(self, command: Command) -> bool:
        """Whether it can be applied before the next piece, with the result that it would have after this instant's."""
        return self._rest is None or self._parts_for(reach.named_by(self._state, command)) is not None

    def ahead_of(self, command: Command) -> commands.Continue | None:
        """For one that it `admits`: the part of the work that must come first, if any is left."""
        symbols = reach.named_by(self._state, command)
        if self._rest is None or symbols is None or not between.is_behind(self._state, self._demand_parts(symbols)):
            return None
        return commands.Continue(tuple(symbols))

    def classes_met_by(self, command: Command) -> set[str] | None:
        """None if it may be any."""
        state, symbols = self._state, reach.named_by(self._state, command)
        if symbols is None:
            return None
        classes = {state.books[each].underlying.symbol if each in state.books else each for each in symbols}
        return classes if all(each in state.underlyings or each in state.delisted for each in classes) else None

    def may_start_auction(self, command: Command) -> bool:
        """For one that it `admits`, and that nothing is `ahead_of`."""
        parts = [] if self._rest is None else self._demand_parts(reach.named_by(self._state, command))
        return between.carry_out(self._state, parts, lambda: reach.may_start_auction(self._state, command))

    def _apply_between(self, command: Command) -> None:
        state = self._state
        parts = self._demand_parts(reach.named_by(state, command))
        between.go_ahead(state, parts)
        between.carry_out(state, parts, lambda: _carry_out(state, command))

    def _parts_for(self, symbols: Sequence[str] | None) -> list[between.Part] | None:
        may_list = isinstance(self.unfinished, commands.Tick)
        return None if symbols is None else between.parts_for(self._state, symbols, may_list)

    def _demand_parts(self, symbols: Sequence[str] | None) -> list[between.Part]:
        parts = self._parts_for(symbols)
        assert self._rest is not None and parts is not None, "it cannot come between two pieces"
        return parts

    # Questions

    @property
    def now_ns(self) -> int:
        return self._state.now_ns

    @property
    def finishing_ns(self) -> int:
        """The time once no command is unfinished."""
        return max(self._state.now_ns, self._state.catching_up_to_ns)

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

    def take_some_changed(self, most: int) -> list[str]:
        """The rest stay for the next call."""
        changed = list(islice(self._state.changed, most))
        for symbol in changed:
            del self._state.changed[symbol]
        return changed

    def take_book_changes(self) -> list[BookChange]:
        """Each change to a displayed order since the last call. None are kept until the first call."""
        changes, self._state.book_changes = self._state.book_changes or [], []
        return changes

    def snapshot(self) -> Snapshot:
        assert self._rest is None, "a command is unfinished"
        return take_snapshot(self._state)

    @classmethod
    def restore(cls, saved: Snapshot) -> "Engine":
        return cls(restore_state(saved))


def _work_of(state: State, command: Command, now_ns: int) -> Work:
    """The same steps as `Engine.apply` takes for any other command."""
    if state.delisted:
        listing.forget_delisted(state)
    state.bound_for_ns = command.bound_for_ns if isinstance(command, commands.Tick) else 0
    progress = state.progress = Progress(state.last_listing, has_begun=isinstance(command, commands.Tick))
    yield from due.fire_timers(state, now_ns)
    due.move_on(state, max(state.now_ns, now_ns))
    progress.has_begun = True
    try:
        if not isinstance(command, commands.Tick):
            progress.begin_step((command.symbol,) if isinstance(command, commands.Move) else (), None)
            yield from _LONG_HANDLERS[type(command)](state, command)
    except Refusal as refusal:
        state.events.append(Refused(state.now_ns, refusal.reason))
    yield from _coming_to_rest(state)


def _work_after_a_trip(state: State) -> Work:
    """The rest of any command that trips the risk monitor, as the firm may have many orders to pull."""
    classes = {symbol for _, symbol in state.to_pull} | {book.underlying.symbol for book in state.stirred.values()}
    state.progress = Progress(state.last_listing)
    state.progress.begin_step(classes, None)
    yield from _coming_to_rest(state)


def _coming_to_rest(state: State) -> Work:
    yield from due.settle(state)
    yield from due.fire_timers(state, state.now_ns)
    state.bound_for_ns, state.progress = 0, Progress()


def _carry_out(state: State, command: Command) -> None:
    try:
        if isinstance(command, commands.Move):
            whole(away.move(state, command))
        else:
            _HANDLERS[type(command)](state, command)
    except Refusal as refusal:
        state.events.append(Refused(state.now_ns, refusal.reason))
