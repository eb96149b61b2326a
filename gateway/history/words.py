"""Orders, prices and times in a trader's words."""

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Final, Literal

from exchange.model.events import AuctionKind, Quoted
from exchange.model.instruments import Leg, Strategy
from exchange.model.prices import BUY, MILLISECOND, divide_symmetric, dollars
from exchange.model.terms import Capacity, NewOrder
from gateway.naming import series_name, strategy_name

Side = Literal["buy", "sell"]

_OSI_SYMBOL: Final = re.compile(r"\b[A-Z][A-Z0-9]{0,5}[0-9]{6}[CP][0-9]{8}\b")
NO_MARKET: Final = Quoted("", None, None, False, False)
AUCTION_NAMES: Final[dict[AuctionKind, str]] = {"coa": "COA", "aon-coa": "AON COA", "caim": "C-AIM", "csam": "C-SAM"}
CAPACITY_NAMES: Final[dict[Capacity, str]] = {
    "C": "Priority Customer",
    "U": "professional",
    "F": "firm",
    "B": "broker-dealer",
    "M": "Market-Maker",
    "N": "away Market-Maker",
    "J": "joint back office",
    "L": "non-member affiliate",
}


def side_name(side: int) -> Side:
    return "buy" if side == BUY else "sell"


def kind_of(terms: NewOrder) -> str:
    return "response" if terms.auction_id is not None else "quote" if terms.quote else "order"


def average(notional: int, quantity: int) -> int | None:
    return divide_symmetric(notional, quantity) if quantity else None


def at(price: int | None) -> str:
    return "at the market" if price is None else f"at {dollars(price)}"


def milliseconds(span_ns: int) -> float:
    return round(span_ns / MILLISECOND, 3)


def duration(span_ns: int) -> str:
    return f"{milliseconds(span_ns):,.3f}".rstrip("0").rstrip(".") + " ms"


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def named(text: str) -> str:
    """The core's words, with each series under its usual name."""
    return _OSI_SYMBOL.sub(lambda found: symbol_name(found[0]), text)


def symbol_name(symbol: str) -> str:
    """A rejected order's symbol may be any text, which is then its own name."""
    with suppress(ValueError):
        return series_name(symbol)
    return symbol


def legs_name(legs: Iterable[Leg]) -> str:
    """The legs of a rejected order may make no strategy at all."""
    with suppress(ValueError, IndexError):
        return strategy_name((leg.symbol, leg.side * leg.ratio) for leg in legs)
    return "spread"


def legs_of(terms: NewOrder, strategy: Strategy | None) -> tuple[Leg, ...]:
    """What the order's terms call the strategy: the legs that a buyer trades."""
    return terms.legs or (strategy.legs if strategy else ())


def instrument_name(terms: NewOrder, strategy: Strategy | None) -> str:
    legs = legs_of(terms, strategy)
    return legs_name(legs) if legs else symbol_name(terms.symbol)


def legs_text(legs: Iterable[Leg], side: int) -> str:
    """One unit, as it is traded by this side."""
    return ", ".join(f"{side_name(leg.side * side)} {leg.ratio} {symbol_name(leg.symbol)}" for leg in legs)


def orientation(terms: NewOrder, strategy: Strategy | None) -> int:
    """-1 if the order was written as the mirror image of the canonical form. Times a price, it turns it either way."""
    if strategy is None or terms.symbol:
        return 1
    return next((leg.side for leg in terms.legs if leg.symbol == strategy.legs[0].symbol), 1)


def turned(market: Quoted, turn: int) -> Quoted:
    """A market or, for -1, that of the mirror image."""
    if turn == 1:
        return market
    bid, offer = (None if price is None else -price for price in (market.offer, market.bid))
    return Quoted(market.symbol, bid, offer, market.offer_customer, market.bid_customer)


def as_traded(side: int, price: int | None) -> tuple[int, int | None]:
    """A strategy and its mirror image have one name, so to buy one for a credit is, to a trader, to sell it."""
    return (-side, -price) if price is not None and price < 0 else (side, price)


def improvement(side: int, price: int, sbbo: Quoted) -> int | None:
    """How far a price is below the SBO for a buyer, or above the SBB for a seller."""
    far = sbbo.offer if side == BUY else sbbo.bid
    return None if far is None else side * (far - price)


def instructions(terms: NewOrder) -> list[str]:
    """All that the order says beyond its side, size and price."""
    said = [
        CAPACITY_NAMES[terms.capacity],
        "Day" if terms.time_in_force == "day" else terms.time_in_force.upper(),
        terms.handling in ("post-only", "complex-only") and str(terms.handling).replace("-", " ").title(),
        terms.coa is not None and ("COA-eligible" if terms.coa else "do-not-COA"),
        terms.all_or_none and "AON",
        terms.attributable and "Attributable",
        terms.mtp is not None and f"MTP cancel {terms.mtp.cancel}",
        {"rth": "", "all": "All Sessions", "rth-curb": "RTH and Curb"}[terms.sessions],
        {"electronic": "", "floor-if-needed": "to PAR if need be", "floor": "Direct to PAR"}[terms.routing],
        terms.marking != "long" and f"stock marked {terms.marking}",
    ]
    return [each for each in said if isinstance(each, str) and each]
