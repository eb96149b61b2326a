"""5.33(d)(3), 5.38(d)(1) and 5.40(d)(1): which auctions an order ends early. Nothing here changes anything."""

from collections.abc import Sequence
from typing import NamedTuple

from exchange.auctions.paired import contras_of
from exchange.auctions.running import increment_of, paragraph
from exchange.complex.market import Changes, LegMarket, Market, leg_bid, net_bid, sells_short
from exchange.model import rules
from exchange.model.prices import BUY, SELL, SIDES, UNLIMITED
from exchange.simple.matching import Plan
from exchange.stock.prices import national_range
from exchange.venue.books import Book, SeriesBook, StrategyBook
from exchange.venue.levels import Top
from exchange.venue.order import Order, limit_of
from exchange.venue.records import Auction
from exchange.venue.state import State

_BySide = dict[tuple[str, int], Order]
_Causes = tuple[_BySide, _BySide, dict[str, Order]]
"""By series and side, the orders that join the top of a leg as it is, and those that post at its top as it will be.
Then, by series, those that empty one."""


class End(NamedTuple):
    auction: Auction
    text: str
    rule: str
    cause: Order | None = None
    """The order or quote that ends it early."""


Arrival = tuple[Book, Order, Plan]
"""A simple order or a side of a quote, with its series and what it would do there."""


def by_complex_order(book: StrategyBook, order: Order, reaches: int | None, posts_at: int | None) -> list[End]:
    """A COA ends for a do-not-COA order that `reaches` a better price; a paired auction for one that would post."""
    ends = []
    for auction in book.auctions.values():
        if auction.side != order.side:
            continue
        if auction.is_coa:
            if reaches is not None and reaches > auction.bid:
                ends.append(
                    End(auction, "a better-priced complex order on its side", rules.COA_ENDED_BY_COMPLEX, order)
                )
        elif posts_at is not None and order.customer and posts_at >= auction.bid:
            text = "a Priority Customer's complex order on its side, at the stop price or better"
            ends.append(End(auction, text, paragraph(auction.kind, rules.ENDED_BY_CUSTOMER_COMPLEX), order))
        elif posts_at is not None and posts_at > auction.bid:
            text = "a complex order on its side, better than the stop price"
            ends.append(End(auction, text, paragraph(auction.kind, rules.ENDED_BY_COMPLEX), order))
    return ends


def are_in_reach(state: State, quotes: Sequence[tuple[SeriesBook, dict[int, Order]]]) -> bool:
    """Whether these quotes, by side, could end any auction. If not, they need not be planned for `by_leg_orders`.

    Whatever they replace, trade or post, they leave no leg bid above both its national bid and their own limits.
    That does not hold for a side with no away price, as another price may come to stand in for it.
    Only a Priority Customer ends an auction without raising a leg's bid.
    """
    highest: Changes = {}
    auctions: dict[int, Auction] = {}
    for series, sides in quotes:
        for side in SIDES if series.auctions else ():
            if (away := series.away[side]) is None:
                return True
            quote, before = sides.get(side), leg_bid(series, side, highest)
            bid = away if quote is None else max(away, limit_of(quote.terms))
            if bid > before or (quote is not None and quote.customer):
                highest[series.symbol, side] = Top(max(bid, before), 0, 0)
                auctions.update(series.auctions)
    for auction in auctions.values():
        book = state.strategy_book(auction.symbol)
        if net_bid(book, auction.side, highest) >= auction.bid:
            return True
        if not auction.is_coa and net_bid(book, -auction.side, highest) >= -auction.bid:
            return True
    return False


def by_leg_orders(state: State, arrivals: Sequence[Arrival], leaving: Sequence[Order] = ()) -> list[End]:
    """For an order, or for all of a mass quote as it replaces the quotes that are `leaving`. In the order of settling.

    On an auction's own side of the SBBO an order must post. On the other it may just as well sweep a leg, or replace
    the last order there, and leave a better price to stand in for the one that is gone (5.33(h)(3)).
    A stand-in follows the opposite price of its leg, so an order that posts there may move either side of the SBBO.
    """
    changes = _tops_without(state, arrivals, leaving)
    emptied = set(changes)
    joining: _BySide = {}
    leading: _BySide = {}
    emptying: dict[str, Order] = {}
    for series, order, plan in arrivals:
        if (series.symbol, order.side) in emptied or (series.symbol, -order.side) in emptied:
            emptying[series.symbol] = order
        if plan.posts:
            key, best = (series.symbol, order.side), series.sides[order.side].best
            if best is None or plan.bid > best.bid or (plan.bid == best.bid and order.customer):
                joining[key] = order
            top = changes.get(key, best)
            if top is None or plan.bid >= top.bid:
                changes[key], leading[key] = Top(plan.bid, 1, 0), order
    return _by_legs(state, changes, (joining, leading, emptying)) if joining or emptying else []


def by_leg_quotes(state: State, changes: Changes) -> list[End]:
    """For the house's quotes, which set these best prices all at once, as the stock moves with them."""
    return _by_legs(state, changes, None)


def _tops_without(state: State, arrivals: Sequence[Arrival], leaving: Sequence[Order]) -> Changes:
    """The best prices that change once these orders have left, and the arrivals have replaced their own and traded."""
    gone = list(leaving)
    for _, order, plan in arrivals:
        if (replaced := state.orders.get(order.id)) is not None and replaced.place == "book":
            gone.append(replaced)
        gone += plan.cancelled
        for _, _, shares in plan.levels:
            gone += [resting for resting, size in shares if size == resting.leaves]
    gone_ids: dict[tuple[str, int], set[int]] = {}
    for order in gone:
        gone_ids.setdefault((order.symbol, order.side), set()).add(order.id)
    changes: Changes = {}
    for (symbol, side), ids in gone_ids.items():
        levels = state.books[symbol].sides[side]
        level = levels.best
        while level is not None and level.orders.keys() <= ids:
            level = changes[symbol, side] = levels.below(level.bid)
    return changes


def _by_legs(state: State, changes: Changes, causes: _Causes | None) -> list[End]:
    """Without `causes`, any change counts."""
    auctions: dict[int, Auction] = {}
    for symbol, _ in changes:
        if symbol not in state.underlyings:
            auctions.update(state.books[symbol].auctions)
    ends = []
    for auction in auctions.values():
        book = state.strategy_book(auction.symbol)
        if not _has_sbbo(book, changes):
            continue
        for side in (auction.side,) if auction.is_coa else (auction.side, -auction.side):
            same_side, cause, joins = side == auction.side, None, False
            if causes is not None:
                cause, joins = _cause(book, side, same_side, causes, changes)
                if cause is None:
                    continue
            after = net_bid(book, side, changes)
            through = after - (auction.bid if same_side else -auction.bid)
            if through < 0:
                continue
            before = net_bid(book, side) if _has_sbbo(book, {}) else -UNLIMITED
            moved = after > before or (after == before and joins and cause is not None and cause.customer)
            if moved and (end := _end_by_leg(auction, same_side, through, cause)):
                ends.append(end)
                break
    return by_price_then_time(ends)


def _has_sbbo(book: StrategyBook, changes: Changes) -> bool:
    """5.33(a): a strategy with stock has none without both sides of the stock's NBBO. No price stands in for them."""
    if book.stock is None:
        return True
    stock = book.underlying
    if (buyers := changes.get((stock.symbol, BUY))) and (sellers := changes[stock.symbol, SELL]):
        return buyers.bid != 0 and sellers.bid != 0
    return not national_range(stock).empty


def _cause(
    book: StrategyBook, side: int, same_side: bool, causes: _Causes, changes: Changes
) -> tuple[Order | None, bool]:
    """The first order that may have moved this side of the SBBO, and whether it joins the top of its leg."""
    joining, leading, emptying = causes
    if joining:
        for symbol, way in book.sides_of_legs.items():
            if order := joining.get((symbol, way * side)):
                return order, True
    if not same_side:
        for symbol in book.sides_of_legs:
            if order := emptying.get(symbol):
                return order, False
    for leg in book.options:
        order = leading.get((leg.book.symbol, -leg.side * side))
        if order is not None and _lifts_a_stand_in(leg.book, leg.side * side, changes):
            return order, False
    return None, False


def _lifts_a_stand_in(series: SeriesBook, side: int, changes: Changes) -> bool:
    """5.33(h)(3): whether nobody would have a price on this side, and what stands in for it would be better."""
    leg = LegMarket(series, side, 1, changes)
    return (leg.no_bid if side == BUY else leg.no_offer) and leg.bid > leg_bid(series, side)


def by_price_then_time(ends: list[End]) -> list[End]:
    """5.38(c)(1)(B), for auctions of any kind. The COAs of one strategy keep their own order (5.33(d)(2)(B))."""
    if len(ends) < 2:
        return ends
    coas: dict[str, list[End]] = {}
    for end in sorted(ends, key=lambda end: -end.auction.id):
        if end.auction.is_coa:
            coas.setdefault(end.auction.symbol, []).append(end)
    ranked = sorted(ends, key=lambda end: (-end.auction.bid, end.auction.id))
    return [coas[end.auction.symbol].pop() if end.auction.is_coa else end for end in ranked]


def _end_by_leg(auction: Auction, same_side: bool, through: int, cause: Order | None) -> End | None:
    """The order takes its side of the SBBO to the auction's price, and `through` beyond it."""
    customer = cause is not None and cause.customer
    who = "a Priority Customer's order in a leg" if customer else "an order or quote in a leg"
    if auction.is_coa:
        rule = rules.COA_ENDED_BY_CUSTOMER_LEG if customer else rules.COA_ENDED_BY_LEG
        return End(auction, f"{who}, taking its side of the SBBO to the COA price", rule, cause)
    if through == 0 and not customer:
        return None
    suffix = rules.ENDED_BY_CUSTOMER_LEG if customer else rules.ENDED_BY_LEG
    which, how_far = "its" if same_side else "the other", "to" if customer else "past"
    text = f"{who}, taking {which} side of the SBBO {how_far} the stop price"
    return End(auction, text, paragraph(auction.kind, suffix if same_side else rules.ENDED_BY_OPPOSITE_LEG), cause)


def by_stock_restriction(state: State, book: StrategyBook) -> list[End]:
    """5.38(d)(1)(g): the paired auctions whose stop price the bands or Regulation SHO now forbid."""
    ends = []
    for auction in book.auctions.values():
        market = Market(book, auction.side)
        if auction.is_coa or market.lacks_stock_quote:
            continue
        parties = [state.orders[auction.order_id], *contras_of(state, auction)]
        short_sale = any(sells_short(book, order) for order in parties)
        allowed = market.stock_prices(short_sale)
        if allowed == national_range(book.underlying):
            continue
        low, high = market.legal(increment_of(book, auction.kind), short_sale)
        if allowed.empty or not low <= auction.bid <= high:
            text = "the price bands or Regulation SHO no longer permit the stop price"
            ends.append(End(auction, text, paragraph(auction.kind, rules.ENDED_BY_STOCK_RESTRICTION)))
    return ends
