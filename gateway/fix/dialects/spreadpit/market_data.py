"""Writes the entries of market data."""

from typing import Final

from exchange.model.events import Status, Traded
from exchange.model.prices import dollars
from exchange.model.views import LevelView
from gateway.fix.dialects.spreadpit.names import Names
from gateway.fix.dialects.spreadpit.notices import STATUS_CODES
from gateway.fix.protocol import Layout, encode_fields

BID: Final = "0"
OFFER: Final = "1"
TRADE: Final = "2"
OPENING_PRICE: Final = "4"
IMBALANCE: Final = "A"
SYNTHETIC_BID: Final = "S"
SYNTHETIC_OFFER: Final = "T"
ENTRY_TYPES: Final = frozenset({BID, OFFER, TRADE, OPENING_PRICE, IMBALANCE, SYNTHETIC_BID, SYNTHETIC_OFFER})
NATIONAL_BID: Final = "N"
NATIONAL_OFFER: Final = "O"
INDEX_VALUE: Final = "3"
NATIONAL_TYPES: Final = frozenset({NATIONAL_BID, NATIONAL_OFFER, INDEX_VALUE})
"""Sent only to a request that lists them."""

_LEVEL: Final = Layout("270={price:price}|271={quantity}|346={orders}|9374={customer_quantity}|")
_SYNTHETIC: Final = Layout("270={0:price}|271={1}|9374={2}|")


class MarketDataWriter:
    def __init__(self, version: str, names: Names) -> None:
        self.entry_types = ENTRY_TYPES | NATIONAL_TYPES
        """Those that a request may list."""
        self.default_entry_types = ENTRY_TYPES
        self._version, self._names = version, names

    def name(self, symbol: str) -> str:
        """The fields that name an instrument."""
        return f"55={self._names.public_symbol(symbol)}\x01"

    def snapshot(self, request_id: str, symbol: str, status: Status | None, last: bool, entries: list[str]) -> str:
        state = encode_fields([(326, status and STATUS_CODES[status]), (912, "Y" * last)])
        return f"262={request_id}\x01{self.name(symbol)}{state}268={len(entries)}\x01{''.join(entries)}"

    def level(self, level: LevelView) -> str:
        return _LEVEL.write(level)

    def synthetic(self, price: int, size: int, customer: bool) -> str:
        return _SYNTHETIC.write(price, size, "1" if customer else "0")

    def trade(self, trade: Traded) -> str:
        return f"270={dollars(trade.price)}\x01271={trade.quantity}\x01880={trade.trade_id}\x019375={trade.venue}\x01"
