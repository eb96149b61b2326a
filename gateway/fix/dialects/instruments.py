"""Series, strategies and legs as FIX spells them, in both directions."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from operator import itemgetter
from typing import Final, NamedTuple

from exchange.model.instruments import Leg, series_symbol
from exchange.model.prices import BUY, SELL, dollars
from exchange.model.reasons import Refusal
from exchange.model.terms import Marking
from gateway.fix.dialects import fields as read
from gateway.fix.dialects import tags
from gateway.fix.dialects.fields import Fields, refusal
from gateway.fix.protocol import FIX42, Layout, Message, clean, encode_fields
from gateway.fix.protocol.wire import values_of

SIDE_CODES: Final = {BUY: "1", SELL: "2"}
SALE_CODES: Final[dict[Marking, str]] = {"long": "2", "short": "5", "exempt": "6"}
SHORT_SALES: Final[dict[str, Marking]] = {"5": "short", "6": "exempt"}
SERIES_TAGS: Final = frozenset(
    {tags.MaturityMonthYear, tags.MaturityDay, tags.MaturityDate, tags.PutOrCall, tags.StrikePrice}
)

NO_SYMBOL: Final = "[N/A]"
MOST_SERIES: Final = 32_768
"""How many series' spellings are kept: more than the largest chain has."""

_MAX_LEG_ENTRIES: Final = 32
"""More than any rule allows. It bounds what is cached, and repeated on a rejection."""
_LEG_SIDES: Final = {"1": BUY, "2": SELL, "5": SELL, "6": SELL}
_EXPIRY_TAGS: Final = (tags.MaturityMonthYear, tags.MaturityDay, tags.MaturityDate)
_CODED_RIGHTS: Final = {"OC": "C", "OP": "P"}
_RIGHTS: Final = {"0": "P", "1": "C"}
_OSI: Final = re.compile(r"([A-Z0-9]{1,6}) *([0-9]{2}(?:0[1-9]|1[0-2])(?:0[1-9]|[12][0-9]|3[01]))([CP])([0-9]{8})")
_STRATEGY: Final = re.compile(r"S[0-9]+")
_VARIANCE: Final = re.compile(r"[A-Z0-9]+VAR[0-9]{6}")


class Option(NamedTuple):
    """What an OSI symbol says."""

    root: str
    expiry: str
    """YYYYMMDD"""
    right: str
    strike: int


@dataclass(slots=True)
class Instrument:
    """What an order trades, in the terms of `NewOrder`."""

    symbol: str
    legs: tuple[Leg, ...] = ()
    marking: Marking = "long"
    effects_given: bool = False
    """Whether every option leg says if it opens or closes a position."""
    is_stock: bool = False
    reported_as: str = ""
    """Tag 55 and those that go with it, where they are already known."""


@lru_cache(maxsize=MOST_SERIES)
def option_of(symbol: str) -> Option | None:
    match = _OSI.fullmatch(symbol)
    return Option(match[1], "20" + match[2], match[3], int(match[4]) * 10) if match else None


def is_strategy(symbol: str) -> bool:
    return symbol[:1] == "S" and _STRATEGY.fullmatch(symbol) is not None


def is_variance(symbol: str) -> bool:
    return _VARIANCE.fullmatch(symbol) is not None


def root_of(legs: tuple[Leg, ...]) -> str:
    """That of the first option leg."""
    for leg in legs:
        if option := option_of(leg.symbol):
            return option.root
    return legs[0].symbol


# From FIX


def read_symbol(fields: Fields) -> str:
    """The core's symbol for a root with the series tags, an OSI symbol, or any other name in tag 55."""
    symbol = read.text(fields, tags.Symbol)
    option = option_of(symbol)
    if option:
        if tags.CFICode in fields or not SERIES_TAGS.isdisjoint(fields):
            _check_agreement(fields, option)
        return symbol.replace(" ", "")
    if SERIES_TAGS.isdisjoint(fields):
        return symbol
    coded = _coded_right(fields)
    right = coded if coded and tags.PutOrCall not in fields else read.choice(fields, tags.PutOrCall, _RIGHTS)
    _agree(tags.CFICode, coded, right)
    return _series(symbol, _expiry(*values_of(fields, _EXPIRY_TAGS)), right, read.price(fields, tags.StrikePrice))


def agrees(fields: Fields, symbol: str) -> bool:
    """Whether a series has whatever expiry, right and strike the fields give."""
    option = option_of(symbol)
    try:
        if option and (tags.CFICode in fields or not SERIES_TAGS.isdisjoint(fields)):
            _check_agreement(fields, option)
    except Refusal:
        return False
    return option is not None


def leg_entries(message: Message, count_tag: int = tags.NoLegs) -> list[Fields]:
    entries = message.group(count_tag)
    if len(entries) > _MAX_LEG_ENTRIES:
        raise refusal(count_tag, "must be 2 to 16")
    legs, fields = [entry.fields for entry in entries], message.fields
    if tags.LegSecurityID in fields or tags.LegMaturityMonthYear in fields:
        _check_none_passes_for_stock(legs, option_of(fields.get(tags.LegSecurityID, "")))
    return legs


def read_leg(fields: Fields) -> Leg:
    return _read_leg(tuple(fields.items()))


def read_leg_symbol(fields: Fields) -> str:
    symbol = read.text(fields, tags.LegSymbol)
    code = fields.get(tags.LegCFICode, "")
    if option := option_of(symbol):
        _agree(tags.LegCFICode, code[:2] or None, "O" + option.right)
        _agree(tags.LegMaturityDate, fields.get(tags.LegMaturityDate), option.expiry)
        _agree(tags.LegStrikePrice, read.optional_price(fields, tags.LegStrikePrice), option.strike)
        return symbol.replace(" ", "")
    if code.startswith("E") or not (code or tags.LegMaturityDate in fields or tags.LegStrikePrice in fields):
        return symbol
    if code[:2] not in ("OC", "OP"):
        raise refusal(tags.LegCFICode, "must start with OC, OP or E")
    expiry = _date(read.required(fields, tags.LegMaturityDate), tags.LegMaturityDate)
    return _series(symbol, expiry, code[1], read.price(fields, tags.LegStrikePrice))


@lru_cache(maxsize=16_384)
def _read_leg(items: tuple[tuple[int, str], ...]) -> Leg:
    fields = dict(items)
    if tags.LegPrice in fields:
        raise refusal(tags.LegPrice, "is not supported: the exchange prices the legs")
    read.text(fields, tags.LegCFICode, "")
    symbol = read_leg_symbol(fields)
    side = read.choice(fields, tags.LegSide, _LEG_SIDES)
    if fields[tags.LegSide] in SHORT_SALES and option_of(symbol):
        raise refusal(tags.LegSide, "marks a short sale only on a stock leg")
    return Leg(symbol, side, read.quantity(fields, tags.LegRatioQty), read.text(fields, tags.LegRefID, ""))


def _check_none_passes_for_stock(legs: list[Fields], first: Option | None) -> None:
    """A dialect without the standard's leg tags sets them aside, which can leave only the root of an option leg."""
    named = [option_of(leg.get(tags.LegSymbol, "")) for leg in legs]
    bare = sum(
        option is None and tags.LegSymbol in leg and tags.LegCFICode not in leg and tags.LegStrikePrice not in leg
        for option, leg in zip(named, legs, strict=True)
    )
    is_lost = first is not None and first not in named and all(tags.LegStrikePrice not in leg for leg in legs)
    if bare > 1 or (bare and is_lost):
        raise refusal(tags.LegSymbol, "must name the series, with 608, 611 and 612 or as an OSI symbol")


def _coded_right(fields: Fields) -> str | None:
    """A CFI code says call or put in its first two letters."""
    return _CODED_RIGHTS.get(fields.get(tags.CFICode, "")[:2])


@lru_cache(maxsize=1024)
def _expiry(*values: str | None) -> date:
    """From 200 with 205, from 200 as a whole date, or from 541."""
    fields = {tag: value for tag, value in zip(_EXPIRY_TAGS, values, strict=True) if value is not None}
    month = fields.get(tags.MaturityMonthYear, "")
    day = fields[tags.MaturityDay].zfill(2) if tags.MaturityDay in fields else None
    if tags.MaturityDate in fields:
        whole, tag = fields[tags.MaturityDate], tags.MaturityDate
    elif len(read.required(fields, tags.MaturityMonthYear)) == len("YYYYMM"):
        whole, tag = month + read.required(fields, tags.MaturityDay).zfill(2), tags.MaturityDay
    else:
        whole, tag = month, tags.MaturityMonthYear
    _agree(tags.MaturityMonthYear, month, whole[: len(month)])
    _agree(tags.MaturityDay, day, whole[6:])
    return _date(whole, tag)


def _date(digits: str, tag: int) -> date:
    try:
        return date(int(digits[:4]), int(digits[4:6]), int(digits[6:]))
    except ValueError:
        raise refusal(tag, "gives a date that does not exist") from None


def _series(root: str, expiry: date, right: str, strike: int) -> str:
    """An OSI symbol has no century and a strike of fixed width, so what it cannot spell is no series."""
    symbol = series_symbol(root, expiry, right, strike)
    if option_of(symbol) != (root, expiry.isoformat().replace("-", ""), right, strike):
        raise Refusal("Y", f"no series {root} {expiry} {dollars(strike)} {right} is listed")
    return symbol


def _check_agreement(fields: Fields, option: Option) -> None:
    month, day = fields.get(tags.MaturityMonthYear, ""), fields.get(tags.MaturityDay)
    _agree(tags.MaturityMonthYear, month, option.expiry[: len(month)])
    _agree(tags.MaturityDay, day and day.zfill(2), option.expiry[6:])
    _agree(tags.MaturityDate, fields.get(tags.MaturityDate), option.expiry)
    _agree(tags.PutOrCall, _RIGHTS.get(fields.get(tags.PutOrCall, "")), option.right)
    _agree(tags.CFICode, _coded_right(fields), option.right)
    _agree(tags.StrikePrice, read.optional_price(fields, tags.StrikePrice), option.strike)


def _agree(tag: int, sent: object, expected: object) -> None:
    if sent is not None and sent != expected:
        raise refusal(tag, "contradicts the rest of the series")


# To FIX


def series_writer(text: str) -> Callable[[str, str], str]:
    """What writes tag 55 and those that go with it for a series, and nothing for any other symbol.

    `text` is the layout of what follows tag 55, from an `Option`. The writer is also given what the sender had in 55.
    """
    whole = "55={1}|" + text + "201={right:code}|202={strike:price}|"
    write = Layout(whole, month=itemgetter(slice(6)), day=itemgetter(slice(6, 8)), code={"C": "1", "P": "0"}.get).write

    @lru_cache(maxsize=MOST_SERIES)
    def series_fields(symbol: str, name: str) -> str:
        option = option_of(symbol)
        return write(option, name or option.root) if option else ""

    return series_fields


_series_fields: Final = series_writer("167=OPT|200={expiry:month}|205={expiry:day}|541={expiry}|")


def instrument_fields(symbol: str, name: str = "") -> str:
    """Tag 55 and those that go with it. `name` is what the sender had in tag 55."""
    if fields := _series_fields(symbol, name):
        return fields
    kind = "MLEG" if is_strategy(symbol) else "OPT" if is_variance(symbol) else "EQ"
    return encode_fields([(55, symbol), (167, kind)])


def side_code(symbol: str, side: int, marking: Marking) -> str:
    """The side of a leg. Only a sale of stock is marked."""
    return SALE_CODES[marking] if side == SELL and marking != "long" and not option_of(symbol) else SIDE_CODES[side]


@lru_cache(maxsize=4096)
def legs_group(legs: tuple[Leg, ...], version: str, marking: Marking = "long") -> str:
    """Group 555. A leg with no id is given its position."""
    entries = [f"555={len(legs)}\x01"]
    for position, leg in enumerate(legs, 1):
        option = option_of(leg.symbol)
        ref = f"654={clean(leg.ref) or position}\x01"
        name = f"600={option.root if option else clean(leg.symbol)}\x01"
        kind = f"O{option.right}\x01611={option.expiry}\x01612={dollars(option.strike)}" if option else "E"
        opening = ref + name if version == FIX42 else name + ref
        entries.append(f"{opening}608={kind}\x01623={leg.ratio}\x01624={side_code(leg.symbol, leg.side, marking)}\x01")
    return "".join(entries)
