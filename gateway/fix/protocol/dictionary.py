"""Data dictionaries in QuickFIX's XML format."""

from dataclasses import dataclass, field
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, fromstring

from gateway.fix.protocol.wire import DATA_LENGTH_TAGS


class DictionaryError(ValueError):
    """The file is not a usable dictionary."""


@dataclass(frozen=True)
class Field:
    tag: int
    name: str
    type: str
    values: dict[str, str]  # each allowed value with its meaning; empty where any value will do


@dataclass
class Section:
    """The tags allowed at one level: the header, a message body or a group entry."""

    tags: set[int] = field(default_factory=set)
    required: list[int] = field(default_factory=list)
    groups: dict[int, "Section"] = field(default_factory=dict)  # by count tag

    def nested_tags(self) -> set[int]:
        """The tags of its groups, at any depth."""
        return {tag for group in self.groups.values() for tag in group.tags | group.nested_tags()}


@dataclass(frozen=True)
class MessageType:
    name: str
    admin: bool
    top: Section  # header, body and trailer together
    grouped_tags: frozenset[int]


@dataclass(frozen=True, eq=False)
class Dictionary:
    version: str  # the BeginString
    fields: dict[int, Field]
    header: Section
    trailer: Section
    messages: dict[str, MessageType]
    length_tags: dict[int, int]  # of each data field

    @staticmethod
    def from_xml(xml: bytes) -> "Dictionary":
        try:
            return _Reader(fromstring(xml)).dictionary()
        except ParseError as error:
            raise DictionaryError(f"not well-formed XML: {error}") from None

    def label(self, tag: int) -> str:
        """A tag as error texts name it."""
        return f"{self.fields[tag].name} ({tag})" if tag in self.fields else str(tag)


def load_dictionary(path: Path | str) -> Dictionary:
    try:
        return Dictionary.from_xml(Path(path).read_bytes())
    except (OSError, DictionaryError) as error:
        raise DictionaryError(f"{path}: {error}") from None


class _Reader:
    def __init__(self, root: Element) -> None:
        self._root = root
        self._fields = {each.name: each for each in map(_read_field, root.iterfind("fields/field"))}
        self._components = {_attribute(each, "name"): each for each in root.iterfind("components/component")}

    def dictionary(self) -> Dictionary:
        root = self._root
        header, trailer = self._child("header"), self._child("trailer")
        messages = {}
        for element in root.iterfind("messages/message"):
            top = self._section([*header, *element, *trailer])
            messages[_attribute(element, "msgtype")] = MessageType(
                _attribute(element, "name"), element.get("msgcat") == "admin", top, frozenset(top.nested_tags())
            )
        return Dictionary(
            version=f"{root.get('type', 'FIX')}.{_attribute(root, 'major')}.{_attribute(root, 'minor')}",
            fields={each.tag: each for each in self._fields.values()},
            header=self._section(list(header)),
            trailer=self._section(list(trailer)),
            messages=messages,
            length_tags={**DATA_LENGTH_TAGS, **self._length_tags()},
        )

    def _child(self, name: str) -> Element:
        element = self._root.find(name)
        if element is None:
            raise DictionaryError(f"<{name}> is missing")
        return element

    def _length_tags(self) -> dict[int, int]:
        return {
            data.tag: self._fields[data.name + suffix].tag
            for data in self._fields.values()
            if data.type == "DATA"
            for suffix in ("Len", "Length")
            if data.name + suffix in self._fields
        }

    def _section(self, members: list[Element], within: tuple[str, ...] = ()) -> Section:
        section = Section()
        self._add(section, members, True, within)
        return section

    def _add(self, section: Section, members: list[Element], may_require: bool, within: tuple[str, ...]) -> None:
        """Add members to a section. A component's members are required only if the component is."""
        for member in members:
            name = _attribute(member, "name")
            required = may_require and member.get("required", "N").upper() == "Y"
            if member.tag == "component":
                if name not in self._components or name in within:
                    raise DictionaryError(f"component {name} is not defined, or contains itself")
                self._add(section, list(self._components[name]), required, (*within, name))
                continue
            if name not in self._fields:
                raise DictionaryError(f"field {name} is used but not defined in <fields>")
            tag = self._fields[name].tag
            section.tags.add(tag)
            if required:
                section.required.append(tag)
            if member.tag == "group":
                section.groups[tag] = self._section(list(member), within)


def _read_field(element: Element) -> Field:
    name, number = _attribute(element, "name"), _attribute(element, "number")
    if not number.isdecimal():
        raise DictionaryError(f"the number of field {name} is not a number")
    values = {_attribute(each, "enum"): each.get("description", "") for each in element.iterfind("value")}
    return Field(int(number), name, _attribute(element, "type"), values)


def _attribute(element: Element, name: str) -> str:
    value = element.get(name)
    if value is None:
        raise DictionaryError(f"a <{element.tag}> has no {name} attribute")
    return value
