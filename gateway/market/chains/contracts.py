"""Which series a row is of, from its symbol, its columns, its heading and the options, in that order."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Final, NamedTuple

from exchange.model.instruments import Right
from exchange.model.prices import DOLLAR, STANDARD_MULTIPLIER
from gateway.market.chains.dates import Order, find_date, month_and_day, plain, read_date
from gateway.market.chains.headings import Heading
from gateway.market.chains.model import Hints
from gateway.market.chains.numbers import is_blank, is_number, read_number, shown, tidy, to_price
from gateway.market.chains.sheet import Written
from gateway.market.chains.symbols import (
    INDEX_ROOTS,
    Named,
    read_option,
    read_right,
    read_ticker,
    underlying_of,
    weekly_root,
)

MAX_STRIKE: Final = 100_000 * DOLLAR
_MINI: Final = 10
_NO: Final = ("0", "0.0", "false", "n", "no")


class UnsaidError(ValueError):
    """A row lacks what these options would supply."""

    def __init__(self, options: Sequence[str]) -> None:
        super().__init__(f"it does not say its {' or '.join(option[2:] for option in options)}")
        self.options = options


class Contract(NamedTuple):
    underlying: str
    root: str
    expiry: date
    right: Right
    strike: int
    multiplier: int
    adjusted: bool
    exchange: str
    right_assumed: bool


class Described:
    """What a row's cells say of its series, with the dates and numbers not yet read."""

    __slots__ = ("cells", "expiry_text", "heading", "named", "named_right", "names", "right", "side", "strike_text")

    def __init__(self, written: Written, heading: Heading) -> None:
        self.side = side = written.side
        self.heading = heading
        self.cells: dict[str, str] = {}
        self.names: list[str] = []
        self.named: Named | None = None
        self.named_right: Right | None = None
        self.right: Right | None = None
        for (role, at), text in zip(side.contract_places, written.cells, strict=False):
            if role == "right":
                self.right = self.right or (None if at in side.shared else read_right(text))
            elif role in ("name", "symbol"):
                self._take_name(role, text, own=at not in side.shared)
            elif role != "underlying" or not is_number(text):
                self.cells.setdefault(role, text)
        self.strike_text = self.cells.get("strike", heading.strike).strip().rstrip("CP")
        self.expiry_text = self.cells.get("expiry", "" if self.named else heading.expiry)

    def _take_name(self, role: str, text: str, *, own: bool) -> None:
        if named := read_option(text):
            if self.named is None:
                self.named, self.named_right = named, named.right if own else None
        elif role == "symbol" and read_ticker(text):
            self.cells.setdefault("symbol", text)
        elif own and read_right(text):
            self.right = self.right or read_right(text)
        elif "expiry" not in self.side.columns and (found := find_date(plain(text))) and found[0] == plain(text):
            self.cells.setdefault("expiry", text)
        elif not is_blank(text):
            self.names.append(text)


class ContractReader:
    """Reads the contracts of one file."""

    def __init__(self, all_rows: Sequence[Described], hints: Hints, order: Order, mark: str | None) -> None:
        self.hints = hints
        self.strike_divisor = 1
        self._order = order
        self._mark = mark
        self._strikes: dict[str, int | None] = {}
        sides = defaultdict(list)
        for row in all_rows:
            sides[row.side].append(row)
        self._with_symbols = {
            side for side, rows in sides.items() if 2 * sum(not row.named for row in rows) <= len(rows)
        }
        tables = {side.table for side in self._with_symbols}
        self._with_symbols |= {side for side in sides if side.table in tables and "name" in side.columns}
        self._with_rights = {side for side, rows in sides.items() if any(row.right for row in rows)}
        self._with_tickers = {side for side, rows in sides.items() if any(map(_ticker, rows))}
        self._several_headings = len({row.heading.expiry for row in all_rows}) > 1

    def read(self, row: Described) -> Contract:
        """Raises ValueError."""
        named, cells, heading = row.named, row.cells, row.heading
        if named is None and row.side in self._with_symbols and (row.names or "root" not in cells):
            raise ValueError(f"{shown(row.names[0])} is not an option's symbol" if row.names else "it has no symbol")
        strike, expiry, right = self._strike(row), self._expiry(row), self._right(row)
        root = named.root if named else read_ticker(cells.get("root", ""))
        ticker = _ticker(row)
        if not (ticker or root) and row.side in self._with_tickers:
            raise ValueError("it names no underlying")
        ticker = ticker or _titled(heading.underlying, root) or self.hints.underlying
        if ticker is None or expiry is None or right is None:
            lacks = {"--underlying": ticker, "--expiry": expiry, "--right": right}
            raise UnsaidError([option for option, value in lacks.items() if value is None])
        multiplier = self._multiplier(cells.get("multiplier") or heading.multiplier)
        flagged = heading.adjusted or not (is_blank(flag := cells.get("adjusted", "")) or plain(flag) in _NO)
        if root is None:
            root = weekly_root(ticker) if heading.weekly or plain(cells.get("morning", "")) in _NO else ticker
            if not root[-1].isdigit():
                root += "7" if multiplier == _MINI else "1" if flagged or multiplier != STANDARD_MULTIPLIER else ""
        if root.endswith("7"):
            multiplier, adjusted = _MINI, False
        else:
            adjusted = flagged or root[-1].isdigit() or multiplier != STANDARD_MULTIPLIER
        exchange, assumed = named.exchange if named else "", not (row.named_right or row.right)
        root = root.replace(".", "")
        return Contract(underlying_of(ticker), root, expiry, right, strike, multiplier, adjusted, exchange, assumed)

    def column_strike(self, row: Described) -> int | None:
        text = row.strike_text
        if text not in self._strikes:
            try:
                number = read_number(text, self._mark)
            except ValueError as error:
                raise type(error)(f"strike {error}") from None
            self._strikes[text] = None if number is None else to_price(number)
        return self._strikes[text]

    def _strike(self, row: Described) -> int:
        written = self.column_strike(row)
        named = row.named.strike if row.named else None
        if named is not None and written is not None and named != written:
            # A column may be in thousandths, or be rounded to the cent.
            if written != named * 1000 and abs(written - named) > DOLLAR // 200:
                raise ValueError(f"strike {shown(row.strike_text)} is not the one in its symbol")
            strike = named
        elif (either := named if written is None else written) is not None:
            strike = either // self.strike_divisor
        else:
            raise ValueError("it has no strike")
        if not 0 < strike < MAX_STRIKE or strike % 10:
            raise ValueError("its strike is not a multiple of 0.001 between 0 and 100,000")
        return strike

    def _expiry(self, row: Described) -> date | None:
        text, heading = row.expiry_text, row.heading
        if row.named and is_blank(text):
            return row.named.expiry
        if "expiry" not in row.cells:
            doubtful = not (heading.expiry_labelled or self._several_headings)
            if not text or (doubtful and self.hints.expiry):
                return self.hints.expiry
        try:
            written = read_date(text, self._order)
        except ValueError as error:
            if (short := month_and_day(text)) is None:
                raise ValueError(f"expiry {error}") from None
            above = read_date(heading.expiry, self._order) if heading.expiry else self.hints.expiry
            whole = row.named.expiry if row.named else above
            if whole is not None and (whole.month, whole.day) != short:
                raise ValueError(f"expiry {shown(text)} has no year, and is not {whole}") from None
            return whole
        if row.named and abs((written - row.named.expiry).days) > 1:  # A column may keep to the old Saturdays.
            raise ValueError(f"expiry {shown(text)} is not the one in its symbol")
        return row.named.expiry if row.named else written

    def _right(self, row: Described) -> Right | None:
        side = row.side
        lettered = None if side.shared else read_right(row.cells.get("strike", "").strip()[-1:])
        said = {row.named_right, row.right, lettered, None if side.table.by_position else side.right} - {None}
        if len(said) > 1:
            raise ValueError("it is marked both as a call and as a put")
        if not said and side in self._with_rights:
            raise ValueError("it is marked neither as a call nor as a put")
        return said.pop() if said else side.right or row.heading.right or self.hints.right

    def _multiplier(self, text: str) -> int:
        if not text or not is_number(text):
            return _MINI if tidy(text).lower() == "mini" else STANDARD_MULTIPLIER
        number = int(read_number(text, self._mark or ".") or 0)
        return number if number > 0 else STANDARD_MULTIPLIER


def _titled(title: str | None, root: str | None) -> str | None:
    """A root outranks a title, unless the title is its dotted spelling or an index, which has roots of any name."""
    if title is None or root is None:
        return title or root
    is_index = title in INDEX_ROOTS and root not in INDEX_ROOTS
    return title if is_index or title.replace(".", "") == underlying_of(root) else root


def _ticker(row: Described) -> str | None:
    return read_ticker(row.cells.get("underlying", "")) or read_ticker(row.cells.get("symbol", ""))
