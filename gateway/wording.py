"""Instruments, orders, prices and times in a trader's words: "XYZ Jan 100/105 call vertical"."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from contextvars import ContextVar
from datetime import date, timedelta
from itertools import pairwise
from typing import Final, Literal, NamedTuple

from exchange.model.events import AuctionKind, Quoted
from exchange.model.instruments import Leg, Strategy
from exchange.model.prices import BUY, MILLISECOND, divide_symmetric, dollars
from exchange.model.terms import Capacity, NewOrder
from exchange.venue.calendar import eastern_date

_SHARES_PER_CONTRACT = 100
_RIGHTS = {"C": "call", "P": "put"}
_OSI_SYMBOL: Final = re.compile(r"\b[A-Z][A-Z0-9]{0,5}[0-9]{6}[CP][0-9]{8}\b")
_DISTANT: Final = ContextVar("distant", default=date.max)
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

Side = Literal["buy", "sell"]


class _Option(NamedTuple):
    expiry: date
    strike: int
    right: str
    root: str
    ratio: int


def speak_as_of(time_ns: int) -> None:
    """From here on, in this task, an expiry about a year or more after this time is named with its day and year.

    No two series that are listed together then share a name.
    """
    _DISTANT.set(eastern_date(time_ns) + timedelta(days=360))


def distant_expiry() -> date:
    """The first whose name has its year."""
    return _DISTANT.get()


def series_name(symbol: str) -> str:
    """XYZ270115C00100000 is "XYZ Jan 100 call". A symbol that is not an option's is its own name."""
    option = _parse(symbol, 1)
    return f"{option.root} {_describe(option)}" if option else symbol


def strategy_name(legs: Iterable[tuple[str, int]]) -> str:
    """Name legs given as (symbol, ratio), with sales negative. A strategy and its mirror image have one name.

    Legs that make no usual strategy are listed, in canonical form.
    """
    parsed = [(_parse(symbol, ratio), ratio) for symbol, ratio in legs]
    options = sorted(option for option, _ in parsed if option)
    sign = 1 if options[0].ratio > 0 else -1
    options = [option._replace(ratio=option.ratio * sign) for option in options]
    shares = sign * sum(ratio for option, ratio in parsed if not option)
    root = options[0].root
    if any(option.root != root for option in options):
        return _listing(options, shares, lambda option: f"{option.root} {_describe(option)}")
    return f"{root} {_usual_name(options, shares) or _listing(options, shares, _describe)}"


def _usual_name(options: Sequence[_Option], shares: int) -> str | None:
    expiries = list(dict.fromkeys(option.expiry for option in options))
    if shares:
        kind = _with_stock(options, shares) if len(expiries) == 1 else None
    elif len(expiries) > 1:
        kind = _across_expiries(options)
    elif len({option.right for option in options}) == 1:
        kind = _of_one_right(options)
    else:
        kind = _of_both_rights(options)
    if kind is None:
        return None
    strikes = dict.fromkeys(_strike(option.strike) for option in options)
    return f"{'/'.join(map(_month, expiries))} {'/'.join(strikes)} {kind}"


def _of_one_right(options: Sequence[_Option]) -> str | None:
    ratios = tuple(option.ratio for option in options)
    right = _RIGHTS[options[0].right]
    widths = [high.strike - low.strike for low, high in pairwise(options)]
    if ratios == (1, -1):
        return f"{right} vertical"
    if len(ratios) == 2 and ratios[1] < 0:
        nearer, farther = (abs(ratio) for ratio in (ratios if right == "call" else reversed(ratios)))
        return f"{right} {nearer}x{farther} ratio"
    if shape := {(1, -2, 1): "butterfly", (1, -1, -1, 1): "condor"}.get(ratios):
        return f"{right} {shape}" if widths[0] == widths[-1] else f"broken-wing {right} {shape}"
    return None


def _of_both_rights(options: Sequence[_Option]) -> str | None:
    strikes = sorted({option.strike for option in options})
    shape = " ".join(f"{option.ratio:+}{option.right}{strikes.index(option.strike)}" for option in options)
    return {
        "+1C0 +1P0": "straddle",
        "+1C0 -1P0": "combo",
        "+1P0 +1C1": "strangle",
        "+1C0 +1P1": "guts",
        "+1P0 -1C1": "risk reversal",
        "+1P0 -1C1 -1P1 +1C2": "iron butterfly",
        "+1P0 -1P1 -1C2 +1C3": "iron condor",
        "+1C0 -1P0 -1C1 +1P1": "box",
    }.get(shape)


def _across_expiries(options: Sequence[_Option]) -> str | None:
    if [option.ratio for option in options] != [1, -1] or options[0].right != options[1].right:
        return None
    return f"{_RIGHTS[options[0].right]} {'calendar' if options[0].strike == options[1].strike else 'diagonal'}"


def _with_stock(options: Sequence[_Option], shares: int) -> str | None:
    shape = " ".join(f"{option.ratio:+}{option.right}" for option in options)
    return {
        ("+1C", -_SHARES_PER_CONTRACT): "buy-write",
        ("+1P", _SHARES_PER_CONTRACT): "married put",
        ("+1P -1C", _SHARES_PER_CONTRACT): "collar",
        ("+1C -1P", -_SHARES_PER_CONTRACT): "conversion" if options[0].strike == options[-1].strike else None,
    }.get((shape, shares))


def _listing(options: Sequence[_Option], shares: int, describe: Callable[[_Option], str]) -> str:
    parts = [f"{option.ratio:+} {describe(option)}" for option in options]
    return ", ".join([*parts, f"{shares:+} shares"] if shares else parts)


def _describe(option: _Option) -> str:
    return f"{_month(option.expiry)} {_strike(option.strike)} {_RIGHTS[option.right]}"


def _month(expiry: date) -> str:
    """The month alone for a third Friday; any other expiry has its day too, and a distant one its year."""
    if expiry >= _DISTANT.get():
        return f"{expiry:%b}{expiry.day}'{expiry:%y}"
    is_monthly = expiry.weekday() == 4 and 15 <= expiry.day <= 21
    return f"{expiry:%b}" if is_monthly else f"{expiry:%b}{expiry.day}"


def _strike(strike: int) -> str:
    return dollars(strike).rstrip("0").rstrip(".")


def _parse(symbol: str, ratio: int) -> _Option | None:
    root, expiry, right, thousandths = symbol[:-15], symbol[-15:-9], symbol[-9:-8], symbol[-8:]
    if not (root and expiry.isdigit() and right in _RIGHTS and thousandths.isdigit()):
        return None
    return _Option(date.fromisoformat("20" + expiry), int(thousandths) * 10, right, root, ratio)


# Orders, prices and times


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


def printable(text: str, kept: str = "") -> str:
    """A user's text must not steer a terminal, so its control characters are escaped, but for those in `kept`."""
    return "".join(each if each.isprintable() or each in kept else ascii(each)[1:-1] for each in text)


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
        terms.price_adjust is not None and f"Price Adjust: {terms.price_adjust}",
        terms.attributable and "Attributable",
        terms.mtp is not None and f"MTP cancel {terms.mtp.cancel}",
        {"rth": "", "all": "All Sessions", "rth-curb": "RTH and Curb"}[terms.sessions],
        {"electronic": "", "floor-if-needed": "to PAR if need be", "floor": "Direct to PAR"}[terms.routing],
        terms.marking != "long" and f"stock marked {terms.marking}",
    ]
    return [each for each in said if isinstance(each, str) and each]
