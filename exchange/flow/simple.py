"""A simple order, a side of a quote or a variance order, from its checks to its place on the book."""

from exchange.auctions import early, ending
from exchange.floor import routing
from exchange.model import rules
from exchange.model.reasons import Refusal
from exchange.simple import drill_through, matching, protections
from exchange.simple.matching import Plan
from exchange.variance import portfolio
from exchange.venue import ledger, risk, stepping
from exchange.venue.books import SimpleBook, VarianceBook
from exchange.venue.order import Order
from exchange.venue.state import State


def vet(state: State, book: SimpleBook, order: Order) -> None:
    """The checks that depend on the market."""
    terms = order.terms
    protections.check_price(state, book, order)
    if type(book) is VarianceBook:
        portfolio.check_terms(terms)
        if book.admits(terms):
            portfolio.mid_quotes(state, book)
    if terms.handling == "post-only":
        if terms.price is None:
            raise Refusal("Z", "a Post Only order needs a limit", rules.INSTRUCTIONS)
        if book.admits(terms) and matching.plan(state, book, order).ending is matching.WOULD_TAKE:
            raise Refusal.of(matching.WOULD_TAKE)


def arrive(state: State, book: SimpleBook, order: Order, way_is_made: bool = False) -> None:
    terms = order.terms
    if order.limit < order.bid:
        drill_through.explain(state, order)
    if state.tripped and risk.has_stopped(state, order):
        ledger.cancel(state, order, risk.PULLED)
    elif terms.price is None and book.underlying.limit_state != "normal":
        routing.turn_away_market_order(state, book, order, rules.SIMPLE_PROTECTIONS)
    elif not book.admits(terms):
        enqueue(state, book, order)
    elif way_is_made or not book.auctions:
        matching.match(state, book, order)
    else:
        matching.execute(state, book, order, make_way(state, book, order))


def enqueue(state: State, book: SimpleBook, order: Order) -> None:
    ledger.enqueue(state, order, book, rules.HALT if book.status == "halted" else rules.SIMPLE_OPENING)
    if order.steps is not None:
        stepping.lift(state, order)


def make_way(state: State, book: SimpleBook, order: Order) -> Plan:
    """Settle the auctions that an order in a leg ends, and plan it in the market that they leave.

    What the order replaces must still be on the book, for the auctions are settled on the market as it stood.
    """
    while True:
        plan = matching.plan(state, book, order)
        ends = early.by_leg_orders(state, [(book, order, plan)])
        if not ends:
            return plan
        ending.end_early(state, ends)
