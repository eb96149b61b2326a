"""A new quantity or price for an order or response. A smaller size keeps priority; any other change loses it."""

from msgspec.structs import replace as with_fields

from exchange.auctions import coa, ending, responses
from exchange.complex.market import Market
from exchange.flow import cancels, checks, complex, orders, simple
from exchange.model import rules
from exchange.model.commands import Replace
from exchange.model.events import Replaced
from exchange.model.prices import BUY
from exchange.model.reasons import Refusal
from exchange.model.terms import NewOrder
from exchange.stock import hedges
from exchange.venue import ledger, stepping
from exchange.venue.books import Book, SimpleBook, StrategyBook
from exchange.venue.order import Order
from exchange.venue.state import State


def replace(state: State, command: Replace) -> None:
    """Nothing below raises once it has changed the order. An auction that it ends may have the order pulled first."""
    order = cancels.find(state, command)
    state.note_request(command.session, command.client_id)
    try:
        _replace(state, cancels.check_open(state, order), command)
    except Refusal as refusal:
        cancels.refuse(state, command, order, refusal.reason)


def _replace(state: State, order: Order, command: Replace) -> None:
    old, book = order.terms, state.books.get(order.symbol)
    if order.held:
        raise Refusal("Z", "it cannot be changed while its stock is with the broker", rules.OPTION_COMPONENT)
    if order.place == "auction" and old.auction_id is None:
        raise Refusal("Z", "an order in its COA can be cancelled, but not changed", rules.COA_PERIOD)
    echo = old.echo if command.echo is None else command.echo
    terms = with_fields(old, client_id=command.client_id, quantity=command.quantity, price=command.price, echo=echo)
    checks.check_changeable(state, book, terms)
    leaves = order.leaves + terms.quantity - old.quantity
    if leaves <= 0:
        cancels.end_order(state, order, cancels.REQUESTED, command.client_id)
        return
    if terms.price == old.price and leaves <= order.leaves:
        reduce(state, order, terms, leaves)
        _show_change_of_response(state, order, "keeps")
        return
    if book is None:
        _change_hedge(state, order, terms)
        return
    # The order as it would be, checked and planned for while the old one is still in its place.
    probe = ledger.redraft(state, order, terms, leaves)
    if order.place == "auction":
        _change_response(state, order, probe)
    elif order.place == "floor":
        orders.check_increment(book, probe)
        _become(state, order, probe)
        ledger.tell_floor(state, order, leaves, "replaced")
    elif isinstance(book, SimpleBook):
        _move_simple(state, book, order, probe)
    elif isinstance(book, StrategyBook):
        _move_complex(state, book, order, probe)


def reduce(state: State, order: Order, terms: NewOrder, leaves: int) -> None:
    if leaves < order.leaves:
        ledger.shrink(state, order, order.leaves - leaves, "replaced")
    _rename(state, order, terms)


def _change_hedge(state: State, order: Order, terms: NewOrder) -> None:
    hedges.check(state, state.underlyings[order.symbol], terms)
    _become(state, order, Order(terms, order.symbol, BUY, order.stamp))
    hedges.work(state, order)


def _change_response(state: State, response: Order, probe: Order) -> None:
    responses.check(state, state.auctions[response.auction_id], state.books[response.symbol], probe)
    _become(state, response, probe)
    _show_change_of_response(state, response, "loses")


def _show_change_of_response(state: State, order: Order, verb: str) -> None:
    if order.place == "auction":
        rule = responses.rule_on_changes(state.auctions[order.auction_id])
        state.note(order, f"The changed response {verb} its time priority", rule)


def _move_simple(state: State, book: SimpleBook, order: Order, probe: Order) -> None:
    simple.vet(state, book, probe)
    if book.auctions and book.admits(probe.terms) and not _meets_limit_state(book, probe):
        simple.make_way(state, book, probe)
        cancels.check_open(state, order)
    ledger.withdraw(state, order)
    if order.steps is not None:
        stepping.stop(state, order)
    _become(state, order, probe)
    simple.arrive(state, book, order, way_is_made=True)


def _move_complex(state: State, book: StrategyBook, order: Order, probe: Order) -> None:
    market = Market(book, probe.side)
    national, obstacle = complex.vet(market, probe), None
    if book.admits(probe.terms):
        obstacle = coa.obstacle(market, probe)
        if obstacle and book.auctions and not _meets_limit_state(book, probe):
            ending.make_way(state, book, probe, ends_coas=True)
            cancels.check_open(state, order)
            market = Market(book, probe.side)
    ledger.withdraw(state, order)
    stepping.stop(state, order)
    _become(state, order, probe)
    complex.arrive(state, market, national, order, obstacle)


def _meets_limit_state(book: Book, probe: Order) -> bool:
    """Such a market order is turned away on arrival, and so ends no auction."""
    return probe.terms.price is None and book.underlying.limit_state != "normal"


def _become(state: State, order: Order, probe: Order) -> None:
    order.limit, order.steps, order.bid, order.leaves = probe.limit, probe.steps, probe.bid, probe.leaves
    order.entered = order.stamp = state.next_stamp()
    _rename(state, order, probe.terms)


def _rename(state: State, order: Order, terms: NewOrder) -> None:
    previous = order.terms.client_id
    if not terms.quote:
        state.used_names.put((terms.session, previous), order.id)
    ledger.unindex(state, order)
    order.terms = terms
    ledger.index(state, order)
    state.events.append(Replaced(*ledger.standing(state, order), previous))
