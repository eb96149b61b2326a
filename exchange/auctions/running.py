"""What every auction does: begin with a notice, gather responses, and leave with a last word."""

from exchange.complex.market import Market, sells_short
from exchange.model import rules
from exchange.model.events import AuctionKind, AuctionStarted, MarketSeen
from exchange.model.prices import MILLISECOND, dollars, round_up
from exchange.venue import timers
from exchange.venue.books import StrategyBook
from exchange.venue.order import Order
from exchange.venue.records import Auction
from exchange.venue.state import State


def paragraph(kind: AuctionKind, suffix: str) -> str:
    """A paragraph that 5.38 and 5.40 number alike."""
    return (rules.CSAM if kind == "csam" else rules.CAIM) + suffix


def increment_of(book: StrategyBook, kind: AuctionKind) -> int:
    """5.38(a)(4) and 5.40(a)(4); a COA has the increment of the COB."""
    settings = book.underlying.settings
    own = settings.caim.increment if kind == "caim" else settings.csam.increment if kind == "csam" else None
    return book.increment() if own is None or book.stock else own


def begin(
    state: State,
    book: StrategyBook,
    kind: AuctionKind,
    order: Order,
    bid: int,
    period_ms: int,
    rule: str,
    show_price: bool,
    show_capacity: bool,
) -> Auction:
    state.last_auction_id += 1
    ends_ns = state.now_ns + period_ms * MILLISECOND
    auction = Auction(
        state.last_auction_id, kind, book.symbol, order.id, order.side, order.leaves, bid, state.now_ns, ends_ns
    )
    link(state, auction)
    state.timers.start(ends_ns, timers.AUCTION_ENDS, auction.id)
    terms = order.terms
    if terms.attributable:
        state.note(order, "It is Attributable, so the notice names its EFID", rules.ATTRIBUTABLE)
    notice = AuctionStarted(
        time_ns=state.now_ns,
        auction_id=auction.id,
        kind=kind,
        strategy=book.strategy,
        side=order.side,
        quantity=order.leaves,
        ends_ns=ends_ns,
        price=order.side * bid if show_price else None,
        capacity=terms.capacity if show_capacity else None,
        efid=terms.efid if terms.attributable else None,
        rule=rule,
    )
    state.events.append(notice)
    return auction


def link(state: State, auction: Auction) -> None:
    book = state.strategy_book(auction.symbol)
    state.auctions[auction.id] = book.auctions[auction.id] = auction
    for leg in book.options:
        leg.book.auctions[auction.id] = auction


def unlink(state: State, auction: Auction) -> None:
    book = state.strategy_book(auction.symbol)
    del state.auctions[auction.id], book.auctions[auction.id]
    for leg in book.options:
        del leg.book.auctions[auction.id]
    state.timers.stop((auction.ends_ns, timers.AUCTION_ENDS, auction.id, ""))
    late = rules.COA_RESPONSES if auction.is_coa else paragraph(auction.kind, rules.RESPONSES)
    state.ended_auctions.put(auction.id, (state.now_ns, late))


def show_market(state: State, market: Market, order: Order, rule: str) -> None:
    state.events.append(MarketSeen(state.now_ns, order.id, market.quoted(order.terms.side), market.leg_quotes(), rule))


def _price_cap(market: Market, auction: Auction, short_sale: bool = False) -> int:
    """5.38(c)(5)(B): the better of the SBB and the best bid on the COB; an increment more for a Priority Customer.

    A COA has no such cap. Only 5.33(f)(2) limits its prices.
    """
    increment = increment_of(market.book, auction.kind)
    lowest = market.legal(increment, short_sale).low
    if auction.is_coa:
        return lowest
    if not market.lacks_stock_quote:
        lowest = max(lowest, market.bid + (increment if market.bid_customer else 0))
    if resting := market.book.sides[market.side].best:
        lowest = max(lowest, resting.bid + (increment if resting.customer_quantity else 0))
    return round_up(lowest, increment)


def priced_responses(state: State, market: Market, auction: Auction) -> list[tuple[int, Order]]:
    """Each response with the price at which it trades: its own, held to the cap."""
    limits = "the SBBO" if auction.is_coa else "the SBBO and the COB on the other side"
    rule = rules.COA_EXECUTION if auction.is_coa else paragraph(auction.kind, rules.RESPONSE_PRICE_CAP)
    caps = {False: _price_cap(market, auction)}
    priced = []
    for response in [state.orders[response_id] for response_id in auction.responses]:
        short_sale = sells_short(market.book, response)
        if short_sale not in caps:
            caps[short_sale] = _price_cap(market, auction, short_sale)
        if -response.limit < caps[short_sale]:
            capped = dollars(response.own_price(-caps[short_sale]))
            state.note(response, f"Its price is held to {capped} by {limits}", rule)
        priced.append((max(-response.limit, caps[short_sale]), response))
    return priced
