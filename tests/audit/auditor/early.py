"""5.33(d)(3), 5.38(d)(1) and 5.40(d)(1): an auction ends before its time when it must, and only then."""

from exchange.model import commands, events
from tests.audit.auditor.market import Market
from tests.audit.auditor.mirror import Mirror, Top
from tests.audit.auditor.records import Auction, Order
from tests.audit.auditor.violations import require


def is_ended_by(mirror: Mirror, auction: Auction, order: Order, bid: float) -> bool:
    """Whether an order posted at `bid`, on the COB or at the top of a leg, would end the auction."""
    agency = auction.order
    if order.symbol == agency.symbol:
        at_the_stop = auction.paired and order.customer and bid == auction.bid
        return order.side == agency.side and (bid > auction.bid or at_the_stop)
    for way in (1, -1) if auction.paired else (1,):
        market = Market(mirror, agency.symbol, way * agency.side)
        for leg in market.legs:
            if (leg.series.symbol, leg.side) == (order.symbol, order.side) and bid + order.customer > leg.low:
                through = market.bid + leg.weight * (bid - leg.low) / 100 - way * auction.bid
                return through > 0 or (through == 0 and (order.customer or not auction.paired))
    return False


def _quotes_several_legs(mirror: Mirror, auction: Auction) -> bool:
    """A mass quote is one event, so no one side of it says whether the auction ends."""
    entries = mirror.command.entries if isinstance(mirror.command, commands.MassQuote) else ()
    return sum(entry.symbol in mirror.parts(auction.order.symbol) for entry in entries) > 1


def check_posting(mirror: Mirror, order: Order, placed: events.Placed, tops: dict[tuple[str, int], Top | None]) -> None:
    """`tops` are the legs' as the command found them: a quote that only takes its predecessor's place ends nothing."""
    bid, top = order.side * placed.price, tops.get((order.symbol, order.side))
    if top is not None and bid <= order.side * top.price:
        return
    for auction in mirror.auctions.values():
        if order.terms.quote and _quotes_several_legs(mirror, auction):
            continue
        from_a_coa = placed.rule == "5.33(d)(5)(B)" and not auction.paired
        if order.symbol in mirror.parts(auction.order.symbol) and not from_a_coa:
            require(not is_ended_by(mirror, auction, order, bid), "early-end", "it runs on", auction.notice, placed)


def check_cause(mirror: Mirror, auction: Auction, cause: Order) -> None:
    """An order posts at its limit at best."""
    command, limit = mirror.command, cause.limit
    if isinstance(command, commands.Replace) and command.session == cause.terms.session:
        limit = max(limit, float("inf") if command.price is None else cause.terms.side * command.price)
    lasting = cause.terms.time_in_force not in ("ioc", "fok") or (
        mirror.is_complex(cause.symbol) and not auction.paired
    )
    holds = lasting and (is_ended_by(mirror, auction, cause, limit) or _quotes_several_legs(mirror, auction))
    require(holds, "auction-time", "this order does not end it", auction.notice, cause)


def must_be_abandoned(mirror: Mirror, auction: Auction) -> bool:
    """5.33(j)(2) and (k)(2), and paragraph (d)(1)(i)."""
    order = auction.order
    in_a_limit_state = mirror.stocks[auction.notice.strategy.underlying].state != "normal"
    return bool(mirror.parts(order.symbol) & mirror.halted) or (in_a_limit_state and order.terms.price is None)


def may_be_abandoned(mirror: Mirror, auction: Auction) -> bool:
    """Also for paragraph (d)(1)(g)."""
    if must_be_abandoned(mirror, auction):
        return True
    market = Market(mirror, auction.order.symbol, auction.order.side)
    short_sale = market.is_short_sale((auction.order, 1), *((contra, -1) for contra in auction.contras))
    restricted = market.stock.lower_band or market.stock.upper_band or market.stock.short_sales_restricted
    return bool(
        auction.paired and market.shares and restricted and not market.surely_trades_at(auction.bid, short_sale)
    )
