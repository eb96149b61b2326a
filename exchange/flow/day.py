"""5.1: the trading day. One timer for each underlying marks the next open or close."""

from collections.abc import Container
from functools import partial
from typing import Final

from exchange.auctions import ending
from exchange.auctions.early import End
from exchange.auctions.running import paragraph
from exchange.flow import cancels, evaluation, listing, status
from exchange.model import rules
from exchange.model.events import Session
from exchange.model.prices import DAY
from exchange.model.reasons import Reason
from exchange.model.terms import NewOrder
from exchange.stock import hedges
from exchange.venue import timers
from exchange.venue.books import Book, Underlying, trades_in
from exchange.venue.calendar import Window, eastern_date, next_window
from exchange.venue.order import Order
from exchange.venue.state import State
from exchange.venue.work import Work

_DAY_IS_OVER: Final = Reason("X", "its trading day is over", rules.TIME_IN_FORCE)
_LONG_GAP_NS: Final = 401 * DAY
"""Longer than any jump of the manual clock: only a restart catches up so much."""
_LAST_DAYS_NS: Final = 7 * DAY


def turn(state: State, underlying: Underlying) -> Work:
    """Close the running session, if it is over, and take up whatever the calendar has for now."""
    window = next_window(underlying.settings, state.settings, state.now_ns)
    session, turn_ns = _session_now(state, window)
    if underlying.session is not None and (is_turning(state, underlying) or session != underlying.session):
        yield from _end_auctions(state, underlying.books, "the market closes")
        state.progress.finish = partial(turn_ahead, state, underlying)
        yield from _close(state, underlying, underlying.session, window.session)
    state.progress.finish = partial(turn_ahead, state, underlying)
    state.begin_date(eastern_date(state.now_ns))
    yield from listing.relist(state, underlying)
    underlying.session = session
    state.timers.stop(underlying.turn)
    underlying.turn = state.timers.start(turn_ns, timers.SESSION_TURNS, symbol=underlying.symbol)
    yield from status.refresh(state, list(underlying.books.values()), rules.HOURS)
    hedges.work_all(state, underlying)
    if state.catching_up_to_ns - turn_ns > _LONG_GAP_NS:
        yield from _skip_idle_years(state, underlying)


def turn_ahead(state: State, underlying: Underlying, books: list[Book]) -> Work:
    """What is left of `turn` for a few books, which stay listed. Whatever it has already done there is no harm."""
    if is_turning(state, underlying):
        closing, following = underlying.session, next_window(underlying.settings, state.settings, state.now_ns).session
        if closing is not None:
            yield from _end_auctions(state, {book.symbol for book in books}, "the market closes")
            orders = [order for order in cancels.orders_in(state, books) if _expires(order.terms, closing, following)]
            yield from cancels.end_orders(state, orders, _DAY_IS_OVER)
        if closing is None or _stops_trading(state, closing):
            underlying.session = None
            yield from status.refresh(state, books, rules.HOURS)
        look_past_turn(state, underlying)
    yield from status.refresh(state, books, rules.HOURS)


def is_turning(state: State, underlying: Underlying) -> bool:
    """Whether a turn is due, and has yet to take up the next session."""
    return underlying.turn is not None and underlying.turn[0] <= state.now_ns


def look_past_turn(state: State, underlying: Underlying) -> None:
    """Give it the session and the next turn that it will have after one that is due. The caller puts both back."""
    if is_turning(state, underlying):
        underlying.session, turn_ns = _session_now(
            state, next_window(underlying.settings, state.settings, state.now_ns)
        )
        underlying.turn = turn_ns, timers.SESSION_TURNS, 0, underlying.symbol


def _session_now(state: State, window: Window) -> tuple[Session | None, int]:
    """With the time at which that next changes."""
    return (window.session, window.closes_ns) if window.opens_ns <= state.now_ns else (None, window.opens_ns)


def _skip_idle_years(state: State, underlying: Underlying) -> Work:
    """Without an order, nothing comes of the days between but listings that expire unused."""
    if not underlying.hedges and not (yield from cancels.live_orders(state, lambda o: o.symbol in underlying.books)):
        state.timers.stop(underlying.turn)
        state.timers.stop(underlying.expiry)
        turn_ns, underlying.expiry = state.catching_up_to_ns - _LAST_DAYS_NS, None
        underlying.turn = state.timers.start(turn_ns, timers.SESSION_TURNS, symbol=underlying.symbol)


def expire(state: State, underlying: Underlying) -> Work:
    """An expiry stops trading while later ones go on. Its auctions end as they would at the close."""
    settings, venue = underlying.settings, state.settings
    day = listing.trading_day(settings, venue, state.now_ns)
    leaving = yield from listing.leaving(underlying, listing.series_for(settings, venue, day, state.now_ns), day)
    yield from _end_auctions(state, {book.symbol for book in leaving}, "a leg expires")
    yield from listing.relist(state, underlying)


def _end_auctions(state: State, symbols: Container[str], text: str) -> Work:
    finish, state.progress.finish = state.progress.finish, None
    for auction in list(state.auctions.values()):
        if auction.id in state.auctions and auction.symbol in symbols:
            rule = rules.HOURS if auction.is_coa else paragraph(auction.kind, rules.ENDED_BY_CLOSE)
            ending.conclude(state, End(auction, text, rule))
            yield from evaluation.settle(state)
    state.progress.finish = finish


def _close(state: State, underlying: Underlying, closing: Session, following: Session) -> Work:
    def is_over(order: Order) -> bool:
        is_here = order.symbol in underlying.books or order.id in underlying.hedges
        return is_here and _expires(order.terms, closing, following) and order.symbol not in ahead

    ahead = state.progress.ahead
    orders = yield from cancels.live_orders(state, is_over)
    yield from cancels.end_orders(state, orders, _DAY_IS_OVER)
    if _stops_trading(state, closing):
        underlying.session = None
        yield from status.refresh(state, list(underlying.books.values()), rules.HOURS)


def _stops_trading(state: State, closing: Session) -> bool:
    """A venue without hours goes from one day to the next with its books open."""
    return state.settings.hours is not None or closing != "rth"


def _expires(terms: NewOrder, closing: Session, following: Session) -> bool:
    """5.6(d): a Day order lasts to the end of the last session of the day in which it may trade."""
    if terms.time_in_force in ("gtc", "gtd") or closing == "gth" or not trades_in(terms, closing):
        return False
    return not (following == "curb" and trades_in(terms, following))
