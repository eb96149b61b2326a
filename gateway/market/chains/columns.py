"""From a header to the place of each fact in the rows below it."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from operator import itemgetter
from typing import Final

from exchange.model.instruments import Right
from gateway.market.chains.model import ChainError
from gateway.market.chains.numbers import shown
from gateway.market.chains.words import Meaning, meaning, squash

_CONTRACT: Final = ("strike", "expiry", "root", "multiplier", "adjusted", "morning")
_MOMENT: Final = ("stamp", "date", "clock", "time", "underlying_bid", "underlying_ask")
_QUOTE: Final = ("bid", "ask", "bid_size", "ask_size", "sizes")
_ABSENT: Final = -1
"""Every row is given a last, empty cell, which stands for any column that the table lacks."""

Cells = tuple[str, ...]
Columns = dict[str, list[int]]


class Side:
    """The columns of one option in a row: the only one, or the call or the put of a pair."""

    def __init__(self, table: "Table", columns: Columns, right: Right | None, shared: frozenset[int]) -> None:
        self.table = table
        self.right = right
        self.columns = columns
        self.shared = shared
        """The columns that it has in common with the other side."""
        self.contract_places = self._places(_CONTRACT, ("name", "symbol", "right", "underlying"))
        self.moment_places = self._places(_MOMENT, ("price", "underlying"))
        self.contract = _getter([at for _, at in self.contract_places])
        self.moment = _getter([at for _, at in self.moment_places])
        bid, ask, bid_size, ask_size, sizes = (columns.get(role, [_ABSENT])[0] for role in _QUOTE)
        self.paired_sizes = bid_size == ask_size == _ABSENT
        """Both sizes are in one cell, as "10 x 20"."""
        self.quote = _getter([bid, ask, *((sizes, sizes) if self.paired_sizes else (bid_size, ask_size))])

    def is_named(self, cells: Sequence[str]) -> bool:
        """Whether a row has anything, apart from a quote, that is of this side alone."""
        return any(cells[at].strip() for _, at in self.contract_places if at not in self.shared)

    def _places(self, best_of: Sequence[str], all_of: Sequence[str]) -> list[tuple[str, int]]:
        best = [(role, self.columns[role][0]) for role in best_of if role in self.columns]
        return best + [(role, at) for role in all_of for at in self.columns.get(role, ())]


@dataclass(eq=False)
class Table:
    """One header."""

    header: Cells
    words: frozenset[str]
    sides: list[Side] = field(default_factory=list)
    by_position: bool = False
    """Only their places say which side is the calls."""
    widths: Counter[int] = field(default_factory=Counter)
    """How many rows have each number of cells."""


def is_header(cells: Sequence[str]) -> bool:
    roles = {found.role for cell in cells if (found := meaning(cell))}
    return {"bid", "ask"} <= roles and not roles.isdisjoint(("strike", "name", "symbol"))


def read_header(cells: Sequence[str], *, puts_first: bool = False) -> Table:
    """`puts_first` is what a line above the header says of two sides that have the same words."""
    table = Table(tuple(cells), frozenset(map(squash, cells)))
    known = sorted(((found, at) for at, cell in enumerate(cells) if (found := meaning(cell))), key=_by_rank)
    named = {found.right for found, _ in known if found.role in ("bid", "ask")} - {None}
    best_bid = next((found for found, _ in known if found.role == "bid"), None)
    bids = [at for found, at in known if found == best_bid]
    markers = [found.right for found, _ in sorted(known, key=itemgetter(1)) if found.right]
    right_columns = [at for found, at in known if found.role == "right" and squash(cells[at]) != "type"]
    says_right = len(right_columns) == 1  # Then a second bid is a second level of the book.
    if named:
        rights: list[Right | None] = [right for right in ("C", "P") if right in named]
        owners: dict[int, Right | None] = {at: found.right for found, at in known}
    elif len(bids) == 2 and not says_right:
        rights = ["P", "C"] if (markers[0] == "P" if markers else puts_first) else ["C", "P"]
        owners = _owners_by_position(known, rights, bids)
        table.by_position = True
    elif len(bids) > 2 and not says_right:
        raise ChainError(f"the header has {len(bids)} bid columns; a row may hold one call and one put")
    else:
        rights, owners = [markers[0] if len(set(markers)) == 1 else None], {}
    shared = frozenset(at for _, at in known if owners.get(at) is None and len(rights) == 2)
    for right in rights:
        columns: Columns = defaultdict(list)
        for found, at in known:
            if owners.get(at) == right or (owners.get(at) is None and not (owners and found.role in _QUOTE)):
                columns[found.role].append(at)
        table.sides.append(Side(table, dict(columns), right, shared))
    return table


def no_chain(found: Sequence[str]) -> ChainError:
    words = [shown(word) for word in found if word.strip()]
    listed = ", ".join(words[:30]) + (", ..." if len(words) > 30 else "")
    return ChainError(
        f"this is no option chain: sought columns for bid, ask, and strike or option symbol; found {listed or 'none'}"
    )


def _owners_by_position(
    known: Sequence[tuple[Meaning, int]], rights: Sequence[Right | None], bids: Sequence[int]
) -> dict[int, Right | None]:
    """A word that comes twice is the left side's and then the right's. A lone size goes with the nearer bid."""
    places: dict[Meaning, list[int]] = defaultdict(list)
    for found, at in known:
        places[found].append(at)
    owners: dict[int, Right | None] = {}
    for found, where in places.items():
        if found.right is None and len(where) == 2:
            owners.update(zip(where, rights, strict=True))
        elif found.right is None and found.role in _QUOTE:
            owners.update((at, rights[abs(at - bids[1]) < abs(at - bids[0])]) for at in where)
        else:
            owners.update(dict.fromkeys(where, found.right))
    return owners


def _by_rank(entry: tuple[Meaning, int]) -> tuple[int, int]:
    return entry[0].rank, entry[1]


def _getter(places: Sequence[int]) -> Callable[[Sequence[str]], Cells]:
    return itemgetter(*places, *[_ABSENT] * (2 - len(places)))
