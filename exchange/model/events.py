"""Everything that the exchange says. The journal stores these by class name and field order: only add at the end.

An `OrderEvent` is a report to the order's owner and speaks in the terms the order was sent in. Events without an owner
speak in a strategy's canonical form. `Traded`, `AuctionStarted`, `AuctionEnded`, `StatusChanged`, `Indication`,
`StrategyCreated`, `Listed` and `Delisted` are public; all else is for the parties or the operator.
"""

from typing import Literal

from msgspec import Struct

from exchange.model.instruments import Portfolio, Series, Strategy
from exchange.model.reasons import Reason
from exchange.model.terms import Marking, NewOrder

Venue = Literal["book", "opening", "coa", "caim", "csam", "cross", "qcc", "floor", "variance", "broker"]
AuctionKind = Literal["coa", "aon-coa", "caim", "csam"]
Place = Literal["book", "queue", "auction", "floor", "broker"]
Status = Literal["open", "queuing", "halted"]
Session = Literal["gth", "rth", "curb"]


class Event(Struct, frozen=True, gc=False, array_like=True, tag=True):
    time_ns: int


class LegFill(Struct, frozen=True, gc=False, array_like=True):
    """Contracts or shares at one price. A leg that is split over two cents has two of these."""

    symbol: str
    side: int
    quantity: int
    price: int
    ref: str = ""


# Reports on one order


class OrderEvent(Event, frozen=True):
    """The order as it stands after the event. It is finished when `leaves` is 0."""

    order_id: int
    exec_id: int
    terms: NewOrder
    symbol: str
    """The instrument; for an order in long form, the strategy that its legs name."""
    leaves: int
    filled: int
    notional: int
    """The sum of price times quantity over its fills."""


class Accepted(OrderEvent, frozen=True):
    pass


class Rejected(OrderEvent, frozen=True):
    reason: Reason


class Filled(OrderEvent, frozen=True):
    trade_id: int
    """Shared by all the fills of one execution: two, or more when a complex order legs."""
    quantity: int
    price: int
    added: bool
    """Whether this order provided the liquidity."""
    venue: Venue
    rule: str
    legs: tuple[LegFill, ...] = ()


class Cancelled(OrderEvent, frozen=True):
    reason: Reason
    quantity: int
    request_id: str = ""
    """The client id of the cancel request, if there was one."""


class CancelPending(OrderEvent, frozen=True):
    """The order can trade no more, but a stock leg is still with the broker. `Cancelled` or a fill follows."""

    request_id: str


class Replaced(OrderEvent, frozen=True):
    previous_client_id: str
    """Its present one, if it was match trade prevention that cut the order."""


class Repriced(OrderEvent, frozen=True):
    """The order now rests at `price`: short of its limit, or back at it."""

    price: int
    rule: str


class Nullified(OrderEvent, frozen=True):
    """5.33(l)(2)(B): the stock did not trade, so neither did the options. That quantity does not return to the book."""

    trade_id: int
    quantity: int
    reason: Reason


class TradeAmended(Event, frozen=True):
    """A bust or, with a price, a correction. `fill` is as any earlier corrections left it."""

    exec_id: int
    fill: Filled
    price: int | None
    leg_symbol: str = ""
    """The corrected leg of a package."""
    net_price: int | None = None
    """That package's price after the correction."""
    traded: Filled | None = None
    """The fill before any correction, if it has had one."""
    corrections: tuple[tuple[str, int], ...] = ()
    """The ExecID of the latest earlier correction of each leg, or under "" of a simple fill."""


# Answers to other commands


class CancelRejected(Event, frozen=True):
    session: str
    client_id: str
    original_client_id: str
    replace: bool
    order_id: int
    """0 if no such order is known."""
    reason: Reason


class MassCancelled(Event, frozen=True):
    """Follows the `Cancelled` events that it counts."""

    session: str
    client_id: str
    count: int
    echo: bytes


class QuotesAcknowledged(Event, frozen=True):
    """Comes before any other event about these quotes."""

    session: str
    client_id: str
    refused: tuple[tuple[int, str, Reason], ...]
    """The position, symbol and reason of each entry that was not taken."""
    count: int
    echo: bytes


class StrategyDefined(Event, frozen=True):
    session: str
    client_id: str
    strategy: Strategy | None
    reduced: bool
    """Whether the ratios had to be brought to lowest terms."""
    reversed: bool
    """Whether the canonical form is the mirror image of the legs as sent."""
    reason: Reason | None
    echo: bytes


class Refused(Event, frozen=True):
    """A command with no answer of its own changed nothing."""

    reason: Reason


class Unfinished(Event, frozen=True):
    """Ends a piece of a long command, after this many steps. The next command is `Continue`."""

    steps: int


# Public


class Listed(Event, frozen=True):
    underlying: str
    series: tuple[Series, ...]
    portfolio: Portfolio | None = None


class Delisted(Event, frozen=True):
    symbols: tuple[str, ...]


class StrategyCreated(Event, frozen=True):
    strategy: Strategy


class StatusChanged(Event, frozen=True):
    """Every order on a book that stops being open moves to its queue, and keeps its priority."""

    symbols: tuple[str, ...]
    status: Status
    session: Session | None
    rule: str


class Traded(Event, frozen=True):
    """A print. Legging prints the strategy once, and each simple order that it met in its series."""

    trade_id: int
    symbol: str
    quantity: int
    price: int
    venue: Venue
    legs: tuple[LegFill, ...] = ()
    """As the buyer traded them."""


class Indication(Event, frozen=True):
    """5.33(c)(1): how a strategy would open now. The imbalance is positive when buyers are left over."""

    symbol: str
    price: int | None
    quantity: int
    imbalance: int
    rule: str


class AuctionStarted(Event, frozen=True):
    """The notice. What the rules keep back is None."""

    auction_id: int
    kind: AuctionKind
    strategy: Strategy
    side: int
    quantity: int
    ends_ns: int
    price: int | None
    capacity: str | None
    efid: str | None
    rule: str


class AuctionEnded(Event, frozen=True):
    """Follows the auction's fills and the cancels of its responses."""

    auction_id: int
    kind: AuctionKind
    symbol: str
    quantity: int
    notional: int
    text: str
    rule: str


# For the broker and the floor


class StockOrdered(Event, frozen=True):
    """5.33(l)(2)(A): the options have traded and their reports are held. The side is that of `order_id`.

    For an order in the stock alone, the contra order is 0.
    """

    trade_id: int
    broker: str
    symbol: str
    side: int
    shares: int
    price: int
    marking: Marking
    """The seller's."""
    order_id: int
    efid: str
    contra_order_id: int
    contra_efid: str
    quantity: int
    rule: str


class FloorChanged(Event, frozen=True):
    """An order reached its workstation, changed there, or left it (`leaves` is 0)."""

    workstation: str
    order_id: int
    terms: NewOrder
    strategy: Strategy | None
    leaves: int
    arrived: bool
    text: str


# For the operator: the steps between the reports


class Placed(Event, frozen=True):
    """Where an order now waits. Side and price are canonical; only the book has a price."""

    order_id: int
    place: Place
    symbol: str
    side: int
    price: int | None
    rule: str
    auction_id: int = 0


class Quoted(Struct, frozen=True, gc=False, array_like=True):
    """A two-sided market, with whether a Priority Customer is on each side."""

    symbol: str
    bid: int | None
    offer: int | None
    bid_customer: bool
    offer_customer: bool


class MarketSeen(Event, frozen=True):
    """The SBBO in an order's own terms, and the leg markets behind it, as it arrived or its auction ended."""

    order_id: int
    sbbo: Quoted
    legs: tuple[Quoted, ...]
    rule: str


class Note(Event, frozen=True):
    """One step of reasoning about an order, with prices in that order's terms."""

    order_id: int
    text: str
    rule: str


class Share(Struct, frozen=True, gc=False, array_like=True):
    order_id: int
    efid: str
    size: int
    counted: int
    """Its size after any cap."""
    quantity: int
    rule: str
    weight: int = 0
    """If it shared pro-rata, the size with which it did: its own, or its EFID's where that counts as one."""


class Allocated(Event, frozen=True):
    """How `quantity` of an order was shared out at one price, in that order's terms. It precedes the fills.

    An auction lists everyone at the price; a book lists those who got something, out of `size` in all.
    """

    order_id: int
    auction_id: int
    price: int
    quantity: int
    size: int
    method: str
    shares: tuple[Share, ...]
    weights: int = 0
    """The size of all that shared pro-rata, listed or not."""


class EndedEarly(Event, frozen=True):
    """Surveillance under 5.33.02 and 5.38.02: an EFID's order ended an auction, its `count`th."""

    auction_id: int
    order_id: int
    efid: str
    count: int
    rule: str


class SelfMatched(Event, frozen=True):
    """Match trade prevention keeps these two from trading. The cancel of one or both follows."""

    order_id: int
    other_id: int


class RiskChanged(Event, frozen=True):
    firm: str
    underlying: str
    tripped: bool


class ModelResult(Event, frozen=True):
    """5.41(c)(2): what floating point made of a variance match, as the buyer trades it. A replay reuses it."""

    legs: tuple[LegFill, ...]
    failure: str


AnyEvent = (
    Accepted
    | Rejected
    | Filled
    | Cancelled
    | CancelPending
    | Replaced
    | Repriced
    | Nullified
    | TradeAmended
    | CancelRejected
    | MassCancelled
    | QuotesAcknowledged
    | StrategyDefined
    | Refused
    | Unfinished
    | Listed
    | Delisted
    | StrategyCreated
    | StatusChanged
    | Traded
    | Indication
    | AuctionStarted
    | AuctionEnded
    | StockOrdered
    | FloorChanged
    | Placed
    | MarketSeen
    | Note
    | Allocated
    | EndedEarly
    | SelfMatched
    | RiskChanged
    | ModelResult
)
