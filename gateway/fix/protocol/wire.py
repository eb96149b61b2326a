"""The tag=value encoding: checksums, framing a message, and splitting one into fields."""

import re
from collections.abc import Iterable, Mapping
from typing import Final
from zlib import adler32

from gateway.fix.protocol.message import Garbled, Invalid, RejectReason

SOH: Final = "\x01"
FIX42: Final = "FIX.4.2"
FIX44: Final = "FIX.4.4"

# Each standard data field, with the field that gives its length. These are read by length even where a dictionary
# leaves them out: otherwise their content could pass for fields.
DATA_LENGTH_TAGS: Final[Mapping[int, int]] = {
    89: 93,
    **{tag: tag - 1 for tag in (91, 96, 213, *range(349, 366, 2), 446, 619, 622)},
}

_TRAILERS: Final = tuple(b"10=%03d\x01" % total for total in range(256))
_TAG: Final = re.compile(r"(-?[0-9]{1,9})=")
_LENGTH: Final = re.compile(r"[0-9]{1,9}")


def trailer(data: bytes) -> bytes:
    """The CheckSum field that follows `data`.

    The low half of Adler-32 is the sum of the bytes modulo 65,521, which 256 bytes cannot reach, nor 515 of ASCII.
    """
    piece = 515 if data.isascii() else 256
    if len(data) <= piece:
        return _TRAILERS[adler32(data, 0) & 255]
    total = start = 0
    while start < len(data):
        total += adler32(data[start : start + piece], 0)
        start += piece
    return _TRAILERS[total & 255]


def frame(version: str, text: str) -> bytes:
    """Put BeginString, BodyLength and CheckSum around `text`, which starts at tag 35 and ends in SOH."""
    data = f"8={version}\x019={len(text)}\x01{text}".encode("latin-1", "replace")
    return data + trailer(data)


def clean(text: str) -> str:
    """Make any text safe as the value of one field."""
    if text.isascii() and SOH not in text:
        return text
    return text.replace(SOH, " ").encode("latin-1", "replace").decode("latin-1")


def encode_fields(fields: Iterable[tuple[int, str | int | None]]) -> str:
    """Encode fields in the order given, leaving out those with no value."""
    text = ""
    for tag, value in fields:
        if value is not None and value != "":
            text += f"{tag}={clean(value) if isinstance(value, str) else value}\x01"
    return text


def split_fields(text: str, length_tags: Mapping[int, int], tags: list[int], values: list[str]) -> None:
    """Append each field of `text` to `tags` and `values`, which keep what was read if this raises."""
    position = 0
    while position < len(text):
        match = _TAG.match(text, position)
        if match is None:
            raise Garbled(f"the field at byte {position} does not start with a tag number and '='")
        tag, start = int(match[1]), match.end()
        if tag in length_tags:
            length = values[-1] if tags and tags[-1] == length_tags[tag] else None
            end = _end_of_data(text, start, tag, length_tags[tag], length)
        else:
            end = text.find(SOH, start)
        if end < 0:
            raise Garbled("the last field does not end in SOH")
        tags.append(tag)
        values.append(text[start:end])
        position = end + 1


def _end_of_data(text: str, start: int, tag: int, length_tag: int, length: str | None) -> int:
    if length is None:
        problem = f"Required tag missing: {length_tag} must come right before data field {tag}"
        raise Invalid(RejectReason.REQUIRED_TAG_MISSING, problem, length_tag)
    end = start + int(length) if _LENGTH.fullmatch(length) else len(text)
    if end >= len(text) - 1 or text[end] != SOH:  # the last SOH belongs to CheckSum
        problem = f"Value is incorrect: {length_tag} is not the length of data field {tag}"
        raise Invalid(RejectReason.VALUE_OUT_OF_RANGE, problem, length_tag)
    return end
