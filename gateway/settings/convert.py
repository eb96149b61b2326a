"""Turns TOML values into settings, guided by the settings' own types, with errors that name the key and the fix."""

import difflib
import re
from collections.abc import Iterable
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any, Final, TypeVar

from msgspec import inspect

from exchange.model.prices import dollars, parse_price

T = TypeVar("T")

MAX_RANGE_LENGTH: Final = 2000

_NAMED_BY: Final = {
    "ClassSettings": "symbol",
    "Root": "symbol",
    "Member": "efid",
    "Broker": "name",
    "SessionSettings": "comp_id",
}
"""Lists of these are written as tables by name, such as `[classes.XYZ]`, so that one file can amend another."""


class BadSetting(Exception):
    def __init__(self, key: str, problem: str) -> None:
        super().__init__(f"{key}: {problem}")


def convert(table: object, target: type[T]) -> T:
    result: T = _value(table, inspect.type_info(target), "")
    return result


def suggest(word: str, choices: Iterable[str]) -> str:
    """The fix for a word that is not among the choices."""
    known = {choice.lower(): choice for choice in choices}
    close = difflib.get_close_matches(word.lower(), known, n=1)
    if close:
        return f"did you mean {known[close[0]]}?"
    return f"use one of {', '.join(known.values())}" if known else "there are none"


def _value(value: object, kind: inspect.Type, key: str) -> Any:
    notes: dict[str, Any] = {}
    if isinstance(kind, inspect.Metadata):
        notes, kind = kind.extra_json_schema or {}, kind.type
    match kind:
        case inspect.UnionType(types=(wanted, _)):  # `X | None`: TOML has no null, so `false` stands for it.
            return None if value is False else _value(value, wanted, key)
        case inspect.StructType():
            return _struct(value, kind, key)
        case inspect.VarTupleType(item_type=inspect.StructType() as item) if item.cls.__name__ in _NAMED_BY:
            return _named_tables(value, item, key)
        case inspect.VarTupleType(item_type=item_type):
            return _list(value, item_type, key)
        case inspect.LiteralType(values=choices):
            return _choice(value, choices, key)
        case inspect.IntType() | inspect.FloatType():
            return _number(value, kind, notes, key)
        case inspect.StrType():
            return _text(value, kind, notes, key)
        case inspect.BoolType():
            return _choice(str(value), ("true", "false"), key) == "true"
        case inspect.DateType():
            return _moment(value, date, "a date, such as 2027-01-15", key)
        case inspect.TimeType():
            return _moment(value, time, "a time of day in Eastern time, such as 09:30:00", key)
    raise TypeError(f"{key} has a type that a configuration cannot hold: {kind}")


def _table(value: object, key: str) -> dict[str, object]:
    if not isinstance(value, dict):
        raise BadSetting(key, f"must be a table; write it as [{key}]")
    return value


def _struct(value: object, kind: inspect.StructType, key: str, **given: object) -> object:
    table = _table(value, key)
    fields = {field.name: field for field in kind.fields}
    prefix = f"{key}." if key else ""
    for name in table:
        if name not in fields or name in given:
            raise BadSetting(prefix + name, f"unknown key; {suggest(name, (f for f in fields if f not in given))}")
    values = {name: _value(item, fields[name].type, key) for name, item in given.items()}
    values |= {name: _value(item, fields[name].type, prefix + name) for name, item in table.items()}
    for name, field in fields.items():
        if field.required and name not in values:
            raise BadSetting(prefix + name, "is required; add it")
    return kind.cls(**values)


def _named_tables(value: object, kind: inspect.StructType, key: str) -> tuple[object, ...]:
    if not isinstance(value, dict):
        raise BadSetting(key, f"must be tables by name; write each as [{key}.NAME]")
    name_field = _NAMED_BY[kind.cls.__name__]
    return tuple(
        _struct(table, kind, f"{key}.{name}", **{name_field: name})
        for name, table in value.items()
        if table is not False
    )


def _list(value: object, kind: inspect.Type, key: str) -> tuple[object, ...]:
    """A list, or one value for a list of one. In a list of prices, a table is a range."""
    items = value if isinstance(value, list) else [value]
    if not _is_price(kind):
        return tuple(_value(item, kind, f"{key}[{place}]") for place, item in enumerate(items, 1))
    prices: set[int] = set()
    for item in items:
        prices.update(_price_range(item, kind, key) if isinstance(item, dict) else [_value(item, kind, key)])
    return tuple(sorted(prices))


def _price_range(table: dict[str, object], kind: inspect.Type, key: str) -> range:
    if table.keys() != {"from", "to", "step"}:
        raise BadSetting(key, "write a range as { from = 5, to = 200, step = 5 }")
    first, last, step = (_value(table[name], kind, f"{key}.{name}") for name in ("from", "to", "step"))
    prices = range(first, last + 1, step)
    if not 0 < len(prices) <= MAX_RANGE_LENGTH:
        raise BadSetting(key, f"the range holds {len(prices)} prices; make it hold 1 to {MAX_RANGE_LENGTH}")
    return prices


def _is_price(kind: inspect.Type) -> bool:
    return isinstance(kind, inspect.Metadata) and (kind.extra_json_schema or {}).get("title") == "price"


def _choice(value: object, choices: Iterable[object], key: str) -> object:
    def plain(word: object) -> str:
        return re.sub(r"[\s_]", "-", str(word).strip().lower())

    for choice in choices:
        if plain(choice) == plain(value):
            return choice
    raise BadSetting(key, f"{_shown(value)} is not a choice; use one of {', '.join(map(str, choices))}")


def _number(value: object, kind: inspect.IntType | inspect.FloatType, notes: dict[str, Any], key: str) -> float:
    if isinstance(value, float):  # From Python rather than a file.
        value = Decimal(str(value))
    is_price = notes.get("title") == "price"
    number = _price(value, key) if is_price else _plain_number(value, isinstance(kind, inspect.IntType), key)

    def show(amount: float) -> str:
        return dollars(int(amount)) if is_price else str(amount)

    if (kind.ge is not None and number < kind.ge) or (kind.le is not None and number > kind.le):
        lowest = show(kind.ge or 0)
        wanted = f"{lowest} or more" if kind.le is None else f"{lowest} to {show(kind.le)}"
    elif kind.multiple_of and number % kind.multiple_of:
        wanted = f"a multiple of {show(kind.multiple_of)}"
    else:
        return number
    rule = f" by {notes['description']}" if "description" in notes else ""
    raise BadSetting(key, f"{show(number)} is not allowed{rule}; use {wanted}")


def _price(value: object, key: str) -> int:
    try:
        return parse_price(f"{value:f}" if isinstance(value, Decimal) and abs(value.adjusted()) < 20 else str(value))
    except ValueError:
        raise BadSetting(key, f"{_shown(value)} is not a price; use dollars with at most four decimals") from None


def _plain_number(value: object, whole: bool, key: str) -> float:
    if isinstance(value, int | Decimal) and not isinstance(value, bool) and Decimal(value).is_finite():
        if Decimal(value).adjusted() >= 18:
            raise BadSetting(key, "is too large; use fewer digits")
        if not whole:
            return float(value)
        if value == int(value):
            return int(value)
    raise BadSetting(key, f"{_shown(value)} is not allowed; use a {'whole ' if whole else ''}number, without quotes")


def _text(value: object, kind: inspect.StrType, notes: dict[str, Any], key: str) -> str:
    if not isinstance(value, str):
        raise BadSetting(key, "must be text; put it in quotes")
    if kind.pattern and not re.search(kind.pattern, value):
        wanted = notes.get("description", "a capital letter and then up to five capitals or digits")
        shown = "the value" if notes.get("title") == "secret" else _shown(value)
        raise BadSetting(key, f"{shown} is not allowed; use {wanted}")
    return value


def _moment(value: object, kind: type[date] | type[time], wanted: str, key: str) -> date | time:
    try:
        moment = kind.fromisoformat(value) if isinstance(value, str) else value
    except ValueError:
        moment = None
    if not isinstance(moment, kind) or isinstance(moment, datetime) or getattr(moment, "tzinfo", None):
        raise BadSetting(key, f"{_shown(value)} is not allowed; use {wanted}")
    return moment


def _shown(value: object) -> str:
    return repr(value[:40]) if isinstance(value, str) else str(value)[:40]
