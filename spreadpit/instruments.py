"""What can be traded. Series and stock add up to spreads: `a - b` is a vertical, `100 * stock - a` a buy-write."""

import re
from dataclasses import dataclass
from datetime import date
from decimal import Decimal, InvalidOperation
from typing import Literal

Price = Decimal | str | int
"""Dollars. A float is refused, as it cannot hold most prices exactly."""

_OSI = re.compile(r"([A-Z][A-Z0-9]{0,5}) *([0-9]{6})([CP])([0-9]{8})")


def to_decimal(price: Price) -> Decimal:
    if not isinstance(price, Decimal | str | int):
        raise TypeError(f'a price is a Decimal, a string such as "2.10" or an int, not {price!r}')
    try:
        if (value := Decimal(price)).is_finite():
            return value
    except InvalidOperation:
        pass
    raise ValueError(f"{price!r} is not a price")


class _Combinable:
    """Arithmetic that builds spreads."""

    def _as_legs(self) -> tuple["Leg", ...]:
        raise NotImplementedError

    def __add__(self, other: "_Combinable") -> "Spread":
        if not isinstance(other, _Combinable):
            return NotImplemented
        return Spread(self._as_legs() + other._as_legs())

    def __sub__(self, other: "_Combinable") -> "Spread":
        return self + -other

    def __mul__(self, factor: int) -> "Spread":
        if not isinstance(factor, int):
            return NotImplemented
        return Spread(tuple(Leg(leg.instrument, leg.ratio * factor, leg.ref, leg.marking) for leg in self._as_legs()))

    __rmul__ = __mul__

    def __neg__(self) -> "Spread":
        return self * -1

    def __pos__(self) -> "Spread":
        return self * 1


@dataclass(frozen=True)
class Series(_Combinable):
    """One option."""

    root: str
    expiry: date
    right: Literal["C", "P"]
    strike: Decimal

    @classmethod
    def parse(cls, symbol: str) -> "Series":
        """Read an OSI symbol, padded or not: XYZ270115C00100000."""
        if (match := _OSI.fullmatch(symbol)) is None:
            raise ValueError(f"{symbol!r} is not an OSI symbol such as XYZ270115C00100000")
        root, expiry, right, thousandths = match.groups()
        return cls(root, date.fromisoformat("20" + expiry), "C" if right == "C" else "P", Decimal(thousandths) / 1000)

    @property
    def symbol(self) -> str:
        return f"{self.root}{self.expiry:%y%m%d}{self.right}{int(self.strike * 1000):08d}"

    def _as_legs(self) -> tuple["Leg", ...]:
        return (Leg(self, 1),)


@dataclass(frozen=True)
class Stock(_Combinable):
    """The underlying, as a leg. Its ratio counts shares."""

    symbol: str

    def _as_legs(self) -> tuple["Leg", ...]:
        return (Leg(self, 1),)


@dataclass(frozen=True)
class Leg(_Combinable):
    """A positive ratio buys and a negative one sells."""

    instrument: Series | Stock
    ratio: int
    ref: str = ""
    """LegRefID; by default the leg's place, from 1."""
    marking: Literal["long", "short", "exempt"] = "long"
    """Of stock that is sold."""

    def _as_legs(self) -> tuple["Leg", ...]:
        return (self,)


@dataclass(frozen=True)
class Spread(_Combinable):
    """Legs traded together. To buy it is to trade them as written and pay the net price."""

    legs: tuple[Leg, ...]

    def _as_legs(self) -> tuple[Leg, ...]:
        return self.legs


def call(root: str, expiry: date | str, strike: Price) -> Series:
    return Series(root, _to_date(expiry), "C", to_decimal(strike))


def put(root: str, expiry: date | str, strike: Price) -> Series:
    return Series(root, _to_date(expiry), "P", to_decimal(strike))


def _to_date(expiry: date | str) -> date:
    return date.fromisoformat(expiry) if isinstance(expiry, str) else expiry
