"""A session's orders, fills and positions. They are read from the journal, and only while a page shows them."""

from collections import OrderedDict, defaultdict
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import chain
from time import monotonic
from typing import Final

from msgspec.msgpack import encode
from msgspec.structs import replace

from exchange.model import events as on
from exchange.model.prices import STANDARD_MULTIPLIER
from exchange.simple.house import HOUSE
from gateway.history.archive import Pacer
from gateway.sequencer.journal.reader import BATCH
from gateway.web.context import Context

KEPT: Final = 200
"""How many fills, and how many finished orders."""

_READING_S: Final = 0.1
_OSI_TAIL: Final = len("270115C00100000")
_REPORTS: Final = [encode(kind.__name__) for kind in on.OrderEvent.__subclasses__()]


@dataclass(slots=True)
class Order:
    time_ns: int
    last: on.OrderEvent
    auction_id: int = 0
    """The latest that it was in."""


@dataclass(slots=True)
class Fill:
    report: on.Filled
    order_id: int
    """The order whose story tells of it. The house's quotes have none, so for them it is the other side."""
    amended: str = ""


@dataclass(slots=True)
class Position:
    quantity: int = 0
    paid: int = 0
    """Price times quantity, bought less sold, since it was last flat."""
    order_id: int = 0
    """The latest to have changed it."""


class Blotter:
    """Of one session, or for "" of all. Beyond the live orders and the open positions, it keeps only the latest."""

    def __init__(self, context: Context, session: str) -> None:
        self.session = session
        self._engine, self._journal = context.sequencer.engine, context.sequencer.journal
        self._needles = [encode(on.AuctionStarted.__name__), *([encode(session)] if session else _REPORTS)]
        self._begin()

    def _begin(self) -> None:
        self.live: dict[int, Order] = {}
        self.finished: OrderedDict[int, Order] = OrderedDict()
        self.fills: OrderedDict[int, Fill] = OrderedDict()
        self.positions: dict[tuple[str, str], Position] = {}
        """By session and symbol."""
        self.closed: defaultdict[str, int] = defaultdict(int)
        """By session, the gain on positions that went flat, in $0.0001."""
        self.whole_from = self._journal.reader.whole_from
        """Fills before this offset are gone under the retention."""
        self.offset = 0
        self._first_exec_id = 0

    async def catch_up(self) -> float:
        """Read on for a short while. Returns the part of the journal that is read. Pages may call it at once."""
        reader, end = self._journal.reader, self._journal.size
        if self.whole_from != reader.whole_from and self.offset < reader.whole_from:
            self._begin()
        if self.offset >= end:
            return 1
        pacer, until_s, whole_from = Pacer(), monotonic() + _READING_S, reader.whole_from
        with closing(reader.records(self.offset)) as records:  # type: ignore[type-var]
            for record in records:
                if record.offset >= self.offset:
                    self.offset = record.end
                    if any(needle in record.payload for needle in self._needles):
                        for entry in record.decode(BATCH).entries:
                            for event in entry.events:
                                self._take(event, entry.events, record.offset >= self.whole_from)
                await pacer.pause()
                if self.offset < end and (monotonic() > until_s or reader.whole_from != whole_from):
                    return max(self.offset - self.whole_from, 0) / (end - self.whole_from)
                if self.offset >= end:
                    break
        return 1

    def multiplier(self, symbol: str) -> int:
        """By its root, as the series may have expired."""
        if len(symbol) <= _OSI_TAIL:
            return 1
        roots = (root for each in self._engine.settings.classes for root in each.roots)
        return next((root.multiplier for root in roots if root.symbol == symbol[:-_OSI_TAIL]), STANDARD_MULTIPLIER)

    def _take(self, event: on.Event, events: Sequence[on.Event], is_whole: bool) -> None:
        if isinstance(event, on.OrderEvent):
            if self.session in ("", event.terms.session):
                if not _is_the_houses(event):
                    self._report(event)
                if isinstance(event, on.Filled) and is_whole:
                    self._first_exec_id = self._first_exec_id or event.exec_id
                    self.fills[event.exec_id] = Fill(event, _told_by(event, events))
                    if len(self.fills) > KEPT:
                        self.fills.popitem(last=False)
                    self._count(event, 1)
        elif isinstance(event, on.Placed):
            if event.auction_id and event.order_id in self.live:
                self.live[event.order_id].auction_id = event.auction_id
        elif isinstance(event, on.TradeAmended) and self.session in ("", event.fill.terms.session):
            self._amend(event)

    def _report(self, event: on.OrderEvent) -> None:
        order = self.live.get(event.order_id) or self.finished.get(event.order_id) or Order(event.time_ns, event)
        order.last = event
        if event.leaves:
            self.live[event.order_id] = order
        elif self.live.pop(event.order_id, None) is None or not event.terms.quote or event.filled:
            self.finished[event.order_id] = order
            if len(self.finished) > KEPT:
                self.finished.popitem(last=False)

    def _amend(self, change: on.TradeAmended) -> None:
        fill = change.fill
        if not 0 < self._first_exec_id <= fill.exec_id:
            return
        if change.price is None:
            self._count(fill, -1)
        else:
            for leg in _legs(fill):
                if change.leg_symbol in ("", leg.symbol):
                    self._add(fill, leg.symbol, 0, leg.side * leg.quantity * (change.price - leg.price))
        if shown := self.fills.get(fill.exec_id):
            shown.amended = "busted" if change.price is None else "corrected"
            if change.price is not None:
                shown.report = _corrected(fill, change, change.price)

    def _count(self, fill: on.Filled, sign: int) -> None:
        for leg in _legs(fill):
            quantity = sign * leg.side * leg.quantity
            self._add(fill, leg.symbol, quantity, quantity * leg.price)

    def _add(self, fill: on.Filled, symbol: str, quantity: int, paid: int) -> None:
        session = fill.terms.session
        position = self.positions.setdefault((session, symbol), Position())
        position.quantity += quantity
        position.paid += paid
        position.order_id = shown.order_id if (shown := self.fills.get(fill.exec_id)) else position.order_id
        if not position.quantity:
            self.closed[session] -= self.positions.pop((session, symbol)).paid * self.multiplier(symbol)


def _is_the_houses(report: on.OrderEvent) -> bool:
    """Only the fills of its quotes are reported, so they would never be seen to end."""
    return report.terms.quote and report.terms.session == HOUSE


def _told_by(fill: on.Filled, events: Sequence[on.Event]) -> int:
    others = (each for each in events if isinstance(each, on.Filled) and each.trade_id == fill.trade_id)
    return next((each for each in chain([fill], others) if not _is_the_houses(each)), fill).order_id


def _legs(fill: on.Filled) -> tuple[on.LegFill, ...]:
    return fill.legs or (on.LegFill(fill.symbol, fill.terms.side, fill.quantity, fill.price),)


def _corrected(fill: on.Filled, change: on.TradeAmended, price: int) -> on.Filled:
    legs = tuple(replace(leg, price=price) if leg.symbol == change.leg_symbol else leg for leg in fill.legs)
    return replace(fill, price=price if change.net_price is None else change.net_price, legs=legs)
