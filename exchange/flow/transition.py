"""5.33(c)(2)(B) and (C): what is left after an opening enters the COB, legging where it can and without a COA."""

from collections.abc import Mapping, Sequence

from exchange.auctions import ending
from exchange.complex import cob, execution, legging, protections
from exchange.complex.market import Market
from exchange.flow import repricing
from exchange.model.prices import SIDES, UNLIMITED
from exchange.simple.opening import OPENING_IS_OVER
from exchange.venue import ledger
from exchange.venue.books import StrategyBook
from exchange.venue.order import Order
from exchange.venue.state import State
from exchange.venue.work import Work


def enter_together(state: State, book: StrategyBook, orders: Sequence[Order], rule: str) -> Work:
    """In time order. But the COB comes before the legs, so an order that would leg waits for the contras it reaches.

    An OPG order takes part in all of this, and is then cancelled.
    """
    left = [order for order in orders if order.leaves]
    best_first = {side: sorted([o for o in left if o.side == side], key=lambda o: -o.limit) for side in SIDES}
    for order in left:
        _enter_contras_first(state, book, order, best_first, rule)
        _enter(state, book, order, best_first[-order.side], rule)
        yield 1
    for_the_opening = [order for order in left if order.leaves and order.terms.time_in_force == "opg"]
    if for_the_opening:
        repricing.evaluate(state, book)  # The legging of later orders may have moved the SBBO that held one short.
    for order in for_the_opening:
        ledger.cancel(state, order, OPENING_IS_OVER)


def _enter_contras_first(
    state: State, book: StrategyBook, order: Order, best_first: Mapping[int, Sequence[Order]], rule: str
) -> None:
    """If the order would leg, those that it reaches and that would not. What the risk monitor pulls may change both."""
    while True:
        ending.pull_tripped(state)
        if order.place != "queue" or not _would_leg(book, order):
            return
        for contra in sorted(_reached(order, best_first[-order.side]), key=lambda contra: contra.stamp):
            if not _would_leg(book, contra):
                _enter(state, book, contra, best_first[order.side], rule)
                if state.to_pull:
                    break
        else:
            return


def _would_leg(book: StrategyBook, order: Order) -> bool:
    """Were it to enter now, and get its drill-through price."""
    market = Market(book, order.side)
    if market.offer > order.limit or legging.restriction(market, order) is not None:
        return False
    return market.offer <= protections.drill_through_limit(market.as_national(), order.terms)


def _reached(order: Order, best_first: Sequence[Order], most: int = UNLIMITED) -> list[Order]:
    """The contras within its limit that have yet to enter."""
    reached: list[Order] = []
    for contra in best_first:
        if order.limit + contra.limit < 0 or len(reached) == most:
            break
        if contra.place == "queue":
            reached.append(contra)
    return reached


def _enter(state: State, book: StrategyBook, order: Order, contras: Sequence[Order], rule: str) -> None:
    if order.place != "queue":
        return
    ledger.withdraw(state, order)
    state.note(order, "It is evaluated for the COB", rule)
    protections.apply_drill_through(Market(book, order.side, national=True), order)
    market = Market(book, order.side)
    if order.terms.handling == "post-only" and (fault := cob.post_only_fault(market, order)):
        ledger.cancel(state, order, fault)
        return
    plan = ending.make_way(state, book, order, True, market)
    if order.terms.time_in_force == "opg" and not _reached(order, contras, most=1):
        execution.execute(state, book, order, plan)
        ledger.cancel(state, order, OPENING_IS_OVER)
    else:
        ending.place(state, book, order, plan, rule)
