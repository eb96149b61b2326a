"""5.1: the trading day. One timer for each underlying marks the next open or close."""

from typing import Final

from exchange.auctions import ending
from exchange.auctions.early import End
from exchange.auctions.running import paragraph
from exchange.flow import cancels, evaluation, listing, status
from exchange.model import rules
from exchange.model.events import Session
from exchange.model.reasons import Reason
from exchange.model.terms import NewOrder
from exchange.venue import timers
from exchange.venue.books import Underlying, trades_in
from exchange.venue.calendar import next_window
from exchange.venue.state import State

_DAY_IS_OVER: Final = Reason("X", "its trading day is over", rules.TIME_IN_FORCE)


def turn(state: State, underlying: Underlying) -> None:
    """Close the running session, if it is over, and take up whatever the calendar has for now."""
    window = next_window(underlying.settings, state.settings, state.now_ns)
    session = window.session if window.opens_ns <= state.now_ns else None
    is_due = underlying.turn is not None and underlying.turn[0] <= state.now_ns
    if underlying.session is not None and (is_due or session != underlying.session):
        _close(state, underlying, underlying.session, window.session)
    listing.relist(state, underlying)
    underlying.session = session
    state.timers.stop(underlying.turn)
    turn_ns = window.closes_ns if session else window.opens_ns
    underlying.turn = state.timers.start(turn_ns, timers.SESSION_TURNS, symbol=underlying.symbol)
    status.refresh(state, list(underlying.books.values()), rules.HOURS)


def _close(state: State, underlying: Underlying, closing: Session, following: Session) -> None:
    for auction in list(state.auctions.values()):
        if auction.id in state.auctions and auction.symbol in underlying.books:
            rule = rules.HOURS if auction.is_coa else paragraph(auction.kind, rules.ENDED_BY_CLOSE)
            ending.conclude(state, End(auction, "the market closes", rule))
            evaluation.settle(state)
    orders = cancels.orders_in(state, underlying)
    cancels.end_orders(state, [order for order in orders if _expires(order.terms, closing, following)], _DAY_IS_OVER)
    if state.settings.hours is not None or closing != "rth":
        underlying.session = None
        status.refresh(state, list(underlying.books.values()), rules.HOURS)


def _expires(terms: NewOrder, closing: Session, following: Session) -> bool:
    """5.6(d): a Day order lasts to the end of the last session of the day in which it may trade."""
    if terms.time_in_force in ("gtc", "gtd") or closing == "gth" or not trades_in(terms, closing):
        return False
    return not (following == "curb" and trades_in(terms, following))
