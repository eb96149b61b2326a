"""Finds things in a journal, in slices short enough to share an event loop with the exchange."""

import asyncio
from array import array
from bisect import bisect_left
from collections.abc import AsyncGenerator, Callable
from contextlib import aclosing
from functools import cached_property
from pathlib import Path
from time import monotonic_ns
from typing import Final, NamedTuple, TypeVar

from msgspec.msgpack import encode

from exchange.model.events import AuctionStarted, Event, OrderEvent, StrategyCreated
from exchange.model.instruments import Strategy
from exchange.model.prices import MILLISECOND
from exchange.view import View
from gateway.errors import UserError
from gateway.sequencer.journal import Entry
from gateway.sequencer.journal.reader import BATCH, OUTLINE, journal_records
from gateway.sequencer.recovery import recover

E = TypeVar("E", bound=Event)
Sieve = Callable[[bytes], bool]
"""Looks at a batch as it is stored, and says whether it may be worth decoding."""

_SLICE_NS: Final = MILLISECOND // 2


class NotFound(UserError):
    """The journal has no such order or auction."""


class Passage(NamedTuple):
    """A command with its events, and where the journal has it."""

    offset: int
    position: int
    entry: Entry


class Pacer:
    """Long work awaits `pause` at each step, and so gives way to the exchange twice a millisecond."""

    def __init__(self) -> None:
        self._until_ns = monotonic_ns() + _SLICE_NS

    async def pause(self) -> None:
        if monotonic_ns() > self._until_ns:
            await asyncio.sleep(0)
            self._until_ns = monotonic_ns() + _SLICE_NS


def holding(*values: int | str | type[Event]) -> Sieve:
    """Passes every batch that holds all of these ids, texts and kinds of event, and a few that only seem to."""
    needles = [encode(value.__name__ if isinstance(value, type) else value) for value in values]
    return lambda stored: all(needle in stored for needle in needles)


class Archive:
    """The journal of a data folder. It takes no lock and changes nothing, so a server may be running there."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.pacer = Pacer()
        self._order_ids, self._offsets = array("Q"), array("Q")
        self._unindexed = journal_records(folder)

    # What a running server knows without searching

    def offset_of_order(self, order_id: int) -> int | None:
        while not (self._order_ids and self._order_ids[-1] >= order_id):
            if (record := next(self._unindexed, None)) is None:
                return None
            if last_order_id := record.decode(OUTLINE).last_order_id:
                self._order_ids.append(last_order_id)
                self._offsets.append(record.offset)
        return self._offsets[bisect_left(self._order_ids, order_id)]

    def offset_before_auction(self, auction_id: int) -> int:
        return 0

    async def strategy(self, symbol: str) -> Strategy | None:
        if not (symbol.startswith("S") and symbol[1:].isdigit()):
            return None
        found = await self._first(StrategyCreated, symbol, 0, lambda event: event.strategy.symbol == symbol)
        return found and found[1].strategy

    @cached_property
    def view(self) -> View:
        """Only the core can say why an order waits, so this brings it back from the folder."""
        return recover(self.folder).engine.view

    # Searches

    async def scan(self, start: int, sieve: Sieve) -> AsyncGenerator[Passage, None]:
        """From the batch at byte `start` to the last that was there when the scan began."""
        for record in journal_records(self.folder, start):
            if sieve(record.payload):
                for position, entry in enumerate(record.decode(BATCH).entries):
                    yield Passage(record.offset, position, entry)
            await self.pacer.pause()

    async def arrival(self, order_id: int) -> tuple[Passage, OrderEvent]:
        """An order's first report."""
        start = self.offset_of_order(order_id) if 0 < order_id < 2**63 else None
        if start is not None:
            async with aclosing(self.scan(start, lambda _: True)) as passages:
                async for passage in passages:
                    for event in passage.entry.events:
                        if isinstance(event, OrderEvent) and event.order_id == order_id:
                            return passage, event
        raise NotFound(f"there is no order with OrderID {order_id}")

    async def notice(self, auction_id: int) -> tuple[Passage, AuctionStarted] | None:
        if not 0 < auction_id < 2**63:
            return None
        start = self.offset_before_auction(auction_id)
        return await self._first(AuctionStarted, auction_id, start, lambda event: event.auction_id == auction_id)

    async def order_named(self, client_id: str, session: str = "") -> int:
        """The OrderID of the latest order to have had this ClOrdID. If several sessions used it, one must be named."""
        latest: dict[str, int] = {}
        client_id = client_id.encode(errors="replace").decode()  # A command line may hold bytes that are no text.
        async for passage in self.scan(0, holding(client_id)):
            for event in passage.entry.events:
                if isinstance(event, OrderEvent) and event.terms.client_id == client_id:
                    owner = event.terms.session
                    if session in ("", owner):
                        latest[owner] = max(latest.get(owner, 0), event.order_id)
        if not latest:
            raise NotFound(f"there is no order with ClOrdID {client_id!r}" + (session and f" from {session!r}"))
        if len(latest) > 1:
            owners = ", ".join(f"{owner} (OrderID {order_id})" for owner, order_id in latest.items())
            raise UserError(f"ClOrdID {client_id!r} was used by {owners}; name the session")
        return latest.popitem()[1]

    async def _first(
        self, kind: type[E], key: int | str, start: int, is_it: Callable[[E], bool]
    ) -> tuple[Passage, E] | None:
        async with aclosing(self.scan(start, holding(kind, key))) as passages:
            async for passage in passages:
                for event in passage.entry.events:
                    if isinstance(event, kind) and is_it(event):
                        return passage, event
        return None
