"""The exchange as its commands and events describe it: plain tables of orders, searched from end to end."""

from collections import defaultdict
from typing import NamedTuple

from exchange.model import commands, events
from exchange.model.instruments import Portfolio, Series, Strategy
from exchange.model.settings import ClassSettings, VenueSettings
from exchange.model.terms import NewOrder
from tests.audit.auditor.records import Auction, Order, Stock, Trade


class Top(NamedTuple):
    """The best price on one side of a book. An away price has no size."""

    price: int
    size: int
    customer: bool


class Mirror:
    def __init__(self) -> None:
        self.now_ns = 0
        self.command: commands.Command = commands.Tick()
        self.is_tick = True
        self.settings = VenueSettings(classes=())
        self.classes: dict[str, ClassSettings] = {}
        self.instruments: dict[str, Series | Strategy | Portfolio] = {}
        self.status: dict[str, str] = {}
        self.sessions: dict[str, str | None] = {}
        self.halted: set[str] = set()
        self.away: dict[tuple[str, int], int] = {}
        self.stocks: dict[str, Stock] = defaultdict(Stock)
        self.orders: dict[int, Order] = {}
        self.auctions: dict[int, Auction] = {}
        self.held: dict[int, Trade] = {}
        self.tripped: set[tuple[str, str]] = set()
        self.touched: set[str] = set()
        """The instruments and underlyings that the command at hand has changed."""
        self._books: dict[str, dict[int, Order]] = defaultdict(dict)
        self._tops: dict[tuple[str, int], Top | None] = {}
        self._count = 0

    # Questions

    def book(self, symbol: str, side: int = 0) -> list[Order]:
        """The resting orders, in time order."""
        return [order for order in self._books[symbol].values() if side in (0, order.side)]

    def top(self, symbol: str, side: int) -> Top | None:
        if (symbol, side) not in self._tops:
            orders = self.book(symbol, side)
            best = max((order.bid for order in orders), default=0)
            level = [order for order in orders if order.bid == best]
            top = Top(side * best, sum(o.leaves for o in level), any(o.customer for o in level))
            self._tops[symbol, side] = top if orders else None
        return self._tops[symbol, side]

    def national(self, symbol: str, side: int) -> Top | None:
        here, away = self.top(symbol, side), self.away.get((symbol, side))
        return Top(away, 0, False) if away and (here is None or side * away > side * here.price) else here

    def class_of(self, symbol: str) -> ClassSettings:
        return self.classes[self.instruments[symbol].underlying]

    def is_complex(self, symbol: str) -> bool:
        return isinstance(self.instruments[symbol], Strategy)

    def has_stock(self, symbol: str) -> bool:
        strategy = self.instruments[symbol]
        return isinstance(strategy, Strategy) and strategy.legs[-1].symbol == strategy.underlying

    def parts(self, symbol: str) -> set[str]:
        """An instrument, its underlying and its legs."""
        instrument = self.instruments[symbol]
        return {symbol, instrument.underlying, *(leg.symbol for leg in getattr(instrument, "legs", ()))}

    def touched_books(self) -> list[str]:
        """Those with resting orders that the command at hand may have concerned."""
        return [symbol for symbol, orders in self._books.items() if orders and self.parts(symbol) & self.touched]

    def algorithm(self, symbol: str) -> str:
        settings = self.class_of(symbol)
        own = {Strategy: settings.complex, Portfolio: settings.variance}.get(type(self.instruments[symbol]))
        return (own and own.algorithm) or settings.algorithm

    def is_open_to(self, order: Order) -> bool:
        session = self.sessions.get(self.instruments[order.symbol].underlying)
        allowed = {"rth": ["rth"], "rth-curb": ["rth", "curb"], "all": ["gth", "rth", "curb"]}[order.terms.sessions]
        return self.status[order.symbol] == "open" and session in allowed

    def increment(self, symbol: str, price: int = 0, auction: str = "") -> int:
        settings = self.class_of(symbol)
        if self.has_stock(symbol):
            return settings.stock_option.increment
        if self.is_complex(symbol):
            own = getattr(settings, auction).increment if auction in ("caim", "csam") else None
            return own or settings.complex.increment
        if isinstance(self.instruments[symbol], Portfolio):
            return settings.variance.increment
        return settings.increment_below_3 if price < 30_000 else settings.increment_from_3

    def firm_of(self, efid: str) -> str:
        return next((member.firm for member in self.settings.members if member.efid == efid), efid)

    def kept_apart(self, one: Order, other: Order) -> bool:
        """5.6(c): by match trade prevention."""
        ours, theirs = one.terms.mtp, other.terms.mtp
        if not ours or not theirs or ours.level != theirs.level or len({ours.group, theirs.group} - {""}) > 1:
            return False
        efids = {one.terms.efid, other.terms.efid}
        return len(efids if ours.level == "efid" else set(map(self.firm_of, efids))) == 1

    def side_on_book(self, terms: NewOrder, symbol: str) -> int:
        if not terms.legs:
            return terms.side
        first = self.instruments[symbol].legs[0]
        return terms.side * next(leg.side for leg in terms.legs if leg.symbol == first.symbol)

    # Changes

    def begin(self, command: commands.Command, refused: bool) -> None:
        self.command, self.is_tick = command, isinstance(command, commands.Tick)
        self.touched = set()
        if not refused:
            self._obey(command)

    def _obey(self, command: commands.Command) -> None:
        match command:
            case commands.Configure(settings):
                self.settings = settings
                self.classes = {entry.symbol: entry for entry in settings.classes}
                self.touched.update(self.classes)
            case commands.AwayQuote(symbol, bid, offer) if symbol in self.classes:
                self.stocks[symbol].bid, self.stocks[symbol].offer = bid, offer
            case commands.AwayQuote(symbol, bid, offer):
                self.away[symbol, 1], self.away[symbol, -1] = bid, offer
            case commands.Halt(symbol):
                self.halted.add(symbol)
            case commands.Resume(symbol):
                self.halted.discard(symbol)
            case commands.LimitUpLimitDown(symbol, state, lower, upper):
                stock = self.stocks[symbol]
                stock.state, stock.lower_band, stock.upper_band = state, lower, upper
            case commands.RegSho(symbol, active):
                self.stocks[symbol].short_sales_restricted = active
        if isinstance(command, commands.AwayQuote | commands.LimitUpLimitDown | commands.RegSho):
            self.touched.add(command.symbol)

    def follow(self, event: events.Event) -> None:
        self._count += 1
        self.now_ns = event.time_ns
        match event:
            case events.OrderEvent():
                self._report(event)
            case events.Placed():
                self._place(event)
            case events.FloorChanged(leaves=0) if isinstance(self.command, commands.FloorToBook):
                order = self.orders[event.order_id]
                order.place, order.entered, order.stamp = "nowhere", self._count, self._count
            case events.Note(rule="5.33(l)(2)(A)"):
                self._withdraw(self.orders[event.order_id])
            case events.StockOrdered():
                for order in (self.orders[event.order_id], self.orders[event.contra_order_id]):
                    order.held += event.quantity
                    self._shrink(order, event.quantity)
            case events.Listed():
                for instrument in filter(None, (*event.series, event.portfolio)):
                    self.instruments[instrument.symbol] = instrument
                    self.status.setdefault(instrument.symbol, "queuing")
            case events.Delisted():
                for symbol in event.symbols:
                    del self.instruments[symbol], self.status[symbol]
                    self.halted.discard(symbol)
                    self.away.update({(symbol, 1): 0, (symbol, -1): 0})
            case events.StrategyCreated():
                self.instruments[event.strategy.symbol] = event.strategy
                self.status[event.strategy.symbol] = "open"
            case events.StatusChanged():
                self._change_status(event)
            case events.RiskChanged():
                (self.tripped.add if event.tripped else self.tripped.discard)((event.firm, event.underlying))

    def _report(self, event: events.OrderEvent) -> None:
        if isinstance(event, events.Rejected):
            return
        if isinstance(event, events.Accepted):
            side, count = self.side_on_book(event.terms, event.symbol), self._count
            self.orders[event.order_id] = Order(
                event.order_id, event.terms, event.symbol, side, event.terms.quantity, event.time_ns, count, count
            )
        order = self.orders[event.order_id]
        match event:
            case events.Filled():
                order.filled += event.quantity
                order.notional += event.quantity * event.price
                if event.trade_id in self.held:
                    order.held -= event.quantity
                else:
                    self._shrink(order, event.quantity)
            case events.Nullified():
                order.held -= event.quantity
            case events.CancelPending():
                self._withdraw(order)
            case events.Cancelled():
                self._withdraw(order)
                order.withdrawn -= event.quantity
            case events.Replaced():
                self._replace(order, event.terms)

    def _replace(self, order: Order, terms: NewOrder) -> None:
        """5.32: only a smaller size keeps priority."""
        if terms.price != order.terms.price or terms.quantity > order.terms.quantity:
            order.entered = order.stamp = self._count
            if order.place in ("book", "queue"):
                self._move(order, "nowhere")
        self._shrink(order, order.terms.quantity - terms.quantity)
        order.terms = terms

    def _place(self, event: events.Placed) -> None:
        order = self.orders[event.order_id]
        if order.place == "auction":
            order.stamp = self._count
        self._move(order, event.place)
        order.auction_id = event.auction_id
        if event.place == "book":
            order.bid, order.stamp = order.side * event.price, self._count
            self._books[order.symbol][order.id] = order
            self._touch(order.symbol)

    def _change_status(self, event: events.StatusChanged) -> None:
        for symbol in event.symbols:
            self.status[symbol] = event.status
            self.sessions[self.instruments[symbol].underlying] = event.session
            self.touched.add(symbol)
            for order in self.book(symbol) if event.status != "open" else ():
                self._move(order, "queue")

    def _withdraw(self, order: Order) -> None:
        order.withdrawn += order.leaves
        self._shrink(order, order.leaves)

    def _shrink(self, order: Order, quantity: int) -> None:
        order.leaves -= quantity
        if order.place == "book":
            self._touch(order.symbol)
        if not order.leaves:
            self._move(order, "done")

    def _move(self, order: Order, place: str) -> None:
        if order.place == "book":
            del self._books[order.symbol][order.id]
            self._touch(order.symbol)
        order.place = place

    def _touch(self, symbol: str) -> None:
        self.touched.add(symbol)
        self._tops.pop((symbol, 1), None)
        self._tops.pop((symbol, -1), None)
