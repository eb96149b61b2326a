"""Books and chains, over a market-data session."""

import asyncio
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from spreadpit import requests
from spreadpit.book import Book
from spreadpit.chain import Chain
from spreadpit.errors import Rejected, SpreadpitError
from spreadpit.instruments import Series, Spread, Stock
from spreadpit.message import Message
from spreadpit.reports import instrument_of, refusal_text, spread_of
from spreadpit.requests import Tradable
from spreadpit.session import Session
from spreadpit.standing import end_of_subscription

_ENTRY_TYPES = {"series": "012NO", "strategy": "012ST", "underlying": "NO3", "portfolio": "012"}
_UNSUPPORTED_MESSAGE_TYPE = "3"


@dataclass
class _Query:
    """A question whose answer may take several messages."""

    done: asyncio.Future[None]
    parts: list[Message] = field(default_factory=list)


class MarketData:
    """Its requests stand with the session, which makes them again after a lost connection."""

    def __init__(self, session: Session, ids: Iterator[str]) -> None:
        self.session = session
        self._ids = ids
        self._books: dict[str, Book] = {}
        """By MDReqID."""
        self._queries: dict[str, _Query] = {}
        self._on_definition: list[Callable[[Message], None]] = []

    async def subscribe(self, instrument: Tradable, symbol: str, sign: int, depth: int) -> Book:
        request_id, book = next(self._ids), Book(instrument, symbol, sign, self.session)
        self.session.send(requests.subscription(request_id, symbol, _ENTRY_TYPES[_kind_of(instrument)], depth))
        self._books[request_id] = book
        try:
            await book._first_snapshot()
        except asyncio.CancelledError:
            self.unsubscribe(book)
            raise
        return book

    def unsubscribe(self, book: Book) -> None:
        for request_id in [key for key, each in self._books.items() if each is book]:
            self.session.send(end_of_subscription(self.session.standing[request_id]))
            self._books.pop(request_id)._end(None)

    async def chain(self, underlying: str) -> Chain:
        request_id = next(self._ids)
        parts = await self._ask(request_id, requests.series_list(request_id, underlying))
        listed = [(instrument_of(entry), entry.integer(231)) for part in parts for entry in part.group(146)]
        if series := {each: multiplier for each, multiplier in listed if isinstance(each, Series)}:
            return Chain(underlying, series, {each.root: size for each, size in series.items() if size})
        raise Rejected(next((part[58] for part in parts if 58 in part), f"no series are listed on {underlying}"))

    async def find_strategy(self, spread: Spread) -> tuple[str, int]:
        """The id of a strategy that exists, and -1 if its legs are the reverse of these."""
        request_id, definitions = next(self._ids), list[Message]()
        self._on_definition.append(hear := definitions.append)
        try:
            root = requests.root_of(spread) or ""
            await self._ask(request_id, requests.subscription(request_id, root, "2", 1, updates=False))
        finally:
            self._on_definition = [each for each in self._on_definition if each is not hear]
        for definition in definitions:
            if sign := spread._orientation(spread_of(definition)):
                return definition[55], sign
        raise Rejected(f"nobody has ordered {spread} yet, and only an order-entry session can define a strategy")

    def receive(self, message: Message) -> bool:
        """Whether the message was an answer to one of these requests, and is of no use to anybody else."""
        request_id = message.get(262) or message.get(320) or message.get(379)
        if message.type in ("Y", "j", "3"):
            return self._on_refusal(request_id or self.session.standing.named_by(message), message)
        if book := self._books.get(request_id):
            if message.type == "W" and message.get(55) == book.symbol:
                book._replace(message)
            elif entries := [each for each in message.group(268) if each.get(55) == book.symbol]:
                book._apply(entries)
        elif query := self._queries.get(request_id):
            query.parts.append(message)
            if "Y" in (message.get(912), message.get(893, "Y" if message.type == "y" else "")):
                self._settle(request_id, None)
        elif message.type == "f":
            for each in self._books.values():
                if each.symbol == message.get(55):
                    each._set_status(message.get(326))
        elif message.type == "d":
            for hear in self._on_definition:
                hear(message)
        return request_id in self._books or request_id in self._queries

    def end(self, cause: SpreadpitError) -> None:
        while self._books:
            self._books.popitem()[1]._end(cause)
        for request_id in self._queries:
            self._settle(request_id, cause)

    async def _ask(self, request_id: str, message: Message) -> list[Message]:
        self.session.send(message, until_answered=request_id)
        query = self._queries[request_id] = _Query(asyncio.get_running_loop().create_future())
        try:
            await query.done
        finally:
            del self._queries[request_id]
            self.session.standing.forget(request_id)
        return query.parts

    def _settle(self, request_id: str, failure: SpreadpitError | None) -> None:
        if not (done := self._queries[request_id].done).done():
            done.set_exception(failure) if failure else done.set_result(None)

    def _on_refusal(self, request_id: str, message: Message) -> bool:
        text = refusal_text(message)
        if message.get(380) == _UNSUPPORTED_MESSAGE_TYPE:
            text = (
                f'{self.session.comp_id} has no market data: name a session that has, as Client(..., market_data="MD1")'
            )
        if request_id in self._books:
            self._books.pop(request_id)._end(Rejected(text))
        elif request_id in self._queries:
            self._settle(request_id, Rejected(text))
        else:
            return False
        return True


def _kind_of(instrument: Tradable) -> str:
    if isinstance(instrument, Series | Stock):
        return "series" if isinstance(instrument, Series) else "underlying"
    return "strategy" if requests.is_strategy(instrument) else "portfolio"
