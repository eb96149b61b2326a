"""Remembers what was read from a message, for the next one that differs only in a few values."""

from collections.abc import Callable, Hashable
from operator import itemgetter
from typing import Final, Generic, TypeVar

from gateway.fix.dialects import tags
from gateway.fix.dialects.fields import Fields
from gateway.fix.protocol import Message

T = TypeVar("T")

MAX_TEMPLATES: Final = 8192
"""A full table is emptied."""
MAX_TEMPLATE_BYTES: Final = 768

_PER_MESSAGE: Final = frozenset({9, 10, 34, 52, 369, tags.TransactTime})


class Templates(Generic[T]):
    """A key stands for a message's tags and all its top-level values, the session among them, but those that vary."""

    def __init__(self, *varying: int) -> None:
        self.known: dict[Hashable, T] = {}
        self._varying = _PER_MESSAGE.union(varying)
        self._getters: dict[tuple[int, ...], Callable[[Fields], Hashable]] = {}

    def key(self, fields: Fields) -> Hashable:
        """None for a sequence of tags that no template has."""
        getter = self._getters.get(tuple(fields))
        return getter and (getter, getter(fields))

    def keep(self, message: Message, template: T, groups: Hashable = None) -> None:
        """It is then known by its key and `groups`, which stands for whatever was read from repeating groups."""
        fields = message.fields
        if len(message.raw) > MAX_TEMPLATE_BYTES:
            return
        if len(self.known) >= MAX_TEMPLATES:
            self.known.clear()
            self._getters.clear()
        self._getters.setdefault(tuple(fields), itemgetter(*[tag for tag in fields if tag not in self._varying]))
        self.known[self.key(fields), groups] = template
