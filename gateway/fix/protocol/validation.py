"""The check of a message against its dictionary, which also sorts its fields into groups."""

from typing import Final

from gateway.fix.protocol.dictionary import Dictionary, MessageType, Section
from gateway.fix.protocol.message import NO_GROUPS, REMARKS, Entry, Invalid, RejectReason
from gateway.fix.protocol.values import ValueRules

_HEADER: Final = 0
_BODY: Final = 1
_TRAILER: Final = 2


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
        self._top = Entry({}, NO_GROUPS)
        self._open: list[Section] = []  # the groups that the current field lies in, outermost first
        self._entries_due = 0  # in those groups, after the current ones

    def run(self) -> Entry:
        section, part = self._type.top, _HEADER
        while tag := self._next_known_tag():
            if tag not in section.tags:
                raise self._invalid(RejectReason.GROUP_OUT_OF_ORDER, "Field is outside its repeating group", tag)
            if tag in self._top.fields:
                raise self._invalid(RejectReason.REPEATED_TAG, "Tag appears more than once", tag)
            if self._part_of(tag) < part:
                raise self._invalid(RejectReason.TAG_OUT_OF_ORDER, "Tag specified out of required order", tag)
            part = self._part_of(tag)
            self._take(section, self._top)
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

    def _next_known_tag(self) -> int:
        """Move to the next tag that this message type defines; 0 at the end. Others are set aside, or refused."""
        while self._position < len(self._tags):
            tag = self._tags[self._position]
            if tag in self._type.top.tags or tag in self._type.grouped_tags:
                if not (tag in REMARKS and self._open and self._lies_in_entry(tag)):
                    return tag
                if self._strict:
                    raise self._invalid(RejectReason.TAG_NOT_FOR_MESSAGE, "Tag not defined for this group", tag)
            elif tag <= 0 or (self._strict and tag not in self._dictionary.fields):
                raise self._invalid(RejectReason.INVALID_TAG, "Invalid tag number", tag)
            elif self._strict:
                raise self._invalid(RejectReason.TAG_NOT_FOR_MESSAGE, "Tag not defined for this message type", tag)
            else:
                self._top.fields.setdefault(tag, self._values[self._position])
            self._rules.check(tag, self._values[self._position])
            self._position += 1
        return 0

    def _lies_in_entry(self, remark: int) -> bool:
        """Whether a remark that no open group defines can only be part of an entry, and not the message's own."""
        if any(remark in group.tags for group in self._open):
            return False
        if remark in self._top.fields:
            return True
        for position in range(self._position + 1, len(self._tags)):
            tag = self._tags[position]
            may_go_on = self._entries_due or tag not in self._type.top.tags
            if tag == remark or (may_go_on and any(tag in group.tags for group in self._open)):
                return True
        return False

    def _take(self, section: Section, entry: Entry) -> None:
        """Take the current field into `entry`, and its entries too if it counts a group."""
        tag, value = self._tags[self._position], self._values[self._position]
        self._rules.check(tag, value)
        entry.fields[tag] = value
        self._position += 1
        if tag in section.groups:
            entry.groups = {**entry.groups, tag: self._read_group(tag, self._count(tag, value), section.groups[tag])}

    def _count(self, tag: int, value: str) -> int:
        if not (value.isascii() and value.isdigit() and len(value) <= 18):
            raise self._invalid(RejectReason.INCORRECT_FORMAT, "Incorrect data format for a group count", tag)
        if int(value) > self._group_entries:
            problem = f"Group is over the limit of {self._group_entries} entries"
            raise self._invalid(RejectReason.VALUE_OUT_OF_RANGE, problem, tag)
        return int(value)

    def _read_group(self, count_tag: int, count: int, section: Section) -> list[Entry]:
        """The first tag of the first entry opens each entry."""
        entries: list[Entry] = []
        self._open.append(section)
        self._entries_due += count
        following = self._next_known_tag()
        first = following if following in section.tags else -1
        while len(entries) < count and following == first:
            self._entries_due -= 1
            entries.append(self._read_entry(section, first))
            following = self._next_known_tag()
        is_only_ours = following in section.tags and not self._is_enclosing(following)
        if len(entries) < count or is_only_ours:
            raise self._invalid(RejectReason.GROUP_COUNT, "Incorrect NumInGroup count for repeating group", count_tag)
        self._open.pop()
        for entry in entries:
            self._check_required(section, entry)
        return entries

    def _read_entry(self, section: Section, first: int) -> Entry:
        """An entry runs, in any order, up to a tag that is not its own or that it already has."""
        entry = Entry({}, NO_GROUPS)
        while (tag := self._next_known_tag()) in section.tags:
            if tag in entry.fields:
                if tag == first or self._is_enclosing(tag):
                    break
                problem = f"Tag appears more than once in an entry (each must start with {first})"
                raise self._invalid(RejectReason.REPEATED_TAG, problem, tag)
            self._take(section, entry)
        return entry

    def _is_enclosing(self, tag: int) -> bool:
        """Whether a level outside the innermost open group defines the tag."""
        return tag in self._type.top.tags or any(tag in group.tags for group in self._open[:-1])

    def _check_required(self, section: Section, entry: Entry) -> None:
        for tag in section.required:
            if tag not in entry.fields:
                raise self._invalid(RejectReason.REQUIRED_TAG_MISSING, "Required tag missing", tag)

    def _invalid(self, reason: RejectReason, problem: str, tag: int) -> Invalid:
        return Invalid(reason, f"{problem}: {self._dictionary.label(tag)}", tag)
