"""Notices, market data and routed orders, as far as the standard has a place for them."""

from typing import Final

from exchange.model.events import AuctionEnded, AuctionStarted, Status, StatusChanged, StockOrdered
from exchange.model.instruments import Portfolio, Strategy
from exchange.model.prices import dollars
from exchange.model.terms import NewOrder
from gateway.fix.dialects.context import Context
from gateway.fix.dialects.echo import without_routing
from gateway.fix.dialects.instruments import SIDE_CODES, option_of
from gateway.fix.dialects.progress import average_price, price_field, price_fields, time_field
from gateway.fix.dialects.spreadpit.market_data import IMBALANCE, MarketDataWriter
from gateway.fix.dialects.spreadpit.names import Names
from gateway.fix.dialects.spreadpit.notices import STATUS_CODES, NoticeWriter, constituents
from gateway.fix.dialects.spreadpit.routed import RoutedOrderWriter
from gateway.fix.dialects.standard.names import StandardNames, related_symbol
from gateway.fix.protocol import FIX42, Layout, clean, encode_fields, format_timestamp

_KINDS: Final = {"coa": "COA", "aon-coa": "AON COA", "caim": "C-AIM", "csam": "C-SAM"}
_CAPACITIES: Final = {"C": "A", "F": "P", "B": "W", "M": "P"}
_NOT_AVAILABLE: Final = 18
_OWN_ENTRY_TYPES: Final = frozenset("STNO")


class StandardNoticeWriter(NoticeWriter):
    def __init__(self, context: Context, version: str, names: Names) -> None:
        super().__init__(context, version, names)
        self._standard = StandardNames(context, version)

    def auction_started(self, event: AuctionStarted) -> str:
        strategy, names = event.strategy, self._standard
        order = f"146=1\x01{names.identity(strategy.symbol)}54={SIDE_CODES[event.side]}\x0138={event.quantity}\x01"
        times = f"126={format_timestamp(event.ends_ns)}\x01{time_field(event.time_ns)}"
        if self._version == FIX42:
            return f"131={event.auction_id}\x01{order}{times}"
        owner = f"453=1\x01448={clean(event.efid)}\x01447=D\x01452=1\x01" if event.efid else ""
        return (
            f"131={event.auction_id}\x01{encode_fields([(528, _CAPACITIES.get(event.capacity or ''))])}"
            f"58={_KINDS[event.kind]} [{event.rule}]\x01{order}{names.definition_legs(strategy.legs)}{times}"
            f"{price_field(44, event.price)}{owner}"
        )

    def auction_ended(self, event: AuctionEnded) -> tuple[str, str] | None:
        if self._version == FIX42:
            return None
        traded = f"{event.quantity} at {average_price(event.notional, event.quantity)}" if event.quantity else "none"
        return "AG", (
            f"131={event.auction_id}\x01658=99\x0158=traded {traded}; {clean(event.text)} [{event.rule}]\x01"
            f"146=1\x01{self._standard.identity(event.symbol)}{time_field(event.time_ns)}"
        )

    def definition(self, strategy: Strategy) -> str:
        return self._unasked(strategy.symbol) + self._standard.definition_legs(strategy.legs)

    def portfolio(self, portfolio: Portfolio) -> tuple[str, str]:
        """A definition, with the series as its related symbols (4.2) or its underlyings (4.4)."""
        symbols = constituents(portfolio)
        if self._version == FIX42:
            group = f"146={len(symbols)}\x01{''.join(map(related_symbol, symbols))}"
        else:
            group = f"711={len(symbols)}\x01" + "".join([f"311={symbol}\x01" for symbol in symbols])
        terms = (
            f"200={portfolio.expiry:%Y%m}\x01202={dollars(portfolio.centre_strike)}\x01231={portfolio.multiplier}\x01"
        )
        return "d", self._unasked(portfolio.symbol) + terms + group

    def statuses(self, event: StatusChanged) -> list[str]:
        state = status_fields(event.status, event.session, self._version) + time_field(event.time_ns)
        rule = f"58=[{event.rule}]\x01" if event.rule and self._version != FIX42 else ""
        return [f"55={symbol}\x01{self._names.security_id(symbol)}325=Y\x01{state}{rule}" for symbol in event.symbols]

    def _unasked(self, symbol: str) -> str:
        count = "393=1\x01" if self._version == FIX42 else ""
        return f"320=NONE\x01322={symbol}\x01323=1\x01{count}{self._standard.identity(symbol)}"


class StandardMarketDataWriter(MarketDataWriter):
    def __init__(self, version: str, names: Names) -> None:
        super().__init__(version, names)
        if version == FIX42:
            self.entry_types -= {IMBALANCE}
        self.default_entry_types = (self.default_entry_types & self.entry_types) - _OWN_ENTRY_TYPES
        self.level = Layout("270={price:price}|271={quantity}|346={orders}|")
        self.synthetic = Layout("270={price:price}|271={units}|")
        self.trade = Layout("270={price:price}|271={quantity}|")

    def name(self, symbol: str) -> str:
        return f"55={symbol}\x01{self._names.security_id(symbol) if option_of(symbol) else ''}"

    def snapshot(self, request_id: str, symbol: str, status: Status | None, last: bool, entries: list[str]) -> str:
        if self._version == FIX42:  # which demands a price of each
            entries = [entry for entry in entries if "\x01270=" in entry]
        return f"262={request_id}\x01{self.name(symbol)}268={len(entries)}\x01{''.join(entries)}"


class StandardRoutedOrderWriter(RoutedOrderWriter):
    def floor_type(self, strategy: Strategy | None) -> str:
        return "D" if self._version == FIX42 else super().floor_type(strategy)

    def floor_order(
        self, msg_type: str, order_id: int, terms: NewOrder, strategy: Strategy | None, leaves: int, details: str
    ) -> str:
        """FIX 4.2 has no legs on an order, so they are in its text."""
        echo = without_routing(self._echoes.of(terms))
        order = f"11={order_id}\x0121=3\x0138={leaves}\x01{price_fields(terms.price)}"
        if msg_type == "G":
            order += f"41={order_id}\x01"
        legs = (terms.legs or strategy.legs) if strategy else ()
        if self._version != FIX42:
            group = self._names.legs_group(legs, terms.marking) if msg_type == "AB" else ""
            owner = f"453=1\x01448={clean(terms.efid)}\x01447=D\x01452=1\x01"
            return (
                echo
                + order
                + self._names.security_id(strategy.symbol if strategy else terms.symbol)
                + owner
                + details
                + group
            )
        if legs:
            written = " ".join([f"{leg.side * leg.ratio:+} {leg.symbol}" for leg in legs])
            details = f"58=legs {written}\x01" + details[details.rindex("60=") :]
        return f"{echo}{order}76={clean(terms.efid)}\x01{details}"

    def floor_cancel(self, order_id: int, terms: NewOrder, strategy: Strategy | None, details: str) -> str:
        return f"{super().floor_cancel(order_id, terms, strategy, details)}38={terms.quantity}\x01"

    def _stock_parties(self, order: StockOrdered) -> str:
        return f"58=for {clean(order.efid)} against {clean(order.contra_efid)} [{order.rule}]\x01"


def status_fields(status: Status, session: str | None, version: str) -> str:
    """FIX 4.2 has no code for a book that is queuing."""
    code = _NOT_AVAILABLE if status == "queuing" and version == FIX42 else STATUS_CODES[status]
    return encode_fields([(336, session and session.upper()), (326, code)])
