"""What a day hands back. Money is in $0.0001."""

from typing import Final, Literal

from msgspec import Struct, field

from exchange.model.prices import SECOND

HORIZONS: Final = {"1s": SECOND, "10s": 10 * SECOND, "60s": 60 * SECOND}
LOST_BY_CENTS: Final = (0, 1, 2, 5, 10, 25)
"""The upper ends of the bands of `lost_by`. One more holds the rest."""
SAMPLES: Final = 240
"""How often in a day the positions are marked, after its start."""
NOTABLE: Final = 5
"""How many best trades are kept, and how many worst."""

Role = Literal["program", "rival", "customer", "other"]


class Slice(Struct):
    """A party's part in some of the auctions."""

    seen: int = 0
    answered: int = 0
    won: int = 0
    contracts: int = 0
    edge: int = 0
    markout: int = 0
    """At the last horizon."""


class Trade(Struct):
    time_ns: int
    number: int
    """Its fill's ExecID."""
    order_id: int
    title: str
    edge: int
    markout: int
    explanation: str = ""
    day: int = 0


class Sample(Struct, array_like=True):
    """A party's standing at one time. `contracts` counts long and short alike."""

    pnl: int
    edge: int
    delta: int
    contracts: int


class Figures(Struct):
    role: Role
    auctions_seen: int = 0
    auctions_answered: int = 0
    responses: int = 0
    auctions_won: int = 0
    late_responses: int = 0
    rejects: int = 0
    contracts: int = 0
    shares: int = 0
    edge: int = 0
    markouts: dict[str, int] = field(default_factory=lambda: dict.fromkeys(HORIZONS, 0))
    pnl: int = 0
    fees: int = 0
    max_abs_delta: int = 0
    price_improvement: int = 0
    # The rest is kept for programs alone.
    by_kind: dict[str, Slice] = {}
    by_strategy: dict[str, Slice] = {}
    by_customer: dict[str, Slice] = {}
    lost_by: list[int] = field(default_factory=lambda: [0] * (len(LOST_BY_CENTS) + 1))
    lost_untraded: int = 0
    """Auctions that it answered, and in which nobody traded."""
    reject_reasons: dict[str, int] = {}
    positions: dict[str, int] = {}
    samples: list[Sample] = []
    best: list[Trade] = []
    worst: list[Trade] = []


class Failure(Struct):
    party: str
    reason: str
    output: str = ""


class DayResult(Struct, kw_only=True):
    number: int
    seed: int
    digest: str = ""
    flow_digest: str = ""
    """Of the customers' orders. Two days with the same one are the same day."""
    start_ns: int = 0
    parties: dict[str, Figures] = {}
    prices: dict[str, list[int]] = {}
    """Of each traded underlying, at the times of the samples."""
    outputs: dict[str, str] = {}
    notes: list[str] = []
    failure: Failure | None = None
