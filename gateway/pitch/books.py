"""The messages that keep a listener's books, and those of trades."""

from collections.abc import Mapping, Sequence

from msgspec.structs import replace

from exchange.model.events import Filled
from exchange.model.prices import SECOND
from exchange.model.views import BookChange, Displayed, Removed
from gateway.cboe_ids import FIRST_AUCTION, FIRST_ORDER
from gateway.pitch import messages
from gateway.pitch.instruments import Instruments, Listing
from gateway.pitch.prints import Print, leg_prints, printed_for


class Books:
    """It follows the core's own record of its books, so it needs to know of no rule that moves an order."""

    def __init__(self, instruments: Instruments) -> None:
        self._listings = instruments.listings
        self._sessions = instruments.sessions

    def change(self, changes: Sequence[BookChange], prints: Mapping[tuple[int, int], Print]) -> None:
        """`prints` are by trade and order. An order that leaves and at once comes back is modified."""
        listings, deleted = self._listings, 0
        for change in changes:
            listing = listings.get(change.symbol)
            if listing is None:
                continue
            unit, order_id = listing.unit, change.order_id
            offset = change.time_ns - unit.second_ns
            if not 0 <= offset < SECOND:
                offset = unit.offset(change.time_ns)
            if type(change) is Displayed:
                unit.orders[order_id] = change
                if order_id == deleted and unit.pending[-1][1] == messages.DELETE_ORDER:
                    unit.pending[-1] = messages.modify_order(offset, change, unit.short)
                else:
                    unit.pending.append(messages.add_order(offset, listing.symbol, change, unit.short))
                deleted = 0
            elif type(change) is Removed:
                order = unit.orders[order_id]
                if left := order.quantity - change.quantity:
                    unit.orders[order_id] = replace(order, quantity=left)
                else:
                    del unit.orders[order_id]
                deleted = 0
                if change.trade_id and (printed := prints.get((change.trade_id, order_id))):
                    unit.pending.append(self._executed(offset, listing, order, left, printed))
                elif left:
                    unit.pending.append(messages.reduce_size(offset, FIRST_ORDER + order_id, change.quantity))
                else:
                    unit.pending.append(messages.naming(messages.DELETE_ORDER, offset, FIRST_ORDER + order_id))
                    deleted = order_id

    def add_all(self, orders: Sequence[Displayed], time_ns: int) -> None:
        self.change([replace(order, time_ns=time_ns) for order in orders], {})

    def print(self, printed: Print, auction_id: int) -> None:
        """Each trade is told once by an OrderExecuted or else a Trade. Its legs are told on the simple feed."""
        trade = printed.trade
        if listing := self._listings.get(trade.symbol):
            unit = listing.unit
            if auction_id and unit.is_complex:
                offset = unit.offset(trade.time_ns)
                unit.pending.append(
                    messages.auction_trade(
                        offset, FIRST_AUCTION + auction_id, printed.execution_id, trade.price, trade.quantity
                    )
                )
            if not printed.is_executed:
                condition = self._condition(listing, printed)
                _trade(listing, trade.time_ns, trade.quantity, trade.price, printed.execution_id, condition)
        if trade.legs and not printed.is_legged:
            for execution_id, leg in leg_prints(printed.fill):
                if listing := self._listings.get(leg.symbol):
                    condition = printed.condition(True, listing.underlying, self._sessions.get(listing.underlying))
                    _trade(listing, trade.time_ns, leg.quantity, leg.price, execution_id, condition)

    def bust(self, fills: Sequence[Filled], time_ns: int) -> None:
        """Only the simple feed has a message for it."""
        for execution_id, symbol in printed_for(fills):
            if (listing := self._listings.get(symbol)) and not listing.unit.is_complex:
                offset = listing.unit.offset(time_ns)
                listing.unit.pending.append(messages.naming(messages.TRADE_BREAK, offset, execution_id))

    def _executed(self, offset: int, listing: Listing, order: Displayed, left: int, printed: Print) -> bytes:
        trade, order_id, condition = printed.trade, FIRST_ORDER + order.order_id, self._condition(listing, printed)
        if trade.price == order.price:
            return messages.order_executed(offset, order_id, trade.quantity, printed.execution_id, condition)
        return messages.order_executed_at(
            offset, order_id, trade.quantity, left, printed.execution_id, trade.price, condition
        )

    def _condition(self, listing: Listing, printed: Print) -> bytes:
        return printed.condition(listing.unit.is_complex, listing.underlying, self._sessions.get(listing.underlying))


def _trade(listing: Listing, time_ns: int, quantity: int, price: int, execution_id: int, condition: bytes) -> None:
    unit = listing.unit
    offset = unit.offset(time_ns)
    unit.pending.append(messages.trade(offset, listing.symbol, quantity, price, execution_id, condition, unit.short))
