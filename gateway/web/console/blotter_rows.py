"""One table of a blotter, as the page shows it. To buy a spread for a credit is shown as selling it."""

from collections.abc import Iterable
from itertools import islice
from typing import Literal

from exchange.model import events as on
from exchange.model.instruments import Series, Strategy
from exchange.model.prices import CENT, DOLLAR, divide_symmetric, dollars, dollars_or_none
from exchange.view import View
from gateway import wording
from gateway.history.archive import Pacer
from gateway.web.console.blotter import KEPT, Blotter, Fill, Order
from gateway.web.console.market import Part, name_of
from gateway.web.console.tape import epoch_ms
from gateway.web.context import Context

Table = Literal["orders", "fills", "positions"]


async def table(context: Context, blotter: Blotter, which: Table) -> Part:
    """The newest first, but live orders before finished ones."""
    read, view, pacer = await blotter.catch_up(), context.sequencer.engine.view, Pacer()
    rows: Iterable[Part]
    if which == "orders":
        orders = [*islice(reversed(blotter.live.values()), KEPT), *reversed(blotter.finished.values())]
        rows = (_order(view, each) for each in orders)
    elif which == "fills":
        rows = (_fill(view, each) for each in [*reversed(blotter.fills.values())])
    else:
        held = [(key, each.quantity, each.paid) for key, each in islice(reversed(blotter.positions.items()), KEPT)]
        rows = (_position(context, blotter, *key, quantity, paid) for key, quantity, paid in sorted(held))
    made = []
    for row in rows:
        made.append(row)
        await pacer.pause()
    return {
        "session": blotter.session,
        "table": which,
        "rows": made,
        "read": round(read, 2) if read == 1 else min(round(read, 2), 0.99),
        "trimmed": blotter.whole_from > 0,
        "live": len(blotter.live),
        "open_positions": len(blotter.positions),
        "closed": sum(blotter.closed.values()) / DOLLAR,
    }


def _report(view: View, report: on.OrderEvent, price: int | None) -> tuple[Part, int]:
    terms, listed = report.terms, view.instrument(report.symbol)
    turn = wording.as_traded(1, price)[0]
    return {
        "order_id": report.order_id,
        "session": terms.session,
        "client_id": terms.client_id,
        "name": name_of(listed) if isinstance(listed, Strategy) else wording.instrument_name(terms, None),
        "side": wording.side_name(turn * terms.side),
        "price": dollars_or_none(price and turn * price),
    }, turn


def _order(view: View, order: Order) -> Part:
    last = order.last
    average = wording.average(last.notional, last.filled)
    row, turn = _report(view, last, last.terms.price)
    reason = last.reason if isinstance(last, on.Rejected | on.Cancelled | on.Nullified) and not last.leaves else None
    ended = "rejected" if isinstance(last, on.Rejected) else "cancelled" if reason or not last.filled else "filled"
    now = view.order(last.order_id) if last.leaves else None
    return row | {
        "ms": epoch_ms(order.time_ns),
        "kind": wording.kind_of(last.terms),
        "quantity": last.terms.quantity,
        "filled": last.filled,
        "leaves": last.leaves,
        "average_price": dollars_or_none(average and turn * average),
        "status": ended if not last.leaves else now.place if now and now.place != "done" else "book",
        "auction_id": order.auction_id or last.terms.auction_id,
        "why": reason and wording.named(reason.text),
    }


def _fill(view: View, fill: Fill) -> Part:
    report = fill.report
    return _report(view, report, report.price)[0] | {
        "ms": epoch_ms(report.time_ns),
        "order_id": fill.order_id,
        "exec_id": report.exec_id,
        "quantity": report.quantity,
        "venue": report.venue,
        "rule": report.rule,
        "amended": fill.amended,
        "legs": [
            {"symbol": leg.symbol, "name": wording.symbol_name(leg.symbol), "price": dollars(leg.price)}
            for leg in report.legs
        ],
    }


def _position(context: Context, blotter: Blotter, session: str, symbol: str, quantity: int, paid: int) -> Part:
    """It is marked at the model's value, which needs no quote to be refreshed."""
    series = context.sequencer.engine.view.instrument(symbol)
    mark: float | None = None
    if isinstance(series, Series):
        model = context.market.model(series.underlying)
        mark = model.value(series, context.sequencer.now_ns()) if model else None
    elif symbol in context.sequencer.engine.view.underlyings():
        mark = context.market.price(symbol)
    cents = None if mark is None else round(mark / CENT) * CENT
    latest = blotter.positions.get((session, symbol))
    return {
        "session": session,
        "symbol": symbol,
        "name": wording.symbol_name(symbol),
        "quantity": quantity,
        "average_price": dollars(divide_symmetric(paid if quantity > 0 else -paid, abs(quantity))),
        "mark": dollars_or_none(cents),
        "gain": None if cents is None else (quantity * cents - paid) * blotter.multiplier(symbol) / DOLLAR,
        "order_id": latest and latest.order_id,
    }
