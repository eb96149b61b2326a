"""One line of a scenario, read word by word."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from datetime import date, time
from typing import Final, TypeVar

from exchange.model.prices import BUY, DAY, HOUR, MILLISECOND, MINUTE, SECOND, SELL, parse_price
from gateway.harness.scenarios.script import Moment, Span
from gateway.settings.convert import suggest

T = TypeVar("T")

MAX_LINE_LENGTH: Final = 4000
YEARS: Final = range(2008, 2089)
SIDES: Final = {"buy": BUY, "sell": SELL}

_UNITS_NS: Final = {"ns": 1, "us": 1000, "ms": MILLISECOND, "s": SECOND, "m": MINUTE, "h": HOUR, "d": DAY}
_LONGEST_NS: Final = 3660 * DAY
_TYPOGRAPHY: Final = str.maketrans(
    {"\u201c": '"', "\u201d": '"', "\u2212": "-", "\u2013": "-", "\u00d7": "x", "\u200b": None, "\ufeff": None}
)
_WORD: Final = re.compile(r'"[^"]*"?|#.*|[@=]|[^\s"#@=]+')
_COUNT: Final = re.compile(r"[0-9]{1,12}|[0-9]{1,3}(,[0-9]{3}){1,3}")
_DURATION: Final = re.compile(r"([0-9]{1,18})(?:\.([0-9]{1,9}))?([a-z]{1,2})")
_DATE: Final = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_CLOCK: Final = re.compile(r"[0-9]{1,2}:[0-9]{2}(:[0-9]{2}(\.[0-9]{1,6})?)?")
_NAME: Final = re.compile(r"[a-z][a-z0-9_.-]{0,119}")


class BadLine(Exception):
    """What is wrong with a line. Whoever catches it knows which line."""


class Words:
    def __init__(self, line: str) -> None:
        if len(line) > MAX_LINE_LENGTH:
            raise BadLine(f"the line is longer than {MAX_LINE_LENGTH} characters")
        line = unicodedata.normalize("NFKC", line).translate(_TYPOGRAPHY)
        found = [match for match in _WORD.finditer(line) if not match[0].startswith("#")]
        self.text = line[: found[-1].end()].strip() if found else ""
        """The line without its comment."""
        self._words = [word for match in found if (word := match[0].removesuffix(","))]
        self._position = 0

    def __bool__(self) -> bool:
        return self._position < len(self._words)

    def peek(self, ahead: int = 0) -> str:
        """The next word in lower case, or "" at the end."""
        position = self._position + ahead
        return self._words[position].lower() if position < len(self._words) else ""

    def take(self, what: str) -> str:
        if not self:
            raise self.missing(what)
        self._position += 1
        return self._words[self._position - 1]

    def missing(self, what: str) -> BadLine:
        found = repr(self._words[self._position][:40]) if self else "the end of the line"
        return BadLine(f"expected {what}, but found {found}")

    def accept(self, *words: str) -> bool:
        """Take the next word if it is one of these."""
        found = self.peek() in words
        self._position += found
        return found

    def require(self, word: str) -> None:
        if not self.accept(word):
            raise self.missing(repr(word))

    def finish(self, could_follow: Collection[str] = ()) -> None:
        if self:
            hint = suggest(self.peek()[:40], could_follow)
            hint = f"; {hint}" if hint.endswith("?") else ""
            raise BadLine(f"{self.take('')[:40]!r} makes no sense here{hint}")

    def choice(self, what: str, choices: Mapping[str, T]) -> T:
        if self.peek() not in choices:
            raise BadLine(f"{self.missing(what)}; {suggest(self.peek()[:40], choices)}")
        return choices[self.take(what).lower()]

    def keyword(self, what: str, *choices: str) -> str:
        return self.choice(what, {choice: choice for choice in choices})

    def side(self) -> int:
        return self.choice("a side", SIDES)

    def name(self, what: str) -> str:
        if not _NAME.fullmatch(self.peek()):
            raise self.missing(what)
        return self.take(what)

    def symbol(self, what: str) -> str:
        return self.name(what).upper()

    def quoted(self) -> str:
        if not re.fullmatch(r'"[^"\x00-\x1f]*"', self.peek()):
            raise self.missing("words in double quotes")
        return self.take("")[1:-1]

    def maybe_quoted(self) -> str:
        return self.quoted() if self else ""

    def maybe_count(self) -> int | None:
        return self.count() if self.peek()[:1].isdigit() else None

    def count(self) -> int:
        if not _COUNT.fullmatch(self.peek()):
            raise self.missing("a whole number")
        return int(self.take("").replace(",", ""))

    def price(self) -> int:
        try:
            price = parse_price(self.peek().replace("$", "", 1))
        except ValueError:
            raise self.missing("a price with at most four decimals, such as 2.05") from None
        self._position += 1
        return price

    def price_or_dash(self) -> int | None:
        return None if self.accept("-") else self.price()

    def market(self) -> tuple[int, int]:
        """`4.00 x 4.20`, with 0 for a side that is a dash."""
        bid = self.price_or_dash()
        self.require("x")
        return bid or 0, self.price_or_dash() or 0

    def maybe_span(self, of_prices: bool) -> Span | None:
        """`1..20` or `1.90..2.30`."""
        if ".." not in self.peek():
            return None
        ends = Words(self.take("").replace("..", " ", 1))
        low, high = (ends.price() if of_prices else ends.count() for _ in range(2))
        ends.finish()
        return min(low, high), max(low, high)

    def duration_ns(self) -> int:
        apart = self.peek(1) in _UNITS_NS
        match = _DURATION.fullmatch(self.peek() + (self.peek(1) if apart else ""))
        if match is None or match[3] not in _UNITS_NS:
            raise self.missing("a length of time, such as 100ms or 5s")
        self._position += 1 + apart
        whole, fraction, unit = match.groups("")
        duration_ns: int = int(whole + fraction) * _UNITS_NS[unit] // 10 ** len(fraction)
        if duration_ns > _LONGEST_NS:
            raise BadLine("that is more than ten years")
        return duration_ns

    def day(self) -> date:
        try:
            day = date.fromisoformat(self.peek() if _DATE.fullmatch(self.peek()) else "")
        except ValueError:
            raise self.missing("a date, such as 2027-01-15") from None
        if day.year not in YEARS:
            raise self.missing(f"a date from {YEARS[0]} to {YEARS[-1]}")
        self._position += 1
        return day

    def moment(self) -> Moment:
        day = self.day() if "-" in self.peek() else None
        word = self.peek() if _CLOCK.fullmatch(self.peek()) else ""
        try:
            clock = time.fromisoformat(word if word[2:3] == ":" else f"0{word}")
        except ValueError:
            raise self.missing("a time of day, such as 09:30") from None
        self._position += 1
        return Moment(day, clock)
