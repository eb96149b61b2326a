"""A new order or response: rejected whole, or acknowledged and sent on its way."""

from exchange.auctions import responses
from exchange.complex import protections as complex_protections
from exchange.complex import strategies
from exchange.complex.market import Market
from exchange.floor import routing
from exchange.flow import checks, complex, simple
from exchange.model.commands import RejectOrder
from exchange.model.prices import BUY
from exchange.model.reasons import Reason, Refusal
from exchange.model.terms import NewOrder
from exchange.simple import protections as simple_protections
from exchange.stock import hedges
from exchange.variance import portfolio
from exchange.venue import ledger
from exchange.venue.books import Book, SimpleBook, StrategyBook, VarianceBook
from exchange.venue.order import Order
from exchange.venue.state import State


def enter(state: State, terms: NewOrder) -> None:
    """Nothing below raises once the order is acknowledged."""
    try:
        if terms.auction_id is not None:
            _response(state, terms, terms.auction_id)
        elif terms.symbol in state.underlyings and not terms.legs:
            _hedge(state, terms)
        elif isinstance(book := state.books.get(terms.symbol), SimpleBook) and not terms.legs:
            _simple(state, book, terms)
        else:
            _complex(state, terms)
    except Refusal as refusal:
        ledger.reject(state, terms, refusal.reason)


def reject(state: State, command: RejectOrder) -> None:
    ledger.reject(state, command.order, Reason(command.code, command.text))


def _hedge(state: State, terms: NewOrder) -> None:
    stock = state.underlyings[terms.symbol]
    checks.check_new(state, None, terms)
    hedges.check(state, stock, terms)
    hedges.enter(state, stock, terms)


def _simple(state: State, book: SimpleBook, terms: NewOrder) -> None:
    checks.check_new(state, book, terms)
    checks.check_simple(terms)
    order = Order(terms, book.symbol, BUY, state.last_stamp + 1)
    may_need_floor = terms.routing == "floor" or terms.not_held or terms.all_or_none
    if not (may_need_floor and _goes_to_floor(state, book, order)):
        simple.vet(state, book, order)
        ledger.accept(state, order, book)
        simple.arrive(state, book, order)


def _complex(state: State, terms: NewOrder) -> None:
    book, orientation = checks.find_book(state, terms)
    assert isinstance(book, StrategyBook)
    checks.check_new(state, book, terms)
    order = ledger.draft(state, terms, book, orientation)
    checks.check_complex(state, book, terms)
    if not _goes_to_floor(state, book, order):
        market = Market(book, order.side)
        national = complex.vet(market, order)
        accept(state, book, order)
        complex.arrive(state, market, national, order)


def _goes_to_floor(state: State, book: Book, order: Order) -> bool:
    """5.83: accept and route an order that asks for PAR, or that needs PAR and allows it."""
    terms = order.terms
    if terms.routing == "floor":
        routing.check_direct(state, book, terms)
        why = "direct to PAR"
    else:
        try:
            checks.check_electronic(book, terms)
            return False
        except Refusal as refusal:
            if not routing.would_route(state, book, terms):
                raise
            why = refusal.reason.text
    check_increment(book, order)
    accept(state, book, order)
    routing.route(state, book, order, why)
    return True


def check_increment(book: Book, order: Order) -> None:
    """The only check on the price of a QCC or of an order for the floor: the protections are for the books."""
    if isinstance(book, VarianceBook):
        portfolio.check_terms(order.terms)
    if isinstance(book, SimpleBook):
        simple_protections.check_increment(book, order.terms.price)
    elif isinstance(book, StrategyBook):
        complex_protections.check_increment(book, order)


def accept(state: State, book: Book, order: Order) -> None:
    """An order in a new strategy creates it, under 5.33(a)."""
    if isinstance(book, StrategyBook):
        strategies.register(state, book)
    ledger.accept(state, order, book)


def _response(state: State, terms: NewOrder, auction_id: int) -> None:
    auction = responses.find_auction(state, auction_id)
    auctioned = state.strategy_book(auction.symbol)
    book, orientation = checks.find_book(state, terms) if terms.symbol or terms.legs else (auctioned, BUY)
    checks.check_new(state, book, terms)
    checks.check_complex(state, auctioned, terms)
    response = ledger.draft(state, terms, book, orientation)
    responses.check(state, auction, book, response)
    ledger.accept(state, response, book)
    responses.join(state, auction, response)
