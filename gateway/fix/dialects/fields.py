"""Reads single values out of a message. Each reader refuses a bad one with the name of its tag.

The FIX layer has already checked every value against the format of its type.
"""

from collections.abc import Mapping
from typing import Final, TypeVar

from exchange.model.prices import MAX_PRICE, MAX_QUANTITY
from exchange.model.reasons import Refusal
from gateway.fix.dialects import tags
from gateway.fix.protocol import Message
from gateway.fix.protocol.wire import has_any, read_price, read_whole_number

Fields = dict[int, str]
Sent = Fields | Message
"""Either has `get`. Most orders are read without their message's `fields`, which take time to make."""
T = TypeVar("T")

MAX_CLIENT_ID: Final = 20
MAX_TEXT: Final = 64
"""The length of any other text that is kept or repeated."""

_MAX_ID_DIGITS: Final = 18


def fields_of(sent: Sent) -> Fields:
    return sent if isinstance(sent, dict) else sent.fields


def refusal(tag: int, problem: str) -> Refusal:
    return Refusal("Z", f"{tags.label(tag)} {problem}")


def required(fields: Fields, tag: int) -> str:
    value = fields.get(tag)
    if value is None:
        raise _missing(tag)
    return value


def text(fields: Fields, tag: int, default: str | None = None, limit: int = MAX_TEXT) -> str:
    """Free text of bounded length, which is required unless it has a default."""
    value = fields.get(tag, default)
    if value is None:
        raise _missing(tag)
    if len(value) > limit:
        raise refusal(tag, f"is longer than {limit} characters")
    return value


def choice(fields: Fields, tag: int, meanings: Mapping[str, T], default: str | None = None) -> T:
    """The meaning of a code, which is required unless it has a default."""
    code = fields.get(tag, default)
    if code is None:
        raise _missing(tag)
    if code not in meanings:
        raise refusal(tag, f"must be one of {', '.join(meanings)}")
    return meanings[code]


def price(fields: Fields, tag: int) -> int:
    value = read_price(fields.get(tag, ""))
    if value is None or not -MAX_PRICE <= value <= MAX_PRICE:
        required(fields, tag)
        raise refusal(tag, "must have at most four decimals and be within a million dollars")
    return value


def optional_price(fields: Fields, tag: int) -> int | None:
    return price(fields, tag) if tag in fields else None


def quantity(fields: Fields, tag: int, least: int = 1, most: int = MAX_QUANTITY) -> int:
    value = read_whole_number(fields.get(tag, ""))
    if not least <= value <= most:
        required(fields, tag)
        raise Refusal("M" if value > most else "Z", f"{tags.label(tag)} must be a whole number from {least} to {most}")
    return value


def identifier(fields: Fields, tag: int) -> int:
    """One of the exchange's own ids, which are all numbers."""
    value = required(fields, tag)
    if not (value.isascii() and value.isdigit() and len(value) <= _MAX_ID_DIGITS):
        raise Refusal("O", f"{tags.label(tag)} is not an id that this exchange gave out")
    return int(value)


def refuse_any(fields: Fields, unsupported: frozenset[int]) -> None:
    """An instruction that is known and would not be carried out is refused, never dropped."""
    if has_any(fields, unsupported):
        raise refusal(min(unsupported.intersection(fields)), "is not supported on this message")


def _missing(tag: int) -> Refusal:
    return refusal(tag, "is required")
