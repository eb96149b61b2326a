"""5.83: a PAR workstation sends an order on to the book, or cancels it."""

from msgspec.structs import replace as with_fields

from exchange.complex.market import Market
from exchange.floor import outcry
from exchange.flow import checks, complex, simple
from exchange.model.commands import FloorCancel, FloorToBook
from exchange.model.reasons import Reason
from exchange.venue import ledger
from exchange.venue.books import SimpleBook, StrategyBook
from exchange.venue.order import Order
from exchange.venue.state import State


def cancel(state: State, command: FloorCancel) -> None:
    order = outcry.find(state, command.workstation, command.order_id)
    ledger.cancel(state, order, Reason("A", f"cancelled at {command.workstation}"))


def send_to_book(state: State, command: FloorToBook) -> None:
    """It arrives as a new order would. If it would be rejected as one, it stays at the workstation."""
    order = outcry.find(state, command.workstation, command.order_id)
    book = state.books[order.symbol]
    checks.check_electronic(book, with_fields(order.terms, not_held=False))
    probe = ledger.redraft(state, order, order.terms, order.leaves)
    if isinstance(book, SimpleBook):
        simple.vet(state, book, probe)
        _leave_floor(state, order, probe)
        simple.arrive(state, book, order)
    elif isinstance(book, StrategyBook):
        market = Market(book, probe.side)
        national = complex.vet(market, probe)
        _leave_floor(state, order, probe)
        complex.arrive(state, market, national, order)


def _leave_floor(state: State, order: Order, probe: Order) -> None:
    ledger.withdraw(state, order, "sent to the book")
    order.limit, order.steps = probe.limit, probe.steps
    order.entered = order.stamp = state.next_stamp()
