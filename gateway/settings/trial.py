"""`[trial]`: the customers and rivals of a trial's day, and its fees."""

from typing import Annotated

from msgspec import Meta, field

from exchange.model.sections import Milliseconds, Name, Percent, Price, Section

Weight = Annotated[int, Meta(ge=0, le=1_000_000)]
Period = Annotated[int, Meta(ge=10, le=86_400_000)]


class AuctionMix(Section, frozen=True, kw_only=True):
    """How often each kind comes, against the others."""

    coa: Weight = 65
    caim: Weight = 33
    csam: Weight = 2


class StrategyMix(Section, frozen=True, kw_only=True):
    vertical: Weight = 40
    straddle: Weight = 10
    strangle: Weight = 10
    risk_reversal: Weight = 10
    calendar: Weight = 10
    butterfly: Weight = 10
    iron_condor: Weight = 10


class Rival(Section, frozen=True, kw_only=True):
    width_percent: Annotated[int, Meta(ge=0, le=1000)] = 15
    """The edge that it asks on average, as a share of the way from the model's value to the away market."""
    delay_ms: Milliseconds = 20
    answers_percent: Percent = 90
    wary_percent: Percent = 0
    """How often it sees that a customer is informed, and stays away."""


_RIVALS = (
    Rival(width_percent=8, delay_ms=2, answers_percent=70, wary_percent=70),
    Rival(width_percent=15, delay_ms=20, answers_percent=90, wary_percent=40),
    Rival(width_percent=30, delay_ms=80, answers_percent=100),
)


class Fees(Section, frozen=True, kw_only=True):
    per_contract: Price = 0
    per_share: Price = 0


class TrialSettings(Section, frozen=True, kw_only=True):
    classes: tuple[Name, ...] = ()
    """Where the customers trade. By default in the chains, or else in the first class."""
    auction_every_ms: Period | None = 2000
    resting_every_ms: Period | None = 20_000
    resting_for_ms: Period = 30_000
    ticket_every_ms: Period | None = 10_000
    """For a program whose session hears no auction notices."""
    auctions: AuctionMix = field(default_factory=AuctionMix)
    strategies: StrategyMix = field(default_factory=StrategyMix)
    expiries: Annotated[int, Meta(ge=1, le=60)] = 3
    """How many of the nearest are traded."""
    max_quantity: Annotated[int, Meta(ge=1, le=10_000)] = 50
    informed_percent: Percent = 25
    foresight_ms: Period = 60_000
    informed_size: Annotated[int, Meta(ge=1, le=50)] = 3
    """What an informed customer's quantity is multiplied by."""
    rivals: tuple[Rival, ...] = _RIVALS
    refresh_ms: Period = 1000
    """The longest that a market-data session goes without the market's news."""
    fees: Fees = field(default_factory=Fees)
