"""What a symbol says: of an option, of a root, and of an underlying."""

import re
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Final, NamedTuple

from exchange.model.instruments import Right
from exchange.model.prices import DOLLAR
from gateway.market.chains.dates import find_date, plain, read_date
from gateway.market.chains.numbers import is_blank, tidy

_INDEXES: Final = {  # The second root of each is that of its weeklies.
    "SPX": ("SPX", "SPXW", "SPXPM", "SPXQ"),
    "VIX": ("VIX", "VIXW"),
    "RUT": ("RUT", "RUTW", "RUTQ"),
    "NDX": ("NDX", "NDXP"),
    "DJX": ("DJX", "DJXW"),
    **{index: (index,) for index in ("XSP", "MRUT", "XND", "OEX", "XEO")},
}
INDEX_ROOTS: Final = {root: index for index, roots in _INDEXES.items() for root in roots}
_OTHER_NAMES: Final = {"GSPC": "SPX"}

_RIGHTS: Final[dict[str, Right]] = {
    **dict.fromkeys(("c", "call", "calls", "call option", "optionright.call"), "C"),
    **dict.fromkeys(("p", "put", "puts", "put option", "optionright.put"), "P"),
}
_ROOT: Final = r"(?P<root>[A-Z][A-Z./]{0,5}\d??)"
_STRIKE: Final = r"(?P<strike>\d{1,8}(?:\.\d{1,4})?)"
_CODES: Final = tuple(
    re.compile(pattern, re.ASCII)
    for pattern in (
        rf"{_ROOT}_(?P<month>\d\d)(?P<day>\d\d)(?P<year>\d\d)(?P<right>[CP])(?!\d{{8}}){_STRIKE}",
        rf"(?:O:|US\.|[-.+])?{_ROOT}[-_ ]*(?:20)?(?P<year>\d\d)(?P<month>\d\d)(?P<day>\d\d) ?(?P<right>[CP]) ?{_STRIKE}"
        r"(?:-(?P<exchange>\w{1,2})|\.U|\.US)?",
        rf"{_ROOT}(?P<year>\d\d)(?P<day>\d\d)(?P<letter>[A-X]){_STRIKE}(?:-(?P<exchange>\w{{1,2}}))?",
    )
)
_WITHIN: Final = re.compile(r".*(?:\(([^()]+)\)|/([^/]+))")
_ROOT_IN_WORDS: Final = re.compile(r"([a-z][a-z./]{0,5}\d?)(?: us)?[ |]")
_REST_IN_WORDS: Final = re.compile(
    r"[ |](?:(?P<before>c|p|call|put) ?)?\$?(?P<strike>\d{1,5}(?:\.\d{1,4})?) ?(?P<after>c|p|call|put)?"
    r"(?: equity| index| \(\w+\))*"
)
_TICKER: Final = re.compile(r"(?:[\^$_.]|I:)?([A-Z][A-Z0-9]{0,5}(?:[-./ ][A-Z])??)(?:\.X|\.US| US(?: EQUITY)?| INDEX)?")


class Named(NamedTuple):
    """An option, as a symbol names it."""

    root: str
    expiry: date
    right: Right
    strike: int
    exchange: str = ""
    """Set if the row is one exchange's quote."""


def read_right(text: str) -> Right | None:
    return _RIGHTS.get(plain(text).rstrip("."))


def read_option(text: str) -> Named | None:
    """An OSI symbol, a broker's short form, Cboe's symbol from before 2018, or a description in words."""
    text = tidy(text).upper()
    if not 8 <= len(text) <= 200:
        return None
    try:
        if named := _from_code(text):
            return named
        within = _WITHIN.fullmatch(text)
        return (within and _from_code(within[1] or within[2])) or _from_words(plain(text))
    except ValueError:
        return None


@lru_cache(maxsize=4096)
def read_ticker(text: str) -> str | None:
    """A root or an underlying, without the marks that vendors put on an index."""
    found = None if is_blank(text) and text != "NA" else _TICKER.fullmatch(tidy(text).upper())
    return None if found is None else _OTHER_NAMES.get(found[1], re.sub("[-/ ]", ".", found[1]))


@lru_cache(maxsize=4096)
def underlying_of(root: str) -> str:
    stem = re.sub("(?<=[A-Z])[0-9]$", "", root)
    return INDEX_ROOTS.get(stem, stem)


def weekly_root(root: str) -> str:
    return _INDEXES.get(root, (root,))[:2][-1]


def _from_code(text: str) -> Named | None:
    for code in _CODES:
        if found := code.fullmatch(text):
            parts = found.groupdict("")
            if "letter" in parts:
                is_put, month = divmod(ord(parts["letter"]) - ord("A"), 12)
                month += 1
            else:
                is_put, month = parts["right"] == "P", int(parts["month"])
            digits = parts["strike"]
            in_thousandths = len(digits) == 8 and digits.isdigit()
            return Named(
                _root(parts["root"]),
                date(2000 + int(parts["year"]), month, int(parts["day"])),
                "P" if is_put else "C",
                int(digits) * 10 if in_thousandths else int(Decimal(digits) * DOLLAR),
                parts.get("exchange", ""),
            )
    return None


def _from_words(text: str) -> Named | None:
    """Such as "AAPL Jan 19 '24 $150 Call". Brokers write these in America's order."""
    root = _ROOT_IN_WORDS.match(text)
    day = root and find_date(text[root.end() :])
    rest = day and day.start() == 0 and _REST_IN_WORDS.fullmatch(day.string, day.end())
    if not (root and day and rest):
        return None
    right = read_right(rest["before"] or rest["after"] or "")
    strike = int(Decimal(rest["strike"]) * DOLLAR)
    return right and Named(_root(root[1].upper()), read_date(day[0], "month first"), right, strike)


def _root(text: str) -> str:
    return text.replace(".", "").replace("/", "")
