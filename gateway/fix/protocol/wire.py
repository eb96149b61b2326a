"""The tag=value encoding, from the native wire or from its plain twin, and splitting a message into fields."""

import re
from collections.abc import Mapping
from typing import Final

from gateway.fix.protocol.message import Garbled, Invalid, RejectReason
from gateway.fix.protocol.native import IS_NATIVE

if IS_NATIVE:
    from gateway.fix.protocol import _native as _wire
else:
    from gateway.fix.protocol import plain as _wire  # type: ignore[no-redef]

frame: Final = _wire.frame
frame_at: Final = _wire.frame_at
clean: Final = _wire.clean
encode_fields: Final = _wire.encode_fields
read_whole_number: Final = _wire.read_whole_number
read_price: Final = _wire.read_price
write_price: Final = _wire.write_price
values_of: Final = _wire.values_of
has_any: Final = _wire.has_any
after_label: Final = _wire.after_label
spelling: Final = _wire.spelling
Reading: Final = _wire.Reading
Layout: Final = _wire.Layout

SOH: Final = "\x01"
FIX42: Final = "FIX.4.2"
FIX44: Final = "FIX.4.4"

# Each standard data field, with the field that gives its length. These are read by length even where a dictionary
# leaves them out: otherwise their content could pass for fields.
DATA_LENGTH_TAGS: Final[Mapping[int, int]] = {
    89: 93,
    **{tag: tag - 1 for tag in (91, 96, 213, *range(349, 366, 2), 446, 619, 622)},
}

_TAG: Final = re.compile(r"(-?[0-9]{1,9})=")
_LENGTH: Final = re.compile(r"[0-9]{1,9}")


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
