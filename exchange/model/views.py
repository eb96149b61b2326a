"""Plain copies of the state, for feeds, the HTTP API and the console."""

from typing import Literal

from msgspec import Struct

from exchange.model.events import AuctionKind, Place, Quoted, Session, Status
from exchange.model.reasons import Reason
from exchange.model.terms import NewOrder


class LevelView(Struct, frozen=True, gc=False):
    price: int
    quantity: int
    customer_quantity: int
    orders: int


Levels = tuple[LevelView, ...]


class BookView(Struct, frozen=True, gc=False):
    """Best prices first. A book that is not open shows no orders."""

    symbol: str
    status: Status
    bids: Levels
    offers: Levels


class SyntheticSide(Struct, frozen=True, gc=False):
    price: int
    units: int
    """Whole ones, at the legs' best prices on this exchange."""
    customer: int
    """1 if a Priority Customer stands at any of those prices, and else 0."""


Sbbo = tuple[SyntheticSide | None, SyntheticSide | None]
"""The bid and the offer. Neither exists without the quote of a stock leg."""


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
    place: Place | Literal["done"]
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


class Displayed(Struct, frozen=True, gc=False):
    """An order joined the back of a level. Side and price are canonical."""

    time_ns: int
    after: int
    """How many of the command's events came before."""
    order_id: int
    symbol: str
    side: int
    price: int
    quantity: int
    terms: NewOrder


class Removed(Struct, frozen=True, gc=False):
    """Some or all of a displayed order left its book. What is left keeps its place."""

    time_ns: int
    after: int
    order_id: int
    symbol: str
    quantity: int
    trade_id: int
    """0 unless it left by trading."""


BookChange = Displayed | Removed


class OpeningView(Struct, frozen=True):
    """How a series would open now. Prices are None where nothing matches."""

    session: Session
    price: int | None
    """Held within the away market."""
    free_price: int | None
    buying: int
    selling: int
    """The interest at `price` or better; without a price, all of it."""
