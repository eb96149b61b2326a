"""Which fill stands for each trade on the feeds, under which execution id and with which condition."""

from collections.abc import Iterator, Sequence
from typing import Final

from exchange.model.events import Event, Filled, LegFill, Session, StockOrdered, Traded
from exchange.model.views import BookChange, Removed
from gateway.cboe_ids import LEGS

_SIMPLE: Final = {"opening": b"O", "qcc": b"c", "cross": b"c", "floor": b"e"}
_COMPLEX: Final = {"opening": b"OO", "caim": b"gk", "csam": b"gk", "cross": b"ho", "qcc": b"ho", "floor": b"mp"}
"""Without stock, and with."""


class Print:
    """One trade in one instrument. Its execution id is the ExecID of `fill`: the side that provided liquidity."""

    __slots__ = ("execution_id", "fill", "fills", "is_executed", "is_legged", "position", "trade")

    def __init__(self, trade: Traded, fills: Sequence[Filled], position: int) -> None:
        """`fills` are those of the execution so far: legging prints each simple order as it meets it."""
        self.trade = trade
        self.fills = fills
        self.fill = _standing_for(trade.symbol, fills)
        self.execution_id = self.fill.exec_id * LEGS
        self.is_legged = _is_legged(fills)
        self.position = position
        """It is published ahead of the command's event at this position."""
        self.is_executed = False
        """Whether it is told by an OrderExecuted."""

    def condition(self, is_complex: bool, underlying: str, session: Session | None) -> bytes:
        trade = self.trade
        if session == "curb":
            return b"v"
        if self.is_legged:
            return b"j"
        if not is_complex:
            return _SIMPLE.get(trade.venue, b"I")
        letters = _COMPLEX.get(trade.venue, b"fn")
        return letters[1:] if trade.legs[-1].symbol == underlying else letters[:1]


def prints_of(events: Sequence[Event]) -> list[Print]:
    """The trades of one command. One whose stock is done at once is placed where its options left the book."""
    fills: dict[int, list[Filled]] = {}
    ordered: dict[tuple[int, int], int] = {}
    prints = []
    for position, event in enumerate(events):
        if type(event) is Filled:
            fills.setdefault(event.trade_id, []).append(event)
        elif type(event) is Traded:
            placed = ordered.get((event.trade_id, event.time_ns), position) if ordered else position
            prints.append(Print(event, fills[event.trade_id], placed))
        elif type(event) is StockOrdered:
            ordered[event.trade_id, event.time_ns] = position + 1
    return prints


def mark_executed(prints: Sequence[Print], changes: Sequence[BookChange]) -> dict[tuple[int, int], Print]:
    """Those whose fill left a book in the same command, by their trade and that order."""
    by_order = {(each.trade.trade_id, each.fill.order_id): each for each in prints}
    for change in changes:
        if type(change) is Removed and (change.trade_id, change.order_id) in by_order:
            by_order[change.trade_id, change.order_id].is_executed = True
    return by_order


def leg_prints(fill: Filled) -> Iterator[tuple[int, LegFill]]:
    """Each leg of a package with its execution id, which is that of the leg's report over FIX."""
    return enumerate(fill.legs, fill.exec_id * LEGS + 1)


def printed_for(fills: Sequence[Filled]) -> list[tuple[int, str]]:
    """The execution id and the symbol of all that was printed for the fills of one execution."""
    if _is_legged(fills):
        return [(fill.exec_id * LEGS, fill.symbol) for fill in fills]
    fill = _standing_for(fills[0].symbol, fills)
    return [(fill.exec_id * LEGS, fill.symbol), *[(number, leg.symbol) for number, leg in leg_prints(fill)]]


def _standing_for(symbol: str, fills: Sequence[Filled]) -> Filled:
    """The latest that provided liquidity in this instrument. If none did, it is a package's or the floor's."""
    for fill in reversed(fills):
        if fill.added and fill.symbol == symbol:
            return fill
    return fills[0]


def _is_legged(fills: Sequence[Filled]) -> bool:
    return fills[0].symbol != fills[-1].symbol
