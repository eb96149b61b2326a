"""5.1: the trading day. One timer for each underlying marks the next open or close."""

from collections.abc import Container
from typing import Final

from exchange.auctions import ending
from exchange.auctions.early import End
from exchange.auctions.running import paragraph
from exchange.flow import cancels, evaluation, listing, status
from exchange.model import rules
from exchange.model.events import Session
from exchange.model.reasons import Reason
from exchange.model.terms import NewOrder
from exchange.stock import hedges
from exchange.venue import timers
from exchange.venue.books import Underlying, trades_in
from exchange.venue.calendar import eastern_date, next_window
from exchange.venue.state import State

_DAY_IS_OVER: Final = Reason("X", "its trading day is over", rules.TIME_IN_FORCE)


def turn(state: State, underlying: Underlying) -> None:
    """Close the running session, if it is over, and take up whatever the calendar has for now."""
    window = next_window(underlying.settings, state.settings, state.now_ns)
    session = window.session if window.opens_ns <= state.now_ns else None
    is_due = underlying.turn is not None and underlying.turn[0] <= state.now_ns
    if underlying.session is not None and (is_due or session != underlying.session):
        _close(state, underlying, underlying.session, window.session)
    state.begin_date(eastern_date(state.now_ns))
    listing.relist(state, underlying)
    underlying.session = session
    state.timers.stop(underlying.turn)
    turn_ns = window.closes_ns if session else window.opens_ns
    underlying.turn = state.timers.start(turn_ns, timers.SESSION_TURNS, symbol=underlying.symbol)
    status.refresh(state, list(underlying.books.values()), rules.HOURS)
    hedges.work_all(state, underlying)


def expire(state: State, underlying: Underlying) -> None:
    """An expiry stops trading while later ones go on. Its auctions end as they would at the close."""
    settings, venue = underlying.settings, state.settings
    day = listing.trading_day(settings, venue, state.now_ns)
    leaving = listing.leaving(underlying, listing.series_for(settings, venue, day, state.now_ns), day)
    _end_auctions(state, {book.symbol for book in leaving}, "a leg expires")
    listing.relist(state, underlying)


def _end_auctions(state: State, symbols: Container[str], text: str) -> None:
    for auction in list(state.auctions.values()):
        if auction.id in state.auctions and auction.symbol in symbols:
            rule = rules.HOURS if auction.is_coa else paragraph(auction.kind, rules.ENDED_BY_CLOSE)
            ending.conclude(state, End(auction, text, rule))
            evaluation.settle(state)


def _close(state: State, underlying: Underlying, closing: Session, following: Session) -> None:
    _end_auctions(state, underlying.books, "the market closes")
    orders = [*cancels.orders_in(state, underlying), *underlying.hedges.values()]
    cancels.end_orders(state, [order for order in orders if _expires(order.terms, closing, following)], _DAY_IS_OVER)
    if state.settings.hours is not None or closing != "rth":
        underlying.session = None
        status.refresh(state, list(underlying.books.values()), rules.HOURS)


def _expires(terms: NewOrder, closing: Session, following: Session) -> bool:
    """5.6(d): a Day order lasts to the end of the last session of the day in which it may trade."""
    if terms.time_in_force in ("gtc", "gtd") or closing == "gth" or not trades_in(terms, closing):
        return False
    return not (following == "curb" and trades_in(terms, following))
