"""An order as its sender wrote it."""

from typing import Final, Literal

from msgspec import Struct

from exchange.model.instruments import Leg

Capacity = Literal["C", "U", "F", "B", "M", "N", "J", "L"]
CAPACITIES: Final[tuple[Capacity, ...]] = ("C", "U", "F", "B", "M", "N", "J", "L")
TimeInForce = Literal["day", "gtc", "gtd", "ioc", "fok", "opg"]
Handling = Literal["book-only", "post-only", "complex-only"]
Sessions = Literal["rth", "all", "rth-curb"]
Routing = Literal["electronic", "floor-if-needed", "floor"]
PriceAdjust = Literal["once", "multiple", "reject"]
MtpCancel = Literal["newest", "oldest", "both", "smallest", "decrement", "decrement-leaves"]
"""The last two cancel the smaller order and cut the larger by its size; the very last leaves its total as it was."""
Marking = Literal["long", "short", "exempt"]


class Mtp(Struct, frozen=True, gc=False, array_like=True):
    """A match trade prevention modifier."""

    cancel: MtpCancel
    level: Literal["firm", "efid"]
    group: str = ""


class NewOrder(Struct, frozen=True, gc=False, array_like=True, tag=True):
    """An order of any kind, or a response to an auction.

    `symbol` names a series, a variance portfolio or a strategy; if it is empty, `legs` do. To buy is to trade the
    legs as written and pay `price`; to sell is to trade their reverse and receive it. Legs sent along with a
    strategy's symbol must be that strategy's, and lend their refs to the fills.
    """

    session: str
    client_id: str
    efid: str
    capacity: Capacity
    side: int
    quantity: int
    price: int | None
    """None for a market order."""
    symbol: str = ""
    time_in_force: TimeInForce = "day"
    echo: bytes = b""
    """The gateway's own, for its reports. The core carries it and never reads it."""
    legs: tuple[Leg, ...] = ()
    handling: Handling | None = None
    """None is handled as Book Only, but only an order that says so is barred from going direct to PAR."""
    coa: bool | None = None
    """Whether to start a COA; None leaves it to the defaults of 5.33(b)(5)."""
    auction_id: int | None = None
    """Makes this a response to that auction."""
    all_or_none: bool = False
    not_held: bool = False
    attributable: bool = False
    mtp: Mtp | None = None
    sessions: Sessions = "rth"
    expire_ns: int | None = None
    routing: Routing = "electronic"
    workstation: str = ""
    drill_through: int | None = None
    broker: str = ""
    marking: Marking = "long"
    """Of the stock leg, if this order sells it."""
    cancel_on_halt: bool = False
    quote: bool = False
    """One side of a MassQuote entry, made by the core. Its `client_id` is the quote's."""
    price_adjust: PriceAdjust | None = None
    """For a simple order that would lock the away market; None leaves it to the class."""
    rth_only: bool = False
    """A response that is marked RTH Only. Without this, one whose `sessions` is "rth" has no mark."""
