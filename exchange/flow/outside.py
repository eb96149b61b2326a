"""News from other markets: away quotes, Limit Up-Limit Down and Regulation SHO."""

from exchange.auctions import early, ending
from exchange.auctions.early import End
from exchange.complex import watch
from exchange.floor import routing
from exchange.flow import cancels, simple
from exchange.model import rules
from exchange.model.commands import AwayQuote, LimitUpLimitDown, RegSho
from exchange.model.prices import BUY, CENT, MAX_PRICE, SELL, SIDES, dollars
from exchange.model.reasons import Reason, Refusal
from exchange.simple import matching
from exchange.venue.books import SeriesBook, Underlying
from exchange.venue.order import Order
from exchange.venue.state import State


def away_quote(state: State, command: AwayQuote) -> None:
    target = state.underlyings.get(command.symbol) or state.books.get(command.symbol)
    if not isinstance(target, Underlying | SeriesBook):
        raise Refusal("Y", f"{command.symbol} is not a listed underlying or series")
    _check_pair(command.bid, command.offer, "bid", "offer")
    if isinstance(target, Underlying):
        target.bid, target.offer = command.bid, command.offer
        _stock_changed(state, target)
        return
    if command.bid % CENT or command.offer % CENT:
        raise Refusal("Z", "an option is quoted in whole cents", rules.INCREMENTS)
    target.away = {BUY: command.bid or None, SELL: -command.offer or None}
    state.touch(target)
    if target.sides[BUY].best or target.sides[SELL].best:
        _follow_away_market(state, target)


def _check_pair(low: int, high: int, low_name: str, high_name: str) -> None:
    if not (0 <= low <= MAX_PRICE and 0 <= high <= MAX_PRICE):
        raise Refusal("Z", f"the {low_name} and the {high_name} must be 0 (none) to {dollars(MAX_PRICE)}")
    if high and low > high:
        raise Refusal("Z", f"the {low_name} of {dollars(low)} is above the {high_name} of {dollars(high)}")


def _follow_away_market(state: State, book: SeriesBook) -> None:
    """5.32: orders that the away market now crosses step back, and those it held short move up or trade."""
    for side in SIDES:
        away = book.away[-side]
        while away is not None and (level := book.sides[side].best) is not None and level.bid + away > 0:
            order = next(iter(level.orders.values()))
            matching.execute(state, book, order, matching.plan(state, book, order))
    for order in sorted([*book.sides[BUY].short.values(), *book.sides[SELL].short.values()], key=lambda o: o.stamp):
        cancels.pull_tripped(state)
        if order.place == "book" and _gains(matching.plan(state, book, order), order):
            simple.arrive(state, book, order)


def _gains(plan: matching.Plan, order: Order) -> bool:
    """An order that the away market only locks stays where it is."""
    if plan.levels or plan.cancelled:
        return True
    return plan.bid > order.bid if plan.ending is None else plan.ending is not matching.WOULD_LOCK


def limit_up_limit_down(state: State, command: LimitUpLimitDown) -> None:
    stock = state.underlying(command.symbol)
    _check_pair(command.lower, command.upper, "lower band", "upper band")
    stock.limit_state, stock.lower_band, stock.upper_band = command.state, command.lower, command.upper
    for auction in list(state.auctions.values()) if command.state != "normal" else ():
        if auction.symbol in stock.books and state.orders[auction.order_id].terms.price is None:
            reason = Reason("H", f"{stock.symbol} has entered a {command.state} state", rules.LIMIT_STATE_COA)
            if order := ending.abandon(state, End(auction, reason.text, reason.rule), reason):
                routing.turn_away(state, stock.books[auction.symbol], order, reason)
    _stock_changed(state, stock)


def reg_sho(state: State, command: RegSho) -> None:
    stock = state.underlying(command.symbol)
    stock.short_sales_restricted = command.active
    _stock_changed(state, stock)


def _stock_changed(state: State, stock: Underlying) -> None:
    state.changed[stock.symbol] = None
    ends = []
    for book in stock.stock_strategies.values():
        watch.wake(state, book)
        ends += early.by_stock_restriction(state, book)
    for end in sorted(ends, key=lambda end: end.auction.id):
        ending.abandon(state, end, Reason("N", end.text, end.rule))
