"""The books at rest: none is crossed, nothing that rests could trade, and every order is at its proper price."""

from exchange.model.instruments import Strategy
from tests.audit.auditor import opening
from tests.audit.auditor.ladder import chance_of, due_price
from tests.audit.auditor.market import market_of
from tests.audit.auditor.mirror import Mirror
from tests.audit.auditor.records import Offer, Order
from tests.audit.auditor.violations import require


def check(mirror: Mirror) -> None:
    for symbol in mirror.touched_books():
        bid, offer = mirror.top(symbol, 1), mirror.top(symbol, -1)
        require(not (bid and offer) or bid.price < offer.price, "crossed", symbol, bid, offer)
        check_side = _check_complex if isinstance(mirror.instruments[symbol], Strategy) else _check_simple
        if check_side is _check_complex and mirror.status[symbol] != "open":
            opening.check_waiting(mirror, symbol)
        for side, top in ((1, bid), (-1, offer)):
            if top:
                check_side(mirror, symbol, side)


def _check_simple(mirror: Mirror, symbol: str, side: int) -> None:
    """An order may lock the away market, if that came to it, but not cross it."""
    away = mirror.away.get((symbol, -side))
    for order in mirror.book(symbol, side):
        if away and order.bid > side * away:
            require(False, "crossed", f"the away market is at {away}", order)
        if order.bid < order.reach:
            step = mirror.increment(symbol, abs(order.bid + 1))
            require(away and order.bid + step >= side * away, "booked-price", f"the away market is {away}", order)


def _check_complex(mirror: Mirror, symbol: str, side: int) -> None:
    """5.33(h) and (i)."""
    market = market_of(mirror, symbol, side)
    if market.blind:
        return
    far_off = min(market.offer, market.legal(mirror.increment(symbol), short_sale=True)[1])
    for order in mirror.book(symbol, side):
        if order.bid == order.reach < far_off:
            continue
        if order.reach >= market.offer:
            require(order.terms.handling != "post-only", "post-only", "it locks the SBBO", order, market)
            require(not market.could_leg(order), "executable", "it could leg", order, market)
        due = due_price(mirror, order)
        require(order.bid <= due, "booked-price", f"it may go no higher than {due}", order, market)
        if order.bid < due:
            _check_held_back(mirror, order, due)


def _check_held_back(mirror: Mirror, order: Order, due: float) -> None:
    """Only an order on the other side keeps an order from its price; and it can trade with none that it reaches."""
    market = market_of(mirror, order.symbol, order.side)
    contras = [contra for contra in mirror.book(order.symbol, -order.side) if -contra.bid <= due]
    best = max((contra.bid for contra in contras), default=None)
    next_to_it = contras and order.bid + best + mirror.increment(order.symbol) == 0
    require(next_to_it, "booked-price", f"it should be at {due}", order, *contras, market)
    if order.terms.handling != "post-only":
        chance = chance_of(mirror, order, [Offer(-contra.bid, contra, contra.leaves, True) for contra in contras])
        require(not isinstance(chance, Offer), "executable", "they meet", order, chance, market)
