"""The routes that say why."""

import asyncio
from collections.abc import Awaitable
from typing import Final
from weakref import WeakKeyDictionary

from exchange.model.instruments import Strategy
from gateway.admin.activity import activity_of
from gateway.admin.routes import Missing, route
from gateway.admin.values import read_id
from gateway.errors import UserError
from gateway.history.archive import Archive, NotFound
from gateway.history.explain import explain_auction, explain_client_id, explain_order
from gateway.history.story import Explanation
from gateway.server import Server

_AT_ONCE: Final = 3
_TURNS: Final[WeakKeyDictionary[Server, asyncio.Semaphore]] = WeakKeyDictionary()


class LiveArchive(Archive):
    """The journal of this server, with what its indexes and its core can say at once."""

    def __init__(self, server: Server) -> None:
        super().__init__(server.folder)
        self._server = server
        self.view = server.sequencer.engine.view

    def offset_of_order(self, order_id: int) -> int | None:
        return self._server.sequencer.journal.offset_of_order(order_id)

    def offset_before_auction(self, auction_id: int) -> int:
        return activity_of(self._server).offset_before_auction(auction_id)

    async def strategy(self, symbol: str) -> Strategy | None:
        listed = self.view.instrument(symbol)
        if listed is None:
            return await super().strategy(symbol)
        return listed if isinstance(listed, Strategy) else None


@route("GET", "/api/orders/{OrderID}/explain")
async def explain_an_order(server: Server, order_id: str) -> Explanation:
    """The story of an order, a quote or a response, each step with its paragraph."""
    return await _in_turn(server, explain_order(LiveArchive(server), read_id(order_id, "order")))


@route("GET", "/api/auctions/{AuctionID}/explain")
async def explain_an_auction(server: Server, auction_id: str) -> Explanation:
    """The story of an auction, running or finished: that of its order, with every response."""
    return await _in_turn(server, explain_auction(LiveArchive(server), read_id(auction_id, "auction")))


@route("GET", "/api/explain")
async def explain_by_client_id(server: Server, *, client_id: str = "", session: str = "") -> Explanation:
    """The story of the latest order to have had a ClOrdID. If several sessions used it, name one."""
    if not client_id:
        raise UserError("give a ClOrdID as the query parameter client_id")
    return await _in_turn(server, explain_client_id(LiveArchive(server), client_id, session))


async def _in_turn(server: Server, explaining: Awaitable[Explanation]) -> Explanation:
    """Only a few read the journal at once, so that their slices cannot add up to a stall."""
    try:
        async with _TURNS.setdefault(server, asyncio.Semaphore(_AT_ONCE)):
            return await explaining
    except NotFound as error:
        raise Missing(str(error)) from error
