"""The options that supply what a file does not say, from a user's text."""

from collections.abc import Callable
from datetime import date
from typing import TypeVar

from exchange.model.instruments import Right
from exchange.model.prices import MAX_PRICE
from exchange.venue.calendar import eastern_ns
from gateway.market.chains.dates import CLOSE, ORDERS, Order, Stamp, read_stamp
from gateway.market.chains.model import ChainError, Hints
from gateway.market.chains.numbers import read_number, shown, to_price
from gateway.market.chains.symbols import read_right, read_ticker
from gateway.times import parse_time

T = TypeVar("T")


def parse_hints(
    underlying: str | None = None,
    as_of: str | None = None,
    price: str | None = None,
    expiry: str | None = None,
    right: str | None = None,
) -> Hints:
    """Raises ChainError, naming the option."""
    return Hints(
        _option("--underlying", underlying, read_ticker, "a symbol, such as SPX"),
        _option("--as-of", as_of, _time, "a time, such as 2027-01-04T09:30"),
        _option("--price", price, _price, "a price above zero, such as 101.25"),
        _option("--expiry", expiry, _date, "a date, such as 2027-01-15"),
        _right(right),
    )


def _option(name: str, text: str | None, read: Callable[[str], T | None], what: str) -> T | None:
    if text is None:
        return None
    try:
        value = read(text)
    except ValueError:
        value = None
    if value is None:
        raise ChainError(f"{name}: {shown(text)} is not {what}")
    return value


def _right(text: str | None) -> Right | None:
    return _option("--right", text, read_right, "call or put")


def _price(text: str) -> int | None:
    number = read_number(text, ".")
    return price if number is not None and 0 < (price := to_price(number)) <= MAX_PRICE else None


def _date(text: str) -> date:
    return _only_reading(text).day


def _time(text: str) -> int:
    day, time_ns = _only_reading(text)
    if time_ns is not None:
        return time_ns
    # What a user types beyond a date is meant, be it midnight or an hour alone.
    return parse_time(text) if ":" in text or "T" in text[8:] else eastern_ns(day, CLOSE)


def _only_reading(text: str) -> Stamp:
    [stamp] = {stamp for order in ORDERS if (stamp := _reading(text, order))}
    return stamp


def _reading(text: str, order: Order) -> Stamp | None:
    try:
        return read_stamp(text, order)
    except ValueError:
        return None
