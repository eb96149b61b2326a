"""5.34(a) and (b): an order's time at its drill-through price is up, and it steps on or is cancelled."""

from exchange.auctions import coa, ending, running
from exchange.complex.market import Market
from exchange.flow import cancels, simple
from exchange.model import rules
from exchange.model.events import Repriced
from exchange.model.prices import MAX_PRICE, dollars, round_down
from exchange.simple import drill_through, matching, price_adjust
from exchange.venue import ledger, stepping, timers
from exchange.venue.books import Book, SimpleBook, StrategyBook
from exchange.venue.order import Order
from exchange.venue.records import Steps
from exchange.venue.state import State


def time_is_up(state: State, order: Order) -> None:
    steps = order.steps
    if steps is None or not order.leaves:  # All that is left of it may be with a stock broker, and its book gone.
        cancels.time_out(state, order, timers.DRILL_THROUGH_ENDS)
        return
    ledger.stop_timer(state, order, timers.DRILL_THROUGH_ENDS)
    book = state.books[order.symbol]
    if isinstance(book, SimpleBook):
        further = drill_through.step_from(book, order.side, order.limit, steps.amount)
        if _step(state, book, order, steps, further, rules.SIMPLE_PROTECTIONS):
            _move_simple(state, book, order)
    elif isinstance(book, StrategyBook):
        further = round_down(min(order.limit + max(steps.amount, book.increment()), MAX_PRICE), book.increment())
        if _step(state, book, order, steps, further, rules.COMPLEX_PROTECTIONS):
            _move_complex(state, book, order)


def _step(state: State, book: Book, order: Order, steps: Steps, further: int, rule: str) -> bool:
    """Whether it can go any further. If so it counts as the incoming order, and takes at the other side's prices."""
    if further <= order.limit:
        return False
    stepping.set_limit(book, order, min(further, steps.limit))
    if order.limit == steps.limit:
        order.steps = None
    order.entered = state.next_stamp()
    state.touch(book)
    where = f"{'its limit of ' if order.steps is None else ''}{dollars(order.own_price(order.limit))}"
    state.note(order, f"Drill-through protection lets it step on to {where}", rule)
    return True


def _move_simple(state: State, book: SimpleBook, order: Order) -> None:
    plan = matching.plan(state, book, order)
    is_refused = plan.posts and plan.bid < order.limit and price_adjust.instruction(book, order) == "reject"
    if not is_refused and not matching.gains(plan, order):
        price_adjust.cut(state, book, order)
        return
    if book.auctions and not is_refused:
        simple.make_way(state, book, order)
    if order.leaves:
        ledger.withdraw(state, order)
        simple.arrive(state, book, order, way_is_made=True)


def _move_complex(state: State, book: StrategyBook, order: Order) -> None:
    market = Market(book, order.side)
    in_limit_state = order.terms.price is None and book.underlying.limit_state != "normal"
    if coa.obstacle(market, order) is None and not in_limit_state:
        ledger.withdraw(state, order)
        order.bid, price = order.limit, order.own_price(order.limit)
        state.events.append(Repriced(*ledger.standing(state, order), price, rules.COMPLEX_PROTECTIONS))
        running.show_market(state, market, order, rules.EVALUATION)
        coa.start(state, market, order)
    else:
        ending.place(state, book, order, ending.make_way(state, book, order, True, market), rules.COMPLEX_PROTECTIONS)
