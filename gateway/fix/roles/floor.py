"""The floor role: a workstation is sent its orders, and reports what became of them in open outcry."""

from typing import Final

from exchange.model.commands import FloorCancel, FloorExecute, FloorToBook
from exchange.model.events import FloorChanged
from exchange.model.instruments import Strategy
from gateway.fix.dialects import fields as read
from gateway.fix.dialects import tags
from gateway.fix.dialects.progress import time_field
from gateway.fix.protocol import Message, encode_fields
from gateway.fix.roles.handlers import Party, RoleHandler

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
        party = self._parties.get(event.workstation)
        if party is None:
            return
        routed, order_id, terms, strategy = party.dialect.routed, event.order_id, event.terms, event.strategy
        details = encode_fields([(58, event.text)]) + time_field(event.time_ns)
        if event.leaves:
            msg_type = routed.floor_type(strategy) if event.arrived else "G"
            body = routed.floor_order(msg_type, order_id, terms, strategy, event.leaves, details)
            party.session.send(msg_type, body, False)
        else:
            party.session.send("F", routed.floor_cancel(order_id, terms, strategy, details), False)

    def send_waiting(self, party: Party) -> None:
        """At Logon, in place of a resend: the orders that are at the workstation now."""
        view, settings, routed = self._engine.view, self._engine.settings, party.dialect.routed
        details = time_field(self._engine.now_ns)
        for order in view.floor_orders():
            if (order.terms.workstation or settings.workstations[0]) == party.profile.comp_id:
                instrument = view.instrument(order.symbol)
                strategy = instrument if isinstance(instrument, Strategy) else None
                msg_type = routed.floor_type(strategy)
                body = routed.floor_order(msg_type, order.order_id, order.terms, strategy, order.leaves, details)
                party.session.send(msg_type, "97=Y\x01" + body, False)

    def report(self, party: Party, message: Message) -> None:
        fields, workstation, names = message.fields, party.profile.comp_id, party.dialect.names
        order_id = names.read_order_id(fields, tags.ClOrdID if tags.ClOrdID in fields else tags.OrderID)
        action = read.choice(fields, tags.ExecType, _ACTIONS)
        if action == "book":
            self._demand(FloorToBook(workstation, order_id))
        elif action == "cancel":
            self._demand(FloorCancel(workstation, order_id))
        elif action == "execute":
            legs = names.leg_entries(message)
            priced = legs if any(tags.LegPrice in leg for leg in legs) else []
            leg_prices = tuple((names.leg_symbol(leg), read.price(leg, tags.LegPrice)) for leg in priced)
            contra_id = names.read_order_id(fields, tags.ContraOrderID) if tags.ContraOrderID in fields else 0
            quantity, price = read.quantity(fields, tags.LastQty), read.price(fields, tags.LastPx)
            self._demand(FloorExecute(workstation, order_id, quantity, price, leg_prices, contra_id))
