"""The gateway's own settings. Those of the rule book are in `exchange.model.settings`."""

import os
from datetime import time
from typing import Annotated, Literal

from msgspec import Meta, field

from exchange.model.prices import CENT, DOLLAR
from exchange.model.protections import ProtectionSettings
from exchange.model.sections import Increment, OrderSize, Price, Section, Volatility
from exchange.model.settings import VenueSettings
from exchange.model.terms import Capacity
from gateway.settings.market import MarketSettings
from gateway.settings.pitch import PitchSettings
from gateway.settings.secrets import PasswordHash, Variable
from gateway.settings.trial import TrialSettings

Role = Literal["order-entry", "quotes", "purge", "drop-copy", "market-data", "feed", "broker", "floor"]
DialectName = Literal["spreadpit", "cboe", "standard"]
Rate = Annotated[int, Meta(ge=1, le=10_000_000)]
OverRate = Literal["reject", "cancel"]
Identifier = Annotated[
    str, Meta(pattern=r"^[A-Za-z0-9][A-Za-z0-9_.-]{0,31}\Z", description="1 to 32 letters, digits, or any of _ . -")
]


class SessionSettings(Section, frozen=True, kw_only=True):
    """One FIX counterparty, known by its SenderCompID."""

    comp_id: Identifier
    role: Role = "order-entry"
    dialect: DialectName = "spreadpit"
    """The loader fills in the exchange's."""
    efids: tuple[Identifier, ...] = ()
    """Whom it acts for, the default first; the loader fills in its own name. For a drop copy, none means all."""
    give_ups: tuple[Identifier, ...] = ()
    """Other firms' EFIDs that it may name on the contra side of a cross."""
    auction_notices: bool = False
    fills_only: bool = False
    """For a drop copy."""
    strict: bool = False
    cancel_on_disconnect: bool = False
    cancel_gtc_on_disconnect: bool = False
    """The loader turns these two on in the cboe dialect."""
    cancel_on_halt: bool = False
    broker: str = ""
    """For stock-option orders that designate none."""
    username: str = ""
    password_hash: PasswordHash | None = None
    password_env: Variable | None = None
    max_messages_per_second: Rate | None = None
    replace_over_rate: OverRate | None = None
    """The loader fills these two in from the exchange's, for a session that trades."""
    max_order_size: OrderSize | None = None
    reset_at: time | None = None
    """Eastern, by the wall clock."""
    capacity: Capacity = "F"
    """In the standard dialect, of an order that gives none."""
    firm_risk_reset: bool = False
    overnight_reports: bool = False
    echo_clearing_data: bool = False
    max_sending_lag_ms: Annotated[int, Meta(ge=1, le=120_000)] = 1000
    """These four are Cboe's port settings."""

    @property
    def has_password(self) -> bool:
        return bool(self.password_hash or self.password_env)


class Limits(Section, frozen=True, kw_only=True):
    message_bytes: Annotated[int, Meta(ge=1024, le=1_048_576)] = 65_536
    connections: Annotated[int, Meta(ge=1, le=10_000)] = 256
    logon_timeout_ms: Annotated[int, Meta(ge=100, le=600_000)] = 10_000
    outbound_bytes: Annotated[int, Meta(ge=65_536, le=2**30)] = 64 * 2**20
    """What may wait for one client to read it."""
    out_of_order_messages: Annotated[int, Meta(ge=1, le=100_000)] = 1000
    subscriptions: Annotated[int, Meta(ge=1, le=10_000)] = 100
    http_body_bytes: Annotated[int, Meta(ge=1024, le=2**24)] = 65_536


class Access(Section, frozen=True, kw_only=True):
    token_env: Variable = "SPREADPIT_TOKEN"
    allowed_hosts: tuple[str, ...] = ()
    """Names by which the HTTP API may be called, besides localhost and the address that it is reached at."""
    tls_certificate: str = ""
    tls_key: str = ""
    http_tls: bool = False

    @property
    def token(self) -> str:
        """Empty if the HTTP API needs none."""
        return os.environ.get(self.token_env, "")


class JournalSettings(Section, frozen=True, kw_only=True):
    fsync: bool = False
    snapshot_every_mb: Annotated[int, Meta(ge=1, le=100_000)] = 128
    keep_mb: Annotated[int, Meta(ge=1, le=100_000_000)] | None = None
    keep_days: Annotated[int, Meta(ge=1, le=36_500)] | None = None


class AwayMarket(Section, frozen=True, kw_only=True):
    mode: Literal["model", "none"] = "model"
    volatility: Volatility = 0.30
    index_volatility: Volatility = 0.20
    rate: Annotated[float, Meta(ge=0.0, le=1.0)] = 0.0
    width_percent: Annotated[int, Meta(ge=0, le=100)] = 10
    min_width: Price = 20 * CENT
    max_width: Price = 5 * DOLLAR
    underlying_width: Increment = 10 * CENT


class GatewaySettings(Section, frozen=True, kw_only=True):
    comp_id: Identifier = "SPREADPIT"
    dialect: DialectName = "spreadpit"
    sessions: tuple[SessionSettings, ...] = ()
    max_messages_per_second: Rate | None = None
    replace_over_rate: OverRate = "reject"
    protections: ProtectionSettings = field(default_factory=ProtectionSettings)
    """What every class starts from, those that chains bring included."""
    limits: Limits = field(default_factory=Limits)
    access: Access = field(default_factory=Access)
    journal: JournalSettings = field(default_factory=JournalSettings)
    away_market: AwayMarket = field(default_factory=AwayMarket)
    market: MarketSettings = field(default_factory=MarketSettings)
    pitch: PitchSettings = field(default_factory=PitchSettings)
    trial: TrialSettings = field(default_factory=TrialSettings)


class Config(GatewaySettings, frozen=True, kw_only=True):
    """A whole configuration. Only `venue` is journalled."""

    venue: VenueSettings
