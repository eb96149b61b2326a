"""Reads crosses: multileg (As) and simple (s). Each entry of group 78 is an order of its own."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Final, Literal

from exchange.model.commands import NewCross
from exchange.model.reasons import Refusal
from exchange.model.terms import NewOrder
from gateway.fix.dialects import fields as read
from gateway.fix.dialects import tags
from gateway.fix.dialects.fields import Fields, refusal
from gateway.fix.dialects.instruments import Instrument
from gateway.fix.dialects.spreadpit.instructions import read_efid
from gateway.fix.dialects.spreadpit.orders import MULTILEG_SIDES, SIMPLE_SIDES, OrderReader
from gateway.fix.protocol import Entry, Message
from gateway.settings import SessionSettings

CrossKind = Literal["caim", "qcc", "csam"]

MAX_ENTRIES: Final = 20
"""More than any rule allows. A cross with even more is refused as a whole, not order by order."""
AGENCY_ONLY: Final = (tags.Account, tags.OpenClose)

_KINDS: Final[dict[str, CrossKind]] = {"1": "caim", "2": "qcc", "3": "csam"}
_AUTO_MATCHES: Final = {"0": (False, False), "1": (True, False), "2": (True, True)}


class CrossReader:
    def __init__(self, orders: OrderReader) -> None:
        self._orders = orders

    def entries(self, message: Message) -> list[Fields]:
        """Each order of a cross, the Agency Order first, with the fields that it would have as a message of its own."""
        entries: list[Fields] = []
        for side in self._sides(message):
            shared = {tag: value for tag, value in message.fields.items() if not (entries and tag in AGENCY_ONLY)}
            for entry in side.group(tags.NoAllocs):
                entries.append({**shared, **side.fields, **entry.fields, tags.OrderQty: entry.fields[tags.AllocQty]})
        return entries

    def cross(self, message: Message, profile: SessionSettings) -> NewCross:
        fields, orders = message.fields, self._orders
        read.refuse_any(fields, frozenset(orders.names.auction_tags))
        read.text(fields, tags.CrossID)
        kind = self._kind(message)
        self._check_shape(message)
        agency_fields, *contra_fields = self.entries(message)
        if agency_fields.get(tags.OrdType) != "2":
            raise refusal(tags.OrdType, "must be 2 on a cross")
        if self._is_complex(message):
            instrument = orders.strategy(message)
            side = orders.multileg_side(agency_fields, instrument)
        elif kind == "qcc":
            instrument = orders.names.simple_instrument(fields)
            side = read.choice(agency_fields, tags.Side, SIMPLE_SIDES)
        else:
            raise refusal(tags.CrossType, "must be 2 (QCC) on a simple cross")
        if any(read.choice(each, tags.Side, MULTILEG_SIDES) == side for each in contra_fields):
            raise refusal(tags.Side, "of the contra side must be the opposite of the agency side's")
        agency = self._entry(agency_fields, profile, instrument, side, profile.efids)
        if tags.OrderQty in fields and read.quantity(fields, tags.OrderQty) != agency.quantity:
            raise refusal(tags.AllocQty, f"of the Agency Order must equal {tags.label(tags.OrderQty)}")
        # A short sale marked on a leg is the Agency Order's: the contra side buys that stock.
        unmarked = replace(instrument, marking="long")
        contra_efids = profile.efids + profile.give_ups
        contras = tuple([self._entry(each, profile, unmarked, -side, contra_efids) for each in contra_fields])
        auto_match, limit = self._auto_match(fields, contras[0])
        last_priority = read.choice(fields, tags.LastPriority, {"0": False, "1": True}, "0")
        return NewCross(kind, agency, contras, auto_match, limit, last_priority)

    def _sides(self, message: Message) -> Sequence[Entry]:
        """The agency side first."""
        return message.group(tags.NoSides)

    def _kind(self, message: Message) -> CrossKind:
        return read.choice(message.fields, tags.CrossType, _KINDS)

    def _is_complex(self, message: Message) -> bool:
        return message.msg_type == "As"

    def _check_shape(self, message: Message) -> None:
        sides = self._sides(message)
        if len(sides) != 2:
            raise refusal(tags.NoSides, "must be 2: the agency side, then the contra side")
        if len(sides[0].group(tags.NoAllocs)) != 1 or not 1 <= len(sides[1].group(tags.NoAllocs)) < MAX_ENTRIES:
            raise refusal(tags.NoAllocs, "must be 1 on the agency side and 1 to 10 on the contra side")

    def _entry(
        self, fields: Fields, profile: SessionSettings, instrument: Instrument, side: int, efids: tuple[str, ...]
    ) -> NewOrder:
        if tags.AllocQty in fields:
            read.quantity(fields, tags.AllocQty)
        efid = fields.get(tags.EFID, read_efid(fields, profile))
        if efid not in efids:
            allowed = "its `efids`, and on the contra side its `give_ups`"
            raise Refusal("A", f"{tags.label(tags.EFID)} is not one that this session may name: {allowed}")
        if tags.OnBehalfOfCompID in fields:
            fields[tags.OnBehalfOfCompID] = efid
        return self._orders.entry(fields, profile, instrument, side, efid)

    def _auto_match(self, fields: Fields, contra: NewOrder) -> tuple[bool, int | None]:
        """Whether to match, and how far, in the contra order's terms."""
        auto_match, limited = read.choice(fields, tags.AutoMatch, _AUTO_MATCHES, "0")
        if not limited and tags.AutoMatchPrice in fields:
            raise refusal(tags.AutoMatchPrice, f"goes only with {tags.label(tags.AutoMatch)} 2")
        return auto_match, read.price(fields, tags.AutoMatchPrice) if limited else None


def side_first(sides: Sequence[Entry], side: int | None) -> Sequence[Entry]:
    """The entries of group 552, with those on this side of the market first."""
    return sorted(sides, key=lambda entry: MULTILEG_SIDES.get(entry.fields[tags.Side]) != side) if side else sides
