"""Speaking another dialect. A scenario writes and reads the default one, and this stands between it and the session."""

import re
from collections.abc import Iterable
from math import gcd
from typing import Final

from exchange.model.events import Event, Filled, Nullified, OrderEvent
from exchange.view import View
from gateway import cboe_ids
from gateway.harness.scenarios.driver import Unsupported
from spreadpit import Message
from spreadpit.message import Field
from spreadpit.reports import instrument_of, rule_of
from spreadpit.session import Version

Fields = list[tuple[int, str]]

_ORDERS: Final = ("D", "AB", "As", "s")
_SERIES_TAGS: Final = (200, 201, 202, 205)
_KINDS: Final = {"COA": "C", "AON COA": "O", "C-AIM": "B", "C-SAM": "S"}
_CAPACITIES: Final[dict[str, Fields]] = {"C": [(528, "A")], "F": [(528, "P")], "B": [(528, "W")], "M": [(529, "5")]}
_CAPACITY_OF: Final = {"A": "C", "I": "C", "G": "F", "P": "F", "R": "F", "W": "B"}
_ENDING: Final = re.compile(r"traded (?:none|([0-9]+) at (\S+)); (.*)", re.DOTALL)
_NEW_PRICE: Final = re.compile(r"repriced to (\S+)")


class Unsaid:
    """What a report in these dialects leaves out, by ExecID. Only a server that the runner started can tell it."""

    def __init__(self, view: View | None) -> None:
        self.view = view
        self.reports: dict[int, OrderEvent] = {}

    def note(self, events: Iterable[Event]) -> None:
        self.reports |= {event.exec_id: event for event in events if isinstance(event, OrderEvent)}


class Translation:
    """The default dialect needs none."""

    def __init__(self, version: Version, unsaid: Unsaid) -> None:
        self._version, self._unsaid = version, unsaid
        self._leaves: dict[str, int] = {}
        self._reduced: set[str] = set()

    def outgoing(self, message: Message) -> Message:
        return message

    def incoming(self, message: Message) -> Message:
        return message

    def _note_definition(self, message: Message) -> None:
        if gcd(*(int(value) for tag, value in message.fields if tag == 623)) > 1:
            self._reduced.add(message[320])

    def _definition(self, message: Message, request_id: str) -> list[Field]:
        """These dialects flag any change of the legs, and the default only a reduction."""
        response = "1" if message.get(323) == "2" and request_id not in self._reduced else message.get(323)
        return [(320, request_id), (323, response)]

    def _report(self, message: Message, exec_id: int) -> list[Field]:
        """The trade's id, the symbol, the paragraph, and the quantity that was cancelled."""
        event, is_fill = self._unsaid.reports.get(exec_id), message.integer(32) > 0
        added: list[Field] = [(9372, rule_of(message.get(58))), (58, "")] if is_fill else []
        if isinstance(event, Filled | Nullified):
            added.append((880, event.trade_id))
        elif event is None and (is_fill or "nullified" in message.get(58)):
            added.append((880, re.sub("[^0-9]", "", message[60])))  # All that traded at one time counts as one trade.
        if event is not None and message.get(442) != "2":
            added.append((48, event.symbol))
        if 151 in message and message.get(442) != "2":
            before = self._leaves.get(message[37], message.integer(38) - message.integer(14))
            self._leaves[message[37]] = message.integer(151)
            added.append((84, before - message.integer(151)))
        return added


class CboeTranslation(Translation):
    def outgoing(self, message: Message) -> Message:
        if message.type == "c":
            self._note_definition(message)
        fields: Fields = []
        for tag, value in message.fields:
            fields += self._field(message, tag, value)
        if message.type in _ORDERS:
            needed = {77: "O", 22100: "PARO" * (message.get(22303) == "D"), 59: "0" * (message.get(40) == "1")}
            needed[550] = message.get(54) * (message.type == "s")
            fields = [(tag, value) for tag, value in needed.items() if value and tag not in message] + fields
        return Message(message.type, fields)

    def incoming(self, message: Message) -> Message:
        message = Message(message.type, [(tag, self._ours(message, tag, value)) for tag, value in message.fields])
        added: list[Field] = []
        if message.type == "8" and message.get(150) != "M":
            added = self._report(message, int(message[17]))
            if match := _NEW_PRICE.search(message.get(58)):
                added.append((44, match[1]))
        elif message.type == "UCC":
            is_whole_package = message[20] == "1" and message.get(442) == "2" and message[17].endswith("-1")
            added = [(31, message.get(9620) or None), (442, "3" if is_whole_package else None)]
        elif message.type == "d":
            added = self._definition(message, message.get(11))
        elif message.type in ("R", "f", "D"):
            added = [(9372, rule_of(message.get(58)))]
        return Message(message.type, [*added, *message.fields, (48, message.get(55) or None)])

    def _field(self, message: Message, tag: int, value: str) -> Fields:
        view = self._unsaid.view
        if tag == 9370 and value.isdigit():
            return [(tag, cboe_ids.auction_text(int(value)))]
        if tag == 55 and view is not None and view.instrument(value) and message.type != "F":
            return [(tag, cboe_ids.short_symbol(view, value) or value)]
        if tag == 9044 and 555 in message and message[54] == "1":
            return [(tag, value[1:] if value.startswith("-") else f"-{value}")]
        if tag == 47 and message.type in ("As", "s"):
            return [(tag, value), (77, "O")]
        if tag == 320:
            return [(11, value)]
        return [] if tag == 38 and message.type == "F" else [(tag, value)]

    def _ours(self, message: Message, tag: int, value: str) -> str:
        if tag in (37, 9370, 131):
            return str(cboe_ids.read_order(value) or cboe_ids.read_auction(value) or value)
        if tag == 17 and (ids := cboe_ids.read_execution(value)):
            return f"{ids[0]}-{ids[1]}" if ids[1] and message.type == "UCC" else str(ids[0])
        if tag == 55 and len(value) == len("T00001"):
            return self._symbol(value)
        if tag == 58 and value[:2] in ("J:", "s:", "f:"):
            too_late = "X" if message.type == "8" else "O" if message.get(102) == "0" else "Z"
            return (too_late if value[0] == "J" else "A") + value[1:]
        return value

    def _symbol(self, text: str) -> str:
        view = self._unsaid.view
        return (cboe_ids.read_symbol(view, text) if view else cboe_ids.read_strategy(text)) or text


class StandardTranslation(Translation):
    def outgoing(self, message: Message) -> Message:
        if message.type == "URR":
            raise Unsupported("the standard has no message that resets a risk monitor")
        if self._version == "4.2" and (message.type in ("As", "s") or 555 in message or 7700 in message):
            raise Unsupported("FIX 4.2 has no legs on an order, no cross and no mass cancel")
        if message.type == "F" and 7700 in message:
            return self._mass_cancel(message)
        if message.type == "c":
            self._note_definition(message)
        msg_type, fields = message.type, list(message.fields)
        if msg_type in ("As", "s"):
            msg_type, fields = "s", _cross(message)
        if 202 in message and msg_type in _ORDERS:
            series = instrument_of(message)
            identity = [(48, series if isinstance(series, str) else series.symbol), (22, "8")]
            fields = identity + [field for field in fields if field[0] not in _SERIES_TAGS]
        spelt = [each for field in fields for each in self._field(*field)]
        return Message("D" if msg_type == "AB" and self._version == "4.2" else msg_type, spelt)

    def incoming(self, message: Message) -> Message:
        msg_type = message.type
        added: list[Field] = [(48, message[48])] if message.get(442) == "2" else []
        if msg_type == "8" and 19 in message:
            return Message("UCC", [(20, message.get(20) or ("1" if message[150] == "H" else "2")), *message.fields])
        if msg_type == "8":
            added += self._report(message, int(message[17].partition("-")[0]))
            added += [(9730, {"1": "A", "2": "R"}.get(message.get(851), "C")), (9370, message.get(693) or None)]
            added += [(9688, message.get(109) or next(iter(_parties(message)[1:]), None)), (47, _capacity(message))]
        elif msg_type == "d":
            added = self._definition(message, message[320])
        elif msg_type == "R":
            kind, _, _ = message.get(58, "COA").partition(" [")
            added = [(9370, message[131]), (9371, _KINDS[kind]), (132, "0"), (133, "0"), (47, _capacity(message))]
            added += [(9946, next(iter(_parties(message)), None)), (9372, rule_of(message.get(58)))]
        elif msg_type == "AG" and (match := _ENDING.fullmatch(message[58])):
            msg_type, added = "UAE", [(9370, message[131]), (14, match[1] or 0), (6, match[2]), (58, match[3])]
        elif msg_type == "r" and message[531] == "0":
            msg_type = "j"
        elif msg_type in ("f", "D"):
            added = [(9372, rule_of(message.get(58)))]
        elif msg_type == "b":
            return Message("b", [each for field in message.fields for each in _with_text(field, message)])
        return Message(msg_type, [*added, *message.fields])

    def _field(self, tag: int, value: str) -> Fields:
        if tag == 9370:
            return [(117, value)]
        if tag == 47 and value not in _CAPACITIES and self._version == "4.2":
            raise Unsupported(f"FIX 4.2 has no code for the capacity {value}")
        if tag == 47:
            return _CAPACITIES.get(value, [(tag, value)])
        return [] if (tag, value) == (167, "MLEG") else [(tag, value)]

    def _mass_cancel(self, message: Message) -> Message:
        symbol, view = message.get(55), self._unsaid.view
        is_underlying = view is not None and symbol in view.underlyings()
        scope = "7" if not symbol else "2" if is_underlying else "1"
        kept = [field for field in message.fields if field[0] in (115, 11, 55, 60)]
        return Message("q", [*kept, (530, scope)])


TRANSLATIONS: Final = {"spreadpit": Translation, "cboe": CboeTranslation, "standard": StandardTranslation}


def _cross(message: Message) -> Fields:
    """Each order becomes a side of its own."""
    is_complex, cross_type = message.type == "As", message[549]
    if is_complex == (cross_type == "2"):
        raise Unsupported("in the standard a strategy's cross is an auction, and a series' is a QCC")
    position = next(place for place, (tag, _) in enumerate(message.fields) if tag == 552)
    sides: Fields = []
    side = ""
    for tag, value in message.fields[position + 1 :]:
        if tag == 54:
            side = value
        elif tag == 80:
            sides += [(54, side), (38, value)]
        elif tag != 78:
            sides.append((tag, value))
    start = [field for field in message.fields[:position] if field[0] not in (38, 549)]
    count = sum(tag == 54 for tag, _ in sides)
    return [*start, (549, "1" if cross_type == "3" else "2"), (550, message[54]), (552, str(count)), *sides]


def _parties(message: Message) -> list[str]:
    return [value for tag, value in message.fields if tag == 448]


def _capacity(message: Message) -> str | None:
    return "M" if message.get(529) == "5" else _CAPACITY_OF.get(message.get(528, message.get(47)))


def _with_text(field: tuple[int, str], acknowledgement: Message) -> Fields:
    """The standard gives the reason once, for the first entry that was refused."""
    return [field, (58, acknowledgement[58])] if field[0] == 368 else [field]
