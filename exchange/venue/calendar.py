"""Eastern time, trading days and expiries.

Daylight saving is worked out here, by the US rule of 2007, and not read from the system's time-zone files: a journal
must replay the same on every machine.
"""

from collections.abc import Iterator
from datetime import date, time, timedelta
from typing import Final, NamedTuple

from exchange.model.events import Session
from exchange.model.prices import DAY, HOUR, SECOND
from exchange.model.settings import ClassSettings, Root, VenueSettings
from exchange.venue import holidays

_EPOCH: Final = date(1970, 1, 1)
_ONE_DAY: Final = timedelta(days=1)
_FRIDAY: Final = 4
_SUNDAY: Final = 6


class Window(NamedTuple):
    """One trading session of one class."""

    session: Session
    day: date
    opens_ns: int
    closes_ns: int
    indications_ns: int


def eastern_ns(day: date, clock: time) -> int:
    """The moment at which Eastern clocks show this date and time."""
    local_ns = (day - _EPOCH).days * DAY + (clock.hour * 3600 + clock.minute * 60 + clock.second) * SECOND
    summer = local_ns + 4 * HOUR
    return summer if _is_summer(summer) else summer + HOUR


def eastern_date(time_ns: int) -> date:
    return _utc_date(time_ns - (4 if _is_summer(time_ns) else 5) * HOUR)


def next_window(settings: ClassSettings, venue: VenueSettings, time_ns: int) -> Window:
    """The session of this class that is running at `time_ns`, or else the one to come."""
    day = eastern_date(time_ns)
    while True:
        for window in windows(settings, venue, day):
            if window.closes_ns > time_ns:
                return window
        day += _ONE_DAY


def is_trading_day(venue: VenueSettings, day: date) -> bool:
    """Whether it is a weekday and no holiday. A venue without hours is open on other days too."""
    if day.weekday() > _FRIDAY or (venue.calendar == "us" and holidays.is_holiday(day)):
        return False
    return venue.hours is None or day not in venue.hours.holidays


def expiries(root: Root, venue: VenueSettings, today: date) -> list[date]:
    """The expiries that a root lists on this trading day."""
    if root.listings:
        return sorted({listing.expiry for listing in root.listings if listing.expiry >= today})
    cycle: set[date] = set()
    day = today if root.cycle == "daily" else today + timedelta(days=(_FRIDAY - today.weekday()) % 7)
    while len(cycle) < root.expiry_count:
        if root.cycle != "monthly" or 15 <= day.day <= 21:
            expiry = day
            while not is_trading_day(venue, expiry):
                expiry -= _ONE_DAY
            if expiry >= today:
                cycle.add(expiry)
        day += timedelta(days=1 if root.cycle == "daily" else 7)
    return sorted({*cycle, *(expiry for expiry in root.expiries if expiry >= today)})


def windows(settings: ClassSettings, venue: VenueSettings, day: date) -> Iterator[Window]:
    def window(session: Session, opens_ns: int, closes_ns: int, indications_ns: int) -> Window:
        return Window(session, day, opens_ns, closes_ns, min(indications_ns, opens_ns))

    hours = venue.hours
    if hours is None:
        midnight_ns = eastern_ns(day, time())
        yield window("rth", midnight_ns, eastern_ns(day + _ONE_DAY, time()), midnight_ns)
        return
    if not is_trading_day(venue, day):
        return
    indications = hours.rth_indications
    if settings.all_sessions:
        indications = hours.all_sessions_rth_indications
        evening = day - _ONE_DAY if hours.gth_open > hours.gth_close else day
        opens_ns = eastern_ns(evening, hours.gth_open)
        yield window("gth", opens_ns, eastern_ns(day, hours.gth_close), eastern_ns(evening, hours.gth_indications))
    close = hours.index_rth_close if settings.kind == "index" else hours.rth_close
    early_close = hours.index_early_close if settings.kind == "index" else hours.early_close
    is_short = hours.rth_open < early_close < close and closes_early(venue, day)
    close_ns = eastern_ns(day, early_close if is_short else close)
    yield window("rth", eastern_ns(day, hours.rth_open), close_ns, eastern_ns(day, indications))
    curb_close_ns = eastern_ns(day, hours.curb_close)
    if settings.all_sessions and curb_close_ns > close_ns and not is_short:
        yield window("curb", close_ns, curb_close_ns, close_ns)


def closes_early(venue: VenueSettings, day: date) -> bool:
    if venue.hours is not None and day in venue.hours.early_closes:
        return True
    return venue.calendar == "us" and holidays.closes_early(day)


def _utc_date(time_ns: int) -> date:
    return _EPOCH + timedelta(days=time_ns // DAY)


def _is_summer(time_ns: int) -> bool:
    """From 02:00 on the second Sunday of March to 02:00 on the first Sunday of November."""
    year = _utc_date(time_ns).year
    return _sunday_ns(date(year, 3, 8)) + 7 * HOUR <= time_ns < _sunday_ns(date(year, 11, 1)) + 6 * HOUR


def _sunday_ns(earliest: date) -> int:
    return ((earliest - _EPOCH).days + (_SUNDAY - earliest.weekday()) % 7) * DAY
