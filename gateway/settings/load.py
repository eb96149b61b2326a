"""Reads a configuration file, and the files that it extends."""

import re
import tomllib
import unicodedata
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any, Final

from msgspec import structs

from exchange.model.settings import SessionSize, VenueSettings
from gateway.errors import UserError
from gateway.settings.checks import check
from gateway.settings.convert import BadSetting, convert, suggest
from gateway.settings.market import as_text
from gateway.settings.model import Config, GatewaySettings, SessionSettings
from gateway.settings.text import read_text

Table = dict[str, Any]

SHIPPED_DIR: Final = Path(__file__).parents[2] / "config"
SHIPPED: Final = {
    "default": SHIPPED_DIR / "exchange.toml",
    "cboe-hours": SHIPPED_DIR / "cboe-hours.toml",
    "cboe": SHIPPED_DIR / "cboe.toml",
    "standard": SHIPPED_DIR / "standard.toml",
}

_GATEWAY_KEYS: Final = GatewaySettings.__struct_fields__
_FROM_ROLES: Final = {"workstations": "floor", "bulk_sessions": "quotes"}
_VENUE_KEYS: Final = tuple(
    key for key in VenueSettings.__struct_fields__ if key not in (*_FROM_ROLES, "session_sizes", "house")
)
_KEYS: Final = (*_GATEWAY_KEYS, *_VENUE_KEYS)


def load_config(source: Path | str | None = None, overrides: Mapping[str, Any] | None = None) -> Config:
    """Read a file, or a shipped configuration by its name, and lay `overrides` over it. Raises `UserError`."""
    path = _find(source or "default", Path())
    table = _read(path, ())
    try:
        return _build(_merge(table, overrides or {}), "settings")
    except UserError:
        _build(table, str(path))  # So that a fault is blamed on the file, if it lies there.
        raise


def parse_toml(text: str, name: str) -> Table:
    """Parse TOML, keeping decimals exact."""
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except (ValueError, ArithmeticError, RecursionError) as error:
        place = re.search(r"at line (\d+), column (\d+)", str(error))
        if place is None:
            raise UserError(f"{name}: is not valid TOML: {error}") from error
        line, column = map(int, place.groups())
        found = text.split("\n")[line - 1][column - 1 : column]
        hint = "" if found.isascii() else f"; retype the {unicodedata.name(found, 'character').lower()} there as ASCII"
        raise UserError(f"{name}:{line}: is not valid TOML: {error}{hint}") from error


def _find(source: Path | str, folder: Path) -> Path:
    path = folder / source
    return path if path.is_file() else SHIPPED.get(str(source).lower(), path)


def _read(path: Path, extenders: tuple[Path, ...]) -> Table:
    table = parse_toml(read_text(path), str(path))
    base = table.pop("extends", None)
    access = table.get("access")
    for key in ("tls_certificate", "tls_key"):
        if isinstance(access, dict) and isinstance(access.get(key), str) and access[key]:
            access[key] = str(path.parent / access[key])
    if "market" in table:
        table["market"] = as_text(table["market"], path.parent)
    if base is None:
        return table
    if not isinstance(base, str) or not (base_path := _find(base, path.parent)).is_file():
        raise UserError(f"{path}: extends: no file {base!r}; name a file, or one of {', '.join(SHIPPED)}")
    extenders = (*extenders, path.resolve())
    if base_path.resolve() in extenders:
        raise UserError(f"{path}: extends: {base} leads back to this file; remove one `extends`")
    inherited = _read(base_path, extenders)
    _build(inherited, str(base_path))  # So that a fault is blamed on the file that holds it.
    return _merge(inherited, table)


def _merge(base: Table, changes: Mapping[str, Any]) -> Table:
    merged = dict(base)
    for key, value in changes.items():
        both_tables = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = _merge(base[key], value) if both_tables else value
    return merged


def _build(table: Table, name: str) -> Config:
    try:
        for key in table:
            if key not in _KEYS:
                raise BadSetting(key, f"unknown key; {suggest(key, ('extends', *_KEYS))}")
        table = table | {"market": as_text(table.get("market", {}))}
        if isinstance(table["market"], dict) and table["market"].get("chains"):
            table.setdefault("classes", {})
        if "classes" not in table:
            raise BadSetting("classes", 'is required; add a class, or start the file with extends = "default"')
        gateway = convert({key: table[key] for key in _GATEWAY_KEYS if key in table}, GatewaySettings)
        venue = convert(_venue_table(table), VenueSettings)
        config = _join(gateway, venue, table.get("sessions", {}))
        check(config)
    except BadSetting as error:
        raise UserError(f"{name}: {error}") from error
    return config


def _venue_table(table: Table) -> Table:
    """With the file's own defaults: the calendar, and the `[protections]` that every class starts from."""
    venue = {key: table[key] for key in _VENUE_KEYS if key in table}
    hours = venue.get("hours")
    venue.setdefault("calendar", "weekdays" if isinstance(hours, dict) and hours.get("holidays") == [] else "us")
    if "protections" in table and isinstance(venue["classes"], dict):
        shared = {"protections": table["protections"]}
        classes = venue["classes"].items()
        venue["classes"] = {name: _merge(shared, own) if isinstance(own, dict) else own for name, own in classes}
    return venue


def _join(gateway: GatewaySettings, venue: VenueSettings, written: Table) -> Config:
    """Fill in what follows from the sessions' dialects and roles. `written` has their tables."""
    sessions = tuple(
        _with_defaults(_with_dialect(session, gateway, written[session.comp_id]), gateway)
        for session in gateway.sessions
    )
    by_role = {key: tuple(s.comp_id for s in sessions if s.role == role) for key, role in _FROM_ROLES.items()}
    sizes = tuple(SessionSize(session=s.comp_id, max_order_size=s.max_order_size) for s in sessions if s.max_order_size)
    venue = structs.replace(
        venue,
        session_sizes=sizes,
        bulk_sessions=by_role["bulk_sessions"],
        workstations=by_role["workstations"] or venue.workstations,
    )
    return structs.replace(Config(**structs.asdict(gateway), venue=venue), sessions=sessions)


def _with_dialect(session: SessionSettings, gateway: GatewaySettings, written: Table) -> SessionSettings:
    """A session speaks the exchange's dialect unless it names one, and has that dialect's defaults."""
    dialect = session.dialect if "dialect" in written else gateway.dialect
    turned_on = ("cancel_on_disconnect", "cancel_gtc_on_disconnect") if dialect == "cboe" else ()
    return structs.replace(session, dialect=dialect, **{key: True for key in turned_on if key not in written})


def _with_defaults(session: SessionSettings, gateway: GatewaySettings) -> SessionSettings:
    if session.role not in ("order-entry", "quotes", "purge"):
        return session
    return structs.replace(
        session,
        efids=session.efids or (session.comp_id,),
        max_messages_per_second=session.max_messages_per_second or gateway.max_messages_per_second,
        replace_over_rate=session.replace_over_rate or gateway.replace_over_rate,
    )
