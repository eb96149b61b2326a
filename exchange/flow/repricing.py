"""5.33(h)(1) and (i): each resting order of a strategy that can now trade, move or be cancelled does so."""

from exchange.auctions import ending
from exchange.complex import cob, legging, planning, reasonability
from exchange.complex.market import Market
from exchange.complex.offers import Moves
from exchange.model import rules
from exchange.model.prices import BUY, SIDES
from exchange.venue import ledger
from exchange.venue.books import StrategyBook
from exchange.venue.order import Order
from exchange.venue.state import State


def evaluate(state: State, book: StrategyBook) -> None:
    """Orders that must give ground go first, so that those that trade or gain meet only legal prices.

    Of the rest, the side with the older first order goes first, and meets the other side at its new prices.
    """
    moves: dict[Order, int] = {}
    queues = []
    for side in SIDES:
        market = Market(book, side)
        movers = []
        for order in _near_the_offer(market):
            if order.terms.handling == "post-only" and (fault := cob.post_only_fault(market, order)):
                ledger.cancel(state, order, fault)
                continue
            bid = min(order.limit, market.ceiling(order))
            if _is_move(book, order, bid):
                moves[order] = bid
            if bid > order.bid or (market.offer <= order.limit and legging.restriction(market, order) is None):
                movers.append((max(bid, order.bid), order))
            elif bid < order.bid:
                _move(state, book, order, None)
        if movers:
            overlay = book.underlying.settings.customer_overlay
            movers.sort(key=lambda mover: (-mover[0], not (overlay and mover[1].customer)))
            queues.append([order for _, order in movers])
    legal = Market(book, BUY).legal(book.increment()) if queues and moves else None
    auction_count = len(book.auctions)
    for queue in sorted(queues, key=lambda queue: queue[0].entered):
        side = queue[0].side
        contested = any(order.side != side for order in moves)
        for order in queue:
            ending.pull_tripped(state)
            # Legging, the risk monitor or what a COA left may have changed where the other side is going.
            if contested or book.sides[-side].short:
                now = Market(book, BUY).legal(book.increment())
                if now != legal or len(book.auctions) != auction_count:
                    legal, auction_count, moves = now, len(book.auctions), _moves(book)
                    contested = any(each.side != side for each in moves)
            _move(state, book, order, moves if contested and order.terms.handling != "post-only" else None)


def _is_move(book: StrategyBook, order: Order, bid: int) -> bool:
    return bid != order.bid and (order.terms.price is not None or not reasonability.fault(book, order.side, bid))


def _moves(book: StrategyBook) -> dict[Order, int]:
    markets = [Market(book, side) for side in SIDES]
    bids = {order: min(order.limit, market.ceiling(order)) for market in markets for order in _near_the_offer(market)}
    return {order: bid for order, bid in bids.items() if _is_move(book, order, bid)}


def _near_the_offer(market: Market) -> list[Order]:
    """The orders that rest short of their limits, or at a price that may be too high, in their order of priority."""
    side = market.book.sides[market.side]
    if side.best is None:
        return []
    safe = min(market.offer, market.legal(market.book.increment(), short_sale=True).high)
    near = dict(side.short)
    for level in side.levels():
        if level.bid < safe:
            break
        near.update(level.orders)
    return sorted(near.values(), key=lambda order: (-order.bid, order.stamp))


def _move(state: State, book: StrategyBook, order: Order, moves: Moves | None) -> None:
    ending.pull_tripped(state)
    if order.place != "book":
        return
    plan = planning.plan(state, Market(book, order.side), order, moves)
    if plan.steps or plan.cancelled:
        state.note(order, "The market has changed, and it can now trade", rules.EVALUATED_ON_LEG_CHANGE)
    elif plan.bid == order.bid and plan.ending is None:
        return
    if book.auctions:
        plan = ending.make_way(state, book, order, ends_coas=True, moves=moves)
    ending.place(state, book, order, plan, rules.EVALUATED_ON_LEG_CHANGE)
