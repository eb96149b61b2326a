"""COAs, C-AIMs and C-SAMs on the complex feed. A notification holds what the core's notice does, and no more."""

from collections.abc import Sequence
from typing import Final

from exchange.model.events import AuctionEnded, AuctionStarted, Event, Nullified, Placed, StockOrdered
from exchange.model.views import AuctionView
from gateway.cboe_ids import FIRST_AUCTION
from gateway.pitch import messages
from gateway.pitch.instruments import Instruments
from gateway.pitch.prints import Print

_KINDS: Final = {"coa": b"C", "aon-coa": b"O", "caim": b"B", "csam": b"S"}


class Auctions:
    def __init__(self, instruments: Instruments, running: Sequence[AuctionView]) -> None:
        self._listings = instruments.listings
        self._running = {each.auction_id: (each.order_id, each.quantity) for each in running}
        self._by_order = {each.order_id: each.auction_id for each in running}
        self._by_trade: dict[int, int] = {}
        """The auction of each trade whose stock is with the broker."""

    def start(self, notice: AuctionStarted, following: Sequence[Event]) -> None:
        listing = self._listings.get(notice.strategy.symbol)
        if listing is None:
            return
        auction_id, unit = notice.auction_id, listing.unit
        order_id = next(each.order_id for each in following if type(each) is Placed and each.auction_id == auction_id)
        self._running[auction_id] = order_id, notice.quantity
        self._by_order[order_id] = auction_id
        offset = unit.offset(notice.time_ns)
        unit.pending.append(
            messages.auction_notification(
                offset,
                listing.symbol,
                FIRST_AUCTION + auction_id,
                _KINDS[notice.kind],
                notice.side,
                notice.price or 0,
                notice.quantity,
                notice.capacity,
                notice.efid or "",
                notice.ends_ns - unit.second_ns,
            )
        )

    def end(self, end: AuctionEnded) -> None:
        """One that filled its order has no last message."""
        listing = self._listings.get(end.symbol)
        if listing is None:
            return
        order_id, quantity = self._running.pop(end.auction_id)
        del self._by_order[order_id]
        if end.quantity < quantity:
            offset = listing.unit.offset(end.time_ns)
            cancel = messages.naming(messages.AUCTION_CANCEL, offset, FIRST_AUCTION + end.auction_id)
            listing.unit.pending.append(cancel)

    def hold(self, ordered: StockOrdered) -> None:
        if auction_id := self._by_order.get(ordered.order_id) or self._by_order.get(ordered.contra_order_id):
            self._by_trade[ordered.trade_id] = auction_id

    def nullify(self, event: Nullified) -> None:
        self._by_trade.pop(event.trade_id, None)

    def of(self, printed: Print) -> int:
        """The auction in which a trade was made, or 0."""
        if printed.trade.trade_id in self._by_trade:
            return self._by_trade.pop(printed.trade.trade_id)
        if printed.trade.venue not in _KINDS:
            return 0
        for fill in printed.fills:
            if fill.order_id in self._by_order:
                return self._by_order[fill.order_id]
        return 0
