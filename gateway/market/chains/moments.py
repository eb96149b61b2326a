"""When a row was quoted, and the underlying's price then."""

import re
from contextlib import suppress
from datetime import time
from typing import Final, NamedTuple

from exchange.model.prices import MAX_PRICE
from exchange.venue.calendar import eastern_date, eastern_ns
from gateway.market.chains.dates import CLOSE, Order, find_date, has_clock, plain, read_stamp
from gateway.market.chains.headings import SAVED, Heading
from gateway.market.chains.model import Hints
from gateway.market.chains.numbers import decimal_mark, is_blank, read_number, to_price
from gateway.market.chains.sheet import Written

_COUNT: Final = re.compile(r"[0-9]{1,8}")


class Moment(NamedTuple):
    time_ns: int | None
    whole_day: bool
    """The file gives only the date."""
    price: int | None


class Observed:
    """What a row's cells and its heading say of its moment, with the dates and numbers not yet read."""

    __slots__ = ("end_of_day", "in_title", "prices", "spread", "time", "zone")

    def __init__(self, written: Written, heading: Heading, hints: Hints, *, repeats: bool) -> None:
        side = written.side
        places = [(role, at, text) for (role, at), text in zip(side.moment_places, written.cells, strict=False)]
        cells = {role: text for role, _, text in places if not is_blank(text) and text.strip() != "0"}
        self.prices = [text for role, _, text in places if role in ("price", "underlying")] + [heading.price]
        self.spread = (cells.get("underlying_bid", ""), cells.get("underlying_ask", ""))
        headers = " ".join(
            side.table.header[at].lower() for role, at, _ in places if role in ("stamp", "clock", "time")
        )
        self.zone = "utc" if "utc" in headers or "gmt" in headers else ""
        self.end_of_day = time(15, 45) if "bid1545" in side.table.words else CLOSE
        above = "" if heading.time_quality == SAVED and hints.as_of_ns is not None else heading.time
        if not (repeats or "date" in cells) and (above or hints.as_of_ns is not None):
            cells.pop("time", None)  # Beside one quote of each series, a bare "Time" may be that of the last trade.
        self.time = _joined(cells, above, hints)
        self.in_title = not self.time
        if self.in_title and side.columns.keys().isdisjoint(("stamp", "date")):
            self.time, self.zone = above, ""
        elif self.in_title and not repeats:
            self.time, self.zone = above if heading.time_quality > SAVED else "", ""

    def read(self, hints: Hints, order: Order, mark: str | None) -> Moment:
        """Raises ValueError."""
        price = next(filter(None, (_price(text, mark) for text in self.prices)), None)
        bid, ask = (_price(text, mark) for text in self.spread)
        if price is None and bid and ask:
            price = (bid + ask) // 2
        if not self.time:
            return Moment(None, False, price)
        try:
            day, time_ns = read_stamp(self.time, order, self.zone)
        except ValueError as error:
            if self.in_title:
                return Moment(None, False, price)
            raise ValueError(f"quote time {error}") from None
        if time_ns is not None:
            return Moment(time_ns, False, price)
        if hints.as_of_ns is not None and eastern_date(hints.as_of_ns) == day:
            return Moment(hints.as_of_ns, True, price)
        return Moment(eastern_ns(day, self.end_of_day), True, price)


def _joined(cells: dict[str, str], above: str, hints: Hints) -> str:
    """One text from the columns that hold a date, a time of day or both."""
    day = cells.get("date", "").strip()
    for role in ("stamp", "clock", "time"):
        text = cells.get(role, "").strip()
        if role == "clock" and day and _COUNT.fullmatch(text):
            seconds = int(text) // 1000
            text = f"{seconds // 3600}:{seconds // 60 % 60:02d}:{seconds % 60:02d}.{int(text) % 1000:03d}"
        if has_clock(plain(text)) and not find_date(plain(text)):
            if found := find_date(plain(day or above)):
                return f"{found[0]} {text}"
            if not day:
                return "" if hints.as_of_ns is None else f"{eastern_date(hints.as_of_ns)} {text}"
        elif text and (role == "stamp" or not day or has_clock(plain(text))):
            return text
    return day


def _price(text: str, mark: str | None) -> int | None:
    """A title keeps its own decimal mark when a spreadsheet changes that of the columns."""
    with suppress(ValueError):
        number = read_number(text, decimal_mark([text]) or mark) if text else None
        if number is not None and 0 < (price := to_price(number)) <= MAX_PRICE:
            return price
    return None
