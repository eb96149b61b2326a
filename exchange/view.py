"""Questions about the present state, answered with copies. Nothing here changes anything."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

from exchange.auctions.running import paragraph
from exchange.book_reader import BookReader
from exchange.complex import cob, planning
from exchange.complex.market import Market
from exchange.model import rules
from exchange.model.events import Note, Quoted, Session, StockOrdered
from exchange.model.instruments import Portfolio, Series, Strategy
from exchange.model.prices import BUY, SELL, SIDES, dollars
from exchange.model.settings import DEFAULT_OCC_NUMBER
from exchange.model.terms import NewOrder
from exchange.model.views import AuctionView, BookView, Displayed, OpeningView, OrderView, SyntheticView
from exchange.simple import opening
from exchange.stock import hedges
from exchange.venue import ledger
from exchange.venue.books import Book, SeriesBook, SimpleBook, StrategyBook, Underlying, VarianceBook
from exchange.venue.order import Order
from exchange.venue.state import State
from exchange.venue.work import FEW_ORDERS, Finding, select_in, slices


class Chosen(NamedTuple):
    size: int
    orders: Iterator[OrderView]
    """Each as it stands when its turn comes."""


class View:
    def __init__(self, state: State) -> None:
        self._state = state

    # Instruments

    def underlyings(self) -> list[str]:
        return list(self._state.underlyings)

    def all_series(self) -> list[Series]:
        return [book.series for book in self._state.books.values() if isinstance(book, SeriesBook)]

    def all_strategies(self) -> list[Strategy]:
        return [book.strategy for book in self._state.strategies.values()]

    def some_series(self) -> Iterator[list[Series]]:
        """Those listed when it begins, a few at a time."""
        for books in slices(list(self._state.books.values())):
            yield [book.series for book in books if isinstance(book, SeriesBook)]

    def some_strategies(self) -> Iterator[list[Strategy]]:
        for books in slices(list(self._state.strategies.values())):
            yield [book.strategy for book in books]

    def instrument_count(self) -> int:
        return len(self._state.books)

    def portfolios(self) -> list[Portfolio]:
        return [book.portfolio for book in self._state.books.values() if isinstance(book, VarianceBook)]

    def instrument(self, symbol: str) -> Series | Strategy | Portfolio | None:
        book = self._state.books.get(symbol)
        if isinstance(book, SeriesBook):
            return book.series
        if isinstance(book, StrategyBook):
            return book.strategy
        return book.portfolio if isinstance(book, VarianceBook) else None

    def count_defined(self, session: str, root: str) -> int:
        """The listed strategies in a root that this session has asked to define."""
        return sum(symbol in self._state.books for symbol in self._state.defined.get((session, root), ()))

    def listing_number(self, symbol: str) -> int | None:
        """Series and portfolios are numbered from 1 as they are listed, and no number is given out twice."""
        return self._state.listing_numbers.get(symbol)

    def listed_as(self, number: int) -> str | None:
        return self._state.listings.get(number)

    def strategies_holding(self, symbol: str) -> list[str]:
        """Of a series, or of a stock."""
        if underlying := self._state.underlyings.get(symbol):
            return list(underlying.stock_strategies)
        book = self._state.books.get(symbol)
        return list(book.strategies) if isinstance(book, SeriesBook) else []

    # Markets

    def book(self, symbol: str, depth: int = 0) -> BookView | None:
        """A depth of 0 is all levels."""
        book = self._state.books.get(symbol)
        if book is None:
            return None
        return BookView(symbol, book.status, *BookReader(book).levels(depth))

    def reader(self, symbol: str) -> BookReader | None:
        book = self._state.books.get(symbol)
        return None if book is None else BookReader(book)

    def displayed(self, symbol: str) -> list[Displayed]:
        """The orders on a book: the bids, then the offers, each by price and then by time."""
        sides = self._state.books[symbol].sides
        return [ledger.displayed(self._state, order) for side in SIDES for order in sides[side].orders()]

    def session(self, underlying: str) -> Session | None:
        """The one that is running."""
        return self._state.underlyings[underlying].session

    def opening(self, symbol: str) -> OpeningView | None:
        """None unless this is a series or portfolio that is not open, with orders that wait for its opening."""
        book = self._state.books.get(symbol)
        return opening.outlook(self._state, book) if isinstance(book, SimpleBook) else None

    def is_halted(self, symbol: str) -> bool:
        """Whether a halt of this very underlying or series is in force."""
        target = self._state.underlyings.get(symbol) or self._state.books.get(symbol)
        return isinstance(target, Underlying | SimpleBook) and target.halted

    def away(self, symbol: str) -> Quoted | None:
        """The away market of a series, or the NBBO of an underlying."""
        if underlying := self._state.underlyings.get(symbol):
            return Quoted(symbol, underlying.bid or None, underlying.offer or None, False, False)
        book = self._state.books.get(symbol)
        if not isinstance(book, SeriesBook):
            return None
        offer = book.away[SELL]
        return Quoted(symbol, book.away[BUY], None if offer is None else -offer, False, False)

    def synthetic(self, symbol: str) -> SyntheticView | None:
        book = self._state.books.get(symbol)
        if not isinstance(book, StrategyBook):
            return None
        market, national = Market(book, BUY), Market(book, BUY, national=True)
        return SyntheticView(market.quoted(), *market.units(), national.quoted(), market.leg_quotes())

    # Orders

    def order(self, order_id: int) -> OrderView | None:
        """A live order, or one that finished lately."""
        order = self._state.order_numbered(order_id)
        return _order_view(order) if order else None

    def find_order(self, session: str, client_id: str) -> OrderView | None:
        order = self._state.order_named(session, client_id)
        return _order_view(order) if order else None

    def order_once_named(self, session: str, client_id: str) -> OrderView | None:
        """The order that has this client id, or that had it lately before a replace."""
        former = self._state.used_names.get((session, client_id)) or 0
        return self.find_order(session, client_id) or self.order(former)

    def is_used(self, session: str, client_id: str) -> bool:
        """Whether a live order has this client id, or an order, a cancel or a replace has lately had it today."""
        state = self._state
        order = state.order_named(session, client_id)
        is_current = order is not None and (order.place != "done" or order.id > state.date_began[1])
        return is_current or bool(state.used_names.get((session, client_id)))

    def is_locked_out(self, efid: str, group: str) -> bool:
        return (efid, "", group) in self._state.lockouts

    def firm_of(self, efid: str) -> str:
        return self._state.firm_of(efid)

    def occ_number(self, efid: str) -> int:
        member = self._state.members.get(efid)
        return DEFAULT_OCC_NUMBER if member is None else member.occ_number

    def orders(self, symbol: str = "") -> list[OrderView]:
        """The live ones, oldest first."""
        return [_order_view(order) for order in self._state.orders.values() if symbol in ("", order.symbol)]

    def order_ids(self, is_chosen: Callable[[NewOrder], bool]) -> tuple[int, ...]:
        return tuple([order.id for order in self._state.orders.values() if is_chosen(order.terms)])

    def orders_of(self, session: str, is_chosen: Callable[[NewOrder, str], bool]) -> Finding[Chosen]:
        """Those that are live when it begins, oldest first and without its quotes. It asks with terms and symbol."""
        own = self._state.session_orders.get(session, {})
        is_large = len(own) > FEW_ORDERS
        parts = self._state.orders_in_parts() if is_large else slices(sorted(own.values(), key=lambda order: order.id))
        chosen = yield from select_in(
            parts, lambda o: o.terms.session == session and not o.terms.quote and is_chosen(o.terms, o.symbol), 4
        )
        return Chosen(len(chosen), (_order_view(order) for part in slices(chosen) for order in part))

    def some_order_ids(self, symbol: str, session: str, most: int) -> Iterator[list[int]]:
        """Of the orders that are live when it begins, oldest first and a few at a time. Either name may be empty."""
        orders = self._state.orders
        for part in self._state.orders_in_parts() if symbol or session else slices(list(islice(orders.values(), most))):
            live = [each for each in part if each.place != "done"]
            yield [each.id for each in live if symbol in ("", each.symbol) and session in ("", each.terms.session)]

    def owners(self) -> set[str]:
        """The sessions that have a live order or quote."""
        with_orders = {session for session, orders in self._state.session_orders.items() if orders}
        return with_orders | {quote.terms.session for quote in self._state.quotes.values()}

    def floor_orders(self) -> list[OrderView]:
        return [_order_view(order) for _, order in sorted(self._state.floor.items())]

    def open_order_count(self) -> int:
        return len(self._state.orders)

    def pending_stock(self) -> list[StockOrdered]:
        return [trade.ordered for trade in self._state.stock_trades.values() if not trade.filled]

    def why_waiting(self, order_id: int) -> Note | None:
        """Why a live order is not trading now."""
        order = self._state.orders.get(order_id)
        return None if order is None else Note(self._state.now_ns, order_id, *_why_waiting(self._state, order))

    # Auctions

    def auctions(self) -> list[AuctionView]:
        return [
            AuctionView(
                auction_id=auction.id,
                kind=auction.kind,
                symbol=auction.symbol,
                side=auction.side,
                quantity=auction.quantity,
                price=auction.side * auction.bid,
                started_ns=auction.started_ns,
                ends_ns=auction.ends_ns,
                order_id=auction.order_id,
                contra_ids=auction.contra_ids,
                response_ids=tuple(auction.responses),
            )
            for auction in self._state.auctions.values()
        ]

    def auctioned(self, auction_id: int) -> OrderView | None:
        """The order of an auction that is running."""
        auction = self._state.auctions.get(auction_id)
        return None if auction is None else self.order(auction.order_id)

    def early_ends(self) -> dict[str, int]:
        """How many auctions each EFID has ended early."""
        return dict(self._state.early_ends)


def _order_view(order: Order) -> OrderView:
    assert order.place != "nowhere"
    price = order.own_price(order.bid) if order.place == "book" else None
    progress = order.unreported, order.filled, order.notional
    return OrderView(order.id, order.terms, order.symbol, *progress, order.place, price, order.ending)


def _why_waiting(state: State, order: Order) -> tuple[str, str]:
    if order.symbol in state.underlyings:
        return hedges.why_waiting(state, order)
    if order.place == "broker":
        return "Its options have traded, and it waits for the broker to trade the stock", rules.OPTION_COMPONENT
    book = state.books[order.symbol]
    is_complex = isinstance(book, StrategyBook)
    if order.place == "floor":
        text = f"It is at {ledger.workstation_of(state, order.terms)}, for manual handling"
        return text, rules.FLOOR_COMPLEX if is_complex else rules.FLOOR_SIMPLE
    if order.place == "auction":
        auction = state.auctions[order.auction_id]
        rule = rules.COA_PERIOD if auction.is_coa else paragraph(auction.kind, rules.CROSS_PERIOD)
        return f"It waits for the end of auction {auction.id}", rule
    if order.place == "queue" and book.status == "halted":
        return "Trading is halted", rules.HALTED if is_complex else rules.HALT
    if order.place == "queue":
        return "It waits for the next opening that it may join", rules.QUEUING if is_complex else rules.SIMPLE_OPENING
    if isinstance(book, StrategyBook):
        return _why_on_the_cob(state, book, order)
    assert isinstance(book, SimpleBook)
    if order.steps is not None and order.bid == order.limit:
        text = f"Drill-through protection holds it at this price, and {_other_side(book, order, 'the book')}"
        return text, rules.SIMPLE_PROTECTIONS
    return _why_on_the_simple_book(book, order), rules.SIMPLE_BOOK


def _why_on_the_cob(state: State, book: StrategyBook, order: Order) -> tuple[str, str]:
    market = Market(book, order.side)
    if reasons := cob.why_not_trading(planning.plan(state, market, order), order):
        return ". ".join(text for text, _ in reasons), reasons[0][1]
    sbbo = f"the SBBO at {dollars(order.own_price(market.offer))}"
    if order.drilled:
        return f"Drill-through protection keeps it from {sbbo}", rules.COMPLEX_PROTECTIONS
    return f"It does not reach {sbbo}, and {_other_side(book, order, 'the COB')}", rules.COB


def _why_on_the_simple_book(book: SimpleBook, order: Order) -> str:
    away = book.away[-order.side]
    if away is not None and order.bid < order.limit:
        return f"It rests short of the away market at {dollars(abs(away))}, and {_other_side(book, order, 'the book')}"
    if order.drilled:
        return f"Price Adjust has cut its limit to this price, and {_other_side(book, order, 'the book')}"
    return f"It rests at its limit, and {_other_side(book, order, 'the book')}"


def _other_side(book: Book, order: Order, name: str) -> str:
    best = book.sides[-order.side].best
    return f"the other side of {name} is {'empty' if best is None else 'at ' + dollars(order.own_price(-best.bid))}"
