"""Everything that can change the market. The journal stores these by class name and field order: only add at the end.

The core checks every value that it is given. It trusts the gateway on one thing: that `session` may act for `efid`
and in that role.
"""

from typing import Literal

from msgspec import Struct

from exchange.model.events import Filled
from exchange.model.instruments import Leg
from exchange.model.reasons import Code
from exchange.model.settings import VenueSettings
from exchange.model.terms import Capacity, Handling, Mtp, NewOrder, PriceAdjust, Sessions


class _Command(Struct, frozen=True, gc=False, array_like=True, tag=True):
    pass


class Configure(_Command, frozen=True):
    """The first command, and each later edit. One that would orphan a live order is `Refused`."""

    settings: VenueSettings


class Tick(_Command, frozen=True):
    """Time has passed, and nothing else."""

    bound_for_ns: int = 0
    """Where the clock is on its way to, if this is only a stop in a jump."""


class Continue(_Command, frozen=True):
    """Carries out the next piece of a command that is `Unfinished`."""

    ahead: tuple[str, ...] | None = None
    """If given, the piece is all that is due now in these instruments and those linked to them, out of its turn."""


class NewCross(_Command, frozen=True):
    """An Agency Order with its contra orders, each in its own terms and all at the same price.

    A C-AIM with Priority Customers on both sides is the immediate cross of 5.38(f).
    """

    kind: Literal["caim", "csam", "qcc"]
    agency: NewOrder
    contras: tuple[NewOrder, ...]
    auto_match: bool = False
    auto_match_limit: int | None = None
    """In the terms of the first contra order."""
    last_priority: bool = False


class Cancel(_Command, frozen=True):
    """Finds the session's order by `original_client_id` or, if that is empty, by `order_id`."""

    session: str
    client_id: str
    original_client_id: str
    order_id: int = 0
    over_rate: bool = False
    """It stands for a replace that came over the session's rate."""


class Replace(_Command, frozen=True):
    """Gives an order a new client id, total quantity and price (None for market), in the terms it was sent in."""

    session: str
    client_id: str
    original_client_id: str
    quantity: int
    price: int | None
    order_id: int = 0
    echo: bytes | None = None


class MassCancel(_Command, frozen=True):
    """Cancels the session's orders, quotes and responses, but for those of a cross in its auction."""

    session: str
    client_id: str
    efid: str = ""
    symbol: str = ""
    """An underlying, a root or an instrument."""
    disconnect: bool = False
    """Cancel on disconnect."""
    echo: bytes = b""
    spare_gtc: bool | None = None
    """Whether GTC and GTD orders stay. By default they do on a disconnect, and not otherwise."""
    kind: Literal["all", "simple", "complex", "quotes"] = "all"
    side: int = 0
    """If not 0, just the orders that were sent on this side."""
    firm: str = ""
    """Makes it a purge: of this firm's orders, in whichever session."""
    order_ids: tuple[int, ...] | None = None
    """If given, none but these."""


class QuoteEntry(Struct, frozen=True, gc=False, array_like=True):
    """Replaces the EFID's quote in a series. A size of 0 withdraws that side."""

    symbol: str
    bid: int
    bid_size: int
    offer: int
    offer_size: int


class MassQuote(_Command, frozen=True):
    session: str
    client_id: str
    efid: str
    entries: tuple[QuoteEntry, ...]
    capacity: Capacity = "M"
    handling: Handling = "book-only"
    mtp: Mtp | None = None
    sessions: Sessions = "rth"
    cancel_on_halt: bool = False
    echo: bytes = b""
    price_adjust: PriceAdjust | None = None


class DefineStrategy(_Command, frozen=True):
    session: str
    client_id: str
    legs: tuple[Leg, ...]
    echo: bytes = b""


class AwayQuote(_Command, frozen=True):
    """The best bid and offer of other exchanges in a series, or the NBBO of an underlying. 0 is none."""

    symbol: str
    bid: int
    offer: int


Motion = Literal["still", "random", "replay"]


class Course(Struct, frozen=True, gc=False, array_like=True):
    """Where the model of an underlying's away market stands. The core keeps it for a restart, and never reads it."""

    motion: Motion
    seed: int
    step_ns: int
    origin_ns: int
    """When its steps are counted from."""
    since_ns: int
    """When it had this price and volatility."""
    price: int
    level: int = 0
    shift: int = 0
    """How far its volatility has wandered, and has been shifted by hand, in millionths."""
    chain: str = ""
    """The name under which the data folder keeps its chain, if it has one."""
    snapshot: int = 0
    """Which of that chain's quote times it is priced from."""


class StrikeQuote(Struct, frozen=True, gc=False, array_like=True):
    """An away quote, kept short for the journal. Prices are in cents; a price or a size of 0 is none."""

    strike: int
    """In thousandths of a dollar, as in the series' symbol."""
    bid: int
    offer: int
    bid_size: int
    offer_size: int


class Move(_Command, frozen=True):
    """New away quotes for an underlying and any of its series, all at once."""

    symbol: str
    quote: tuple[int, int] | None
    """The underlying's own bid and offer."""
    series: tuple[tuple[str, tuple[StrikeQuote, ...]], ...] = ()
    """Grouped under what their symbols have before the strike, such as XYZ270115C."""
    course: Course | None = None
    unpins: bool = False
    """Whether it frees the quotes that `AwayQuote` has set."""


class Halt(_Command, frozen=True):
    """Halts a series or an underlying."""

    symbol: str


class Resume(_Command, frozen=True):
    symbol: str


class LimitUpLimitDown(_Command, frozen=True):
    """The state and price bands of a stock. A band of 0 is none."""

    symbol: str
    state: Literal["normal", "limit", "straddle"]
    lower: int = 0
    upper: int = 0


class RegSho(_Command, frozen=True):
    symbol: str
    active: bool


class ResetRisk(_Command, frozen=True):
    """Lets the EFID's firm trade again in one underlying or, if that is empty, in all."""

    efid: str
    underlying: str = ""
    counters: bool = True
    """Whether to reset the risk monitor."""
    lockout: bool = True
    """Whether to lift the EFID's lockout of just this underlying and group."""
    group: str = ""


class LockOut(_Command, frozen=True):
    """An EFID refuses its own orders, replaces and quotes until a reset: in one underlying, or everywhere.

    The core knows no groups of orders. A lockout with a `group` is only kept, for the gateway to ask about.
    """

    efid: str
    underlying: str = ""
    group: str = ""


class StockReport(_Command, frozen=True):
    """A broker's answer to `StockOrdered`: filled whole, or refused with its words."""

    broker: str
    trade_id: int
    filled: bool
    text: str = ""


class FloorExecute(_Command, frozen=True):
    """An open-outcry trade, priced in the order's terms, against the crowd or another order at the workstation."""

    workstation: str
    order_id: int
    quantity: int
    price: int
    leg_prices: tuple[tuple[str, int], ...] = ()
    """Each leg's symbol and price. Without them the exchange chooses."""
    contra_order_id: int = 0


class FloorToBook(_Command, frozen=True):
    workstation: str
    order_id: int


class FloorCancel(_Command, frozen=True):
    workstation: str
    order_id: int


class AmendTrade(_Command, frozen=True):
    """Busts the fills of one trade or, with a price, corrects it; in a complex trade, the leg `symbol`.

    The core keeps no past trades, so the fills come from the journal. No quantity returns to the book.
    """

    fills: tuple[Filled, ...]
    price: int | None = None
    symbol: str = ""


class RejectOrder(_Command, frozen=True):
    """Rejects an order whatever it says: a fault on demand, or a refusal that the gateway wants on the record."""

    order: NewOrder
    code: Code
    text: str


Command = (
    Configure
    | Tick
    | NewOrder
    | NewCross
    | Cancel
    | Replace
    | MassCancel
    | MassQuote
    | DefineStrategy
    | AwayQuote
    | Halt
    | Resume
    | LimitUpLimitDown
    | RegSho
    | ResetRisk
    | LockOut
    | StockReport
    | FloorExecute
    | FloorToBook
    | FloorCancel
    | AmendTrade
    | RejectOrder
    | Move
    | Continue
)
