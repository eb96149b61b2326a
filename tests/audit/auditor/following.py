"""How each command and each event changes the mirror. Nothing here judges anything."""

from collections.abc import Mapping, Sequence

from exchange.model import commands, events
from exchange.model.terms import NewOrder
from tests.audit.auditor.mirror import Mirror, key_of
from tests.audit.auditor.records import Order, Stock


class FollowingMirror(Mirror):
    def begin(self, command: commands.Command, now_ns: int, batch: Sequence[events.Event]) -> None:
        self.refused = bool(batch) and isinstance(batch[0], events.Refused)
        self.first_count = self.count
        self.opening_now = set()
        self.command, self.command_ns, self.is_tick = command, now_ns, isinstance(command, commands.Tick)
        self.touched = set()
        if not self.refused and type(command) not in (NewOrder, commands.Tick):
            self._obey(command)

    def _obey(self, command: commands.Command) -> None:
        match command:
            case commands.Configure(settings):
                self.settings = settings
                self.classes = {entry.symbol: entry for entry in settings.classes}
                self.is_protected = hasattr(settings, "bulk_ports")
                self._firms = {member.efid: member.firm for member in settings.members}
                self.touched.update(self.instruments)
                self.markets.clear()
            case commands.Halt(symbol):
                self.halted.add(symbol)
            case commands.Resume(symbol):
                self.halted.discard(symbol)
            case commands.LimitUpLimitDown(symbol, state, lower, upper):
                self.stocks[symbol] = self.stocks[symbol]._replace(state=state, lower_band=lower, upper_band=upper)
            case commands.RegSho(symbol, active):
                self.stocks[symbol] = self.stocks[symbol]._replace(short_sales_restricted=active)
        if isinstance(command, commands.LimitUpLimitDown | commands.RegSho):
            self._touch(command.symbol, 1)

    def quote_away(self, prices: Mapping[tuple[str, int], int], stocks: Mapping[str, Stock]) -> None:
        self.away.update(prices)
        self.stocks.update(stocks)
        for symbol in [*stocks, *(symbol for symbol, side in prices if side > 0)]:
            self._touch(symbol, 1)

    def let_stand(self, prices: Mapping[tuple[str, int], int]) -> None:
        for key in [*self.stood, *prices]:
            self._touch(*key)
        self.stood = prices

    def follow(self, event: events.Event) -> None:
        self.count += 1
        self.now_ns = event.time_ns
        match event:
            case events.OrderEvent():
                self._report(event)
            case events.Placed():
                self._place(event)
            case events.Note():
                if event.rule == "5.33(l)(2)(A)":
                    self._withdraw(self.orders[event.order_id])
            case events.FloorChanged(leaves=0) if isinstance(self.command, commands.FloorToBook):
                order = self.orders[event.order_id]
                order.place, order.entered, order.stamp = "nowhere", self.count, self.count
            case events.StockOrdered():
                for order in (self.orders[event.order_id], self.orders[event.contra_order_id]):
                    order.held += event.quantity
                    self.shrink(order, event.quantity)
            case events.Listed():
                for instrument in filter(None, (*event.series, event.portfolio)):
                    self.instruments[instrument.symbol] = instrument
                    self.status.setdefault(instrument.symbol, "queuing")
            case events.Delisted():
                for symbol in event.symbols:
                    self.strategies.pop(key_of(getattr(self.instruments[symbol], "legs", ())), None)
                    del self.instruments[symbol], self.status[symbol]
                    self.halted.discard(symbol)
                    self.away.update({(symbol, 1): 0, (symbol, -1): 0})
            case events.StrategyCreated():
                self.instruments[event.strategy.symbol] = event.strategy
                self.status[event.strategy.symbol] = "open"
                self.strategies[key_of(event.strategy.legs)] = event.strategy.symbol
                for leg in event.strategy.legs:
                    self._holders[leg.symbol].add(event.strategy.symbol)
            case events.StatusChanged():
                self._change_status(event)
            case events.RiskChanged():
                (self.tripped.add if event.tripped else self.tripped.discard)((event.firm, event.underlying))

    def _report(self, event: events.OrderEvent) -> None:
        if isinstance(event, events.Rejected):
            return
        if isinstance(event, events.Accepted):
            side, count = self.side_on_book(event.terms, event.symbol), self.count
            self.orders[event.order_id] = Order(
                event.order_id, event.terms, event.symbol, side, event.terms.quantity, event.time_ns, count, count
            )
            if not event.terms.quote:
                self.named[event.terms.session][event.terms.client_id] = self.orders[event.order_id]
            return
        order = self.orders[event.order_id]
        match event:
            case events.Filled():
                order.filled += event.quantity
                order.notional += event.quantity * event.price
                if event.trade_id in self.held:
                    order.held -= event.quantity
                else:
                    self.shrink(order, event.quantity)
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
            order.entered = order.stamp = self.count
            if order.place in ("book", "queue"):
                self._move(order, "nowhere")
        self.shrink(order, order.terms.quantity - terms.quantity)
        if not terms.quote:
            self.named[terms.session][terms.client_id] = self.named[terms.session].pop(order.terms.client_id)
        limit = order.limit  # Price Adjust may have cut it.
        order.take_terms(terms)
        if order.entered != self.count:
            order.limit = limit

    def _place(self, event: events.Placed) -> None:
        order = self.orders[event.order_id]
        was_booked = order.place == "book"
        if order.place == "auction":
            order.stamp = self.count
        self._move(order, event.place)
        order.is_stepping = False
        if event.place == "auction":
            order.bid = None
        order.auction_id = event.auction_id
        if event.place == "book":
            order.moved = self.count if was_booked else 0
            self.rest(order, order.side * event.price)

    def rest(self, order: Order, bid: int) -> None:
        order.place, order.bid, order.stamp = "book", bid, self.count
        self._books[order.symbol, order.side][order.id] = order
        self._touch(order.symbol, order.side)

    def _change_status(self, event: events.StatusChanged) -> None:
        for symbol in event.symbols:
            self.status[symbol] = event.status
            self.sessions[self.instruments[symbol].underlying] = event.session
            self.touched.add(symbol)
            if event.status == "open":
                self.opened_ns[symbol] = event.time_ns
                self.opening_now.add(symbol)
            for order in [*self.book(symbol, 1), *self.book(symbol, -1)] if event.status != "open" else ():
                self._move(order, "queue")

    def _withdraw(self, order: Order) -> None:
        order.withdrawn += order.leaves
        self.shrink(order, order.leaves)

    def shrink(self, order: Order, quantity: int) -> None:
        order.leaves -= quantity
        if order.place == "queue":
            self.touched.add(order.symbol)
        if order.place == "book":
            self._touch(order.symbol, order.side)
        if not order.leaves:
            self._move(order, "done")

    def _move(self, order: Order, place: str) -> None:
        if order.place == "book":
            del self._books[order.symbol, order.side][order.id]
            self._touch(order.symbol, order.side)
        order.place = place

    def _touch(self, symbol: str, side: int) -> None:
        self.touched.add(symbol)
        self._tops.pop((symbol, side), None)
        for holder in self._holders.get(symbol, ()):
            self.markets.pop(holder, None)
