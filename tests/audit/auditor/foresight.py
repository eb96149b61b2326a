"""What simple orders would leave of the books, were they matched now. An auction's early end is judged by it."""

from dataclasses import replace
from math import inf

from tests.audit.auditor.drill_through import Hold, hold_of
from tests.audit.auditor.market import Tops
from tests.audit.auditor.mirror import Mirror, top_of
from tests.audit.auditor.protections import price_adjust
from tests.audit.auditor.records import Order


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
        for contra in sorted(books[order.symbol, -order.side], key=lambda each: -each.bid):
            if not left or -contra.bid > reach or not contra.leaves:
                continue
            if order.terms.handling == "post-only" or not mirror.may_take(order, contra):
                rests, reach = False, -contra.bid
            elif mirror.kept_apart(order, contra):
                newer, older = (order, contra) if order.entered > contra.entered else (contra, order)
                losers = {"newest": [newer], "oldest": [older], "both": [newer, older]}[newer.terms.mtp.cancel]
                contra.leaves *= contra not in losers
                if order in losers:
                    rests, reach = False, -contra.bid
            else:
                contra.leaves, left = max(0, contra.leaves - left), max(0, left - contra.leaves)
        if away and reach == order.side * away:
            reach -= 1 + (reach - 1) % mirror.increment(order.symbol, abs(reach - 1))
            refuses = price_adjust(mirror, order) == "reject" and (order.place != "book" or order.is_stepping)
            rests = rests and order.side * reach > 0 and not refuses
        if left and rests:
            books[order.symbol, order.side].append(replace(order, bid=reach, leaves=left))
    return {key: top_of(key[1], [order for order in orders if order.leaves]) for key, orders in books.items()}
