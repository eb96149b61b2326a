"""Messages that Cboe's FIX does not have. They are the default dialect's, with Cboe's ids and no tag that it lacks."""

from exchange.model.events import AuctionEnded, AuctionStarted, StockOrdered
from exchange.model.instruments import Strategy
from gateway.fix.dialects.echo import shown_client_id
from gateway.fix.dialects.progress import time_field
from gateway.fix.dialects.spreadpit.market_data import MarketDataWriter
from gateway.fix.dialects.spreadpit.names import Names
from gateway.fix.dialects.spreadpit.notices import NoticeWriter
from gateway.fix.dialects.spreadpit.routed import RoutedOrderWriter
from gateway.fix.protocol import Layout, encode_fields


class CboeNoticeWriter(NoticeWriter):
    def auction_ended(self, event: AuctionEnded) -> tuple[str, str] | None:
        return "UAE", self._outcome(event) + time_field(event.time_ns)

    def definition(self, strategy: Strategy) -> str:
        return f"323=4\x01{self._names.instrument_fields(strategy.symbol)}{self._names.legs_group(strategy.legs)}"

    def _rule(self, rule: str) -> str:
        return f"58=[{rule}]\x01" if rule else ""

    def _owner(self, event: AuctionStarted) -> str:
        order = self._context.view.auctioned(event.auction_id)
        return super()._owner(event) + encode_fields([(109, shown_client_id(order.terms) if order else None)])


class CboeMarketDataWriter(MarketDataWriter):
    def __init__(self, version: str, names: Names) -> None:
        super().__init__(version, names)
        self.trade = Layout("270={price:price}|271={quantity}|9375={venue}|")


class CboeRoutedOrderWriter(RoutedOrderWriter):
    def _rule(self, order: StockOrdered) -> tuple[int, str]:
        return 58, f"[{order.rule}]"
