"""Dates and times as files spell them."""

import re
import unicodedata
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from typing import Final, Literal, NamedTuple
from zoneinfo import ZoneInfo

from exchange.model.prices import DAY, HOUR, MINUTE, SECOND
from exchange.venue.calendar import eastern_date, eastern_ns
from gateway.market.chains.numbers import shown, tidy

Order = Literal["month first", "day first"]
ORDERS: Final[tuple[Order, Order]] = ("month first", "day first")
CLOSE: Final = time(16)

_YEARS: Final = range(2000, 2090)  # An OSI symbol has two digits for its year.
_EPOCH: Final = date(1970, 1, 1)
_SPREADSHEET_EPOCH: Final = datetime(1899, 12, 30)
_MONTH_NAMES: Final = (  # English, French, German, Spanish, Italian, Portuguese and Dutch, without accents.
    "jan january janv janvier januar ene enero gen gennaio janeiro januari",
    "feb february fev fevr fevrier februar febrero febbraio fevereiro februari",
    "mar march mars marz mrz marzo marco maart mrt",
    "apr april avr avril abr abril aprile",
    "may mai mayo mag maggio maio mei",
    "jun june juin juni junio giu giugno junho",
    "jul july juil juillet juli julio lug luglio julho",
    "aug august aout ago agosto augustus",
    "sep sept september septembre septiembre set settembre setembro",
    "oct october octobre okt oktober octubre ott ottobre out outubro",
    "nov november novembre noviembre novembro",
    "dec december decembre dez dezember dic diciembre dicembre dezembro",
)
_MONTHS: Final = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_MONTH: Final = rf"(?<![a-z])(?P<name>{'|'.join(_MONTHS)})(?![a-z])\.?"
_DAY: Final = r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?"
_YEAR: Final = r"'?(?P<year>\d{4}|\d\d(?!:\d\d|[.]\d))(?!\d)"
_DATES: Final = tuple(
    re.compile(pattern, re.ASCII)
    for pattern in (
        r"(?<!\d)(?P<year>\d{4})([-/.])(?P<month>\d\d?)\2(?P<day>\d\d?)(?!\d)",
        r"(?<![\d.])(?P<first>\d\d?)(?P<between>[-/.])(?P<second>\d\d?)(?P=between)(?P<year>\d{4}|\d\d)(?!\d)",
        rf"(?<!\d)(?P<year>20\d\d)[- /]{_MONTH}[- /]{_DAY}(?![\d.])",
        rf"(?<![\d:]){_DAY}\.?(?:[- /]| de )?{_MONTH}(?:[- /]|, | de )?{_YEAR}",
        rf"{_MONTH}[- /]?{_DAY}(?:[- /]|, ?|(?=')){_YEAR}",
        r"(?<![\d.])(?P<year>20\d\d)(?P<month>[01]\d)(?P<day>[0-3]\d)(?![\d.])",
    )
)
_WITHOUT_YEAR: Final = tuple(re.compile(each) for each in (rf"{_MONTH}[- ]?{_DAY}", rf"{_DAY}[- ]?{_MONTH}"))
_CLOCK: Final = re.compile(
    r"(?<![\d:])(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?(?!\d)"
    r" ?(?:(?P<half>[ap])(?:\. ?)?m\b\.?)? ?"
    r"\(?(?P<zone>[a-z]+/[a-z_]+|[a-z]{1,8}\b)? ?(?P<offset>[+-]\d\d?(?::?\d\d)?)?",
    re.ASCII,
)
_BARE_CLOCK: Final = re.compile(r"^[ t_-](\d\d)[.h]?(\d\d)$")
_BEHIND_EASTERN: Final = {"et": 0, "eastern": 0, "ct": 1, "central": 1, "mt": 2, "pt": 3, "pacific": 3}
_US_OFFSETS: Final = {"edt": -4, "est": -5, "cdt": -5, "cst": -6, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8}
_EUROPE_OFFSETS: Final = {"wet": 0, "bst": 1, "west": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2, "eest": 3}
_PACIFIC_OFFSETS: Final = {"hkt": 8, "sgt": 8, "jst": 9, "kst": 9, "aest": 10, "aedt": 11, "hst": -10}
_OFFSETS: Final = {"z": 0, "utc": 0, "gmt": 0} | _US_OFFSETS | _EUROPE_OFFSETS | _PACIFIC_OFFSETS
_EAST_ASIAN: Final = re.compile(
    r"(?P<year>\d{4}) ?[年년] ?(?P<month>\d\d?) ?[月월] ?(?P<day>\d\d?) ?[日일]"
    r"(?: ?(?P<zone>(?:gmt|utc)[+-][\d:]+|[a-z]{3})? ?"
    r"(?:(?P<am>上午|午前|오전)|(?P<pm>下午|午後|오후))? ?(?P<clock>\d\d?:[\d:]+))?"
)
_NUMERIC: Final = re.compile(r"([0-9]{5,19})(?:[.,]([0-9]+))?")


class Stamp(NamedTuple):
    """A date as it is written, and the moment if a time of day comes with it."""

    day: date
    time_ns: int | None


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Lower case, without accents, and with single spaces."""
    text = " ".join(tidy(text[:400]).lower().replace("\u2019", "'").split())
    if text.isascii():
        return text
    text = _EAST_ASIAN.sub(_in_western_order, text)
    return "".join(each for each in unicodedata.normalize("NFD", text) if not unicodedata.combining(each))


def find_date(text: str) -> re.Match[str] | None:
    """The first date in a text that `plain` has been applied to."""
    return min(filter(None, (each.search(text) for each in _DATES)), key=re.Match.start, default=None)


def has_clock(text: str) -> bool:
    return _CLOCK.search(text) is not None


def depends_on_order(text: str) -> bool:
    found = find_date(plain(text))
    return found is not None and "first" in found.re.groupindex


def customary_order(text: str) -> Order | None:
    """The order that a date's spelling goes with: points in Europe, and AM, PM or a US zone in America."""
    found, clock = find_date(plain(text)), _CLOCK.search(plain(text))
    if found is not None and found.groupdict().get("between") == ".":
        return "day first"
    if clock is not None and (clock["half"] or clock["zone"] in _US_OFFSETS or clock["zone"] in _BEHIND_EASTERN):
        return "month first"
    return None


def month_and_day(text: str) -> tuple[int, int] | None:
    """Of a date that has no year, such as "Jan 19"."""
    found = next(filter(None, (each.fullmatch(plain(text)) for each in _WITHOUT_YEAR)), None)
    return None if found is None else (_MONTHS[found["name"]], int(found["day"]))


@lru_cache(maxsize=4096)
def read_date(text: str, order: Order) -> date:
    """The date as written; that of a count since 1970 is the date in UTC. Raises ValueError."""
    words = plain(text)
    if re.fullmatch(r"[0-9]{6}", words):
        words = f"20{words}"
    return _read(text, words, order, None).day


def read_stamp(text: str, order: Order, zone: str = "") -> Stamp:
    """A time that names no zone is in `zone`, or else Eastern. Midnight is no time of day. Raises ValueError."""
    return _read(text, plain(text), order, zone)


def format_eastern(time_ns: int) -> str:
    """ISO 8601, to the second."""
    hours = (eastern_ns(eastern_date(time_ns), time(12)) % DAY) // HOUR - 12
    local = datetime(1970, 1, 1) + timedelta(seconds=time_ns // SECOND, hours=-hours)
    return f"{local.isoformat()}-{hours:02d}:00"


def _in_western_order(found: re.Match[str]) -> str:
    """Cboe dates a download in the language of the browser."""
    parts = found.groupdict("")
    half = "am" if parts["am"] else "pm" if parts["pm"] else ""
    return " ".join(filter(None, ("{year}-{month}-{day}".format_map(parts), parts["clock"], half, parts["zone"])))


def _read(text: str, words: str, order: Order, zone: str | None) -> Stamp:
    """With None for `zone`, any time of day is ignored."""
    try:
        number = _NUMERIC.fullmatch(words)
        if number is not None and len(number[1]) != 8:
            stamp = _from_number(number[1], number[2] or "0")
        elif found := find_date(number[1] if number else words):
            day = _day(found.groupdict(), order)
            after = _BARE_CLOCK.sub(r" \1:\2", found.string[found.end() :])
            clock = _CLOCK.search(after) or _CLOCK.search(words[: found.start()])
            if clock is None and zone is not None and re.search("[0-9]", after):
                raise ValueError
            stamp = Stamp(day, None if clock is None or zone is None else _moment(day, clock, zone))
        else:
            raise ValueError
    except (ValueError, OverflowError):
        raise ValueError(f"{shown(text)} is not a date") from None
    except KeyError:
        raise ValueError(f"{shown(text)} has an unknown time zone") from None
    if stamp.day.year not in _YEARS:
        raise ValueError(f"{shown(text)} is not a date from {_YEARS[0]} to {_YEARS[-1]}")
    return stamp


def _day(parts: dict[str, str], order: Order) -> date:
    year = int(parts["year"]) + (2000 if len(parts["year"]) == 2 else 0)
    if "first" in parts:
        first, second = int(parts["first"]), int(parts["second"])
        return date(year, first, second) if order == "month first" else date(year, second, first)
    return date(year, _MONTHS[parts["name"]] if "name" in parts else int(parts["month"]), int(parts["day"]))


def _from_number(whole: str, fraction: str) -> Stamp:
    """A spreadsheet's count of days, or a count since 1970 of seconds or any finer unit."""
    if len(whole) == 5:
        moment = _SPREADSHEET_EPOCH + timedelta(days=int(whole), seconds=round(float(f"0.{fraction}") * 86_400))
        return Stamp(moment.date(), None if moment.time() == time() else eastern_ns(moment.date(), moment.time()))
    finer_digits = (len(whole) - 9) // 3 * 3
    if finer_digits < 0:
        raise ValueError
    time_ns = int(whole + fraction.ljust(9, "0")[: 9 - finer_digits])
    return Stamp(_EPOCH + timedelta(days=time_ns // DAY), time_ns if time_ns % DAY else None)


def _moment(day: date, clock: re.Match[str], default_zone: str) -> int | None:
    hour = int(clock["hour"])
    if clock["half"] and hour <= 12:
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    shows = time(hour, int(clock["minute"]), int(clock["second"] or 0))
    fraction_ns = int((clock["fraction"] or "")[:9].ljust(9, "0"))
    if shows == time() and not fraction_ns:
        return None
    as_if_utc = int(datetime.combine(day, shows, UTC).timestamp()) * SECOND + fraction_ns
    if offset := clock["offset"]:
        digits = offset[1:].replace(":", "")
        hours, minutes = (digits, "0") if len(digits) <= 2 else (digits[:-2], digits[-2:])
        return as_if_utc - (int(hours) * HOUR + int(minutes) * MINUTE) * (-1 if offset[0] == "-" else 1)
    zone = (clock["zone"] or default_zone or "et").removeprefix("us/").replace("america/new_york", "et")
    if "/" in zone:
        return int(datetime.combine(day, shows, ZoneInfo(zone.title())).timestamp()) * SECOND + fraction_ns
    if zone in _OFFSETS or (zone not in _BEHIND_EASTERN and re.fullmatch(r"[a-z]{1,2}[sdr]t", zone)):
        return as_if_utc - _OFFSETS[zone] * HOUR
    return eastern_ns(day, shows) + _BEHIND_EASTERN.get(zone, 0) * HOUR + fraction_ns
