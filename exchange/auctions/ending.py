"""The end of an auction, whatever brings it; and the entry of a complex order, which may bring it."""

from collections.abc import Sequence
from typing import Final

from exchange.auctions import caim, coa, csam, early, running
from exchange.auctions.early import End
from exchange.auctions.paired import Conclusion, contras_of
from exchange.auctions.running import paragraph
from exchange.complex import cob, execution, planning
from exchange.complex.market import Market
from exchange.complex.offers import Moves
from exchange.complex.planning import Plan
from exchange.floor import routing
from exchange.model import rules
from exchange.model.events import AuctionEnded, EndedEarly, StockOrdered
from exchange.model.reasons import Reason
from exchange.venue import ledger, risk
from exchange.venue.books import StrategyBook
from exchange.venue.order import Order
from exchange.venue.records import Auction
from exchange.venue.state import State
from exchange.venue.work import Work, glancing_at, whole

_RESPONSES_CANCELLED: Final = {"caim": rules.CAIM_RESPONSE_CANCELLED, "csam": rules.CSAM_RESPONSE_CANCELLED}
_NOT_IN_FULL: Final = Reason("N", "the COA found too little to fill an AON order", rules.COA_EXECUTION)


def on_time(state: State, auction: Auction) -> None:
    rule = rules.COA_PERIOD if auction.is_coa else paragraph(auction.kind, rules.ENDED_ON_TIME)
    conclude(state, End(auction, "its time is up", rule))


def conclude(state: State, end: End, together: Sequence[End] = ()) -> None:
    """Settle an auction on the market as it stands. `together` are all that its cause ends, in their order."""
    auction = end.auction
    book, order = state.strategy_book(auction.symbol), state.orders[auction.order_id]
    filled, notional, first_event = order.filled, order.notional, len(state.events)
    if auction.is_coa:
        coa.execute(state, book, auction, order)
    else:
        conclusion = Conclusion(state, book, auction)
        reason = (caim if auction.kind == "caim" else csam).execute(conclusion)
        for party in (order, *conclusion.contras):
            ledger.cancel(state, party, reason)
    quantity, value = order.filled - filled, order.own_price(order.notional - notional)
    for event in state.events[first_event:] if book.stock else ():
        if isinstance(event, StockOrdered):
            quantity += event.quantity
            value += event.quantity * state.stock_trades[event.trade_id].price
    _close(state, end, quantity, value)
    pull_tripped(state)
    if order.leaves and order.terms.all_or_none:
        routing.turn_away(state, book, order, _NOT_IN_FULL)
    elif order.leaves:
        plan = make_way(state, book, order, ends_coas=False, together=together)
        place(state, book, order, plan, rules.COA_REMAINDER)


def abandon(state: State, end: End, reason: Reason) -> Order | None:
    """End an auction without a trade. Paired orders are cancelled; a COA's order is returned, to be dealt with."""
    auction = end.auction
    order = state.orders[auction.order_id]
    if not auction.is_coa:
        for party in (order, *contras_of(state, auction)):
            ledger.cancel(state, party, reason)
    _close(state, end, 0, 0)
    return order if auction.is_coa else None


def pull_tripped(state: State) -> None:
    if state.to_pull:
        whole(pulling_tripped(state))


def pulling_tripped(state: State) -> Work:
    """5.34(c): cancel what a firm has in an underlying in which it has reached a risk limit.

    Its responses and contra orders go too. An Agency Order stays in its auction, for others to fill.
    """
    while state.to_pull:
        firm, symbol = state.to_pull.pop(0)
        books = state.underlyings[symbol].books
        efids = {efid for efid in [firm, *state.members] if state.firm_of(efid) == firm}
        for part in state.orders_in_parts():
            for order in [each for each in part if each.terms.efid in efids and each.symbol in books]:
                _pull(state, order)
                yield 0
            yield 1 + glancing_at(len(part))


def _pull(state: State, order: Order) -> None:
    auction = state.auctions.get(order.auction_id) if order.place == "auction" else None
    if auction is not None and auction.order_id == order.id:
        if not auction.is_coa:
            return
        abandon(state, End(auction, "its order was cancelled", rules.RISK_MONITOR), risk.PULLED)
    ledger.cancel(state, order, risk.PULLED)


def _close(state: State, end: End, quantity: int, value: int) -> None:
    auction = end.auction
    rule = _RESPONSES_CANCELLED.get(auction.kind, rules.COA_RESPONSE_CANCELLED)
    concurrent = auction.is_coa and sum(a.is_coa for a in state.books[auction.symbol].auctions.values()) > 1
    for response in [state.orders[response_id] for response_id in auction.responses]:
        if concurrent:
            state.note(response, "It does not pass to the other COA", rules.COA_RESPONSE_STAYS_WITH_ITS_AUCTION)
        ledger.cancel(state, response, Reason("N", "the auction is over", rule))
    running.unlink(state, auction)
    notional = auction.side * value
    state.events.append(
        AuctionEnded(state.now_ns, auction.id, auction.kind, auction.symbol, quantity, notional, end.text, end.rule)
    )


def end_early(state: State, ends: Sequence[End]) -> None:
    """Settle the auctions that an order ends, in the order given, and count them against its EFID."""
    pull_tripped(state)
    coas = [end.auction for end in ends if end.auction.is_coa]
    for end in ends:
        auction, cause = end.auction, end.cause
        if auction.id not in state.auctions:
            continue
        if auction.is_coa and len(coas) > 1:
            text = "Several COAs end together, in the order they began"
            state.note(state.orders[auction.order_id], text, rules.COA_ENDED_TOGETHER)
        if cause is not None and state.now_ns < auction.ends_ns:
            efid = cause.terms.efid
            count = state.early_ends[efid] = state.early_ends.get(efid, 0) + 1
            rule = rules.COA_SURVEILLANCE if auction.is_coa else rules.CAIM_SURVEILLANCE
            state.events.append(EndedEarly(state.now_ns, auction.id, cause.id, efid, count, rule))
        conclude(state, end, ends)


def make_way(
    state: State,
    book: StrategyBook,
    order: Order,
    ends_coas: bool,
    market: Market | None = None,
    moves: Moves | None = None,
    together: Sequence[End] = (),
) -> Plan:
    """Settle the auctions that a complex order ends, and plan it in the market that they leave.

    5.38(c)(1)(B): those that were ending `together` with the order's own COA keep their turns, and their cause.
    """
    while True:
        market = market or Market(book, order.side)
        plan = planning.plan(state, market, order, moves)
        if not book.auctions or not order.leaves:
            return plan
        posts = plan.left > 0 and plan.ending is None and cob.obstacle(state, book, order, plan) is None
        reaches = order.limit if order.place != "book" else max(min(order.limit, market.ceiling(order)), plan.bid)
        ends = early.by_complex_order(book, order, reaches if ends_coas else None, plan.bid if posts else None)
        if not ends:
            return plan
        waiting = [end for end in together if end.auction.id in book.auctions and end.auction.side == order.side]
        end_early(state, [end for end in waiting if not end.auction.is_coa] or ends)
        market = None


def place(state: State, book: StrategyBook, order: Order, plan: Plan, rule: str) -> None:
    """Carry out the plan of an order outside any auction, and book or turn away what is left.

    5.33(b)(2)(A)(i): a Market-Maker's own trades may be what lets it rest, so only then does it end an auction.
    """
    execution.execute(state, book, order, plan)
    if book.auctions and plan.steps and order.leaves and plan.ending is None:
        ends = early.by_complex_order(book, order, None, plan.bid)
        if ends and cob.obstacle(state, book, order, plan) is None:
            end_early(state, ends)
            place(state, book, order, make_way(state, book, order, ends_coas=False), rule)
            return
    routing.rest_or_turn_away(state, book, order, plan, rule)
