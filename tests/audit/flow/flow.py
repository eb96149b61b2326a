"""What happens next, and when."""

from itertools import accumulate

from msgspec.structs import replace

from exchange.model import commands, events
from exchange.model.prices import CENT, MILLISECOND, SECOND
from tests.audit.flow import outside, venue
from tests.audit.flow.dice import Dice
from tests.audit.flow.market import Market
from tests.audit.flow.orders import Orders
from tests.audit.flow.plays import Plays, WaitUntil


class Flow:
    """Iterate for each command and its time, and pass its events to `see` before taking the next."""

    def __init__(self, seed, engine):
        self.dice = dice = Dice(seed)
        self.engine, self.view = engine, engine.view
        self.orders = Orders(dice, engine)
        self.now_ns = venue.start_ns(dice)
        self._markets = {}
        self._live = []
        self._fills = []
        self._halted, self._tripped, self._closed = [], [], False
        world = outside.Outside(dice, self.orders) if outside.IS_KNOWN else None
        plays = Plays(dice, self.orders, self._halted, world)
        usual = {
            self._simple: 16,
            self._quote: 12,
            self._complex: 24,
            self._respond: 20,
            self._cross: 9,
            self._cancel: 9,
            self._replace: 7,
            self._away: 5,
            plays.press_a_leg: 3,
            plays.contest: 3,
            plays.reopening: 1.5,
            plays.move: 2,
            plays.all_or_none: 1,
            plays.pinch: 0.7,
            self._recover: 5,
            plays.sweep: 1,
            plays.customer_on_a_leg: 2,
            plays.variance_news: 0.7,
            self._join_the_cob: 5,
            self._limit_state: 2,
            self._floor: 3,
            self._broker: 3,
            self._variance: 2,
            self._restrict_stock: 1,
            self._halt: 0.4,
            self._resume: 3,
            self._turn_of_the_day: 0.25,
            self._pause: 0.5,
            self._administer: 1.5,
        }
        if world:
            usual |= {world.move: 5, world.hedge: 2.5, world.change_the_house: 0.15}
        self._actions = list(usual)
        self._weights = list(accumulate(weight * dice.pick(0.2, 1, 1, 1, 3) for weight in usual.values()))
        self._pace_ms = dice.pick(4, 10, 30)

    def __iter__(self):
        dice = self.dice
        settings = venue.venue(dice)
        with_house = outside.IS_KNOWN and dice.chance(0.4)
        yield commands.Configure(replace(settings, house=outside.house(dice)) if with_house else settings), self.now_ns
        while True:
            for command in self._next(dice.choice(self.engine.settings.classes)):
                if isinstance(command, WaitUntil):
                    command, self.now_ns = commands.Tick(), max(self.now_ns, command.time_ns)
                if not isinstance(command, commands.Tick):
                    wait_ms = dice.pick(0, 1, dice.randint(0, 2 * self._pace_ms))
                    # A nanosecond more keeps the house's return apart from the timers of other commands.
                    self.now_ns += wait_ms * MILLISECOND + bool(with_house and wait_ms)
                yield command, self.now_ns

    def see(self, batch):
        for event in batch:
            match event:
                case events.Accepted() if not event.terms.quote:
                    self._live.append(event.order_id)
                case events.Filled():
                    same = self._fills and self._fills[0].trade_id == event.trade_id
                    self._fills = [*self._fills, event] if same else [event]
                case events.RiskChanged() if event.tripped:
                    self._tripped.append(event.firm)
                case events.StatusChanged():
                    self.orders.in_rth, self._closed = event.session == "rth", event.session is None
                case events.Listed() if event.series:
                    self._markets.pop(event.underlying, None)

    def _next(self, settings):
        if settings.symbol not in self._markets:
            self._markets[settings.symbol] = market = Market(self.dice, self.view, settings)
            return [market.away_quote(symbol) for symbol in market.values if self._is_quoted(market, symbol)]
        return self._play(self._markets[settings.symbol])

    def _play(self, market):
        """A run of commands stops if the day turns, and with it the listing."""
        for command in self.dice.choices(self._actions, cum_weights=self._weights)[0](market):
            yield command
            if market.settings.symbol not in self._markets:
                return

    def _is_quoted(self, market, symbol):
        """Variance trades need every series of an index."""
        return symbol not in market.listed or market.settings.kind == "index" or symbol in market.series[1:]

    # Orders

    def _simple(self, market):
        yield self.orders.simple(market)

    def _quote(self, market):
        yield self.orders.quote(market)

    def _complex(self, market):
        yield self.orders.complex(market)

    def _variance(self, market):
        if market.settings.variance:
            yield self.orders.variance(market)

    def _cross(self, market):
        yield self.orders.cross(market, self.dice.pick("caim", "caim", "caim", "caim", "csam", "csam", "csam", "qcc"))

    def _respond(self, market):
        if auction := market.auction():
            yield from [self.orders.response(market, auction) for _ in range(self.dice.pick(1, 1, 2, 4))]
            if auction.response_ids and self.dice.chance(0.3):
                yield self._changed(self.view.order(self.dice.choice(auction.response_ids)))

    def _join_the_cob(self, market):
        if auction := market.auction():
            yield self.orders.beside(market, auction)

    def _own_order(self):
        """Mostly a live one: an old one, to keep the books small, or one of the latest."""
        dice = self.dice
        while self._live:
            index = dice.pick(0, -1, dice.randrange(len(self._live)), dice.randrange(len(self._live)))
            order = self.view.order(self._live[index])
            if order.place == "done":
                del self._live[index]
            if order.place != "done" or dice.chance(0.02):
                return order
        return None

    def _request(self, order):
        """The session, the request's own id, and the order's name or else its number."""
        session = self.dice.mostly(order.terms.session, 0.03, self.orders.efid())
        name, number = self.dice.mostly((order.terms.client_id, 0), 0.2, ("", order.order_id))
        return {"session": session, "client_id": self.orders.name(), "original_client_id": name, "order_id": number}

    def _cancel(self, market):
        for _ in range(1 + self.view.open_order_count() // 40):
            if order := self._own_order():
                yield commands.Cancel(**self._request(order))

    def _replace(self, market):
        if order := self._own_order():
            yield self._changed(order)

    def _changed(self, order):
        dice, terms = self.dice, order.terms
        price = terms.price and terms.price + dice.mostly(0, 0.7, 1, -1, 2, -2, 5, -5, 10, -10) * CENT
        quantity = terms.quantity + dice.pick(0, 0, -1, -1, -4, 1, 10)
        return commands.Replace(**self._request(order), quantity=quantity, price=dice.mostly(price, 0.02, None))

    def _floor(self, market):
        dice, orders = self.dice, self.view.floor_orders()
        if not orders:
            return
        order = dice.choice(orders)
        workstation = order.terms.workstation or dice.mostly(venue.WORKSTATIONS[0], 0.05, "PAR2")
        if dice.chance(0.3):
            yield dice.pick(commands.FloorToBook, commands.FloorToBook, commands.FloorCancel)(
                workstation, order.order_id
            )
            return
        price = (order.terms.price or 0) - order.terms.side * dice.pick(0, 0, 1, 5) * CENT
        book = self.view.book(order.symbol, 1)
        price = dice.pick(price, price, *(level.price for level in book.bids + book.offers))
        leg_prices = ()
        legs = order.terms.legs or getattr(self.view.instrument(order.symbol), "legs", ())
        if legs and all(leg.symbol in market.values for leg in legs) and dice.chance(0.4):
            leg_prices, price = tuple((leg.symbol, market.values[leg.symbol]) for leg in legs), market.net_value(legs)
        others = [other.order_id for other in orders if other.symbol == order.symbol and other != order]
        quantity = dice.pick(1, order.leaves)
        yield commands.FloorExecute(workstation, order.order_id, quantity, price, leg_prices, dice.pick(0, *others))

    # The world outside

    def _away(self, market):
        dice = self.dice
        symbol = dice.choice([*market.series, market.settings.symbol])
        market.drift(symbol, dice.randint(-2, 2))
        quote = market.away_quote(symbol)
        missing = dice.mostly(
            {}, 0.2 if symbol in market.listed else 0.04, {"bid": 0}, {"offer": 0}, {"bid": 0, "offer": 0}
        )
        yield replace(quote, **missing)

    def _restrict_stock(self, market):
        dice, symbol = self.dice, market.settings.symbol
        if dice.chance(0.4):
            yield commands.RegSho(symbol, dice.chance(0.6))
        else:
            level = market.values[symbol] + dice.randint(-8, 8) * CENT
            bands = dice.pick((0, 0), (0, 0), (level, level * 11 // 10), (level * 9 // 10, level))
            yield commands.LimitUpLimitDown(symbol, dice.pick("normal", "normal", "limit", "straddle"), *bands)

    def _limit_state(self, market):
        """Briefly, in an auction of a market order or of stock."""
        auction, symbol = market.auction(), market.settings.symbol
        if auction is None:
            return
        with_stock = auction.symbol in self.view.strategies_holding(symbol)
        if with_stock or self.view.order(auction.order_id).terms.price is None:
            yield commands.LimitUpLimitDown(symbol, "limit", market.values[symbol] + self.dice.randint(-3, 6) * CENT)
            yield commands.LimitUpLimitDown(symbol, "normal")

    def _broker(self, market):
        for trade in self.view.pending_stock()[:1]:
            broker = self.dice.mostly(trade.broker, 0.05, "NOBODY")
            yield commands.StockReport(broker, trade.trade_id, self.dice.chance(0.7))

    def _halt(self, market):
        self._halted.append(self.dice.choice([*market.series, market.settings.symbol]))
        yield commands.Halt(self._halted[-1])

    def _resume(self, market):
        if self._halted:
            yield commands.Resume(self._halted.pop())

    def _recover(self, market):
        """So that little of the flow is spent on being rejected."""
        if self._tripped:
            firm = self._tripped.pop()
            yield commands.ResetRisk(next(efid for efid in venue.FIRMS if venue.FIRMS[efid] == firm))
        if self._closed and self.dice.chance(0.4):
            yield from self._turn_of_the_day(market)

    def _pause(self, market):
        self.now_ns += self.dice.pick(1, 1, 3, 6, 31) * SECOND
        yield commands.Tick()

    def _turn_of_the_day(self, market):
        """To just before the next open or close, so that the flow runs through it."""
        while self._halted:
            yield from self._resume(market)
        turn_ns = venue.next_turn_ns(market.settings, self.engine.settings.hours, self.now_ns)
        self.now_ns = max(self.now_ns, turn_ns - self.dice.pick(10, 30) * self._pace_ms * MILLISECOND)
        yield commands.Tick()

    def _administer(self, market):
        dice, efid, name = self.dice, self.orders.efid(), self.orders.name()
        scope = dice.pick("", market.settings.symbol, market.series[0], market.settings.roots[-1].symbol, "NONE")
        doubled = tuple(replace(leg, ratio=2 * leg.ratio) for leg in market.strategies[0])
        yield dice.pick(
            commands.MassCancel(efid, name, dice.pick("", efid), scope, dice.chance(0.3)),
            commands.DefineStrategy(efid, name, dice.pick(doubled, doubled[:1], *market.strategies)),
            commands.AmendTrade(tuple(self._fills), dice.pick(None, CENT), dice.pick("", market.series[0])),
            commands.RejectOrder(self.orders.simple(market), "A", "on demand"),
            commands.Configure(self._edited(market.settings)),
            *(commands.ResetRisk(tripping, dice.pick("", market.settings.symbol)) for tripping in ("A1", "B1")),
        )

    def _edited(self, settings):
        """The venue, with another way of allocating in one class."""
        current = self.engine.settings
        changes = {"algorithm": self.dice.pick("price-time", "pro-rata"), "customer_overlay": self.dice.chance(0.6)}
        classes = [replace(each, **changes) if each.symbol == settings.symbol else each for each in current.classes]
        return replace(current, classes=tuple(classes))
