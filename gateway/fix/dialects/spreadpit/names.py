"""How instruments, orders and auctions are named, in both directions."""

from typing import Final

from exchange.model.instruments import Leg, Series
from exchange.model.prices import DOLLAR
from exchange.model.reasons import Refusal
from exchange.model.terms import Marking
from gateway import cboe_ids
from gateway.fix.dialects import fields as read
from gateway.fix.dialects import tags
from gateway.fix.dialects.context import Context
from gateway.fix.dialects.fields import Fields, refusal
from gateway.fix.dialects.instruments import (
    MOST_SERIES,
    SERIES_TAGS,
    Instrument,
    instrument_fields,
    is_strategy,
    is_variance,
    leg_entries,
    legs_group,
    option_of,
    read_leg,
    read_leg_symbol,
    read_symbol,
    root_of,
)
from gateway.fix.dialects.steps import without
from gateway.fix.protocol import Message, clean
from gateway.fix.protocol.steps import Step
from gateway.fix.protocol.wire import spelling, values_of

_SPELLING_TAGS: Final = (
    tags.Symbol,
    tags.SecurityType,
    tags.SecurityID,
    tags.SecurityIDSource,
    tags.CFICode,
    *SERIES_TAGS,
)
"""All that any dialect reads to find a series."""
_LONGEST_SPELLING: Final = 100
_NO_SERIES: Final = "names no series: send an OSI symbol, or a root with 200, 205, 201, 202"


class Names:
    def __init__(self, context: Context, version: str) -> None:
        self.version = version
        self.auction_tags: tuple[int, ...] = (tags.AuctionID,)
        """Those that make an order a response."""
        self.multileg_types: tuple[str, ...] = ("MLEG",)
        """What SecurityType may be for a strategy."""
        self._engine, self._view = context.engine, context.view
        self._spellings: dict[str, Instrument] = {}

    # From FIX

    def symbol(self, fields: Fields) -> str:
        """The core's symbol for whatever tag 55 and its companions name."""
        return read_symbol(fields)

    def simple_instrument(self, fields: Fields) -> Instrument:
        """A series or a variance portfolio. A listed series is known by its spelling from the first time it is read."""
        spelt = spelling(fields, _SPELLING_TAGS)
        instrument = self._spellings.get(spelt)
        if instrument is None:
            symbol = self._read_simple_symbol(fields)
            listed = self._view.instrument(symbol)
            reported_as = self.instrument_fields(symbol, fields.get(tags.Symbol, ""))
            instrument = Instrument(listed.symbol if listed else symbol, reported_as=reported_as)
            if listed and len(spelt) <= _LONGEST_SPELLING:
                if len(self._spellings) >= MOST_SERIES:
                    self._spellings.clear()
                self._spellings[spelt] = instrument
        if tags.ContractMultiplier in fields:
            self._check_multiplier(fields, tags.ContractMultiplier, instrument.symbol)
        return instrument

    def simple_instrument_step(self) -> Step:
        given = without([tags.ContractMultiplier])
        return Step(self.simple_instrument, "known", _SPELLING_TAGS, table=self._spellings, given=given)

    def simple_symbol(self, fields: Fields) -> str:
        return self.simple_instrument(fields).symbol

    def strategy(self, fields: Fields) -> str:
        """The strategy id in tag 55, or "". A response may give the feed's symbol."""
        symbol = read.text(fields, tags.Symbol, "")
        if is_strategy(symbol):
            return symbol
        return "" if not any(values_of(fields, self.auction_tags)) else self._strategy_on_feed(symbol)

    def underlying(self, name: str) -> str:
        """That of an instrument or a root, or itself."""
        if instrument := self._view.instrument(name):
            return instrument.underlying
        for each in self._engine.settings.classes:
            if name == each.symbol or any(root.symbol == name for root in each.roots):
                return each.symbol
        raise Refusal("Y", f"{name} is not a listed underlying, root or instrument")

    def leg_entries(self, message: Message) -> list[Fields]:
        """Each leg, in the tags of group 555."""
        return leg_entries(message)

    def leg(self, entry: Fields) -> Leg:
        leg = read_leg(entry)
        if tags.LegContractMultiplier in entry:
            self._check_multiplier(entry, tags.LegContractMultiplier, leg.symbol)
        return leg

    def leg_symbol(self, entry: Fields) -> str:
        return read_leg_symbol(entry)

    def read_order_id(self, fields: Fields, tag: int) -> int:
        return read.identifier(fields, tag)

    def read_auction_id(self, fields: Fields) -> int | None:
        """Ours, or the feed's."""
        for tag in self.auction_tags:
            if tag in fields:
                return cboe_ids.read_auction(fields[tag]) or read.identifier(fields, tag)
        return None

    # To FIX

    def order_id(self, order_id: int) -> str:
        return str(order_id)

    def auction_id(self, auction_id: int) -> str:
        return str(auction_id)

    def exec_id(self, exec_id: int, leg: int = 0) -> str:
        return f"{exec_id}-{leg}" if leg else str(exec_id)

    def public_symbol(self, symbol: str) -> str:
        """As notices and market data have it."""
        return symbol

    def instrument_fields(self, symbol: str, name: str = "") -> str:
        """Tag 55 and those that go with it. `name` is what the sender had in tag 55."""
        return instrument_fields(symbol, name)

    def long_form_fields(self, legs: tuple[Leg, ...]) -> str:
        return f"55={clean(root_of(legs))}\x01167=MLEG\x01"

    def security_id(self, symbol: str) -> str:
        return f"48={symbol}\x01"

    def legs_group(self, legs: tuple[Leg, ...], marking: Marking = "long") -> str:
        return legs_group(legs, self.version, marking)

    def _read_simple_symbol(self, fields: Fields) -> str:
        if fields.get(tags.SecurityType, "OPT") != "OPT":
            raise refusal(tags.SecurityType, "must be OPT; a strategy is ordered with 35=AB")
        symbol = self.symbol(fields)
        if not (option_of(symbol) or is_variance(symbol)):
            raise Refusal("Y", f"{tags.label(tags.Symbol)} {_NO_SERIES}")
        return symbol

    def _strategy_on_feed(self, text: str) -> str:
        """It must exist, since a root may look like such a symbol."""
        symbol = cboe_ids.read_symbol(self._view, text) or ""
        return symbol if is_strategy(symbol) and self._view.instrument(symbol) else ""

    def _check_multiplier(self, fields: Fields, tag: int, symbol: str) -> None:
        series = self._view.instrument(symbol)
        if isinstance(series, Series) and read.price(fields, tag) != series.multiplier * DOLLAR:
            raise refusal(tag, f"is {fields[tag]}, but that of {symbol} is {series.multiplier}")
