"""What the lines that are not quotes say: titles, the heading of an expiry, and footers."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, Final

from msgspec import Struct
from msgspec.structs import replace

from exchange.model.instruments import Right
from gateway.market.chains.dates import find_date, has_clock, plain
from gateway.market.chains.numbers import is_number, tidy
from gateway.market.chains.symbols import read_right, read_ticker
from gateway.market.chains.words import meaning, squash

PRICE_WORDS: Final = (
    *("currentprice", "regularmarketprice", "last", "lastprice", "lasttrade", "lasttradeprice", "lastsale", "price"),
    *("mark", "close"),
)
"""Outside an option's own row these are the underlying's price, the likeliest first."""

SAVED, DATED, TIMED = 1, 2, 3
"""How well a line gives the quotes' time: as when the file was saved, as their date, or with a time of day."""

_OF_THE_FILE: Final = ("underlying", "price", "time", "time_quality")
"""Of these the first mention counts. Of the others it is the last, which is nearest to the rows."""

_SYMBOL: Final = r"([\^$.]?[A-Z][A-Z0-9.]{0,6})"
_NAME_IN_BRACKETS: Final = re.compile(rf"{_SYMBOL} \(.+\)")
_SYMBOL_IN_TITLE: Final = tuple(
    re.compile(pattern)
    for pattern in (
        rf"(?i:(?:quotes?|chains?|options) for|\b(?:symbol|ticker|underlying) ?:) ?{_SYMBOL}(?![\w.])",
        rf"^(?!CALL|PUT|CBOE|ALL |US ){_SYMBOL}(?: -)? (?i:options?\b)",
        rf"(?i:options? chain)(?: -|:) {_SYMBOL}(?![\w.])",
        rf"^[A-Z][\w&,. ]+ \({_SYMBOL}\)(?: Options?\b)",
    )
)
_LABELLED: Final = re.compile(r"([A-Za-z][A-Za-z _]*?) ?[:=] *(\$?[0-9](?:[0-9]|[.,][0-9]| [0-9]{3}\b)*)(?![0-9:/%-])")
_EXPIRY_LABEL: Final = re.compile(
    r"(?:\bexp(?:ir[a-z]*)?\.?(?: ?date| on)?|maturity|(?:calls|puts) for)\W+(?:[a-z]+\W+)?$"
)
_TIME_LABEL: Final = re.compile(r"(?:as.of|^\W*(?:quote |data |trade )?date|quotes?\b.* on)\W+(?:[a-z]+\W+)?$")
_SAVED_LABEL: Final = re.compile(r"export|generat|download|saved|created|printed|updated")
_BEFORE_HEADING: Final = re.compile(r"\W*(?:(?:calls|puts|(?:mon|tue|wed|thu|fri|sat)[a-z]*)\W+)*")
_DELIVERABLE: Final = re.compile(r" ?\(-?\d+\) (\d+)(/\d+| ?\((?:us\$|\w+ \d))?")
_RIGHT_HEADING: Final = re.compile(r"\W*(?:[a-z.]{1,6} )?(calls?|puts?)(?: options?)?(?:\W*$| for | exp| ?[-:(])")


class Heading(Struct, frozen=True):
    """What holds for the rows below some lines, or within a JSON object. Dates and numbers are as written."""

    underlying: str | None = None
    price: str = ""
    time: str = ""
    time_quality: int = 0
    expiry: str = ""
    expiry_labelled: bool = False
    right: Right | None = None
    strike: str = ""
    multiplier: str = ""
    adjusted: bool = False
    weekly: bool = False


def read_heading(above: Heading, lines: Iterable[Sequence[str]]) -> Heading:
    """The heading that is in force after these lines."""
    facts: dict[str, Any] = {}
    labels: Sequence[str] = ()
    for cells in lines:
        for found in (line_facts(cells), _paired(zip(labels, cells, strict=False))):
            if found.get("time_quality", 0) > facts.get("time_quality", 0):
                facts |= {"time": found["time"], "time_quality": found["time_quality"]}
            facts = found | facts | {name: found[name] for name in found if name not in _OF_THE_FILE}
        labels = cells
    if above.underlying not in (None, facts.get("underlying", above.underlying)):
        above = Heading()
    if facts.get("time_quality", TIMED) < above.time_quality:
        del facts["time"], facts["time_quality"]
    return replace(above, **facts)


def with_footer(heading: Heading, last: Heading) -> Heading:
    """Fill in what only the end of the file says."""
    if last.time_quality > heading.time_quality:
        heading = replace(heading, time=last.time, time_quality=last.time_quality)
    if heading.underlying in (None, last.underlying):
        heading = replace(heading, underlying=last.underlying, price=heading.price or last.price)
    return heading


def puts_come_first(cells: Sequence[str]) -> bool:
    """Whether this is a banner over two sides, with the puts on the left."""
    return [*dict.fromkeys(filter(None, (read_right(squash(cell)) for cell in cells)))] == ["P", "C"]


def line_facts(cells: Sequence[str]) -> dict[str, Any]:
    """The fields of `Heading` that one line gives."""
    cells = [text for cell in cells[:100] if (text := tidy(cell[:400]))]
    if not cells:
        return {}
    line = ", ".join(cells)
    facts = _dated(plain(line))
    facts |= _paired((found[1], found[2]) for cell in cells for found in _LABELLED.finditer(cell))
    facts |= _paired(pairwise(cells), symbols=len(cells) == 2 or cells[0].endswith(":"))
    if (named := _NAME_IN_BRACKETS.fullmatch(cells[0])) and len(cells) > 1 and is_number(cells[1]):
        facts |= {"underlying": read_ticker(named[1]), "price": cells[1]}
    elif named := next(filter(None, (pattern.search(line) for pattern in _SYMBOL_IN_TITLE)), None):
        facts["underlying"] = read_ticker(named[1])
    if (side := _RIGHT_HEADING.match(plain(line))) and not ("call" in line.lower() and "put" in line.lower()):
        facts["right"] = read_right(side[1])
    return facts


def _paired(pairs: Iterable[tuple[str, str]], *, symbols: bool = True) -> dict[str, Any]:
    """What labels say, each with the value beside or below it."""
    facts: dict[str, Any] = {}
    for label, value in pairs:
        found = meaning(label)
        role = found and found.role
        if is_number(value) and (role in ("price", "underlying") or squash(label) in PRICE_WORDS):
            facts.setdefault("price", value)
        elif (
            symbols and role in ("underlying", "symbol") and value.isupper() and (len(value) < 3 or not meaning(value))
        ):
            if ticker := read_ticker(value):
                facts.setdefault("underlying", ticker)
        elif role in ("stamp", "date", "clock", "expiry") and find_date(plain(value)):
            facts = _dated(f"{'expiry' if role == 'expiry' else 'as of'} {plain(value)}") | facts
    return facts


def _dated(line: str) -> dict[str, Any]:
    """The expiry and the quote time in a line, told apart by the words around each date."""
    facts: dict[str, Any] = {}
    while found := find_date(line):
        before, line = line[: found.start()], line[found.end() :]
        following = find_date(line)
        after = line[: following.start()] if following else line
        clock = after[:40] if has_clock(after[:20]) else before[-16:] if has_clock(before[-16:]) else ""
        labelled = bool(_EXPIRY_LABEL.search(before) or re.match(r" (?:expir[a-z]*\W*$|\(-?\d+ ?d?[a-z]*\))", after))
        if labelled or (not clock and _BEFORE_HEADING.fullmatch(before)):
            deliverable = _DELIVERABLE.match(after)
            facts |= {
                "expiry": found[0],
                "expiry_labelled": labelled,
                "multiplier": deliverable[1] if deliverable else "",
                "adjusted": bool(deliverable and deliverable[2]),
                "weekly": bool(re.search(r"weekly|quarterly|\bpm\b", after)),
            }
        elif "time" not in facts:
            if _SAVED_LABEL.search(before) and not _TIME_LABEL.search(before):
                facts |= {"time": f"{found[0]} {clock}".strip(), "time_quality": SAVED}
            elif clock or _TIME_LABEL.search(before):
                facts |= {"time": f"{found[0]} {clock}".strip(), "time_quality": TIMED if clock else DATED}
    return facts
