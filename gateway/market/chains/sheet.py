"""The quotes of one file, still as text. Each distinct text is held once, and later read once."""

from array import array
from collections.abc import Iterator
from typing import NamedTuple

from gateway.market.chains.columns import Cells, Side, Table
from gateway.market.chains.headings import Heading


class Written(NamedTuple):
    """Some cells of a row, with what gives them their meaning."""

    side: Side
    heading: Heading
    cells: Cells


class Sheet:
    def __init__(self, form: str, decimal_mark: str | None) -> None:
        self.form = form
        self.decimal_mark = decimal_mark
        """The mark to assume if no number shows it."""
        self.contracts: list[Written] = []
        self.moments: list[Written] = []
        self.texts: dict[str, int] = {}
        """Prices and sizes, each with its number."""
        self.footer = Heading()
        self.skipped: dict[int, str] = {}
        self._known: dict[tuple[Side, Heading], tuple[dict[Cells, int], dict[Cells, int]]] = {}
        self._numbers = array("i")

    def __len__(self) -> int:
        return len(self._numbers) // 8

    def add(self, table: Table, heading: Heading, line: int, cells: list[str]) -> None:
        """Take in a row. `cells` is changed."""
        width = len(cells)
        table.widths[width] += 1
        cells += [""] * max(len(table.header) - width + 1, 1)
        texts = self.texts
        for side in table.sides:
            quote = side.quote(cells)
            if side.shared and not "".join(quote).strip() and not side.is_named(cells):
                continue
            contracts, moments = self._known.get((side, heading)) or self._known.setdefault((side, heading), ({}, {}))
            contract, moment = side.contract(cells), side.moment(cells)
            if contract not in contracts:
                contracts[contract] = len(self.contracts)
                self.contracts.append(Written(side, heading, contract))
            if moment not in moments:
                moments[moment] = len(self.moments)
                self.moments.append(Written(side, heading, moment))
            self._numbers.extend((line, width, contracts[contract], moments[moment]))
            self._numbers.extend([texts.setdefault(text, len(texts)) for text in quote])

    def entries(self) -> Iterator[tuple[int, ...]]:
        """For each quote: its line and width, its contract and moment, and the texts of its prices and sizes."""
        return zip(*[iter(self._numbers)] * 8, strict=True)

    def price_texts(self) -> dict[int, str]:
        """The texts that are bids or asks."""
        used = {*self._numbers[4::8], *self._numbers[5::8]}
        return {number: text for text, number in self.texts.items() if number in used}
