"""What the auditor remembers. A `bid` is a price as its order would pay it: a seller's is the price negated."""

from dataclasses import dataclass, field
from math import inf
from typing import TYPE_CHECKING, NamedTuple

from exchange.model.events import AuctionStarted, StockOrdered
from exchange.model.terms import NewOrder

if TYPE_CHECKING:
    from tests.audit.auditor.market import Market

CENT = 100
MILLISECOND = 1_000_000


@dataclass(eq=False)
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
    place: str = "nowhere"
    bid: int = 0
    drill_through: float = inf
    drilled_until_ns: float = inf
    matches_to: float = -inf
    """With auto-match, the highest bid that an Initiating Order matches."""
    auction_id: int = 0
    filled: int = 0
    notional: int = 0
    held: int = 0
    """Traded, with the stock still at the broker."""
    withdrawn: int = 0
    """Cancelled, with the report waiting for what is held."""

    def __repr__(self) -> str:
        terms = self.terms
        what = f"{terms.efid} {terms.capacity} {self.side * self.leaves:+} {self.symbol} limit {self.reach}"
        return f"<{self.id} {terms.client_id}: {what}, {self.place} {self.bid}>"

    @property
    def open_quantity(self) -> int:
        """As its owner knows it."""
        return self.leaves + self.held + self.withdrawn

    @property
    def customer(self) -> bool:
        return self.terms.capacity == "C"

    @property
    def limit(self) -> float:
        return inf if self.terms.price is None else self.terms.side * self.terms.price

    @property
    def reach(self) -> float:
        return min(self.limit, self.drill_through)


class Offer(NamedTuple):
    """A resting order or a response, at the price that a taker would pay for it."""

    price: int
    order: Order
    size: int
    displayed: bool


@dataclass(eq=False)
class Stock:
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
    responses: list[Order] = field(default_factory=list)
    # From the moment at which it concludes:
    market: "Market | None" = None
    floor: float = -inf
    """The lowest price at which the contra orders may trade."""
    offers: list[Offer] = field(default_factory=list)
    trades: list[Trade] = field(default_factory=list)

    @property
    def paired(self) -> bool:
        return self.notice.kind in ("caim", "csam")
