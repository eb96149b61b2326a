"""5.33(c): the price at which a strategy opens, the trades at that price, and the indications before it."""

from collections.abc import Sequence
from typing import Final, NamedTuple

from exchange.complex import execution, gate
from exchange.complex.gate import Gate
from exchange.complex.makeable import Makeable
from exchange.complex.market import Market
from exchange.model import rules
from exchange.model.events import Indication, Session
from exchange.model.prices import BUY, HOUR, MINUTE, SECOND, SELL, UNLIMITED, dollars, round_down, round_up
from exchange.stock.prices import Range
from exchange.venue import timers, uncross
from exchange.venue.books import StrategyBook, trades_in
from exchange.venue.calendar import next_window
from exchange.venue.order import Order
from exchange.venue.state import State

_INDICATION_PERIOD_NS: Final = 5 * SECOND
_MANY_STRATEGIES: Final = 50


class Outlook(NamedTuple):
    """How a strategy would open now."""

    price: int | None
    valid: bool
    """False if orders match, but at no price that can be found or at one outside the SNBBO."""
    text: str
    able: Sequence[Order] = ()
    """The orders that can trade at a valid price."""


def outlook(book: StrategyBook, orders: Sequence[Order]) -> Outlook:
    """5.33(c)(2)(A) and (C)."""
    national, increment = Market(book, BUY, national=True), book.increment()
    known = national.offer_is_real and Market(book, SELL, national=True).offer_is_real
    twice_midpoint = national.bid + national.offer if known else None
    price = uncross.opening_price(orders, twice_midpoint, increment)
    if price is None:
        if all(order.limit == UNLIMITED for order in orders) and uncross.interest_at(orders, 0).matched:
            return Outlook(None, False, "all queued orders are market orders")
        return Outlook(None, True, "no orders match")
    makeable, outside = Makeable(book, orders), not national.bid <= price <= national.offer
    low, high = makeable.market.legal(increment)
    low, high = max(low, round_up(national.bid, increment)), min(high, round_down(national.offer, increment))
    adjusted, invalid = max(low, min(high, price)), f"the opening price of {dollars(price)} is outside the SNBBO"
    if national.lacks_stock_quote or (outside and not makeable.bars_a_short_sale(price)):
        return Outlook(price, False, invalid)
    if not outside:
        volume = uncross.interest_at(orders, adjusted).matched
        if low > high or not volume:
            return Outlook(None, True, "no orders match at a price that betters the Priority Customers on the legs")
        able = makeable.orders_at(adjusted)
        if uncross.interest_at(able, adjusted).matched == volume:
            text = "it trades the most, with the least imbalance, nearest the midpoint"
            if adjusted != price:
                text = f"it is moved from {dollars(price)} to better a Priority Customer on a leg"
            return Outlook(adjusted, True, text, able)
    best = makeable.best_price(Range(low, high), 2 * price if twice_midpoint is None else twice_midpoint)
    if best is not None:
        return Outlook(
            best, True, "it is the best of the prices that are legal for the orders", makeable.orders_at(best)
        )
    return Outlook(price, False, invalid) if outside else Outlook(None, True, "orders match at no price that is legal")


def trade(state: State, book: StrategyBook, able: Sequence[Order], price: int, why: str) -> None:
    """5.33(c)(2)(B)."""
    market, rule = Market(book, BUY), rules.OPENING_TRADES
    for order in able:
        own_price = dollars(order.own_price(order.side * price))
        state.note(order, f"The opening price is {own_price}: {why}", rules.OPENING_PRICE)
    for buyer, seller, quantity in uncross.pairs_at(book, able, price):
        legs = Gate(market, buyer).legs(price, seller, quantity)
        assert legs is not None
        gate.explain(state, market, buyer, price, legs)
        execution.trade(state, book, buyer, seller, quantity, price, legs, "opening", (rule, rule))


def schedule_indication(state: State, book: StrategyBook, earliest_ns: int) -> None:
    """5.33(c)(1): every five seconds, from the set time before an opening until it begins."""
    state.timers.stop(book.indication)
    book.indication = None
    if not book.queue:
        return
    # A jump of the manual clock gets the indications of its last hour or, among many strategies, its last minute.
    last_ns = HOUR if len(state.strategies) <= _MANY_STRATEGIES else MINUTE
    earliest_ns = max(earliest_ns, state.catching_up_to_ns - last_ns, state.bound_for_ns - last_ns)
    due_ns = round_up(max(earliest_ns, _next_opening(state, book)[1]), _INDICATION_PERIOD_NS)
    book.indication = state.timers.start(due_ns, timers.INDICATION_DUE, symbol=book.symbol)


def indicate(state: State, book: StrategyBook) -> None:
    session, from_ns = _next_opening(state, book)
    orders = [order for order in book.queue.values() if trades_in(order.terms, session)]
    if orders and from_ns <= state.now_ns:
        price, valid, _, able = outlook(book, orders)
        quantity, imbalance = 0, sum(order.side * order.leaves for order in orders)
        if price is not None:
            interest = uncross.interest_at(able if valid else orders, price)
            quantity, imbalance = interest.matched, interest.imbalance
        state.events.append(Indication(state.now_ns, book.symbol, price, quantity, imbalance, rules.QUEUING))
    schedule_indication(state, book, state.now_ns + 1)


def _next_opening(state: State, book: StrategyBook) -> tuple[Session, int]:
    """The session in which this strategy opens next, and when its indications start."""
    settings, venue = book.underlying.settings, state.settings
    window = next_window(settings, venue, state.now_ns)
    if book.status == "open":
        window = next_window(settings, venue, window.closes_ns)
    return window.session, window.indications_ns
