"""What the auditor remembers. A `bid` is a price as its order would pay it: a seller's is the price negated."""

from dataclasses import dataclass, field
from math import inf
from typing import TYPE_CHECKING, NamedTuple

from msgspec import structs

from exchange.model.events import AuctionStarted, StockOrdered
from exchange.model.terms import NewOrder

if TYPE_CHECKING:
    from tests.audit.auditor.market import Market

CENT = 100
MILLISECOND = 1_000_000
HOUSE_IDS = 10**12
"""The ids of the house's quotes are above this."""


@dataclass(eq=False, slots=True)
class Order:
    id: int
    terms: NewOrder
    symbol: str
    side: int
    """On its book: for a strategy, in canonical terms."""
    leaves: int
    accepted_ns: int
    entered: int
    """When it arrived or last lost priority, as a count of events."""
    stamp: int
    """Likewise, or when it came to its present price."""
    customer: bool = field(init=False)
    limit: float = field(init=False)
    place: str = "nowhere"
    bid: int | None = None
    """Where it rests, or last rested."""
    moved: int = 0
    """When it was last repriced, as a count of events."""
    last_paid: float = -inf
    drill_through: float = inf
    drilled_until_ns: float = inf
    steps: tuple[int, int] | None = None
    """The amount by which it steps on from its drill-through price, and the milliseconds between."""
    is_stepping: bool = False
    leaves_cob_ns: float = inf
    """5.33(b)(2)(A)(ii)."""
    matches_to: float = -inf
    """With auto-match, the highest bid that an Initiating Order matches."""
    auction_id: int = 0
    filled: int = 0
    notional: int = 0
    held: int = 0
    """Traded, with the stock still at the broker."""
    withdrawn: int = 0
    """Cancelled, with the report waiting for what is held."""

    def __post_init__(self) -> None:
        self.take_terms(self.terms)

    def take_terms(self, terms: NewOrder) -> None:
        self.terms, self.customer = terms, terms.capacity == "C"
        self.limit = inf if terms.price is None else terms.side * terms.price

    def as_new(self, **changes: object) -> "Order":
        """As it would arrive now, with these terms changed."""
        terms = structs.replace(self.terms, **changes)
        leaves = self.leaves + terms.quantity - self.terms.quantity
        return Order(self.id, terms, self.symbol, self.side, leaves, self.accepted_ns, inf, inf)

    def __repr__(self) -> str:
        terms = self.terms
        what = f"{terms.efid} {terms.capacity} {terms.marking} {self.side * self.leaves:+} {self.symbol}"
        return f"<{self.id} {terms.client_id}: {what} limit {self.reach}, {self.place} {self.bid}>"

    @property
    def is_house(self) -> bool:
        return self.id > HOUSE_IDS

    @property
    def open_quantity(self) -> int:
        """As its owner knows it."""
        return self.leaves + self.held + self.withdrawn

    @property
    def reach(self) -> float:
        return min(self.limit, self.drill_through)


class Offer(NamedTuple):
    """A resting order or a response, at the price that a taker would pay for it."""

    price: int
    order: Order
    size: int
    displayed: bool


class Stock(NamedTuple):
    bid: int = 0
    offer: int = 0
    state: str = "normal"
    lower_band: int = 0
    upper_band: int = 0
    short_sales_restricted: bool = False


@dataclass(eq=False)
class Trade:
    """One execution, with the market as it stood. If a complex order legs, its makers are simple orders."""

    id: int
    venue: str
    taker: Order
    makers: list[tuple[Order, int]]
    quantity: int
    bid: int | None
    """The taker's. With stock it may not be known until the broker answers."""
    market: "Market | None"
    ordered: StockOrdered | None = None
    added: tuple[bool, ...] = (False,)
    """What the taker's report may say. Of two resting orders, the one reported first may have made the price."""

    def __repr__(self) -> str:
        return f"<trade {self.id}, {self.venue}: {self.quantity} at {self.bid}, {self.taker} with {self.makers}>"

    @property
    def legged(self) -> bool:
        return any(maker.symbol != self.taker.symbol for maker, _ in self.makers)


@dataclass(eq=False)
class Auction:
    notice: AuctionStarted
    order: Order
    contras: list[Order]
    bid: int
    """The COA price or the stop price."""
    last_priority: bool = False
    ended_by: Order | None = None
    is_moved_past: bool = False
    """Whether the house's new quotes end it."""
    responses: list[Order] = field(default_factory=list)
    # From the moment at which it concludes:
    market: "Market | None" = None
    floor: float = -inf
    """The lowest price at which the contra orders may trade."""
    offers: list[Offer] = field(default_factory=list)
    room: dict[Order, int] = field(default_factory=dict)
    """The size of each contra order that is still there."""
    prevented: list[Order] = field(default_factory=list)
    """Cancelled by match trade prevention."""
    trades: list[Trade] = field(default_factory=list)

    def __repr__(self) -> str:
        return f"<{self.notice.kind} {self.notice.auction_id} at {self.bid} for {self.order}, against {self.contras}>"

    def live_responses(self) -> list[Offer]:
        return [offer._replace(size=offer.order.leaves) for offer in self.offers if offer.order.place == "auction"]

    @property
    def paired(self) -> bool:
        return self.notice.kind in ("caim", "csam")
