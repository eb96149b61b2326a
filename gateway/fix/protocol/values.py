"""What each field may hold."""

import re
from typing import Final

from gateway.fix.protocol.dictionary import Dictionary, Field
from gateway.fix.protocol.message import Invalid, RejectReason

# `(?:x|)` in place of `(?:x)?`, and possessive repeats, spare the matcher much bookkeeping.
_TEXT: Final = r"[^\x01]++"
_MONTH: Final = r"\d\d\d\d(?:0[1-9]|1[0-2])"
_DAY: Final = r"(?:0[1-9]|[12]\d|3[01])"
_TIME: Final = r"(?:[01]\d|2[0-3]):[0-5]\d:(?:[0-5]\d|60)(?:\.\d{1,12}+|)"
_LISTS: Final = frozenset({"MULTIPLEVALUESTRING", "MULTIPLESTRINGVALUE", "MULTIPLECHARVALUE"})
_LONG_NUMBER: Final = re.compile(r"-?[0-9]+(?:\.[0-9]*)?|-?\.[0-9]+")


def _number_formats(digits: int) -> dict[str, str]:
    whole = rf"\d{{1,{digits}}}+"
    decimal = rf"-?+(?:{whole}(?:\.\d{{0,{digits}}}+|)|\.{whole})"
    return {
        "INT": f"-?{whole}",
        **dict.fromkeys(("LENGTH", "SEQNUM", "NUMINGROUP", "TAGNUM"), whole),
        **dict.fromkeys(("FLOAT", "QTY", "PRICE", "PRICEOFFSET", "AMT", "PERCENTAGE"), decimal),
    }


_OTHER_FORMATS: Final = {
    "CHAR": r"[^\x01]",
    "BOOLEAN": "[YN]",
    "DATA": "(?s:.+)",
    "DAYOFMONTH": r"0?[1-9]|[12]\d|3[01]",
    "MONTHYEAR": f"{_MONTH}(?:{_DAY}|w[1-5])?",
    "UTCTIMESTAMP": f"{_MONTH}{_DAY}-{_TIME}",
    "UTCTIMEONLY": _TIME,
    **dict.fromkeys(("LOCALMKTDATE", "UTCDATE", "UTCDATEONLY"), _MONTH + _DAY),
}


class ValueRules:
    """The formats and enumerations of one dictionary. Each is compiled when it is first needed."""

    def __init__(self, dictionary: Dictionary, number_digits: int) -> None:
        self._dictionary = dictionary
        self._number_digits = number_digits
        self._numbers = _number_formats(number_digits)
        self._compiled: dict[int, re.Pattern[str]] = {}  # at most one for each field of the dictionary

    def _pattern(self, tag: int) -> str:
        """Matches just the valid values of a tag. It needs re.ASCII."""
        field = self._dictionary.fields.get(tag)
        if field is None or tag in (8, 9, 10, 35):  # framing and the choice of message type have checked these
            return _TEXT
        if not field.values:
            return self._format(field)
        choice = "|".join([re.escape(value) for value in field.values])
        return f"(?:{choice})(?: (?:{choice}))*" if field.type in _LISTS else choice

    def check(self, tag: int, value: str) -> None:
        field = self._dictionary.fields.get(tag)
        if not value:
            problem = f"Tag specified without a value: {self._dictionary.label(tag)}"
            raise Invalid(RejectReason.EMPTY_VALUE, problem, tag)
        if field is None:
            return
        compiled = self._compiled.get(tag)
        if compiled is None:
            compiled = self._compiled[tag] = re.compile(self._pattern(tag), re.ASCII)
        if compiled.fullmatch(value) is None:
            raise self._explain(field, value)

    def _format(self, field: Field) -> str:
        return self._numbers.get(field.type) or _OTHER_FORMATS.get(field.type, _TEXT)

    def _explain(self, field: Field, value: str) -> Invalid:
        label = self._dictionary.label(field.tag)
        if re.fullmatch(self._format(field), value, re.ASCII):
            choices = f" takes {', '.join(field.values)}" if len(field.values) <= 16 else ""
            problem = f"Value is incorrect (out of range) for this tag: {label}{choices}"
            return Invalid(RejectReason.VALUE_OUT_OF_RANGE, problem, field.tag)
        longest_run = max([len(part) for part in value.lstrip("-").split(".")])
        if field.type in self._numbers and longest_run > self._number_digits and _LONG_NUMBER.fullmatch(value):
            problem = f"Incorrect data format for value: {label} is over the limit of {self._number_digits} digits"
        else:
            problem = f"Incorrect data format for value: {label} is of type {field.type}"
        return Invalid(RejectReason.INCORRECT_FORMAT, problem, field.tag)
