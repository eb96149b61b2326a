"""A FIX message, and its way to and from bytes through simplefix."""

import asyncio
from collections.abc import Collection, Iterable
from datetime import UTC, date, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import simplefix
from simplefix.data import RAW_DATA_TAGS

Value = str | int | Decimal | date | None
Field = tuple[int, Value]

MAX_MESSAGE_BYTES = 16 * 2**20
_CHECKSUM_BYTES = len(b"10=000\x01")
_WALL_CLOCK_TAGS = frozenset({52, 60, 122})
"""A time without a zone is the machine's in these, and Eastern in any other."""


class Message:
    """A MsgType and fields in wire order. A field whose value is None is left out."""

    __slots__ = ("_first", "fields", "type")

    def __init__(self, type: str, fields: Iterable[Field] = ()) -> None:
        self.type = type
        self.fields = tuple((tag, _text(tag, value)) for tag, value in fields if value is not None)
        self._first = dict(reversed(self.fields))

    def __getitem__(self, tag: int) -> str:
        return self._first[tag]

    def __contains__(self, tag: int) -> bool:
        return tag in self._first

    def __repr__(self) -> str:
        return "|".join([f"35={self.type}", *(f"{tag}={value}" for tag, value in self.fields)])

    def get(self, tag: int, default: str = "") -> str:
        """The first value of a tag."""
        return self._first.get(tag, default)

    def decimal(self, tag: int) -> Decimal | None:
        return Decimal(self[tag]) if tag in self else None

    def integer(self, tag: int) -> int:
        """A quantity or count; 0 if the tag is absent."""
        return int(Decimal(self.get(tag, "0")))

    def time(self, tag: int) -> datetime | None:
        if tag not in self:
            return None
        return datetime.fromisoformat(self[tag].replace("-", "T")).replace(tzinfo=UTC)

    def group(self, count_tag: int, members: Collection[int] | None = None) -> list["Message"]:
        """The entries of a repeating group. Without `members`, the last entry runs to the end of the message."""
        if not self.integer(count_tag):
            return []
        rest = self.fields[[tag for tag, _ in self.fields].index(count_tag) + 1 :]
        entries: list[list[Field]] = []
        for tag, value in rest:
            if members is not None and tag not in members:
                break
            if tag == rest[0][0]:
                entries.append([])
            entries[-1].append((tag, value))
        return [Message(self.type, entry) for entry in entries]


def _text(tag: int, value: Value) -> str:
    if isinstance(value, str):
        if "\x01" in value and tag not in RAW_DATA_TAGS:
            raise ValueError(f"the value of tag {tag} holds the FIX delimiter (SOH)")
        return value
    if isinstance(value, Decimal):
        return format(value if value else abs(value), "f")
    if isinstance(value, datetime):
        if value.utcoffset() is None and tag not in _WALL_CLOCK_TAGS:
            value = value.replace(tzinfo=ZoneInfo("America/New_York"))
        return value.astimezone(UTC).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]
    if isinstance(value, date):
        return value.strftime("%Y%m%d")
    return str(value)


def encode(version: str, message: Message) -> bytes:
    wire = simplefix.FixMessage()
    wire.append_pair(8, f"FIX.{version}")
    wire.append_pair(35, message.type)
    for tag, value in message.fields:
        wire.append_pair(tag, value)
    return bytes(wire.encode())


def decode(frame: bytes) -> Message:
    """Parse one whole frame. simplefix misreads a message that it is given in pieces."""
    if frame[-_CHECKSUM_BYTES:] != b"10=%03d\x01" % (sum(frame[:-_CHECKSUM_BYTES]) % 256):
        raise ValueError("a message has a wrong BodyLength or CheckSum")
    parser = simplefix.FixParser(allow_empty_values=True)
    parser.append_buffer(frame)
    try:
        wire = parser.get_message()
    except simplefix.errors.ParsingError as error:
        raise ValueError(f"a message cannot be parsed: {error!r}") from None
    if wire is None or wire.message_type is None:
        raise ValueError("a message has no MsgType")
    fields = [(int(tag), value.decode(errors="replace")) for tag, value in wire.pairs[2:-1] if tag != b"35"]
    return Message(wire.message_type.decode(errors="replace"), fields)


async def read_frame(reader: asyncio.StreamReader) -> bytes:
    """Read one message by its BodyLength. Raises EOFError when the stream ends, ValueError if it is not FIX."""
    start = await reader.readexactly(len(b"8=FIX.4.x\x019="))
    if not (start.startswith(b"8=FIX.") and start.endswith(b"\x019=")):
        raise ValueError("the answer is not FIX")
    try:
        length = await reader.readuntil(b"\x01")
    except asyncio.LimitOverrunError:
        length = b""
    if not length[:-1].isdigit() or int(length[:-1]) > MAX_MESSAGE_BYTES:
        raise ValueError("a message has an impossible BodyLength")
    return start + length + await reader.readexactly(int(length[:-1]) + _CHECKSUM_BYTES)
