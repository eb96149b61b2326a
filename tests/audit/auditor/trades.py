"""Each execution, at the moment that it is made and before it has changed the books."""

from collections import defaultdict
from collections.abc import Sequence

from exchange.model import commands, events
from exchange.model.instruments import Portfolio
from tests.audit.auditor import prices, variance
from tests.audit.auditor.market import Market
from tests.audit.auditor.mirror import Mirror
from tests.audit.auditor.opening import Opening
from tests.audit.auditor.priority import Priority
from tests.audit.auditor.records import MILLISECOND, Order, Trade
from tests.audit.auditor.violations import require


class Trades:
    def __init__(self, mirror: Mirror) -> None:
        self.mirror = mirror
        self.priority = Priority(mirror)
        self._last_id = 0
        self._due: dict[int, tuple[int, str]] = {}
        """For each trade at a broker: when it is settled if no answer comes first, and whether by a fill."""

    def begin(self, batch: Sequence[events.Event]) -> None:
        self._fills: dict[int, list[events.Filled]] = defaultdict(list)
        self._prints: dict[int, list[events.Traded]] = defaultdict(list)
        self._nullified: dict[int, list[events.Nullified]] = defaultdict(list)
        self._allocated: dict[int, int] = {}
        self._openings: dict[tuple[str, int], Opening] = {}
        self._settled: list[int] = []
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
                self._allocated[event.order_id] = event.price
            case events.StockOrdered():
                self._hold(event)
            case events.Filled() | events.Nullified() if event.trade_id in self.mirror.held:
                if event.trade_id not in self._settled:
                    self._settle(self.mirror.held[event.trade_id], event.time_ns)
            case events.Filled() if event is self._fills[event.trade_id][0]:
                self._execute(self._fills[event.trade_id])
            case events.Nullified():
                require(False, "broker", "this trade is not with a broker", event)

    def end(self) -> None:
        self.priority.check_levels()
        for opening in self._openings.values():
            opening.check()
        for trade_id in self._settled:
            del self.mirror.held[trade_id], self._due[trade_id]
        for trade_id, (due_ns, _) in self._due.items():
            require(due_ns >= self.mirror.now_ns, "broker", "it is overdue", self.mirror.held[trade_id].ordered)

    def _execute(self, fills: list[events.Filled]) -> None:
        mirror, first = self.mirror, fills[0]
        require(all(f.order_id in mirror.orders for f in fills), "conservation", "a finished order trades", *fills)
        makers = [(mirror.orders[fill.order_id], fill.quantity) for fill in fills[1:]]
        trade = self._make(first.trade_id, mirror.orders[first.order_id], makers, first.quantity, first.price)
        held_back = trade.market is None or not trade.market.shares or not makers
        require(held_back, "broker", "stock is reported that no broker has traded", first)
        prices.check_reports(trade, fills, self._prints[trade.id])
        self._check(trade)
        if isinstance(portfolio := mirror.instruments[first.symbol], Portfolio):
            variance.check_trade(mirror, portfolio, first)

    def _hold(self, ordered: events.StockOrdered) -> None:
        """5.33(l)(2)(A)."""
        mirror = self.mirror
        taker, maker = mirror.orders[ordered.order_id], mirror.orders[ordered.contra_order_id]
        trade = self._make(ordered.trade_id, taker, [(maker, ordered.quantity)], ordered.quantity, None)
        if trade.venue in ("book", "coa", "caim", "csam"):
            trade.bid = taker.terms.side * self._allocated[taker.id]
        trade.ordered = ordered
        prices.check_stock_price(trade, trade.market, ordered.price, [(taker, 1), (maker, -1)])
        self._check(trade)
        broker = next(broker for broker in mirror.settings.brokers if taker.terms.broker in ("", broker.name))
        seller = taker if ordered.side < 0 else maker
        holds = (ordered.broker, ordered.marking) == (broker.name, seller.terms.marking)
        require(holds, "broker", "the wrong broker or marking", ordered)
        answers = broker.behaviour != "session" and broker.delay_ms <= broker.timeout_ms
        wait_ms = broker.delay_ms if answers else broker.timeout_ms
        self._due[trade.id] = ordered.time_ns + wait_ms * MILLISECOND, answers and broker.behaviour == "fill"
        mirror.held[trade.id] = trade

    def _settle(self, trade: Trade, time_ns: int) -> None:
        """5.33(l)(2)(B)."""
        self._settled.append(trade.id)
        command, (due_ns, filled) = self.mirror.command, self._due[trade.id]
        if isinstance(command, commands.StockReport) and command.trade_id == trade.id:
            require(command.broker == trade.ordered.broker, "broker", "another broker answered", command)
            filled = command.filled
        elif trade.taker.terms.all_or_none or trade.venue in ("csam", "qcc"):
            filled = bool(self._fills[trade.id])
            together = [other.id for other in self.mirror.held.values() if other.taker is trade.taker]
            alike = all((self._fills if filled else self._nullified)[other] for other in together)
            require(alike, "all-or-none", "its trades do not stand or fall together", trade.ordered)
        else:
            require(time_ns == due_ns, "broker", "it is settled without an answer", trade.ordered)
        fills, nullified = self._fills[trade.id], self._nullified[trade.id]
        require(not (nullified if filled else fills), "broker", "that is not the broker's answer", *fills, *nullified)
        if filled:
            prices.check_reports(trade, fills, self._prints[trade.id])
        else:
            parties = [(trade.taker.id, trade.quantity), (trade.makers[0][0].id, trade.quantity)]
            require([(e.order_id, e.quantity) for e in nullified] == parties, "sides", "wrong parties", *nullified)

    def _make(
        self, trade_id: int, taker: Order, makers: list[tuple[Order, int]], quantity: int, price: int | None
    ) -> Trade:
        require(trade_id > self._last_id, "sequence", f"trade {trade_id} is not new")
        self._last_id = trade_id
        venue = self._venue(taker, [maker for maker, _ in makers])
        market = None
        if self.mirror.is_complex(taker.symbol):
            market = Market(self.mirror, taker.symbol, taker.side, national=venue == "qcc")
        bid = None if price is None else taker.terms.side * price
        return Trade(trade_id, venue, taker, makers, quantity, bid, market)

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
        opening = bool(trade.makers) and trade.makers[0][0].place == "queue"
        auction = mirror.auctions.get(taker.auction_id) if taker.place == "auction" else None
        for order, quantity in [(taker, trade.quantity), *trade.makers]:
            require(quantity <= order.leaves, "conservation", f"it trades {quantity}", order)
            trading = mirror.is_open_to(order) or order.terms.auction_id is not None
            require(trading and not mirror.parts(order.symbol) & mirror.halted, "halt", "it trades", order)
            exempt = opening or trade.venue in ("floor", "cross", "qcc") or (auction and order in auction.contras)
            apart = order is not taker and mirror.kept_apart(taker, order)
            require(exempt or not apart, "self-match", "they trade", taker, order)
        if opening:
            key = taker.symbol, mirror.now_ns
            self._openings.setdefault(key, Opening(mirror, taker.symbol)).add(trade)
        elif trade.venue in ("floor", "cross", "qcc"):
            self._check_cross(trade)
        else:
            require(taker.terms.handling != "post-only", "post-only", "it takes liquidity", taker)
            require(trade.bid <= taker.reach, "limit", f"it trades at {trade.bid}", taker)
            if auction:
                auction.trades.append(trade)
            if not (auction and auction.paired):
                self.priority.check_trade(trade)
        if trade.market is None:
            self._check_simple(trade)

    def _check_simple(self, trade: Trade) -> None:
        mirror, symbol, price = self.mirror, trade.taker.symbol, trade.taker.side * trade.bid
        for side in (1, -1):
            away = mirror.away.get((symbol, side))
            require(not away or side * away <= side * price, "trade-through", f"{price} is through {away}", trade.taker)

    def _check_cross(self, trade: Trade) -> None:
        """5.38(f), 5.6(c) and 5.85: no better price rests on the book, and no Priority Customer at this one."""
        mirror, taker, market = self.mirror, trade.taker, trade.market
        bid = taker.terms.side * mirror.command.price if trade.venue == "floor" else taker.limit
        require(trade.bid in (None, bid), "cross", f"the agreed price is {bid}", taker)
        trade.bid = bid
        for order in mirror.book(taker.symbol):
            through = order.bid - order.side * taker.side * bid
            first = order.customer or (trade.venue == "qcc" and market is not None)
            require(through < 0 or (through == 0 and not first), "cross", f"it trades at {bid}", taker, order)
        if trade.venue == "cross":
            require(taker.customer and trade.makers[0][0].customer, "cross", "not both are customers", taker)
            at_customer = bid in (market.bid, market.offer) and (market.bid_customer or market.offer_customer)
            require(market.bid <= bid <= market.offer and not at_customer, "cross", "not inside the SBBO", market)
        if trade.venue == "qcc":
            size = min(leg.weight for leg in market.legs) if market else mirror.instruments[taker.symbol].multiplier
            least = 100 * mirror.class_of(taker.symbol).qcc.min_contracts
            require(size * taker.terms.quantity >= least, "cross", "too small for a QCC", taker)
