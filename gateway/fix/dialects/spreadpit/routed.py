"""Writes the orders that the exchange itself sends: to a stock broker, and to a workstation on the floor."""

from exchange.model.events import StockOrdered
from exchange.model.instruments import Strategy
from exchange.model.prices import BUY, dollars
from exchange.model.terms import NewOrder
from gateway.fix.dialects.echo import without_routing
from gateway.fix.dialects.instruments import SALE_CODES, SIDE_CODES
from gateway.fix.dialects.progress import price_fields, time_field
from gateway.fix.dialects.spreadpit.echoes import Echoes
from gateway.fix.dialects.spreadpit.names import Names
from gateway.fix.protocol import encode_fields


class RoutedOrderWriter:
    def __init__(self, version: str, names: Names, echoes: Echoes) -> None:
        self._version, self._names, self._echoes = version, names, echoes

    def stock_order(self, order: StockOrdered) -> str:
        return (
            f"11={order.trade_id}\x0121=1\x01{self._names.instrument_fields(order.symbol)}"
            f"54={'1' if order.side == BUY else SALE_CODES[order.marking]}\x0138={order.shares}\x0140=2\x01"
            f"44={dollars(order.price)}\x0159=4\x01{time_field(order.time_ns)}{self._stock_parties(order)}"
        )

    def floor_type(self, strategy: Strategy | None) -> str:
        """The MsgType of an order that arrives."""
        return "D" if strategy is None else "AB"

    def floor_order(
        self, msg_type: str, order_id: int, terms: NewOrder, strategy: Strategy | None, leaves: int, details: str
    ) -> str:
        """What is left of an order, in its own terms, under its OrderID. The type is G, or that of an arrival."""
        names = self._names
        security_id = names.security_id(strategy.symbol if strategy else terms.symbol)
        order = f"11={names.order_id(order_id)}\x01{security_id}38={leaves}\x01"
        owner = encode_fields([(9946, terms.efid), (9688, terms.session), (9378, terms.client_id)])
        original = f"41={names.order_id(order_id)}\x01" if msg_type == "G" else ""
        legs = names.legs_group(terms.legs or strategy.legs, terms.marking) if strategy else ""
        echo = without_routing(self._echoes.of(terms))
        return echo + order + owner + price_fields(terms.price) + details + original + legs

    def floor_cancel(self, order_id: int, terms: NewOrder, strategy: Strategy | None, details: str) -> str:
        name, symbol = self._names.order_id(order_id), strategy.symbol if strategy else terms.symbol
        ids = f"11={name}\x0141={name}\x0154={SIDE_CODES[terms.side]}\x01"
        return ids + self._names.instrument_fields(symbol) + details

    def _stock_parties(self, order: StockOrdered) -> str:
        marking = None if order.marking == "long" else SALE_CODES[order.marking]
        return encode_fields([(9946, order.efid), (375, order.contra_efid), self._rule(order), (22624, marking)])

    def _rule(self, order: StockOrdered) -> tuple[int, str]:
        return 9372, order.rule
