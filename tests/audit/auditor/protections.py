"""5.34: the prices that the protections turn away. Each function says why, or gives "" for a price that passes."""

from collections.abc import Sequence
from datetime import date
from itertools import groupby
from math import inf
from typing import Any

from exchange.model.instruments import Series
from tests.audit.auditor.market import Leg, Market
from tests.audit.auditor.mirror import Mirror
from tests.audit.auditor.records import Order


def setting(section: object, name: str) -> Any:
    """One that the first release lacks is off."""
    return getattr(section, name, None)


def amount_at(bands: Sequence[Any] | None, price: float) -> int | None:
    return next((band.amount for band in bands or () if price <= band.up_to), None)


def _margin(margin: Any, price: int) -> int:
    return sorted([margin.min, price * margin.percent // 100, margin.max])[1]


def price_adjust(mirror: Mirror, order: Order) -> str:
    default = setting(mirror.class_of(order.symbol).protections, "price_adjust") or "multiple"
    return setting(order.terms, "price_adjust") or default


def contras_of(mirror: Mirror, order: Order) -> list[Order]:
    """The other side of a Simple Book. A new quote does not meet the one that it replaces."""
    resting = mirror.book(order.symbol, -order.side)
    if not order.terms.quote or order.id:
        return list(resting)
    return [each for each in resting if not each.terms.quote or each.terms.efid != order.terms.efid]


def national_offer(mirror: Mirror, order: Order) -> float:
    """The other side of the NBBO, as a simple order would pay it."""
    away = mirror.away.get((order.symbol, -order.side))
    return min([order.side * away if away else inf, *(-contra.bid for contra in contras_of(mirror, order))])


def national_prices(mirror: Mirror, symbol: str) -> tuple[int, int] | None:
    """To measure the NBBO's width. No bid counts as zero."""
    bid, offer = mirror.national(symbol, 1), mirror.national(symbol, -1)
    return offer and (bid.price if bid else 0, offer.price)


def too_wide(mirror: Mirror, order: Order) -> str:
    margin = setting(mirror.class_of(order.symbol).protections, "market_width")
    if margin is None or national_offer(mirror, order) == inf:
        return ""
    if order.terms.price is not None or not isinstance(mirror.instruments[order.symbol], Series):
        return ""
    nbbo = national_prices(mirror, order.symbol)
    wide = nbbo and nbbo[1] - nbbo[0] > _margin(margin, sum(nbbo) // 2)
    return "the NBBO is too wide for a market order" if wide else ""


def crosses(mirror: Mirror, order: Order, offer: float) -> str:
    margin = setting(mirror.class_of(order.symbol).protections, "quote_cross")
    too_far = margin and order.terms.quote and order.limit > offer and order.limit - offer > _margin(margin, abs(offer))
    return f"the quote is too far through {offer}" if too_far else ""


def fat_finger(mirror: Mirror, order: Order, offer: float) -> str:
    """`offer` is the other side of the national market, as this order would pay it."""
    settings = mirror.class_of(order.symbol).protections
    if not settings.fat_finger or order.terms.price is None or order.limit <= offer:
        return ""
    size, is_open = abs(order.limit), mirror.status[order.symbol] == "open"
    allowed = None
    if not is_open or mirror.sessions.get(mirror.instruments[order.symbol].underlying) != "rth":
        allowed = amount_at(setting(settings, "fat_finger_off_hours_bands"), size)
    if allowed is None:
        allowed = amount_at(settings.fat_finger_bands, size)
        allowed = size * settings.fat_finger_percent // 100 if allowed is None else allowed
        allowed *= settings.fat_finger_factor * (1 if is_open else settings.fat_finger_queuing_factor)
    return f"it is more than {allowed} through {offer}" if order.limit - offer > allowed else ""


def unreasonable(market: Market, bid: float) -> str:
    low, high = reasonable(market)
    return "" if low <= bid <= high else f"only {low} to {high} is reasonable"


def reasonable(market: Market) -> tuple[float, float]:
    """5.34(b): no debit as a credit or the reverse, nothing beyond its worth, and a cent for each contract bought."""
    settings, low, high = market.settings.protections, -inf, inf
    if not settings.reasonability:
        return low, high
    least, most = _worth(market)
    if least >= 0:
        low, high = -settings.debit_credit_buffer, most + settings.max_value_buffer
    if most <= 0:
        low, high = max(low, least - settings.max_value_buffer), min(high, settings.debit_credit_buffer)
    if not market.shares and all(leg.side > 0 for leg in market.legs):
        low = sum(leg.weight for leg in market.legs)
    return low, high


def _worth(market: Market) -> tuple[float, float]:
    """The least and the most. With stock, or over several expiries, only the sign can be known."""
    legs = market.legs
    at_the_open = [root.symbol for root in market.settings.roots if setting(root, "settlement") == "am"]

    def settles(leg: Leg) -> tuple[date, int]:
        return leg.series.expiry, 0 if leg.series.root in at_the_open else 1

    parts = [_payoffs(list(group)) for _, group in groupby(sorted(legs, key=settles), key=settles)]
    if market.shares:  # Stock may pay dividends.
        parts = [_payoffs(legs, market.stock_side * market.shares) if len(parts) == 1 else (-inf, inf)]
    elif len(parts) == 1:
        return parts[0]
    calendar = len(legs) == 2 and legs[0].series.right == legs[1].series.right and legs[0].side != legs[1].side
    if (
        calendar and not market.shares and market.settings.kind == "stock"
    ):  # The later option can be exercised along with the earlier.
        parts = [_payoffs(legs), parts[1]]
    return 0 if min(parts)[0] >= 0 else -inf, 0 if max(most for _, most in parts) <= 0 else inf


def _payoffs(legs: Sequence[Leg], shares: int = 0) -> tuple[float, float]:
    def at(level: int) -> int:
        gains = [(level - leg.series.strike) * (1 if leg.series.right == "C" else -1) for leg in legs]
        options = sum(leg.side * leg.weight * max(0, gain) for leg, gain in zip(legs, gains, strict=True))
        return (options + shares * level) // 100

    found = [at(level) for level in (0, *(leg.series.strike for leg in legs))]
    if slope := shares + sum(leg.side * leg.weight for leg in legs if leg.series.right == "C"):
        found.append(slope * inf)
    return min(found), max(found)
