"""Whether 01/02/2024 is in January or February, from what else the file and the options say."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import date
from itertools import product
from typing import Final, NamedTuple

from exchange.venue.calendar import eastern_date
from gateway.market.chains.dates import ORDERS, Order, customary_order, depends_on_order, read_date
from gateway.market.chains.model import ChainError, Hints
from gateway.market.chains.numbers import shown

_FRIDAY: Final = 4
_SUNDAY: Final = 6
_WEEK: Final = 7
_WHOLE_CHAIN: Final = 3
"""With this many expiries, the first is taken to be the nearest that was listed."""


class Dates(NamedTuple):
    """The dates in one file."""

    expiries: Collection[tuple[str, date | None]]
    """Each as written, with the expiry in the symbol beside it."""
    times: Collection[str]
    times_in_title: bool
    """A spreadsheet respells a column, but leaves a title as it was."""


class _Doubts(NamedTuple):
    """What speaks against one way of reading the dates, gravest first."""

    unreadable: int
    against_symbols: int
    against_options: int
    columns_differ: bool
    impossible: int
    against_custom: int
    first_expiry_far: bool
    title_differs: bool
    not_fridays: bool


def choose_orders(dates: Dates, hints: Hints) -> tuple[Order, Order, str | None]:
    """The order of the expiries, that of the quote times, and a note if it took more than reading to tell."""
    open_expiries = sorted({text for text, _ in dates.expiries if depends_on_order(text)})
    open_times = [text for text in dates.times if depends_on_order(text)]
    if not open_expiries and not open_times:
        return ORDERS[0], ORDERS[0], None
    ranked = sorted(
        (_doubts(dates, hints, *orders, both=bool(open_expiries and open_times)), orders)
        for orders in product(ORDERS, ORDERS)
    )
    least, best = ranked[0]
    for doubts, other in ranked[1:]:
        for texts, chosen, rival, option in zip(
            (open_expiries, open_times), best, other, ("--expiry", "--as-of"), strict=True
        ):
            for text in texts if chosen != rival and doubts[:4] == least[:4] else ():
                days = _days([text], chosen) + _days([text], rival)
                if len(set(days)) < 2:
                    continue
                if doubts == least:
                    raise ChainError(f"{shown(text)} may be {min(days)} or {max(days)}; say which with {option}")
                return *best, f"{shown(text)} was read as {days[0]}, not {days[1]}; {option} can say otherwise."
    return *best, None


def _doubts(dates: Dates, hints: Hints, expiry_order: Order, time_order: Order, *, both: bool) -> _Doubts:
    written = {text for text, _ in dates.expiries if text}
    read, times = _days(written, expiry_order), _days(dates.times, time_order)
    expiries = {*read} or {named for _, named in dates.expiries if named}
    as_of = None if hints.as_of_ns is None else eastern_date(hints.as_of_ns)
    start = min(times, default=as_of)
    wait = (min(expiries) - start).days if expiries and start else 0
    differ = both and expiry_order != time_order
    return _Doubts(
        unreadable=len(written) - len(read) + len(dates.times) - len(times),
        against_symbols=sum(
            abs((day - named).days) > 1
            for text, named in dates.expiries
            if named
            for day in _days([text], expiry_order)
        ),
        against_options=(hints.expiry not in expiries) + (as_of not in times),
        columns_differ=differ and not dates.times_in_title,
        impossible=(wait < -_WEEK) + any(day.weekday() == _SUNDAY for day in expiries),
        against_custom=sum(customary_order(text) not in (None, expiry_order) for text in written)
        + sum(customary_order(text) not in (None, time_order) for text in dates.times),
        first_expiry_far=len(expiries) >= _WHOLE_CHAIN and wait > _WEEK,
        title_differs=differ,
        not_fridays=any(day.weekday() != _FRIDAY for day in expiries),
    )


def _days(texts: Iterable[str], order: Order) -> list[date]:
    days = []
    for text in texts:
        with suppress(ValueError):
            days.append(read_date(text, order))
    return days
