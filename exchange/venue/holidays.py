"""The days on which the US options markets are closed or close early, by rule, from 2007 on."""

from datetime import date, timedelta
from functools import cache
from typing import Final

_MONDAY: Final = 0
_THURSDAY: Final = 3
_SATURDAY: Final = 5
_SUNDAY: Final = 6
_FIRST_JUNETEENTH: Final = 2022

_BY_NO_RULE: Final = (
    date(2007, 1, 2),  # Mourning for President Ford
    date(2012, 10, 29),  # Hurricane Sandy
    date(2012, 10, 30),
    date(2018, 12, 5),  # Mourning for President Bush
    date(2025, 1, 9),  # Mourning for President Carter
)


def is_holiday(day: date) -> bool:
    """Whether the markets are closed on this weekday."""
    return day in _holidays(day.year)


def closes_early(day: date) -> bool:
    """Whether this trading day is the eve of Independence Day or Christmas, or the day after Thanksgiving."""
    return (day.month, day.day) in ((7, 3), (12, 24)) or day == _thanksgiving(day.year) + timedelta(days=1)


@cache
def _holidays(year: int) -> frozenset[date]:
    days = [
        _observed(date(year, 1, 1)),  # On a Saturday it falls in the year before, and is not kept.
        _first(_MONDAY, date(year, 1, 15)),  # Martin Luther King Jr. Day
        _first(_MONDAY, date(year, 2, 15)),  # Washington's Birthday
        _easter(year) - timedelta(days=2),  # Good Friday
        _first(_MONDAY, date(year, 5, 25)),  # Memorial Day
        _observed(date(year, 7, 4)),
        _first(_MONDAY, date(year, 9, 1)),  # Labor Day
        _thanksgiving(year),
        _observed(date(year, 12, 25)),
        *_BY_NO_RULE,
    ]
    if year >= _FIRST_JUNETEENTH:
        days.append(_observed(date(year, 6, 19)))
    return frozenset([day for day in days if day.year == year])


def _observed(day: date) -> date:
    """A holiday at the weekend is kept on the nearest weekday."""
    return day + timedelta(days={_SATURDAY: -1, _SUNDAY: 1}.get(day.weekday(), 0))


def _first(weekday: int, earliest: date) -> date:
    return earliest + timedelta(days=(weekday - earliest.weekday()) % 7)


def _thanksgiving(year: int) -> date:
    return _first(_THURSDAY, date(year, 11, 22))


def _easter(year: int) -> date:
    """The Sunday after the Paschal full moon. The moon's ages here hold from 1900 to 2199."""
    days_to_moon = (19 * (year % 19) + 24) % 30
    if days_to_moon >= 28:
        days_to_moon -= 1
    return _first(_SUNDAY, date(year, 3, 22) + timedelta(days=days_to_moon))
