"""Writes the entries of market data."""

from typing import Final

from exchange.model.events import Status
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


class MarketDataWriter:
    def __init__(self, version: str, names: Names) -> None:
        self.entry_types = ENTRY_TYPES | NATIONAL_TYPES
        """Those that a request may list."""
        self.default_entry_types = ENTRY_TYPES
        self.level = Layout("270={price:price}|271={quantity}|346={orders}|9374={customer_quantity}|")
        self.synthetic = Layout("270={price:price}|271={units}|9374={customer}|")
        self.trade = Layout("270={price:price}|271={quantity}|880={trade_id}|9375={venue}|")
        self._version, self._names = version, names

    def name(self, symbol: str) -> str:
        """The fields that name an instrument."""
        return f"55={self._names.public_symbol(symbol)}\x01"

    def snapshot(self, request_id: str, symbol: str, status: Status | None, last: bool, entries: list[str]) -> str:
        state = encode_fields([(326, status and STATUS_CODES[status]), (912, "Y" * last)])
        return f"262={request_id}\x01{self.name(symbol)}{state}268={len(entries)}\x01{''.join(entries)}"
