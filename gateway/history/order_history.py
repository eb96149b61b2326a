"""Gathers from the journal all that bears on one order."""

from collections.abc import Sequence
from contextlib import aclosing
from dataclasses import dataclass, field
from typing import Final

from msgspec.structs import replace

from exchange.model.commands import NewCross
from exchange.model.events import (
    Accepted,
    Allocated,
    AnyEvent,
    AuctionEnded,
    AuctionStarted,
    CancelRejected,
    EndedEarly,
    Event,
    Filled,
    OrderEvent,
    Placed,
    Replaced,
    StatusChanged,
    StockOrdered,
    TradeAmended,
)
from exchange.model.instruments import Strategy
from exchange.model.prices import SECOND
from exchange.model.terms import NewOrder
from gateway import wording
from gateway.history.archive import Archive, Passage, holding
from gateway.history.auctions import AuctionRecord, record_of
from gateway.sequencer.journal.index import Key

_WITH_OTHERS: Final = (Accepted, Replaced, Allocated, Filled)
"""With one of these, the rest of a command's events bear on the order too."""
_LATE_NS: Final = 5 * SECOND
"""How long after an auction's end its story still takes in late responses."""


@dataclass
class OrderHistory:
    last: OrderEvent
    """The order's latest report."""
    strategy: Strategy | None = None
    events: list[Event] = field(default_factory=list)
    """Its own, and all those of each command in which it traded or that touched one of its auctions."""
    auctions: dict[int, AuctionRecord] = field(default_factory=dict)
    crosses: dict[int, NewCross] = field(default_factory=dict)
    """By auction."""
    contras: dict[int, int] = field(default_factory=dict)
    """The auction of each Initiating or Solicited Order."""
    terms: dict[int, NewOrder] = field(default_factory=dict)
    """Of each order that the story may name."""
    trades: dict[int, list[Filled]] = field(default_factory=dict)
    gone_before: str = ""
    """Up to this time only its own reports are left, if it was live when the retention removed the rest."""

    @property
    def order_id(self) -> int:
        return self.last.order_id

    def turn(self, order_id: int) -> int:
        """Times a price in that order's terms, this gives it in ours."""
        theirs, ours = (wording.orientation(terms, self.strategy) for terms in (self.terms[order_id], self.last.terms))
        return theirs * ours

    def counterparties(self, fill: Filled) -> list[Filled]:
        """A complex order that legs trades with each simple order that it meets, but they trade with it alone."""
        others = [each for each in self.trades[fill.trade_id] if each.order_id != fill.order_id]
        return others if fill.legs else [each for each in others if each.legs] or others

    def is_legging(self, fill: Filled) -> bool:
        return any(each.symbol != fill.symbol for each in self.trades[fill.trade_id])


async def gather(archive: Archive, order_id: int) -> OrderHistory:
    """Raises `NotFound`."""
    arrival, first = await archive.arrival(order_id)
    history = OrderHistory(first, await archive.strategy(first.symbol))
    if arrival.offset < archive.reader.whole_from:
        history.gone_before = archive.gone_before()
    passages = await _follow_order(archive, history, arrival.offset)
    joined = [
        event.auction_id
        for passage in passages
        for event in passage.entry.events
        if isinstance(event, Placed) and event.order_id == order_id and event.auction_id
    ]
    for auction_id in dict.fromkeys(joined or [first.terms.auction_id or 0]):
        found = await archive.notice(auction_id)
        if found is not None and (joined or found[0][:2] < arrival[:2]):  # A response may name an auction yet to come.
            passages += await _follow_auction(archive, found[0].offset, auction_id)
    for _, passage in sorted({passage[:2]: passage for passage in passages}.items()):
        _file(history, passage, {*joined, first.terms.auction_id})
        await archive.pacer.pause()
    for event in history.events:
        if isinstance(event, Allocated) and (event.auction_id in history.auctions or _concerns(event, history.last)):
            for party in {event.order_id, *(share.order_id for share in event.shares)} - history.terms.keys():
                history.terms[party] = (await archive.arrival(party))[1].terms
                await archive.pacer.pause()
    if history.strategy is None and history.auctions:  # A rejected response in long form has named none.
        history.strategy = next(iter(history.auctions.values())).notice.strategy
    return history


async def _follow_order(archive: Archive, history: OrderHistory, start: int) -> list[Passage]:
    order_id = history.order_id
    named, status = holding(order_id), holding(StatusChanged, history.last.symbol)
    afterwards = holding(TradeAmended, order_id), holding(CancelRejected, order_id)
    keys: list[Key] = [("order", order_id), ("status", history.last.symbol)]
    passages: list[Passage] = []

    def sieve(stored: bytes) -> bool:
        if passages and not history.last.leaves:
            return any(each(stored) for each in afterwards)
        return named(stored) or status(stored)

    async for passage in archive.scan(start, keys, sieve):
        own = [event for event in passage.entry.events if _concerns(event, history.last)]
        if own and (passages or any(isinstance(event, OrderEvent) for event in own)):
            passages.append(passage if any(isinstance(event, _WITH_OTHERS) for event in own) else _only(own, passage))
            history.last = next((event for event in reversed(own) if isinstance(event, OrderEvent)), history.last)
            if not history.last.leaves:
                del keys[1:]
    return passages


def _only(events: Sequence[AnyEvent], passage: Passage) -> Passage:
    return passage._replace(entry=replace(passage.entry, events=events))


def _concerns(event: Event, order: OrderEvent) -> bool:
    order_id = order.order_id
    match event:
        case Allocated():
            return event.order_id == order_id or any(share.order_id == order_id for share in event.shares)
        case TradeAmended():
            return event.fill.order_id == order_id
        case StockOrdered():
            return order_id in (event.order_id, event.contra_order_id)
        case StatusChanged():
            return order.leaves > 0 and order.symbol in event.symbols
    return getattr(event, "order_id", None) == order_id


async def _follow_auction(archive: Archive, start: int, auction_id: int) -> list[Passage]:
    passages: list[Passage] = []
    until_ns = None
    async with aclosing(archive.scan(start, [("auction", auction_id)], holding(auction_id))) as candidates:
        async for passage in candidates:
            if until_ns is not None and passage.entry.time_ns > until_ns:
                break
            own = [event for event in passage.entry.events if _auction_of(event) == auction_id]
            if own and (passages or any(isinstance(event, AuctionStarted) for event in own)):
                passages.append(passage)
                until_ns = next((e.time_ns + _LATE_NS for e in own if isinstance(e, AuctionEnded)), until_ns)
    return passages


def _auction_of(event: Event) -> int | None:
    if isinstance(event, OrderEvent):
        return event.terms.auction_id
    return event.auction_id if isinstance(event, (AuctionStarted, AuctionEnded, EndedEarly)) else None


def _file(history: OrderHistory, passage: Passage, auction_ids: set[int | None]) -> None:
    command, events = passage.entry.command, passage.entry.events
    history.events += events
    for event in events:
        if isinstance(event, OrderEvent):
            history.terms[event.order_id] = event.terms
        match event:
            case Filled():
                history.trades.setdefault(event.trade_id, []).append(event)
            case AuctionStarted() if event.auction_id in auction_ids:
                record = history.auctions[event.auction_id] = record_of(event, events)
                history.terms[record.order_id] = record.terms
                if isinstance(command, NewCross):
                    history.crosses[event.auction_id] = command
            case AuctionEnded() if event.auction_id in history.auctions:
                history.auctions[event.auction_id].end = event
            case Placed() if isinstance(command, NewCross) and event.auction_id in history.auctions:
                if event.order_id != history.auctions[event.auction_id].order_id:
                    history.contras[event.order_id] = event.auction_id
