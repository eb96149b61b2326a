"""Entering the COB: who may rest there, and why at a price short of their limit."""

from typing import Final

from exchange.complex import gate, legging
from exchange.complex.market import Market, sells_short
from exchange.complex.planning import Plan
from exchange.model import rules
from exchange.model.prices import MILLISECOND, SELL, dollars
from exchange.model.reasons import Reason
from exchange.model.terms import NewOrder
from exchange.stock.prices import national_range
from exchange.venue import ledger, stepping, timers
from exchange.venue.books import StrategyBook
from exchange.venue.order import Order
from exchange.venue.state import State

_IMMEDIATE: Final = Reason("N", "nothing more could trade at once", rules.COMPLEX_TIMES_IN_FORCE)


def obstacle(state: State, book: StrategyBook, order: Order, plan: Plan) -> Reason | None:
    """Why what is left of this order may not rest, if it may not."""
    terms = order.terms
    if terms.time_in_force == "ioc":
        return _IMMEDIATE
    if terms.price is None and (restriction := _stock_restriction(plan.market, order)):
        return Reason("N", f"a market order cannot trade, as {restriction[0]}", restriction[1])
    if order.place == "book" or terms.capacity in book.underlying.settings.complex.cob_capacities:
        return None
    if _market_maker_exception(state, book, order) is None:
        return capacity_barred(terms)
    return None


def capacity_barred(terms: NewOrder) -> Reason:
    return Reason("Z", f"capacity {terms.capacity} may not rest on the COB", rules.CAPACITIES)


def post(state: State, book: StrategyBook, order: Order, plan: Plan, rule: str) -> None:
    """Book an order at the plan's price."""
    if order.place == "book" and order.bid == plan.bid:
        return
    settings = book.underlying.settings
    exception = settings.complex.market_maker_exception
    if exception and order.place != "book" and order.terms.capacity not in settings.complex.cob_capacities:
        state.note(
            order, f"It may rest for now: {_market_maker_exception(state, book, order)}", rules.MARKET_MAKER_ENTRY
        )
        leaves_ns = state.now_ns + exception.cancel_after_ms * MILLISECOND
        ledger.start_timer(state, order, leaves_ns, timers.MARKET_MAKER_LEAVES)
    repricing = rules.REPRICING
    if plan.bid < order.limit or plan.market.offer <= order.limit:
        for text, paragraph in why_not_trading(plan, order):
            state.note(order, text, paragraph)
    if plan.bid < order.limit and (restriction := _stock_restriction(plan.market, order)):
        repricing = restriction[1]
    elif plan.bid == order.limit and order.drilled:
        repricing = rules.COMPLEX_PROTECTIONS
        rest_ms = settings.protections.drill_through_rest_ms
        stepping.schedule(state, order, rest_ms if order.steps is None else order.steps.period_ms)
    ledger.rest(state, order, book, plan.bid, rule, repricing)


def why_not_trading(plan: Plan, order: Order) -> list[tuple[str, str]]:
    """What keeps the rest of an order from trading, each with its paragraph."""
    market, reasons = plan.market, []
    if market.lacks_stock_quote:
        return [("The stock has no two-sided quote", rules.STOCK_PRICE)]
    if market.offer <= order.limit and (restriction := legging.restriction(market, order)):
        price = dollars(order.own_price(market.offer))
        reasons.append((f"It reaches the SBBO at {price}, but {restriction[0]}", restriction[1]))
    if market.offer_customer and market.ceiling(order) < order.limit:
        reasons.append(gate.customer_priority(market))
    if market.ceiling(order) < order.limit and (restriction := _stock_restriction(market, order)):
        reasons.append((f"It can go no further, as {restriction[0]}", restriction[1]))
    if plan.blocked and order.terms.handling == "post-only":
        reasons.append(("A Post Only order may not take the COB order that it reaches", rules.POST_ONLY))
    elif plan.blocked:
        rule = rules.STOCK_PRICE if market.stock_side else rules.LEG_PRICES
        reasons.append(("No legal leg prices make the price of the COB order that it reaches", rule))
    return reasons


def post_only_fault(market: Market, order: Order) -> Reason | None:
    """5.33(h)(2)."""
    contra = market.book.sides[-order.side].best
    if order.place != "book" and contra is not None and order.limit + contra.bid >= 0:
        return Reason("W", "Post Only order would lock the COB", rules.POST_ONLY)
    if order.limit >= market.offer and not market.lacks_stock_quote:
        return Reason("W", "Post Only order would lock the SBBO", rules.POST_ONLY)
    return None


def _stock_restriction(market: Market, order: Order) -> tuple[str, str] | None:
    """5.33(j)(3) and (l)(4)(B): whether the bands or Regulation SHO keep the stock from the price it would have."""
    if not market.stock_side or market.lacks_stock_quote:
        return None
    free = national_range(market.book.underlying).seen_by(market.stock_side).high
    banded = market.stock_prices(False)
    if banded.empty or banded.seen_by(market.stock_side).high < free:
        return "the stock may not trade outside its price bands", rules.LIMIT_STATE_STOCK
    if sells_short(market.book, order) and market.stock_prices(True).seen_by(SELL).high < free:
        return "a short sale must be above the national bid", rules.SHO_PRICE
    return None


def _market_maker_exception(state: State, book: StrategyBook, order: Order) -> str | None:
    """5.33(b)(2)(A)(i): which condition lets a Market-Maker rest, if one does."""
    exception = book.underlying.settings.complex.market_maker_exception
    if exception is None or order.terms.capacity not in ("M", "N"):
        return None
    national = Market(book, -order.side, national=True)
    for level in book.sides[-order.side].levels():
        if level.customer_quantity and national.bid <= level.bid <= national.offer:
            return "a Priority Customer rests opposite, within the SNBBO"
    since_ns = state.now_ns - exception.window_ms * MILLISECOND
    if sum(side != order.side and time_ns >= since_ns for time_ns, side in book.recent_coas) >= exception.coa_count:
        return f"{exception.coa_count} COAs began on the other side within {exception.window_ms} ms"
    return None
