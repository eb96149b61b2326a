"""What the away market's model and the console ask: where prices stand, and which of them matter to anybody."""

from collections.abc import Iterator, Sequence
from typing import Final, NamedTuple

from exchange.complex import strategies
from exchange.complex.market import Market
from exchange.model.commands import Course
from exchange.model.events import Quoted
from exchange.model.instruments import Leg, Series, series_symbol
from exchange.model.prices import BUY, CENT, SELL, STANDARD_MULTIPLIER, UNLIMITED
from exchange.model.reasons import Refusal
from exchange.simple.house import best_of_others
from exchange.venue.books import Book, SeriesBook, StrategyBook, Underlying, VarianceBook
from exchange.venue.state import State


class Quiet(NamedTuple):
    """Nothing trades, moves or loses its place while the away quote stays within these."""

    highest_bid: int
    lowest_offer: int


_ANY_PRICE: Final = Quiet(UNLIMITED, 0)


class AwayView:
    def __init__(self, state: State) -> None:
        self._state = state

    def course(self, underlying: str) -> Course | None:
        found = self._state.underlyings.get(underlying)
        return None if found is None else found.course

    def pinned(self, underlying: str) -> dict[str, None]:
        """The symbols whose away quote a user has set. It is the state's own, and must not be changed."""
        return self._state.underlyings[underlying].pinned

    def next_turn_ns(self, underlying: str) -> int:
        """When its session next opens or closes."""
        turn = self._state.underlyings[underlying].turn
        assert turn is not None
        return turn[0]

    def book_count(self, underlying: str) -> int:
        return len(self._state.underlyings[underlying].books)

    def with_interest(self) -> Iterator[list[str]]:
        """The instruments in which somebody has a live order, a few at a time."""
        seen: set[str] = set()
        for orders in self._state.orders_in_parts():
            symbols = [symbol for symbol in {order.symbol: None for order in orders} if symbol not in seen]
            seen.update(symbols)
            yield symbols

    def unquoted(self, underlying: str) -> list[Series]:
        """The series that have no away quote, of an underlying that the model has quoted. No user has set these."""
        found = self._state.underlyings[underlying]
        if not found.offer or underlying in found.pinned:
            return []
        books = [book for book in found.books.values() if isinstance(book, SeriesBook)]
        return [book.series for book in books if not any(book.away.values()) and book.symbol not in found.pinned]

    def national(self, symbol: str) -> tuple[int | None, int | None] | None:
        """The best bid and offer in a series, here or away, or those of an underlying."""
        if underlying := self._state.underlyings.get(symbol):
            return underlying.bid or None, underlying.offer or None
        book = self._state.books.get(symbol)
        if not isinstance(book, SeriesBook):
            return None
        offer = book.national_bid(SELL)
        return book.national_bid(BUY), None if offer is None else -offer

    def market_for(self, legs: Sequence[Leg]) -> tuple[Quoted, int]:
        """What buying these legs would meet, and its increment: their SBBO, or one leg's NBBO. Raises `Refusal`."""
        if len(legs) > 1:
            book, orientation = strategies.resolve(self._state, legs)
            strategies.check_class(book)
            return Market(book, orientation).quoted(), book.increment()
        symbol, side = legs[0].symbol, legs[0].side
        if (national := self.national(symbol)) is None:
            raise Refusal("Y", f"{symbol} is not listed")
        bid, offer = (None if price is None else side * price for price in national[::side])
        series = self._state.books.get(symbol)
        increment = series.increment_at(national[1] or 0) if isinstance(series, SeriesBook) else CENT
        return Quoted(symbol, bid, offer, False, False), increment

    def series_on(self, underlying: str) -> list[Series]:
        books = self._state.underlyings[underlying].books.values()
        return [book.series for book in books if isinstance(book, SeriesBook)]

    def series_behind(self, symbol: str) -> list[Series]:
        """Those that an instrument is priced from: itself, its legs, or its constituents with their opposites."""
        book = self._state.books.get(symbol)
        if isinstance(book, SeriesBook):
            return [book.series]
        if isinstance(book, StrategyBook):
            return [leg.book.series for leg in book.options]
        if not isinstance(book, VarianceBook):
            return []
        held = book.portfolio
        symbols = [series_symbol(held.root, held.expiry, right, strike) for strike in held.strikes for right in "CP"]
        return [series for each in symbols for series in self.series_behind(each)]

    def has_interest(self, symbol: str) -> bool:
        """Whether an auction runs in an instrument, or it holds an order of anybody but the house."""
        if underlying := self._state.underlyings.get(symbol):
            return bool(underlying.hedges)
        book = self._state.books.get(symbol)
        return book is not None and _has_interest(book)

    def quiet_prices(self, symbol: str) -> Quiet | None:
        """For a series or an underlying, until the next command or timer. None if any new quote may matter."""
        if underlying := self._state.underlyings.get(symbol):
            return None if underlying.hedges else _quiet_stock_prices(underlying)
        book = self._state.books.get(symbol)
        if not isinstance(book, SeriesBook) or book.status != "open":
            return _ANY_PRICE
        if book.auctions or book.restless or book.sides[BUY].short or book.sides[SELL].short or _house_is_ahead(book):
            return None
        return Quiet(_highest_quiet_bid(book, BUY), max(-_highest_quiet_bid(book, SELL), 0))


def _has_interest(book: Book) -> bool:
    if book.auctions or book.queue:
        return True
    if isinstance(book, SeriesBook):
        return best_of_others(book, BUY) is not None or best_of_others(book, SELL) is not None
    return book.sides[BUY].best is not None or book.sides[SELL].best is not None


def _quiet_stock_prices(stock: Underlying) -> Quiet | None:
    """As far as each stock-option strategy's alarms leave the stock room to move."""
    room = UNLIMITED
    for book in stock.stock_strategies.values():
        if book.stock is not None and (book.waiting or (book.status == "open" and _has_interest(book))):
            if book.restless or book.auctions or stock.lower_band or stock.upper_band or stock.short_sales_restricted:
                return None
            room = min(room, book.stock_share * STANDARD_MULTIPLIER // book.stock.ratio)
    return Quiet(stock.bid + room, max(stock.offer - room, 0))


def _house_is_ahead(book: SeriesBook) -> bool:
    """Whether the house has time priority over an order, which it would lose by moving."""
    for side, own in book.house.orders.items():
        level = next(level for level in book.sides[side].levels() if level.bid == own.bid)
        if next(reversed(level.orders)) != own.id:
            return True
    return False


def _highest_quiet_bid(book: SeriesBook, side: int) -> int:
    """Short of the orders on the other side, and of the first alarm that a strategy has set."""
    contra = best_of_others(book, -side)
    highest = UNLIMITED if contra is None else -contra.bid - 1
    alarms = book.alarms.get(side)
    return min(highest, alarms[0][0]) if alarms else highest
