"""The changing state of orders, auctions and stock trades, as plain data. Snapshots store these by field order."""

from typing import Literal

from msgspec import Struct, field

from exchange.model.events import AuctionKind, LegFill, Place, StockOrdered, Venue
from exchange.model.prices import UNLIMITED
from exchange.model.reasons import Reason
from exchange.model.terms import NewOrder
from exchange.venue.timers import Timer


class Order(Struct, gc=False, array_like=True, eq=False):
    """An order, a side of a quote or a response. `limit` and `bid` are in the frame in which it buys."""

    id: int
    terms: NewOrder
    symbol: str
    side: int
    """On its book: for a strategy, in canonical terms."""
    limit: int
    """Its own, or the drill-through price where that is lower."""
    bid: int
    """Where it rests, or last rested."""
    leaves: int
    """What can still trade."""
    customer: bool
    entered: int = 0
    """When it arrived or last lost priority, as a place in the sequence."""
    stamp: int = 0
    """Likewise, when it came to its present price."""
    place: Place | Literal["nowhere", "broker", "done"] = "nowhere"
    filled: int = 0
    notional: int = 0
    auction_id: int = 0
    timers: tuple[Timer, ...] = ()
    held: int = 0
    """Traded, but unreported until the broker answers for the stock."""
    closing: "Closing | None" = None

    @property
    def drilled(self) -> bool:
        """Whether drill-through protection holds it short of its own limit."""
        return self.limit < limit_of(self.terms)

    @property
    def unreported(self) -> int:
        """What its owner takes to be still open."""
        return self.leaves + self.held + (self.closing.quantity if self.closing else 0)

    def own_price(self, bid: int) -> int:
        """A price of its buying frame in the terms it was sent in."""
        return self.terms.side * bid


class Closing(Struct, frozen=True, gc=False, array_like=True):
    """A cancel whose report waits for the order's held fills."""

    reason: Reason
    quantity: int
    request_id: str


def limit_of(terms: NewOrder) -> int:
    return UNLIMITED if terms.price is None else terms.side * terms.price


class Auction(Struct, array_like=True, eq=False):
    id: int
    kind: AuctionKind
    symbol: str
    order_id: int
    side: int
    quantity: int
    bid: int
    """The COA price or the stop price, in the frame in which the auctioned order buys."""
    started_ns: int
    ends_ns: int
    contra_ids: tuple[int, ...] = ()
    match_from: int | None = None
    """With auto-match, the lowest price in that frame that the initiator matches."""
    last_priority: bool = False
    responses: dict[int, None] = field(default_factory=dict)

    @property
    def is_coa(self) -> bool:
        return not self.contra_ids


class StockTrade(Struct, frozen=True, array_like=True):
    """An execution whose stock is with the broker. The price and legs are as the first order buys them."""

    ordered: StockOrdered
    symbol: str
    side: int
    price: int
    legs: tuple[LegFill, ...]
    venue: Venue
    rule: str
    contra_rule: str
    added: bool
    timer: Timer
