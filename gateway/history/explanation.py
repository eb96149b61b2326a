"""An explanation, as the HTTP API gives it. Every price and side is in the terms that its order was sent in."""

from typing import Literal

from msgspec import Struct

from exchange.model.events import AuctionKind
from gateway.wording import Side

StepKind = Literal[
    "accept",
    "reject",
    "market",
    "note",
    "place",
    "auction",
    "response",
    "allocation",
    "fill",
    "cancel",
    "replace",
    "reprice",
    "nullify",
    "amend",
    "waiting",
]
Role = Literal["initiator", "response", "customer", "book", "legs"]
Outcome = Literal["live", "filled", "partial", "unfilled", "withdrawn", "rejected", "late"]


class MarketQuote(Struct):
    """A bid and an offer, and whether a Priority Customer is on each."""

    symbol: str
    name: str
    bid: str | None
    ask: str | None
    bid_customer: bool
    ask_customer: bool


class LegTrade(Struct):
    """What one leg of a fill traded."""

    symbol: str
    name: str
    side: Side
    quantity: int
    price: str


class Participant(Struct):
    """One order at a price: its size, that size after any cap, what it got, and the arithmetic of a pro-rata share."""

    order_id: int
    efid: str
    role: Role
    size: int
    counted: int
    quantity: int
    rule: str
    working: str


class Allocation(Struct):
    """How `quantity` was shared out at one price."""

    price: str
    quantity: int
    method: str
    participants: list[Participant]


class Step(Struct, omit_defaults=True):
    """One thing that happened. `rule` is its paragraph, or empty if none applies.

    `quantity` is the order's size on accept, reject and replace; what left it on fill, cancel and nullify; and what is
    open on waiting.
    """

    time: str
    after_ms: float
    kind: StepKind
    text: str
    rule: str
    quantity: int | None = None
    price: str | None = None
    exec_id: int | None = None
    trade_id: int | None = None
    markets: list[MarketQuote] = []
    legs: list[LegTrade] = []
    allocation: Allocation | None = None


class AuctionResponse(Struct):
    """A response to an auction, as it last stood. `after_ms` counts from the notice to its arrival."""

    order_id: int
    efid: str
    after_ms: float
    quantity: int
    price: str | None
    filled: int
    outcome: Outcome


class AuctionStory(Struct):
    """An auction, with the SBBO that it began with. `lasted_ms` is null while it runs."""

    auction_id: int
    kind: AuctionKind
    symbol: str
    order_id: int
    side: Side
    quantity: int
    price: str | None
    bid: str | None
    ask: str | None
    started: str
    period_ms: float
    lasted_ms: float | None
    ended_by: str
    rule: str
    traded: int
    average_price: str | None
    improvement: str | None
    responses: list[AuctionResponse]
    allocations: list[Allocation]


class OrderStory(Struct):
    """An order as it last stood. Unless it was rejected, filled + cancelled + nullified + leaves = quantity."""

    order_id: int
    session: str
    client_id: str
    efid: str
    symbol: str
    name: str
    legs: str
    side: Side
    quantity: int
    price: str | None
    filled: int
    cancelled: int
    nullified: int
    leaves: int
    average_price: str | None


class Explanation(Struct):
    """The story of an order in time order, with the auctions that it began, backed or answered."""

    title: str
    summary: str
    order: OrderStory
    auctions: list[AuctionStory]
    steps: list[Step]
