"""Reads new orders: simple (D), multileg (AB), and the parts that crosses share with them."""

from collections.abc import Callable
from typing import Final, NamedTuple

from msgspec.structs import replace

from exchange.model.instruments import Leg, Strategy
from exchange.model.prices import BUY, SELL
from exchange.model.reasons import Refusal
from exchange.model.terms import Marking, NewOrder
from gateway.fix.dialects import fields as read
from gateway.fix.dialects import tags
from gateway.fix.dialects.echo import make_echo, refused_echo
from gateway.fix.dialects.fields import Fields, refusal
from gateway.fix.dialects.instructions import CAPACITY_CODES, read_client_id, read_efid, read_limit, with_instructions
from gateway.fix.dialects.instruments import (
    SHORT_SALES,
    is_strategy,
    leg_entries,
    option_of,
    read_leg,
    read_simple_symbol,
    read_symbol,
)
from gateway.fix.dialects.templates import Templates
from gateway.fix.protocol import FIX42, Message
from gateway.settings import SessionSettings

FindInstrument = Callable[[str], object]

SIMPLE_SIDES: Final = {"1": BUY, "2": SELL}
MULTILEG_SIDES: Final = {"1": BUY, "B": BUY, "2": SELL, "C": SELL}

_MAX_REFUSED_ID: Final = 256
_POSITION_EFFECTS: Final = {"O": "open", "C": "close", "N": "none"}
_CROSS_ONLY: Final = frozenset(
    {tags.AutoMatch, tags.AutoMatchPrice, tags.LastPriority, tags.CrossID, tags.CrossType, tags.NoSides, tags.EFID}
)
_NOT_SIMPLE: Final = _CROSS_ONLY | {tags.AuctionID, tags.NoLegs}


class Instrument(NamedTuple):
    """What an order trades, in the terms of `NewOrder`."""

    symbol: str
    legs: tuple[Leg, ...] = ()
    marking: Marking = "long"
    effects_given: bool = False
    """Whether every option leg says if it opens or closes a position."""


class OrderReader:
    """Reads D and AB.

    A sender's orders differ mostly in id, quantity, price and auction. So an order that was read is kept as the
    template for any other with the same remaining fields, and only those values are read again.
    """

    def __init__(self, find: FindInstrument) -> None:
        self._find = find
        self._templates = Templates[NewOrder](tags.ClOrdID, tags.OrderQty, tags.Price, tags.AuctionID)

    def read(self, message: Message, profile: SessionSettings) -> NewOrder:
        fields, templates = message.fields, self._templates
        legs = tuple([tuple(leg.fields.items()) for leg in message.group(tags.NoLegs)]) if message.groups else None
        template = templates.known.get((templates.key(fields), legs))
        if template is None:
            order = _read_simple(fields, profile) if message.msg_type == "D" else self._read_multileg(message, profile)
            if order.price is not None:
                templates.keep(message, order, legs)
            return order
        return replace(
            template,
            client_id=read_client_id(fields, profile),
            quantity=read.quantity(fields, tags.OrderQty),
            price=read.price(fields, tags.Price),
            auction_id=None if template.auction_id is None else read.identifier(fields, tags.AuctionID),
        )

    def _read_multileg(self, message: Message, profile: SessionSettings) -> NewOrder:
        fields = message.fields
        read.refuse_any(fields, _CROSS_ONLY)
        instrument = read_strategy(message, self._find)
        return read_order(fields, profile, instrument, read_multileg_side(fields, instrument))


def _read_simple(fields: Fields, profile: SessionSettings) -> NewOrder:
    read.refuse_any(fields, _NOT_SIMPLE)
    side = read.choice(fields, tags.Side, SIMPLE_SIDES)
    return read_order(fields, profile, Instrument(read_simple_symbol(fields)), side)


def read_order(fields: Fields, profile: SessionSettings, instrument: Instrument, side: int, efid: str = "") -> NewOrder:
    order = NewOrder(
        profile.comp_id,
        read_client_id(fields, profile),
        efid or read_efid(fields, profile),
        read.choice(fields, tags.OrderCapacity, CAPACITY_CODES),
        side,
        read.quantity(fields, tags.OrderQty),
        read_limit(fields),
        instrument.symbol,
        legs=instrument.legs,
        marking=read.choice(fields, tags.StockLegShortSale, SHORT_SALES)
        if tags.StockLegShortSale in fields
        else instrument.marking,
    )
    order = with_instructions(order, fields, profile)
    if profile.strict:
        _check_strictly(fields, order, instrument)
    return replace(order, echo=make_echo(order, fields))


def read_strategy(message: Message, find: FindInstrument) -> Instrument:
    """The short form if tag 55 is a strategy id or there are no legs, and else the long form."""
    fields = message.fields
    if fields.get(tags.SecurityType, "MLEG") != "MLEG":
        raise refusal(tags.SecurityType, "must be MLEG")
    entries = leg_entries(message)
    symbol = read.text(fields, tags.Symbol, "")
    if not entries and not is_strategy(symbol):
        raise Refusal(
            "Y" if symbol else "Z", f"send {tags.label(tags.NoLegs)}, or a strategy id in {tags.label(tags.Symbol)}"
        )
    if not is_strategy(symbol) or any(entry.get(tags.LegSymbol) == symbol for entry in entries):
        symbol = ""
    if symbol and entries and not any(tags.LegSymbol in entry for entry in entries):
        legs = _name_legs(find(symbol), entries)
    else:
        legs = tuple([read_leg(entry) for entry in entries])
    marking: Marking = "long"
    for entry in entries:
        marking = SHORT_SALES.get(entry.get(tags.LegSide, ""), marking)
    options = [entry for leg, entry in zip(legs, entries, strict=True) if option_of(leg.symbol)]
    effects = [entry.get(tags.LegPositionEffect) for entry in options]
    return Instrument(symbol, legs, marking, bool(effects) and _POSITION_EFFECTS.keys() >= set(effects))


def read_multileg_side(fields: Fields, instrument: Instrument) -> int:
    if instrument.symbol:
        return read.choice(fields, tags.Side, MULTILEG_SIDES)
    side = read.choice(fields, tags.Side, MULTILEG_SIDES, "1")
    if side == SELL and fields[8] == FIX42:
        raise refusal(tags.Side, "is ambiguous on a long-form order in FIX 4.2: reverse the legs and the price's sign")
    return side


def unreadable_order(message: Message, fields: Fields, profile: SessionSettings) -> NewOrder:
    """As much as can be said of an order in a message that is refused, for its report and for the record."""
    efid = fields.get(tags.OnBehalfOfCompID, "")
    return NewOrder(
        profile.comp_id,
        fields.get(tags.ClOrdID, "NONE")[:_MAX_REFUSED_ID],
        efid if efid in profile.efids else profile.efids[0],
        CAPACITY_CODES.get(fields.get(tags.OrderCapacity, ""), "F"),
        MULTILEG_SIDES.get(fields.get(tags.Side, "1"), SELL),
        _or_none(read.quantity, fields, tags.OrderQty) or 0,
        _or_none(read.price, fields, tags.Price),
        _readable_symbol(message),
        echo=refused_echo(fields),
        legs=_readable_legs(message),
    )


def _readable_symbol(message: Message) -> str:
    """The series or the strategy id, if the message names one."""
    try:
        symbol = read_symbol(message.fields)
    except Refusal:
        return ""
    return symbol if option_of(symbol) or is_strategy(symbol) else ""


def _readable_legs(message: Message) -> tuple[Leg, ...]:
    """All of them or none."""
    try:
        return tuple([read_leg(entry) for entry in leg_entries(message)])
    except Refusal:
        return ()


def _or_none(reader: Callable[[Fields, int], int], fields: Fields, tag: int) -> int | None:
    try:
        return reader(fields, tag)
    except Refusal:
        return None


def _name_legs(strategy: object, entries: list[Fields]) -> tuple[Leg, ...]:
    """Short-form legs that say only their id and position effect follow the canonical order."""
    if not isinstance(strategy, Strategy):
        raise Refusal("Y", f"{tags.label(tags.Symbol)} names no strategy")
    if len(entries) != len(strategy.legs):
        raise refusal(tags.NoLegs, f"must be {len(strategy.legs)} for this strategy")
    if any(entry.keys() - {tags.LegRefID, tags.LegPositionEffect} for entry in entries):
        raise refusal(tags.LegSymbol, "is required on a leg that has more than 654 and 564")
    return tuple(
        replace(leg, ref=read.text(entry, tags.LegRefID, "")) for leg, entry in zip(strategy.legs, entries, strict=True)
    )


def _check_strictly(fields: Fields, order: NewOrder, instrument: Instrument) -> None:
    read.required(fields, tags.TransactTime)
    if order.capacity in ("M", "N"):
        return
    if not (instrument.legs or is_strategy(instrument.symbol)):
        read.choice(fields, tags.OpenClose, _POSITION_EFFECTS)
    elif tags.LegPositionEffects in fields:
        if not _POSITION_EFFECTS.keys() >= set(fields[tags.LegPositionEffects]):
            raise refusal(tags.LegPositionEffects, "must be O, C or N for each leg")
    elif not instrument.effects_given:
        raise refusal(tags.LegPositionEffect, "is required on each option leg: O, C or N")
