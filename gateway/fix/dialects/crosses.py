"""Reads crosses: multileg (As) and simple (s). Each entry of group 78 is an order of its own."""

from typing import Final, Literal

from exchange.model.commands import NewCross
from exchange.model.reasons import Refusal
from exchange.model.terms import NewOrder
from gateway.fix.dialects import fields as read
from gateway.fix.dialects import tags
from gateway.fix.dialects.fields import Fields, refusal
from gateway.fix.dialects.instructions import read_efid
from gateway.fix.dialects.instruments import read_simple_symbol
from gateway.fix.dialects.orders import (
    MULTILEG_SIDES,
    SIMPLE_SIDES,
    FindInstrument,
    Instrument,
    read_multileg_side,
    read_order,
    read_strategy,
)
from gateway.fix.protocol import Message
from gateway.settings import SessionSettings

MAX_ENTRIES: Final = 20
"""More than any rule allows. A cross with even more is refused as a whole, not order by order."""

_KINDS: Final[dict[str, Literal["caim", "qcc", "csam"]]] = {"1": "caim", "2": "qcc", "3": "csam"}
_AGENCY_ONLY: Final = (tags.Account, tags.OpenClose)


def cross_entries(message: Message) -> list[Fields]:
    """Each order of a cross, with the fields that it would have as a message of its own."""
    entries: list[Fields] = []
    for side in message.group(tags.NoSides):
        shared = {tag: value for tag, value in message.fields.items() if not (entries and tag in _AGENCY_ONLY)}
        for entry in side.group(tags.NoAllocs):
            entries.append({**shared, **side.fields, **entry.fields, tags.OrderQty: entry.fields[tags.AllocQty]})
    return entries


def read_cross(message: Message, profile: SessionSettings, find: FindInstrument) -> NewCross:
    fields = message.fields
    read.refuse_any(fields, frozenset({tags.AuctionID}))
    read.text(fields, tags.CrossID)
    kind = read.choice(fields, tags.CrossType, _KINDS)
    _check_shape(message)
    agency_fields, *contra_fields = cross_entries(message)
    if message.msg_type == "As":
        instrument = read_strategy(message, find)
        side = read_multileg_side(agency_fields, instrument)
    elif kind == "qcc":
        instrument = Instrument(read_simple_symbol(fields))
        side = read.choice(agency_fields, tags.Side, SIMPLE_SIDES)
    else:
        raise refusal(tags.CrossType, "must be 2 (QCC) on a simple cross")
    if read.choice(contra_fields[0], tags.Side, MULTILEG_SIDES) == side:
        raise refusal(tags.Side, "of the contra side must be the opposite of the agency side's")
    agency = _read_entry(agency_fields, profile, instrument, side, profile.efids)
    if tags.OrderQty in fields and read.quantity(fields, tags.OrderQty) != agency.quantity:
        raise refusal(tags.AllocQty, f"of the Agency Order must equal {tags.label(tags.OrderQty)}")
    # A short sale marked on a leg is the Agency Order's: the contra side buys that stock.
    unmarked = instrument._replace(marking="long")
    contra_efids = profile.efids + profile.give_ups
    contras = tuple([_read_entry(each, profile, unmarked, -side, contra_efids) for each in contra_fields])
    auto_match, limit = _read_auto_match(fields)
    last_priority = read.choice(fields, tags.LastPriority, {"0": False, "1": True}, "0")
    return NewCross(kind, agency, contras, auto_match, limit, last_priority)


def _check_shape(message: Message) -> None:
    sides = message.group(tags.NoSides)
    if len(sides) != 2:
        raise refusal(tags.NoSides, "must be 2: the agency side, then the contra side")
    if len(sides[0].group(tags.NoAllocs)) != 1 or not 1 <= len(sides[1].group(tags.NoAllocs)) < MAX_ENTRIES:
        raise refusal(tags.NoAllocs, "must be 1 on the agency side and 1 to 10 on the contra side")
    if message.get(tags.OrdType) != "2":
        raise refusal(tags.OrdType, "must be 2 on a cross")


def _read_entry(
    fields: Fields, profile: SessionSettings, instrument: Instrument, side: int, efids: tuple[str, ...]
) -> NewOrder:
    read.quantity(fields, tags.AllocQty)
    efid = fields.get(tags.EFID, read_efid(fields, profile))
    if efid not in efids:
        allowed = "its `efids`, and on the contra side its `give_ups`"
        raise Refusal("A", f"{tags.label(tags.EFID)} is not one that this session may name: {allowed}")
    if tags.OnBehalfOfCompID in fields:
        fields[tags.OnBehalfOfCompID] = efid
    return read_order(fields, profile, instrument, side, efid)


def _read_auto_match(fields: Fields) -> tuple[bool, int | None]:
    auto_match, limited = read.choice(
        fields, tags.AutoMatch, {"0": (False, False), "1": (True, False), "2": (True, True)}, "0"
    )
    if not limited and tags.AutoMatchPrice in fields:
        raise refusal(tags.AutoMatchPrice, f"goes only with {tags.label(tags.AutoMatch)} 2")
    return auto_match, read.price(fields, tags.AutoMatchPrice) if limited else None
