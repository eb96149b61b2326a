"""Crosses that trade at once or not at all: customer to customer under 5.38(f), and QCC."""

from collections.abc import Sequence

from exchange.auctions import running
from exchange.complex import execution, gate
from exchange.complex.gate import Gate, Legs
from exchange.complex.market import Market, sells_short
from exchange.complex.strategies import smallest_leg
from exchange.model import rules
from exchange.model.events import Venue
from exchange.model.prices import SIDES, STANDARD_MULTIPLIER
from exchange.model.reasons import Refusal
from exchange.simple import matching
from exchange.simple.crosses import price_fault
from exchange.stock.prices import ANY_PRICE, permissible
from exchange.venue.books import Book, SeriesBook, StrategyBook
from exchange.venue.order import Order
from exchange.venue.state import State


def cross_customers(state: State, book: StrategyBook, agency: Order, contras: Sequence[Order]) -> None:
    """5.38(f). Raises the reason for cancelling the orders, if they may not trade."""
    market, price = Market(book, agency.side), agency.limit
    running.show_market(state, market, agency, rules.CUSTOMER_CROSS)
    if not market.bid <= price <= market.offer:
        raise Refusal("N", "the price is outside the SBBO", rules.CUSTOMER_CROSS_SBBO)
    if price in (market.bid, market.offer) and (market.bid_customer or market.offer_customer):
        raise Refusal(
            "N", "the price is at the SBBO, with a Priority Customer on a leg", rules.CUSTOMER_CROSS_AT_CUSTOMER
        )
    for direction in SIDES:
        resting = book.sides[direction * agency.side].best
        if resting is not None and resting.bid > direction * price:
            raise Refusal("N", "the price is outside the COB's best prices", rules.CUSTOMER_CROSS_COB)
        if resting is not None and resting.bid == direction * price and resting.customer_quantity:
            raise Refusal("N", "a Priority Customer rests on the COB at this price", rules.CUSTOMER_CROSS_AT_CUSTOMER)
    priced = Gate(market, agency)
    found = [priced.legs(price, contra, contra.leaves) for contra in contras]
    _trade(state, market, agency, contras, found, "cross", rules.CUSTOMER_CROSS, rules.LEG_PRICES)


def check_qcc(book: Book, agency: Order, contras: Sequence[Order]) -> None:
    """5.6(c)."""
    settings = book.underlying.settings
    if isinstance(book, StrategyBook):
        size = smallest_leg(book, agency.leaves)
    elif isinstance(book, SeriesBook):
        size = agency.leaves * book.series.multiplier
    else:
        raise Refusal("Z", "a QCC is in a series or a strategy", rules.INSTRUCTIONS)
    if not settings.qcc.enabled:
        raise Refusal("Z", f"{settings.symbol} takes no QCC orders", rules.INSTRUCTIONS)
    if size < settings.qcc.min_contracts * STANDARD_MULTIPLIER:
        raise Refusal("Z", f"a QCC needs {settings.qcc.min_contracts} standard contracts a leg", rules.INSTRUCTIONS)
    if not all(book.admits(order.terms) for order in (agency, *contras)):
        raise Refusal(
            "H" if book.status == "halted" else "Z", "the market is not open to these orders", rules.INSTRUCTIONS
        )


def cross_simple_qcc(state: State, book: SeriesBook, agency: Order, contras: Sequence[Order]) -> None:
    """5.6(c): within the NBBO, and not at a Priority Customer's price."""
    if fault := price_fault(book, abs(agency.limit)):
        raise Refusal("N", fault, rules.INSTRUCTIONS)
    for contra in contras:
        matching.trade(state, agency, contra, contra.leaves, agency.limit, "qcc", rules.INSTRUCTIONS)


def cross_complex_qcc(state: State, book: StrategyBook, agency: Order, contras: Sequence[Order]) -> None:
    """5.6(c) and 5.33(l)(3): each option as in a simple QCC, and the net price better than the COB.

    The stock trades within its NBBO if it can, and otherwise at any price that is permissible.
    """
    market, price = Market(book, agency.side, national=True), agency.limit
    rule = rules.QCC_OPTION_COMPONENT if book.stock else rules.INSTRUCTIONS
    running.show_market(state, Market(book, agency.side), agency, rules.QCC_STOCK_ENTRY if book.stock else rule)
    for direction in SIDES:
        resting = book.sides[direction * agency.side].best
        if resting is not None and resting.bid >= direction * price:
            raise Refusal("N", "the net price must be better than the COB's best prices", rule)
    found = []
    for contra in contras:
        legs = Gate(market, agency, strict=True).legs(price, contra, contra.leaves)
        if legs is None and book.stock:
            anywhere = permissible(book.underlying, ANY_PRICE, sells_short(book, agency) or sells_short(book, contra))
            legs = Gate(market, agency, strict=True, stock_prices=anywhere).legs(price, contra, contra.leaves)
        found.append(legs)
    _trade(state, market, agency, contras, found, "qcc", rule, rule)


def _trade(
    state: State,
    market: Market,
    agency: Order,
    contras: Sequence[Order],
    found: Sequence[Legs | None],
    venue: Venue,
    rule: str,
    failure_rule: str,
) -> None:
    priced = [legs for legs in found if legs is not None]
    if len(priced) < len(contras):
        raise Refusal("N", "no legal leg prices add up to this net price", failure_rule)
    gate.explain(state, market, agency, agency.limit, priced[0])
    for contra, legs in zip(contras, priced, strict=True):
        execution.trade(state, market.book, agency, contra, contra.leaves, agency.limit, legs, venue, (rule, rule))
