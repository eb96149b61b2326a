"""What can be traded. Each instrument is known everywhere by its `symbol`."""

from datetime import date
from typing import Final, Literal

from msgspec import Struct

Right = Literal["C", "P"]

LAST_EXPIRY: Final = date(2099, 12, 31)
"""A series' symbol has two digits for its year."""


class Series(Struct, frozen=True, gc=False, array_like=True):
    """One option. Its symbol is the OSI symbol without padding: XYZ270115C00100000."""

    symbol: str
    underlying: str
    root: str
    expiry: date
    right: Right
    strike: int
    multiplier: int


def series_symbol(root: str, expiry: date, right: str, strike: int) -> str:
    """The symbol of a series. A strike finer than OSI's $0.001 gives a symbol that names no series."""
    thousandths, finer = divmod(strike, 10)
    return f"{root}{expiry.isoformat()[2:].replace('-', '')}{right}{thousandths:08d}{finer or ''}"


class Leg(Struct, frozen=True, gc=False, array_like=True):
    """One component of a strategy: a series, or the underlying stock with its shares as the ratio."""

    symbol: str
    side: int
    ratio: int
    ref: str = ""
    """The sender's name for the leg, repeated on its fills."""


class Strategy(Struct, frozen=True, gc=False, array_like=True):
    """A combination of legs in canonical form, which a strategy shares with its mirror image.

    The legs are sorted by expiry, strike, call before put and root, with stock last, and the first is a buy.
    """

    symbol: str
    underlying: str
    legs: tuple[Leg, ...]


class Portfolio(Struct, frozen=True, gc=False, array_like=True):
    """5.41(a): the options behind a variance symbol for one trading day. It is priced in volatility points."""

    symbol: str
    underlying: str
    root: str
    expiry: date
    centre_strike: int
    strikes: tuple[int, ...]
    multiplier: int
    """Dollars for each contract and volatility point."""
    settles_ns: int
    rate_ppm: int


def is_strategy_symbol(symbol: str) -> bool:
    return symbol[0] == "S" and symbol[1:].isdigit()
