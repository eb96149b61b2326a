"""Writes execution reports, busts and corrections, in the terms that the order was sent in."""

from collections.abc import Callable
from typing import Any, Final, get_args

from exchange.model import events as on
from exchange.model.events import Event, Filled, LegFill, OrderEvent, Venue
from exchange.model.prices import divide_symmetric, dollars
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
from gateway.fix.dialects.report_layouts import ReportLayouts, Spelling
from gateway.fix.dialects.spreadpit.echoes import Echoes
from gateway.fix.dialects.spreadpit.names import Names
from gateway.fix.dialects.versions import amendment_fields, state_fields
from gateway.fix.protocol import clean, encode_fields
from gateway.fix.protocol.wire import write_price

_VENUE_FLAGS: Final = {"caim": "b", "cross": "b", "csam": "s", "qcc": "Q"}
LIQUIDITY: Final = {
    added: {venue: "C" if venue == "opening" else letter + _VENUE_FLAGS.get(venue, "") for venue in get_args(Venue)}
    for added, letter in ((True, "A"), (False, "R"))
}
"""TradeLiquidityIndicator (9730), by whether a fill added liquidity and by its venue."""
_REJECT_REASONS: Final = {"Y": 1, "H": 2, "M": 3, "O": 5, "D": 6}
_SPELLING: Final = Spelling(
    identity="48={symbol:clean}|17={exec_id}|",
    order_id="37={order_id}|",
    auction="9370={terms.auction_id}|",
    trade="880={trade_id}|9730={more}|9372={rule}|",
    leg="54={side}|{leg.symbol:instrument}48={leg.symbol}|654={ref}|527={exec_id}|",
    origin="128={efid:clean}|9688={session:clean}|",
)


class ReportWriter:
    """One method for each event about an order. Each gives the bodies of its messages."""

    def __init__(self, context: Context, version: str, names: Names, echoes: Echoes) -> None:
        self.amendment_type = "UCC"
        self._leg_average = ""
        """The AvgPx on a leg's report, if it is not the package's."""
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
        self.write = ReportLayouts(_SPELLING, self._states["00"], instrument=names.instrument_fields)

    def accepted(self, event: on.Accepted, more: str = "") -> list[str]:
        terms = event.terms
        legs = self._legs(terms) if terms.legs else ""
        return [self.write.acceptance(event, self._echoes.of(terms), "1" if terms.price is None else "2", more, legs)]

    def rejected(self, event: on.Rejected) -> list[str]:
        price, reason = event.terms.price, event.reason
        details = f"103={_REJECT_REASONS.get(reason.code, 0)}\x0158={self._text(reason)}\x01"
        return [self._report(event, "88", details if price is None else price_fields(price) + details)]

    def filled(self, event: Filled) -> list[str]:
        kind = f"442=3\x019373={len(event.legs)}\x01" if event.legs else "442=1\x01"
        return self._fill_reports(event, self._echoes.of(event.terms), LIQUIDITY[event.added][event.venue], kind)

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

    def _report(self, event: OrderEvent, state: str, details: str, request_id: str = "") -> str:
        """`state` is ExecType as 4.4 has it, then OrdStatus."""
        terms = event.terms
        if request_id:
            details += f"41={clean(terms.client_id)}\x01"
        average = average_price(event.notional, event.filled) if event.filled else "0"
        client_id, echo = request_id or terms.client_id, self._echoes.of(terms)
        legs = self._legs(terms) if terms.legs else ""
        return self.write.report(event, client_id, average, echo, self._states[state], details, legs)

    def _fill_reports(self, fill: Filled, echo: str, of_trade: str, kind: str) -> list[str]:
        """The order's own, and one for each leg."""
        terms, notional, filled = fill.terms, fill.notional, fill.filled
        state = self._states["F1" if fill.leaves else "F2" if filled >= terms.quantity else "F" + order_status(fill)]
        average = divide_symmetric(notional, filled) if notional % filled else notional // filled
        order_type, legs = "1" if terms.price is None else "2", self._legs(terms) if terms.legs else ""
        bodies = [self.write.fill(fill, average, echo, state, order_type, of_trade, kind, legs)]
        if fill.legs:
            owner = owner_fields(echo)
            common = self.write.after_leg(fill, self._leg_average or write_price(average), state, of_trade)
            for number, leg, ref in numbered_legs(fill):
                exec_id = self._names.exec_id(fill.exec_id, number)
                bodies.append(self.write.leg_report(fill, leg, ref, leg_side(fill, leg), owner, exec_id, common))
        return bodies

    def _order_fields(self, order: OrderEvent | OrderView, client_id: str) -> str:
        """What every report says of its order."""
        return self.write.order(order, client_id, average_price(order.notional, order.filled))

    def _security_id(self, terms: NewOrder, symbol: str) -> str:
        return self._names.security_id(symbol)

    def _legs(self, terms: NewOrder) -> str:
        return self._names.legs_group(terms.legs, terms.marking) if terms.legs else ""

    def _text(self, reason: Reason) -> str:
        return clean(str(reason))

    def _nullity(self, event: on.Nullified) -> str:
        return encode_fields([(378, 5 if event.leaves else None), (84, event.quantity), (880, event.trade_id)])

    def _leg_fields(self, fill: Filled, leg: LegFill, ref: str, price: int) -> str:
        return self.write.leg(fill, leg, ref, leg_side(fill, leg), price)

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


def repricing_text(event: on.Repriced) -> str:
    return f"58=Z: repriced to {dollars(event.price)} [{event.rule}]\x01"
