"""Everything that the rules leave for the Exchange to determine, each with the bounds that the rules give it."""

from datetime import date, time
from typing import Annotated, Final, Literal

from msgspec import Meta, field

from exchange.model.prices import CENT, DOLLAR, MAX_PRICE, MAX_QUANTITY
from exchange.model.protections import ProtectionSettings
from exchange.model.sections import (
    Count,
    Increment,
    Milliseconds,
    Name,
    OrderSize,
    Percent,
    Price,
    Section,
    Strike,
    Volatility,
)
from exchange.model.terms import CAPACITIES, Capacity, TimeInForce

Algorithm = Literal["price-time", "pro-rata"]
Settlement = Literal["am", "pm"]


class Listing(Section, frozen=True, kw_only=True):
    """The very strikes of one expiry, as a real chain has them."""

    expiry: date
    calls: tuple[Strike, ...] = ()
    puts: tuple[Strike, ...] = ()
    stops_ns: int | None = None
    """When it stops trading on a venue without hours. By default at the midnight that ends its day."""


class Root(Section, frozen=True, kw_only=True):
    """A family of series: calls and puts at every strike, for the next few expiries."""

    symbol: Name
    multiplier: Literal[100, 10, 1] = 100
    """Standard, mini or micro."""
    group: str = ""
    """5.33(g)(6): strategies across groups do not leg."""
    cycle: Literal["monthly", "weekly", "daily"] = "monthly"
    """Third Fridays, all Fridays, or all trading days. An expiry on a holiday moves to the trading day before."""
    expiry_count: Annotated[int, Meta(ge=0, le=60)] = 3
    expiries: tuple[date, ...] = ()
    """Listed in addition to the cycle."""
    strikes: tuple[Strike, ...] = ()
    settlement: Settlement | None = None
    """At the open, with its last trade on the day before; or at the stock market's close, where trading stops."""
    listings: tuple[Listing, ...] = ()
    """In place of the cycle, `expiries` and `strikes`."""


class CoaSettings(Section, frozen=True, kw_only=True):
    enabled: bool = True
    period_ms: Annotated[int, Meta(ge=1, le=500, description="5.33(d)(3)")] = 100
    capacities: tuple[Capacity, ...] = CAPACITIES
    times_in_force: tuple[TimeInForce, ...] = ("day", "gtc", "gtd", "ioc")
    responders: Literal["all", "appointed"] = "all"
    """5.33(d)(4): anyone, or appointed Market-Makers and the agents of orders at the top of the COB."""
    show_price: bool = False
    show_capacity: bool = False


class CaimSettings(Section, frozen=True, kw_only=True):
    enabled: bool = True
    period_ms: Annotated[int, Meta(ge=100, le=1000, description="5.38(c)(3)")] = 100
    increment: Increment | None = None
    """By default that of the class's complex orders."""


class CsamSettings(Section, frozen=True, kw_only=True):
    enabled: bool = True
    period_ms: Annotated[int, Meta(ge=100, le=1000, description="5.40(c)(3)")] = 100
    increment: Increment | None = None
    min_contracts: Annotated[int, Meta(ge=500, description="5.40(a)(3)")] = 500


class MarketMakerException(Section, frozen=True, kw_only=True):
    """5.33(b)(2)(A): when capacities M and N may enter a COB that is otherwise closed to them."""

    coa_count: Annotated[int, Meta(ge=2, le=1000, description="5.33(b)(2)(A)(i)")] = 2
    window_ms: Annotated[int, Meta(ge=1, le=2000, description="5.33(b)(2)(A)(i)")] = 2000
    cancel_after_ms: Annotated[int, Meta(ge=1, le=300_000, description="5.33(b)(2)(A)(ii)")] = 300_000


class ComplexSettings(Section, frozen=True, kw_only=True):
    enabled: bool = True
    increment: Increment = CENT
    max_legs: Annotated[int, Meta(ge=2, le=16)] = 16
    max_legging_legs: Annotated[int, Meta(ge=2, le=16, description="5.33(g)")] = 16
    any_ratio: bool = True
    """Whether ratios beyond three to one trade electronically."""
    index_combos: bool = False
    algorithm: Algorithm | None = None
    """5.33(d)(5)(A)(ii): by default that of the class."""
    times_in_force: tuple[TimeInForce, ...] = ("day", "gtc", "gtd", "ioc", "opg")
    cob_capacities: tuple[Capacity, ...] = CAPACITIES
    market_maker_exception: MarketMakerException | None = None
    opening_delay_ms: Milliseconds = 0
    opening_give_up_ms: Annotated[int, Meta(ge=0, le=30_000, description="5.33(c)(2)(C)")] = 30_000


class StockOptionSettings(Section, frozen=True, kw_only=True):
    enabled: bool = True
    increment: Annotated[int, Meta(title="price", ge=1, le=DOLLAR, description="5.33(f)(1)(B)")] = 1
    buffer: Price = 0
    """5.33(f)(2)(B)(iv): how far outside its NBBO the stock may trade."""
    allowance: Price = 50 * CENT
    """5.33(f)(2)(B)(iii): how far a trade's value may be from what its net price implies."""


class QccSettings(Section, frozen=True, kw_only=True):
    enabled: bool = True
    min_contracts: Annotated[int, Meta(ge=1000, description="5.6(c)")] = 1000


class VarianceSettings(Section, frozen=True, kw_only=True):
    """5.41. A change takes effect with the next trading day's portfolio."""

    root: Name
    multiplier: Annotated[int, Meta(ge=10_000, le=10_000_000, description="5.41(b)")] = 10_000
    """Whole dollars."""
    increment: Increment = CENT
    algorithm: Algorithm | None = None
    weekdays: tuple[Annotated[int, Meta(ge=1, le=7)], ...] = (1, 2, 3, 4, 5, 6, 7)
    """The days on which a portfolio is published; Monday is 1."""
    min_days: Annotated[int, Meta(ge=1, le=1000)] = 7
    """The portfolio holds the root's first expiry that is at least this far off."""
    settles_at: time = time(9, 30)
    rate_ppm: Annotated[int, Meta(ge=0, le=1_000_000)] = 0
    """The yearly interest rate, in millionths."""
    width_percent: Percent = 10
    """The portfolio holds the listed strikes within this distance of the index."""
    strikes: tuple[Strike, ...] = ()
    """The portfolio's strikes, in place of `width_percent`."""


class ClassSettings(Section, frozen=True, kw_only=True):
    """All the options on one underlying."""

    symbol: Name
    kind: Literal["stock", "index"] = "stock"
    price: Annotated[int, Meta(title="price", ge=CENT, le=MAX_PRICE)] = 100 * DOLLAR
    """Where the underlying stands until an away quote says otherwise."""
    roots: tuple[Root, ...] = ()
    algorithm: Algorithm = "price-time"
    customer_overlay: bool = False
    increment_below_3: Increment = CENT
    increment_from_3: Increment = CENT
    all_sessions: bool = False
    """Whether the class also trades in GTH and Curb."""
    floor: bool = True
    floor_times_in_force: tuple[Literal["day", "gtc"], ...] = ("day", "gtc")
    complex: ComplexSettings = field(default_factory=ComplexSettings)
    coa: CoaSettings = field(default_factory=CoaSettings)
    caim: CaimSettings = field(default_factory=CaimSettings)
    csam: CsamSettings = field(default_factory=CsamSettings)
    qcc: QccSettings = field(default_factory=QccSettings)
    stock_option: StockOptionSettings = field(default_factory=StockOptionSettings)
    protections: ProtectionSettings = field(default_factory=ProtectionSettings)
    variance: VarianceSettings | None = None
    volatility: Volatility | None = None
    skew: Annotated[float, Meta(ge=-10.0, le=10.0)] = 0.0
    """These two are for the away market's model. The core carries them and never reads them."""


class Hours(Section, frozen=True, kw_only=True):
    """The trading day, in Eastern time, Monday to Friday. GTH opens on the evening before."""

    gth_open: time = time(20, 15)
    gth_close: time = time(9, 25)
    rth_open: time = time(9, 30)
    rth_close: time = time(16, 0)
    index_rth_close: time = time(16, 15)
    curb_close: time = time(17, 0)
    holidays: tuple[date, ...] = ()
    """In addition to the calendar's, as are `early_closes`."""
    early_closes: tuple[date, ...] = ()
    early_close: time = time(13, 0)
    index_early_close: time = time(13, 15)
    gth_indications: time = time(19, 15)
    """5.33(c)(1): when indicative opening prices start for GTH; below, for RTH."""
    rth_indications: time = time(8, 30)
    all_sessions_rth_indications: time = time(9, 15)
    cancels_only_until: time | None = None
    """From the close until then, no order is taken."""


class RiskLimit(Section, frozen=True, kw_only=True):
    """Reaching either count within the window pulls a firm's interest in that underlying until it resets."""

    firm: str
    underlying: str | None = None
    """By default each underlying, counted apart."""
    window_ms: Annotated[int, Meta(ge=1, le=86_400_000)] = 1000
    contracts: Count | None = None
    executions: Count | None = None


DEFAULT_OCC_NUMBER: Final = 999


class Member(Section, frozen=True, kw_only=True):
    """An EFID. One that is not listed is a firm of its own, with no appointments."""

    efid: str
    firm: str
    appointments: tuple[str, ...] = ()
    """The classes in which it is a Market-Maker; "*" is all."""
    occ_number: Annotated[int, Meta(ge=1, le=99_999)] = DEFAULT_OCC_NUMBER
    """That of its clearing member, which the other side of a trade is told."""


class Broker(Section, frozen=True, kw_only=True):
    """5.33(l)(1): a broker-dealer that users may designate for the stock leg."""

    name: str
    behaviour: Literal["fill", "refuse", "session"] = "fill"
    """Built in, filling or refusing after `delay_ms`; or the FIX session of the same name."""
    delay_ms: Milliseconds = 0
    timeout_ms: Annotated[int, Meta(ge=1, le=86_400_000)] = 5000


class HouseSettings(Section, frozen=True, kw_only=True):
    """The Market-Maker HOUSE, which quotes the away market's prices on this exchange."""

    size: Annotated[int, Meta(ge=1, le=MAX_QUANTITY)] = 100
    """For a side of the away market that has no size of its own."""
    return_ms: Annotated[int, Meta(ge=1, le=86_400_000)] = 500
    """How long after a trade it is back at full size."""


class BulkPorts(Section, frozen=True, kw_only=True):
    """What the sessions of the quotes role may do."""

    complex_orders: bool = False
    """Post Only complex orders and COA responses."""
    day_only: bool = False
    limit_taking: bool = False
    """Only an appointed Market-Maker takes liquidity, and never a Market-Maker's."""


class SessionSize(Section, frozen=True, kw_only=True):
    session: str
    max_order_size: OrderSize


class VenueSettings(Section, frozen=True, kw_only=True):
    classes: tuple[ClassSettings, ...]
    hours: Hours | None = None
    """Without hours the exchange is always in RTH, and the trading day turns at midnight Eastern."""
    calendar: Literal["us", "weekdays"] = "weekdays"
    """The US markets' holidays and early closes, or none. Stored settings that lack the key had none."""
    members: tuple[Member, ...] = ()
    risk_limits: tuple[RiskLimit, ...] = ()
    brokers: tuple[Broker, ...] = (Broker(name="BUILTIN"),)
    """The first is for orders that designate none."""
    workstations: tuple[str, ...] = ("PAR1",)
    """The first is for orders that name none."""
    bulk_sessions: tuple[str, ...] = ()
    bulk_ports: BulkPorts = field(default_factory=BulkPorts)
    max_order_size: OrderSize | None = None
    session_sizes: tuple[SessionSize, ...] = ()
    """Of the sessions that have a `max_order_size` of their own."""
    max_strategies: Count = 100_000
    max_open_orders: Count = 200_000
    """For each session."""
    house: HouseSettings | None = None
