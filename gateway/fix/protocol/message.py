"""A parsed message, and the ways in which one can be wrong."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Final, Protocol

from msgspec import Struct

ADMIN_TYPES: Final = frozenset("012345A")
REMARKS: Final = frozenset({58, 60, 354, 355})
"""Text and TransactTime. The standard allows them in many groups, and they instruct nothing."""
NO_GROUPS: Final[Mapping[int, Sequence["Entry"]]] = {}

Header = tuple[tuple[int, str], ...]
"""Tags with their values, which are empty for those that must be absent."""


class RejectReason(IntEnum):
    """SessionRejectReason (373). FIX 4.2 stops at INVALID_MSG_TYPE."""

    INVALID_TAG = 0
    REQUIRED_TAG_MISSING = 1
    TAG_NOT_FOR_MESSAGE = 2
    EMPTY_VALUE = 4
    VALUE_OUT_OF_RANGE = 5
    INCORRECT_FORMAT = 6
    COMP_ID = 9
    SENDING_TIME = 10
    INVALID_MSG_TYPE = 11
    REPEATED_TAG = 13
    TAG_OUT_OF_ORDER = 14
    GROUP_OUT_OF_ORDER = 15
    GROUP_COUNT = 16


@dataclass(frozen=True)
class Fault:
    """Why a message earns a Reject. The text never quotes a value, since a value may be a password."""

    reason: RejectReason
    text: str
    tag: int | None = None


class Invalid(Exception):
    """Ends the check of a message at its first fault."""

    def __init__(self, reason: RejectReason, text: str, tag: int | None = None) -> None:
        super().__init__(text)
        self.fault = Fault(reason, text, tag)


class Garbled(Exception):
    """Bytes that are not a FIX message. FIX has them ignored, so that the sequence gap brings a resend."""


class Entry(Struct, gc=False, eq=False):
    """The fields at one level of a message: its top level, or one entry of a repeating group."""

    fields: dict[int, str]
    groups: Mapping[int, Sequence["Entry"]]

    def get(self, tag: int, default: str | None = None) -> str | None:
        return self.fields.get(tag, default)

    def group(self, count_tag: int) -> Sequence["Entry"]:
        """The entries of a repeating group; none if it is absent."""
        return self.groups.get(count_tag, ())


class Message(Protocol):
    """A whole message. One with a `fault` has no groups, and holds the first value of each tag unchecked.

    The native wire's makes `fields` only when they are asked for. `get`, a `Reading` and a `Layout` do without.
    """

    @property
    def fields(self) -> dict[int, str]: ...
    @property
    def groups(self) -> Mapping[int, Sequence[Entry]]: ...
    @property
    def raw(self) -> bytes: ...
    @property
    def msg_type(self) -> str: ...
    @property
    def fault(self) -> Fault | None: ...
    @property
    def seq(self) -> int:
        """MsgSeqNum, or -1 where it is missing or not a number."""

    def get(self, tag: int, default: str | None = None, /) -> str | None: ...
    def group(self, count_tag: int, /) -> Sequence[Entry]: ...


class PlainMessage(Entry):
    raw: bytes
    msg_type: str
    fault: Fault | None = None

    @property
    def seq(self) -> int:
        text = self.fields.get(34, "")
        return int(text) if text.isascii() and text.isdigit() and len(text) <= 18 else -1
