"""5.33(i): finding the strategies that a change concerns, without looking at the others.

A strategy whose best orders are some way from the other side of the SBBO divides that slack among its legs, and sets
an alarm on each at the price that would use up its part. Until an alarm rings, no order there can trade or need a new
price. A strategy without slack is *restless*, and is looked at whenever the top of a leg changes.
"""

from bisect import bisect_left, insort

from exchange.complex.market import Market, leg_bid
from exchange.model.prices import BUY, CENT, SELL, SIDES, UNLIMITED
from exchange.venue.books import SeriesBook, StrategyBook
from exchange.venue.levels import Level
from exchange.venue.state import State


def begin(series: SeriesBook) -> None:
    """Start following a series that a strategy holds."""
    if not series.stirs:
        series.stirs = True
        series.alarms = {side: [] for side in SIDES}


def rearm(state: State) -> None:
    """Work out afresh all that is kept here, for a market at rest."""
    for book in state.strategies.values():
        arm(book)


def wake(state: State, book: StrategyBook) -> None:
    """Have a strategy looked at afresh, for a cause other than its option legs."""
    book.alarmed_for = None
    state.stirred[book.symbol] = book


def restless_strategies(state: State) -> list[StrategyBook]:
    """Those that the changes since the last call may have given something to do, oldest best order first."""
    stirred, state.stirred = state.stirred, {}
    woken: dict[str, StrategyBook] = {}
    for book in stirred.values():
        if isinstance(book, SeriesBook):
            _ring(book, woken)
        elif isinstance(book, StrategyBook) and book.symbol in state.books and not _alarms_still_serve(book):
            woken[book.symbol] = book
    if not woken:
        return []
    for strategy in woken.values():
        arm(strategy)
    return sorted([strategy for strategy in woken.values() if strategy.restless], key=_seniority)


def arm(book: StrategyBook) -> None:
    disarm(book)
    bids = _best_bids(book)
    restless = book.waiting or bool(book.sides[BUY].short or book.sides[SELL].short)
    alarms, book.stock_share = [], UNLIMITED
    for side, bid in zip(SIDES, bids, strict=True):
        if restless or bid == -UNLIMITED:
            continue
        market = Market(book, side)
        slack = _slack(market, bid)
        restless = slack <= 0
        share = (slack - 1) // len(book.strategy.legs)
        book.stock_share = min(book.stock_share, share)
        alarms += [(leg.book, -leg.side, share // leg.step * CENT - leg.offer) for leg in market.legs]
    if restless:
        book.restless = True
        for leg in book.options:
            leg.book.restless[book.symbol] = book
            leg.book.last_top = _top(leg.book)
        return
    book.alarms, book.alarmed_for = alarms, bids
    for series, side, bid in alarms:
        insort(series.alarms[side], (bid, book.symbol))


def disarm(book: StrategyBook) -> None:
    for series, side, bid in book.alarms:
        alarms = series.alarms[side]
        del alarms[bisect_left(alarms, (bid, book.symbol))]
    if book.restless:
        for leg in book.options:
            del leg.book.restless[book.symbol]
    book.alarms, book.alarmed_for, book.restless = [], None, False


def _slack(market: Market, bid: int) -> int:
    """How far the offer can fall before a bid might be above the highest legal price, whoever is on the legs."""
    offer = market.offer
    if market.stock_side:
        stock_part = market.legal(1, short_sale=True).high - market.legal_options()[1]
        offer = min(offer, market.options[1] + stock_part)
    return offer - bid - sum([leg.step for leg in market.legs]) - market.book.increment()


def _ring(series: SeriesBook, woken: dict[str, StrategyBook]) -> None:
    if series.restless and (top := _top(series)) != series.last_top:
        series.last_top = top
        woken.update(series.restless)
    for side, alarms in series.alarms.items():
        if not alarms:
            continue
        bid = leg_bid(series, side)
        for highest_quiet, symbol in alarms:
            if bid <= highest_quiet:
                break
            woken[symbol] = series.strategies[symbol]


def _top(series: SeriesBook) -> object:
    return _figures(series.sides[BUY].best), _figures(series.sides[SELL].best), series.away[BUY], series.away[SELL]


def _figures(level: Level | None) -> object:
    return None if level is None else (level.bid, level.quantity, level.customer_quantity)


def _alarms_still_serve(book: StrategyBook) -> bool:
    """Alarms set for higher bids than today's ring too early at worst."""
    if book.alarmed_for is None or book.waiting or book.sides[BUY].short or book.sides[SELL].short:
        return False
    buy, sell = _best_bids(book)
    return buy <= book.alarmed_for[0] and sell <= book.alarmed_for[1]


def _best_bids(book: StrategyBook) -> tuple[int, int]:
    buy, sell = book.sides[BUY].best, book.sides[SELL].best
    return -UNLIMITED if buy is None else buy.bid, -UNLIMITED if sell is None else sell.bid


def _seniority(book: StrategyBook) -> tuple[int, str]:
    firsts = [next(iter(side.best.orders.values())).entered for side in book.sides.values() if side.best is not None]
    return min(firsts, default=0), book.symbol
