"""What no single value shows: names that must exist, names that must not repeat, and values that must be in order."""

from collections.abc import Collection
from itertools import pairwise
from typing import Final

from exchange.model.instruments import LAST_EXPIRY, is_strategy_symbol
from exchange.model.protections import ProtectionSettings
from exchange.model.settings import ClassSettings, Hours, VenueSettings
from gateway.settings.convert import BadSetting, suggest
from gateway.settings.model import Config, SessionSettings
from gateway.settings.pitch import check_pitch
from gateway.settings.secrets import check_login

MAX_SERIES: Final = 200_000


def check(config: Config) -> None:
    """Raises `BadSetting` for the first fault."""
    venue = config.venue
    classes = [each.symbol for each in venue.classes]
    awaits_chains = bool(config.market.chains)  # What they add is checked once they have been read.
    if not awaits_chains:
        _check_roots(venue)
        for each in venue.classes:
            _check_class(each, f"classes.{each.symbol}")
    if venue.hours:
        _check_hours(venue.hours)
    for session in config.sessions:
        _check_session(session, config, f"sessions.{session.comp_id}")
    if not awaits_chains:
        _check_members(config, classes)
    _check_brokers(config)
    check_pitch(config.pitch)
    if config.away_market.min_width > config.away_market.max_width:
        raise BadSetting("away_market.min_width", "is above max_width; lower it")
    if (config.access.tls_key or config.access.http_tls) and not config.access.tls_certificate:
        raise BadSetting("access.tls_certificate", "is needed for tls_key and http_tls; add it")


def _known(name: str, names: Collection[str], what: str, key: str) -> None:
    if name not in names:
        raise BadSetting(key, f"there is no {what} {name!r}; {suggest(name, names)}")


def _check_roots(venue: VenueSettings) -> None:
    if not venue.classes:
        raise BadSetting("classes", "is empty; add a class")
    owners = {each.symbol: each.symbol for each in venue.classes}
    series_count = 0
    for each in venue.classes:
        if not each.roots:
            raise BadSetting(f"classes.{each.symbol}.roots", 'is empty; add a root, or start with extends = "default"')
        for root in each.roots:
            key = f"classes.{each.symbol}.roots.{root.symbol}"
            if owners.setdefault(root.symbol, each.symbol) != each.symbol:
                raise BadSetting(key, f"that name belongs to class {owners[root.symbol]}; choose another")
            if not (root.strikes or root.listings):
                raise BadSetting(f"{key}.strikes", "is empty; add some, such as [{ from = 5, to = 200, step = 5 }]")
            series_count += 2 * len(root.strikes) * (root.expiry_count + len(root.expiries))
            series_count += sum([len(listing.calls) + len(listing.puts) for listing in root.listings])
            if series_count > MAX_SERIES:
                raise BadSetting(key, f"brings the venue above {MAX_SERIES:,} series; list fewer strikes or expiries")


def _check_class(settings: ClassSettings, key: str) -> None:
    if is_strategy_symbol(settings.symbol):
        raise BadSetting(key, "is named like a strategy, an S and digits; choose another name")
    for root in settings.roots:
        for name, dates in (("expiries", root.expiries), ("listings", [each.expiry for each in root.listings])):
            if late := [expiry for expiry in dates if expiry > LAST_EXPIRY]:
                problem = f"{late[0]} is past {LAST_EXPIRY}, as a symbol has two digits for its year; remove it"
                raise BadSetting(f"{key}.roots.{root.symbol}.{name}", problem)
    _check_protections(settings.protections, f"{key}.protections")
    if settings.variance:
        _known(settings.variance.root, [root.symbol for root in settings.roots], "root", f"{key}.variance.root")
    if settings.kind != "index" and settings.complex.index_combos:
        raise BadSetting(f"{key}.complex.index_combos", 'is for an index; set kind = "index" or remove it')


def _check_protections(settings: ProtectionSettings, key: str) -> None:
    if settings.drill_through_min > settings.drill_through_max:
        raise BadSetting(f"{key}.drill_through_min", "is above drill_through_max; lower it")
    for name in ("market_width", "quote_cross"):
        if (margin := getattr(settings, name)) and margin.min > margin.max:
            raise BadSetting(f"{key}.{name}.min", "is above max; lower it")
    names = ("fat_finger_bands", "fat_finger_off_hours_bands", "simple_drill_through")
    tables = {name: getattr(settings, name) for name in names}
    if settings.wide_market:
        tables["wide_market.widths"] = settings.wide_market.widths
        if not settings.simple_drill_through:
            raise BadSetting(f"{key}.wide_market", "needs simple_drill_through, for its steps; add it")
    for name, bands in tables.items():
        if any(lower.up_to >= upper.up_to for lower, upper in pairwise(bands)):
            raise BadSetting(f"{key}.{name}", "is out of order; sort it by up_to")
    if any(band.amount == 0 for band in settings.simple_drill_through):
        raise BadSetting(f"{key}.simple_drill_through", "has an amount of 0, by which no order could step; raise it")


def _check_hours(hours: Hours) -> None:
    for earlier, later in (("gth_close", "rth_open"), ("rth_open", "rth_close"), ("rth_open", "index_rth_close")):
        first, second = (getattr(hours, name).replace(microsecond=0) for name in (earlier, later))
        if first > second or (first == second and earlier == "rth_open"):
            raise BadSetting(f"hours.{later}", f"{second} is not after {earlier}; use a time after {first}")
    if hours.gth_close <= hours.gth_open < max(hours.rth_close, hours.index_rth_close, hours.curb_close):
        raise BadSetting("hours.gth_open", "falls within the day before; use a time after its last close")


def _check_session(session: SessionSettings, config: Config, key: str) -> None:
    if session.comp_id == config.comp_id:
        raise BadSetting(key, "has the exchange's own name; choose another")
    check_login(session.username, session.password_hash, session.password_env, key)
    if session.overnight_reports and session.dialect != "cboe":
        raise BadSetting(f"{key}.overnight_reports", 'is for the cboe dialect; set dialect = "cboe" or remove it')
    if session.broker:
        _known(session.broker, [broker.name for broker in config.venue.brokers], "broker", f"{key}.broker")
    if session.role == "drop-copy":
        for efid in session.efids:
            _known(efid, firms(config), "EFID", f"{key}.efids")
    elif session.fills_only:
        raise BadSetting(f"{key}.fills_only", 'is for a drop copy; set role = "drop-copy" or remove it')


def firms(config: Config) -> dict[str, str]:
    """The firm of each EFID."""
    alone = {efid: efid for session in config.sessions if session.role != "drop-copy" for efid in session.efids}
    return alone | {member.efid: member.firm for member in config.venue.members}


def _check_members(config: Config, classes: list[str]) -> None:
    for member in config.venue.members:
        for symbol in member.appointments:
            _known(symbol, [*classes, "*"], "class", f"members.{member.efid}.appointments")
    for place, limit in enumerate(config.venue.risk_limits, 1):
        key = f"risk_limits[{place}]"
        _known(limit.firm, firms(config).values(), "firm", f"{key}.firm")
        if limit.underlying is not None:
            _known(limit.underlying, classes, "class", f"{key}.underlying")
        if limit.contracts is None and limit.executions is None:
            raise BadSetting(key, "limits nothing; add contracts or executions")


def _check_brokers(config: Config) -> None:
    if not config.venue.brokers:
        raise BadSetting("brokers", "is empty; add one, such as [brokers.BUILTIN]")
    sessions = [session.comp_id for session in config.sessions if session.role == "broker"]
    for broker in config.venue.brokers:
        if broker.behaviour == "session" and broker.name not in sessions:
            raise BadSetting(f"brokers.{broker.name}", f'has no session; add [sessions.{broker.name}] role = "broker"')
