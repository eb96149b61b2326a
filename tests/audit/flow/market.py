"""The few instruments in which a flow trades, so that its orders meet; and prices at which something happens."""

from contextlib import contextmanager
from math import gcd

from exchange.model.commands import AwayQuote
from exchange.model.instruments import Leg
from exchange.model.prices import CENT, DOLLAR, SIDES


class Market:
    """One class, for one trading day."""

    def __init__(self, dice, view, settings):
        self.dice, self.view, self.settings = dice, view, settings
        self.listed = {series.symbol: series for series in view.all_series() if series.underlying == settings.symbol}
        self.values = {settings.symbol: settings.price}
        self.reprice(self.listed.values(), settings.price)
        self._with_stock = dice.pick(0.1, 0.4, 0.9) if settings.kind == "stock" else 0
        self._focus = None
        self.series = dice.sample(list(self.listed), dice.pick(2, 3, 4, 4, 6))
        self.strategies = [self._strategy() for _ in range(dice.pick(1, 2, 3, 5))]
        if not settings.complex.any_ratio:  # The others may all be for the floor.
            call, put = (self.series[0][:-9] + right + self.series[0][-8:] for right in "CP")
            self.strategies.append((Leg(call, 1, 1), Leg(put, dice.pick(*SIDES), 1)))
        self.series = list(dict.fromkeys(leg.symbol for legs in self.strategies for leg in legs))
        self.series = [symbol for symbol in self.series if symbol in self.listed]
        self.width = dice.pick(2, 3, 6)
        """Of the simple market, in increments."""
        self._tight_stock = dice.chance(0.4)

    def reprice(self, all_series, level):
        for series in all_series:
            intrinsic = max(0, (level - series.strike) * (1 if series.right == "C" else -1))
            at_the_money = series.strike == level
            premium = level * 3 // 100 if at_the_money else self.dice.mostly(level // 100, 0.15, 4 * CENT)
            self.values[series.symbol] = intrinsic + premium

    @contextmanager
    def focus(self):
        """For a while, everything happens in one strategy."""
        before, self._focus = self._focus, self.strategy()
        yield self._focus
        self._focus = before

    def strategy(self):
        return self._focus or self.dice.choice(self.strategies)

    def options_of(self, legs):
        return [leg.symbol for leg in legs if leg.symbol != self.settings.symbol]

    def auction(self):
        running = [a for a in self.view.auctions() if self.view.instrument(a.symbol).underlying == self.settings.symbol]
        return self.dice.choice(running) if running else None

    def _strategy(self):
        dice, settings = self.dice, self.settings
        with_stock = dice.chance(self._with_stock)
        count = dice.pick(1, 1, 2) if with_stock else dice.pick(2, 2, 2, 3, 3, 4, 6)
        ratios = dice.pick((1,), (1,), (1, 1, 2), (1, 2, 3), (1, 3, 4), (1, 2, 3, 4, 7))
        legs = []
        for symbol in dice.sample(self.series, min(count, len(self.series))):
            small = dice.mostly(100 // self.listed[symbol].multiplier, 0.3, 1)
            legs.append(Leg(symbol, dice.pick(*SIDES), dice.pick(*ratios) * small))
        if dice.chance(0.15):
            first = self.listed[legs[0].symbol]
            others = [s for s in self.listed if s[:-8] == first.symbol[:-8] and s != first.symbol]
            legs = [Leg(first.symbol, 1, 1), Leg(dice.choice(others), -1, dice.mostly(1, 0.3, 3, 5))]
        if with_stock:
            legs.append(Leg(settings.symbol, dice.pick(*SIDES), dice.pick(100, 100, 100, 47, 47, 10, 33, 199)))
        elif settings.kind == "index" and dice.chance(0.25):
            call = dice.choice([symbol for symbol, series in self.listed.items() if series.right == "C"])
            combo = [Leg(call, 1, 1), Leg(call[:-9] + "P" + call[-8:], -1, 1)]
            legs = [Leg(legs[0].symbol, legs[0].side, dice.pick(5, 8, 9)), *combo]
        divisor = gcd(*(leg.ratio for leg in legs))
        return tuple(Leg(leg.symbol, leg.side, leg.ratio // divisor) for leg in legs)

    def drift(self, symbol, steps):
        self.values[symbol] = max(CENT, self.values[symbol] + steps * self.step(symbol))

    def away_quote(self, symbol):
        bid, offer = (self.price(symbol, side, passive=True) for side in SIDES)
        return AwayQuote(symbol, bid, bid + CENT if self._tight_stock and symbol == self.settings.symbol else offer)

    def step(self, symbol):
        if symbol == self.settings.symbol:
            return CENT
        return self.settings.increment_below_3 if self.values[symbol] < 3 * DOLLAR else self.settings.increment_from_3

    def price(self, symbol, side, passive=False):
        """Around the series' value; a passive price is on its own side of it."""
        step = self.step(symbol)
        away = self.dice.randint(1 if passive else -self.width // 2, self.width)
        price = max(step, self.values[symbol] - side * away * step)
        return price - price % (
            self.settings.increment_below_3 if price < 3 * DOLLAR else self.settings.increment_from_3
        )

    def net_value(self, legs):
        sizes = [self.listed[leg.symbol].multiplier if leg.symbol in self.listed else 1 for leg in legs]
        return (
            sum(leg.side * leg.ratio * size * self.values[leg.symbol] for leg, size in zip(legs, sizes, strict=True))
            // 100
        )

    def net_step(self, legs, kind="coa"):
        if any(leg.symbol == self.settings.symbol for leg in legs):
            return self.settings.stock_option.increment
        own = getattr(self.settings, kind).increment if kind in ("caim", "csam") else None
        return own or self.settings.complex.increment

    def net_price(self, strategy, step, inside=False):
        """At or next to the SBBO, the top of the COB or an auction's price; or anywhere within the SBBO."""
        dice, view = self.dice, self.view
        sbbo = view.synthetic(strategy.symbol).sbbo
        if sbbo.bid is None:
            price = self.net_value(strategy.legs)
        elif dice.chance(0.75 if inside else 0.4):
            price = dice.randint(*sorted((sbbo.bid, sbbo.offer)))
            if inside and dice.chance(0.8):
                book = view.book(strategy.symbol, 1)
                low, high = (
                    book.bids[0].price if book.bids else sbbo.bid,
                    book.offers[0].price if book.offers else sbbo.offer,
                )
                price = dice.randint(*sorted((low, high)))
        else:
            book = view.book(strategy.symbol, 1)
            marks = [sbbo.bid, sbbo.offer, *(level.price for level in book.bids + book.offers)]
            marks += 2 * [auction.price for auction in view.auctions() if auction.symbol == strategy.symbol]
            price = dice.choice(marks) + dice.pick(0, 0, 0, 1, -1, 2, -2, 9, -9) * max(step, CENT)
        return price - price % dice.pick(step, max(step, CENT), max(step, CENT))
