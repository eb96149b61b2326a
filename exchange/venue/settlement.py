"""When an expiry settles, and when it stops trading. The root says so, and not the date."""

from datetime import date, timedelta
from typing import Final

from exchange.model.settings import ClassSettings, Hours, Root, Settlement, VenueSettings
from exchange.venue.calendar import closes_early, eastern_ns, is_trading_day, windows

_ONE_DAY: Final = timedelta(days=1)
_USUAL_HOURS: Final = Hours()


def settles_ns(venue: VenueSettings, settlement: Settlement | None, expiry: date) -> int:
    """At the stock market's open or close. An expiry on a Saturday or a holiday settles on the trading day before."""
    hours, day = venue.hours or _USUAL_HOURS, _trading_day_by(venue, expiry)
    if settlement == "am":
        return eastern_ns(day, hours.rth_open)
    return eastern_ns(day, min(hours.early_close, hours.rth_close) if closes_early(venue, day) else hours.rth_close)


def stops_ns(settings: ClassSettings, venue: VenueSettings, root: Root, expiry: date) -> int | None:
    """When an expiry is taken off the list, if that is not simply the end of its trading day."""
    if venue.hours is None:
        return next((listing.stops_ns for listing in root.listings if listing.expiry == expiry), None)
    if root.settlement == "am":
        eve = _trading_day_by(venue, _trading_day_by(venue, expiry) - _ONE_DAY)
        return max([window.closes_ns for window in windows(settings, venue, eve)])
    return settles_ns(venue, "pm", expiry) if root.settlement == "pm" else None


def _trading_day_by(venue: VenueSettings, day: date) -> date:
    while not is_trading_day(venue, day):
        day -= _ONE_DAY
    return day
