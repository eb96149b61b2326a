"""What a day of a trial is to be, as plain data that another process or machine can run."""

from datetime import date, time
from typing import Final

from msgspec import Struct
from msgspec.structs import astuple, replace

from exchange.model.settings import Member
from exchange.venue.calendar import eastern_ns
from gateway.errors import UserError
from gateway.settings import Config, SessionSettings
from gateway.settings.convert import suggest
from gateway.settings.model import JournalSettings
from gateway.settings.pitch import PitchSettings

DEFAULT_START_NS: Final = eastern_ns(date(2027, 1, 4), time(9, 30))

CUSTOMERS: Final = "CUSTOMERS"
INFORMED: Final = "INFORMED"
INITIATOR: Final = "INITIATOR"
"""The contra side of the customers' C-AIMs and C-SAMs."""
BROKER: Final = "BROKER"
CROWD: Final = "CROWD"

_JOURNAL_MB: Final = 64
_MOST_LAG_MS: Final = 120_000


class Entrant(Struct, frozen=True):
    """A program on trial."""

    party: str
    command: str
    market_data: str
    """The session that it is told is free."""
    fix_port: int = 0


class DayPlan(Struct, frozen=True, kw_only=True):
    config: Config
    entrants: tuple[Entrant, ...]
    number: int = 1
    seed: int
    start_ns: int | None
    length_ns: int
    latency_ns: int
    think_s: float
    wait_s: float
    directory: str
    """Where the programs are started, on a machine that has it."""

    def day(self, number: int) -> "DayPlan":
        return replace(self, number=number, seed=self.seed + number - self.number)


def rival_names(config: Config) -> list[str]:
    return [f"RIVAL{number}" for number in range(1, len(config.trial.rivals) + 1)]


def assign_sessions(
    config: Config, party: str, commands: list[str], fix_port: int
) -> tuple[Config, tuple[Entrant, ...]]:
    """Give the first command `party`, each other the next free MM session, and each a market-data session."""
    traders = [each.comp_id for each in config.sessions if each.role in ("order-entry", "quotes")]
    if party not in traders:
        raise UserError(f"--party: the exchange has no session {party!r} that can trade; {suggest(party, traders)}")
    makers = [name for name in traders if name.startswith("MM")]
    after = makers.index(party) + 1 if party in makers else 0
    parties = [party, *(name for name in makers[after:] + makers[:after] if name != party)]
    if len(commands) > len(parties):
        raise UserError(f"--against: only {len(parties) - 1} MM sessions are free; add more to the configuration")
    sessions, names = list(config.sessions), {each.comp_id for each in config.sessions}
    readers = [each for each in sessions if each.role == "market-data"]
    model = readers[0] if readers else replace(sessions[0], role="market-data", efids=(), auction_notices=False)
    spare = (f"MD{number}" for number in range(1, len(names) + len(commands) + 1) if f"MD{number}" not in names)
    while len(readers) < len(commands):
        readers.append(replace(model, comp_id=next(spare)))
        sessions.append(readers[-1])
    entrants = [
        Entrant(name, command, reader.comp_id, fix_port if name == party else 0)
        for name, command, reader in zip(parties, commands, reversed(readers), strict=False)
    ]
    return replace(config, sessions=tuple(sessions)), tuple(entrants)


def for_trial(config: Config) -> Config:
    """With the rivals as Market-Makers and the market moving, and without all that follows the wall clock."""
    rivals, market, venue = rival_names(config), config.market, config.venue
    if taken := {each.comp_id for each in config.sessions} & {CUSTOMERS, INFORMED, INITIATOR, BROKER, CROWD, *rivals}:
        raise UserError(f"sessions.{min(taken)}: a trial has a party of that name; choose another")
    if config.away_market.mode == "none":
        raise UserError('away_market.mode: a trial is priced by the model; use "model"')
    if config.trial.auction_every_ms and not any(astuple(config.trial.auctions)):
        raise UserError("trial.auctions: every weight is 0; raise one, or set auction_every_ms = false")
    if not any(astuple(config.trial.strategies)):
        raise UserError("trial.strategies: every weight is 0; raise one")
    members = [Member(efid=name, firm=name, appointments=("*",)) for name in rivals]
    return replace(
        config,
        sessions=tuple(map(_unguarded, config.sessions)),
        venue=replace(venue, members=(*(each for each in venue.members if each.efid not in rivals), *members)),
        market=replace(market, motion=market.motion or "random", maker=market.maker or "on"),
        access=replace(config.access, tls_certificate="", tls_key="", http_tls=False),
        journal=JournalSettings(keep_mb=_JOURNAL_MB),
        pitch=PitchSettings(),
    )


def traded_classes(config: Config, chains: list[str]) -> list[str]:
    """`config` lists the chains as classes."""
    known = [each.symbol for each in config.venue.classes]
    for name in config.trial.classes:
        if name not in known:
            raise UserError(f"trial.classes: there is no class {name!r}; {suggest(name, known)}")
    return list(config.trial.classes) or chains or known[:1]


def _unguarded(session: SessionSettings) -> SessionSettings:
    """A message that is held for its latency must not be refused as stale."""
    session = replace(session, username="", password_hash=None, password_env=None)
    return replace(session, max_messages_per_second=None, reset_at=None, max_sending_lag_ms=_MOST_LAG_MS)
