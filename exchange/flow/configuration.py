"""Taking up the settings, at the start and after each edit."""

from msgspec.structs import replace

from exchange.complex import strategies, watch
from exchange.flow import away, day, listing
from exchange.model.commands import Configure
from exchange.model.instruments import LAST_EXPIRY, is_strategy_symbol
from exchange.model.reasons import Refusal
from exchange.model.settings import VenueSettings
from exchange.venue import ledger
from exchange.venue.books import Book, SeriesBook, StrategyBook, Underlying
from exchange.venue.order import Order
from exchange.venue.state import State
from exchange.venue.work import found, whole


def configure(state: State, command: Configure) -> None:
    settings = command.settings
    _check_names(settings)
    leaving = {symbol: _leaving(state, underlying, settings) for symbol, underlying in state.underlyings.items()}
    unlisted = {book.symbol for books in leaving.values() for book in books if not _is_too_late(book)}
    if state.settings.calendar == "weekdays" and settings.calendar == "us":
        unlisted &= _unlisted_on_the_old_calendar(state, settings)
    for order in state.orders.values():
        if loss := _loss(state, order, settings, unlisted):
            owner = f"order {order.id} ({order.terms.session}, {order.terms.client_id})"
            key, what = loss
            text = f"{key}: the new configuration drops {what}, which the live {owner} needs; cancel it first"
            raise Refusal("A", text)
    if settings.risk_limits != state.settings.risk_limits:
        state.executions.clear()
    house_changes = settings.house != state.settings.house
    state.adopt(settings)
    for symbol, books in leaving.items():
        whole(listing.delist(state, state.underlyings[symbol], books))
    before, state.underlyings = state.underlyings, {}
    for class_settings in settings.classes:
        underlying = before.pop(class_settings.symbol, None) or Underlying(class_settings)
        underlying.settings = class_settings
        state.underlyings[underlying.symbol] = underlying
    for underlying in before.values():
        state.timers.stop(underlying.turn)
        state.timers.stop(underlying.expiry)
    for book in state.strategies.values():
        strategies.classify(book)
        watch.wake(state, book)
    for underlying in state.underlyings.values():
        whole(day.turn(state, underlying))
    if house_changes:
        whole(away.requote(state, [book for book in state.books.values() if isinstance(book, SeriesBook)]))


def _check_names(settings: VenueSettings) -> None:
    classes = [each.symbol for each in settings.classes]
    roots = [root.symbol for each in settings.classes for root in each.roots]
    for names in (classes, roots):
        if repeated := [name for name in names if names.count(name) > 1]:
            raise Refusal("D", f"{repeated[0]} is configured twice")
    if clashes := [name for name in classes if is_strategy_symbol(name)]:
        raise Refusal("D", f"{clashes[0]} is the symbol of a strategy, and cannot name a class")


def _leaving(state: State, underlying: Underlying, settings: VenueSettings) -> list[Book]:
    for class_settings in settings.classes:
        if class_settings.symbol == underlying.symbol:
            today = listing.trading_day(class_settings, settings, state.now_ns)
            series = listing.series_for(class_settings, settings, today, state.now_ns)
            series |= found(listing.outlasting(state, class_settings, settings, today))
            return found(listing.leaving(underlying, series, today))
    return list(underlying.books.values())


def _unlisted_on_the_old_calendar(state: State, settings: VenueSettings) -> set[str]:
    """What goes only because today proves to be a holiday, or to have closed early, expires like anything else."""
    settings = replace(settings, calendar=state.settings.calendar, hours=state.settings.hours)
    return {book.symbol for each in state.underlyings.values() for book in _leaving(state, each, settings)}


def _loss(state: State, order: Order, settings: VenueSettings, unlisted: set[str]) -> tuple[str, str] | None:
    """What this live order needs that the new settings lack, after the key that gave it."""
    if order.symbol in unlisted:
        return _key_of(state.books[order.symbol], unlisted), order.symbol
    if order.place == "floor":
        workstation = ledger.workstation_of(state, order.terms)
        if workstation not in (settings.workstations if order.terms.workstation else settings.workstations[:1]):
            return f"sessions.{workstation}", f"the workstation {workstation}"
    book, is_hedge = state.books.get(order.symbol), order.symbol in state.underlyings
    if is_hedge and all((each.symbol, each.kind) != (order.symbol, "stock") for each in settings.classes):
        return f"classes.{order.symbol}", f"the stock {order.symbol}"
    has_broker = any(order.terms.broker in ("", broker.name) for broker in settings.brokers)
    if (is_hedge or (isinstance(book, StrategyBook) and book.stock)) and not has_broker:
        return f"brokers.{order.terms.broker}".rstrip("."), f"the broker {order.terms.broker}".rstrip()
    return None


def _key_of(book: Book, unlisted: set[str]) -> str:
    if isinstance(book, StrategyBook):
        book = next((leg.book for leg in book.options if leg.book.symbol in unlisted), book.options[0].book)
    return f"classes.{book.underlying.symbol}.roots.{listing.dates_in(book)[0][0]}"


def _is_too_late(book: Book) -> bool:
    """Stored settings may list what no configuration may keep. Its orders expire, or the folder could not open."""
    return any(expiry > LAST_EXPIRY for _, expiry in listing.dates_in(book))
