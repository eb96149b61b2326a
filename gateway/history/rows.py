"""The tables of `spreadpit export`. A field is a column: only add at the end. None is an empty cell.

Sides and prices are in the terms that each order was sent in.
"""

from decimal import Decimal
from typing import Final

from msgspec import Struct


class OrderRow(Struct, kw_only=True):
    order_id: int
    time: str
    session: str
    efid: str
    client_id: str
    kind: str
    capacity: str
    time_in_force: str
    symbol: str
    name: str
    legs: str
    side: str
    quantity: int
    price: Decimal | None
    status: str
    filled: int
    cancelled: int
    nullified: int
    leaves: int
    average_price: Decimal | None
    sbb: Decimal | None
    sbo: Decimal | None
    improvement: Decimal | None
    auction_id: int | None
    reason: str
    rule: str


class TradeRow(Struct, kw_only=True):
    trade_id: int
    exec_id: int
    time: str
    order_id: int
    session: str
    efid: str
    client_id: str
    symbol: str
    name: str
    side: str
    quantity: int
    price: Decimal
    liquidity: str
    venue: str
    auction_id: int | None
    sbb: Decimal | None
    sbo: Decimal | None
    improvement: Decimal | None
    rule: str
    status: str
    corrected_price: Decimal | None


class LegRow(Struct, kw_only=True):
    trade_id: int
    exec_id: int
    order_id: int
    symbol: str
    name: str
    side: str
    quantity: int
    price: Decimal
    status: str
    corrected_price: Decimal | None


class AuctionRow(Struct, kw_only=True):
    auction_id: int
    time: str
    kind: str
    order_id: int
    efid: str
    client_id: str
    symbol: str
    name: str
    side: str
    quantity: int
    price: Decimal | None
    sbb: Decimal | None
    sbo: Decimal | None
    responses: int
    first_reaction_ms: float | None
    lasted_ms: float | None
    traded: int
    average_price: Decimal | None
    improvement: Decimal | None
    improvement_dollars: Decimal | None
    ended_by: str
    rule: str


class ResponseRow(Struct, kw_only=True):
    auction_id: int
    order_id: int
    time: str
    session: str
    efid: str
    client_id: str
    reaction_ms: float | None
    side: str
    quantity: int
    price: Decimal | None
    improvement: Decimal | None
    filled: int
    average_price: Decimal | None
    outcome: str
    reason: str
    rule: str


Row = OrderRow | TradeRow | LegRow | AuctionRow | ResponseRow

TABLES: Final[dict[str, type[Row]]] = {
    "orders": OrderRow,
    "trades": TradeRow,
    "legs": LegRow,
    "auctions": AuctionRow,
    "responses": ResponseRow,
}
