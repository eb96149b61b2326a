"""An auction from its notice to its end, as the metrics, the console, explain and export all see it."""

from collections.abc import Sequence
from dataclasses import dataclass

from exchange.model.events import (
    AuctionEnded,
    AuctionStarted,
    Event,
    FloorChanged,
    MarketSeen,
    OrderEvent,
    Placed,
    Quoted,
)
from exchange.model.prices import STANDARD_MULTIPLIER
from exchange.model.terms import NewOrder
from gateway import wording


@dataclass(slots=True)
class AuctionRecord:
    """Prices are in the terms of the auctioned order."""

    notice: AuctionStarted
    order_id: int
    terms: NewOrder
    sbbo: Quoted
    """As the order arrived."""
    end: AuctionEnded | None = None

    @property
    def orientation(self) -> int:
        return self.notice.side * self.terms.side

    @property
    def ended_early(self) -> bool:
        return self.end is not None and self.end.time_ns < self.notice.ends_ns

    @property
    def lasted_ms(self) -> float | None:
        return wording.milliseconds(self.end.time_ns - self.notice.time_ns) if self.end else None

    @property
    def traded(self) -> int:
        return self.end.quantity if self.end else 0

    @property
    def average_price(self) -> int | None:
        return wording.average(self.orientation * self.end.notional, self.end.quantity) if self.end else None

    @property
    def improvement(self) -> int | None:
        """Of the average price on the SBBO."""
        price = self.average_price
        return None if price is None else wording.improvement(self.terms.side, price, self.sbbo)

    @property
    def improvement_value(self) -> int | None:
        """The same in money. A net price is always for the standard multiplier, whatever its legs are."""
        far = wording.improvement(self.terms.side, 0, self.sbbo)
        if far is None or self.end is None or not self.end.quantity:
            return None
        return (far * self.end.quantity - self.notice.side * self.end.notional) * STANDARD_MULTIPLIER


def record_of(notice: AuctionStarted, events: Sequence[Event]) -> AuctionRecord:
    """`events` are those of the command that began the auction."""
    order_id = next(e.order_id for e in events if isinstance(e, Placed) and e.auction_id == notice.auction_id)
    terms, sbbo = None, wording.NO_MARKET
    for event in events:
        if event is notice:
            break
        if isinstance(event, (OrderEvent, FloorChanged)) and event.order_id == order_id:
            terms = event.terms
        elif isinstance(event, MarketSeen) and event.order_id == order_id:
            sbbo = event.sbbo
    assert terms is not None, "an auction begins as its order is accepted, replaced or repriced, or leaves the floor"
    return AuctionRecord(notice, order_id, terms, sbbo)
