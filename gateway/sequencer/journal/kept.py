"""What is kept of segments that are removed: all that the rest of the journal, or a live order, still refers to.

That is the reports of each order that was live at their end, the start of each auction that was running, and each
strategy that was listed. Of an order's replaces only the last is kept, and none of its repricings, so the size follows
the market's.
"""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import BinaryIO, NamedTuple

from msgspec.msgpack import encode

from exchange.model import events as on
from exchange.model.commands import Command, NewCross, Tick
from exchange.venue.order import HOUSE_IDS
from gateway.sequencer.journal.framing import Record, frame
from gateway.sequencer.journal.reader import BATCH
from gateway.sequencer.journal.records import NO_SESSIONS, Batch, Entry, as_stored
from gateway.sequencer.journal.segments import Head


class _Kept(NamedTuple):
    entry: int
    position: int
    time_ns: int
    command: Command
    event: on.AnyEvent


def write_kept(records: Iterable[Record], file: BinaryIO) -> None:
    """As a segment with a record for each command. Only a cross's command is kept, as a story needs no other."""
    file.write(Head(0, 1, 0).encode())
    entries = (entry for record in records for entry in record.decode(BATCH).entries)
    for number, (_, group) in enumerate(groupby(_still_needed(entries), lambda each: each.entry), 1):
        kept = list(group)
        entry = Entry(kept[0].time_ns, kept[0].command, [each.event for each in kept])
        file.write(frame(encode(Batch(number, 0, 0, 0, [], NO_SESSIONS, as_stored([entry])))))


def _still_needed(entries: Iterable[Entry]) -> Iterator[_Kept]:
    orders: dict[int, list[_Kept]] = {}
    auctions: dict[int, list[_Kept]] = {}
    strategies: dict[str, list[_Kept]] = {}
    tick = Tick()
    for number, entry in enumerate(entries):
        command = entry.command if isinstance(entry.command, NewCross) else tick
        repriced: dict[int, _Kept] = {}
        for position, event in enumerate(entry.events):
            home: list[_Kept] | None = None
            if isinstance(event, on.OrderEvent):
                if not event.leaves or event.order_id > HOUSE_IDS:  # No event ends a quote of the house.
                    orders.pop(event.order_id, None)
                elif isinstance(event, on.Repriced):
                    repriced[event.order_id] = _Kept(number, position, entry.time_ns, command, event)
                else:
                    home = orders.setdefault(event.order_id, [])
                    if isinstance(event, on.Replaced):
                        home[1:] = [
                            each for each in home[1:] if not isinstance(each.event, on.Replaced | on.MarketSeen)
                        ]
            elif isinstance(event, on.Placed):
                home = auctions.setdefault(event.auction_id, []) if event.auction_id else None
                if home is not None and event.order_id in repriced:  # A drill-through step began it.
                    home.append(repriced.pop(event.order_id))
            elif isinstance(event, (on.MarketSeen, on.FloorChanged)):
                home = orders.get(event.order_id)
            elif isinstance(event, on.TradeAmended):
                home = orders.get(event.fill.order_id)
            elif isinstance(event, on.AuctionStarted):
                home = auctions.setdefault(event.auction_id, [])
            elif isinstance(event, on.AuctionEnded):
                auctions.pop(event.auction_id, None)
            elif isinstance(event, on.StrategyCreated):
                home = strategies[event.strategy.symbol] = []
            elif isinstance(event, on.Delisted):
                for symbol in event.symbols:
                    strategies.pop(symbol, None)
            if home is not None:
                home.append(_Kept(number, position, entry.time_ns, command, event))
    everything = (each for homes in (orders, auctions, strategies) for home in homes.values() for each in home)
    for each in sorted(everything, key=lambda each: each[:2]):
        if not isinstance(each.event, on.Placed) or each.event.order_id in orders:
            yield each
