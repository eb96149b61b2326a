"""Plain copies of the state, for feeds, the HTTP API and the console."""

from typing import Literal

from msgspec import Struct

from exchange.model.events import AuctionKind, Place, Quoted, Status
from exchange.model.reasons import Reason
from exchange.model.terms import NewOrder


class LevelView(Struct, frozen=True):
    price: int
    quantity: int
    customer_quantity: int
    orders: int


class BookView(Struct, frozen=True):
    """Best prices first. A book that is not open shows no orders."""

    symbol: str
    status: Status
    bids: tuple[LevelView, ...]
    offers: tuple[LevelView, ...]


class SyntheticView(Struct, frozen=True):
    sbbo: Quoted
    bid_size: int
    offer_size: int
    """Whole units at the legs' best prices on this exchange."""
    snbbo: Quoted
    legs: tuple[Quoted, ...]


class OrderView(Struct, frozen=True):
    order_id: int
    terms: NewOrder
    symbol: str
    leaves: int
    filled: int
    notional: int
    place: Place | Literal["broker", "done"]
    price: int | None
    """Where it rests on the book, in its own terms."""
    ending: Reason | None = None
    """Why it was cancelled."""


class AuctionView(Struct, frozen=True):
    """A running auction with its hidden parts: for the operator alone. Side and price are canonical."""

    auction_id: int
    kind: AuctionKind
    symbol: str
    side: int
    quantity: int
    price: int
    started_ns: int
    ends_ns: int
    order_id: int
    contra_ids: tuple[int, ...]
    response_ids: tuple[int, ...]
