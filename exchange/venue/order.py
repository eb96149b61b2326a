"""An order, a side of a quote or a response, as it changes."""

from typing import Final, Literal

from exchange.model.events import Place
from exchange.model.prices import UNLIMITED
from exchange.model.reasons import Reason
from exchange.model.terms import NewOrder
from exchange.venue.records import Closing, Steps
from exchange.venue.timers import Timer

Whereabouts = Place | Literal["nowhere", "done"]

HOUSE_IDS: Final = 10**12
"""The house's quotes have the ids above this, so that other orders' ids do not depend on how often it has quoted."""


class Order:
    """`limit` and `bid` are in the frame in which it buys. Until it is accepted its id is 0."""

    __slots__ = (
        "auction_id", "bid", "closing", "customer", "ending", "entered", "filled", "held", "id", "leaves", "limit",
        "notional", "place", "side", "stamp", "steps", "symbol", "terms", "timers",
    )  # fmt: skip

    def __init__(self, terms: NewOrder, symbol: str, orientation: int, stamp: int) -> None:
        self.id = 0
        self.terms = terms
        self.symbol = symbol
        self.side = terms.side * orientation
        """On its book: for a strategy, in canonical terms."""
        self.limit = UNLIMITED if terms.price is None else terms.side * terms.price
        """Its own; or the drill-through price, or the one that Price Adjust cut it to, where that is lower."""
        self.steps: Steps | None = None
        self.bid = self.limit
        """Where it rests, or last rested."""
        self.leaves = terms.quantity
        """What can still trade."""
        self.customer = terms.capacity == "C"
        self.entered = stamp
        """When it arrived or last lost priority, as a place in the sequence."""
        self.stamp = stamp
        """Likewise, when it came to its present price."""
        self.place: Whereabouts = "nowhere"
        self.filled = 0
        self.notional = 0
        self.auction_id = 0
        self.timers: tuple[Timer, ...] = ()
        self.held = 0
        """Traded, but unreported until the broker answers for the stock."""
        self.closing: Closing | None = None
        self.ending: Reason | None = None
        """Why it was cancelled, once that is reported."""

    @property
    def drilled(self) -> bool:
        """Whether a protection holds it short of its own limit."""
        return self.limit < limit_of(self.terms)

    @property
    def unreported(self) -> int:
        """What its owner takes to be still open."""
        return self.leaves + self.held + (self.closing.quantity if self.closing else 0)

    def own_price(self, bid: int) -> int:
        """A price of its buying frame in the terms it was sent in."""
        return self.terms.side * bid


def limit_of(terms: NewOrder) -> int:
    return UNLIMITED if terms.price is None else terms.side * terms.price
