"""Turns a framed message into a checked Message."""

from collections.abc import Callable

from gateway.fix.protocol.dictionary import Dictionary
from gateway.fix.protocol.limits import Limits
from gateway.fix.protocol.message import NO_GROUPS, Garbled, Header, Invalid, Message, PlainMessage
from gateway.fix.protocol.native import IS_NATIVE
from gateway.fix.protocol.validation import Validation
from gateway.fix.protocol.values import ValueRules
from gateway.fix.protocol.wire import split_fields

if IS_NATIVE:
    from gateway.fix.protocol._native import Reader


class Parser:
    """Parses for one dictionary at one level of strictness; sessions that agree on both share it.

    Unless `strict`, an application message may carry tags that its type does not define.
    """

    def __init__(self, dictionary: Dictionary, strict: bool = False, limits: Limits | None = None) -> None:
        self._dictionary = dictionary
        self._strict = strict
        self._limits = limits or Limits()
        self._rules = ValueRules(dictionary, self._limits.number_digits)
        self.parse: Callable[[bytes], Message] = self.parse_plainly
        """Parse one whole frame. An invalid message comes back with its `fault`; a non-message raises Garbled."""
        self.read_run: Callable[[bytes, int, int, Header, int, str, str], list[Message]] = lambda *_: []
        """Some messages from a place in a buffer, for as long as they need no more checks. The plain wire has none.

        Each is a valid application message within the limit on its body, with this header, numbered in turn from this
        number, and sent between these two times.
        """
        if IS_NATIVE:
            reader = Reader(dictionary, strict, self._limits, self.parse_plainly)
            self.parse, self.read_run = reader.read, reader.read_run

    def parse_plainly(self, raw: bytes) -> Message:
        """The native reader hands this whatever it does not accept, so every fault is found and worded here."""
        tags: list[int] = []
        values: list[str] = []
        try:
            split_fields(raw.decode("latin-1"), self._dictionary.length_tags, tags, values)
            _check_start(tags)
            check = Validation(self._dictionary, self._rules, self._strict, self._limits.group_entries, tags, values)
            top = check.run()
        except Invalid as invalid:
            _check_start(tags)
            first_values = dict(zip(reversed(tags), reversed(values), strict=True))
            return PlainMessage(first_values, NO_GROUPS, raw, values[2], invalid.fault)
        return PlainMessage(top.fields, top.groups, raw, values[2])


def _check_start(tags: list[int]) -> None:
    if tags[:3] != [8, 9, 35]:
        raise Garbled("the first three fields must be BeginString (8), BodyLength (9) and MsgType (35)")
