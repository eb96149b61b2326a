"""Keeps the core's away quotes of one underlying up to date, for no more series than anybody needs."""

from collections.abc import Generator, Iterable, Iterator
from itertools import chain
from typing import Final

from exchange import Engine
from exchange.model.commands import Move, StrikeQuote
from exchange.model.instruments import Series
from exchange.model.prices import CENT
from exchange.venue.work import Finding
from gateway.market import skipping
from gateway.market.model import Model
from gateway.market.pricing import Moment, Quote
from gateway.sequencer.participant import NEVER

ROTATION: Final = 40
"""How many series that nobody uses are refreshed at each step, for those who follow a whole class."""

_STRIKE_DIGITS: Final = 8
_AT_ONCE: Final = 400
_FEW: Final = 50

Repricing = Generator[None, None, Move | None]
"""It yields between each few hundred series, and gives their new quotes."""


class _Ahead:
    """What is ready for the next step."""

    def __init__(self, after_ns: int) -> None:
        self.after_ns = after_ns
        """The end of the moment in which it was begun."""
        self.has_dropped_unused = False
        self.moment: Moment | None = None
        self.quotes: dict[str, Quote] = {}


class Repricer:
    """Whenever it gives the core any quote of a new moment, it gives those of all the series in use with it."""

    def __init__(self, engine: Engine, model: Model) -> None:
        self.symbol = model.symbol
        self.in_use: dict[str, list[Series]] = {}
        """The series behind each instrument that has, or lately had, an order or an auction."""
        self.watched: list[Series] | None = None
        """Those that have a subscriber. None if not even the underlying has one."""
        self.rotates = False
        self.fresh: set[str] = set()
        """The series that the core has at the present moment."""
        self._view = engine.away_view
        self._rotation: list[Series] = []
        self._lagging = 0
        self._rotate_ns = 0
        self.adopt(model)

    def adopt(self, model: Model) -> None:
        self.model = model
        self._moment: Moment | None = None
        self.until_ns = 0
        """When that moment ends."""
        self._sent: dict[str, Quote] = {}
        self._ahead = _Ahead(0)

    def forget(self, symbols: Iterable[str]) -> None:
        for symbol in symbols:
            self.in_use.pop(symbol, None)
            self._sent.pop(symbol, None)

    @property
    def due_ns(self) -> int:
        """When it next has quotes to give unasked."""
        if not (self.in_use or self.rotates or self.watched is not None):
            return NEVER
        return min(self.until_ns, self._rotate_ns) if self.rotates and self._lagging else self.until_ns

    def is_soon_up_to_date(self, since_ns: int, now_ns: int) -> bool:
        """Whether one moment lasts from the one time to the other, and the core has it or lacks only a few quotes."""
        if (self.model.next_change_ns(since_ns) or NEVER) <= now_ns:
            return False
        return now_ns < self.until_ns or len(self.in_use) + len(self.watched or ()) <= _FEW

    def step(self, time_ns: int) -> Repricing:
        """Bring up to date what is in use or watched, and the next part of the rotation."""
        series = yield from self._advance(time_ns)
        if self.rotates and self._lagging and time_ns >= self._rotate_ns:
            assert self.model.course is not None
            if not self._rotation:
                self._rotation = self._view.series_on(self.symbol)[::-1]
            turn, self._rotation[-ROTATION:] = self._rotation[-ROTATION:], []
            self._lagging = max(self._lagging - len(turn), 0) if turn else 0
            self._rotate_ns = time_ns + self.model.course.step_ns - time_ns % self.model.course.step_ns
            series += turn
        return (yield from self._move(series))

    def look_ahead(self) -> Iterator[None]:
        """Do what can be done of the next step before its time, so that it holds less up. It yields at each series."""
        ahead = self._ahead = _Ahead(self.until_ns)
        for _ in self._preparing(ahead):
            yield
            if self._ahead is not ahead or self.until_ns != ahead.after_ns:
                return

    def _preparing(self, ahead: _Ahead) -> Iterator[None]:
        if (due_ns := self.due_ns) == NEVER:
            return
        series = self._rotation[-ROTATION:] if self.rotates else []
        if due_ns >= self.until_ns:
            yield from self._dropping_unused(1)
            ahead.has_dropped_unused = True
            series += self._needed()
        moment = ahead.moment = self.model.moment(due_ns)
        pinned = self._view.pinned(self.symbol)
        for each in series:
            if each.symbol not in ahead.quotes and each.symbol not in pinned:
                ahead.quotes[each.symbol] = self.model.surface.quote(each, moment)
            yield

    def refresh(self, time_ns: int, series: list[Series]) -> Repricing:
        if time_ns >= self.until_ns:
            in_use = yield from self._advance(time_ns)
            return (yield from self._move(in_use + series))
        stale = [each for each in series if each.symbol not in self.fresh]
        return (yield from self._move(stale)) if stale else None

    def quote(self, time_ns: int, series: Iterable[Series], underlying: bool) -> Repricing:
        """For a listing or a start. It leaves the series in use as they are."""
        moment = self.model.moment(time_ns)
        series = list(series)
        for each in series:
            self._sent.pop(each.symbol, None)
        return (yield from self._differences(moment, series, underlying))

    def next_stop_ns(self, after_ns: int, before_ns: int) -> Finding[int]:
        """The first change between these times that can matter to an order. The series in use are up to date."""
        first_ns, course = self.model.next_change_ns(after_ns), self.model.course
        if not self.in_use or first_ns is None or first_ns >= before_ns or course is None:
            return before_ns
        if course.motion != "random" or first_ns + course.step_ns >= before_ns:
            return first_ns
        first, last = [(each - course.origin_ns) // course.step_ns for each in (first_ns, before_ns - 1)]
        watches = yield from self._watches(after_ns)
        step = yield from skipping.first_noticed(self.model, watches, first, last)
        return before_ns if step is None else course.origin_ns + step * course.step_ns

    def _watches(self, time_ns: int) -> Finding[list[skipping.Watch]]:
        model, view = self.model, self._view
        moment, pinned, watches = model.moment(time_ns), view.pinned(self.symbol), []
        for symbol, series in {each.symbol: each for each in chain(*self.in_use.values())}.items():
            if symbol not in pinned:
                limits = skipping.limits_for(model.surface.quote(series, moment), view.quiet_prices(symbol))
                watches.append(skipping.watch_option(model.surface.priced(series, moment.snapshot), limits))
            yield 1
        if self.symbol not in pinned:
            limits = skipping.limits_for(model.underlying_quote(moment), view.quiet_prices(self.symbol))
            watches.append(skipping.watch_underlying(model, limits))
        return watches

    def _advance(self, time_ns: int) -> Generator[None, None, list[Series]]:
        """Take up the moment of this time. If it is a new one, the series that must have its quotes at once."""
        if time_ns < self.until_ns:
            return []
        has_dropped_unused = self._ahead.has_dropped_unused and self._ahead.after_ns == self.until_ns
        self._moment, self.until_ns = self.model.moment(time_ns), self.model.next_change_ns(time_ns) or NEVER
        self.fresh.clear()
        self._lagging = self._view.book_count(self.symbol)
        if not has_dropped_unused:
            yield from self._dropping_unused(4 * _AT_ONCE)
        return self._needed()

    def _dropping_unused(self, at_once: int) -> Iterator[None]:
        has_interest = self._view.has_interest
        for count, symbol in enumerate(list(self.in_use), 1):
            if not has_interest(symbol):
                self.in_use.pop(symbol, None)
            if not count % at_once:
                yield

    def _needed(self) -> list[Series]:
        return [*chain(*self.in_use.values()), *(self.watched or ())]

    def _move(self, series: list[Series]) -> Repricing:
        assert self._moment is not None
        stale = {each.symbol: each for each in series if each.symbol not in self.fresh}
        self.fresh.update(stale)
        return (yield from self._differences(self._moment, stale.values(), underlying=True))

    def _differences(self, moment: Moment, series: Iterable[Series], underlying: bool) -> Repricing:
        pinned, sent, quote_of = self._view.pinned(self.symbol), self._sent, self.model.surface.quote
        known = self._ahead.quotes if self._ahead.moment == moment else {}
        groups: dict[str, list[StrikeQuote]] = {}
        for count, each in enumerate(series, 1):
            if not count % _AT_ONCE:
                yield
            symbol = each.symbol
            if symbol not in pinned and (quote := known.get(symbol) or quote_of(each, moment)) != sent.get(symbol):
                bid, offer, bid_size, offer_size = sent[symbol] = quote
                short = StrikeQuote(each.strike // 10, bid // CENT, offer // CENT, bid_size, offer_size)
                groups.setdefault(symbol[:-_STRIKE_DIGITS], []).append(short)
        own = None
        if underlying and self.symbol not in pinned:
            quote = self.model.underlying_quote(moment)
            if quote != sent.get(self.symbol):
                sent[self.symbol], own = quote, (quote.bid, quote.offer)
        if own is None and not groups:
            return None
        return Move(self.symbol, own, tuple([(prefix, tuple(quotes)) for prefix, quotes in groups.items()]))
