"""Messages and blocks, to bytes and back. The feed matters because only the complex feed's prices have a sign."""

import dataclasses
import struct
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, Literal, NamedTuple, cast, get_args

from spreadpit.errors import SpreadpitError
from spreadpit.pitch import fields
from spreadpit.pitch.messages import BY_TYPE, Message, Record, Time, Unknown

FeedName = Literal["complex", "simple"]

HEADER = struct.Struct("<HBBI")


class DecodeError(SpreadpitError):
    """The bytes are not PITCH."""


class Block(NamedTuple):
    """A datagram. Sequence 0 is unsequenced. Without messages it is a heartbeat, whose sequence is the next to come."""

    unit: int
    sequence: int
    messages: Sequence[Message] = ()


def decode_block(data: bytes, feed: FeedName = "complex") -> Block:
    """Raises `DecodeError`."""
    if len(data) < HEADER.size:
        raise DecodeError(f"a block has at least {HEADER.size} bytes, not {len(data)}")
    length, count, unit, sequence = HEADER.unpack_from(data)
    if length != len(data):
        raise DecodeError(f"the block says that it has {length} bytes, and has {len(data)}")
    messages, at = [], HEADER.size
    while at < length:
        messages.append(decode(data[at : at + data[at]], feed))
        at += data[at]
    if len(messages) != count:
        raise DecodeError(f"the block says that it has {count} messages, and has {len(messages)}")
    return Block(unit, sequence, messages)


def encode_block(block: Block, feed: FeedName = "complex") -> bytes:
    payload = b"".join(encode(message, feed) for message in block.messages)
    return HEADER.pack(HEADER.size + len(payload), len(block.messages), block.unit, block.sequence) + payload


def decode(data: bytes, feed: FeedName = "complex") -> Message:
    """A new type gives `Unknown`, and bytes past the last known field are ignored. Raises `DecodeError`."""
    if len(data) < 2 or data[0] != len(data):
        raise DecodeError(f"a message of {len(data)} bytes does not match its length byte")
    kind = BY_TYPE.get(data[1])
    if kind is None:
        return Unknown(data)
    if kind is Time and len(data) == 6:
        return Time(int.from_bytes(data[2:], "little"))
    try:
        message: Message = _layout(kind, feed).read(data, 2)
    except struct.error:
        raise DecodeError(f"{len(data)} bytes are too few for a {kind.__name__}") from None
    return message


def encode(message: Message, feed: FeedName = "complex") -> bytes:
    """Raises ValueError, naming a field that cannot hold its value."""
    if isinstance(message, Unknown):
        return message.data
    body = _layout(type(message), feed).write(message)
    return bytes([2 + len(body), message.TYPE]) + body


class _Layout:
    def __init__(self, kind: type[Record], feed: FeedName) -> None:
        self._kind = kind
        self._fields: list[tuple[str, fields.Number, str, bytes]] = []
        self._leg: _Layout | None = None
        for field in dataclasses.fields(kind):  # type: ignore[arg-type]
            inner, form, *reserved = get_args(field.type)
            if field.name == "legs":
                self._leg = _Layout(inner, feed)
                continue
            code = form.format.upper() if isinstance(form, fields.Price) and feed == "simple" else form.format
            self._fields.append((field.name, form, code, reserved[0].filling if reserved else b""))
        codes = [code + "x" * len(filling) for _, _, code, filling in self._fields]
        self._struct = struct.Struct("<" + "".join(codes).rstrip("x"))  # Older forms lack their reserved ends.
        self._readers = [form.read for _, form, _, _ in self._fields]

    def read(self, data: bytes, at: int) -> Any:
        values = [read(raw) for read, raw in zip(self._readers, self._struct.unpack_from(data, at), strict=True)]
        if leg := self._leg:
            at += self._struct.size
            values.append(tuple(leg.read(data, at + index * leg._struct.size) for index in range(values[-1])))
        return self._kind(*values)

    def write(self, record: Any) -> bytes:
        parts = []
        for name, form, code, filling in self._fields:
            if (value := getattr(record, name)) is None:
                break
            try:
                parts.append(struct.pack("<" + code, form.write(value)) + filling)
            except (struct.error, ValueError) as error:
                raise ValueError(f"{self._kind.__name__}.{name} cannot hold its value: {error}") from None
        return b"".join(parts + [self._leg.write(leg) for leg in record.legs] if self._leg else parts)


_layout = cast("Callable[[type[Record], FeedName], _Layout]", cache(_Layout))
