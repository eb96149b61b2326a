"""Finds things in a journal, in slices short enough to share an event loop with the exchange."""

import asyncio
from collections.abc import AsyncGenerator, Callable, Collection
from contextlib import aclosing
from functools import cached_property
from time import monotonic_ns
from typing import Final, NamedTuple, TypeVar

from msgspec.msgpack import encode

from exchange.model.events import AuctionStarted, Event, OrderEvent, StrategyCreated
from exchange.model.instruments import Strategy
from exchange.model.prices import MILLISECOND
from exchange.view import View
from gateway.errors import UserError
from gateway.sequencer.journal import Entry
from gateway.sequencer.journal.index import Key, search
from gateway.sequencer.journal.reader import BATCH, Reader
from gateway.sequencer.recovery import recover
from gateway.times import format_time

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

    def __init__(self, reader: Reader) -> None:
        self.reader = reader
        self.pacer = Pacer()

    def gone_before(self) -> str:
        """The time up to which the retention has removed history; empty if it has removed none."""
        return format_time(self.reader.head(self.reader.segments[1]).time_ns) if self.reader.whole_from else ""

    def not_found(self, what: str) -> NotFound:
        if before := self.gone_before():
            return NotFound(
                f"there is no {what} in the journal, whose history up to {before} is gone under its retention"
            )
        return NotFound(f"there is no {what}")

    # What a running server knows without searching

    def offset_before_order(self, order_id: int) -> int | None:
        return 0

    def offset_before_auction(self, auction_id: int) -> int:
        return 0

    async def strategy(self, symbol: str) -> Strategy | None:
        if not (symbol.startswith("S") and symbol[1:].isdigit()):
            return None
        found = await self._first(
            StrategyCreated, ("strategy", symbol), 0, lambda event: event.strategy.symbol == symbol
        )
        return found and found[1].strategy

    @cached_property
    def view(self) -> View:
        """Only the core can say why an order waits, so this brings it back from the folder."""
        return recover(self.reader).engine.view

    # Searches

    async def scan(self, start: int, keys: Collection[Key], sieve: Sieve) -> AsyncGenerator[Passage, None]:
        """The batches from offset `start` on that may mention one of the keys, and pass the sieve."""
        for record in search(self.reader, keys, start):
            if sieve(record.payload):
                for position, entry in enumerate(record.decode(BATCH).entries):
                    yield Passage(record.offset, position, entry)
            await self.pacer.pause()

    async def arrival(self, order_id: int) -> tuple[Passage, OrderEvent]:
        """An order's first report."""
        start = self.offset_before_order(order_id) if 0 < order_id < 2**63 else None
        if start is not None:
            async with aclosing(self.scan(start, [("order", order_id)], holding(order_id))) as passages:
                async for passage in passages:
                    for event in passage.entry.events:
                        if isinstance(event, OrderEvent) and event.order_id == order_id:
                            return passage, event
        raise self.not_found(f"order with OrderID {order_id}")

    async def notice(self, auction_id: int) -> tuple[Passage, AuctionStarted] | None:
        if not 0 < auction_id < 2**63:
            return None
        start = self.offset_before_auction(auction_id)
        return await self._first(
            AuctionStarted, ("auction", auction_id), start, lambda event: event.auction_id == auction_id
        )

    async def order_named(self, client_id: str, session: str = "") -> int:
        """The OrderID of the latest order to have had this ClOrdID. If several sessions used it, one must be named."""
        latest: dict[str, int] = {}
        client_id = client_id.encode(errors="replace").decode()  # A command line may hold bytes that are no text.
        async for passage in self.scan(0, [("client", client_id)], holding(client_id)):
            for event in passage.entry.events:
                if isinstance(event, OrderEvent) and event.terms.client_id == client_id:
                    owner = event.terms.session
                    if session in ("", owner):
                        latest[owner] = max(latest.get(owner, 0), event.order_id)
        if not latest:
            raise self.not_found(f"order with ClOrdID {client_id!r}" + (session and f" from {session!r}"))
        if len(latest) > 1:
            owners = ", ".join(f"{owner} (OrderID {order_id})" for owner, order_id in latest.items())
            raise UserError(f"ClOrdID {client_id!r} was used by {owners}; name the session")
        return latest.popitem()[1]

    async def _first(self, kind: type[E], key: Key, start: int, is_it: Callable[[E], bool]) -> tuple[Passage, E] | None:
        async with aclosing(self.scan(start, [key], holding(kind, key[1]))) as passages:
            async for passage in passages:
                for event in passage.entry.events:
                    if isinstance(event, kind) and is_it(event):
                        return passage, event
        return None
