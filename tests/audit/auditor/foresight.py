"""What simple orders would leave of the books, were they matched now. An auction's early end is judged by it."""

from dataclasses import replace
from itertools import groupby
from math import inf

from tests.audit.auditor.drill_through import Hold, hold_of
from tests.audit.auditor.market import Tops
from tests.audit.auditor.mirror import Mirror, top_of
from tests.audit.auditor.protections import price_adjust
from tests.audit.auditor.records import Offer, Order
from tests.audit.auditor.sharing import share_level


def tops_after(mirror: Mirror, arriving: list[Order], leaving: list[Order]) -> Tops:
    """The Simple Book once these orders have traded what they can and posted the rest."""
    books = {
        (order.symbol, side): [replace(each) for each in mirror.book(order.symbol, side) if each not in leaving]
        for order in arriving + leaving
        for side in (1, -1)
    }
    for order in arriving:
        away, left = mirror.away.get((order.symbol, -order.side)), order.leaves
        hold = Hold(order.drill_through) if order.place == "book" else hold_of(mirror, order)
        reach = min(order.limit, hold.price, order.side * away if away else inf)
        rests = order.terms.time_in_force not in ("ioc", "fok") and min(order.limit, hold.price) < inf
        contras = [each for each in books[order.symbol, -order.side] if each.leaves and -each.bid <= reach]
        for _, level in groupby(sorted(contras, key=lambda each: -each.bid), key=lambda each: each.bid):
            if left:
                left = 0 if order.terms.handling == "post-only" else _take(mirror, order, left, list(level))
        if away and reach == order.side * away:
            reach -= 1 + (reach - 1) % mirror.increment(order.symbol, abs(reach - 1))
            refuses = price_adjust(mirror, order) == "reject" and (order.place != "book" or order.is_stepping)
            rests = rests and order.side * reach > 0 and not refuses
        if left and rests:
            books[order.symbol, order.side].append(replace(order, bid=reach, leaves=left))
    return {key: top_of(key[1], [order for order in orders if order.leaves]) for key, orders in books.items()}


def _take(mirror: Mirror, order: Order, left: int, level: list[Order]) -> int:
    """Trade at one price, and return what goes on. 5.6(c): only orders that rank ahead of its own trade before it."""
    algorithm, overlay = mirror.algorithm(order.symbol), mirror.class_of(order.symbol).customer_overlay
    offers = [Offer(-each.bid, each, each.leaves, True) for each in level if mirror.may_take(order, each)]
    own = [offer for offer in offers if mirror.kept_apart(order, offer.order)]
    shares = share_level(left, offers, algorithm, overlay)
    if any(shares[offer.order.id] for offer in own):
        shares = share_level(left, [offer for offer in offers if offer not in own], algorithm, overlay)
    else:
        own = []
    customers = [offer for offer in offers if overlay and offer.order.customer]
    for offer in dict.fromkeys(customers + (own if algorithm == "pro-rata" else []) + offers):
        contra = offer.order
        if left and offer in own:
            newer, older = (order, contra) if order.entered > contra.entered else (contra, order)
            losers = {"newest": [newer], "oldest": [older], "both": [newer, older]}[newer.terms.mtp.cancel]
            contra.leaves *= contra not in losers
            left *= order not in losers
        elif left:
            contra.leaves, left = contra.leaves - shares[contra.id], left - shares[contra.id]
    return left if len(offers) == len(level) else 0
