"""The general check of a message against its dictionary, which also finds where each group entry lies."""

from collections.abc import Mapping, Sequence
from typing import Final

from gateway.fix.protocol.dictionary import Dictionary, MessageType, Section
from gateway.fix.protocol.message import NO_GROUPS, Entry, Invalid, RejectReason
from gateway.fix.protocol.values import ValueRules

_HEADER: Final = 0
_BODY: Final = 1
_TRAILER: Final = 2


class Layout:
    """Which of a message's values belong to one level of it."""

    def __init__(self) -> None:
        self.positions: dict[int, int] = {}  # by tag
        self.groups: dict[int, list[Layout]] = {}  # by count tag

    def read(self, values: Sequence[str]) -> tuple[dict[int, str], Mapping[int, Sequence[Entry]]]:
        """The fields and the groups at this level."""
        fields = {tag: values[position] for tag, position in self.positions.items()}
        groups = {tag: [Entry(*each.read(values)) for each in layouts] for tag, layouts in self.groups.items()}
        return fields, groups or NO_GROUPS


class Validation:
    """One pass over one message. `run` raises Invalid at the first fault."""

    def __init__(
        self,
        dictionary: Dictionary,
        rules: ValueRules,
        strict: bool,
        group_entries: int,
        tags: list[int],
        values: list[str],
    ) -> None:
        self._dictionary = dictionary
        self._rules = rules
        self._group_entries = group_entries
        self._tags = tags
        self._values = values
        self._type = self._message_type(values[2])
        self._strict = strict or self._type.admin
        self._position = 0
        self._top = Layout()
        self.count_positions: set[int] = set()  # the layout holds only while these values stay the same

    def run(self) -> Layout:
        section, part = self._type.top, _HEADER
        while self._next_known_tag():
            tag = self._tags[self._position]
            if tag not in section.tags:
                raise self._invalid(RejectReason.GROUP_OUT_OF_ORDER, "Field is outside its repeating group", tag)
            if tag in self._top.positions:
                raise self._invalid(RejectReason.REPEATED_TAG, "Tag appears more than once", tag)
            if self._part_of(tag) < part:
                raise self._invalid(RejectReason.TAG_OUT_OF_ORDER, "Tag specified out of required order", tag)
            part = self._part_of(tag)
            self._take(section, self._top, section.tags)
        self._check_required(section, self._top)
        return self._top

    def _message_type(self, msg_type: str) -> MessageType:
        if msg_type not in self._dictionary.messages:
            self._rules.check(35, msg_type)
            raise Invalid(RejectReason.INVALID_MSG_TYPE, "Invalid MsgType")
        return self._dictionary.messages[msg_type]

    def _part_of(self, tag: int) -> int:
        if tag in self._dictionary.header.tags:
            return _HEADER
        return _TRAILER if tag in self._dictionary.trailer.tags else _BODY

    def _next_known_tag(self) -> bool:
        """Move to the next tag that this message type defines. Others are set aside at the top level, or refused."""
        while self._position < len(self._tags):
            tag = self._tags[self._position]
            if tag in self._type.top.tags or tag in self._type.grouped_tags:
                return True
            if tag <= 0 or (self._strict and tag not in self._dictionary.fields):
                raise self._invalid(RejectReason.INVALID_TAG, "Invalid tag number", tag)
            if self._strict:
                raise self._invalid(RejectReason.TAG_NOT_FOR_MESSAGE, "Tag not defined for this message type", tag)
            self._rules.check(tag, self._values[self._position])
            self._top.positions.setdefault(tag, self._position)
            self._position += 1
        return False

    def _take(self, section: Section, layout: Layout, enclosing: set[int]) -> None:
        """Take the current field into `layout`, and its entries too if it counts a group."""
        position = self._position
        tag, value = self._tags[position], self._values[position]
        self._rules.check(tag, value)
        layout.positions[tag] = position
        self._position += 1
        if tag in section.groups:
            self.count_positions.add(position)
            layout.groups[tag] = self._read_group(tag, self._count(tag, value), section.groups[tag], enclosing)

    def _count(self, tag: int, value: str) -> int:
        if not (value.isascii() and value.isdigit() and len(value) <= 18):
            raise self._invalid(RejectReason.INCORRECT_FORMAT, "Incorrect data format for a group count", tag)
        if int(value) > self._group_entries:
            problem = f"Group is over the limit of {self._group_entries} entries"
            raise self._invalid(RejectReason.VALUE_OUT_OF_RANGE, problem, tag)
        return int(value)

    def _read_group(self, count_tag: int, count: int, section: Section, enclosing: set[int]) -> list[Layout]:
        entries: list[Layout] = []
        inside = enclosing | section.tags if section.groups else enclosing
        while len(entries) < count and self._next_known_tag() and self._tags[self._position] == section.first:
            entries.append(self._read_entry(section, enclosing, inside))
        following = self._tags[self._position] if self._next_known_tag() else 0
        if len(entries) < count and following in section.tags and (not entries or following not in enclosing):
            problem = f"Each entry of {self._dictionary.label(count_tag)} must start with {section.first}, not"
            raise self._invalid(RejectReason.GROUP_OUT_OF_ORDER, problem, following)
        if len(entries) < count or (following == section.first and following not in enclosing):
            raise self._invalid(RejectReason.GROUP_COUNT, "Incorrect NumInGroup count for repeating group", count_tag)
        for entry in entries:
            self._check_required(section, entry)
        return entries

    def _read_entry(self, section: Section, enclosing: set[int], inside: set[int]) -> Layout:
        """An entry runs, in any order, up to a tag that is not its own or that it already has."""
        entry = Layout()
        while self._next_known_tag():
            tag = self._tags[self._position]
            if tag not in section.tags:
                break
            if tag in entry.positions:
                if tag == section.first or tag in enclosing:
                    break
                problem = f"Tag appears more than once in an entry (each must start with {section.first})"
                raise self._invalid(RejectReason.REPEATED_TAG, problem, tag)
            self._take(section, entry, inside)
        return entry

    def _check_required(self, section: Section, layout: Layout) -> None:
        for tag in section.required:
            if tag not in layout.positions:
                raise self._invalid(RejectReason.REQUIRED_TAG_MISSING, "Required tag missing", tag)

    def _invalid(self, reason: RejectReason, problem: str, tag: int) -> Invalid:
        return Invalid(reason, f"{problem}: {self._dictionary.label(tag)}", tag)
