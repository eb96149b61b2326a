"""5.33(i): a complex order on receipt, into a COA, onto the COB or into the queue."""

from exchange.auctions import coa, ending, running
from exchange.complex import cob, opening, protections
from exchange.complex.market import Market
from exchange.floor import routing
from exchange.model import rules
from exchange.model.prices import dollars
from exchange.model.reasons import Reason, Refusal
from exchange.stock.prices import national_range
from exchange.venue import ledger
from exchange.venue.books import StrategyBook
from exchange.venue.order import Order
from exchange.venue.state import State


def vet(market: Market, order: Order) -> Market:
    """The checks that depend on the market. Sets the order's drill-through price, and returns the SNBBO."""
    book, national = market.book, market.as_national()
    protections.check_increment(book, order)
    protections.check_price(national, order)
    if book.admits(order.terms):
        check_stock_quote(book)
        protections.apply_drill_through(national, order)
        if order.terms.handling == "post-only" and (fault := cob.post_only_fault(market, order)):
            raise Refusal.of(fault)
    return national


def check_stock_quote(book: StrategyBook) -> None:
    if book.stock and national_range(book.underlying).empty:
        raise Refusal("N", f"{book.underlying.symbol} has no two-sided quote", rules.STOCK_PRICE)


def arrive(
    state: State, market: Market, national: Market, order: Order, coa_obstacle: tuple[str, str] | None = None
) -> None:
    """A replace passes the `coa_obstacle` that it met while the old order still rested."""
    book, terms = market.book, order.terms
    if terms.price is None and book.underlying.limit_state != "normal":
        routing.turn_away_market_order(state, book, order, rules.LIMIT_STATE_ORDER)
    elif terms.handling == "post-only" and coa.is_wanted(terms):
        ledger.cancel(state, order, Reason("Z", "a Post Only order may not start a COA", rules.COMPLEX_INSTRUCTIONS))
    elif not book.admits(terms):
        enqueue(state, book, order)
    else:
        _show_arrival(state, market, national, order)
        _evaluate(state, market, order, coa_obstacle or coa.obstacle(market, order))


def _evaluate(state: State, market: Market, order: Order, obstacle: tuple[str, str] | None) -> None:
    book = market.book
    if obstacle is None:
        coa.start(state, market, order)
        return
    text, rule = obstacle
    if order.terms.coa and rule == rules.CAPACITIES:
        routing.turn_away(state, book, order, Reason("Z", text, rule))
    elif order.terms.all_or_none:
        reason = Reason("Z", f"an AON order must start a COA, but {text}", rules.COMPLEX_INSTRUCTIONS)
        ledger.cancel(state, order, reason)
    else:
        state.note(order, f"It starts no COA: {text}", rule)
        ending.place(state, book, order, ending.make_way(state, book, order, True, market), rules.COB)


def enqueue(state: State, book: StrategyBook, order: Order) -> None:
    """5.33(c)(1) and (k)(1): what may rest waits for the opening."""
    terms, halted = order.terms, book.status == "halted"
    rule = rules.HALTED if halted else rules.QUEUING
    if terms.all_or_none:
        routing.turn_away(state, book, order, Reason("H" if halted else "N", "an AON order cannot queue", rule))
    elif order.place != "book" and terms.capacity not in book.underlying.settings.complex.cob_capacities:
        routing.turn_away(state, book, order, cob.capacity_barred(terms))
    else:
        ledger.enqueue(state, order, book, rule)
        protections.lift_drill_through(state, order)
        if book.indication is None:
            opening.schedule_indication(state, book, state.now_ns + 1)


def _show_arrival(state: State, market: Market, national: Market, order: Order) -> None:
    running.show_market(state, market, order, rules.EVALUATION)
    for leg in market.legs:
        if leg.no_bid or leg.no_offer:
            stand_in = " x ".join(map(dollars, sorted((abs(leg.bid), abs(leg.offer)))))
            state.note(order, f"{leg.book.symbol} has a zero market, and counts as {stand_in}", rules.ZERO_MARKETS)
    if national.offer < market.offer and national.offer <= order.limit:
        text = f"The SNBBO is better, at {dollars(order.own_price(national.offer))}; it may trade here regardless"
        state.note(order, text, rules.OTHER_EXCHANGES)
    if order.drilled:
        text = f"Drill-through protection holds it to {dollars(order.own_price(order.limit))}"
        state.note(order, text, rules.COMPLEX_PROTECTIONS)
    for auction in market.book.auctions.values():
        if not auction.is_coa and auction.side != order.side:
            rule = running.paragraph(auction.kind, rules.OPPOSITE_ORDER_ENDS_NOTHING)
            state.note(order, f"It does not end auction {auction.id}, on the other side", rule)
