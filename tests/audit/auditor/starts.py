"""Which orders start an auction: 5.33(b)(5), and paragraphs (a) to (c) of 5.38 and 5.40."""

from tests.audit.auditor.market import Market
from tests.audit.auditor.mirror import Mirror
from tests.audit.auditor.records import Auction, Order
from tests.audit.auditor.violations import require


def is_coa_eligible(mirror: Mirror, order: Order) -> bool:
    terms, market = order.terms, Market(mirror, order.symbol, order.side)
    settings = market.settings.coa
    by_default = terms.all_or_none or (terms.time_in_force != "ioc" and terms.handling != "post-only")
    wanted = by_default if terms.coa is None else terms.coa
    offered = (
        settings.enabled and terms.time_in_force in settings.times_in_force and terms.capacity in settings.capacities
    )
    ours = mirror.top(order.symbol, order.side)
    ahead = ours is None or order.reach > order.side * ours.price
    return (
        wanted
        and offered
        and ahead
        and order.reach >= market.bid + market.bid_customer * mirror.increment(order.symbol)
    )


def check_paired(mirror: Mirror, auction: Auction) -> None:
    agency, kind, stop = auction.order, auction.notice.kind, auction.bid
    market, step = Market(mirror, agency.symbol, agency.side), mirror.increment(agency.symbol, auction=kind)
    require(stop % step == 0, "increment", f"the step is {step}", agency)
    matched = all(contra.side == -agency.side and contra.limit == -stop for contra in auction.contras)
    whole = sum(contra.leaves for contra in auction.contras) == agency.leaves
    require(matched and whole, "auction-start", "the contra orders do not stop it", agency, *auction.contras)

    low, high = market.bid + step * market.bid_customer, market.offer - step * market.offer_customer
    if ours := mirror.top(agency.symbol, agency.side):
        low = max(low, agency.side * ours.price + step * (ours.customer or not agency.customer))
    if kind == "csam" and (theirs := mirror.top(agency.symbol, -agency.side)):
        high = min(high, agency.side * theirs.price - step * theirs.customer)
    require(low <= stop <= high, "auction-start", f"the stop price must be {low} to {high}", agency, market)

    contracts = min(leg.weight for leg in market.legs) / 100
    if kind == "csam":
        large = contracts * agency.leaves >= market.settings.csam.min_contracts
        require(large, "auction-start", "too small for a C-SAM", agency)
    for other in mirror.auctions.values():
        if kind == other.notice.kind == "caim" and other.order.symbol == agency.symbol:
            large = contracts * min(agency.leaves, other.notice.quantity) >= 50
            require(large, "auction-start", "too small to overlap", agency, other.notice)


def check_response(mirror: Mirror, auction: Auction, response: Order) -> None:
    """5.33(d)(4), 5.38(c)(5) and 5.40(c)(5)."""
    kind, agency = auction.notice.kind, auction.order
    initiators = {"caim": auction.contras, "csam": [agency]}.get(kind, [])
    opposite = (response.symbol, response.side) == (agency.symbol, -agency.side)
    stranger = all(initiator.terms.efid != response.terms.efid for initiator in initiators)
    require(opposite and stranger, "venue", "it may not respond", response, auction.notice)
    step = mirror.increment(agency.symbol, auction=kind)
    require(response.limit % step == 0, "increment", f"the step is {step}", response)
