"""Builds the books, order by order, from one feed's messages."""

from dataclasses import dataclass, field
from decimal import Decimal

from spreadpit.instruments import Leg, Series, Spread, Stock
from spreadpit.pitch import messages as on
from spreadpit.pitch.codec import FeedName
from spreadpit.pitch.messages import Message

_KEEPS_PRIORITY = 0x02


@dataclass
class Order:
    order_id: str
    symbol: str
    side: str
    """B or S."""
    price: Decimal
    quantity: int
    is_customer: bool = False
    participant_id: str = ""


@dataclass
class Book:
    symbol: str
    unit: int
    status: str = ""
    """Q queuing, R opening, T trading, L curb or H halted. Empty until the feed has said."""
    gth_status: str = ""
    orders: dict[str, Order] = field(default_factory=dict)
    """By id, in the order in which they came to their prices."""

    @property
    def bids(self) -> list[Order]:
        """By price, then by time."""
        return sorted((order for order in self.orders.values() if order.side == "B"), key=lambda order: -order.price)

    @property
    def offers(self) -> list[Order]:
        return sorted((order for order in self.orders.values() if order.side == "S"), key=lambda order: order.price)

    @property
    def bid(self) -> Decimal | None:
        return max((order.price for order in self.orders.values() if order.side == "B"), default=None)

    @property
    def offer(self) -> Decimal | None:
        return min((order.price for order in self.orders.values() if order.side == "S"), default=None)


class Books(dict[str, Book]):
    """By the feed's symbol. Give it a unit's messages in sequence."""

    def __init__(self, feed: FeedName = "complex") -> None:
        super().__init__()
        self.mappings: dict[str, on.SymbolMapping] = {}
        self.definitions: dict[str, on.ComplexInstrumentDefinitionExpanded] = {}
        self._feed = feed
        self._symbols: dict[str, str] = {}
        self._orders: dict[str, Order] = {}

    def instrument(self, symbol: str) -> Series | Spread:
        """What a symbol stands for. Raises KeyError until the feed has defined it, and mapped its legs."""
        definition = self.definitions.get(symbol)
        if definition is None:
            return self._series(symbol)
        return Spread(
            tuple(
                Leg(Stock(leg.symbol) if leg.security_type == "E" else self._series(leg.symbol), leg.ratio)
                for leg in definition.legs
            )
        )

    def of(self, series: Series) -> Book:
        """The book of a series, on the simple feed. Raises KeyError."""
        return self[self._symbols[series.symbol]]

    def apply(self, message: Message, unit: int = 1) -> None:
        """A message about an order that it has not seen added changes nothing."""
        match message:
            case on.AddOrder():
                self._add(message, unit)
            case on.DeleteOrder() if order := self._orders.get(message.order_id):
                self._resize(order, 0)
            case on.OrderExecuted() if order := self._orders.get(message.order_id):
                self._resize(order, order.quantity - message.executed_quantity)
            case on.ReduceSize() if order := self._orders.get(message.order_id):
                self._resize(order, order.quantity - message.canceled_quantity)
            case on.OrderExecutedAtPriceSize() if order := self._orders.get(message.order_id):
                if self._feed == "complex" and message.executed_quantity + message.remaining_quantity != order.quantity:
                    self._send_to_the_back(order)
                self._resize(order, message.remaining_quantity)
            case on.ModifyOrder() if order := self._orders.get(message.order_id):
                if self._feed == "complex" or not message.flags & _KEEPS_PRIORITY:
                    self._send_to_the_back(order)
                order.price = message.price
                self._resize(order, message.quantity)
            case on.TradingStatus():
                book = self._book(message.symbol, unit)
                book.status, book.gth_status = message.trading_status, message.gth_trading_status
            case on.SymbolMapping():
                self.mappings[message.symbol] = message
                self._symbols[message.osi_symbol.replace(" ", "")] = message.symbol
            case on.ComplexInstrumentDefinitionExpanded():
                self.definitions[message.symbol] = message
            case on.UnitClear():
                self._clear(unit)

    def _series(self, symbol: str) -> Series:
        return Series.parse(self.mappings[symbol].osi_symbol)

    def _book(self, symbol: str, unit: int) -> Book:
        book = self.get(symbol) or self.setdefault(symbol, Book(symbol, unit))
        book.unit = unit
        return book

    def _add(self, message: on.AddOrder, unit: int) -> None:
        if old := self._orders.get(message.order_id):
            self._resize(old, 0)
        order = Order(message.order_id, message.symbol, message.side, message.price, message.quantity)
        if isinstance(message, on.AddOrderExpanded):
            order.is_customer, order.participant_id = message.customer == "C", message.participant_id
        self._orders[order.order_id] = self._book(order.symbol, unit).orders[order.order_id] = order

    def _resize(self, order: Order, quantity: int) -> None:
        order.quantity = max(quantity, 0)
        if not order.quantity:
            del self._orders[order.order_id], self[order.symbol].orders[order.order_id]

    def _send_to_the_back(self, order: Order) -> None:
        orders = self[order.symbol].orders
        orders[order.order_id] = orders.pop(order.order_id)

    def _clear(self, unit: int) -> None:
        for book in self.values():
            if book.unit == unit:
                book.status = book.gth_status = ""
                for order in list(book.orders.values()):
                    self._resize(order, 0)
