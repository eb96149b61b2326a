"""Says how to mend a request that has an unknown key, or a word that is not among a field's choices."""

import re
from collections.abc import Collection
from types import NoneType
from typing import Any, Final, Literal, get_args, get_origin, get_type_hints

from gateway.settings.convert import suggest

_UNKNOWN: Final = re.compile(r"Object contains unknown field `(.*?)`(?: - at `[^`]*`)?", re.DOTALL)
_PLACE: Final = re.compile(r" - at `\$([^`]*)`\Z")
_OTHER_WORDS: Final = {
    "ask": ("offer",),
    "quantity": ("qty", "size"),
    "price": ("px", "limit"),
    "symbol": ("ticker", "underlying", "series", "instrument"),
    "underlying": ("ticker", "symbol"),
    "time_in_force": ("tif",),
    "client_id": ("clordid",),
    "advance_ms": ("ms",),
    "delay_ms": ("ms",),
    "to": ("time", "now"),
    "volatility_points": ("vol", "iv"),
}


def likely_key(key: str, keys: Collection[str]) -> str:
    """By a trader's other word for it, or else by its spelling."""
    meant = next((each for each in keys if key.lower() in _OTHER_WORDS.get(each, ())), key[:40])
    return suggest(meant, keys)


def remedy(shape: type, error: str) -> str:
    """Words to end msgspec's complaint about a body with, or none."""
    place = _PLACE.search(error)
    kind = _type_at(shape, re.findall(r"\w+", place[1]) if place else [])
    if (unknown := _UNKNOWN.fullmatch(error)) and hasattr(kind, "__struct_fields__"):
        return f"; {likely_key(unknown[1], kind.__struct_fields__)}"
    return f"; use one of {', '.join(get_args(kind))}" if get_origin(kind) is Literal else ""


def _type_at(kind: Any, path: list[str]) -> Any:
    """Each step is a field's name or a place in a list. What may be null counts as its other type."""
    for step in path:
        if step.isdigit():
            kind = next(iter(get_args(kind)), None)
        else:
            kind = get_type_hints(kind).get(step) if hasattr(kind, "__struct_fields__") else None
        if NoneType in get_args(kind):
            kind = get_args(kind)[0]
    return kind
