"""The quotes of one underlying, as they are gathered from the files."""

from array import array
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from exchange.model.instruments import Right
from gateway.market.chains.contracts import Contract


class Identity(NamedTuple):
    """A series, with its parts in the order in which series are sorted."""

    expiry: date
    strike: int
    right: Right
    root: str


@dataclass
class Source:
    """One file that has been read."""

    file: str
    layout: str
    in_records: bool
    skipped: dict[int, str]
    """The reason for each line."""
    notes: list[str]


@dataclass
class Quotes:
    """Those of one quote time."""

    whole_day: bool = False
    prices: Counter[int] = field(default_factory=Counter)
    """How many rows give each price of the underlying."""
    numbers: "array[int]" = field(default_factory=lambda: array("q"))

    def entries(self) -> Iterator[tuple[int, ...]]:
        """For each: series, bid, ask, bid size, ask size, source, line, and 1 if it is a single exchange's."""
        return zip(*[iter(self.numbers)] * 8, strict=True)


@dataclass
class Draft:
    underlying: str
    sources: list[Source] = field(default_factory=list)
    series: dict[Identity, int] = field(default_factory=dict)
    contracts: list[Contract] = field(default_factory=list)
    """One for each series."""
    times: dict[int | None, Quotes] = field(default_factory=dict)
    """Under None are the quotes whose time the file does not give."""

    def number(self, contract: Contract) -> int:
        identity = Identity(contract.expiry, contract.strike, contract.right, contract.root)
        number = self.series.setdefault(identity, len(self.series))
        if number == len(self.contracts):
            self.contracts.append(contract)
        return number
