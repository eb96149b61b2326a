"""Which series somebody needs at each step: those with an order or an auction, and those with a subscriber."""

from collections.abc import Collection, Hashable, Iterable, Iterator

from exchange import Engine
from exchange.model import commands
from exchange.model.commands import Command
from exchange.model.instruments import Series
from exchange.model.terms import NewOrder
from gateway.market.repricer import Repricer


class Attention:
    def __init__(self, engine: Engine) -> None:
        self.moving: dict[str, Repricer] = {}
        """By underlying, those that follow a course."""
        self._engine, self._view = engine, engine.away_view
        self._watchers: dict[Hashable, tuple[Collection[str], Collection[str]]] = {}
        self._behind: dict[str, tuple[Repricer, list[Series]]] = {}
        """For each instrument or underlying that has been used, what it is priced by and from."""

    def turn_to(self, repricers: Iterable[Repricer]) -> None:
        self.moving = {each.symbol: each for each in repricers if each.model.course is not None}
        self._behind.clear()

    def taking_up(self) -> Iterator[None]:
        """Tell the repricers of the orders and the subscribers that there are already."""
        for count, symbols in enumerate(self._view.with_interest() if self.moving else ()):
            if count:
                yield
            for symbol in symbols:
                self.use(symbol)
        self._take_up_watchers()

    def use(self, symbol: str) -> None:
        if behind := self._behind.get(symbol) or self._look_behind(symbol):
            repricer, series = behind
            repricer.in_use[symbol] = series

    def watch(self, watcher: Hashable, symbols: Collection[str], classes: Collection[str]) -> None:
        self._watchers[watcher] = symbols, classes
        self._take_up_watchers()

    def note_listing(self) -> None:
        """A portfolio may have gained a series."""
        self._behind.clear()

    def note_delisting(self) -> None:
        self._behind.clear()
        self._take_up_watchers()

    def series_behind(self, symbols: Iterable[str]) -> dict[Repricer, list[Series]]:
        found: dict[Repricer, list[Series]] = {}
        for symbol in symbols:
            if behind := self._behind.get(symbol) or self._find_behind(symbol):
                found.setdefault(behind[0], []).extend(behind[1])
        return found

    def are_current(self, symbols: list[str], now_ns: int) -> bool:
        """Whether the core has this moment's quotes for all of them. Usually they are series of one class."""
        if symbols and (first := self._behind.get(symbols[0])) and first[0].fresh.issuperset(symbols):
            return now_ns < first[0].until_ns
        for symbol in symbols:
            if behind := self._behind.get(symbol) or self._look_behind(symbol):
                repricer, series = behind
                if now_ns >= repricer.until_ns:
                    return False
                for each in series:
                    if each.symbol not in repricer.fresh:
                        return False
        return True

    def met_by(self, command: Command) -> list[str]:
        """The instruments whose prices a command can meet, but for what is in use already."""
        if type(command) is commands.NewCross:
            command = command.agency
        if type(command) is NewOrder:
            return [command.symbol] if command.symbol else [leg.symbol for leg in command.legs]
        if type(command) is commands.MassQuote:
            return [entry.symbol for entry in command.entries]
        if type(command) is commands.DefineStrategy:
            return [leg.symbol for leg in command.legs]
        if type(command) is commands.FloorExecute or type(command) is commands.FloorToBook:
            order = self._engine.view.order(command.order_id)
            return [order.symbol] if order else []
        return []

    def _look_behind(self, symbol: str) -> tuple[Repricer, list[Series]] | None:
        if behind := self._find_behind(symbol):
            self._behind[symbol] = behind
        return behind

    def _find_behind(self, symbol: str) -> tuple[Repricer, list[Series]] | None:
        series = self._view.series_behind(symbol)
        repricer = self.moving.get(series[0].underlying if series else symbol)
        return None if repricer is None else (repricer, series)

    def _take_up_watchers(self) -> None:
        watched = self.series_behind([symbol for symbols, _ in self._watchers.values() for symbol in symbols])
        for symbol, repricer in self.moving.items():
            repricer.watched = watched.get(repricer)
            repricer.rotates = any(symbol in classes for _, classes in self._watchers.values())
