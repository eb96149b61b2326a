"""5.83: which orders may go to a PAR workstation."""

from exchange.complex import cob, protections
from exchange.complex.planning import Plan
from exchange.model import rules
from exchange.model.events import Placed
from exchange.model.reasons import Reason, Refusal
from exchange.model.terms import NewOrder
from exchange.venue import ledger
from exchange.venue.books import Book, StrategyBook
from exchange.venue.order import Order
from exchange.venue.state import State


def obstacle(state: State, book: Book, terms: NewOrder) -> Reason | None:
    """Why this order cannot be handled on the floor, if it cannot."""
    settings, rule = book.underlying.settings, _rule(book)
    bar = rules.COMPLEX_INSTRUCTIONS if isinstance(book, StrategyBook) else rule
    if not settings.floor:
        return Reason("Z", f"{settings.symbol} does not trade on the floor", rule)
    if ledger.workstation_of(state, terms) not in state.settings.workstations:
        return Reason("Z", f"there is no workstation {terms.workstation}".rstrip(), rule)
    if terms.sessions != "rth":
        return Reason("Z", "only an RTH Only order may go to PAR", bar)
    if terms.handling == "post-only" or (terms.handling == "book-only" and terms.routing == "floor"):
        return Reason("Z", "a Book Only or Post Only order may not go direct to PAR", bar)
    if terms.time_in_force not in settings.floor_times_in_force:
        return Reason("Z", f"a {terms.time_in_force.upper()} order may not go to PAR", rule)
    return None


def check_direct(state: State, book: Book, terms: NewOrder) -> None:
    if reason := obstacle(state, book, terms):
        raise Refusal.of(reason)


def would_route(state: State, book: Book, terms: NewOrder) -> bool:
    """Whether an order that cannot be handled electronically goes to the floor."""
    return terms.routing != "electronic" and obstacle(state, book, terms) is None


def turn_away(state: State, book: Book, order: Order, reason: Reason) -> None:
    """Each "routes to PAR or cancels, subject to a User's instructions" of 5.33."""
    if would_route(state, book, order.terms):
        state.note(order, f"It goes to PAR: {reason.text}", reason.rule)
        route(state, book, order, reason.text)
    else:
        ledger.cancel(state, order, reason)


def turn_away_market_order(state: State, book: Book, order: Order, rule: str) -> None:
    text = f"no market order is taken in a {book.underlying.limit_state} state"
    turn_away(state, book, order, Reason("H", text, rule))


def rest_or_turn_away(state: State, book: StrategyBook, order: Order, plan: Plan, rule: str) -> None:
    """5.33(d)(5)(B) and (e): what is left of a complex order enters the COB, if it may."""
    if not order.leaves:
        return
    if reason := cob.obstacle(state, book, order, plan):
        turn_away(state, book, order, reason)
    else:
        cob.post(state, book, order, plan, rule)


def route(state: State, book: Book, order: Order, text: str) -> None:
    ledger.withdraw(state, order)
    protections.lift_drill_through(state, order)
    order.place = "floor"
    state.floor[order.id] = order
    state.events.append(Placed(state.now_ns, order.id, "floor", order.symbol, order.side, None, _rule(book)))
    ledger.tell_floor(state, order, order.leaves, text, arrived=True)


def _rule(book: Book) -> str:
    return rules.FLOOR_COMPLEX if isinstance(book, StrategyBook) else rules.FLOOR_SIMPLE
