"""Numbers as files spell them. Whether `1,234` is large or small is settled by the numbers around it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Decimal
from functools import lru_cache
from typing import Final

from exchange.model.prices import CENT, DOLLAR, MAX_QUANTITY

_BLANKS: Final = frozenset(
    {"", "-", "--", "---", "\N{EN DASH}", "\N{EM DASH}", ".", "n/a", "na", "n.a.", "nan", "nat", "null", "none"}
    | {"<empty>", "<na>", "\\n"}
)
_CURRENCY: Final = re.compile(r"^(?:US\$|\$|USD) ?| ?(?:\$|USD)$")
_USUAL: Final = re.compile(r"[0-9]{1,20}\.[0-9]{1,2}")
_EITHER: Final = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_SPELLINGS: Final = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?[0-9])(?:[0-9]{{0,20}}|[1-9][0-9]{{0,2}}(?:[{group} '\u2019][0-9]{{3}}){{1,5}})"
        rf"(?:[{mark}][0-9]{{0,40}})?(?:[eE][+-]?[0-9]{{1,2}})?"
    )
    for mark, group in (".,", ",.")
}
_SINGLE_PRECISION: Final = Decimal(2) ** -23


class AmbiguousNumberError(ValueError):
    """Nothing says which of its two readings a number has."""


def tidy(text: str) -> str:
    """Plain characters, without the space around them or a spreadsheet's ="..." wrapping."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-")
        text = text.replace("\ufeff", "").replace("\u200b", "")
    text = text.strip()
    return text[2:-1].strip() if text.startswith('="') and text.endswith('"') else text


def shown(text: str) -> str:
    """A file's text, made short and safe for a message."""
    return repr(text.strip()[:40])


@lru_cache(maxsize=4096)
def is_blank(text: str) -> bool:
    return tidy(text).lower() in _BLANKS


@lru_cache(maxsize=4096)
def is_number(text: str) -> bool:
    return bool(_marks_that_fit(_bare(text)))


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The mark that most of these numbers must be using, if any of them shows it."""
    votes = Counter("." if _USUAL.fullmatch(text) else _marks_that_fit(_bare(text)) for text in texts)
    return None if votes["."] == votes[","] else max(".,", key=votes.__getitem__)


def read_number(text: str, mark: str | None) -> Decimal | None:
    """None for a blank. Without a `mark`, the text itself must show it. Raises ValueError."""
    if mark == "." and _USUAL.fullmatch(text):
        return Decimal(text)
    bare = _bare(text)
    if bare.lower() in _BLANKS:
        return None
    marks = _marks_that_fit(bare)
    if not marks or (mark is not None and mark not in marks):
        raise ValueError(f"{shown(text)} is not a number" + (f" with {mark!r} as its decimal mark" if marks else ""))
    if mark is None and _EITHER.fullmatch(bare):
        raise AmbiguousNumberError(f"{shown(text)} may have a decimal mark or a thousands separator")
    mark = mark or marks[0]
    return Decimal(re.sub(rf"[^0-9eE+{mark}-]", "", bare).replace(",", "."))


def to_price(dollars: Decimal) -> int:
    """The nearest $0.0001, or the nearest cent where the difference is a float's noise."""
    exact = dollars * DOLLAR
    if exact == int(exact):
        return int(exact)
    cents = round(exact / CENT) * CENT
    if abs(exact - cents) <= abs(exact) * _SINGLE_PRECISION:
        return cents
    return int(exact.to_integral_value(ROUND_HALF_UP))


def read_size(text: str, mark: str | None) -> int:
    """0 for a size that is absent or makes no sense."""
    try:
        size = read_number(text, mark)
    except ValueError:
        return 0
    return min(int(size), MAX_QUANTITY) if size and size > 0 and size == int(size) else 0


def _bare(text: str) -> str:
    return _CURRENCY.sub("", tidy(text))


def _marks_that_fit(bare: str) -> str:
    return "".join(mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(bare))
