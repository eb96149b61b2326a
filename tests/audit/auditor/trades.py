"""Each execution, at the moment that it is made and before it has changed the books."""

from collections import defaultdict
from collections.abc import Sequence

from exchange.model import commands, events
from exchange.model.instruments import Portfolio
from tests.audit.auditor import crosses, prices, protections, variance
from tests.audit.auditor.market import market_of
from tests.audit.auditor.mirror import Mirror
from tests.audit.auditor.opening import Opening, StrategyOpening
from tests.audit.auditor.priority import Priority
from tests.audit.auditor.records import Order, Trade
from tests.audit.auditor.stock_orders import StockOrders
from tests.audit.auditor.violations import require


class Trades:
    SEES = (events.Allocated, events.StockOrdered, events.Filled, events.Nullified, events.StatusChanged, events.Note)

    def __init__(self, mirror: Mirror) -> None:
        self.mirror = mirror
        self.priority = Priority(mirror)
        self._last_id = 0
        self.stock_orders = StockOrders(mirror)

    def begin(self, batch: Sequence[events.Event]) -> None:
        self._fills: dict[int, list[events.Filled]] = defaultdict(list)
        self._prints: dict[int, list[events.Traded]] = defaultdict(list)
        self._nullified: dict[int, list[events.Nullified]] = defaultdict(list)
        self._allocated: dict[int, int] = {}
        self._openings: dict[tuple[str, int], Opening] = {}
        self.stock_orders.begin(self.mirror.refused)
        tables = {events.Filled: self._fills, events.Traded: self._prints, events.Nullified: self._nullified}
        for event in batch:
            if type(event) in tables:
                tables[type(event)][event.trade_id].append(event)
        require(
            self._prints.keys() <= self._fills.keys(), "hidden", "a print without its fills", *self._prints.values()
        )

    def see(self, event: events.Event) -> None:
        match event:
            case events.Allocated():
                self._allocated[event.order_id], self.priority.is_new_sharing = event.price, True
            case events.Note():
                if event.rule == "5.33(c)(2)(A)":  # No other event gives the price of an opening with stock.
                    order, dollars = self.mirror.orders[event.order_id], event.text.partition(":")[0].split()[-1]
                    self._opening_price = order.side * order.terms.side * round(float(dollars) * 10_000)
            case events.StockOrdered():
                self._hold(event)
            case events.Filled() | events.Nullified() if event.trade_id in self.mirror.held:
                if event.trade_id not in self.stock_orders.settled:
                    self._settle(self.mirror.held[event.trade_id], event.time_ns)
            case events.Filled() if event is self._fills[event.trade_id][0]:
                self._execute(self._fills[event.trade_id])
            case events.StatusChanged(status="open") if self.mirror.is_complex(event.symbols[0]):
                self.mirror.sessions[self.mirror.instruments[event.symbols[0]].underlying] = event.session
                for symbol in event.symbols:
                    if queued := self.mirror.queued(symbol):
                        self._openings[symbol, event.time_ns] = StrategyOpening(self.mirror, symbol, queued)
            case events.Nullified():
                require(False, "broker", "this trade is not with a broker", event)

    def end(self) -> None:
        self.priority.check_levels()
        for opening in self._openings.values():
            opening.check()
        self.stock_orders.end()

    def _execute(self, fills: list[events.Filled]) -> None:
        mirror, first = self.mirror, fills[0]
        require(all(f.order_id in mirror.orders for f in fills), "conservation", "a finished order trades", *fills)
        makers = [(mirror.orders[fill.order_id], fill.quantity) for fill in fills[1:]]
        trade = self._make(first, makers, first.price)
        held_back = trade.market is None or not trade.market.shares or not makers
        require(held_back, "broker", "stock is reported that no broker has traded", first)
        prices.check_reports(trade, fills, self._prints[trade.id])
        self._check(trade)
        self._check_liquidity(trade, fills)
        if isinstance(portfolio := mirror.instruments[first.symbol], Portfolio):
            variance.check_trade(mirror, portfolio, first)

    def _hold(self, ordered: events.StockOrdered) -> None:
        """5.33(l)(2)(A)."""
        mirror = self.mirror
        taker, maker = mirror.orders[ordered.order_id], mirror.orders[ordered.contra_order_id]
        trade = self._make(ordered, [(maker, ordered.quantity)], None)
        if trade.venue in ("book", "coa", "caim", "csam"):
            trade.bid = taker.terms.side * self._allocated[taker.id]
        elif trade.venue == "opening":
            trade.bid = taker.side * self._opening_price
        trade.ordered = ordered
        prices.check_stock_price(trade, trade.market, ordered.price, [(taker, 1), (maker, -1)])
        self._check(trade)
        self.stock_orders.hold(trade)

    def _settle(self, trade: Trade, time_ns: int) -> None:
        """5.33(l)(2)(B)."""
        fills, nullified = self._fills[trade.id], self._nullified[trade.id]
        require(not (nullified and fills), "broker", "it is both filled and nullified", *fills, *nullified)
        self.stock_orders.settle(trade, time_ns, bool(fills))
        if fills:
            prices.check_reports(trade, fills, self._prints[trade.id])
            self._check_liquidity(trade, fills)
        else:
            parties = [(trade.taker.id, trade.quantity), (trade.makers[0][0].id, trade.quantity)]
            require([(e.order_id, e.quantity) for e in nullified] == parties, "sides", "wrong parties", *nullified)

    def _make(
        self, first: events.Filled | events.StockOrdered, makers: list[tuple[Order, int]], price: int | None
    ) -> Trade:
        trade_id, taker = first.trade_id, self.mirror.orders[first.order_id]
        require(trade_id > self._last_id, "sequence", f"trade {trade_id} is not new")
        self._last_id = trade_id
        others = [maker for maker, _ in makers]
        venue = "opening" if _opens_with_the_house(first, [taker, *others]) else self._venue(taker, others)
        market = None
        if self.mirror.is_complex(taker.symbol):
            market = market_of(self.mirror, taker.symbol, taker.side, national=venue == "qcc")
        bid = None if price is None else taker.terms.side * price
        return Trade(trade_id, venue, taker, makers, first.quantity, bid, market)

    def _venue(self, taker: Order, makers: list[Order]) -> str:
        """Where these orders are meeting, judged by where they wait."""
        mirror, places = self.mirror, {maker.place for maker in makers}
        command, auction = mirror.command, mirror.auctions.get(taker.auction_id)
        if taker.place == "floor" and places <= {"floor"}:
            return "floor"
        if taker.place == "auction" and auction and auction.order is taker and auction.market:
            if makers and all(m.place == "book" or m in auction.responses + auction.contras for m in makers):
                return auction.notice.kind.removeprefix("aon-")
        elif isinstance(command, commands.NewCross) and taker.terms == command.agency and places == {"nowhere"}:
            return "qcc" if command.kind == "qcc" else "cross"
        elif places == {"book"} or (places == {"queue"} and taker.place == "queue"):
            if isinstance(mirror.instruments[taker.symbol], Portfolio):
                return "variance"
            return "book" if places == {"book"} else "opening"
        return require(False, "venue", "these orders cannot meet", taker, *makers)

    def _check(self, trade: Trade) -> None:
        mirror, taker = self.mirror, trade.taker
        opening = trade.venue == "opening" or (bool(trade.makers) and trade.makers[0][0].place == "queue")
        auction = mirror.auctions.get(taker.auction_id) if taker.place == "auction" else None
        for order, quantity in [(taker, trade.quantity), *trade.makers]:
            require(quantity <= order.leaves, "conservation", f"it trades {quantity}", order)
            halted = mirror.halted and mirror.parts(order.symbol) & mirror.halted
            require(mirror.is_open_to(order) and not halted, "halt", "it trades", order)
            exempt = opening or trade.venue in ("floor", "cross", "qcc") or (auction and order in auction.contras)
            apart = order is not taker and mirror.kept_apart(taker, order)
            require(exempt or not apart, "self-match", "they trade", taker, order)
        if opening:
            key = taker.symbol, mirror.now_ns
            if key not in self._openings:
                house = [order for side in (1, -1) for order in mirror.book(taker.symbol, side) if order.is_house]
                self._openings[key] = Opening(mirror, taker.symbol, mirror.queued(taker.symbol) + house)
            self._openings[key].trades.append(trade)
        elif trade.venue in ("floor", "cross", "qcc"):
            crosses.check_trade(mirror, trade)
        else:
            require(taker.terms.handling != "post-only", "post-only", "it takes liquidity", taker)
            allowed = trade.market or all(mirror.may_take(taker, maker) for maker, _ in trade.makers)
            require(allowed, "post-only", "a bulk port may not take this", trade)
            require(trade.bid <= taker.reach, "limit", f"it trades at {trade.bid}", taker)
            if auction:
                auction.trades.append(trade)
            if not (auction and auction.paired):
                self.priority.check_trade(trade)
        if trade.market is None:
            self._check_simple(trade)
        elif trade.venue != "floor":
            self._check_market_orders(trade)
        taker.last_paid = trade.bid

    def _check_liquidity(self, trade: Trade, fills: list[events.Filled]) -> None:
        """The order that arrives, or whose repricing makes the cross, takes."""
        if trade.venue in ("book", "variance"):
            reported = [fill.added for fill in fills]
            require(
                reported[0] in trade.added and reported[0] not in reported[1:], "liquidity", f"added: {reported}", trade
            )

    def _check_market_orders(self, trade: Trade) -> None:
        taker, maker = trade.taker, trade.makers[0][0]
        for order, way in [(taker, 1)] if trade.legged else [(taker, 1), (maker, -1)]:
            if order.terms.price is None and trade.bid is not None:
                fault = protections.unreasonable(market_of(self.mirror, order.symbol, order.side), way * trade.bid)
                require(not fault, "reasonability", f"it trades, and {fault}", order, trade)

    def _check_simple(self, trade: Trade) -> None:
        mirror, symbol, price = self.mirror, trade.taker.symbol, trade.taker.side * trade.bid
        for side in (1, -1):
            away = mirror.away.get((symbol, side))
            require(not away or side * away <= side * price, "trade-through", f"{price} is through {away}", trade.taker)


def _opens_with_the_house(first: events.Filled | events.StockOrdered, parties: list[Order]) -> bool:
    """The house's quote is on the book both in an opening and after it, so only the report tells which this is."""
    places = sorted("house" if order.is_house else order.place for order in parties)
    return places == ["house", "queue"] and first.venue == "opening"
