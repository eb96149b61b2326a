"""5.33(d)(3), 5.38(d)(1) and 5.40(d)(1): which auctions an order ends early. Nothing here changes anything."""

from typing import NamedTuple

from exchange.auctions.running import increment_of, paragraph
from exchange.complex.market import Changes, Market, sells_short
from exchange.model import rules
from exchange.stock.prices import national_range
from exchange.venue.books import Book, StrategyBook
from exchange.venue.levels import Top
from exchange.venue.order import Order
from exchange.venue.records import Auction
from exchange.venue.state import State


class End(NamedTuple):
    auction: Auction
    text: str
    rule: str


def by_complex_order(book: StrategyBook, order: Order, reaches: int | None, posts_at: int | None) -> list[End]:
    """A COA ends for a do-not-COA order that `reaches` a better price; a paired auction for one that would post."""
    ends = []
    for auction in book.auctions.values():
        if auction.side != order.side:
            continue
        if auction.is_coa:
            if reaches is not None and reaches > auction.bid:
                ends.append(End(auction, "a better-priced complex order on its side", rules.COA_ENDED_BY_COMPLEX))
        elif posts_at is not None and order.customer and posts_at >= auction.bid:
            text = "a Priority Customer's complex order on its side, at the stop price or better"
            ends.append(End(auction, text, paragraph(auction.kind, rules.ENDED_BY_CUSTOMER_COMPLEX)))
        elif posts_at is not None and posts_at > auction.bid:
            text = "a complex order on its side, better than the stop price"
            ends.append(End(auction, text, paragraph(auction.kind, rules.ENDED_BY_COMPLEX)))
    return ends


def by_leg_order(state: State, series: Book, order: Order, bid: int) -> list[End]:
    """For a simple order or quote that would post at `bid`."""
    best = series.sides[order.side].best
    if best is not None and (bid < best.bid or (bid == best.bid and not order.customer)):
        return []
    changes: Changes = {(series.symbol, order.side): Top(bid, 1, 0)}
    markets: dict[str, Market] = {}
    ends = []
    for auction in series.auctions.values():
        # Take the side of the strategy that this order bids for, so that it is that side's bid that it moves.
        book = state.strategy_book(auction.symbol)
        side = book.sides_of_legs[series.symbol] * order.side
        same_side = side == auction.side
        if not same_side and auction.is_coa:
            continue
        after = markets.get(book.symbol)
        if after is None:
            after = markets[book.symbol] = Market(book, side, changes)
        through = after.bid - (auction.bid if same_side else -auction.bid)
        if through >= 0 and (end := _end_by_leg(auction, same_side, through, order.customer)):
            before = Market(book, side)
            if after.bid > before.bid or (after.bid == before.bid and order.customer):
                ends.append(end)
    return ends


def _end_by_leg(auction: Auction, same_side: bool, through: int, customer: bool) -> End | None:
    """The order takes its side of the SBBO to the auction's price, and `through` beyond it."""
    who = "a Priority Customer's order in a leg" if customer else "an order or quote in a leg"
    if auction.is_coa:
        rule = rules.COA_ENDED_BY_CUSTOMER_LEG if customer else rules.COA_ENDED_BY_LEG
        return End(auction, f"{who}, taking its side of the SBBO to the COA price", rule)
    if through == 0 and not customer:
        return None
    suffix = rules.ENDED_BY_CUSTOMER_LEG if customer else rules.ENDED_BY_LEG
    which, how_far = "its" if same_side else "the other", "to" if customer else "past"
    text = f"{who}, taking {which} side of the SBBO {how_far} the stop price"
    return End(auction, text, paragraph(auction.kind, suffix if same_side else rules.ENDED_BY_OPPOSITE_LEG))


def by_stock_restriction(state: State, book: StrategyBook) -> list[End]:
    """5.38(d)(1)(g): the paired auctions whose stop price the bands or Regulation SHO now forbid."""
    ends = []
    for auction in book.auctions.values():
        market = Market(book, auction.side)
        if auction.is_coa or market.lacks_stock_quote:
            continue
        parties = [state.orders[order_id] for order_id in (auction.order_id, *auction.contra_ids)]
        short_sale = any(sells_short(book, order) for order in parties)
        allowed = market.stock_prices(short_sale)
        if allowed == national_range(book.underlying):
            continue
        low, high = market.legal(increment_of(book, auction.kind), short_sale)
        if allowed.empty or not low <= auction.bid <= high:
            text = "the price bands or Regulation SHO no longer permit the stop price"
            ends.append(End(auction, text, paragraph(auction.kind, rules.ENDED_BY_STOCK_RESTRICTION)))
    return ends
