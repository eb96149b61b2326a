"""What the ticket shows: its legs before they are sent, and its order afterwards."""

from collections.abc import Callable, Sequence
from typing import Final

from exchange.model.events import Quoted
from exchange.model.instruments import Leg, Series
from exchange.model.prices import BUY, CENT, DOLLAR, SELL, STANDARD_MULTIPLIER, dollars, dollars_or_none
from exchange.model.reasons import Refusal
from exchange.view import View
from gateway import wording
from gateway.market.model import Model
from gateway.market.pricing import moment_of
from gateway.web.console import market
from gateway.web.console.market import Part
from gateway.web.context import Context
from gateway.web.ticket import TicketLeg

_CURVE_POINTS: Final = 40
_FAR: Final = 20
"""At this many times the highest strike, a payoff has become a straight line."""


def preview(context: Context, written: Sequence[TicketLeg]) -> Part | None:
    """Prices are those of buying the legs as they are written, so a credit is negative. It creates no strategy."""
    if not written:
        return None
    engine = context.sequencer.engine
    legs = [Leg(each.symbol, BUY if each.side == "buy" else SELL, each.ratio) for each in written]
    context.refresh([leg.symbol for leg in legs])
    shown: Part = {"asked": written, "legs": [_leg(context, leg) for leg in legs]}
    try:
        quoted, increment = engine.away_view.market_for(legs)
    except Refusal as refusal:
        return shown | {"problem": wording.named(refusal.reason.text), "rule": refusal.reason.rule}
    alone = engine.view.instrument(legs[0].symbol) if len(legs) == 1 else None
    return shown | {
        "name": wording.legs_name(legs) if len(legs) > 1 else wording.symbol_name(legs[0].symbol),
        "market": market.quote(quoted),
        "increment": dollars(increment),
        "multiplier": STANDARD_MULTIPLIER if len(legs) > 1 else alone.multiplier if isinstance(alone, Series) else 1,
        "payoff": _payoff(context, legs if len(legs) > 1 else [Leg(legs[0].symbol, legs[0].side, 1)]),
    }


def progress(view: View, order_id: int) -> Part | None:
    """None once the core has forgotten a finished order."""
    if (order := view.order(order_id)) is None:
        return None
    waiting, average = view.why_waiting(order_id), wording.average(order.notional, order.filled)
    why = waiting or order.ending
    return {
        "order_id": order_id,
        "quantity": order.terms.quantity,
        "filled": order.filled,
        "leaves": order.leaves,
        "average_price": dollars_or_none(average),
        "place": order.place,
        "why": why and wording.named(why.text),
        "rule": why and why.rule,
    }


def _leg(context: Context, leg: Leg) -> Part:
    bid, offer = context.sequencer.engine.away_view.national(leg.symbol) or (None, None)
    return {"name": wording.symbol_name(leg.symbol), **market.quote(Quoted(leg.symbol, bid, offer, False, False))}


def _payoff(context: Context, legs: Sequence[Leg]) -> Part | None:
    """One unit's worth in dollars at the first expiry, by the underlying's price. The model values later legs."""
    view = context.sequencer.engine.view
    held = [(view.instrument(leg.symbol), leg.side * leg.ratio) for leg in legs]
    options = [(series, ratio) for series, ratio in held if isinstance(series, Series)]
    shares = sum(ratio for series, ratio in held if series is None)
    underlying = options[0][0].underlying if options else legs[0].symbol
    model, price = context.market.model(underlying), context.market.price(underlying)
    marks = [series.strike for series, _ in options] + ([price] if price else [])
    first = min((series for series, _ in options), key=lambda series: series.expiry, default=None)
    is_modelled = len({series.expiry for series, _ in options}) > 1
    if not marks or (is_modelled and model is None):
        return None
    value: Callable[[Series, int], float] = _intrinsic
    if is_modelled and model and first:
        value = _at_expiry_of(first, model, context.sequencer.now_ns())
    margin = max((max(marks) - min(marks)) // 3, max(marks) // (10 if is_modelled else 50), CENT)
    low, high, far = max(min(marks) - margin, 0), max(marks) + margin, _FAR * max(marks)
    curve = range(low, high, max((high - low) // _CURVE_POINTS, 1)) if is_modelled else ()

    def worth(at: int) -> float:
        return shares * at + sum(ratio * series.multiplier * value(series, at) for series, ratio in options)

    return {
        "points": [(at / DOLLAR, round(worth(at) / DOLLAR, 2)) for at in sorted({0, low, high, far, *marks, *curve})],
        "low": low / DOLLAR,
        "high": high / DOLLAR,
        "slope": shares + sum(ratio * series.multiplier for series, ratio in options if series.right == "C"),
        "price": price and price / DOLLAR,
        "expiry": first and first.expiry,
        "modelled": is_modelled,
    }


def _intrinsic(series: Series, price: int) -> float:
    return max(price - series.strike if series.right == "C" else series.strike - price, 0)


def _at_expiry_of(first: Series, model: Model, now_ns: int) -> Callable[[Series, int], float]:
    now, then_ns = model.moment(now_ns), model.settles_ns(first)

    def value(series: Series, price: int) -> float:
        if series.expiry == first.expiry:
            return _intrinsic(series, price)
        moment = moment_of(then_ns, max(price, CENT), now.level, now.shift, now.snapshot)
        return model.surface.priced(series, now.snapshot).option.value(moment)

    return value
