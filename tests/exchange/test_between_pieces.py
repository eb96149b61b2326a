"""A command between two pieces has the result that it has after all the work of that instant, done in one piece."""

from collections import Counter, defaultdict
from datetime import date, time
from itertools import permutations

import pytest
from msgspec import structs
from msgspec.msgpack import encode

from exchange import Engine
from exchange.model import commands, events
from exchange.model import settings as s
from exchange.model.instruments import Leg
from exchange.model.prices import BUY, CENT, DAY, MILLISECOND, SECOND, SELL
from exchange.model.terms import NewOrder
from exchange.venue.calendar import eastern_ns
from exchange.venue.order import HOUSE_IDS
from gateway.settings import load_config
from tests.audit.flow import venue
from tests.audit.flow.dice import Dice
from tests.audit.flow.market import Market
from tests.audit.flow.orders import Orders
from tests.support.orders import CALL_100, CALL_105

_NUMBERED_IN_TURN = ("exec_id", "trade_id")


class Twins:
    """One engine takes commands between pieces, one replays that, and one does all its work in one piece."""

    def __init__(self, piece):
        self.cut, self.replayed, self.whole = Engine(), Engine(), Engine()
        self.cut.piece = piece
        self.reports = {self.cut: defaultdict(list), self.whole: defaultdict(list)}
        self.seen = Counter()

    def begin(self, command, now_ns):
        self._apply(command, now_ns)
        if not isinstance(command, commands.Tick):
            self._note(self.whole, self.whole.apply(command, now_ns))

    def go_on(self):
        self._apply(commands.Continue(), self.cut.finishing_ns)

    def offer(self, command):
        cut = self.cut
        if not cut.admits(command):
            self.seen["waits"] += 1
            return
        if ahead := cut.ahead_of(command):
            self.seen["with work ahead"] += bool(self._apply(ahead, cut.finishing_ns))
        assert cut.ahead_of(command) is None
        if not cut.may_start_auction(command):
            batch = self._apply(command, cut.finishing_ns)
            assert not any(isinstance(event, events.AuctionStarted) for event in batch)
            self.seen["trades"] += any(isinstance(event, events.Filled) for event in batch)
            self._note(self.whole, self.whole.apply(command, cut.now_ns))

    def compare(self, now_ns):
        self._note(self.whole, self.whole.apply(commands.Tick(), now_ns))
        for symbol in {*self.reports[self.cut], *self.reports[self.whole]}:
            assert self.reports[self.cut].pop(symbol, []) == self.reports[self.whole].pop(symbol, []), symbol
        assert _market(self.cut) == _market(self.whole)

    def _apply(self, command, now_ns):
        batch = self.cut.apply(command, now_ns)
        assert self.replayed.apply(command, now_ns, batch) == batch
        self._note(self.cut, batch)
        return batch

    def _note(self, engine, batch):
        reports = self.reports[engine]
        for event in batch:
            if isinstance(event, events.StatusChanged):
                for symbol in event.symbols:
                    reports[symbol].append((event.time_ns, event.status, event.session, event.rule))
            elif isinstance(event, events.OrderEvent | events.Traded):
                fields = {name: value for name, value in structs.asdict(event).items() if name not in _NUMBERED_IN_TURN}
                if fields.get("order_id", 0) > HOUSE_IDS:
                    fields["order_id"] = HOUSE_IDS
                reports[event.symbol].append((type(event).__name__, fields))
            elif isinstance(event, events.CancelRejected | events.MassCancelled):
                reports[event.client_id].append(event)


def _market(engine):
    """Each book's status and its orders in their priority, and each live order."""
    view = engine.view
    symbols = [each.symbol for each in (*view.all_series(), *view.all_strategies(), *view.portfolios())]
    shown = {
        symbol: [(min(each.order_id, HOUSE_IDS), each.price, each.quantity) for each in view.displayed(symbol)]
        for symbol in symbols
    }
    return shown, [view.book(symbol).status for symbol in sorted(symbols)], view.orders(), view.auctions()


def _venue(dice):
    """Two classes of many series, so that strategies link only some of them."""
    while len((settings := venue.venue(dice)).classes) < 2:
        pass

    def widened(each):
        strikes = tuple(each.price * percent // 100 for percent in range(90, 111, 2))
        return structs.replace(each, roots=tuple(structs.replace(root, strikes=strikes) for root in each.roots))

    house = dice.pick(None, s.HouseSettings(return_ms=dice.pick(1, 100)))
    limits = settings.risk_limits if dice.chance(0.3) else ()
    return structs.replace(settings, classes=tuple(map(widened, settings.classes)), house=house, risk_limits=limits)


class Play:
    def __init__(self, seed):
        self.dice = dice = Dice(seed)
        self.twins = Twins(dice.pick(1, 4, 20))
        self.engine, self.now_ns = self.twins.cut, venue.start_ns(dice)
        self.orders, self.halted = Orders(dice, self.engine), []
        self.run(commands.Configure(_venue(dice)))

    def run(self, command):
        """With other commands between its pieces."""
        self.twins.begin(command, self.now_ns)
        left = 150
        while self.engine.unfinished is not None:
            while self.dice.chance(0.3) and (left := left - 1) > 0:
                self.twins.offer(self.command())
            self.twins.go_on()

    def round(self):
        dice, classes = self.dice, self.engine.settings.classes
        count = dice.pick(1, 2, 3)
        self.markets = [Market(dice, self.engine.view, each) for each in classes for _ in range(count)]
        for market in self.markets:
            if dice.chance(0.7):  # No book that the stock links goes ahead.
                market.strategies = [legs for legs in market.strategies if legs[-1].symbol in market.listed] or [
                    (Leg(first, BUY, 1), Leg(second, SELL, 1))
                    for first, second in permutations(list(market.listed)[:3], 2)
                ]
                market.series = sorted({leg.symbol for legs in market.strategies for leg in legs})
        for market in self.markets:
            for symbol in (*market.series, market.settings.symbol):
                self.run(market.away_quote(symbol))
        for _ in range(4):
            for _ in range(50):
                self.now_ns += dice.pick(0, 1, 5) * MILLISECOND
                self.run(self.command())
            self.twins.replayed = Engine.restore(self.engine.snapshot())  # Its pieces must end where they did.
            self.run(self.long_command())
            self.twins.compare(self.now_ns)

    def long_command(self):
        dice, settings = self.dice, self.dice.choice(self.markets).settings
        if self.halted and dice.chance(0.6):
            return commands.Resume(self.halted.pop())
        match dice.pick("turn", "turn", "turn", "jump", "pause", "halt", "halt", "cancel", "move"):
            case "turn":
                self.now_ns = self._next_turn_ns(settings)
            case "jump":
                self.now_ns += dice.pick(1, 1, 3) * DAY
            case "pause":
                self.now_ns += 6 * SECOND
            case "halt":
                self.halted.append(dice.mostly(settings.symbol, 0.2, dice.choice(self.markets).series[0]))
                return commands.Halt(self.halted[-1])
            case "move":
                return self._move(market := dice.choice(self.markets), market.series)
            case "cancel":
                efid = self.orders.efid()
                return commands.MassCancel(efid, self.orders.name(), firm=dice.pick("", venue.FIRMS[efid]))
        return commands.Tick()

    def command(self):
        dice, orders, market = self.dice, self.orders, self.dice.choice(self.markets)
        live, kind = self.engine.view.orders(), dice.pick(*"ssssccccqxram")
        if kind in "xr" and live:
            terms = dice.choice(live).terms
            if kind == "x":
                return commands.Cancel(terms.session, orders.name(), terms.client_id)
            price = terms.price and terms.price + dice.pick(0, 500, -500)
            return commands.Replace(terms.session, orders.name(), terms.client_id, terms.quantity + 1, price)
        if kind == "q":
            return orders.quote(market)
        if kind == "a":
            market.drift(symbol := dice.choice(market.series), dice.randint(-2, 2))
            return market.away_quote(symbol)
        if not all(map(self.engine.view.instrument, market.series)):
            return orders.simple(market)
        if kind == "m":
            return self._move(market, [dice.choice(market.series) for _ in range(2)])
        if kind == "c" and dice.chance(0.2) and (auction := market.auction()):
            return orders.response(market, auction)
        order = orders.complex(market) if kind == "c" else orders.simple(market)
        if market.settings.variance and dice.chance(0.01):
            order = orders.variance(market)
        if live and dice.chance(0.05):
            namesake = dice.choice(live).terms
            return structs.replace(order, session=namesake.session, client_id=namesake.client_id)
        if order.time_in_force == "day" and dice.chance(0.5):
            expires_ns = dice.pick(None, None, self._next_turn_ns(market.settings))
            return structs.replace(order, time_in_force="gtd" if expires_ns else "gtc", expire_ns=expires_ns)
        return order

    def _move(self, market, symbols):
        series = []
        for symbol in dict.fromkeys(symbols):
            market.drift(symbol, self.dice.randint(-3, 3))
            away = market.away_quote(symbol)
            quote = commands.StrikeQuote(int(symbol[-8:]), away.bid // CENT, away.offer // CENT, 5, 5)
            series.append((symbol[:-8], (quote,)))
        return commands.Move(market.settings.symbol, None, tuple(series))

    def _next_turn_ns(self, settings):
        return venue.next_turn_ns(settings, self.engine.settings.hours, self.now_ns)


def played(seeds):
    seen = Counter()
    for seed in seeds:
        play = Play(seed)
        try:
            play.round()
            play.round()
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise
        assert encode(play.twins.replayed.snapshot()) == encode(play.engine.snapshot())
        seen += play.twins.seen
    return seen


@pytest.mark.parametrize("seeds", [range(3), pytest.param(range(3, 150), marks=pytest.mark.long)])
def test_commands_between_pieces_give_the_reports_and_books_of_work_in_one_piece(seeds):
    seen = played(seeds)
    assert min(seen["waits"], seen["with work ahead"], seen["trades"]) > 2 * len(seeds), seen


@pytest.mark.parametrize("at_the_close", [False, True])
def test_the_house_returns_to_all_its_series_at_once_whatever_comes_between(at_the_close):
    """In each of two classes it comes back to fill a resting spread at its own prices, before any later order."""
    twins, now_ns = Twins(1), eastern_ns(date(2027, 1, 4), time(23, 59, 59) if at_the_close else time(10))
    settings = structs.replace(load_config().venue, house=s.HouseSettings(return_ms=1000))

    def run(command, between=lambda: None):
        twins.begin(command, now_ns)
        while twins.cut.unfinished is not None:
            between()
            twins.go_on()

    def order(name, side, quantity, price, **terms):
        return NewOrder("FIRM1", name, "FIRM1", "F", side, quantity, price, time_in_force="gtc", **terms)

    run(commands.Configure(settings))
    for root in ("ABC", "XYZ"):
        near, far = root + CALL_100[3:], root + CALL_105[3:]
        quotes = commands.StrikeQuote(100_000, 300, 310, 10, 10), commands.StrikeQuote(105_000, 100, 110, 10, 10)
        run(commands.Move(root, None, ((near[:-8], quotes),)))
        run(order(far, BUY, 10, 95 * CENT, symbol=far))
        run(order(root, BUY, 20, 215 * CENT, legs=(Leg(near, BUY, 1), Leg(far, SELL, 1)), coa=False))
    names = iter(range(1000))
    now_ns += SECOND

    def between():
        if twins.cut.now_ns == now_ns:
            twins.offer(order(str(next(names)), SELL, 10, 100 * CENT, symbol=CALL_105))

    run(commands.Tick(), between)
    assert next(names) > 1
    twins.compare(now_ns)


def test_a_whole_replay_lets_in_what_a_core_that_started_from_a_snapshot_did():
    """A quote in two classes trips the risk monitor in one. In the other, a strategy expired before the snapshot."""
    settings = structs.replace(load_config().venue, risk_limits=(s.RiskLimit(firm="FIRM1", executions=1),))
    near, far, traded = "ABC270115C00100000", "ABC270219C00100000", "XYZ270219C00100000"
    friday_ns, now_ns = (eastern_ns(date(2027, 1, day), time(10)) for day in (15, 19))
    replayed = Engine()
    replayed.apply(commands.Configure(settings), friday_ns)
    replayed.apply(commands.DefineStrategy("FIRM2", "calendar", (Leg(far, BUY, 1), Leg(near, SELL, 1))), friday_ns)
    replayed.apply(NewOrder("FIRM2", "first", "FIRM2", "F", SELL, 1, 100 * CENT, traded), now_ns)
    restored = Engine.restore(replayed.snapshot())
    restored.piece = 1

    entries = tuple(commands.QuoteEntry(symbol, 100 * CENT, 2, 0, 0) for symbol in (far, traded))
    between = NewOrder("FIRM2", "second", "FIRM2", "F", SELL, 1, 100 * CENT, far)
    for command in (commands.MassQuote("QUOTE1", "q", "FIRM1", entries), between):
        batch = restored.apply(command, now_ns)
        assert restored.unfinished is not None and replayed.apply(command, now_ns, batch) == batch
    assert [(each.symbol, each.price) for each in batch if isinstance(each, events.Traded)] == [(far, 100 * CENT)]
