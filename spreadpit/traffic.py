"""A record of FIX messages that prints with the names of their tags."""

from collections import deque
from functools import cache
from xml.etree import ElementTree

from spreadpit._paths import INTERNAL
from spreadpit.message import Message
from spreadpit.session import Direction

MAX_MESSAGES = 200
_UNSHOWN_TAGS = frozenset({49, 56, 52})


class Traffic:
    """The last messages of some sessions, without Heartbeats and TestRequests."""

    def __init__(self) -> None:
        self.count = 0
        self._messages: deque[tuple[str, Direction, Message]] = deque(maxlen=MAX_MESSAGES)

    def record(self, comp_id: str, direction: Direction, message: Message) -> None:
        if message.type not in ("0", "1"):
            self.count += 1
            self._messages.append((comp_id, direction, message))

    def __str__(self) -> str:
        omitted = self.count - len(self._messages)
        lines = [f"({omitted:,} earlier messages are not shown)"] if omitted else []
        for comp_id, direction, message in self._messages:
            lines.append(f"{comp_id} {'->' if direction == 'sent' else '<-'} {describe(message)}")
        return "\n".join(lines)


def describe(message: Message) -> str:
    types, tags = _names()
    fields = (
        f"{tags.get(tag, '')}({tag})={value if value.isprintable() else ascii(value)}"
        for tag, value in message.fields
        if tag not in _UNSHOWN_TAGS
    )
    return f"{types.get(message.type, '')}({message.type})  {' '.join(fields)}"


@cache
def _names() -> tuple[dict[str, str], dict[int, str]]:
    """The names of MsgTypes and of tags, from the dictionaries that the exchange ships."""
    types: dict[str, str] = {}
    tags: dict[int, str] = {}
    for name in ("FIX42.xml", "FIX44.xml"):
        root = ElementTree.fromstring((INTERNAL / "config" / "dictionaries" / name).read_bytes())
        types |= {node.attrib["msgtype"]: node.attrib["name"] for node in root.iterfind("messages/message")}
        tags |= {int(node.attrib["number"]): node.attrib["name"] for node in root.iterfind("fields/field")}
    return types, tags
