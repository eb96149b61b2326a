"""The wire in plain Python. It defines what `_native.pyx` must do, and serves where that could not be built."""

import re
from collections.abc import Iterable
from string import ascii_uppercase, digits
from typing import Any, Final
from zlib import adler32

from gateway.fix.protocol.layouts import Conversion, read_layout
from gateway.fix.protocol.message import Message
from gateway.fix.protocol.steps import Step

HEAD: Final = re.compile(rb"8=FIX[^\x01]{1,8}\x019=([0-9]{1,20})\x01")
TRAILER_BYTES: Final = 7

_PRICE: Final = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]{0,12})(?:\.([0-9]{0,4})0*)?")
_WHOLE_NUMBER: Final = re.compile(r"([0-9]{1,18})(?:\.0*)?")


def frame(version: str, text: str) -> bytes:
    """Put BeginString, BodyLength and CheckSum around `text`, which starts at tag 35 and ends in SOH."""
    data = f"8={version}\x019={len(text)}\x01{text}".encode("latin-1", "replace")
    return data + _trailer(data)


def frame_at(buffer: bytes, start: int, body_limit: int) -> bytes | None:
    """The message that begins at `start`, if it is all there and its BodyLength and CheckSum are right."""
    head = HEAD.match(buffer, start)
    if head is None or int(head[1]) > body_limit:
        return None
    end = head.end() + int(head[1])
    if end + TRAILER_BYTES > len(buffer) or not buffer.startswith(b"\x01" + _trailer(buffer[start:end]), end - 1):
        return None
    return buffer[start : end + TRAILER_BYTES]


def clean(text: str) -> str:
    """Make any text safe as the value of one field."""
    if text.isascii() and "\x01" not in text:
        return text
    return text.replace("\x01", " ").encode("latin-1", "replace").decode("latin-1")


def encode_fields(fields: Iterable[tuple[int, str | int | None]]) -> str:
    """Encode fields in the order given, leaving out those with no value."""
    text = ""
    for tag, value in fields:
        if value is not None and value != "":
            text += f"{tag}={clean(value) if isinstance(value, str) else value}\x01"
    return text


def read_whole_number(text: str) -> int:
    """The value of "12" or "12.0", and -1 for anything else."""
    match = _WHOLE_NUMBER.fullmatch(text)
    return -1 if match is None else int(match[1])


def read_price(text: str) -> int | None:
    """Dollars as a count of $0.0001. None rather than round."""
    match = _PRICE.fullmatch(text)
    if match is None:
        return None
    sign, whole, fraction = match.groups("")
    return int(sign + whole + fraction.ljust(4, "0"))


def write_price(price: int) -> str:
    """A count of $0.0001 as dollars, with two decimals or as many more as it needs."""
    whole, fraction = divmod(abs(price), 10_000)
    decimals = f"{fraction:04d}".rstrip("0").ljust(2, "0")
    return f"{'-' if price < 0 else ''}{whole}.{decimals}"


def values_of(fields: dict[int, str], tags: tuple[int, ...]) -> tuple[str | None, ...]:
    return tuple(map(fields.get, tags))


def has_any(fields: dict[int, str], tags: frozenset[int]) -> bool:
    return not tags.isdisjoint(fields)


def after_label(echo: bytes, letter: str) -> str:
    """The fields that follow a label with this letter or, given none, that have no label. Otherwise nothing."""
    text = echo.decode("latin-1")
    if letter:
        return text.partition("\x01")[2] if text[:1] == letter else ""
    return text if "0" <= text[:1] <= "9" else ""


def spelling(fields: dict[int, str], tags: tuple[int, ...]) -> str:
    """The values of these tags as one text, by which they can be looked up."""
    return "".join([fields.get(tag, "") + "\x01" for tag in tags]).encode("latin-1", "replace").decode("latin-1")


class Reading:
    """Takes a value out of a message's fields for each of its steps, in turn. `steps.py` describes them."""

    def __init__(self, *steps: Step) -> None:
        self._readers = [step.read for step in steps]

    def read(self, sent: Message | dict[int, str]) -> tuple[Any, ...]:
        fields = sent if isinstance(sent, dict) else sent.fields
        return tuple([read(fields) for read in self._readers])


class Layout:
    """Writes a run of fields from its arguments. `layouts.py` describes its text."""

    def __init__(self, text: str, /, **conversions: Conversion) -> None:
        self._slots, self._end = read_layout(text, conversions)

    def write(self, *arguments: object) -> str:
        return self.write_bytes(*arguments).decode("latin-1")

    def write_bytes(self, *arguments: object) -> bytes:
        text = ""
        for fixed, before, argument, attributes, key, convert, form, after in self._slots:
            value: Any = arguments[argument]
            for name in attributes:
                value = getattr(value, name)
            if key is not None:
                value = value.get(key)
            if convert is not None and value is not None:
                value = convert(value)
            text += fixed if value is None or value == "" else f"{fixed}{before}{_in_form(value, form)}{after}"
        return (text + self._end).encode("latin-1", "replace")


def _in_form(value: Any, form: str) -> object:
    if form.startswith("base36"):
        return _base_36(value).rjust(int(form.partition("_")[2]), "0")
    return write_price(value) if form == "price" else clean(f"{value}") if form == "clean" else value


def _base_36(number: int) -> str:
    return _base_36(number // 36) + (digits + ascii_uppercase)[number % 36] if number > 0 else ""


def _trailer(data: bytes) -> bytes:
    """The low half of Adler-32 is the sum of the bytes modulo 65,521, which 256 bytes cannot reach."""
    total = sum([adler32(data[start : start + 256], 0) for start in range(0, len(data), 256)])
    return b"10=%03d\x01" % (total % 256)
