"""Instruments by SecurityID, legs in the standard's groups, and auctions by QuoteID."""

from functools import lru_cache
from typing import Final

from exchange.model.instruments import Leg, Series
from exchange.model.prices import dollars
from exchange.model.terms import Marking
from gateway.fix.dialects import fields as read
from gateway.fix.dialects import tags
from gateway.fix.dialects.context import Context
from gateway.fix.dialects.fields import Fields, refusal
from gateway.fix.dialects.instruments import (
    NO_SYMBOL,
    is_strategy,
    is_variance,
    leg_entries,
    option_of,
    read_symbol,
    root_of,
    series_writer,
    side_code,
)
from gateway.fix.dialects.spreadpit.names import Names
from gateway.fix.protocol import FIX42, Message, clean

_SERIES_42: Final = series_writer("167=OPT|200={expiry:month}|205={expiry:day}|")
_SERIES_44: Final = series_writer("461=O{right}XXXX|167=OPT|200={expiry:month}|541={expiry}|")
_EXCHANGE_SYMBOL: Final = "8"
_UNDERLYING_AS_LEG: Final = {
    tags.UnderlyingSymbol: tags.LegSymbol,
    tags.UnderlyingSecurityID: tags.LegSecurityID,
    tags.UnderlyingIDSource: tags.LegSecurityIDSource,
    tags.UnderlyingSecurityType: tags.LegSecurityType,
    tags.UnderlyingPutOrCall: tags.LegPutOrCall,
    tags.UnderlyingStrikePrice: tags.LegStrikePrice,
    tags.UnderlyingContractMultiplier: tags.LegContractMultiplier,
    tags.RatioQty: tags.LegRatioQty,
    tags.Side: tags.LegSide,
}


class StandardNames(Names):
    def __init__(self, context: Context, version: str) -> None:
        super().__init__(context, version)
        self.auction_tags = (tags.QuoteID, tags.AuctionID)
        self.multileg_types = ("MLEG", "OPT")
        self._series_fields = _SERIES_42 if version == FIX42 else _SERIES_44
        self._multileg = "" if version == FIX42 else "167=MLEG\x01"

    # From FIX

    def symbol(self, fields: Fields) -> str:
        if tags.SecurityID not in fields:
            return read_symbol(fields)
        return read_symbol(self._by_security_id(fields, tags.Symbol, tags.SecurityID, tags.SecurityIDSource))

    def strategy(self, fields: Fields) -> str:
        security_id = fields.get(tags.SecurityID)
        return (security_id and super().strategy(fields | {tags.Symbol: security_id})) or super().strategy(fields)

    def leg_entries(self, message: Message) -> list[Fields]:
        """FIX 4.2 has legs only in a definition, as its related symbols."""
        entries = leg_entries(message)
        if not entries and message.msg_type == "c":
            entries = [_as_leg(entry) for entry in leg_entries(message, tags.NoRelatedSym)]
        return [self._plain_leg(entry) for entry in entries]

    # To FIX

    def instrument_fields(self, symbol: str, name: str = "") -> str:
        if fields := self._series_fields(symbol, name):
            return fields
        if is_strategy(symbol):
            return f"55={name or symbol}\x01{self._multileg}"
        if symbol == NO_SYMBOL:
            return f"55={symbol}\x01"
        return f"55={clean(symbol)}\x01167={'OPT' if is_variance(symbol) else 'CS'}\x01"

    def long_form_fields(self, legs: tuple[Leg, ...]) -> str:
        return f"55={clean(root_of(legs))}\x01{self._multileg}"

    def security_id(self, symbol: str) -> str:
        return f"48={symbol}\x0122=8\x01"

    def identity(self, symbol: str, name: str = "") -> str:
        """The whole instrument, in the order that a repeating group demands."""
        first, _, rest = self.instrument_fields(symbol, name).partition("\x01")
        return f"{first}\x01{self.security_id(symbol)}{rest}"

    def legs_group(self, legs: tuple[Leg, ...], marking: Marking = "long") -> str:
        return "" if self.version == FIX42 else _legs_group(legs, marking, with_refs=True)

    def definition_legs(self, legs: tuple[Leg, ...]) -> str:
        """As a definition or a notice has them."""
        if self.version != FIX42:
            return _legs_group(legs, "long", with_refs=False)
        entries = [f"{related_symbol(leg.symbol)}319={leg.ratio}\x0154={1 if leg.side > 0 else 2}\x01" for leg in legs]
        return f"146={len(entries)}\x01{''.join(entries)}"

    def _by_security_id(self, fields: Fields, symbol_tag: int, id_tag: int, source_tag: int) -> Fields:
        """With the id in place of the symbol, which may be left out, or be the root or the underlying."""
        name, security_id = fields.get(symbol_tag, NO_SYMBOL), read.text(fields, id_tag)
        if fields.get(source_tag, _EXCHANGE_SYMBOL) != _EXCHANGE_SYMBOL:
            if name == NO_SYMBOL:
                raise refusal(source_tag, f"must be 8, with an OSI symbol in {tags.label(id_tag)}")
            return fields
        option, symbol = option_of(security_id), security_id.replace(" ", "")
        if option and name.replace(" ", "") not in (NO_SYMBOL, option.root, symbol):
            series = self._view.instrument(symbol)
            if not (isinstance(series, Series) and series.underlying == name):
                raise refusal(symbol_tag, f"contradicts {tags.label(id_tag)}")
        return fields | {symbol_tag: security_id}

    def _plain_leg(self, entry: Fields) -> Fields:
        """In the tags that every dialect has."""
        if tags.LegSecurityID in entry:
            entry = self._by_security_id(entry, tags.LegSymbol, tags.LegSecurityID, tags.LegSecurityIDSource)
        expiry, implied = entry.get(tags.LegMaturityMonthYear, ""), {}
        if len(expiry) == len("YYYYMMDD"):
            implied[tags.LegMaturityDate] = expiry
        if entry.get(tags.LegSecurityType) in ("CS", "EQ"):
            implied[tags.LegCFICode] = "E"
        elif tags.LegPutOrCall in entry:
            implied[tags.LegCFICode] = read.choice(entry, tags.LegPutOrCall, {"0": "OP", "1": "OC"})
        option = option_of(entry.get(tags.LegSymbol, ""))
        if not (option.expiry if option else entry.get(tags.LegMaturityDate, expiry)).startswith(expiry):
            raise refusal(tags.LegMaturityMonthYear, "contradicts the rest of the series")
        entry = implied | entry
        if not option and option_of(entry.get(tags.LegSecurityID, "")) and entry.get(tags.LegCFICode, "E")[0] == "E":
            raise refusal(
                tags.LegSecurityIDSource, f"must be 8, with an OSI symbol in {tags.label(tags.LegSecurityID)}"
            )
        return entry


def related_symbol(symbol: str) -> str:
    """An instrument as an entry of a definition's group 146, on FIX 4.2."""
    option = option_of(symbol)
    if option is None:
        return f"311={clean(symbol)}\x01310=CS\x01"
    return (
        f"311={option.root}\x01309={symbol}\x01305=8\x01310=OPT\x01313={option.expiry[:6]}\x01"
        f"314={option.expiry[6:]}\x01315={int(option.right == 'C')}\x01316={dollars(option.strike)}\x01"
    )


def _as_leg(entry: Fields) -> Fields:
    for tag in (tags.RatioQty, tags.Side):
        read.required(entry, tag)
    leg = {_UNDERLYING_AS_LEG[tag]: value for tag, value in entry.items() if tag in _UNDERLYING_AS_LEG}
    if month := entry.get(tags.UnderlyingMaturityMonthYear):
        day = entry.get(tags.UnderlyingMaturityDay)
        leg[tags.LegMaturityMonthYear] = month[:6] + day.zfill(2) if day else month
    return leg


@lru_cache(maxsize=4096)
def _legs_group(legs: tuple[Leg, ...], marking: Marking, with_refs: bool) -> str:
    entries = [f"555={len(legs)}\x01"]
    for position, leg in enumerate(legs, 1):
        if option := option_of(leg.symbol):
            entries.append(
                f"600={option.root}\x01602={leg.symbol}\x01603=8\x01608=O{option.right}XXXX\x01609=OPT\x01"
                f"610={option.expiry[:6]}\x01611={option.expiry}\x01612={dollars(option.strike)}\x01"
            )
        else:
            entries.append(f"600={clean(leg.symbol)}\x01608=ESXXXX\x01609=CS\x01")
        entries.append(f"623={leg.ratio}\x01624={side_code(leg.symbol, leg.side, marking)}\x01")
        if with_refs:
            entries.append(f"654={clean(leg.ref) or position}\x01")
    return "".join(entries)
