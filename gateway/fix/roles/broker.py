"""The broker role of 5.33(l)(2): it is sent the stock leg as an order, and answers with an execution report."""

from typing import Final

from exchange.model.commands import StockReport
from exchange.model.events import StockOrdered
from exchange.model.prices import dollars
from gateway.fix.dialects import fields as read
from gateway.fix.dialects import tags
from gateway.fix.dialects.fields import Fields, refusal
from gateway.fix.protocol import Message
from gateway.fix.roles.handlers import Party, RoleHandler

MAX_REFUSAL_TEXT: Final = 200

_FILLED: Final = "2"
_REFUSED: Final = ("3", "4", "8", "C")


class Broker(RoleHandler):
    def ordered(self, event: StockOrdered) -> None:
        if party := self._parties.get(event.broker):
            party.session.send("D", party.dialect.routed.stock_order(event), False)

    def send_pending(self, party: Party) -> None:
        """At Logon, in place of a resend, which would also bring orders that have timed out."""
        for order in self._engine.view.pending_stock():
            if order.broker == party.profile.comp_id:
                party.session.send("D", "97=Y\x01" + party.dialect.routed.stock_order(order), False)

    def report(self, party: Party, message: Message) -> None:
        """Only a final report counts: the order is fill-or-kill."""
        fields = message.fields
        trade_id, status = read.identifier(fields, tags.ClOrdID), read.required(fields, tags.OrdStatus)
        if status == _FILLED:
            self._check_fill(party.profile.comp_id, trade_id, fields)
        if status == _FILLED or status in _REFUSED:
            text = fields.get(tags.Text, "")[:MAX_REFUSAL_TEXT]
            self._demand(StockReport(party.profile.comp_id, trade_id, status == _FILLED, text))

    def _check_fill(self, broker: str, trade_id: int, fields: Fields) -> None:
        """The parties are told the price and shares that were ordered, so a fill on other terms is no fill."""
        for order in self._engine.view.pending_stock():
            if (order.broker, order.trade_id) != (broker, trade_id):
                continue
            if read.optional_price(fields, tags.LastPx) not in (None, order.price):
                raise refusal(tags.LastPx, f"must be the order's price, {dollars(order.price)}")
            tag = tags.CumQty if tags.CumQty in fields else tags.LastQty
            if tag in fields and read.quantity(fields, tag, 0, 10**15) != order.shares:
                raise refusal(tag, f"must be the order's {order.shares} shares")
