"""Turns what the core did into the messages of the two feeds, in the order in which it happened. It does no I/O."""

from bisect import bisect_right
from collections.abc import Sequence
from operator import attrgetter, itemgetter
from typing import Final

from exchange import Engine
from exchange.model import events as on
from exchange.model.events import Event
from exchange.model.instruments import Portfolio, Series
from exchange.model.views import BookChange
from gateway.pitch.auctions import Auctions
from gateway.pitch.books import Books
from gateway.pitch.instruments import Instruments, Units
from gateway.pitch.openings import Openings, Summary, summaries_of
from gateway.pitch.prints import Print, mark_executed, prints_of

_TOLD: Final = frozenset(
    {
        on.Listed, on.Delisted, on.StrategyCreated, on.StatusChanged, on.Indication, on.AuctionStarted, on.AuctionEnded,
        on.StockOrdered, on.Nullified, on.TradeAmended,
    }
)  # fmt: skip
_TOLD_OR_TRADED: Final = _TOLD | {on.Traded}
_POSITION: Final = itemgetter(0)
_AFTER: Final = attrgetter("after")
_NO_PRINTS: Final[dict[tuple[int, int], Print]] = {}

_Step = tuple[int, Print | Summary | Event]
"""Something to tell, and how many of the command's events came before it."""


class Translator:
    """It begins by telling all that the core holds, so the units must be empty."""

    def __init__(self, engine: Engine, simple: Units | None, complex: Units | None, now_ns: int) -> None:
        self._engine = engine
        self._instruments = Instruments(engine, simple, complex)
        self._books = Books(self._instruments)
        self._auctions = Auctions(self._instruments, engine.view.auctions())
        self.openings = Openings(engine, self._instruments)
        engine.take_book_changes()
        self._tell_all(now_ns)

    def translate(self, events: Sequence[Event]) -> None:
        """Call it after each command."""
        changes = self._engine.take_book_changes()
        for event in events:
            if type(event) in _TOLD_OR_TRADED:
                self._interleave(events, changes)
                return
        if changes:
            self._books.change(changes, _NO_PRINTS)

    def _interleave(self, events: Sequence[Event], changes: list[BookChange]) -> None:
        prints = prints_of(events)
        executed = mark_executed(prints, changes) if prints and changes else _NO_PRINTS
        steps: list[_Step] = [(each.position, each) for each in prints if each.trade.legs or not each.is_executed]
        summaries = summaries_of(prints) if prints else []
        for summary in summaries:
            steps.append((summary.position, summary))
        for position, event in enumerate(events):
            if type(event) in _TOLD:
                steps.append((position, event))
        steps.sort(key=_POSITION)
        done = 0
        for position, step in steps:
            first, done = done, bisect_right(changes, position, done, key=_AFTER)
            if done > first:
                self._books.change(changes[first:done], executed)
            if type(step) is Print:
                self._books.print(step, self._auctions.of(step))
            elif type(step) is Summary:
                self.openings.summarise(step)
            else:
                self._tell(events, position, summaries)
        if done < len(changes):
            self._books.change(changes[done:], executed)

    def _tell(self, events: Sequence[Event], position: int, summaries: Sequence[Summary]) -> None:
        instruments = self._instruments
        match event := events[position]:
            case on.AuctionStarted():
                self._auctions.start(event, events[position + 1 :])
            case on.AuctionEnded():
                self._auctions.end(event)
            case on.StockOrdered():
                self._auctions.hold(event)
            case on.Nullified():
                self._auctions.nullify(event)
            case on.Indication():
                self.openings.indicate(event)
            case on.StrategyCreated(strategy=strategy):
                instruments.list_strategy(strategy, event.time_ns)
                following = events[position + 1] if position + 1 < len(events) else None
                if not (isinstance(following, on.StatusChanged) and strategy.symbol in following.symbols):
                    session = instruments.sessions.get(strategy.underlying)
                    instruments.set_status([strategy.symbol], "open", session, event.time_ns)
            case on.StatusChanged():
                instruments.note_session(event.symbols[0], event.session)
                trading = {each.symbol for each in summaries if each.time_ns == event.time_ns}
                instruments.set_status(event.symbols, event.status, event.session, event.time_ns, trading)
            case on.Listed():
                listed: list[Series | Portfolio] = [*event.series, *([event.portfolio] if event.portfolio else [])]
                for series in listed:
                    instruments.list_series(series)
                instruments.set_status([series.symbol for series in listed], "queuing", None, event.time_ns)
            case on.Delisted():
                instruments.delist(event.symbols, event.time_ns)
            case on.TradeAmended(price=None):
                busts = [each for each in events if isinstance(each, on.TradeAmended)]
                if event is busts[0]:
                    self._books.bust([each.fill for each in busts], event.time_ns)

    def _tell_all(self, now_ns: int) -> None:
        view, instruments = self._engine.view, self._instruments
        instruments.sessions.update({underlying: view.session(underlying) for underlying in view.underlyings()})
        for series in view.all_series():
            instruments.list_series(series)
        for portfolio in view.portfolios():
            instruments.list_series(portfolio)
        for strategy in view.all_strategies():
            instruments.list_strategy(strategy, now_ns)
        for name, listing in instruments.listings.items():
            if book := view.book(name, depth=1):
                instruments.set_status([name], book.status, instruments.sessions[listing.underlying], now_ns)
                self._books.add_all(view.displayed(name), now_ns)
        self.openings.note_changes(instruments.listings)
