"""News from other markets: Limit Up-Limit Down and Regulation SHO."""

from exchange.auctions import early, ending
from exchange.auctions.early import End
from exchange.complex import watch
from exchange.floor import routing
from exchange.model import rules
from exchange.model.commands import LimitUpLimitDown, RegSho
from exchange.model.prices import MAX_PRICE, dollars
from exchange.model.reasons import Reason, Refusal
from exchange.stock import hedges
from exchange.venue.books import Underlying
from exchange.venue.state import State


def check_pair(low: int, high: int, low_name: str, high_name: str) -> None:
    if not (0 <= low <= MAX_PRICE and 0 <= high <= MAX_PRICE):
        raise Refusal("Z", f"the {low_name} and the {high_name} must be 0 (none) to {dollars(MAX_PRICE)}")
    if high and low > high:
        raise Refusal("Z", f"the {low_name} of {dollars(low)} is above the {high_name} of {dollars(high)}")


def limit_up_limit_down(state: State, command: LimitUpLimitDown) -> None:
    stock = state.underlying(command.symbol)
    check_pair(command.lower, command.upper, "lower band", "upper band")
    stock.limit_state, stock.lower_band, stock.upper_band = command.state, command.lower, command.upper
    for auction in list(state.auctions.values()) if command.state != "normal" else ():
        if auction.symbol in stock.books and state.orders[auction.order_id].terms.price is None:
            reason = Reason("H", f"{stock.symbol} has entered a {command.state} state", rules.LIMIT_STATE_COA)
            if order := ending.abandon(state, End(auction, reason.text, reason.rule), reason):
                routing.turn_away(state, stock.books[auction.symbol], order, reason)
    stock_changed(state, stock)


def reg_sho(state: State, command: RegSho) -> None:
    stock = state.underlying(command.symbol)
    stock.short_sales_restricted = command.active
    stock_changed(state, stock)


def stock_changed(state: State, stock: Underlying) -> None:
    state.changed[stock.symbol] = None
    hedges.work_all(state, stock)
    ends = []
    for book in stock.stock_strategies.values():
        watch.wake(state, book)
        ends += early.by_stock_restriction(state, book)
    for end in sorted(ends, key=lambda end: end.auction.id):
        ending.abandon(state, end, Reason("N", end.text, end.rule))
