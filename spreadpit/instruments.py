"""What can be traded. Series and stock add up to spreads: `a - b` is a vertical, `100 * stock - a` a buy-write."""

import re
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal, InvalidOperation
from numbers import Real
from typing import Literal

Price = Decimal | str | int
"""Dollars. A float is refused, as it cannot hold most prices exactly."""
Strike = Price | float
"""A strike has at most three decimals, so a float from a table of options is exact enough."""
Right = Literal["C", "P"]

_RIGHTS: dict[str, Right] = {"c": "C", "call": "C", "p": "P", "put": "P"}
_MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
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


def to_strike(strike: Strike) -> Decimal:
    return to_decimal(f"{float(strike):.3f}".rstrip("0").rstrip(".") if isinstance(strike, Real) else strike)  # type: ignore[arg-type]


def to_date(expiry: date | str) -> date:
    """The day as it is written, whatever its time and zone: of a date, a datetime, a pandas Timestamp or ISO text."""
    if not isinstance(expiry, date):
        try:
            expiry = datetime.fromisoformat(str(expiry))
        except ValueError:
            raise ValueError(f"{expiry!r} is not an expiry such as 2027-01-15") from None
    return date(expiry.year, expiry.month, expiry.day)


def to_right(right: str) -> Right:
    if (letter := _RIGHTS.get(str(right).lower())) is None:
        raise ValueError(f"the right is C or P, not {right!r}")
    return letter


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
    right: Right
    strike: Decimal

    def __post_init__(self) -> None:
        """However it was made, it equals the series on its own reports."""
        if type(self.expiry) is not date:
            object.__setattr__(self, "expiry", to_date(self.expiry))
        if self.right not in ("C", "P"):
            object.__setattr__(self, "right", to_right(self.right))
        if type(self.strike) is not Decimal:
            object.__setattr__(self, "strike", to_strike(self.strike))

    def __str__(self) -> str:
        day = f"{_MONTHS[self.expiry.month - 1]} {self.expiry.day} {self.expiry.year}"
        return f"{self.root} {day} {self.strike.normalize():f} {'call' if self.right == 'C' else 'put'}"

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
    """The underlying: a hedge, or a leg whose ratio counts shares. An index can only be subscribed to."""

    symbol: str

    def __str__(self) -> str:
        return self.symbol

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

    def __str__(self) -> str:
        return ", ".join(f"{leg.ratio:+} {leg.instrument}" for leg in self.legs)

    def _orientation(self, other: "Spread") -> int:
        """1 if it has the same legs, in any order, -1 if it has their reverse, and 0 otherwise."""
        theirs = {(leg.instrument, leg.ratio) for leg in other.legs}
        return next(
            (sign for sign in (1, -1) if {(leg.instrument, sign * leg.ratio) for leg in self.legs} == theirs), 0
        )

    def _as_legs(self) -> tuple[Leg, ...]:
        return self.legs


def call(root: str, expiry: date | str, strike: Strike) -> Series:
    return Series(root, to_date(expiry), "C", to_strike(strike))


def put(root: str, expiry: date | str, strike: Strike) -> Series:
    return Series(root, to_date(expiry), "P", to_strike(strike))
