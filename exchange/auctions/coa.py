"""5.33(d): the Complex Order Auction."""

from exchange.auctions import running
from exchange.complex import execution, planning
from exchange.complex.market import Market
from exchange.model import rules
from exchange.model.prices import MILLISECOND, dollars
from exchange.model.terms import NewOrder
from exchange.venue import ledger
from exchange.venue.books import StrategyBook
from exchange.venue.order import Order
from exchange.venue.records import Auction
from exchange.venue.state import State


def is_wanted(terms: NewOrder) -> bool:
    """5.33(b)(5)(C): by default all but IOC and Post Only orders start a COA; an AON order always asks for one."""
    if terms.coa is not None:
        return terms.coa
    return terms.all_or_none or (terms.time_in_force != "ioc" and terms.handling != "post-only")


def obstacle(market: Market, order: Order) -> tuple[str, str] | None:
    """5.33(b)(5)(A): why an order is not COA-eligible, and the paragraph; None if it is."""
    book, terms = market.book, order.terms
    settings = book.underlying.settings.coa
    if not is_wanted(terms):
        return "it is marked, or by default is, do-not-COA", rules.COMPLEX_INSTRUCTIONS
    if not settings.enabled or terms.time_in_force not in settings.times_in_force:
        return "the class has no COA for its time in force", rules.COMPLEX_TIMES_IN_FORCE
    if terms.capacity not in settings.capacities:
        return f"the class has no COA for capacity {terms.capacity}", rules.CAPACITIES
    needed = market.bid + (book.increment() if market.bid_customer else 0)
    if order.limit < needed:
        whose = "a Priority Customer at " if market.bid_customer else ""
        text = f"with {whose}its own side of the SBBO it needs {dollars(order.own_price(needed))} or better"
        return text, rules.COMPLEX_INSTRUCTIONS
    resting = book.sides[order.side].best
    if resting is not None and order.limit <= resting.bid:
        text = f"it does not better the COB's {dollars(order.own_price(resting.bid))} on its own side"
        return text, rules.COMPLEX_INSTRUCTIONS
    return None


def start(state: State, market: Market, order: Order) -> None:
    """5.33(d)(1). The COA price is the limit, the drill-through price or, for a market order, the SBO."""
    book = market.book
    settings = book.underlying.settings.coa
    bid = order.limit if order.terms.price is not None else min(order.limit, market.offer)
    state.note(
        order,
        "It is COA-eligible: at or better than its side of the SBBO, and ahead of the COB",
        rules.COMPLEX_INSTRUCTIONS,
    )
    if any(auction.is_coa for auction in book.auctions.values()):
        state.note(order, "Another COA is running in this strategy, and will end first", rules.COA_CONCURRENT)
    auction = running.begin(
        state,
        book,
        "aon-coa" if order.terms.all_or_none else "coa",
        order,
        bid,
        settings.period_ms,
        rules.COA_STARTS,
        settings.show_price,
        settings.show_capacity,
    )
    ledger.join_auction(state, order, auction.id, rules.COA_STARTS)
    if exception := book.underlying.settings.complex.market_maker_exception:
        since_ns = state.now_ns - exception.window_ms * MILLISECOND
        book.recent_coas = (*[entry for entry in book.recent_coas if entry[0] >= since_ns], (state.now_ns, order.side))


def execute(state: State, book: StrategyBook, auction: Auction, order: Order) -> None:
    """5.33(d)(5)(A)."""
    market = Market(book, order.side)
    running.show_market(state, market, order, rules.COA_EXECUTION)
    if order.terms.all_or_none and market.offer <= order.limit:
        text = "It reaches the SBBO, but an AON order does not leg, and trades only inside it"
        state.note(order, text, rules.POST_ONLY_AND_AON_DO_NOT_LEG)
    responses = running.priced_responses(state, market, auction)
    execution.execute(state, book, order, planning.plan_coa(state, market, order, auction, responses))
