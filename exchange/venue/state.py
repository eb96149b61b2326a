"""The whole state of the exchange. The rules are functions of it."""

from collections import deque
from collections.abc import Hashable, Iterator
from datetime import date
from typing import Final, Generic, TypeVar

from exchange.model.events import Event, Filled, ModelResult, Note
from exchange.model.instruments import Leg
from exchange.model.protections import ProtectionSettings
from exchange.model.reasons import Refusal
from exchange.model.settings import Member, RiskLimit, VenueSettings
from exchange.model.terms import NewOrder
from exchange.model.views import BookChange
from exchange.venue.books import Book, SeriesBook, StrategyBook, Underlying
from exchange.venue.order import HOUSE_IDS, Order
from exchange.venue.progress import Progress
from exchange.venue.records import Auction, StockTrade
from exchange.venue.timers import Timers
from exchange.venue.work import FEW_ORDERS, numbered_slices, slices

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")

REMEMBERED: Final = 10_000
"""How many finished orders, and how many ended auctions, are sure to be remembered."""
_SPARSE: Final = 20
REQUEST: Final = -1
"""Stands for an order id, where a client id named only a cancel or a replace."""


class Recent(Generic[K, V]):
    """A table that keeps at least its last `REMEMBERED` entries, and at most twice as many."""

    def __init__(self) -> None:
        self.newer: dict[K, V] = {}
        self.older: dict[K, V] = {}
        self.forgotten: dict[K, V] = {}
        """One is freed for each that is added, as all at once would be a pause."""

    def put(self, key: K, value: V) -> None:
        if len(self.newer) >= REMEMBERED:
            self.turn_over()
        self.newer[key] = value
        if self.forgotten:
            self.forgotten.popitem()

    def turn_over(self) -> None:
        self.forgotten, self.older, self.newer = self.older, self.newer, {}

    def get(self, key: K) -> V | None:
        return self.newer.get(key) or self.older.get(key)


def _guards_simple_book(settings: ProtectionSettings) -> bool:
    has_margin = settings.market_width is not None or settings.quote_cross is not None
    return has_margin or bool(settings.simple_drill_through) or settings.price_adjust == "reject"


class State:
    __slots__ = (
        "auctions", "book_changes", "books", "bound_for_ns", "catching_up_to_ns", "changed", "corrected", "corrections",
        "date_began", "defined", "delisted", "early_ends", "ended_auctions", "events", "executions", "finished",
        "finished_by_name", "floor", "guards_simple_books", "last_auction_id", "last_exec_id", "last_house_id",
        "last_listing", "last_order_id", "last_stamp", "last_strategy_id", "last_trade_id", "limits_admission",
        "listing_numbers", "listings", "lockouts", "members", "now_ns", "order_sizes", "orders", "progress",
        "quotes", "recorded_models", "risk_limits", "session_orders", "settings", "stirred", "stock_trades",
        "strategies", "timers", "to_pull", "tripped", "underlyings", "used_names",
    )  # fmt: skip

    def __init__(self) -> None:
        self.now_ns = 0
        self.timers = Timers()
        self.last_order_id = 0
        self.last_exec_id = 0
        self.last_trade_id = 0
        self.last_auction_id = 0
        self.last_strategy_id = 0
        self.last_stamp = 0
        self.last_house_id = HOUSE_IDS
        self.last_listing = 0

        self.settings = VenueSettings(classes=())
        self.members: dict[str, Member] = {}
        self.risk_limits: dict[str, list[RiskLimit]] = {}
        self.order_sizes: dict[str, int] = {}
        self.limits_admission = False
        self.guards_simple_books = False
        """Whether any optional check is on, of those on every order and of those on one that reaches the NBBO."""

        self.underlyings: dict[str, Underlying] = {}
        self.books: dict[str, Book] = {}
        self.strategies: dict[tuple[Leg, ...], StrategyBook] = {}
        self.listings: dict[int, str] = {}
        """Each series and portfolio by its number, until a week after it is delisted."""
        self.listing_numbers: dict[str, int] = {}
        self.delisted: dict[str, int] = {}
        """When each of those was, oldest first."""

        self.orders: dict[int, Order] = {}
        self.session_orders: dict[str, dict[str, Order]] = {}
        self.quotes: dict[tuple[str, str, int], Order] = {}
        """By EFID, series and side."""
        self.floor: dict[int, Order] = {}
        self.finished: Recent[int, Order] = Recent()
        self.finished_by_name: Recent[tuple[str, str], Order] = Recent()
        """By session and client id. It turns over with `finished`."""
        self.used_names: Recent[tuple[str, str], int] = Recent()
        """By session and client id: the order that had it before a replace, or REQUEST."""
        self.date_began: tuple[date, int] = date.min, 0
        """Today, and the last order id of the days before. Their client ids are free again."""
        self.defined: dict[tuple[str, str], tuple[str, ...]] = {}
        """By session and root, the strategies that it has asked to define."""
        self.auctions: dict[int, Auction] = {}
        self.ended_auctions: Recent[int, tuple[int, str]] = Recent()
        """When each ended, and the paragraph on its responses."""
        self.early_ends: dict[str, int] = {}
        self.stock_trades: dict[int, StockTrade] = {}
        self.executions: dict[tuple[str, str, int], deque[tuple[int, int]]] = {}
        """For each firm, underlying and risk limit: the time of each recent execution, and the running total."""
        self.tripped: dict[tuple[str, str], None] = {}
        self.lockouts: dict[tuple[str, str, str], None] = {}
        """By EFID, underlying and group. Either of the last two may be empty."""
        self.corrected: dict[int, Filled] = {}
        """By ExecID, each fill that has been corrected and not busted, as it now stands."""
        self.corrections: dict[int, tuple[tuple[str, int], ...]] = {}
        """Likewise, the ExecID of the latest correction of each of its legs."""

        # What the command at hand has produced, or left to do before it ends.
        self.events: list[Event] = []
        self.recorded_models: list[ModelResult] = []
        self.catching_up_to_ns = 0
        self.bound_for_ns = 0
        self.progress = Progress()
        self.changed: dict[str, None] = {}
        self.book_changes: list[BookChange] | None = None
        """None unless somebody follows the books order by order."""
        self.stirred: dict[str, Book] = {}
        self.to_pull: list[tuple[str, str]] = []

    def adopt(self, settings: VenueSettings) -> None:
        self.settings = settings
        self.members = {member.efid: member for member in settings.members}
        self.risk_limits = {}
        for limit in settings.risk_limits:
            self.risk_limits.setdefault(limit.firm, []).append(limit)
        self.order_sizes = {each.session: each.max_order_size for each in settings.session_sizes}
        closes = settings.hours is not None and settings.hours.cancels_only_until is not None
        sized = bool(self.order_sizes) or settings.max_order_size is not None
        self.limits_admission = closes or sized or settings.bulk_ports.day_only
        guards = [_guards_simple_book(each.protections) for each in settings.classes]
        self.guards_simple_books = settings.bulk_ports.limit_taking or any(guards)

    def is_appointed(self, terms: NewOrder, underlying: str) -> bool:
        """Whether this comes from a Market-Maker of that class, acting as one."""
        member = self.members.get(terms.efid)
        return member is not None and terms.capacity == "M" and not {"*", underlying}.isdisjoint(member.appointments)

    def firm_of(self, efid: str) -> str:
        member = self.members.get(efid)
        return efid if member is None else member.firm

    def underlying(self, symbol: str) -> Underlying:
        underlying = self.underlyings.get(symbol)
        if underlying is None:
            raise Refusal("Y", f"{symbol} is not a listed underlying")
        return underlying

    def strategy_book(self, symbol: str) -> StrategyBook:
        book = self.books[symbol]
        assert isinstance(book, StrategyBook)
        return book

    def series_book(self, symbol: str) -> SeriesBook:
        book = self.books[symbol]
        assert isinstance(book, SeriesBook)
        return book

    def add_book(self, book: Book) -> None:
        self.books[book.symbol] = book.underlying.books[book.symbol] = book
        if not isinstance(book, StrategyBook):
            self.number_listing(book.symbol)

    def number_listing(self, symbol: str) -> None:
        self.delisted.pop(symbol, None)
        if symbol not in self.listing_numbers:
            self.listing_numbers[symbol] = self.last_listing = self.last_listing + 1
            self.listings[self.last_listing] = symbol

    def orders_in_parts(self) -> Iterator[list[Order]]:
        """Oldest first, and none that is entered later. One that ends before its turn may be left out.

        Many are looked up by id, unless the ids are far apart. Even to copy them takes long just after a fork.
        """
        orders = self.orders
        if len(orders) > FEW_ORDERS and self.last_order_id - (first := next(iter(orders))) < _SPARSE * len(orders):
            return numbered_slices(orders, range(first, self.last_order_id + 1))
        return slices(list(orders.values()))

    def order_numbered(self, order_id: int) -> Order | None:
        return self.orders.get(order_id) or self.finished.get(order_id)

    def order_named(self, session: str, client_id: str) -> Order | None:
        live = self.session_orders.get(session)
        return (live.get(client_id) if live else None) or self.finished_by_name.get((session, client_id))

    def begin_date(self, today: date) -> None:
        if today != self.date_began[0]:
            self.date_began, self.used_names = (today, self.last_order_id), Recent()

    def note_request(self, session: str, client_id: str) -> None:
        if client_id and not self.used_names.get((session, client_id)):
            self.used_names.put((session, client_id), REQUEST)

    def remember(self, order: Order) -> None:
        by_id, by_name = self.finished, self.finished_by_name
        if len(by_id.newer) >= REMEMBERED:
            by_id.turn_over()
            by_name.turn_over()
        by_id.newer[order.id] = by_name.newer[order.terms.session, order.terms.client_id] = order
        if by_id.forgotten:
            by_id.forgotten.popitem()
        if by_name.forgotten:
            by_name.forgotten.popitem()

    def next_stamp(self) -> int:
        self.last_stamp += 1
        return self.last_stamp

    def next_exec_id(self) -> int:
        self.last_exec_id += 1
        return self.last_exec_id

    def next_trade_id(self) -> int:
        self.last_trade_id += 1
        return self.last_trade_id

    def touch(self, book: Book) -> None:
        self.changed[book.symbol] = None
        if book.stirs:
            self.stirred[book.symbol] = book

    def note(self, order: Order, text: str, rule: str) -> None:
        self.events.append(Note(self.now_ns, order.id, text, rule))
