"""The away market changes, and the house's quotes with it. However many series move, it is one event."""

from collections.abc import Sequence
from itertools import takewhile
from typing import Final, NamedTuple

from exchange.auctions import early, ending
from exchange.complex.market import Changes, stand_ins
from exchange.flow import outside, simple
from exchange.model import rules
from exchange.model.commands import AwayQuote, Move
from exchange.model.prices import BUY, CENT, MAX_QUANTITY, SELL, SIDES
from exchange.model.reasons import Refusal
from exchange.simple import house, matching
from exchange.venue import timers
from exchange.venue.books import SeriesBook, Underlying
from exchange.venue.levels import Top
from exchange.venue.state import State
from exchange.venue.work import Finding, Work, glancing_at, whole

_PART: Final = 100


class _Change(NamedTuple):
    book: SeriesBook
    away: house.Sides
    sizes: tuple[int, int]


def away_quote(state: State, command: AwayQuote) -> None:
    target = state.underlyings.get(command.symbol) or state.books.get(command.symbol)
    if not isinstance(target, Underlying | SeriesBook):
        raise Refusal("Y", f"{command.symbol} is not a listed underlying or series")
    outside.check_pair(command.bid, command.offer, "bid", "offer")
    if isinstance(target, Underlying):
        target.pinned[target.symbol] = None
        target.bid, target.offer = command.bid, command.offer
        outside.stock_changed(state, target)
        return
    if command.bid % CENT or command.offer % CENT:
        raise Refusal("Z", "an option is quoted in whole cents", rules.INCREMENTS)
    target.underlying.pinned[target.symbol] = None
    changes = [_Change(target, {BUY: command.bid or None, SELL: -command.offer or None}, target.house.sizes)]
    whole(_make_way(state, changes))
    whole(_take_effect(state, changes))


def move(state: State, command: Move) -> Work:
    """Nothing trades until every series has its new price, so no order meets one leg old and another new."""
    underlying = state.underlying(command.symbol)
    if command.quote is not None:
        outside.check_pair(*command.quote, "bid", "offer")
    changes = yield from _changes(underlying, command)
    underlying.course = command.course or underlying.course
    if command.unpins:
        underlying.pinned.clear()
    yield from _make_way(state, changes, _stock_tops(command))
    underlying.bid, underlying.offer = command.quote or (underlying.bid, underlying.offer)
    yield from _take_effect(state, changes)
    if command.quote is not None:
        outside.stock_changed(state, underlying)


def house_returns(state: State, book: SeriesBook) -> None:
    """With every other series that is due at this instant, so that no spread meets one leg back and another not."""
    due = takewhile(lambda timer: timer[0] == state.now_ns and timer[1] == timers.HOUSE_RETURNS, state.timers)
    books = [book, *[state.series_book(timer[3]) for timer in due]]
    state.progress.classes = {each.underlying.symbol for each in books}
    for each in books:
        state.timers.stop(each.house.returns)
        each.house.traded, each.house.returns = (0, 0), None
    whole(requote(state, books))


def requote(state: State, books: Sequence[SeriesBook]) -> Work:
    """Bring the house's quotes into line with an away market that has not changed."""
    changes = [_Change(book, book.away, book.house.sizes) for book in books]
    yield from _make_way(state, changes)
    yield from _take_effect(state, changes)


def _changes(underlying: Underlying, command: Move) -> Finding[list[_Change]]:
    """A series that has just expired is passed over."""
    changes = []
    for prefix, quotes in command.series:
        for quote in quotes:
            bid, offer, sizes = quote.bid * CENT, quote.offer * CENT, (quote.bid_size, quote.offer_size)
            outside.check_pair(bid, offer, "bid", "offer")
            if not (0 <= quote.bid_size <= MAX_QUANTITY and 0 <= quote.offer_size <= MAX_QUANTITY):
                raise Refusal("M", f"the size must be 0 to {MAX_QUANTITY:,}")
            book = underlying.books.get(f"{prefix}{quote.strike:08d}")
            if isinstance(book, SeriesBook):
                changes.append(_Change(book, {BUY: bid or None, SELL: -offer or None}, sizes))
        yield glancing_at(4 * len(quotes))
    return changes


def _stock_tops(command: Move) -> Changes:
    if command.quote is None:
        return {}
    bid, offer = command.quote
    return {(command.symbol, BUY): Top(bid, 0, 0), (command.symbol, SELL): Top(-offer, 0, 0)}


def _make_way(state: State, changes: list[_Change], stock: Changes | None = None) -> Work:
    """The house's old quotes leave first, so an auction that its new ones end cannot leg into them.

    Their prices still bound its trades, under 5.33(f)(2) and 5.38(c)(5)(B).
    """
    ends = []
    if state.auctions and state.settings.house:
        ends = early.by_leg_quotes(state, _tops_after(state, changes) | (stock or {}))
    legs = [book for book, _, _ in changes if book.auctions] if ends else []
    stood = [list(book.house.orders.values()) for book in legs]
    for part in _in_parts(changes):
        for book, away, sizes in part:
            if book.house.orders:
                house.withdraw_outdated(state, book, away, sizes)
        yield len(part) // 2
    for book, quotes in zip(legs, stood, strict=True):
        book.house.stood = {quote.side: quote.bid for quote in quotes if quote.side not in book.house.orders}
    for end in ends:
        if end.auction.id in state.auctions:
            ending.conclude(state, end, ends)
    for book in legs:
        book.house.stood = None


def _tops_after(state: State, changes: list[_Change]) -> Changes:
    """For the legs of running auctions. No leg may count at an old price, even one that is left with no quote."""
    tops: Changes = {}
    for book, away, sizes in changes:
        if book.auctions:
            bid, offer = [house.top_after(state, book, away, sizes, side) for side in (BUY, SELL)]
            increment = book.underlying.settings.complex.increment
            tops[book.symbol, BUY], tops[book.symbol, SELL] = stand_ins(bid, offer, increment)
    return tops


def _take_effect(state: State, changes: list[_Change]) -> Work:
    """5.32: orders that the away market now crosses step back or trade, and those that it held short move up."""
    quoting = state.settings.house is not None
    for part in _in_parts(changes):
        for book, away, sizes in part:
            book.away, book.house.sizes = away, sizes
            state.touch(book)
            if quoting:
                house.withdraw_outdated(state, book, away, sizes)
                house.post(state, book)
        yield len(part) if quoting else glancing_at(len(part))
    for part in _in_parts(changes):
        for book, _, _ in part:
            yield from _uncross(state, book)
        yield glancing_at(4 * len(part))
    for part in _in_parts(changes):
        for book, _, _ in part:
            if book.sides[BUY].short or book.sides[SELL].short:
                yield from _move_up(state, book)
        yield glancing_at(len(part))


def _in_parts(changes: list[_Change]) -> list[list[_Change]]:
    return [changes[first : first + _PART] for first in range(0, len(changes), _PART)]


def _uncross(state: State, book: SeriesBook) -> Work:
    if state.to_pull:
        ending.pull_tripped(state)
    if book.house.orders:
        house.take_reached_orders(state, book)
    for side in SIDES:
        away = book.away[-side]
        while away is not None and (level := book.sides[side].best) is not None and level.bid + away > 0:
            order = next(iter(level.orders.values()))
            matching.execute(state, book, order, matching.plan(state, book, order))
            yield 0


def _move_up(state: State, book: SeriesBook) -> Work:
    for order in sorted([*book.sides[BUY].short.values(), *book.sides[SELL].short.values()], key=lambda o: o.stamp):
        ending.pull_tripped(state)
        if order.place == "book" and matching.gains(matching.plan(state, book, order), order):
            simple.arrive(state, book, order)
        yield 1
