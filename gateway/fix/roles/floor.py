"""The floor role: a workstation is sent its orders, and reports what became of them in open outcry."""

from typing import Final

from exchange.model.commands import FloorCancel, FloorExecute, FloorToBook
from exchange.model.events import FloorChanged
from exchange.model.instruments import Strategy
from exchange.model.terms import NewOrder
from gateway.fix.dialects import fields as read
from gateway.fix.dialects import tags
from gateway.fix.dialects.echo import echo_of, without_routing
from gateway.fix.dialects.instruments import SIDE_CODES, instrument_fields, leg_entries, legs_group, read_leg_symbol
from gateway.fix.protocol import Message, Session, encode_fields, format_timestamp
from gateway.fix.roles.handlers import RoleHandler
from gateway.fix.roles.reports import price_fields
from gateway.settings import SessionSettings

_ACTIONS: Final = {
    "F": "execute",
    "1": "execute",
    "2": "execute",
    "D": "book",
    "4": "cancel",
    "8": "cancel",
    "0": "none",
}


class Floor(RoleHandler):
    def changed(self, event: FloorChanged) -> None:
        session = self._sessions.get(event.workstation)
        if session is None:
            return
        terms, order_id = event.terms, event.order_id
        details = encode_fields([(58, event.text), (60, format_timestamp(event.time_ns))])
        if event.leaves:
            msg_type = _new_type(event.strategy) if event.arrived else "G"
            details += "" if event.arrived else f"41={order_id}\x01"
            session.send(msg_type, _order(session, order_id, terms, event.strategy, event.leaves, details), False)
            return
        symbol = event.strategy.symbol if event.strategy else terms.symbol
        ids = f"11={order_id}\x0141={order_id}\x0154={SIDE_CODES[terms.side]}\x01"
        session.send("F", ids + instrument_fields(symbol) + details, False)

    def send_waiting(self, session: Session) -> None:
        """At Logon, in place of a resend: the orders that are at the workstation now."""
        view, settings = self._engine.view, self._engine.settings
        details = f"60={format_timestamp(self._engine.now_ns)}\x01"
        for order in view.floor_orders():
            if (order.terms.workstation or settings.workstations[0]) == session.comp_id:
                instrument = view.instrument(order.symbol)
                strategy = instrument if isinstance(instrument, Strategy) else None
                body = _order(session, order.order_id, order.terms, strategy, order.leaves, details)
                session.send(_new_type(strategy), "97=Y\x01" + body, False)

    def report(self, session: Session, profile: SessionSettings, message: Message) -> None:
        fields, workstation = message.fields, profile.comp_id
        order_id = read.identifier(fields, tags.ClOrdID if tags.ClOrdID in fields else tags.OrderID)
        action = read.choice(fields, tags.ExecType, _ACTIONS)
        if action == "book":
            self._demand(FloorToBook(workstation, order_id))
        elif action == "cancel":
            self._demand(FloorCancel(workstation, order_id))
        elif action == "execute":
            legs = leg_entries(message)
            priced = legs if any(tags.LegPrice in leg for leg in legs) else []
            leg_prices = tuple((read_leg_symbol(leg), read.price(leg, tags.LegPrice)) for leg in priced)
            contra_id = read.identifier(fields, tags.ContraOrderID) if tags.ContraOrderID in fields else 0
            quantity, price = read.quantity(fields, tags.LastQty), read.price(fields, tags.LastPx)
            self._demand(FloorExecute(workstation, order_id, quantity, price, leg_prices, contra_id))


def _new_type(strategy: Strategy | None) -> str:
    return "D" if strategy is None else "AB"


def _order(
    session: Session, order_id: int, terms: NewOrder, strategy: Strategy | None, leaves: int, details: str
) -> str:
    """What is left of an order, in its own terms, under its OrderID."""
    order = f"11={order_id}\x0148={strategy.symbol if strategy else terms.symbol}\x0138={leaves}\x01"
    owner = encode_fields([(9946, terms.efid), (9688, terms.session), (9378, terms.client_id)])
    legs = legs_group(terms.legs or strategy.legs, session.version, terms.marking) if strategy else ""
    return without_routing(echo_of(terms)) + order + owner + price_fields(terms.price) + details + legs
