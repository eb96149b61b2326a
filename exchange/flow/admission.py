"""What a venue may choose not to take, from an order, a replace or a quote alike. Each check raises `Refusal`."""

from datetime import time, timedelta

from exchange.model import rules
from exchange.model.reasons import Refusal
from exchange.model.terms import NewOrder
from exchange.venue.books import Book, StrategyBook, Underlying, trades_in
from exchange.venue.calendar import eastern_date, eastern_ns, is_trading_day, next_window
from exchange.venue.state import State


def check(state: State, book: Book, terms: NewOrder) -> None:
    _check_size(state, book, terms)
    _check_not_after_the_close(state, book.underlying, terms)
    if state.settings.bulk_ports.day_only and terms.session in state.settings.bulk_sessions:
        _check_ends_today(state, book.underlying, terms)


def check_complex_on_bulk_port(state: State, terms: NewOrder) -> None:
    """5.33(b)(4), or Cboe's later practice."""
    if not state.settings.bulk_ports.complex_orders:
        raise Refusal("Z", "a bulk port takes no complex orders", rules.BULK_PORTS)
    auction = state.auctions.get(terms.auction_id or 0)
    if not (terms.handling == "post-only" if auction is None else auction.is_coa):
        raise Refusal("Z", "a bulk port takes only Post Only complex orders and COA responses", rules.BULK_PORTS)


def _check_size(state: State, book: Book, terms: NewOrder) -> None:
    """5.34(c). A complex order is as large as its largest option leg."""
    most = state.order_sizes.get(terms.session, state.settings.max_order_size)
    ratio = max([leg.ratio for leg in book.options]) if isinstance(book, StrategyBook) else 1
    if most is not None and terms.quantity * ratio > most:
        text = f"{terms.quantity * ratio:,} contracts are over the session's limit of {most:,} an order"
        raise Refusal("M", text, rules.RISK_MONITOR)


def _check_not_after_the_close(state: State, underlying: Underlying, terms: NewOrder) -> None:
    """5.1: from the end of the last session in which it could trade today. A response has its auction's."""
    venue, session = state.settings, underlying.session
    until = None if venue.hours is None else venue.hours.cancels_only_until
    if until is None or session == "gth" or terms.auction_id is not None or trades_in(terms, session):
        return
    today = eastern_date(state.now_ns)
    is_over = session == "curb" or next_window(underlying.settings, venue, state.now_ns).day > today
    if is_over and is_trading_day(venue, today) and state.now_ns < eastern_ns(today, until):
        raise Refusal("Z", f"after the close only cancels are taken, until {until:%H:%M}", rules.HOURS)


def _check_ends_today(state: State, underlying: Underlying, terms: NewOrder) -> None:
    if terms.time_in_force == "day":
        return
    today = next_window(underlying.settings, state.settings, state.now_ns).day
    tomorrow_ns = eastern_ns(today + timedelta(days=1), time())
    if terms.time_in_force != "gtd" or (terms.expire_ns or 0) >= tomorrow_ns:
        raise Refusal("Z", "a bulk port takes only Day orders, and GTD orders that end today", rules.TIME_IN_FORCE)
