"""Orders, quotes, responses and crosses, with every instruction that they can carry."""

from itertools import pairwise

from msgspec.structs import replace

from exchange.model.commands import MassQuote, NewCross, QuoteEntry
from exchange.model.instruments import Leg
from exchange.model.prices import CENT, DOLLAR, MILLISECOND, SIDES
from exchange.model.terms import CAPACITIES, Mtp, NewOrder
from tests.audit.flow.dice import known
from tests.audit.flow.venue import BROKERS, BULK_SESSION, FIRMS, WORKSTATIONS


class Orders:
    def __init__(self, dice, engine):
        self.dice, self.engine, self.view = dice, engine, engine.view
        self._count, self.in_rth = 0, True
        self._customers = dice.pick(0.05, 0.2, 0.4)
        self._odd = dice.pick(0.02, 0.06, 0.15)
        """The chance of each unusual instruction."""
        self._with_mtp = dice.pick(0, 0.1, 0.6)
        self._all_sessions = dice.pick(0.1, 0.9)
        self._large = dice.pick(0.02, 0.02, 0.4)

    def name(self):
        self._count += 1
        return f"o{self._count}"

    def efid(self):
        return self.dice.pick(*FIRMS)

    def quantity(self):
        dice = self.dice
        return dice.pick(100, 250, 500, 600) if dice.chance(self._large) else dice.pick(1, 2, 3, 5, 7, 10, 20, 45)

    def simple(self, market):
        dice = self.dice
        symbol, side = dice.choice(market.series), dice.pick(*SIDES)
        price = market.price(symbol, side) + dice.mostly(0, self._odd / 4, CENT, side * 2 * DOLLAR)
        price += side * dice.mostly(0, 0.1, 4, 10) * market.step(symbol)
        order = self.instruct(self.plain(side, dice.mostly(price, self._odd, None), symbol))
        session = dice.mostly(order.session, 0.05, BULK_SESSION)
        return replace(order, session=session, **self._price_adjust(NewOrder))

    def variance(self, market):
        side, portfolios = self.dice.pick(*SIDES), self.view.portfolios()
        symbol = portfolios[0].symbol if portfolios else "NONE"
        points = self.dice.mostly(25, 0.25, 2, 6) * DOLLAR + self.dice.randint(-3, 3) * 5 * CENT
        order = replace(self.plain(side, points, symbol), sessions="rth")
        return self.instruct(order) if self.dice.chance(0.3) else order

    def quote(self, market, symbols=()):
        """In all of these series, mostly by one Market-Maker; or else in any."""
        dice, entries = self.dice, []
        efid = dice.mostly("E1", 0.3, *FIRMS) if symbols else self.efid()
        for symbol in dice.sample(symbols or market.series, len(symbols) or dice.randint(1, len(market.series))):
            bid, offer = (market.price(symbol, side, passive=dice.chance(0.9)) for side in SIDES)
            sizes = [dice.mostly(dice.pick(5, 10, 50, self.quantity()), 0.08, 0) for _ in SIDES]
            entries.append(QuoteEntry(symbol, bid, sizes[0], offer, sizes[1]))
        handling = dice.mostly("book-only", self._odd, "post-only")
        halts = dice.chance(self._odd)
        session, terms = dice.mostly(efid, 0.3, BULK_SESSION), ("M", handling, self._mtp(), self._sessions(), halts)
        return MassQuote(session, self.name(), efid, tuple(entries), *terms, **self._price_adjust(MassQuote))

    def complex(self, market):
        dice = self.dice
        order = self._in_strategy(market, self.plain(dice.pick(*SIDES), 0), "coa")
        order = replace(
            self.instruct(order),
            price=dice.mostly(order.price, self._odd, None, None, None, order.price + 1),
            coa=dice.pick(None, None, False, False, False, True),
            drill_through=dice.mostly(None, self._odd, 0, 3 * CENT, DOLLAR),
        )
        if dice.chance(self._odd):
            order = replace(order, handling="complex-only", capacity=dice.pick("M", "M", "N", "F"))
        return self._reworded(order)

    def inside(self, market, side, **terms):
        """A complex order with no unusual instruction, mostly inside the SBBO."""
        return replace(self._in_strategy(market, self.plain(side, 0), "coa", inside=True), **terms)

    def response(self, market, auction):
        dice, strategy = self.dice, self.view.instrument(auction.symbol)
        step = market.net_step(strategy.legs, auction.kind)
        price = auction.price - auction.side * dice.pick(0, 0, 0, 0, 1, 1, 2, 3, -1, 30) * self._tick(step)
        order = replace(
            self.plain(-auction.side, price - price % step, dice.mostly(auction.symbol, 0.2, "")),
            quantity=max(1, dice.pick(self.quantity(), *(auction.quantity * n // 4 for n in (1, 1, 2, 4, 8)))),
            auction_id=auction.auction_id,
            **known(NewOrder, rth_only=dice.chance(0.1)),
        )
        order = replace(order, session=dice.mostly(order.session, 0.03, BULK_SESSION))
        if order.sessions != "rth":
            order = replace(order, **known(NewOrder, rth_only=False))
        if dice.chance(self._odd):
            return self._spoiled(market, self.instruct(order))
        return self._reworded(order)

    def beside(self, market, auction):
        """For the COB, on either side, at or next to a running auction's price."""
        dice, order = self.dice, self.response(market, auction)
        step = market.net_step(self.view.instrument(auction.symbol).legs)
        price = auction.price + dice.pick(0, 0, 1, -1) * self._tick(step)
        plain = self.plain(dice.pick(auction.side, -auction.side, -auction.side), price - price % step, auction.symbol)
        return replace(plain, quantity=order.quantity, capacity=dice.pick("C", "F"), coa=False)

    def cross(self, market, kind):
        dice = self.dice
        quantity = {"caim": dice.pick(self.quantity(), 50, 60), "csam": dice.pick(500, 600), "qcc": 1000}[kind]
        agency = replace(self.plain(dice.pick(*SIDES), 0), quantity=dice.mostly(quantity, 0.08, 1, 60_000))
        if kind == "qcc" and dice.chance(0.3):
            symbol = dice.choice(market.series)
            agency = replace(agency, symbol=symbol, price=market.price(symbol, agency.side))
        else:
            agency = self._in_strategy(market, agency, kind, inside=True)
        agency = replace(agency, price=agency.price + dice.chance(0.01))
        cuts = sorted({0, agency.quantity, *(dice.randint(1, agency.quantity) for _ in range(dice.pick(0, 0, 1, 2)))})
        contras = [
            replace(self.plain(-agency.side, agency.price, agency.symbol), quantity=high - low, legs=agency.legs)
            for low, high in pairwise(cuts)
        ]
        if dice.chance(0.15):
            agency = replace(agency, capacity="C")
        if kind == "caim" and dice.chance(0.12):
            agency, *contras = [replace(order, capacity="C") for order in (agency, *contras)]
        if dice.chance(self._odd):
            contras[0] = self._spoiled(market, self.instruct(contras[0]))
        agency, *contras = [self._reworded(replace(order, sessions=agency.sessions)) for order in (agency, *contras)]
        return self._elect(NewCross(kind, agency, tuple(contras)), market)

    def _elect(self, cross, market):
        dice, contra = self.dice, cross.contras[0]
        if cross.kind != "caim" and not dice.chance(0.01):
            return cross
        limit = (contra.price or 0) + contra.side * dice.pick(0, 1, 2, 5, -1) * market.net_step((), "caim")
        return dice.pick(
            cross,
            cross,
            replace(cross, auto_match=True),
            replace(cross, auto_match=True, auto_match_limit=limit),
            replace(cross, last_priority=True, auto_match=dice.chance(0.05)),
        )

    def plain(self, side, price, symbol=""):
        dice, efid = self.dice, self.efid()
        capacity = "C" if dice.chance(self._customers) else dice.pick("F", "M", "M", *CAPACITIES[1:])
        return NewOrder(
            *(efid, self.name(), efid, capacity, side, self.quantity(), price, symbol),
            mtp=self._mtp(),
            sessions=self._sessions(),
            attributable=dice.chance(0.1),
            broker=dice.mostly("", 0.5, *(broker.name for broker in BROKERS)),
            marking=dice.pick("long", "long", "short", "short", "exempt"),
        )

    def _price_adjust(self, kind):
        return known(kind, price_adjust=self.dice.mostly(None, self._odd, "once", "multiple", "reject"))

    def _tick(self, step):
        return max(step, self.dice.pick(CENT, CENT, 13))

    def _mtp(self):
        dice = self.dice
        if not dice.chance(self._with_mtp):
            return None
        return Mtp(
            dice.pick("newest", "oldest", "both"), dice.pick("firm", "firm", "efid"), dice.pick("", "", "x", "y")
        )

    def _sessions(self):
        return self.dice.mostly("rth", self._all_sessions if self.in_rth else 0.9, "all", "all", "all", "rth-curb")

    def instruct(self, order):
        dice, odd = self.dice, self._odd
        time_in_force = dice.mostly("day", 0.1 + 2 * odd, "gtc", "gtc", "gtd", "ioc", "ioc", "fok", "opg")
        routing = dice.mostly("electronic", 1.5 * odd, "floor-if-needed", "floor-if-needed", "floor")
        lasts_ns = dice.pick(50, 500, 100_000_000) * MILLISECOND
        return replace(
            order,
            session=dice.mostly(order.session, odd / 4, BULK_SESSION),
            time_in_force=time_in_force,
            expire_ns=self.engine.now_ns + lasts_ns if time_in_force == "gtd" else None,
            handling=dice.mostly(None, odd, "post-only", "post-only", "book-only"),
            all_or_none=dice.chance(odd / 2),
            not_held=dice.chance(odd / 8),
            routing=routing,
            sessions=order.sessions if routing == "electronic" else dice.mostly("rth", 0.1, "all"),
            workstation=dice.mostly("", 0.1, *WORKSTATIONS),
            cancel_on_halt=dice.chance(odd),
        )

    def _in_strategy(self, market, order, kind, inside=False):
        """By a listed strategy's symbol or, for a new one, by its legs."""
        dice, legs = self.dice, market.strategy()
        step = market.net_step(legs, kind)
        for symbol in self.view.strategies_holding(legs[0].symbol):
            strategy = self.view.instrument(symbol)
            if set(strategy.legs) in (set(legs), set(_reversed(legs))):
                return replace(order, symbol=symbol, price=market.net_price(strategy, step, inside))
        price = market.net_value(legs) + dice.randint(-5, 5) * CENT
        return replace(order, legs=legs, price=price - price % step)

    def _reworded(self, order):
        """The same order, perhaps in long form, and perhaps as the opposite trade in the opposite legs."""
        dice, legs = self.dice, getattr(self.view.instrument(order.symbol), "legs", None)
        if legs is None or dice.chance(0.6):
            return order
        legs = [replace(leg, ref=f"r{index}") for index, leg in enumerate(dice.sample(legs, len(legs)))]
        if dice.chance(0.5):
            return replace(order, symbol=dice.pick("", order.symbol), legs=tuple(legs))
        return replace(order, symbol="", legs=_reversed(legs), side=-order.side, price=order.price and -order.price)

    def _spoiled(self, market, order):
        faults = (
            {"side": -order.side},
            {"price": order.price + 1},
            {"price": None},
            {"quantity": order.quantity + 1},
            {"symbol": self.dice.choice(market.series)},
            {"broker": "NOBODY"},
            {"handling": "post-only"},
            {"time_in_force": "ioc"},
        )
        return replace(order, **self.dice.choice(faults))


def _reversed(legs):
    return tuple(Leg(leg.symbol, -leg.side, leg.ratio, leg.ref) for leg in legs)
