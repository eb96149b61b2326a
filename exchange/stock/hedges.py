"""An order in the stock alone. It meets no book here: the user's broker trades it at the NBBO.

The rule book is silent on it, but for who the broker is: 5.33(l)(1).
"""

from exchange.model import rules
from exchange.model.events import Placed
from exchange.model.prices import BUY, CENT, DOLLAR, MILLISECOND, SELL, dollars
from exchange.model.reasons import Reason, Refusal
from exchange.model.terms import NewOrder
from exchange.stock import broker
from exchange.stock.prices import ANY_PRICE, permissible
from exchange.venue import ledger, timers
from exchange.venue.books import Underlying, trades_in
from exchange.venue.order import Order
from exchange.venue.state import State


def check(state: State, stock: Underlying, terms: NewOrder) -> None:
    if stock.settings.kind != "stock":
        raise Refusal("Y", f"{stock.symbol} is an index, which has no shares to trade")
    broker.designated(state, terms)
    if terms.price is not None and (terms.price <= 0 or (terms.price >= DOLLAR and terms.price % CENT)):
        raise Refusal("Z", "a stock's limit is above 0, and from 1.00 up it is in whole cents")
    for_a_book = terms.handling not in (None, "book-only") or terms.drill_through is not None or terms.coa
    if for_a_book or terms.time_in_force == "opg" or terms.routing == "floor":
        raise Refusal("Z", "a stock order takes no instruction for an option book, an auction or the floor")


def enter(state: State, stock: Underlying, terms: NewOrder) -> None:
    order = Order(terms, stock.symbol, BUY, state.last_stamp + 1)
    ledger.accept(state, order, stock)
    order.place, stock.hedges[order.id] = "broker", order
    chosen = broker.designated(state, terms)
    if chosen.behaviour != "session" and chosen.delay_ms:
        due_ns = state.now_ns + min(chosen.delay_ms, chosen.timeout_ms) * MILLISECOND
        ledger.start_timer(state, order, due_ns, timers.BROKER_TAKES_HEDGE)
    else:
        take_up(state, order)
    if order.leaves:
        state.events.append(Placed(state.now_ns, order.id, "broker", stock.symbol, order.side, None, rules.BROKER))


def take_up(state: State, order: Order) -> None:
    """The broker turns to the order, once its delay is over."""
    ledger.stop_timer(state, order, timers.BROKER_TAKES_HEDGE)
    chosen = broker.designated(state, order.terms)
    if chosen.behaviour != "session" and chosen.delay_ms > chosen.timeout_ms:
        ledger.cancel(state, order, Reason("A", f"{chosen.name} did not answer in time", rules.BROKER))
    else:
        work(state, order)


def work_all(state: State, stock: Underlying) -> None:
    """After any change to the stock's quote, bands or status."""
    for _, order in sorted(stock.hedges.items()):
        work(state, order)


def work(state: State, order: Order) -> None:
    """Trade all of it at the national quote. If that cannot be, a limit order waits, and any other is cancelled."""
    if not order.leaves or _is_delayed(order):
        return
    stock, terms = state.underlyings[order.symbol], order.terms
    chosen, reason = broker.designated(state, terms), _obstacle(stock, order)
    if chosen.behaviour == "refuse":
        ledger.cancel(state, order, Reason("A", f"{chosen.name} refused the stock", rules.BROKER))
    elif reason is None:
        broker.trade_hedge(state, order, _quote_for(stock, order))
    elif terms.price is None or terms.time_in_force in ("ioc", "fok") or (stock.halted and terms.cancel_on_halt):
        ledger.cancel(state, order, reason)


def why_waiting(state: State, order: Order) -> tuple[str, str]:
    reason = None if order.held or _is_delayed(order) else _obstacle(state.underlyings[order.symbol], order)
    return (reason.text, reason.rule) if reason else ("It waits for the broker's answer", rules.BROKER)


def _is_delayed(order: Order) -> bool:
    return any(timer[1] == timers.BROKER_TAKES_HEDGE for timer in order.timers)


def _quote_for(stock: Underlying, order: Order) -> int:
    return stock.offer if order.side == BUY else stock.bid


def _obstacle(stock: Underlying, order: Order) -> Reason | None:
    price, side = _quote_for(stock, order), "offer" if order.side == BUY else "bid"
    if stock.halted:
        return Reason("H", f"{stock.symbol} is halted", rules.BROKER)
    if not trades_in(order.terms, stock.session):
        return Reason("N", "the market is not open to this order", rules.HOURS)
    if not price:
        return Reason("N", f"{stock.symbol} has no national {side}", rules.BROKER)
    if order.side * price > order.limit:
        return Reason("N", f"its limit does not reach the national {side} of {dollars(price)}", rules.BROKER)
    if order.side == SELL and order.terms.marking == "short" and stock.short_sales_restricted:
        return Reason("N", f"Regulation SHO bars a short sale at the national bid of {dollars(price)}", rules.SHO_PRICE)
    bands = permissible(stock, ANY_PRICE, short_sale=False)
    if not bands.low <= price <= bands.high:
        return Reason(
            "N", f"the national {side} of {dollars(price)} is outside the price bands", rules.LIMIT_STATE_STOCK
        )
    return None
