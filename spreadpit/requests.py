"""Builders of the messages that a client sends. They write what they are given; the exchange judges it."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal
from typing import Literal, TypedDict, Unpack

from spreadpit.instruments import Leg, Price, Series, Spread, Stock, to_decimal
from spreadpit.message import Field, Message
from spreadpit.session import Version

Side = Literal["buy", "sell"]
Capacity = Literal["C", "U", "F", "B", "M", "N", "J", "L"]
Tradable = Series | Spread | Stock | str
"""A string is an OSI symbol, a strategy id or a variance symbol; or a symbol from a binary feed."""
CrossKind = Literal["caim", "csam", "qcc"]

_SIDES = {"buy": "1", "sell": "2"}
_STOCK_SALES = {"long": "2", "short": "5", "exempt": "6"}
_TIMES_IN_FORCE = {"day": "0", "gtc": "1", "opg": "2", "ioc": "3", "fok": "4", "gtd": "6"}
_HANDLINGS = {"book-only": "B", "post-only": "P", "complex-only": "D"}
_PRICE_ADJUSTS = {"once": "P", "multiple": "m", "reject": "R"}
_SESSIONS = {"rth": "R", "all": "A", "rth-curb": "B"}
_ROUTINGS = {"electronic": "E", "floor-if-needed": "X", "floor": "D"}
_CROSS_KINDS = {"caim": "1", "qcc": "2", "csam": "3"}


class Terms(TypedDict, total=False):
    """An order's optional instructions."""

    client_id: str
    capacity: Capacity
    account: str | None
    efid: str
    time_in_force: Literal["day", "gtc", "gtd", "opg", "ioc", "fok"]
    expires: datetime
    """Without a zone it is Eastern."""
    handling: Literal["book-only", "post-only", "complex-only"]
    coa: bool
    all_or_none: bool
    not_held: bool
    attributable: bool
    mtp: str
    sessions: Literal["rth", "all", "rth-curb"]
    routing: Literal["electronic", "floor-if-needed", "floor"]
    workstation: str
    drill_through: Price
    price_adjust: Literal["once", "multiple", "reject"]
    broker: str
    marking: Literal["long", "short", "exempt"]
    """Of a sale of a Stock. In a spread it is the Leg's."""
    open_close: Literal["O", "C"]
    auction_id: str
    tags: Sequence[Field]
    """Any other fields."""


@dataclass(frozen=True)
class Party:
    """One entry of a cross: the Agency Order or a contra."""

    client_id: str
    quantity: int
    capacity: Capacity
    efid: str | None = None


@dataclass(frozen=True)
class Quote:
    """A Market-Maker's two sides in one series. A side with no price or no size is withdrawn."""

    series: Series
    bid: Price | None
    offer: Price | None
    bid_size: int
    offer_size: int


def is_strategy(instrument: Tradable) -> bool:
    return isinstance(instrument, Spread) or (
        isinstance(instrument, str) and bool(re.fullmatch(r"S[0-9]+|T0[0-9A-Za-z]{4}", instrument))
    )


def named(instrument: Tradable) -> Tradable:
    """A string as the Series or the Stock that it names, if it is no strategy id or variance symbol."""
    if (
        not isinstance(instrument, str)
        or is_strategy(instrument)
        or re.fullmatch(r".+VAR[0-9]{6}|0[0-9A-Za-z]{5}", instrument)
    ):
        return instrument
    with suppress(ValueError):
        return Series.parse(instrument)
    return Stock(instrument)


def root_of(spread: Spread) -> str | None:
    return next((leg.instrument.root for leg in spread.legs if isinstance(leg.instrument, Series)), None)


def order(
    version: Version, side: Side, instrument: Tradable, quantity: int, price: Price | None, **terms: Unpack[Terms]
) -> Message:
    """A NewOrderSingle or NewOrderMultileg; with `auction_id`, a response. No price makes a market order."""
    body = _order_fields(version, side, instrument, quantity, price, terms)
    return Message("AB" if is_strategy(instrument) else "D", [(11, terms.get("client_id")), *body])


def replace(original: Message, previous_id: str, client_id: str, quantity: int, price: Price | None) -> Message:
    """Change the quantity and price of the order that `original` entered. Its other terms are repeated."""
    kept = [field for field in original.fields if field[0] not in _CHANGED_BY_REPLACE | _LEG_TAGS]
    return Message("G", [(11, client_id), (41, previous_id), *_price_fields(quantity, price), _now(), *kept])


def cancel(original: Message, previous_id: str, client_id: str) -> Message:
    """Cancel the order that `original` entered."""
    kept = [(tag, original.get(tag) or None) for tag in (115, 55, 54, 38)]
    return Message("F", [(11, client_id), (41, previous_id), *kept, _now()])


def by_order_id(change: Message, order_id: str, without: Collection[int] = ()) -> Message:
    """A cancel or a replace that names its order by OrderID, which no replace changes."""
    fields = [(37, order_id) if tag == 41 else (tag, value) for tag, value in change.fields if tag not in without]
    return Message(change.type, fields)


def mass_cancel(client_id: str, root: str | None = None, instruction: str = "AM") -> Message:
    return Message("F", [(11, client_id), (55, root), (7700, instruction), (7695, client_id), _now()])


def cross(
    version: Version,
    kind: CrossKind,
    cross_id: str,
    side: Side,
    instrument: Tradable,
    price: Price,
    agency: Party,
    contras: Sequence[Party],
    *,
    auto_match: bool = False,
    auto_match_limit: Price | None = None,
    last_priority: bool = False,
    **terms: Unpack[Terms],
) -> Message:
    """A cross. `side` and `price` are the Agency Order's, and `auto_match_limit` is tag 9044 as it is sent."""
    matching = 2 if auto_match_limit is not None else 1 if auto_match else None
    fields: list[Field] = [
        (548, cross_id),
        (549, _code("kind", _CROSS_KINDS, kind)),
        *_price_fields(agency.quantity, price),
        (9040, matching),
        (9044, _price(auto_match_limit)),
        (9849, 1 if last_priority else None),
        _now(),
        *_instruction_fields(terms),
        *instrument_fields(version, instrument, terms.get("open_close", "O")),
        (552, 2),
        *_side_fields(side, [agency]),
        *_side_fields(opposite(side), contras),
    ]
    return Message("As" if is_strategy(instrument) else "s", fields)


def define(version: Version, request_id: str, spread: Spread) -> Message:
    """A SecurityDefinitionRequest for a strategy."""
    return Message("c", [(320, request_id), (321, 1), *instrument_fields(version, spread, None)])


def mass_quote(quote_id: str, root: str, quotes: Sequence[Quote]) -> Message:
    fields: list[Field] = [(117, quote_id), (296, 1), (302, 1), (311, root), (304, len(quotes)), (295, len(quotes))]
    for number, quote in enumerate(quotes, 1):
        fields += [(299, number), (55, quote.series.symbol), (132, _price(quote.bid)), (133, _price(quote.offer))]
        fields += [(134, 0 if quote.bid is None else quote.bid_size)]
        fields += [(135, 0 if quote.offer is None else quote.offer_size)]
    return Message("i", fields)


def subscription(request_id: str, symbol: str, entry_types: str, depth: int, updates: bool = True) -> Message:
    """A MarketDataRequest. Without `updates` it asks for a snapshot alone."""
    kinds: list[Field] = [(267, len(entry_types)), *((269, kind) for kind in entry_types)]
    how: list[Field] = [(263, int(updates)), (264, depth), (265, 1 if updates else None)]
    return Message("V", [(262, request_id), *how, *kinds, (146, 1), (55, symbol)])


def series_list(request_id: str, underlying: str) -> Message:
    return Message("x", [(320, request_id), (559, 0), (55, underlying)])


def instrument_fields(version: Version, instrument: Tradable, open_close: str | None = "O") -> list[Field]:
    if isinstance(instrument, Series):
        month, day = f"{instrument.expiry:%Y%m}", f"{instrument.expiry:%d}"
        right = 1 if instrument.right == "C" else 0
        expiry: list[Field] = [(200, month), (205, day)]
        return [(55, instrument.root), (167, "OPT"), *expiry, (201, right), (202, instrument.strike), (77, open_close)]
    if isinstance(instrument, Spread):
        return [(55, root_of(instrument)), (167, "MLEG"), *leg_fields(version, instrument.legs, open_close)]
    if isinstance(instrument, Stock):
        return [(55, instrument.symbol), (167, "CS")]
    if not isinstance(instrument, str):
        raise TypeError(f"only a Series, a Spread, a Stock or a symbol can be traded, not {instrument!r}")
    return [(55, instrument), (167, "MLEG") if is_strategy(instrument) else (77, open_close)]


def leg_fields(version: Version, legs: Sequence[Leg], open_close: str | None = "O") -> list[Field]:
    fields: list[Field] = [(555, len(legs))]
    for place, leg in enumerate(legs, 1):
        what = leg.instrument
        entry: list[Field]
        if isinstance(what, Stock):
            entry = [(600, what.symbol), (608, "E")]
        else:
            entry = [(600, what.root), (608, "O" + what.right), (611, what.expiry), (612, what.strike)]
        entry += [(623, abs(leg.ratio)), (624, "1" if leg.ratio > 0 else _code("marking", _STOCK_SALES, leg.marking))]
        entry += [(564, None if isinstance(what, Stock) else open_close)]
        ref = (654, leg.ref or place)
        fields += [ref, *entry] if version == "4.2" else [*entry, ref]
    return fields


def opposite(side: Side) -> Side:
    return "sell" if side == "buy" else "buy"


def sign_of(side: Side) -> int:
    return 1 if side == "buy" else -1


_CHANGED_BY_REPLACE = frozenset({11, 38, 40, 44, 60})
_LEG_TAGS = frozenset({555, 654, 600, 608, 611, 612, 623, 624, 564})


def _order_fields(
    version: Version, side: Side, instrument: Tradable, quantity: int, price: Price | None, terms: Terms
) -> list[Field]:
    marking = _code("marking", _STOCK_SALES, terms.get("marking"))
    if marking and not isinstance(instrument, Stock):
        raise ValueError("marking is for a Stock; in a spread, give it to the stock's Leg")
    return [
        (21, 1),
        (54, marking if marking and side == "sell" else _code("side", _SIDES, side)),
        *_price_fields(quantity, price),
        (47, terms.get("capacity")),
        (9370, terms.get("auction_id")),
        _now(),
        *_instruction_fields(terms),
        *instrument_fields(version, instrument, terms.get("open_close", "O")),
    ]


def _instruction_fields(terms: Terms) -> list[Field]:
    if unknown := terms.keys() - Terms.__optional_keys__:
        raise TypeError(f"unknown term {min(unknown)!r}; the terms are {', '.join(Terms.__annotations__)}")
    handling = _code("handling", _HANDLINGS, terms.get("handling"))
    if "coa" in terms:
        handling = (handling or "B") + ("S" if terms["coa"] else "L")
    flags = [code for code, is_set in (("G", terms.get("all_or_none")), ("1", terms.get("not_held"))) if is_set]
    time_in_force = terms.get("time_in_force", "gtd" if "expires" in terms else None)
    return [
        (115, terms.get("efid")),
        (1, terms.get("account")),
        (59, _code("time_in_force", _TIMES_IN_FORCE, time_in_force)),
        (126, terms.get("expires")),
        (18, " ".join(flags) or None),
        (9303, handling),
        (7928, terms.get("mtp")),
        (22017, _code("sessions", _SESSIONS, terms.get("sessions"))),
        (22303, _code("routing", _ROUTINGS, terms.get("routing"))),
        (22100, terms.get("workstation")),
        (9732, "Y" if terms.get("attributable") else None),
        (6253, _price(terms.get("drill_through"))),
        (9479, _code("price_adjust", _PRICE_ADJUSTS, terms.get("price_adjust"))),
        (22016, terms.get("broker")),
        *terms.get("tags", ()),
    ]


def _side_fields(side: Side, parties: Sequence[Party]) -> list[Field]:
    fields: list[Field] = [(54, _code("side", _SIDES, side)), (78, len(parties))]
    for party in parties:
        fields += [(80, party.quantity), (11, party.client_id), (47, party.capacity), (9946, party.efid)]
    return fields


def _price_fields(quantity: int, price: Price | None) -> list[Field]:
    return [(38, quantity), (40, 1 if price is None else 2), (44, _price(price))]


def _price(price: Price | None) -> Decimal | None:
    return None if price is None else to_decimal(price)


def _now() -> Field:
    return (60, datetime.now(UTC))


def _code(name: str, codes: dict[str, str], choice: str | None) -> str | None:
    if choice is not None and choice not in codes:
        raise ValueError(f"{name} must be one of {', '.join(codes)}, not {choice!r}")
    return None if choice is None else codes[choice]
