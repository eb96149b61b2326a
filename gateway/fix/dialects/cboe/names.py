"""Symbols of six characters and ids in base 36, as the binary feeds have them. Ours are read too."""

from typing import Final

from gateway import cboe_ids
from gateway.fix.dialects import fields as read
from gateway.fix.dialects import tags
from gateway.fix.dialects.fields import Fields
from gateway.fix.dialects.instruments import (
    instrument_fields,
    is_strategy,
    leg_entries,
    read_symbol,
    series_writer,
)
from gateway.fix.dialects.spreadpit.names import Names
from gateway.fix.protocol import Message

_SYMBOL_LENGTH: Final = 6
_series_fields: Final = series_writer("167=OPT|200={expiry:month}|205={expiry:day}|")


class CboeNames(Names):
    def symbol(self, fields: Fields) -> str:
        return read_symbol(self._in_our_terms(fields, tags.Symbol))

    def strategy(self, fields: Fields) -> str:
        symbol = read.text(fields, tags.Symbol, "")
        return symbol if is_strategy(symbol) else self._strategy_on_feed(symbol)

    def leg_entries(self, message: Message) -> list[Fields]:
        return [self._in_our_terms(entry, tags.LegSymbol) for entry in leg_entries(message)]

    def read_order_id(self, fields: Fields, tag: int) -> int:
        return cboe_ids.read_order(fields.get(tag, "")) or read.identifier(fields, tag)

    def order_id(self, order_id: int) -> str:
        return cboe_ids.order_text(order_id)

    def auction_id(self, auction_id: int) -> str:
        return cboe_ids.auction_text(auction_id)

    def exec_id(self, exec_id: int, leg: int = 0) -> str:
        return cboe_ids.execution_text(exec_id, leg)

    def feed_symbol(self, symbol: str) -> str:
        """A stock has only its own."""
        return cboe_ids.short_symbol(self._view, symbol) or symbol

    def public_symbol(self, symbol: str) -> str:
        return self.feed_symbol(symbol) if is_strategy(symbol) else symbol

    def instrument_fields(self, symbol: str, name: str = "") -> str:
        if fields := _series_fields(symbol, name):
            return fields
        if is_strategy(symbol):
            return f"55={self.feed_symbol(symbol)}\x01167=MLEG\x01"
        return f"55={name}\x01167=OPT\x01" if name.startswith("0") else instrument_fields(symbol)

    def security_id(self, symbol: str) -> str:
        return ""

    def _in_our_terms(self, fields: Fields, tag: int) -> Fields:
        text = fields.get(tag, "")
        if len(text) != _SYMBOL_LENGTH:
            return fields
        symbol = cboe_ids.read_symbol(self._view, text) if text[0] == "0" else self._strategy_on_feed(text)
        return fields | {tag: symbol} if symbol else fields
