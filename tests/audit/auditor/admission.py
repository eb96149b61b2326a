"""The grounds for turning a request away. Each function yields those that hold in the market as it stands.

Only the first is ever read, so each test takes for granted that those before it were passed.
"""

from collections.abc import Iterator, Sequence
from math import gcd, inf

from exchange.model.instruments import Leg, Portfolio, Series, Strategy
from exchange.model.terms import NewOrder
from tests.audit.auditor import hours, protections, variance
from tests.audit.auditor.drill_through import drill_through_price, hold_of
from tests.audit.auditor.market import market_of
from tests.audit.auditor.mirror import Mirror, key_of
from tests.audit.auditor.records import Order

Grounds = Iterator[str]
PROPOSED = "(new)"
"""The symbol, for the moment, of a strategy that is not yet listed."""
PERHAPS = "a ground that may hold"
"""Where it would take the whole match to tell, either answer passes."""
MOST_CONTRACTS = 999_999
HIGHEST_PRICE = 10**10


def draft(mirror: Mirror, terms: NewOrder, symbol: str = "", like: Order | None = None) -> Order | None:
    """The order as it would stand, unless it names nothing that can trade.

    `symbol` serves if it names nothing. It may share the new strategy of an order that it is `like`.
    """
    symbol, direction = terms.symbol or symbol, 1
    if terms.legs and like and like.symbol == PROPOSED:
        directions = {key_of(mirror.instruments[PROPOSED].legs, way): way for way in (1, -1)}
        direction = directions.get(key_of(terms.legs), 0)
        symbol = PROPOSED if direction else ""
    elif terms.legs:
        symbol, direction = _strategy(mirror, terms.legs)
    if symbol not in mirror.instruments or (terms.symbol and (symbol, direction) != (terms.symbol, 1)):
        return None
    return Order(0, terms, symbol, terms.side * direction, terms.quantity, mirror.command_ns, inf, inf)


def _strategy(mirror: Mirror, legs: Sequence[Leg]) -> tuple[str, int]:
    """1.1 and 5.33(a)."""
    series = [mirror.instruments.get(leg.symbol) for leg in legs if leg.symbol not in mirror.classes]
    if not all(isinstance(each, Series) for each in series) or not 2 <= len({leg.symbol for leg in legs}) == len(legs):
        return "", 1
    for direction in (1, -1):
        if symbol := mirror.strategies.get(key_of(legs, direction)):
            return symbol, direction
    underlyings = {each.underlying for each in series} | {leg.symbol for leg in legs} & mirror.classes.keys()
    ratios = all(1 <= leg.ratio <= (MOST_CONTRACTS if leg.symbol in underlyings else 999) for leg in legs)
    if len(underlyings) > 1 or not ratios or gcd(*(leg.ratio for leg in legs)) > 1:
        return "", 1
    if len(mirror.strategies) >= mirror.settings.max_strategies:
        return "", 1
    ordered = sorted(legs, key=lambda leg: (leg.symbol in underlyings, leg.symbol))
    mirror.instruments[PROPOSED] = Strategy(PROPOSED, underlyings.pop(), tuple(ordered))
    mirror.status[PROPOSED] = min((mirror.status[each.symbol] for each in series), key=lambda status: status == "open")
    mirror.markets.pop(PROPOSED, None)
    return PROPOSED, 1


def against_order(mirror: Mirror, order: Order) -> Grounds:
    terms = order.terms
    yield from against_any(mirror, order)
    if terms.routing == "floor" and not may_go_to_floor(mirror, order):
        yield "5.83: it may not go to PAR"
    needs_floor = next(against_electronic(mirror, order), "")
    if terms.routing == "floor" or (needs_floor and may_go_to_floor(mirror, order)):
        yield from against_increment(mirror, order)
    elif needs_floor:
        yield needs_floor
    else:
        yield from against_price(mirror, order)


def against_any(mirror: Mirror, order: Order) -> Grounds:
    """For a new order of any kind, a response or a party to a cross."""
    terms, settings = order.terms, mirror.class_of(order.symbol)
    yield from against_change(mirror, order)
    if len(mirror.orders) >= mirror.settings.max_open_orders <= len(mirror.named[terms.session]):
        yield "the session has too many open orders"
    if (terms.time_in_force == "gtd") != (terms.expire_ns is not None):
        yield "5.6(d): an expiry time goes with GTD"
    if terms.expire_ns is not None and terms.expire_ns <= mirror.command_ns:
        yield "5.6(d): its expiry time has passed"
    if terms.time_in_force == "opg" and mirror.is_open_to(order):
        yield "5.6(d): the opening is over"
    if not mirror.is_complex(order.symbol):
        if terms.handling == "complex-only" or terms.drill_through is not None:
            yield "5.6(c): an instruction for complex orders"
        return
    if terms.session in mirror.settings.bulk_sessions:
        auction = mirror.auctions.get(terms.auction_id)
        suits = not auction.paired if auction else terms.handling == "post-only"
        if not (suits and mirror.is_protected and mirror.settings.bulk_ports.complex_orders):
            yield "5.33(b)(4): a bulk port"
    if not settings.complex.enabled or len(mirror.instruments[order.symbol].legs) > settings.complex.max_legs:
        yield "1.1: the class does not take these legs"
    if terms.time_in_force == "fok":
        yield "5.33(b)(1): FOK"
    if terms.handling == "complex-only" and (terms.capacity not in "MN" or terms.time_in_force not in ("day", "ioc")):
        yield "5.33(b)(5): Complex Only is for a Market-Maker's Day or IOC order"
    if mirror.has_stock(order.symbol):
        if settings.kind != "stock" or not settings.stock_option.enabled:
            yield "5.33(b)(5): the class takes no stock-option orders"
        if not any(terms.broker in ("", broker.name) for broker in mirror.settings.brokers):
            yield "5.33(l)(1): no such broker"


def against_change(mirror: Mirror, order: Order) -> Grounds:
    """The part that a replace meets again."""
    terms = order.terms
    if not 1 <= terms.quantity <= MOST_CONTRACTS or abs(terms.price or 0) > HIGHEST_PRICE:
        yield "its size or price is out of range"
    if terms.client_id in mirror.named[terms.session]:
        yield "a live order has its name"
    if mirror.is_tripped(order):
        yield "5.34(c): its firm is stopped"
    if mirror.is_protected:
        yield from _against_port(mirror, order)


def _against_port(mirror: Mirror, order: Order) -> Grounds:
    terms, venue, instrument = order.terms, mirror.settings, mirror.instruments[order.symbol]
    own = (each.max_order_size for each in venue.session_sizes if each.session == terms.session)
    if (most := next(own, venue.max_order_size)) is not None:
        ratios = [leg.ratio for leg in getattr(instrument, "legs", ()) if leg.symbol != instrument.underlying]
        if terms.quantity * max(ratios, default=1) > most:
            yield "5.34(c): it is over its session's size"
    if venue.hours and venue.hours.cancels_only_until and hours.takes_only_cancels(mirror, order):
        yield "5.1: it is after the close"
    if venue.bulk_ports.day_only and terms.session in venue.bulk_sessions and terms.time_in_force != "day":
        if terms.time_in_force != "gtd":
            yield "a bulk port takes Day orders"
        elif hours.eastern(terms.expire_ns or 0).date() > hours.eastern(mirror.command_ns).date():
            in_the_day = mirror.sessions.get(instrument.underlying) in ("rth", "curb")
            yield "a bulk port takes GTD orders for today" if in_the_day else PERHAPS


def against_electronic(mirror: Mirror, order: Order) -> Grounds:
    terms, settings = order.terms, mirror.class_of(order.symbol).complex
    if terms.not_held:
        yield "5.83: Not Held"
    if not mirror.is_complex(order.symbol):
        if terms.all_or_none and terms.time_in_force not in ("ioc", "fok"):
            yield "5.6(c): a simple AON order cannot rest"
    elif not settings.any_ratio and not market_of(mirror, order.symbol, order.side).conforming:
        yield "5.33(a): its ratio is for the floor"
    elif terms.time_in_force not in settings.times_in_force:
        yield "5.33(b)(1): its time in force"


def may_go_to_floor(mirror: Mirror, order: Order) -> bool:
    """5.83 and 5.33(b)(5)."""
    terms, settings, workstations = order.terms, mirror.class_of(order.symbol), mirror.settings.workstations
    if terms.routing == "electronic" or terms.handling == "post-only" or terms.sessions != "rth":
        return False
    staffed = settings.floor and any(terms.workstation in ("", name) for name in workstations)
    book_only = (terms.handling, terms.routing) == ("book-only", "floor")
    return staffed and not book_only and terms.time_in_force in settings.floor_times_in_force


def against_increment(mirror: Mirror, order: Order, auction: str = "") -> Grounds:
    terms, price = order.terms, order.terms.price
    if price is not None and price % mirror.increment(order.symbol, price, auction):
        yield "5.4: not in the increment"
    if price is not None and price <= 0 and not mirror.is_complex(order.symbol):
        yield "5.4: not above zero"
    if isinstance(mirror.instruments[order.symbol], Portfolio):
        lasting = terms.time_in_force in ("gtc", "gtd")
        if price is None or lasting or terms.routing != "electronic" or terms.sessions != "rth":
            yield "5.41(a): only electronic limit orders for the day"


def against_price(mirror: Mirror, order: Order) -> Grounds:
    """For an order on its way to a book."""
    yield from against_increment(mirror, order)
    if mirror.is_complex(order.symbol):
        yield from filter(None, _complex_price(mirror, order))
    else:
        yield from against_simple_price(mirror, order)


def against_simple_price(mirror: Mirror, order: Order) -> Grounds:
    terms, instrument, is_open = order.terms, mirror.instruments[order.symbol], mirror.is_open_to(order)
    if isinstance(instrument, Portfolio) and is_open and variance.model_of(mirror, instrument) is None:
        yield "5.41(c)(2)(B): a constituent has no quote"
    if terms.handling == "post-only" and terms.price is None:
        yield "5.6(c): Post Only needs a limit"
    offer = protections.national_offer(mirror, order)
    if order.limit >= offer < inf:
        yield from filter(
            None, (protections.fat_finger(mirror, order, offer), protections.crosses(mirror, order, offer))
        )
        if is_open:
            yield from filter(None, [protections.too_wide(mirror, order), _marketable(mirror, order, offer)])


def _marketable(mirror: Mirror, order: Order, offer: int) -> str:
    """For a simple order that reaches the other side of the NBBO, and may not trade or be repriced there."""
    terms, hold = order.terms, hold_of(mirror, order)
    contras = protections.contras_of(mirror, order)
    best = [contra for contra in contras if -contra.bid == offer]
    if hold.price < offer:
        return ""
    if best and terms.handling == "post-only":
        return "" if terms.quote else "5.6(c): Post Only would take"
    if best and not any(mirror.may_take(order, contra) for contra in best):
        return "5.32: a bulk port may not take this"
    if terms.time_in_force == "fok" or terms.all_or_none:
        return PERHAPS if not all(mirror.may_take(order, contra) for contra in contras) else ""
    would_rest = terms.time_in_force != "ioc" and (terms.price is not None or hold.amount is not None)
    if not best and would_rest and protections.price_adjust(mirror, order) == "reject":
        no_lower_price = order.side > 0 and offer <= mirror.increment(order.symbol)
        return "" if no_lower_price else "5.32: it would lock the away market, and may not be repriced"
    return ""


def _complex_price(mirror: Mirror, order: Order) -> Grounds:
    national, is_open = market_of(mirror, order.symbol, order.side, national=True), mirror.is_open_to(order)
    if national.blind and is_open:
        yield "5.33(f)(2)(B): the stock has no quote"
    if order.terms.price is not None:
        yield protections.fat_finger(mirror, order, national.offer if national.offer_is_real else inf)
        yield protections.unreasonable(national, order.limit)
    if order.terms.handling == "post-only" and is_open:
        reach = min(order.limit, drill_through_price(mirror, order))
        if locks(mirror, order, reach):
            yield "5.33(h)(2): Post Only would lock"


def locks(mirror: Mirror, order: Order, reach: float, cob_too: bool = True) -> bool:
    """5.33(h)(2): the other side of the SBBO or of the COB."""
    market, contra = market_of(mirror, order.symbol, order.side), mirror.top(order.symbol, -order.side)
    return (reach >= market.offer and not market.blind) or bool(
        cob_too and contra and reach >= order.side * contra.price
    )
