"""5.33(c) and (k): books stop for a halt or the close, and open again."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Final, TypeVar

from exchange.auctions import ending
from exchange.auctions.early import End
from exchange.auctions.running import paragraph
from exchange.complex import opening, strategies, watch
from exchange.flow import complex, simple, transition
from exchange.model import rules
from exchange.model.commands import Halt, Resume
from exchange.model.events import Status, StatusChanged
from exchange.model.prices import MILLISECOND
from exchange.model.reasons import Reason, Refusal
from exchange.simple import house
from exchange.simple.opening import open_book
from exchange.stock import hedges
from exchange.venue import timers, uncross
from exchange.venue.books import Book, SeriesBook, SimpleBook, StrategyBook, Underlying
from exchange.venue.order import Order
from exchange.venue.state import State
from exchange.venue.work import Work, select, whole

B = TypeVar("B", bound=Book)

_STATUSES: Final[tuple[Status, ...]] = ("halted", "queuing", "open")
_ANNOUNCED_TOGETHER: Final = 500
"""Books and waiting orders, beyond which a change of status takes a further event."""


def halt_or_resume(state: State, command: Halt | Resume) -> Work:
    target = state.underlyings.get(command.symbol) or state.books.get(command.symbol)
    if not isinstance(target, Underlying | SimpleBook):
        raise Refusal("Y", f"{command.symbol} is not a listed underlying or series")
    target.halted = isinstance(command, Halt)
    books: list[Book] = list(target.books.values()) if isinstance(target, Underlying) else [target]
    if isinstance(target, SeriesBook):
        books += target.strategies.values()
    if isinstance(target, Underlying):
        state.progress.begin_step((target.symbol,), lambda some: refresh(state, some, rules.HALT))
    else:
        state.progress.begin_step((target.underlying.symbol,), None)
    yield from refresh(state, books, rules.HALT)
    if isinstance(target, Underlying):
        hedges.work_all(state, target)


def refresh(state: State, books: Sequence[Book], rule: str) -> Work:
    """Bring books of one underlying to the status that halts and the session call for: the series, then strategies."""
    changes: dict[Status, list[SimpleBook]] = {status: [] for status in _STATUSES}

    def is_strategy(book: Book) -> bool:
        if isinstance(book, SimpleBook) and (due := _status_of(book)) != book.status:
            changes[due].append(book)
        return isinstance(book, StrategyBook)

    others = yield from select(books, is_strategy)
    for status, changing in changes.items():
        for group in _groups(state, changing):
            _announce(state, group, status, rule)
            for book in group[:-1]:  # No piece ends between a book's opening and its opening trades.
                whole(_follow_status(state, book))
            yield from _in_hand(state, group[-1:], _follow_status(state, group[-1]))
            yield len(group)
    yield from _refresh_strategies(state, [book for book in others if isinstance(book, StrategyBook)])


def _in_hand(state: State, books: Sequence[Book], work: Work) -> Work:
    """No other command may meet these books until the work is done."""
    state.progress.in_hand = books
    yield from work
    state.progress.in_hand = ()


def _still_to_do(state: State, books: Iterable[B]) -> Iterator[B]:
    ahead = state.progress.ahead
    return (book for book in books if book.symbol not in ahead)


def _groups(state: State, books: Iterable[B]) -> Iterator[list[B]]:
    group: list[B] = []
    size = 0
    for book in _still_to_do(state, books):
        group.append(book)
        size += (
            1 + len(book.queue) + sum([len(level.orders) for side in book.sides.values() for level in side.levels()])
        )
        if size >= _ANNOUNCED_TOGETHER:
            yield group
            group, size = [], 0
    if group:
        yield group


def _follow_status(state: State, book: SimpleBook) -> Work:
    if isinstance(book, SeriesBook):
        (house.post if book.status == "open" else house.withdraw)(state, book)
    if book.status != "open":
        for order in _to_queue(book):
            simple.enqueue(state, book, order)
            yield 0
    elif book.queue:
        yield from open_book(state, book)
        ending.pull_tripped(state)


def _status_of(book: SimpleBook) -> Status:
    if book.halted or book.underlying.halted:
        return "halted"
    return "open" if book.underlying.session else "queuing"


def _announce(state: State, books: Sequence[Book], status: Status, rule: str) -> None:
    for book in books:
        book.status = status
        state.touch(book)
    if books:
        symbols = tuple([book.symbol for book in books])
        state.events.append(StatusChanged(state.now_ns, symbols, status, books[0].underlying.session, rule))


def _to_queue(book: Book) -> list[Order]:
    """The orders that the end of trading concerns, in time order."""
    halted = book.status == "halted"
    orders = [order for order in book.orders() if order.place == "book" or (halted and order.terms.cancel_on_halt)]
    return sorted(orders, key=lambda order: order.stamp)


def _refresh_strategies(state: State, books: Sequence[StrategyBook]) -> Work:
    by_legs: dict[Status, list[StrategyBook]] = {status: [] for status in _STATUSES}
    for book in books:
        by_legs[strategies.status_of_legs(book)].append(book)
        yield 1
    yield from _suspend(state, by_legs["halted"], "halted", rules.HALTED)
    yield from _suspend(state, by_legs["queuing"], "queuing", rules.QUEUING)
    for book in _still_to_do(state, by_legs["open"]):
        if book.status == "open" or book.opening is not None:
            continue
        if delay_ms := book.underlying.settings.complex.opening_delay_ms:
            _announce(state, [book] if book.status == "halted" else [], "queuing", rules.RESUMED)
            _open_later(state, book, delay_ms)
        else:
            yield from _in_hand(state, [book], try_opening(state, book))
        yield 3


def _suspend(state: State, books: Iterable[StrategyBook], status: Status, rule: str) -> Work:
    """5.33(k)(1) and (2). The close has already ended its auctions, so any that are left end for a halt."""
    changing = []
    for book in _still_to_do(state, books):
        state.timers.stop(book.opening)
        book.opening, book.waiting, book.was_halted = None, False, status == "halted"
        if book.status != status:
            changing.append(book)
    for group in _groups(state, changing):
        _announce(state, group, status, rule)
        yield from _in_hand(state, group, _queue_orders(state, group))
    auctions = [auction for book in _still_to_do(state, changing) for auction in book.auctions.values()]
    for auction in sorted(auctions, key=lambda auction: auction.id):
        rule = rules.HALTED_IN_COA if auction.is_coa else paragraph(auction.kind, rules.ENDED_BY_HALT)
        end = End(auction, "trading is halted", rule)
        if remainder := ending.abandon(state, end, Reason("H", end.text, rule)):
            remainder.stamp = state.next_stamp()
            complex.enqueue(state, state.strategy_book(auction.symbol), remainder)


def _queue_orders(state: State, books: Sequence[StrategyBook]) -> Work:
    for book in books:
        for order in _to_queue(book):
            complex.enqueue(state, book, order)
            yield 0
        opening.schedule_indication(state, book, state.now_ns + 1)
        yield 1


def _open_later(state: State, book: StrategyBook, wait_ms: int) -> None:
    book.opening = state.timers.start(state.now_ns + wait_ms * MILLISECOND, timers.STRATEGY_OPENS, symbol=book.symbol)


def opening_due(state: State, book: StrategyBook) -> Work:
    """The opening delay is over, or the wait for a valid price."""
    book.opening = None
    yield from _in_hand(state, [book], try_opening(state, book))


def try_opening(state: State, book: StrategyBook) -> Work:
    """5.33(c)(2): open at the opening price or without a trade; or wait, for a time, for a valid price."""
    ending.pull_tripped(state)
    orders = uncross.queued_for_opening(book)
    price, valid, why, able = opening.outlook(book, orders)
    give_up_ms = book.underlying.settings.complex.opening_give_up_ms
    if not valid and not book.waiting and give_up_ms:
        _announce(state, [book] if book.status == "halted" else [], "queuing", rules.RESUMED)
        for order in orders:
            state.note(order, f"The opening waits up to {give_up_ms} ms: {why}", rules.OPENING_WITHOUT_TRADE)
        book.waiting = True
        _open_later(state, book, give_up_ms)
        watch.wake(state, book)
    if not valid and book.opening is not None:
        return
    state.timers.stop(book.opening)
    after_halt, book.opening, book.waiting, book.was_halted = book.was_halted, None, False, False
    _announce(state, [book], "open", rules.RESUMED if after_halt else rules.OPENING_STARTS)
    for order in orders:
        state.note(order, "The strategy opens", rules.OPENING_STARTS)
        if price is None or not valid:
            state.note(order, f"There is no opening trade: {why}", rules.OPENING_WITHOUT_TRADE)
    if price is not None and valid:
        opening.trade(state, book, able, price, why)
    yield from transition.enter_together(
        state, book, orders, rules.EVALUATED_AFTER_HALT if after_halt else rules.EVALUATED_AT_OPEN
    )
    opening.schedule_indication(state, book, state.now_ns + 1)
