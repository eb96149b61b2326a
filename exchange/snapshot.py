"""The state as plain data, and back. A restored state gives the same events as the one it was taken from.

These are stored by field order: only add at the end, with a default.
"""

from collections import deque
from collections.abc import Iterable
from datetime import date
from itertools import count
from operator import attrgetter
from typing import Any

from msgspec import Struct, field
from msgspec.structs import replace

from exchange.auctions import running
from exchange.complex import strategies, watch
from exchange.model.commands import Course
from exchange.model.events import Filled, Session, Status
from exchange.model.instruments import Portfolio, Series, Strategy
from exchange.model.prices import BUY, SELL
from exchange.model.reasons import Reason
from exchange.model.settings import VenueSettings
from exchange.model.terms import NewOrder
from exchange.venue import ledger
from exchange.venue.books import Book, SeriesBook, Underlying, VarianceBook
from exchange.venue.order import HOUSE_IDS, Order, Whereabouts
from exchange.venue.records import Auction, Closing, Steps, StockTrade
from exchange.venue.state import State
from exchange.venue.timers import Timer, Timers


class _Saved(Struct, frozen=True, array_like=True):
    """Its fields are attributes of the same name."""


class SavedCounters(_Saved, frozen=True):
    now_ns: int
    last_order_id: int
    last_exec_id: int
    last_trade_id: int
    last_auction_id: int
    last_strategy_id: int
    last_stamp: int
    last_house_id: int = HOUSE_IDS
    last_listing: int = 0


class SavedOrder(_Saved, frozen=True, gc=False):
    id: int
    terms: NewOrder
    symbol: str
    side: int
    limit: int
    bid: int
    leaves: int
    customer: bool
    entered: int
    stamp: int
    place: Whereabouts
    filled: int
    notional: int
    auction_id: int
    timers: tuple[Timer, ...]
    held: int
    closing: Closing | None
    ending: Reason | None = None
    steps: Steps | None = None


class SavedUnderlying(_Saved, frozen=True):
    symbol: str
    session: Session | None
    listed_for: date | None
    turn: Timer | None
    halted: bool
    bid: int
    offer: int
    limit_state: str
    lower_band: int
    upper_band: int
    short_sales_restricted: bool
    expiry: Timer | None = None
    course: Course | None = None
    pinned: dict[str, None] = field(default_factory=dict)


class SavedSeries(_Saved, frozen=True, tag="series"):
    series: Series
    status: Status
    halted: bool
    away_bid: int | None
    away_offer: int | None
    away_sizes: tuple[int, int] = (0, 0)
    house_traded: tuple[int, int] = (0, 0)
    house_returns: Timer | None = None


class SavedPortfolio(_Saved, frozen=True, tag="portfolio"):
    portfolio: Portfolio
    status: Status
    halted: bool
    increment: int


class SavedStrategy(_Saved, frozen=True, tag="strategy"):
    strategy: Strategy
    status: Status
    opening: Timer | None
    waiting: bool
    was_halted: bool
    indication: Timer | None
    recent_coas: tuple[tuple[int, int], ...]


SavedBook = SavedSeries | SavedPortfolio | SavedStrategy


class Snapshot(Struct, frozen=True, array_like=True):
    counters: SavedCounters
    settings: VenueSettings
    timers: list[Timer]
    underlyings: list[SavedUnderlying]
    books: list[SavedBook]
    orders: list[SavedOrder]
    finished: list[SavedOrder]
    """In the order they finished."""
    auctions: list[Auction]
    ended_auctions: tuple[dict[int, tuple[int, str]], dict[int, tuple[int, str]]]
    """The older and the newer half."""
    early_ends: dict[str, int]
    stock_trades: list[StockTrade]
    executions: list[tuple[tuple[str, str, int], list[tuple[int, int]]]]
    tripped: list[tuple[str, str]]
    corrected: tuple[Filled, ...] = ()
    listings: tuple[str, ...] = ()
    used_names: tuple[tuple[tuple[str, str], int], ...] = ()
    """Oldest first."""
    newer_names: int = 0
    """How many of them are in the newer half."""
    defined: tuple[tuple[tuple[str, str], tuple[str, ...]], ...] = ()
    lockouts: tuple[tuple[str, str, str], ...] = ()
    corrections: dict[int, tuple[tuple[str, int], ...]] = field(default_factory=dict)
    date_began: tuple[date, int] = (date.min, 0)
    listing_numbers: tuple[int, ...] = ()
    """Those of `listings`. Without them they count from 1."""
    delisted: dict[str, int] = field(default_factory=dict)


def take_snapshot(state: State) -> Snapshot:
    """It shares nothing with the state that a later command can change."""
    return Snapshot(
        counters=SavedCounters(*_attributes(state, SavedCounters)),
        settings=state.settings,
        timers=list(state.timers),
        underlyings=[_save_underlying(each) for each in state.underlyings.values()],
        books=[_save_book(book) for book in state.books.values()],
        orders=_save_orders([*state.orders.values(), *_house_orders(state)]),
        finished=_save_orders([*state.finished.older.values(), *state.finished.newer.values()]),
        auctions=[_copy_auction(auction) for auction in state.auctions.values()],
        ended_auctions=(dict(state.ended_auctions.older), dict(state.ended_auctions.newer)),
        early_ends=dict(state.early_ends),
        stock_trades=list(state.stock_trades.values()),
        executions=[(key, list(window)) for key, window in state.executions.items()],
        tripped=list(state.tripped),
        corrected=tuple(state.corrected.values()),
        listings=tuple(state.listings.values()),
        listing_numbers=tuple(state.listings),
        delisted=dict(state.delisted),
        used_names=(*state.used_names.older.items(), *state.used_names.newer.items()),
        newer_names=len(state.used_names.newer),
        defined=tuple(state.defined.items()),
        lockouts=tuple(state.lockouts),
        date_began=state.date_began,
        corrections=dict(state.corrections),
    )


def restore_state(saved: Snapshot) -> State:
    state = State()
    _set_attributes(state, saved.counters)
    state.adopt(saved.settings)
    state.timers = Timers(saved.timers)
    for settings, saved_underlying in zip(saved.settings.classes, saved.underlyings, strict=True):
        state.underlyings[settings.symbol] = underlying = Underlying(settings)
        _set_attributes(underlying, saved_underlying)
        underlying.pinned = dict(underlying.pinned)
    state.listings = dict(zip(saved.listing_numbers or count(1), saved.listings, strict=False))
    state.listing_numbers = {symbol: number for number, symbol in state.listings.items()}
    state.last_listing, state.delisted = state.last_listing or len(state.listings), dict(saved.delisted)
    for saved_book in saved.books:
        _restore_book(state, saved_book)
    _restore_orders(state, saved)
    for auction in saved.auctions:
        running.link(state, _copy_auction(auction))
    state.ended_auctions.older, state.ended_auctions.newer = map(dict, saved.ended_auctions)
    state.early_ends = dict(saved.early_ends)
    state.stock_trades = {trade.ordered.trade_id: trade for trade in saved.stock_trades}
    state.executions = {key: deque(window) for key, window in saved.executions}
    state.tripped = dict.fromkeys(saved.tripped)
    state.corrected = {fill.exec_id: fill for fill in saved.corrected}
    state.corrections, state.defined = dict(saved.corrections), dict(saved.defined)
    state.lockouts, state.date_began = dict.fromkeys(saved.lockouts), saved.date_began
    older = len(saved.used_names) - saved.newer_names
    state.used_names.older, state.used_names.newer = dict(saved.used_names[:older]), dict(saved.used_names[older:])
    watch.rearm(state)
    return state


def _attributes(source: object, kind: type[_Saved]) -> list[Any]:
    return [getattr(source, name) for name in kind.__struct_fields__]


def _set_attributes(target: object, saved: _Saved) -> None:
    for name in saved.__struct_fields__:
        setattr(target, name, getattr(saved, name))


def _copy_auction(auction: Auction) -> Auction:
    return replace(auction, responses=dict(auction.responses))


def _save_underlying(underlying: Underlying) -> SavedUnderlying:
    return replace(SavedUnderlying(*_attributes(underlying, SavedUnderlying)), pinned=dict(underlying.pinned))


def _house_orders(state: State) -> list[Order]:
    books = [book for book in state.books.values() if isinstance(book, SeriesBook)]
    return [order for book in books for order in book.house.orders.values()]


def _save_book(book: Book) -> SavedBook:
    if isinstance(book, SeriesBook):
        house = book.house.sizes, book.house.traded, book.house.returns
        return SavedSeries(book.series, book.status, book.halted, book.away[BUY], book.away[SELL], *house)
    if isinstance(book, VarianceBook):
        return SavedPortfolio(*_attributes(book, SavedPortfolio))
    return SavedStrategy(*_attributes(book, SavedStrategy))


def _restore_book(state: State, saved: SavedBook) -> None:
    if isinstance(saved, SavedSeries):
        series = SeriesBook(saved.series, state.underlyings[saved.series.underlying])
        series.status, series.halted = saved.status, saved.halted
        series.away = {BUY: saved.away_bid, SELL: saved.away_offer}
        house = series.house
        house.sizes, house.traded, house.returns = saved.away_sizes, saved.house_traded, saved.house_returns
        state.add_book(series)
    elif isinstance(saved, SavedPortfolio):
        variance = VarianceBook(saved.portfolio, state.underlyings[saved.portfolio.underlying], saved.increment)
        _set_attributes(variance, saved)
        state.add_book(variance)
    else:
        strategy = strategies.build(state, saved.strategy)
        _set_attributes(strategy, saved)
        strategies.link(state, strategy)


def _save_orders(orders: Iterable[Order]) -> list[SavedOrder]:
    attributes = attrgetter(*SavedOrder.__struct_fields__)
    return [SavedOrder(*attributes(order)) for order in orders]


def _restore_order(saved: SavedOrder) -> Order:
    order = Order(saved.terms, saved.symbol, BUY, saved.stamp)
    _set_attributes(order, saved)
    return order


def _restore_orders(state: State, saved: Snapshot) -> None:
    state.orders = {order.id: _restore_order(order) for order in saved.orders}
    for order in sorted(state.orders.values(), key=lambda order: order.stamp):
        if order.id > HOUSE_IDS:
            state.series_book(order.symbol).house.orders[order.side] = state.orders.pop(order.id)
        else:
            ledger.index(state, order)
        if order.place == "book":
            state.books[order.symbol].sides[order.side].add(order)
        elif order.place == "queue":
            state.books[order.symbol].queue[order.id] = order
        elif order.place == "floor":
            state.floor[order.id] = order
        elif order.place == "broker" and order.leaves:
            state.underlyings[order.symbol].hedges[order.id] = order
    for finished in saved.finished:
        state.remember(_restore_order(finished))
