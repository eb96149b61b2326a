"""Finds the options in JSON, however it is nested. An object's keys are read as a header's words."""

import json
import re
from collections.abc import Iterator
from typing import Any, Final

from msgspec.structs import replace

from gateway.market.chains.columns import Table, is_header, no_chain, read_header
from gateway.market.chains.dates import find_date, plain
from gateway.market.chains.headings import PRICE_WORDS, TIMED, Heading, read_heading
from gateway.market.chains.model import ChainError
from gateway.market.chains.numbers import is_blank, is_number
from gateway.market.chains.sheet import Sheet
from gateway.market.chains.symbols import read_option, read_ticker
from gateway.market.chains.words import meaning, squash

_START: Final = re.compile(r'\s*(?:\{\s*["}]|\[\s*[\[{\]])')
_REMARK: Final = re.compile(r"^(?://|#|```).*", re.MULTILINE)
"""A comment or a Markdown fence on a line of its own."""
_PARTS: Final = frozenset(
    {"details", "contract", "quote", "lastquote", "latestquote", "nbbo", "hd", "meta", "metadata"}
)
_UNDERLYING: Final = frozenset({"underlying", "underlyingasset", "underlyingquote", "stock"})
_ASIDE: Final = frozenset({"greeks", "optiongreeks", "day", "lasttrade", "latesttrade"})
_SIDE: Final = re.compile(r"(call|put)s?(?:expdatemap|options|data|chain|contracts)?")
_DECODER: Final = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)
_SPACE: Final = re.compile(r"\s*")


def is_json(start: str) -> bool:
    return _START.match(_REMARK.sub("", start)) is not None


def read_json(text: str) -> Sheet:
    """One document, or one on each line."""
    walker = _Walker()
    if not _START.match(text):
        text = _REMARK.sub("", text)
    try:
        walker.visit(list(_documents(text)), Heading())
    except json.JSONDecodeError as error:
        raise ChainError(f"the JSON is broken at line {error.lineno}, column {error.colno}: {error.msg}") from None
    except RecursionError:
        raise ChainError("this is no option chain: the JSON is nested too deeply") from None
    if not walker.quoted:
        raise no_chain(list(walker.keys))
    return walker.sheet


class _Broken(str):
    """Stands for a record that cannot be read, and says why."""


def _documents(text: str) -> Iterator[Any]:
    at = len(text) - len(text.lstrip())
    on_lines = False
    while at < len(text):
        line_end = text.find("\n", at) % (len(text) + 1) if on_lines else at
        try:
            document, end = _DECODER.raw_decode(text[at:line_end]) if on_lines else _DECODER.raw_decode(text, at)
        except json.JSONDecodeError as error:
            if not on_lines:
                raise
            document, end = _Broken(f"it is not JSON: {error.msg}"), line_end - at
        yield document
        end += at if on_lines else 0
        on_lines = on_lines or (text.find("\n", at, end) < 0 and text.startswith("\n", end))
        space = _SPACE.match(text, end)
        at = space.end() if space else end


class _Walker:
    def __init__(self) -> None:
        self.sheet = Sheet("JSON", ".")
        self.keys: dict[str, None] = {}
        self.quoted = False
        self._shapes: dict[tuple[str, ...], tuple[frozenset[str], Table]] = {}
        self._count = 0

    def visit(self, node: Any, heading: Heading, name: str = "") -> Heading:
        """Take in the options under a node. Returns the heading for the nodes after it in a list."""
        if isinstance(node, _Broken):
            self._count += 1
            self.sheet.skipped[self._count] = str(node)
        elif isinstance(node, list):
            following = heading
            for each in _records(node[0], node[1:]) if node and _is_header(node[0]) else node:
                following = self.visit(each, following, name)
        elif isinstance(node, dict):
            if records := _in_columns(node):
                self.visit(records, _within(heading, _flat(node)))
            else:
                return self._visit_object(node, heading, name)
        return heading

    def _visit_object(self, node: dict[str, Any], heading: Heading, name: str) -> Heading:
        flat = _flat(node)
        if name:
            flat.setdefault("contractSymbol", name)
        roles, table = self._shape(tuple(flat))
        columns = table.sides[0].columns
        cells = list(flat.values())
        if "expiry_group" in roles and not is_blank(group := cells[columns["expiry_group"][0]]):
            heading = replace(heading, expiry=group, expiry_labelled=True)
        strike = cells[columns["strike"][0]] if "strike" in columns else heading.strike
        quoted = "bid" in roles or "ask" in roles
        inner = {} if quoted and strike else _inner(node)
        if meaning(strike) or ("expiry_group" in roles and is_blank(strike)):
            return heading  # The labels of a table, or the heading of an expiry.
        names = [cells[at] for role in ("name", "symbol") for at in columns.get(role, ())]
        if (quoted or not inner) and ((strike and (quoted or "right" in roles)) or any(map(read_option, names))):
            self.quoted |= quoted
            self._count += 1
            self.sheet.add(table, heading, self._count, cells)
        elif quoted and not inner and ("strike" in roles or (names and not any(map(read_ticker, names)))):
            self._count += 1
            self.sheet.skipped[self._count] = "it has neither a strike nor an option's symbol"
        elif inner:
            within = _within(heading, flat)
            for key, child in inner.items():
                is_option = read_option(key) is not None
                self.visit(child, within if is_option else _under(within, key), key if is_option else "")
        return heading

    def _shape(self, keys: tuple[str, ...]) -> tuple[frozenset[str], Table]:
        if keys not in self._shapes:
            if len(self.keys) < 100:
                self.keys |= dict.fromkeys(keys)
            self._shapes[keys] = frozenset(found.role for key in keys if (found := meaning(key))), read_header(keys)
        return self._shapes[keys]


def _flat(node: dict[str, Any]) -> dict[str, str]:
    """An object's values as text, with those of the parts that describe it."""
    flat: dict[str, str] = {}
    for key, value in node.items():
        if type(value) is str:
            flat[key] = value
        elif isinstance(value, dict):
            word = squash(key)
            if "raw" in value:
                flat[key] = str(value["raw"])
            elif word in _UNDERLYING:
                flat |= {f"underlying {inner}": text for inner, text in _flat(value).items()}
            elif word in _PARTS:
                flat = _flat(value) | flat
        elif not isinstance(value, list):
            flat[key] = "" if value is None else str(value)
        elif key == "levels" and value and isinstance(value[0], dict):
            flat |= _flat(value[0])
    return flat


def _inner(node: dict[str, Any]) -> dict[str, Any]:
    """The values that may hold options."""
    return {
        key: value
        for key, value in node.items()
        if isinstance(value, dict | list)
        and squash(key) not in _ASIDE
        and (squash(key) not in _PARTS or type(value) is list)
    }


def _within(heading: Heading, flat: dict[str, str]) -> Heading:
    """What an object that holds options says of them all."""
    heading = read_heading(heading, ([text] for key, text in flat.items() if squash(key) in ("lasttrade", "title")))
    ranked = sorted((found.rank, found.role, text) for key, text in flat.items() if (found := meaning(key)) and text)
    best = {role: text for _, role, text in reversed(ranked)}
    words = {squash(key): text for key, text in flat.items()}
    prices = (best.get("price", ""), best.get("underlying", ""), *(words.get(word, "") for word in PRICE_WORDS))
    time = best.get("stamp") or f"{best.get('date', '')} {best.get('clock') or best.get('time', '')}".strip()
    return replace(
        heading,
        underlying=read_ticker(best.get("underlying", "")) or read_ticker(best.get("symbol", "")) or heading.underlying,
        price=next((text for text in prices if is_number(text) and text.strip("0.")), heading.price),
        time=time or heading.time,
        time_quality=TIMED if time else heading.time_quality,
        expiry=best.get("expiry", heading.expiry),
        expiry_labelled="expiry" in best or heading.expiry_labelled,
        strike=best.get("strike", heading.strike),
    )


def _under(heading: Heading, key: str) -> Heading:
    """What a key says of the options under it."""
    if side := _SIDE.fullmatch(squash(key)):
        return replace(heading, right="C" if side[1] == "call" else "P")
    if found := find_date(plain(key)):
        return replace(heading, expiry=found[0], expiry_labelled=True)
    if heading.expiry and is_number(key):
        return replace(heading, strike=key)
    if key.isupper() and heading.underlying is None and key not in ("C", "P"):
        return replace(heading, underlying=read_ticker(key))
    return heading


def _in_columns(node: dict[str, Any]) -> list[dict[str, Any]]:
    """The records of a table that is stored as a list of rows under its column names, or column by column."""
    header, rows = node.get("columns"), node.get("data")
    if _is_header(header) and isinstance(rows, list):
        return _records(node["columns"], rows)
    if not isinstance(node.get("bid", node.get("Bid")), list | dict) or not is_header(list(node)):
        return []
    columns = {
        key: dict(enumerate(values)) if isinstance(values, list) else values
        for key, values in node.items()
        if isinstance(values, list | dict) and "raw" not in values
    }
    rows = columns.get("bid", columns.get("Bid", {}))
    return [{key: values.get(row) for key, values in columns.items()} for row in rows]


def _records(header: list[str], rows: list[Any]) -> list[Any]:
    return [
        dict(zip(header, row, strict=True))
        if isinstance(row, list) and len(row) == len(header)
        else _Broken("its values do not match the column names")
        for row in rows
    ]


def _is_header(node: Any) -> bool:
    return isinstance(node, list) and all(isinstance(each, str) for each in node) and is_header(node)
