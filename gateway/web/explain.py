"""The routes that say why."""

from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Final

from exchange.model.instruments import Strategy
from gateway.errors import UserError
from gateway.history.archive import Archive, NotFound
from gateway.history.explain import explain_auction, explain_client_id, explain_order
from gateway.history.explanation import Explanation
from gateway.sequencer.journal.segments import Trimmed
from gateway.web.context import Context
from gateway.web.routes import Missing, route
from gateway.web.values import read_id

_RETRIES: Final = 3


class LiveArchive(Archive):
    """The journal of this server, with what its indexes and its core can say at once."""

    def __init__(self, context: Context) -> None:
        super().__init__(context.sequencer.journal.reader)
        self._context = context
        self.view = context.sequencer.engine.view

    def offset_before_order(self, order_id: int) -> int | None:
        return self._context.sequencer.journal.offset_before_order(order_id)

    def offset_before_auction(self, auction_id: int) -> int:
        return self._context.activity.offset_before_auction(auction_id)

    async def strategy(self, symbol: str) -> Strategy | None:
        listed = self.view.instrument(symbol)
        if listed is None:
            return await super().strategy(symbol)
        return listed if isinstance(listed, Strategy) else None


@route("GET", "/api/orders/{OrderID}/explain")
async def explain_an_order(context: Context, order_id: str) -> Explanation:
    """The story of an order, a quote or a response, each step with its paragraph."""
    return await _in_turn(context, lambda archive: explain_order(archive, read_id(order_id, "order")))


@route("GET", "/api/auctions/{AuctionID}/explain")
async def explain_an_auction(context: Context, auction_id: str) -> Explanation:
    """The story of an auction, running or finished: that of its order, with every response."""
    return await _in_turn(context, lambda archive: explain_auction(archive, read_id(auction_id, "auction")))


@route("GET", "/api/explain")
async def explain_by_client_id(context: Context, *, client_id: str = "", session: str = "") -> Explanation:
    """The story of the latest order to have had a ClOrdID. If several sessions used it, name one."""
    if not client_id:
        raise UserError("give a ClOrdID as the query parameter client_id")
    return await _in_turn(context, lambda archive: explain_client_id(archive, client_id, session))


async def _in_turn(context: Context, explain: Callable[[Archive], Awaitable[Explanation]]) -> Explanation:
    """It starts again if the retention removes a segment that it was about to read."""
    try:
        async with context.explaining:
            for _ in range(_RETRIES):
                with suppress(Trimmed):
                    return await explain(LiveArchive(context))
            return await explain(LiveArchive(context))
    except NotFound as error:
        raise Missing(str(error)) from error
