"""Reads the standard's orders, crosses and replaces."""

from collections.abc import Sequence
from datetime import date, time
from typing import Final

from exchange.model.terms import Capacity, NewOrder
from exchange.venue.calendar import eastern_date, eastern_ns
from gateway.fix.dialects import fields as read
from gateway.fix.dialects import steps, tags
from gateway.fix.dialects.cboe.crosses import AGENCY_SIDES
from gateway.fix.dialects.cboe.instructions import CboeInstructions
from gateway.fix.dialects.context import Context
from gateway.fix.dialects.fields import MAX_TEXT, Fields, refusal
from gateway.fix.dialects.instruments import is_strategy
from gateway.fix.dialects.spreadpit.changes import ChangeReader, MassCancelRequest
from gateway.fix.dialects.spreadpit.crosses import AGENCY_ONLY, MAX_ENTRIES, CrossKind, CrossReader, side_first
from gateway.fix.dialects.spreadpit.echoes import Echoes
from gateway.fix.dialects.spreadpit.instructions import CAPACITY_CODES, Instructions
from gateway.fix.dialects.spreadpit.names import Names
from gateway.fix.dialects.spreadpit.orders import OrderReader
from gateway.fix.protocol import FIX42, Entry, Message, format_timestamp, parse_timestamp
from gateway.fix.protocol.steps import Step
from gateway.settings import SessionSettings

_RULE_80A: Final[dict[str, Capacity]] = {"A": "C", "I": "C", "P": "F", "W": "B"}
_ORDER_CAPACITIES: Final[dict[str, Capacity]] = {**_RULE_80A, "G": "F", "R": "F"}
_CUSTOMER_OR_FIRM: Final[dict[str, Capacity]] = {"0": "C", "1": "F"}
_CAPACITY_TAGS: Final = (tags.OrderCapacity, tags.CustomerOrFirm, tags.OrderRestrictions, tags.StandardCapacity)
_MARKET_MAKER: Final = "5"
_HELD, _POST_ONLY = "5", "6"  # ExecInst (18)
_END_OF_DAY: Final = time(23, 59, 59)


class StandardInstructions(CboeInstructions):
    def __init__(self, context: Context, names: Names) -> None:
        super().__init__(context, names)
        self.unsupported -= {tags.ExpireDate}
        self.tags |= {tags.QuoteID}

    def apply(self, order: NewOrder, fields: Fields, profile: SessionSettings) -> NewOrder:
        """The standard's own spellings become the common ones."""
        if tags.ExpireDate in fields and tags.ExpireTime not in fields:
            fields = fields | {tags.ExpireTime: _end_of(fields)}
        elif tags.ExpireDate in fields and fields[tags.ExpireDate] != f"{_date_of(fields):%Y%m%d}":
            raise refusal(tags.ExpireDate, f"contradicts {tags.label(tags.ExpireTime)}, and cannot be changed")
        codes = fields.get(tags.ExecInst, "").split()
        if _HELD in codes or _POST_ONLY in codes:
            fields = fields | {tags.ExecInst: " ".join([code for code in codes if code not in (_HELD, _POST_ONLY)])}
        if _POST_ONLY in codes:
            fields[tags.RoutingInst] = "P" + fields.get(tags.RoutingInst, "")[1:]
        return super().apply(order, fields, profile)


class StandardOrderReader(OrderReader):
    def __init__(self, context: Context, names: Names, instructions: Instructions, echoes: Echoes) -> None:
        super().__init__(context, names, instructions, echoes)
        self._max_client_id, self._d_takes_strategies = MAX_TEXT, True
        self._tag_47 = _RULE_80A if names.version == FIX42 else CAPACITY_CODES

    def capacity(self, fields: Fields, profile: SessionSettings, default: Capacity | None = None) -> Capacity:
        if tags.OrderCapacity in fields:
            return read.choice(fields, tags.OrderCapacity, self._tag_47)
        if tags.CustomerOrFirm in fields:
            return read.choice(fields, tags.CustomerOrFirm, _CUSTOMER_OR_FIRM)
        if _MARKET_MAKER in fields.get(tags.OrderRestrictions, ""):
            return "M"
        if tags.StandardCapacity in fields:
            return read.choice(fields, tags.StandardCapacity, _ORDER_CAPACITIES)
        return default or profile.capacity

    def _names_strategy(self, message: Message) -> bool:
        """By its id or, in a response, by the feed's symbol."""
        may_be = (
            message.get(tags.QuoteID)
            or message.get(tags.AuctionID)
            or is_strategy(message.get(tags.Symbol) or "")
            or is_strategy(message.get(tags.SecurityID) or "")
        )
        return bool(may_be and self.names.strategy(message.fields))

    def _capacity_step(self, profile: SessionSettings) -> Step:
        """The usual case is the version's own tag."""
        is_42 = self.names.version == FIX42
        tag, meanings = (tags.OrderCapacity, _RULE_80A) if is_42 else (tags.StandardCapacity, _ORDER_CAPACITIES)
        step = steps.choice(tag, {**meanings, "": profile.capacity}, "")
        others = steps.without([each for each in _CAPACITY_TAGS if each != tag])
        return step._replace(read=lambda fields: self.capacity(fields, profile), given=others)


class StandardCrossReader(CrossReader):
    def entries(self, message: Message) -> list[Fields]:
        """Each side is an order."""
        entries: list[Fields] = []
        for side in self._sides(message):
            shared = {tag: value for tag, value in message.fields.items() if not (entries and tag in AGENCY_ONLY)}
            for tag in () if side.fields.keys().isdisjoint(_CAPACITY_TAGS) else _CAPACITY_TAGS:
                shared.pop(tag, None)
            entries.append(shared | side.fields)
        return entries

    def _sides(self, message: Message) -> Sequence[Entry]:
        return side_first(super()._sides(message), AGENCY_SIDES.get(message.fields.get(tags.CrossPrioritization, "")))

    def _kind(self, message: Message) -> CrossKind:
        if not self._is_complex(message):
            return "qcc"
        return "csam" if message.fields[tags.CrossType] == "1" else "caim"

    def _is_complex(self, message: Message) -> bool:
        return bool(message.group(tags.NoLegs) or self._orders.names.strategy(message.fields))

    def _check_shape(self, message: Message) -> None:
        if not 2 <= len(message.group(tags.NoSides)) <= MAX_ENTRIES:
            raise refusal(tags.NoSides, "must be 2: a cross has an agency side and a contra side")


class StandardChangeReader(ChangeReader):
    def __init__(self, context: Context, orders: OrderReader) -> None:
        super().__init__(context, orders)
        self._capacity_tags = _CAPACITY_TAGS

    def _mass_cancel(self, message: Message, profile: SessionSettings, client_id: str, efid: str) -> MassCancelRequest:
        request = super()._mass_cancel(message, profile, client_id, efid)
        if request.command.echo:
            raise refusal(tags.MassCancelInst, "cannot ask for a summary, which the standard has only for 35=q")
        return request


def _end_of(fields: Fields) -> str:
    """An ExpireDate, as the last second of that day in Eastern time."""
    if fields.get(tags.TimeInForce) != "6":
        raise refusal(tags.ExpireDate, "goes only with TimeInForce (59) 6")
    try:
        return format_timestamp(eastern_ns(date.fromisoformat(fields[tags.ExpireDate]), _END_OF_DAY))
    except (ValueError, OverflowError):
        raise refusal(tags.ExpireDate, "gives a date that does not exist") from None


def _date_of(fields: Fields) -> date:
    try:
        return eastern_date(parse_timestamp(fields[tags.ExpireTime]))
    except (ValueError, OverflowError):
        raise refusal(tags.ExpireTime, "gives a date that does not exist") from None
