"""5.1 and 5.6(d): the closes of the day, as they concern an order."""

from datetime import datetime, time
from functools import lru_cache
from zoneinfo import ZoneInfo

from exchange.model.settings import ClassSettings
from exchange.model.terms import NewOrder
from tests.audit.auditor.mirror import Mirror
from tests.audit.auditor.records import Order


@lru_cache(maxsize=1024)
def eastern(time_ns: int) -> datetime:
    return datetime.fromtimestamp(time_ns // 10**9, ZoneInfo("America/New_York"))


def _rth_close(mirror: Mirror, settings: ClassSettings) -> time:
    hours = mirror.settings.hours
    return hours.index_rth_close if settings.kind == "index" else hours.rth_close


def closes_soon(mirror: Mirror, symbol: str) -> bool:
    """Whether RTH or Curb has 30 seconds left, or less."""
    hours, session = mirror.settings.hours, mirror.sessions.get(mirror.instruments[symbol].underlying)
    if hours is None or session == "gth":
        return False
    close = hours.curb_close if session == "curb" else _rth_close(mirror, mirror.class_of(symbol))
    return eastern(mirror.clock_ns + 30 * 10**9).time() >= close


def takes_only_cancels(mirror: Mirror, order: Order) -> bool:
    """From the end of the last session of a trading day in which this order could trade."""
    hours, now = mirror.settings.hours, eastern(mirror.command_ns)
    trading_day = now.weekday() < 5 and now.date() not in hours.holidays
    after_rth = _rth_close(mirror, mirror.class_of(order.symbol)) <= now.time() < hours.cancels_only_until
    in_curb = mirror.class_of(order.symbol).all_sessions and now.time() < hours.curb_close
    may_trade = in_curb and (order.terms.sessions != "rth" or order.terms.auction_id is not None)
    return trading_day and after_rth and not may_trade


def is_last_close(mirror: Mirror, settings: ClassSettings, terms: NewOrder, time_ns: int) -> bool:
    """Whether the last session of the day in which an order in this class may trade closes at this moment."""
    hours, clock = mirror.settings.hours, eastern(time_ns).time()
    if time_ns % 10**9:
        return False
    if hours is None:
        return clock == time()
    if clock == getattr(hours, "index_early_close" if settings.kind == "index" else "early_close", None):
        return True
    if settings.all_sessions and terms.sessions != "rth":
        return clock == hours.curb_close
    return clock == _rth_close(mirror, settings)
