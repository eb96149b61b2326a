"""Writes execution reports, busts and corrections, in the terms that the order was sent in."""

from collections.abc import Callable
from typing import Any, Final

from exchange.model import events as on
from exchange.model.events import Event, Filled, LegFill, OrderEvent
from exchange.model.prices import dollars
from exchange.model.reasons import Reason
from exchange.model.terms import NewOrder
from exchange.model.views import OrderView
from gateway.fix.dialects.context import Context
from gateway.fix.dialects.echo import owner_fields
from gateway.fix.dialects.progress import (
    average_price,
    is_done_for_day,
    leg_side,
    numbered_legs,
    order_status,
    price_fields,
    time_field,
)
from gateway.fix.dialects.spreadpit.echoes import Echoes
from gateway.fix.dialects.spreadpit.names import Names
from gateway.fix.dialects.versions import amendment_fields, state_fields
from gateway.fix.protocol import Layout, clean, encode_fields
from gateway.fix.protocol.layouts import Conversion

_VENUE_FLAGS: Final = {"caim": "b", "cross": "b", "csam": "s", "qcc": "Q"}
_TRADE: Final = Layout("880={trade_id}|9730={1}|9372={rule}|")
_FILL: Final = Layout("40={1}|44={terms.price:price}|31={price:price}|32={quantity}|{2}{3}")
_REJECT_REASONS: Final = {"Y": 1, "H": 2, "M": 3, "O": 5, "D": 6}


class ReportWriter:
    """One method for each event about an order. Each gives the bodies of its messages."""

    def __init__(self, context: Context, version: str, names: Names, echoes: Echoes) -> None:
        self.amendment_type = "UCC"
        self.by_event: dict[type[Event], Callable[[Any], list[str]]] = {
            on.Accepted: self.accepted,
            on.Rejected: self.rejected,
            on.Filled: self.filled,
            on.Cancelled: self.cancelled,
            on.CancelPending: self.cancel_pending,
            on.Replaced: self.replaced,
            on.Repriced: self.repriced,
            on.Nullified: self.nullified,
            on.TradeAmended: self.amended,
        }
        self._context, self._version, self._names, self._echoes = context, version, names, echoes
        self._states = {
            kind + status: state_fields(kind, status, version) for kind in "034568DFI" for status in "0123468"
        }
        self._lay_out("48={symbol:clean}|17={exec_id}|", "37={order_id}|", "9370={terms.auction_id}|")

    def accepted(self, event: on.Accepted) -> list[str]:
        return [self._report(event, "00", price_fields(event.terms.price))]

    def rejected(self, event: on.Rejected) -> list[str]:
        price, reason = event.terms.price, event.reason
        details = f"103={_REJECT_REASONS.get(reason.code, 0)}\x0158={self._text(reason)}\x01"
        return [self._report(event, "88", details if price is None else price_fields(price) + details)]

    def filled(self, event: Filled) -> list[str]:
        state = "F1" if event.leaves else "F" + order_status(event)
        trade = _TRADE.write(event, liquidity(event))
        if not event.legs:
            return [self._report(event, state, fill_fields(event, trade, "442=1\x01"))]
        report = self._report(event, state, fill_fields(event, trade, f"442=3\x019373={len(event.legs)}\x01"))
        return [report, *self._leg_reports(event, state, trade)]

    def cancelled(self, event: on.Cancelled) -> list[str]:
        terms, reason = event.terms, event.reason
        details = f"{price_fields(terms.price)}84={event.quantity}\x0158={self._text(reason)}\x01"
        return [self._report(event, "33" if is_done_for_day(terms, reason) else "44", details, event.request_id)]

    def cancel_pending(self, event: on.CancelPending) -> list[str]:
        return [self._report(event, "66", price_fields(event.terms.price), event.request_id)]

    def replaced(self, event: on.Replaced) -> list[str]:
        if event.previous_client_id == event.terms.client_id:
            details = f"{price_fields(event.terms.price)}378=5\x0158=V: cut by match trade prevention\x01"
            return [self._report(event, "D" + order_status(event), details)]
        details = f"{price_fields(event.terms.price)}41={clean(event.previous_client_id)}\x01"
        return [self._report(event, "5" + order_status(event), details)]

    def repriced(self, event: on.Repriced) -> list[str]:
        details = f"{price_fields(event.price)}378=3\x019372={event.rule}\x01{repricing_text(event)}"
        return [self._report(event, "D" + order_status(event), details)]

    def nullified(self, event: on.Nullified) -> list[str]:
        state = "D" + order_status(event) if event.leaves else "44"
        details = f"{price_fields(event.terms.price)}{self._nullity(event)}58={self._text(event.reason)}\x01"
        return [self._report(event, state, details)]

    def amended(self, event: on.TradeAmended) -> list[str]:
        """One for each report that a bust or a correction touches. The order stays as it is, so none speaks of it."""
        fill, terms = event.fill, event.fill.terms
        common = (
            f"37={fill.order_id}\x0111={clean(terms.client_id)}\x01"
            f"{amendment_fields(event.price is None, self._version)}880={fill.trade_id}\x01{time_field(event.time_ns)}"
        )
        return self._amendments(event, common)

    def status(self, order: OrderView, request: str = "", state: str = "") -> str:
        """It has no ExecID of its own. `request` is the fields that say what it answers."""
        terms = order.terms
        state = state or self._states["I" + self.order_status(order)]
        return (
            f"{self._echoes.of(terms)}{self._security_id(terms, order.symbol)}17=0\x01"
            f"{state}{self._order_fields(order, clean(terms.client_id))}"
            f"{price_fields(terms.price)}{request}{time_field(self._context.engine.now_ns)}{self._legs(terms)}"
        )

    def overnight(self, order: OrderView, next_day: bool) -> str:
        """That a GTC or GTD order is done for the day and lives on, or that it is back."""
        state = f"150=D\x0139={order_status(order)}\x01378=1\x01" if next_day else "150=3\x0139=3\x01"
        return self.status(order, "", state + "20=3\x01")

    def order_status(self, order: OrderView) -> str:
        return order_status(order)

    def origin(self, terms: NewOrder) -> str:
        """What a drop copy starts with."""
        return f"128={clean(terms.efid)}\x019688={clean(terms.session)}\x01"

    def _report(self, event: OrderEvent, state: str, details: str, request_id: str = "") -> str:
        """`state` is ExecType as 4.4 has it, then OrdStatus."""
        terms = event.terms
        if request_id:
            details += f"41={clean(terms.client_id)}\x01"
        average = average_price(event.notional, event.filled) if event.filled else "0"
        client_id, echo = request_id or terms.client_id, self._echoes.of(terms)
        body = self._report_layout.write(event, client_id, average, echo, self._states[state], details)
        return body + self._legs(terms) if terms.legs else body

    def _order_fields(self, order: OrderEvent | OrderView, client_id: str) -> str:
        """What every report says of its order."""
        return self._order_layout.write(order, client_id, average_price(order.notional, order.filled))

    def _lay_out(self, identity: str, order_id: str, auction: str, **conversions: Conversion) -> None:
        """From how this dialect spells the instrument and ExecID, the OrderID, and a response's auction."""
        order = order_id + "11={1:clean}|38={terms.quantity}|151={leaves}|14={filled}|6={2}|" + auction
        self._order_layout = Layout(order, **conversions)
        report = "{3}" + identity + "{4}" + order + "{5}{time_ns:time}"
        self._report_layout = Layout(report, time=time_field, **conversions)

    def _security_id(self, terms: NewOrder, symbol: str) -> str:
        return self._names.security_id(symbol)

    def _legs(self, terms: NewOrder) -> str:
        return self._names.legs_group(terms.legs, terms.marking) if terms.legs else ""

    def _text(self, reason: Reason) -> str:
        return clean(str(reason))

    def _nullity(self, event: on.Nullified) -> str:
        return encode_fields([(378, 5 if event.leaves else None), (84, event.quantity), (880, event.trade_id)])

    def _leg_reports(self, event: Filled, state: str, trade: str) -> list[str]:
        owner = owner_fields(self._echoes.of(event.terms))
        order = self._order_fields(event, clean(event.terms.client_id))
        common = f"{self._states[state]}{order}{trade}{time_field(event.time_ns)}"
        return [
            f"{owner}17={event.exec_id}-{number}\x01{self._leg_fields(event, leg, ref, leg.price)}{common}"
            for number, leg, ref in numbered_legs(event)
        ]

    def _leg_fields(self, fill: Filled, leg: LegFill, ref: str, price: int) -> str:
        return (
            f"54={leg_side(fill, leg)}\x01{self._names.instrument_fields(leg.symbol)}48={leg.symbol}\x01654={ref}\x01"
            f"527={fill.exec_id}\x0131={dollars(price)}\x0132={leg.quantity}\x01442=2\x01"
        )

    def _amendments(self, event: on.TradeAmended, common: str) -> list[str]:
        """That of the order's own report, and then those of its legs."""
        fill = event.fill
        echo = self._echoes.of(fill.terms)
        price = event.net_price if fill.legs else event.price
        bodies = [
            f"{echo}17={event.exec_id}\x0119={fill.exec_id}\x01{self._security_id(fill.terms, fill.symbol)}"
            f"31={dollars(fill.price if price is None else price)}\x0132={fill.quantity}\x01"
            f"442={3 if fill.legs else 1}\x01{common}"
        ]
        for number, leg, ref in numbered_legs(fill):
            if event.price is None or leg.symbol == event.leg_symbol:
                trade = self._leg_fields(fill, leg, ref, leg.price if event.price is None else event.price)
                ids = f"17={event.exec_id}-{number}\x0119={fill.exec_id}-{number}\x01"
                bodies.append(owner_fields(echo) + ids + trade + common)
        return bodies


def fill_fields(fill: Filled, trade: str, kind: str) -> str:
    """The order's price and the fill's own, and then what the dialect says of the trade and of its kind."""
    return _FILL.write(fill, "1" if fill.terms.price is None else "2", trade, kind)


def liquidity(fill: Filled) -> str:
    """TradeLiquidityIndicator (9730)."""
    return ("C" if fill.venue == "opening" else "A" if fill.added else "R") + _VENUE_FLAGS.get(fill.venue, "")


def repricing_text(event: on.Repriced) -> str:
    return f"58=Z: repriced to {dollars(event.price)} [{event.rule}]\x01"
