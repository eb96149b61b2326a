"""What a driver saw happen, in one shape whether it came from the engine's events or from FIX messages."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from exchange.model.events import LegFill
from exchange.model.instruments import Strategy
from exchange.model.prices import MILLISECOND, dollars
from gateway.wording import side_name


@dataclass(eq=False)
class Seen:
    """`kind` is the word after `expect`. The cast adds `name`, and turns sides and prices to that order's terms."""

    kind: str
    session: str = ""
    client_id: str = ""
    name: str = ""
    symbol: str = ""
    order_id: int = 0
    exec_id: int = 0
    trade_id: int = 0
    auction_id: int = 0
    state: str = ""
    """The kind of an auction, the marking of a stock sale, and the like."""
    side: int = 0
    quantity: int | None = None
    price: int | None = None
    legs: tuple[LegFill, ...] = ()
    added: bool | None = None
    imbalance: int | None = None
    capacity: str | None = None
    efid: str | None = None
    lasting_ns: int | None = None
    strategy: Strategy | None = None
    sent: dict[str, Any] = field(default_factory=dict)
    """Over FIX, if this answers a request: what the request said."""
    sending_time: datetime | None = None
    """Over FIX: when the exchange sent it, by the wall clock."""
    code: str = ""
    text: str = ""
    rule: str = ""

    def __str__(self) -> str:
        """Much as the line that would expect it."""
        parts = [self.kind, self.name or self.client_id or self.symbol, self.state]
        if self.kind in ("notice", "stock"):
            parts.append(side_name(self.side))
        if self.quantity is not None:
            parts.append(str(self.quantity))
        if self.price is not None:
            parts.append(f"@ {dollars(self.price)}")
        if self.legs:
            parts += ["legs", *(f"{leg.symbol} {leg.quantity} @ {dollars(leg.price)}" for leg in self.legs)]
        if self.added is not None:
            parts.append("added" if self.added else "removed")
        if self.imbalance is not None:
            parts += ["imbalance", f"{side_name(self.imbalance)} {abs(self.imbalance)}" if self.imbalance else "none"]
        if self.lasting_ns is not None:
            parts += ["price hidden" * (self.price is None), f"capacity {self.capacity or 'hidden'}"]
            parts += [f"efid {self.efid or 'hidden'}", f"lasting {self.lasting_ns // MILLISECOND}ms"]
        parts += [self.code and f"code {self.code}", self.rule and f"rule {self.rule}"]
        return " ".join(filter(None, [*parts, self.text and f'saying "{self.text}"']))
