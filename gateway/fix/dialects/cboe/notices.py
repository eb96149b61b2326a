"""Messages that Cboe's FIX does not have. They are the default dialect's, with Cboe's ids and no tag that it lacks."""

from exchange.model.events import AuctionEnded, AuctionStarted, StockOrdered, Traded
from exchange.model.instruments import Strategy
from exchange.model.prices import dollars
from gateway.fix.dialects.echo import shown_client_id
from gateway.fix.dialects.progress import time_field
from gateway.fix.dialects.spreadpit.market_data import MarketDataWriter
from gateway.fix.dialects.spreadpit.notices import NoticeWriter
from gateway.fix.dialects.spreadpit.routed import RoutedOrderWriter
from gateway.fix.protocol import encode_fields


class CboeNoticeWriter(NoticeWriter):
    def auction_ended(self, event: AuctionEnded) -> tuple[str, str] | None:
        return "UAE", self._outcome(event) + time_field(event.time_ns)

    def definition(self, strategy: Strategy) -> str:
        return f"323=4\x01{self._names.instrument_fields(strategy.symbol)}{self._names.legs_group(strategy.legs)}"

    def _rule(self, rule: str) -> str:
        return f"58=[{rule}]\x01" if rule else ""

    def _owner(self, event: AuctionStarted) -> str:
        view = self._context.view
        orders = [view.order(each.order_id) for each in view.auctions() if each.auction_id == event.auction_id]
        return super()._owner(event) + encode_fields([(109, shown_client_id(each.terms)) for each in orders if each])


class CboeMarketDataWriter(MarketDataWriter):
    def trade(self, trade: Traded) -> str:
        return f"270={dollars(trade.price)}\x01271={trade.quantity}\x019375={trade.venue}\x01"


class CboeRoutedOrderWriter(RoutedOrderWriter):
    def _rule(self, order: StockOrdered) -> tuple[int, str]:
        return 58, f"[{order.rule}]"
