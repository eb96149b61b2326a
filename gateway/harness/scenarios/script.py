"""A scenario as the parser leaves it. Symbols are still the scenario's own names, and orders are known by name."""

from dataclasses import dataclass, field
from datetime import date, time
from pathlib import Path
from typing import Any, Literal, NamedTuple

from exchange.model.commands import Motion
from exchange.model.instruments import Leg, Right
from exchange.model.prices import dollars

Span = tuple[int, int]
"""The lowest and highest value that will do."""


class Moment(NamedTuple):
    """Eastern time. Without a day, it is on the clock's date."""

    day: date | None
    clock: time


class SeriesName(NamedTuple):
    root: str
    expiry: date | int
    """A date, or a position among the root's listed expiries."""
    strike: int
    right: Right


class Instrument(NamedTuple):
    """One named thing, or legs. A strategy that came from a definition request has both."""

    name: str = ""
    legs: tuple[Leg, ...] = ()

    def __str__(self) -> str:
        return " ".join(leg_text(leg) for leg in self.legs) if self.legs else self.name


class LegPrice(NamedTuple):
    name: str
    quantity: int | None
    price: int

    def __str__(self) -> str:
        size = "" if self.quantity is None else f"{self.quantity} @ "
        return f"{self.name} {size}{dollars(self.price)}"


def leg_text(leg: Leg) -> str:
    return f"{'+' if leg.side > 0 else '-'}{leg.ratio if leg.ratio != 1 else ''}{leg.symbol}"


# Actions


@dataclass(frozen=True)
class Order:
    session: str
    name: str
    side: int
    quantity: int
    price: int | None
    instrument: Instrument
    instructions: dict[str, Any]
    """Fields of `NewOrder`, with a `Moment` for `expire_ns`."""
    responds_to: str = ""
    pegged_to: Literal["sbb", "sbo"] | None = None
    """Its price is that side of the SBBO as it is sent."""


@dataclass(frozen=True)
class Cross:
    kind: Literal["caim", "csam", "qcc"]
    agency: Order
    contras: tuple[Order, ...]
    auto_match: bool
    auto_match_limit: int | None
    last_priority: bool


@dataclass(frozen=True)
class CancelOrder:
    session: str
    name: str


@dataclass(frozen=True)
class ReplaceOrder:
    session: str
    name: str
    quantity: int | None
    price: int | Literal["market"] | None


@dataclass(frozen=True)
class CancelAll:
    session: str
    instrument: Instrument | None
    efid: str


@dataclass(frozen=True)
class Quote:
    session: str
    entries: tuple[tuple[str, int, int, int, int], ...]
    """Series, bid, bid size, offer, offer size."""
    instructions: dict[str, Any]


@dataclass(frozen=True)
class Define:
    session: str
    name: str
    legs: tuple[Leg, ...]


@dataclass(frozen=True)
class ResetRiskMonitor:
    session: str
    underlying: str


@dataclass(frozen=True)
class AnswerStock:
    session: str
    filled: bool
    text: str


@dataclass(frozen=True)
class Execute:
    session: str
    name: str
    quantity: int
    price: int
    against: str
    legs: tuple[LegPrice, ...]


@dataclass(frozen=True)
class SendToBook:
    session: str
    name: str


@dataclass(frozen=True)
class Advance:
    by_ns: int = 0
    to: Moment | None = None


@dataclass(frozen=True)
class MarketChange:
    """A command of the core that starts with a symbol: an away quote, a halt, and the like."""

    command: type
    name: str
    values: tuple[object, ...] = ()


@dataclass(frozen=True)
class MoveUnderlying:
    name: str
    price: int | None
    points: float


@dataclass(frozen=True)
class ChangeMotion:
    motion: Motion


@dataclass(frozen=True)
class Fault:
    kind: Literal["disconnect", "drop", "logout", "skip-sequence", "hold", "release", "delay", "reject-next"]
    session: str
    delay_ns: int = 0
    text: str = ""
    releases: bool = False
    """Held reports are let go while the connection is down, so that only a resend brings them."""


@dataclass(frozen=True)
class Amend:
    name: str
    price: int | None
    leg: str


@dataclass(frozen=True)
class Setting:
    key: tuple[str, ...]
    value: object


@dataclass(frozen=True)
class Say:
    text: str


@dataclass(frozen=True)
class Await:
    """What the user's program must send; None if it must send nothing. A span stands in for a price or a size."""

    session: str
    action: Order | Cross | CancelOrder | ReplaceOrder | None
    spans: dict[str, Span]
    within_ns: int | None


@dataclass(frozen=True)
class AwaitReport:
    """The user's program must say what its orders have traded, and what it holds."""

    session: str
    within_ns: int | None


# Expectations


@dataclass(frozen=True)
class ExpectEvent:
    kind: str
    negated: bool
    name: str
    instrument: Instrument | None
    wanted: dict[str, Any]
    """Fields of `Seen`."""


@dataclass(frozen=True)
class ExpectState:
    kind: str
    name: str
    instrument: Instrument | None
    wanted: dict[str, Any]


Statement = (
    Order
    | Cross
    | CancelOrder
    | ReplaceOrder
    | CancelAll
    | Quote
    | Define
    | ResetRiskMonitor
    | AnswerStock
    | Execute
    | SendToBook
    | Advance
    | MarketChange
    | MoveUnderlying
    | ChangeMotion
    | Fault
    | Amend
    | Setting
    | Say
    | Await
    | AwaitReport
    | ExpectEvent
    | ExpectState
)


class Step(NamedTuple):
    line: int
    text: str
    statement: Statement


@dataclass
class Scenario:
    path: Path
    title: str = ""
    """What follows `scenario`; empty in a file that holds only one."""
    line: int = 1
    series: dict[str, SeriesName] = field(default_factory=dict)
    portfolios: dict[str, str] = field(default_factory=dict)
    start: Moment | None = None
    config: Path | None = None
    cboe_hours: bool = False
    away_model: bool = False
    settings: list[Step] = field(default_factory=list)
    """The `set` lines before the first action."""
    program: str = ""
    """The session that the user's own program plays."""
    skips: dict[str, str] = field(default_factory=dict)
    steps: list[Step] = field(default_factory=list)

    @property
    def name(self) -> str:
        return f"{self.path}::{self.title}" if self.title else str(self.path)

    @property
    def asks_for_reports(self) -> bool:
        return any(isinstance(step.statement, AwaitReport) for step in self.steps)

    @property
    def awaits_only_responses(self) -> bool:
        """Its program then answers to the market, and not to tickets, and may have other business there."""
        awaited = [step.statement.action for step in self.steps if isinstance(step.statement, Await)]
        is_response = [isinstance(action, Order) and bool(action.responds_to) for action in awaited if action]
        return bool(is_response) and all(is_response)

    @property
    def needs_fix(self) -> bool:
        """Whether it is about connections, which the bare engine does not have."""
        faults = {step.statement.kind for step in self.steps if isinstance(step.statement, Fault)}
        return bool(self.program or faults - {"disconnect", "reject-next"})
