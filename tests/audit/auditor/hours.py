"""5.1 and 5.6(d): when a Day order's day ends."""

from datetime import datetime, time
from functools import lru_cache
from zoneinfo import ZoneInfo

from tests.audit.auditor.mirror import Mirror
from tests.audit.auditor.records import Order


@lru_cache(maxsize=1024)
def eastern(time_ns: int) -> datetime:
    return datetime.fromtimestamp(time_ns // 10**9, ZoneInfo("America/New_York"))


def is_last_close(mirror: Mirror, order: Order, time_ns: int) -> bool:
    """Whether the last session of the day in which this order may trade closes at this moment."""
    settings, hours, clock = mirror.class_of(order.symbol), mirror.settings.hours, eastern(time_ns).time()
    if time_ns % 10**9 or not mirror.is_in_session(order):
        return False
    if hours is None:
        return clock == time()
    if clock == getattr(hours, "index_early_close" if settings.kind == "index" else "early_close", None):
        return True
    if settings.all_sessions and order.terms.sessions != "rth":
        return clock == hours.curb_close
    return clock == (hours.index_rth_close if settings.kind == "index" else hours.rth_close)
