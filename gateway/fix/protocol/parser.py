"""Turns a framed message into a checked Message.

A client sends the same few sequences of tags again and again. Once a sequence has passed the general check often
enough, it is compiled into one regular expression that splits a message and checks every value in a single call.
Whatever that expression does not match takes the general path, which alone decides on faults.
"""

import re
from collections.abc import Callable
from typing import Final

from gateway.fix.protocol.dictionary import Dictionary
from gateway.fix.protocol.limits import Limits
from gateway.fix.protocol.message import NO_GROUPS, Entry, Garbled, Invalid, Message
from gateway.fix.protocol.validation import Layout, Validation
from gateway.fix.protocol.values import ValueRules
from gateway.fix.protocol.wire import SOH, split_fields

MAX_SHAPES: Final = 512  # a full table is emptied
MAX_SHAPE_FIELDS: Final = 160
SIGHTINGS_TO_COMPILE: Final = 32  # compiling costs about as much as this many general checks

_MAX_SHAPE_BYTES: Final = 4096


class _Shape:
    """One message type with one sequence of tags, known to be valid."""

    def __init__(self, pattern: str, layout: Layout) -> None:
        self.pattern = re.compile(pattern, re.ASCII)
        names = {"Message": Message, "Entry": Entry, "NO_GROUPS": NO_GROUPS}
        self.build: Callable[[bytes, tuple[str, ...]], Message] = eval(
            f"lambda raw, values: Message(raw, {_arguments(layout)})", names
        )


def _arguments(layout: Layout) -> str:
    """`layout.read(values)` written out as source text. Only integers go into it, never a client's text."""
    fields = ", ".join([f"{tag:d}: values[{position:d}]" for tag, position in layout.positions.items()])
    groups = []
    for tag, layouts in layout.groups.items():
        entries = ", ".join([f"Entry({_arguments(each)})" for each in layouts])
        groups.append(f"{tag:d}: [{entries}]")
    return f"{{{fields}}}, {{{', '.join(groups)}}}" if groups else f"{{{fields}}}, NO_GROUPS"


_NO_SHAPE: Final = _Shape("(?!)", Layout())


class Parser:
    """Parses for one dictionary at one level of strictness; sessions that agree on both share it.

    Unless `strict`, an application message may carry tags that its type does not define.
    """

    def __init__(self, dictionary: Dictionary, strict: bool = False, limits: Limits | None = None) -> None:
        self._dictionary = dictionary
        self._strict = strict
        self._limits = limits or Limits()
        self._rules = ValueRules(dictionary, self._limits.number_digits)
        self._shapes: dict[str, _Shape] = {}
        self._sightings: dict[str, int] = {}
        self._latest = _NO_SHAPE
        self._likely: dict[tuple[str, int], _Shape] = {}  # by the text around MsgType, and the number of fields

    def parse(self, raw: bytes) -> Message:
        """Parse one whole frame. An invalid message comes back with its `fault`; a non-message raises Garbled."""
        text = raw.decode("latin-1")
        match = self._latest.pattern.fullmatch(text)
        if match is None:
            return self._parse_another_shape(raw, text)
        return self._latest.build(raw, match.groups())

    def _parse_another_shape(self, raw: bytes, text: str) -> Message:
        hint = text[18:21], raw.count(1)
        shape = self._likely.get(hint, _NO_SHAPE)
        match = shape.pattern.fullmatch(text)
        if match is None:
            key = _shape_key(text)
            shape = self._shapes.get(key, _NO_SHAPE)
            match = shape.pattern.fullmatch(text)
            if match is None:
                return self._parse_in_full(raw, text, key)
            if len(self._likely) >= MAX_SHAPES:
                self._likely.clear()
            self._likely[hint] = shape
        self._latest = shape
        return shape.build(raw, match.groups())

    def _parse_in_full(self, raw: bytes, text: str, key: str) -> Message:
        tags: list[int] = []
        values: list[str] = []
        try:
            split_fields(text, self._dictionary.length_tags, tags, values)
            _check_start(tags)
            check = Validation(self._dictionary, self._rules, self._strict, self._limits.group_entries, tags, values)
            layout = check.run()
        except Invalid as invalid:
            _check_start(tags)
            first_values = dict(zip(reversed(tags), reversed(values), strict=True))
            return Message(raw, first_values, NO_GROUPS, invalid.fault)
        if key and self._worth_compiling(key, tags):
            self._compile(key, tags, values, layout, check.count_positions)
        return Message(raw, *layout.read(values))

    def _worth_compiling(self, key: str, tags: list[int]) -> bool:
        if key in self._shapes or len(tags) > MAX_SHAPE_FIELDS:
            return False
        if not self._dictionary.length_tags.keys().isdisjoint(tags):
            return False
        if len(self._sightings) >= MAX_SHAPES and key not in self._sightings:
            self._sightings.clear()
        self._sightings[key] = self._sightings.get(key, 0) + 1
        return self._sightings[key] >= SIGHTINGS_TO_COMPILE

    def _compile(self, key: str, tags: list[int], values: list[str], layout: Layout, counts: set[int]) -> None:
        """MsgType and the group counts decided the layout, so the expression demands those very values."""
        parts = []
        for position, tag in enumerate(tags):
            fixed = position == 2 or position in counts
            parts.append(f"{tag}=({re.escape(values[position]) if fixed else self._rules.pattern(tag)})\x01")
        if len(self._shapes) >= MAX_SHAPES:
            self._shapes.clear()
        self._shapes[key] = _Shape("".join(parts), layout)
        del self._sightings[key]


def _shape_key(text: str) -> str:
    """MsgType and the tags. It is only a hint (an '=' in a value upsets it); the shape's own expression decides."""
    if len(text) > _MAX_SHAPE_BYTES:
        return ""
    parts = text.replace(SOH, "=").split("=")
    return " ".join(parts[5:6] + parts[6::2])


def _check_start(tags: list[int]) -> None:
    if tags[:3] != [8, 9, 35]:
        raise Garbled("the first three fields must be BeginString (8), BodyLength (9) and MsgType (35)")
