"""Commands between two pieces of a long one. Each meets the market that it would meet after all that is due now.

Classes share nothing but ids, so a command in a class with nothing left to do needs no more. Within a class, books
share nothing unless a strategy links them, or the risk monitor, the stock or a variance portfolio does. So what is left
is done *ahead* in the few books that a command can meet, and the rest of the work passes those over.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import islice, takewhile
from typing import Final, NamedTuple, TypeVar

from exchange.flow import cancels, day, due, evaluation, listing, reach
from exchange.venue.books import Book, SeriesBook, StrategyBook, Underlying, VarianceBook
from exchange.venue.calendar import eastern_date
from exchange.venue.progress import Progress
from exchange.venue.state import State
from exchange.venue.timers import Timer
from exchange.venue.work import whole

T = TypeVar("T")

MOST_AHEAD: Final = 1000
"""The books and orders that one command may have taken ahead, which comes to a few pieces."""
_MOST_TIMERS: Final = 2000
"""If more are due, they are not searched for those of one class."""


class Part(NamedTuple):
    """Linked books of a class in which work is left, in the order in which the work takes them."""

    underlying: Underlying
    books: list[Book]


def parts_for(state: State, symbols: Iterable[str], may_list: bool) -> list[Part] | None:
    """What must be done ahead for a command that names these. None if it must wait.

    If the work `may_list` series, a symbol that is unknown now may not be so for long.
    """
    progress = state.progress
    if not progress.has_begun:
        return None
    named: dict[str, list[Book]] = {}
    wholly: set[str] = set()
    for symbol in symbols:
        if (book := state.books.get(symbol)) is not None:
            if state.listing_numbers.get(symbol, 0) > progress.last_listing:
                return None
            named.setdefault(book.underlying.symbol, []).append(book)
        elif symbol in state.underlyings:
            named.setdefault(symbol, [])
            wholly.add(symbol)
        elif may_list and symbol not in state.delisted:
            return None
    parts = []
    for name, books in named.items():
        if _has_work_left(state, name):
            underlying = state.underlyings[name]
            linked = None if name in wholly else reach.linked(books, MOST_AHEAD)
            if linked is None or not _can_go_ahead(state, underlying, linked):
                return None
            parts.append(Part(underlying, sorted(linked, key=lambda book: _place_in_class(state, book))))
    return parts


def is_behind(state: State, parts: Sequence[Part]) -> bool:
    """Whether `go_ahead` has anything to do."""
    ahead = state.progress.ahead
    return _date_turns(state) or any(
        any(book.symbol not in ahead for book in books) or _next_due(state, books) for _, books in parts
    )


def go_ahead(state: State, parts: Sequence[Part]) -> None:
    """Finish in these books the step at hand, and then all else that is due now, in its order."""
    if _date_turns(state):
        state.begin_date(eastern_date(state.now_ns))
    progress = state.progress
    for underlying, linked in parts:
        books = [book for book in linked if book.symbol not in progress.ahead]
        aside = _Aside(state, [underlying])
        state.stirred = {book.symbol: book for book in books if aside.stirred.pop(book.symbol, None)}
        if books and underlying.symbol in progress.classes:
            assert progress.finish is not None
            whole(progress.finish(books))
        whole(evaluation.settle(state))
        turn = underlying.turn if books and state.timers.is_due(underlying.turn, state.now_ns) else None
        while True:
            timer = _next_due(state, linked)
            if turn is not None and (timer is None or turn < timer):
                whole(day.turn_ahead(state, underlying, books))
                turn = None
            elif timer is not None:
                state.timers.stop(timer)
                whole(due.fire(state, timer))
            else:
                break
            whole(evaluation.settle(state))
        aside.restore(state)
        progress.ahead.update([book.symbol for book in books])


def carry_out(state: State, parts: Sequence[Part], act: Callable[[], T]) -> T:
    """`act` carries out a command whose books have gone ahead. So has any strategy that it creates."""
    last_strategy_id = state.last_strategy_id
    aside = _Aside(state, [underlying for underlying, _ in parts])
    for underlying, _ in parts:
        day.look_past_turn(state, underlying)
    try:
        result = act()
        whole(evaluation.settle(state))
    finally:
        aside.restore(state)
    if state.last_strategy_id != last_strategy_id:
        state.progress.ahead.add(f"S{state.last_strategy_id}")
    return result


class _Aside:
    """What the long command has left in the state, put aside while another is carried out."""

    def __init__(self, state: State, underlyings: Sequence[Underlying]) -> None:
        self.stirred, self._to_pull, self._progress = state.stirred, state.to_pull, state.progress
        self._sessions = [(underlying, underlying.session, underlying.turn) for underlying in underlyings]
        state.stirred, state.to_pull, state.progress = {}, [], Progress()

    def restore(self, state: State) -> None:
        state.stirred, state.to_pull, state.progress = self.stirred, self._to_pull, self._progress
        for underlying, session, turn in self._sessions:
            underlying.session, underlying.turn = session, turn


def _place_in_class(state: State, book: Book) -> tuple[int, int]:
    """Strategies that share a leg must open in the order in which they were created."""
    return state.listing_numbers.get(book.symbol, 0), int(book.symbol[1:]) if isinstance(book, StrategyBook) else 0


def _has_work_left(state: State, name: str) -> bool:
    if name in state.progress.classes:
        return True
    timers = list(islice(takewhile(lambda timer: timer[0] <= state.now_ns, state.timers), _MOST_TIMERS))
    return len(timers) == _MOST_TIMERS or any(due.class_of(state, timer) == name for timer in timers)


def _can_go_ahead(state: State, underlying: Underlying, books: Sequence[Book]) -> bool:
    progress = state.progress
    is_at_hand = underlying.symbol in progress.classes
    if (is_at_hand and progress.finish is None) or _is_all_linked(state, underlying):
        return False
    in_hand, trading = {book.symbol for book in progress.in_hand}, listing.expiries_trading(state, underlying)
    for book in books:
        if book.symbol in in_hand or book.auctions or isinstance(book, VarianceBook):
            return False
        if isinstance(book, SeriesBook):
            is_returning = state.timers.is_due(book.house.returns, state.now_ns)  # That is one step for all series.
            if is_returning or (book.series.root, book.series.expiry) not in trading:
                return False
        if isinstance(book, StrategyBook):
            is_in_round = is_at_hand and progress.is_settling and book.restless and book.symbol not in progress.ahead
            if book.stock or is_in_round:
                return False
    return len(_due_in(state, books)) * len(books) <= 20 * MOST_AHEAD


def _is_all_linked(state: State, underlying: Underlying) -> bool:
    """A trade in any book may trip the risk monitor in all of them, and a variance trade is priced from many."""
    if any(limit.underlying in (None, underlying.symbol) for limit in state.settings.risk_limits):
        return True
    if underlying.settings.variance is None:
        return False
    return any(book.orders() for book in underlying.books.values() if type(book) is VarianceBook)


def _date_turns(state: State) -> bool:
    """A new date frees yesterday's client ids, in every class at once."""
    return any(day.is_turning(state, each) for each in state.underlyings.values()) and (
        state.date_began[0] != eastern_date(state.now_ns)
    )


def _due_in(state: State, books: Sequence[Book]) -> list[Timer]:
    if state.timers.next_ns > state.now_ns:
        return []
    timers: list[Timer | None] = [timer for order in cancels.orders_in(state, books) for timer in order.timers]
    for book in books:
        if isinstance(book, StrategyBook):
            timers += [book.opening, book.indication]
    return [timer for timer in timers if timer is not None and state.timers.is_due(timer, state.now_ns)]


def _next_due(state: State, books: Sequence[Book]) -> Timer | None:
    return min(_due_in(state, books), default=None)
