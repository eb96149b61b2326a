"""The books at rest: none is crossed, nothing that rests could trade, and every order is at its proper price."""

from exchange.model.instruments import Strategy
from tests.audit.auditor.market import Market
from tests.audit.auditor.mirror import Mirror
from tests.audit.auditor.records import Order
from tests.audit.auditor.violations import require


def check(mirror: Mirror) -> None:
    for symbol in mirror.touched_books():
        bid, offer = mirror.top(symbol, 1), mirror.top(symbol, -1)
        require(not (bid and offer) or bid.price < offer.price, "crossed", symbol, bid, offer)
        for side, top in ((1, bid), (-1, offer)):
            if top and isinstance(mirror.instruments[symbol], Strategy):
                _check_complex(mirror, symbol, side)
            elif top:
                _check_simple(mirror, symbol, side)


def _check_simple(mirror: Mirror, symbol: str, side: int) -> None:
    """An order may lock the away market, if that came to it, but not cross it."""
    away = mirror.away.get((symbol, -side))
    for order in mirror.book(symbol, side):
        require(not away or order.bid <= side * away, "crossed", f"the away market is at {away}", order)
        if order.bid < order.limit:
            step = mirror.increment(symbol, abs(order.bid + 1))
            require(away and order.bid + step >= side * away, "booked-price", f"the away market is {away}", order)


def _check_complex(mirror: Mirror, symbol: str, side: int) -> None:
    """5.33(h) and (i)."""
    market, increment = Market(mirror, symbol, side), mirror.increment(symbol)
    if market.blind:
        return
    ceilings = {short_sale: market.legal(increment, short_sale)[1] for short_sale in {False, bool(market.shares)}}
    for order in mirror.book(symbol, side):
        if order.reach >= market.offer:
            require(order.terms.handling != "post-only", "post-only", "it locks the SBBO", order, market)
            require(not market.could_leg(order), "executable", "it could leg", order, market)
        due = min(order.reach, ceilings[market.is_short_sale((order, 1))])
        require(order.bid <= due, "booked-price", f"it may go no higher than {due}", order, market)
        if order.bid < due:
            _check_held_back(mirror, market, order, due)


def _check_held_back(mirror: Mirror, market: Market, order: Order, due: float) -> None:
    """Only an order on the other side, with which it cannot trade, keeps an order from its price."""
    contras = [contra for contra in mirror.book(order.symbol, -order.side) if -contra.bid <= due]
    best = max((contra.bid for contra in contras), default=None)
    next_to_it = contras and order.bid + best + mirror.increment(order.symbol) == 0
    require(next_to_it, "booked-price", f"it should be at {due}", order, *contras, market)
    if order.terms.handling != "post-only":
        short_sale = market.is_short_sale((order, 1), *((contra, -1) for contra in contras))
        require(not market.surely_trades_at(-best, short_sale), "executable", "they meet", order, *contras, market)
