"""The changing state of auctions, stock trades and orders, as plain data. Snapshots store these by field order."""

from msgspec import Struct, field

from exchange.model.events import AuctionKind, LegFill, StockOrdered, Venue
from exchange.model.reasons import Reason
from exchange.venue.timers import Timer


class Closing(Struct, frozen=True, gc=False, array_like=True):
    """A cancel whose report waits for the order's held fills."""

    reason: Reason
    quantity: int
    request_id: str


class Steps(Struct, frozen=True, gc=False, array_like=True):
    """5.34: how an order goes on from its drill-through price."""

    amount: int
    limit: int
    """Where it stops, in the frame in which it buys."""
    period_ms: int
    wide_market: bool = False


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
    filled: bool = False
    """The broker has traded the stock, and the reports wait for the rest of an all-or-none order's."""
