"""Which series and variance portfolio an underlying lists, from one trading day to the next."""

from collections.abc import Iterator, Mapping
from datetime import date
from functools import lru_cache
from itertools import takewhile
from typing import Final

from exchange.complex import strategies
from exchange.flow import cancels
from exchange.model import rules
from exchange.model.events import Delisted, Listed
from exchange.model.instruments import Right, Series, series_symbol
from exchange.model.prices import DAY
from exchange.model.reasons import Reason
from exchange.model.settings import ClassSettings, Root, VenueSettings
from exchange.simple import house
from exchange.variance.portfolio import portfolio_for
from exchange.venue import holidays, settlement, timers
from exchange.venue.books import Book, SeriesBook, StrategyBook, Underlying, VarianceBook
from exchange.venue.calendar import expiries, next_window
from exchange.venue.state import State
from exchange.venue.work import Finding, Work, glancing_at, select, slices

_EXPIRED: Final = Reason("X", "the instrument has expired", rules.HOURS)


def trading_day(settings: ClassSettings, venue: VenueSettings, time_ns: int) -> date:
    """The day whose listing holds. It turns at the close of RTH."""
    window = next_window(settings, venue, time_ns)
    return next_window(settings, venue, window.closes_ns).day if window.session == "curb" else window.day


def series_for(settings: ClassSettings, venue: VenueSettings, day: date, now_ns: int) -> dict[str, Series]:
    listed: dict[str, Series] = {}
    for root, expiry, _ in _still_trading(settings, venue, day, now_ns):
        listed.update(_chain(settings.symbol, root, expiry))
    return listed


def expiries_trading(state: State, underlying: Underlying) -> set[tuple[str, date]]:
    """Each root and expiry that the calendar lists now."""
    settings, venue = underlying.settings, state.settings
    trading = _still_trading(settings, venue, trading_day(settings, venue, state.now_ns), state.now_ns)
    return {(root.symbol, expiry) for root, expiry, _ in trading}


def _still_trading(
    settings: ClassSettings, venue: VenueSettings, day: date, now_ns: int
) -> Iterator[tuple[Root, date, int | None]]:
    """Each expiry of each root, with the time at which it stops trading if it has one of its own."""
    for root in settings.roots:
        for expiry in expiries(root, venue, day):
            stops_ns = settlement.stops_ns(settings, venue, root, expiry)
            if stops_ns is None or stops_ns > now_ns:
                yield root, expiry, stops_ns


def _chain(underlying: str, root: Root, expiry: date) -> Mapping[str, Series]:
    exact = next((listing for listing in root.listings if listing.expiry == expiry), None)
    calls, puts = (exact.calls, exact.puts) if exact else (root.strikes, root.strikes)
    return _series_at(underlying, root.symbol, root.multiplier, expiry, calls, puts)


@lru_cache(maxsize=256)
def _series_at(
    underlying: str, root: str, multiplier: int, expiry: date, calls: tuple[int, ...], puts: tuple[int, ...]
) -> Mapping[str, Series]:
    """Each turn of a session asks for the same chains again."""
    options: list[tuple[int, Right]] = [(strike, "C") for strike in calls]
    options += [(strike, "P") for strike in puts]
    chain = {}
    for strike, right in sorted(options):
        symbol = series_symbol(root, expiry, right, strike)
        chain[symbol] = Series(symbol, underlying, root, expiry, right, strike, multiplier)
    return chain


def outlasting(state: State, settings: ClassSettings, venue: VenueSettings, day: date) -> Finding[dict[str, Series]]:
    """The chains that were listed for a holiday before the calendar had it, and that live orders still need."""
    underlying = state.underlyings[settings.symbol]
    roots = {root.symbol: root for root in settings.roots}
    dates: set[tuple[str, date]] = set()
    for books in slices(list(underlying.books.values())):
        dates.update([(book.series.root, book.series.expiry) for book in books if type(book) is SeriesBook])
        yield glancing_at(len(books))
    dates = {
        (root, expiry) for root, expiry in dates if root in roots and expiry >= day and holidays.is_holiday(expiry)
    }
    kept: dict[str, Series] = {}
    if dates and venue.calendar == "us":
        orders = yield from cancels.live_orders(state, lambda order: order.symbol in underlying.books)
        in_use = {order.symbol for order in orders}
        for root, expiry in sorted(dates & {each for symbol in in_use for each in dates_in(state.books[symbol])}):
            kept.update(_chain(settings.symbol, roots[root], expiry))
    return {symbol: series for symbol, series in kept.items() if symbol in underlying.books}


def dates_in(book: Book) -> list[tuple[str, date]]:
    """The root and expiry of each series that it trades."""
    if isinstance(book, StrategyBook):
        return [(leg.book.series.root, leg.book.series.expiry) for leg in book.options]
    if isinstance(book, VarianceBook):
        return [(book.portfolio.root, book.portfolio.expiry)]
    assert isinstance(book, SeriesBook)
    return [(book.series.root, book.series.expiry)]


def leaving(underlying: Underlying, series: Mapping[str, Series], day: date) -> Finding[list[Book]]:
    """The books that have no place in a listing of these series for that day."""

    def stays(book: Book) -> bool:
        if isinstance(book, StrategyBook):
            return all(stays(leg.book) for leg in book.options)
        if isinstance(book, VarianceBook):
            root, expiry = book.portfolio.root, book.portfolio.expiry
            symbols = [series_symbol(root, expiry, "C", strike) for strike in book.portfolio.strikes]
            return day == underlying.listed_for and all(stays(underlying.books[symbol]) for symbol in symbols)
        return isinstance(book, SeriesBook) and series.get(book.symbol) == book.series

    return select(underlying.books.values(), lambda book: not stays(book), glances=2)


def delist(state: State, underlying: Underlying, books: list[Book]) -> Work:
    """It empties the list."""
    if not books:
        return
    symbols = {book.symbol for book in books}
    orders = yield from cancels.live_orders(state, lambda order: order.symbol in symbols)
    yield from cancels.end_orders(state, orders, _EXPIRED)
    for part in slices(books):
        for book in part:
            if isinstance(book, StrategyBook):
                strategies.unlink(state, book)
            elif isinstance(book, SeriesBook):
                house.withdraw(state, book)
            del state.books[book.symbol], underlying.books[book.symbol]
            underlying.pinned.pop(book.symbol, None)
            if book.symbol in state.listing_numbers:
                state.delisted[book.symbol] = state.now_ns
        state.events.append(Delisted(state.now_ns, tuple([book.symbol for book in part])))
        yield len(part)


def forget_delisted(state: State) -> None:
    """As a command begins, so that its own events can still be spelt with the numbers."""
    for symbol in list(takewhile(lambda each: state.delisted[each] < state.now_ns - 7 * DAY, state.delisted)):
        del state.delisted[symbol], state.listings[state.listing_numbers.pop(symbol)]


def relist(state: State, underlying: Underlying) -> Work:
    """Take off what has expired, and list what is new. 5.41(a): each day has a portfolio of its own."""
    settings, venue = underlying.settings, state.settings
    day = trading_day(settings, venue, state.now_ns)
    series = series_for(settings, venue, day, state.now_ns)
    yield glancing_at(len(series))
    kept = yield from outlasting(state, settings, venue, day)
    series.update(kept)
    books = yield from leaving(underlying, series, day)
    yield from delist(state, underlying, books)
    unlisted = yield from select(series.values(), lambda each: each.symbol not in underlying.books)
    new: tuple[Series, ...] = ()
    for part in slices(unlisted):
        if new:  # The last of them are told with the portfolio.
            state.events.append(Listed(state.now_ns, underlying.symbol, new))
            yield len(new)
        new = tuple(part)
        for each in new:
            state.add_book(SeriesBook(each, underlying))
    portfolio = portfolio_for(underlying, day) if day != underlying.listed_for else None
    if portfolio is not None and settings.variance is not None:
        state.add_book(VarianceBook(portfolio, underlying, settings.variance.increment))
    if new or portfolio or underlying.listed_for is None:
        state.events.append(Listed(state.now_ns, underlying.symbol, new, portfolio))
    underlying.listed_for = day
    state.timers.stop(underlying.expiry)
    stops = [stops_ns for _, _, stops_ns in _still_trading(settings, venue, day, state.now_ns) if stops_ns is not None]
    underlying.expiry = state.timers.start(min(stops), timers.SERIES_EXPIRE, symbol=settings.symbol) if stops else None
    yield len(new)
