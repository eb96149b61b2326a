"""Reads new orders: simple (D), multileg (AB), and the parts that crosses and definitions share with them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Final

from msgspec.structs import force_setattr, replace

from exchange.model.commands import DefineStrategy
from exchange.model.instruments import Leg, Strategy
from exchange.model.prices import BUY, MAX_PRICE, SELL
from exchange.model.reasons import Refusal
from exchange.model.terms import Capacity, Marking, NewOrder, TimeInForce
from gateway.fix.dialects import fields as read
from gateway.fix.dialects import steps, tags
from gateway.fix.dialects.context import Context
from gateway.fix.dialects.fields import MAX_CLIENT_ID, Fields, Sent, fields_of, refusal
from gateway.fix.dialects.instruments import SERIES_TAGS, SHORT_SALES, SIDE_CODES, Instrument, is_strategy, option_of
from gateway.fix.dialects.spreadpit.echoes import Echoes
from gateway.fix.dialects.spreadpit.instructions import (
    CAPACITY_CODES,
    TIMES_IN_FORCE,
    Instructions,
    read_efid,
    read_limit,
)
from gateway.fix.dialects.spreadpit.names import Names
from gateway.fix.protocol import FIX42, Message
from gateway.fix.protocol.steps import Step
from gateway.fix.protocol.wire import Reading
from gateway.settings import SessionSettings

SIMPLE_SIDES: Final = {"1": BUY, "2": SELL}
MULTILEG_SIDES: Final = {"1": BUY, "B": BUY, "2": SELL, "C": SELL}
STOCK_SIDES: Final = SIMPLE_SIDES | dict.fromkeys(SHORT_SALES, SELL)
POSITION_EFFECTS: Final = {"O": "open", "C": "close", "N": "none"}

_MAX_REFUSED_ID: Final = 256
_STOCK_TYPES: Final = ("CS", "EQ")
_NOT_IN_STRICT_ID: Final = ',;|@"' + "".join([chr(code) for code in range(256) if not "!" <= chr(code) <= "~"])
_CROSS_ONLY: Final = frozenset(
    {tags.AutoMatch, tags.AutoMatchPrice, tags.LastPriority, tags.CrossID, tags.CrossType, tags.NoSides, tags.EFID}
)


@dataclass(slots=True)
class _Readings:
    """For one session."""

    simple: Callable[[Sent], tuple[Any, ...]]
    """All that `_new_order` takes."""
    terms: Callable[[Sent], tuple[Any, ...]]
    """That, from the client id on."""


class OrderReader:
    def __init__(self, context: Context, names: Names, instructions: Instructions, echoes: Echoes) -> None:
        self.names, self.instructions = names, instructions
        self._context, self._echoes = context, echoes
        self._max_client_id = MAX_CLIENT_ID
        self._barred_in_id = ""
        """`client_id` takes any that is short enough and has none of these characters, unless the session is strict."""
        self._d_takes_strategies = False
        self._not_simple = _CROSS_ONLY | {*names.auction_tags, tags.NoLegs}
        self._readings: dict[str, _Readings] = {}

    def order(self, message: Message, profile: SessionSettings) -> NewOrder:
        if message.msg_type != "D" or (self._d_takes_strategies and self._names_strategy(message)):
            read.refuse_any(message.fields, _CROSS_ONLY)
            instrument = self.strategy(message)
            return self.entry(message, profile, instrument, self.multileg_side(message.fields, instrument))
        if message.get(tags.SecurityType) in _STOCK_TYPES:
            return self._stock_order(message.fields, profile)
        readings = self._readings.get(profile.comp_id) or self._plan_readings(profile)
        return self._new_order(message, profile, readings.simple(message))

    def entry(
        self, sent: Sent, profile: SessionSettings, instrument: Instrument, side: int, efid: str = ""
    ) -> NewOrder:
        """One order, of its own or in a cross."""
        if sent.get(tags.Side) is None:  # A long-form order need not say that it buys.
            sent = fields_of(sent) | {tags.Side: SIDE_CODES[side]}
        readings = self._readings.get(profile.comp_id) or self._plan_readings(profile)
        start = (None, side, instrument, efid or read_efid(fields_of(sent), profile))
        return self._new_order(sent, profile, start + readings.terms(sent))

    def definition(self, message: Message, profile: SessionSettings) -> DefineStrategy:
        fields = message.fields
        read_efid(fields, profile)
        legs = tuple([self.names.leg(entry) for entry in self.names.leg_entries(message)])
        if not legs:
            raise refusal(tags.NoLegs, "is required")
        request_id = read.text(fields, tags.SecurityReqID, "") or read.text(fields, tags.ClOrdID, "")
        return DefineStrategy(profile.comp_id, request_id, legs)

    def client_id(self, fields: Fields, profile: SessionSettings, tag: int = tags.ClOrdID) -> str:
        client_id = read.text(fields, tag, None, self._max_client_id)
        if profile.strict and any(character in _NOT_IN_STRICT_ID for character in client_id):
            raise refusal(tag, "takes printable ASCII with no space, comma, semicolon, pipe, at sign or double quote")
        return client_id

    def capacity(self, fields: Fields, profile: SessionSettings, default: Capacity | None = None) -> Capacity:
        return read.choice(fields, tags.OrderCapacity, CAPACITY_CODES, default)

    def strategy(self, message: Message) -> Instrument:
        """The short form if tag 55 is a strategy id or there are no legs, and else the long form."""
        fields, names = message.fields, self.names
        if fields.get(tags.SecurityType, "MLEG") not in names.multileg_types:
            raise refusal(tags.SecurityType, "must be MLEG")
        entries, symbol = names.leg_entries(message), names.strategy(fields)
        if not entries:
            if symbol:
                return Instrument(symbol)
            text = f"send {tags.label(tags.NoLegs)}, or a strategy id in {tags.label(tags.Symbol)}"
            raise Refusal("Y" if tags.Symbol in fields else "Z", text)
        if symbol and any(entry.get(tags.LegSymbol) == symbol for entry in entries):
            symbol = ""
        if symbol and not any(tags.LegSymbol in entry for entry in entries):
            legs = _name_legs(self._context.view.instrument(symbol), entries)
        else:
            legs = tuple([names.leg(entry) for entry in entries])
        marking: Marking = "long"
        for entry in entries:
            marking = SHORT_SALES.get(entry.get(tags.LegSide, ""), marking)
        return Instrument(symbol, legs, marking, _gives_effects(legs, entries))

    def multileg_side(self, fields: Fields, instrument: Instrument) -> int:
        if instrument.symbol:
            return read.choice(fields, tags.Side, MULTILEG_SIDES)
        side = read.choice(fields, tags.Side, MULTILEG_SIDES, "1")
        if side == SELL and fields[8] == FIX42:
            problem = "is ambiguous on a long-form order in FIX 4.2: reverse the legs and the price's sign"
            raise refusal(tags.Side, problem)
        return side

    def unreadable(self, message: Message, fields: Fields, profile: SessionSettings) -> NewOrder:
        """As much as can be said of an order in a message that is refused, for its report and for the record."""
        efid = fields.get(tags.OnBehalfOfCompID, "")
        try:
            capacity = self.capacity(fields, profile)
        except Refusal:
            capacity = "F"
        return NewOrder(
            profile.comp_id,
            fields.get(tags.ClOrdID, "NONE")[:_MAX_REFUSED_ID],
            efid if efid in profile.efids else profile.efids[0],
            capacity,
            MULTILEG_SIDES.get(fields.get(tags.Side, "1"), SELL),
            _or_none(read.quantity, fields, tags.OrderQty) or 0,
            _or_none(read.price, fields, tags.Price),
            self._readable_symbol(message),
            echo=self._echoes.refused(self._echoed(fields, profile)),
            legs=self._readable_legs(message),
        )

    def _stock_order(self, fields: Fields, profile: SessionSettings) -> NewOrder:
        """A hedge. Its side marks a short sale, and it opens no option position."""
        read.refuse_any(fields, self._not_simple)
        symbol = read.text(fields, tags.Symbol)
        read.refuse_any(fields, SERIES_TAGS)
        if all(each.symbol != symbol for each in self._context.engine.settings.classes):
            raise Refusal("Y", f"{tags.label(tags.Symbol)} names no listed stock")
        stock = Instrument(symbol, marking=SHORT_SALES.get(fields.get(tags.Side, ""), "long"), is_stock=True)
        return self.entry(fields, profile, stock, read.choice(fields, tags.Side, STOCK_SIDES))

    def _names_strategy(self, message: Message) -> bool:
        """Whether a D does, in a dialect that lets it."""
        return False

    def _plan_readings(self, profile: SessionSettings) -> _Readings:
        client_id = Step(
            lambda fields: self.client_id(fields, profile),
            "text",
            [tags.ClOrdID],
            most=self._max_client_id,
            barred=self._barred_in_id + (_NOT_IN_STRICT_ID if profile.strict else ""),
        )
        terms = (
            client_id,
            self._capacity_step(profile),
            steps.quantity(tags.OrderQty),
            Step(read_limit, "price", [tags.Price], most=MAX_PRICE, given={tags.OrdType: "2"}),
            steps.choice(tags.TimeInForce, TIMES_IN_FORCE, "0")._replace(read=_time_in_force),
            steps.has_any_of(self.instructions.tags | {tags.StockLegShortSale}),
            steps.refuse_long(tuple(self._echoed(dict.fromkeys(self._echoes.free_text, ""), profile))),
        )
        efid = steps.choice(tags.OnBehalfOfCompID, {efid: efid for efid in profile.efids}, profile.efids[0])
        simple = Reading(
            steps.refuse_any(self._not_simple),
            steps.choice(tags.Side, SIMPLE_SIDES),
            self.names.simple_instrument_step(),
            efid._replace(read=lambda fields: read_efid(fields, profile)),
            *terms,
        )
        self._readings[profile.comp_id] = readings = _Readings(simple.read, Reading(*terms).read)
        return readings

    def _echoed(self, fields: Fields, profile: SessionSettings) -> Fields:
        """Less any that this session is not to have back."""
        return fields

    def _capacity_step(self, profile: SessionSettings) -> Step:
        return steps.choice(tags.OrderCapacity, CAPACITY_CODES)

    def _new_order(self, sent: Sent, profile: SessionSettings, values: tuple[Any, ...]) -> NewOrder:
        _, side, instrument, efid, client_id, capacity, quantity, price, time_in_force, has_instructions, _ = values
        order = NewOrder(
            profile.comp_id,
            client_id,
            efid,
            capacity,
            side,
            quantity,
            price,
            instrument.symbol,
            time_in_force,
            legs=instrument.legs,
            broker=profile.broker,
            marking=instrument.marking,
            cancel_on_halt=profile.cancel_on_halt,
        )
        if has_instructions or time_in_force == "gtd":
            fields = fields_of(sent)
            if tags.StockLegShortSale in fields:
                order = replace(order, marking=read.choice(fields, tags.StockLegShortSale, SHORT_SALES))
            order = self.instructions.apply(order, fields, profile)
        return self._finish(order, sent, profile, instrument)

    def _finish(self, order: NewOrder, sent: Sent, profile: SessionSettings, instrument: Instrument) -> NewOrder:
        """The last word on an order that has been read, and its echo. Nothing else has seen the order yet."""
        if profile.strict:
            read.required(fields_of(sent), tags.TransactTime)
            check_position_effects(fields_of(sent), order, instrument)
        force_setattr(order, "echo", self._echoes.make(order, sent, instrument.reported_as))
        return order

    def _readable_symbol(self, message: Message) -> str:
        """The series or the strategy id, if the message names one."""
        try:
            symbol = self.names.symbol(message.fields)
        except Refusal:
            return ""
        return symbol if option_of(symbol) or is_strategy(symbol) else ""

    def _readable_legs(self, message: Message) -> tuple[Leg, ...]:
        """All of them or none."""
        try:
            return tuple([self.names.leg(entry) for entry in self.names.leg_entries(message)])
        except Refusal:
            return ()


def check_position_effects(fields: Fields, order: NewOrder, instrument: Instrument) -> None:
    """All but Market-Makers say whether they open or close a position."""
    if order.capacity in ("M", "N") or instrument.is_stock:
        return
    if not (instrument.legs or is_strategy(instrument.symbol)):
        read.choice(fields, tags.OpenClose, POSITION_EFFECTS)
    elif tags.LegPositionEffects in fields:
        if not POSITION_EFFECTS.keys() >= set(fields[tags.LegPositionEffects]):
            raise refusal(tags.LegPositionEffects, "must be O, C or N for each leg")
    elif not instrument.effects_given:
        raise refusal(tags.LegPositionEffect, "is required on each option leg: O, C or N")


def _gives_effects(legs: tuple[Leg, ...], entries: list[Fields]) -> bool:
    has_option = False
    for leg, entry in zip(legs, entries, strict=True):
        if option_of(leg.symbol):
            if entry.get(tags.LegPositionEffect) not in POSITION_EFFECTS:
                return False
            has_option = True
    return has_option


def _time_in_force(fields: Fields) -> TimeInForce:
    """What it does not know is left for the instructions to refuse."""
    return TIMES_IN_FORCE.get(fields.get(tags.TimeInForce, "0"), "gtd")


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
