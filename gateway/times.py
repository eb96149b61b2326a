"""Exchange times as ISO 8601 text, to the nanosecond."""

import re
from datetime import UTC, datetime, time, timedelta
from typing import Final

from exchange.model.prices import SECOND
from exchange.venue.calendar import eastern_date, eastern_ns

_EPOCH: Final = datetime(1970, 1, 1, tzinfo=UTC)
_FRACTION: Final = re.compile(r"[.,]([0-9]+)")
YEARS: Final = range(2007, 2090)  # From today's daylight-saving rule; an OSI symbol has two digits for its year.


def parse_time(text: str) -> int:
    """Read a time. One without an offset is Eastern, as the trading day is. Raises ValueError."""
    fraction = _FRACTION.search(text)
    try:
        moment = datetime.fromisoformat(_FRACTION.sub("", text.strip().upper(), count=1))
    except ValueError:
        raise ValueError(f"{text[:40]!r} is not an ISO 8601 time, such as 2027-01-04T09:30:00-05:00") from None
    if moment.year not in YEARS:
        raise ValueError(f"the year must be from {YEARS[0]} to {YEARS[-1]}")
    fraction_ns = int(fraction[1][:9].ljust(9, "0")) if fraction else 0
    if moment.tzinfo is None:
        return eastern_ns(moment.date(), moment.time()) + fraction_ns
    return (moment - _EPOCH) // timedelta(seconds=1) * SECOND + fraction_ns


def format_time(time_ns: int) -> str:
    seconds, fraction_ns = divmod(time_ns, SECOND)
    return f"{_EPOCH + timedelta(seconds=seconds):%Y-%m-%dT%H:%M:%S}.{fraction_ns:09d}Z"


def clock_time(time_ns: int) -> str:
    """What Eastern clocks show, to the second."""
    day = eastern_date(time_ns)
    noon = datetime.combine(day, time(12))
    return f"{noon + timedelta(seconds=(time_ns - eastern_ns(day, time(12))) // SECOND):%H:%M:%S}"
