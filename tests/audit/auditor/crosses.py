"""5.38(f), 5.6(c) and 5.85: orders that trade with each other at once, if the books allow."""

from collections.abc import Iterator

from exchange.model.commands import NewCross
from tests.audit.auditor.market import market_of
from tests.audit.auditor.mirror import Mirror
from tests.audit.auditor.records import Order, Trade
from tests.audit.auditor.violations import require


def check_trade(mirror: Mirror, trade: Trade) -> None:
    taker = trade.taker
    bid = taker.terms.side * mirror.command.price if trade.venue == "floor" else taker.limit
    require(trade.bid in (None, bid), "cross", f"the agreed price is {bid}", taker)
    trade.bid = bid
    for obstacle in _on_the_books(mirror, trade.venue, taker, bid):
        require(False, "cross", f"it trades at {bid} despite {obstacle}", taker)
    if trade.venue == "cross":
        require(taker.customer and trade.makers[0][0].customer, "cross", "not both are customers", taker)


def obstacles(mirror: Mirror, cross: NewCross) -> Iterator[str]:
    """Why a QCC, or a cross of Priority Customers, that has been acknowledged may be cancelled."""
    agency, *contras = [mirror.named[terms.session][terms.client_id] for terms in (cross.agency, *cross.contras)]
    qcc = cross.kind == "qcc"
    if not qcc and not all(order.customer for order in (agency, *contras)):
        return
    yield from _on_the_books(mirror, "qcc" if qcc else "cross", agency, agency.limit)
    if mirror.is_complex(agency.symbol):
        market = market_of(mirror, agency.symbol, agency.side, national=qcc)
        if any(market.most_at(agency.limit, agency, contra, qcc) < contra.terms.quantity for contra in contras):
            yield "no leg prices"
        return
    for side in (1, -1):
        away = mirror.away.get((agency.symbol, side))
        if away and side * away > side * abs(agency.limit):
            yield "the away market"


def _on_the_books(mirror: Mirror, venue: str, order: Order, bid: int) -> Iterator[str]:
    """No better price rests on the book, and no Priority Customer at this one."""
    for way in (1, -1):
        if top := mirror.top(order.symbol, way * order.side):
            through = way * (order.side * top.price - bid)
            first = top.customer or (venue == "qcc" and mirror.is_complex(order.symbol))
            if through > 0 or (through == 0 and first):
                yield f"the book's {top}"
    if venue == "cross":
        market = market_of(mirror, order.symbol, order.side)
        at_customer = bid in (market.bid, market.offer) and (market.bid_customer or market.offer_customer)
        if at_customer or not market.bid <= bid <= market.offer:
            yield str(market)
