"""Cboe's forms of our ids and symbols, which the `cboe` FIX dialect and the binary feeds share.

Each follows from a number that the core keeps, so it is the same after a restart. The feeds carry an id as an integer
and FIX as that integer in base 36. No id in Cboe's form looks like one of our decimal ids, so a reader may take either.
"""

import re
from string import ascii_lowercase, ascii_uppercase, digits
from typing import Final

from exchange.view import View

FIRST_ORDER: Final = int("1D0000000000", 36)
"""On the feeds an order's id is this plus ours."""
FIRST_AUCTION: Final = int("1A0000000000", 36)
FIRST_UNDISPLAYED: Final = int("1U0000000000", 36)
"""A trade of interest that was never displayed names this plus its execution id, which is nobody's order."""
LEGS: Final = 36**2
"""An execution id is ours times this, plus the number of the leg."""

_BASE_36: Final = digits + ascii_uppercase
_BASE_62: Final = _BASE_36 + ascii_lowercase
_PAIRS: Final = [high + low for high in _BASE_36 for low in _BASE_36]
_ORDER: Final = re.compile("1D[0-9A-Z]{10}")
_AUCTION: Final = re.compile("1A[0-9A-Z]{10}")
_EXECUTION: Final = re.compile("0[0-9A-Z]{8}|(?![0-9]{9})[12][0-9A-Z]{8}")
_SYMBOL: Final = re.compile("[0T][0-9A-Za-z]{5}")
_STRATEGY: Final = re.compile("S[1-9][0-9]{0,7}")


def order_text(order_id: int) -> str:
    """Order 71 is 1D000000001Z."""
    return "1D" + _base_36(order_id, 10)


def auction_text(auction_id: int) -> str:
    """Auction 71 is 1A000000001Z."""
    return "1A" + _base_36(auction_id, 10)


def execution_text(exec_id: int, leg: int = 0) -> str:
    """ExecID 71 is 000001Z00, and that of its second leg, 71-2, is 000001Z02."""
    return _base_36(exec_id, 7) + _PAIRS[leg]


def read_order(text: str) -> int | None:
    """Our id, or None if the text is not an order's in Cboe's form."""
    return int(text[2:], 36) if _ORDER.fullmatch(text) else None


def read_auction(text: str) -> int | None:
    return int(text[2:], 36) if _AUCTION.fullmatch(text) else None


def read_execution(text: str) -> tuple[int, int] | None:
    """Our ExecID and the number of the leg, which is 0 for the report itself."""
    return divmod(int(text, 36), LEGS) if _EXECUTION.fullmatch(text) else None


def short_symbol(view: View, symbol: str) -> str | None:
    """Six characters for a strategy (S71 is T00019), or for a series or variance portfolio (the 71st is 000019).

    One that has expired keeps its symbol. A stock has none, nor has anything that was never listed.
    """
    if _STRATEGY.fullmatch(symbol):
        return "T" + _base_62(int(symbol[1:]))
    number = view.listing_number(symbol)
    return None if number is None else "0" + _base_62(number)


def read_symbol(view: View, text: str) -> str | None:
    """Our symbol for one of six characters. It may name a strategy that does not exist, or an expired series."""
    if not _SYMBOL.fullmatch(text):
        return None
    return read_strategy(text) or view.listed_as(_from_base_62(text[1:]))


def read_strategy(text: str) -> str | None:
    return f"S{_from_base_62(text[1:])}" if text[:1] == "T" and _SYMBOL.fullmatch(text) else None


def _from_base_62(text: str) -> int:
    number = 0
    for digit in text:
        number = number * 62 + _BASE_62.index(digit)
    return number


def _base_36(number: int, width: int) -> str:
    text = ""
    while number:
        number, pair = divmod(number, 36**2)
        text = _PAIRS[pair] + text
    return text.lstrip("0").zfill(width)


def _base_62(number: int) -> str:
    return "".join([_BASE_62[number // 62**place % 62] for place in (4, 3, 2, 1, 0)])
