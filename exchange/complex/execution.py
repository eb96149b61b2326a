"""Carrying out a complex order's plan."""

from exchange.complex import gate, legging
from exchange.complex.gate import Legs
from exchange.complex.planning import Crossing, Legging, Plan
from exchange.model import rules
from exchange.model.events import LegFill, Traded, Venue
from exchange.model.prices import dollars
from exchange.stock import broker
from exchange.venue import ledger, mtp
from exchange.venue.allocation import describe, total
from exchange.venue.books import StrategyBook
from exchange.venue.order import Order
from exchange.venue.state import State


def execute(state: State, book: StrategyBook, order: Order, plan: Plan) -> None:
    """Make the plan's trades and its self-match cancels. What is left of the order is the caller's to place."""
    if plan.meetings:
        mtp.hold_meetings(state, order, plan.meetings)
    for step in plan.steps:
        if isinstance(step, Legging):
            _leg(state, order, step, plan)
        else:
            _cross(state, book, order, step, plan)
    for contra in plan.cancelled:
        ledger.cancel(state, contra, mtp.COMPLEX_SELF_MATCH)
    if plan.ending is not None:
        ledger.cancel(state, order, plan.ending)


def trade(
    state: State,
    book: StrategyBook,
    order: Order,
    contra: Order,
    quantity: int,
    price: int,
    legs: Legs,
    venue: Venue,
    paragraphs: tuple[str, str],
    added: bool = False,
) -> None:
    """One execution between two complex orders. The price, the legs, the first paragraph and `added` are `order`'s."""
    if book.stock:
        broker.hold(state, order, contra, quantity, price, legs, venue, paragraphs, added)
        return
    trade_id = state.next_trade_id()
    mine, theirs = ledger.unit_legs(order, legs, quantity, 1), ledger.unit_legs(contra, legs, quantity, -1)
    ledger.fill(state, order, trade_id, quantity, price, added, venue, paragraphs[0], mine)
    ledger.fill(state, contra, trade_id, quantity, -price, not added, venue, paragraphs[1], theirs)
    _print(state, order, trade_id, quantity, price, venue, legs)


def _print(state: State, order: Order, trade_id: int, quantity: int, price: int, venue: Venue, legs: Legs) -> None:
    bought = ledger.scaled(legs, quantity, order.side)
    state.events.append(Traded(state.now_ns, trade_id, order.symbol, quantity, order.side * price, venue, bought))


def _cross(state: State, book: StrategyBook, order: Order, step: Crossing, plan: Plan) -> None:
    rule, auction_id = plan.tiers.complex_interest, plan.auction.id if plan.auction else 0
    ledger.show_allocation(state, order, step.price, step.allocation, rule, auction_id)
    for contra, size, _ in step.allocation.claims:
        if size < contra.leaves:
            state.note(
                contra, f"It counts as {size}: an EFID's responses count up to the order's size", rules.COA_SIZE_CAP
            )
    gate.explain(state, step.market, order, step.price, step.legs[0])
    for (contra, quantity), legs in zip(step.allocation.shares, step.legs, strict=True):
        trade(state, book, order, contra, quantity, step.price, legs, plan.tiers.venue, (rule, rule), step.added)


def _leg(state: State, order: Order, step: Legging, plan: Plan) -> None:
    market, units, venue = step.market, step.units, plan.tiers.venue
    rule = plan.tiers.customer_legs if market.offer_customer else plan.tiers.other_legs
    _explain_legging(state, order, step, rule)
    trade_id = state.next_trade_id()
    legs = tuple([LegFill(leg.book.symbol, leg.side, leg.ratio, leg.side * leg.offer) for leg in market.legs])
    ledger.fill(
        state, order, trade_id, units, market.offer, False, venue, rule, ledger.unit_legs(order, legs, units, 1)
    )
    for leg in market.legs:
        level = leg.book.sides[-leg.side].best
        assert level is not None and level.bid == -leg.offer
        shares = level.shares(units * leg.ratio, leg.book.algorithm(), customers_first=True)
        if len(level.orders) > 1:
            method = describe(leg.book.algorithm(), level.customer_quantity > 0)
            text = f"{total(shares)} {leg.book.symbol} were shared among {level.quantity} at that price: {method}"
            for resting, _ in shares:
                state.note(resting, f"A complex order legged. {text}", rule)
        for resting, quantity in shares:
            ledger.fill(state, resting, trade_id, quantity, -leg.offer, True, venue, rule)
            state.events.append(Traded(state.now_ns, trade_id, leg.book.symbol, quantity, abs(leg.offer), venue))
    _print(state, order, trade_id, units, market.offer, venue, legs)


def _explain_legging(state: State, order: Order, step: Legging, rule: str) -> None:
    market = step.market
    why = "enough to fill the Priority Customers there" if market.offer_customer else "no complex interest is as good"
    price = dollars(order.own_price(market.offer))
    state.note(order, f"It legs {step.units} of the {market.units_offered()} units at {price}: {why}", rule)
    if order.customer and legging.is_one_way_pair(market):
        state.note(order, "A customer's two legs may leg although they are on the same side", rules.CUSTOMERS_MAY_LEG)
    if step.passes_over is not None:
        text = f"The legs beat the complex interest at {dollars(order.own_price(step.passes_over))}"
        state.note(order, text, rules.NO_WORSE_THAN_LEGGING)
