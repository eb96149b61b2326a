"""Which orders start an auction, and which may respond: 5.33(b)(5) and (d)(4), and (a) to (c) of 5.38 and 5.40."""

from exchange.model.commands import NewCross
from exchange.model.instruments import Portfolio
from tests.audit.auditor import admission
from tests.audit.auditor.admission import Grounds
from tests.audit.auditor.market import market_of
from tests.audit.auditor.mirror import Mirror
from tests.audit.auditor.records import MILLISECOND, Auction, Order


def wants_coa(order: Order) -> bool:
    terms = order.terms
    by_default = terms.all_or_none or (terms.time_in_force != "ioc" and terms.handling != "post-only")
    return by_default if terms.coa is None else terms.coa


def is_coa_eligible(mirror: Mirror, order: Order) -> bool:
    terms, market = order.terms, market_of(mirror, order.symbol, order.side)
    settings = market.settings.coa
    offered = (
        settings.enabled and terms.time_in_force in settings.times_in_force and terms.capacity in settings.capacities
    )
    ours = mirror.top(order.symbol, order.side)
    ahead = ours is None or order.reach > order.side * ours.price
    priced = order.reach >= market.bid + market.bid_customer * mirror.increment(order.symbol)
    return wants_coa(order) and offered and ahead and priced


def is_let_onto_cob(mirror: Mirror, order: Order) -> bool:
    """5.33(b)(2)(A)(i): a Market-Maker, opposite a Priority Customer within the SNBBO or a run of COAs."""
    exception = mirror.class_of(order.symbol).complex.market_maker_exception
    if exception is None or order.terms.capacity not in "MN":
        return False
    national = market_of(mirror, order.symbol, -order.side, national=True)
    if any(o.customer and national.bid <= o.bid <= national.offer for o in mirror.book(order.symbol, -order.side)):
        return True
    since_ns = mirror.clock_ns - exception.window_ms * MILLISECOND
    return sum(time_ns >= since_ns for time_ns in mirror.coas[order.symbol, -order.side]) >= exception.coa_count


def against_cross(mirror: Mirror, cross: NewCross) -> Grounds:
    sent, parties = (cross.agency, *cross.contras), []
    if not 2 <= len({(terms.session, terms.client_id) for terms in sent}) == len(sent) <= 11:
        yield "it needs 1 to 10 contra orders, each with its own name"
    for terms in sent:
        order = admission.draft(mirror, terms, like=parties[0] if parties else None)
        if order is None or (parties and order.symbol != parties[0].symbol):
            yield "its orders are not in one instrument"
        parties.append(order)
        yield from _against_party(mirror, cross.kind, order)
    agency, *contras = parties
    if any((contra.side, contra.limit) != (-agency.side, -agency.limit) for contra in contras):
        yield "(b): the contra orders do not stop it"
    if sum(contra.leaves for contra in contras) != agency.leaves:
        yield "(a)(3): the sizes differ"
    yield from admission.against_increment(mirror, agency, cross.kind)
    yield from _against_kind(mirror, cross.kind, agency, contras)
    yield from _against_election(mirror, cross, agency, contras[0])


def _against_party(mirror: Mirror, kind: str, order: Order) -> Grounds:
    terms, is_complex = order.terms, mirror.is_complex(order.symbol)
    yield from admission.against_any(mirror, order)
    if not is_complex and (kind != "qcc" or isinstance(mirror.instruments[order.symbol], Portfolio)):
        yield "(a): not a complex order"
    if terms.handling == "post-only" or terms.price is None or terms.routing == "floor" or terms.auction_id is not None:
        yield "(a)(5): Post Only, or no order for a cross"
    if terms.all_or_none and kind == "caim":
        yield "5.38: AON"
    if is_complex or terms.not_held:
        yield from admission.against_electronic(mirror, order)
    if not mirror.is_open_to(order):
        yield "(a)(6): the market is not open"


def _against_kind(mirror: Mirror, kind: str, agency: Order, contras: list[Order]) -> Grounds:
    settings = getattr(mirror.class_of(agency.symbol), kind)
    market = market_of(mirror, agency.symbol, agency.side) if mirror.is_complex(agency.symbol) else None
    smallest = min(leg.weight for leg in market.legs) if market else mirror.instruments[agency.symbol].multiplier
    if not settings.enabled:
        yield "(a)(1): not in this class"
    if kind != "caim" and smallest * agency.leaves < 100 * settings.min_contracts:
        yield "(a)(3): too small"
    for contra in contras if kind == "csam" else ():
        own = contra.terms.capacity == "F" and contra.terms.efid == agency.terms.efid
        if own or (agency.customer and contra.customer):
            yield "5.40: this order may not be solicited"
    if kind == "qcc":
        return
    if market.blind:
        yield "5.33(f)(2)(B): the stock has no quote"
    if all(order.customer for order in (agency, *contras)):
        return
    yield from _against_stop(mirror, kind, agency, contras)
    for other in mirror.auctions.values():
        overlaps = kind == other.notice.kind == "caim" and other.order.symbol == agency.symbol
        if overlaps and smallest * min(agency.leaves, other.notice.quantity) < 100 * 50:
            yield "5.38(c)(1)(A): too small to overlap"


def _against_stop(mirror: Mirror, kind: str, agency: Order, contras: list[Order]) -> Grounds:
    market, step = market_of(mirror, agency.symbol, agency.side), mirror.increment(agency.symbol, auction=kind)
    low, high = market.bid + step * market.bid_customer, market.offer - step * market.offer_customer
    if ours := mirror.top(agency.symbol, agency.side):
        low = max(low, agency.side * ours.price + step * (ours.customer or not agency.customer))
    if kind == "csam" and (theirs := mirror.top(agency.symbol, -agency.side)):
        high = min(high, agency.side * theirs.price - step * theirs.customer)
    if not low <= agency.limit <= high:
        yield f"(b): the stop price must be {low} to {high}"
    if any(market.most_at(agency.limit, agency, contra) < contra.leaves for contra in contras):
        yield "5.33(f)(2): the stop price has no leg prices"


def _against_election(mirror: Mirror, cross: NewCross, agency: Order, contra: Order) -> Grounds:
    """5.38(b)(4)."""
    limit = cross.auto_match_limit
    if cross.auto_match + cross.last_priority > (cross.kind == "caim") or (limit is not None and not cross.auto_match):
        yield "5.38(b)(4): no such election"
    if limit is not None:
        lowest = -contra.terms.side * limit
        if lowest > agency.limit or lowest % mirror.increment(agency.symbol, auction="caim"):
            yield "5.38(b)(4)(B): the auto-match limit does not improve on the stop price"
        if lowest < market_of(mirror, agency.symbol, agency.side).bid <= -lowest <= agency.limit:
            yield "5.38(b)(4)(B): the auto-match limit has the wrong sign"


def against_response(mirror: Mirror, auction: Auction, response: Order) -> Grounds:
    kind, agency, terms = auction.notice.kind, auction.order, response.terms
    if (response.symbol, response.side) != (agency.symbol, -agency.side) or terms.price is None:
        yield "(c)(5): it needs a price, and the other side of this strategy"
    yield from admission.against_increment(mirror, response, kind)
    if terms.all_or_none or terms.time_in_force == "opg" or terms.handling == "post-only" or terms.routing == "floor":
        yield "an instruction that no response takes"
    if not mirror.is_open_to(response):
        yield "5.33(b)(5): it is not marked for this session"
    if any(
        each.leaves and each.terms.efid == terms.efid
        for each in {"caim": auction.contras, "csam": [agency]}.get(kind, ())
    ):
        yield "(c)(5): it is the initiator's"
    if kind == "caim" and (terms.time_in_force == "ioc" or (terms.mtp and terms.mtp.cancel != "newest")):
        yield "5.38(c)(5)(F) and (G): its MTP modifier, or IOC"
    if not auction.paired and mirror.class_of(agency.symbol).coa.responders != "all":
        tops = [(side, top) for side in (1, -1) if (top := mirror.top(agency.symbol, side))]
        best = [o.terms for side, top in tops for o in mirror.book(agency.symbol, side) if o.bid == side * top.price]
        agent = any(each.efid == terms.efid and each.capacity not in "FM" for each in best)
        if not agent and not mirror.is_appointed(response):
            yield "5.33(d)(4): neither an appointed Market-Maker nor an agent at the top of the COB"
