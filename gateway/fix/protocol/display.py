"""Messages as people read them. Nothing here fails on bad input, and nothing shows a password."""

import re
from contextlib import suppress
from typing import Final

from gateway.fix.protocol.dictionary import Dictionary
from gateway.fix.protocol.message import Garbled, Invalid
from gateway.fix.protocol.wire import DATA_LENGTH_TAGS, split_fields

_PASSWORD: Final = re.compile(rb"((?:^|\x01)0*(?:554|925)=)[^\x01]*")
_RAW_DATA: Final = re.compile(rb"\x0195=([0-9]{1,9})\x0196=")  # where FIX 4.2 clients put a password in a Logon


def masked(raw: bytes) -> bytes:
    """The message with its passwords replaced. BodyLength and CheckSum are left as they were."""
    data = _RAW_DATA.search(raw) if b"\x0135=A\x01" in raw else None
    if data is not None:
        raw = raw[: data.start()] + b"\x0195=3\x0196=***" + raw[data.end() + int(data[1]) :]
    return _PASSWORD.sub(rb"\1***", raw)


def describe(raw: bytes, dictionary: Dictionary | None = None) -> list[tuple[int, str, str, str]]:
    """Each field that can be read, as tag, name, value and the value's meaning. What is not known is empty."""
    tags: list[int] = []
    values: list[str] = []
    with suppress(Garbled, Invalid):
        length_tags = dictionary.length_tags if dictionary else DATA_LENGTH_TAGS
        split_fields(masked(raw).decode("latin-1"), length_tags, tags, values)
    return [_describe_field(tag, value, dictionary) for tag, value in zip(tags, values, strict=True)]


def _describe_field(tag: int, value: str, dictionary: Dictionary | None) -> tuple[int, str, str, str]:
    if dictionary is None or tag not in dictionary.fields:
        return tag, "", value, ""
    field = dictionary.fields[tag]
    if tag == 35 and value in dictionary.messages:
        return tag, field.name, value, dictionary.messages[value].name
    return tag, field.name, value, field.values.get(value, "")
