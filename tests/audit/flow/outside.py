"""What the first release lacks: moves of many away quotes at once, the house maker, and orders in the stock alone."""

from msgspec.structs import replace

from exchange.model import commands, settings
from exchange.model.prices import CENT, SIDES

IS_KNOWN = hasattr(commands, "Move")


def house(dice):
    """Its time to return is no sum of other periods, for the auditor cannot order it among timers of one instant."""
    return settings.HouseSettings(size=dice.pick(3, 10, 10, 100), return_ms=dice.pick(7, 53, 171))


class Outside:
    def __init__(self, dice, orders):
        self.dice, self.orders, self.view = dice, orders, orders.view

    def move(self, market):
        """Most of the series in play, a little or far, and perhaps the underlying with them."""
        dice, stock = self.dice, market.settings.symbol
        reach, groups = dice.pick(0, 1, 2, 2, 6), {}
        shift = dice.randint(-reach, reach)
        for symbol in dice.sample(market.series, len(market.series)):
            if dice.chance(0.85):
                market.drift(symbol, shift + dice.randint(-reach, reach))
                groups.setdefault(symbol[:-8], []).append(self._strike_quote(market, symbol, reach))
        if dice.chance(0.03):
            unlisted = commands.StrikeQuote(1, dice.pick(5, 5, 20), 10, dice.pick(0, 0, -1), 0)
            groups.setdefault(market.series[0][:-8], []).append(unlisted)
        quote = None
        if dice.chance(0.6):
            market.drift(stock, dice.randint(-reach, reach))
            away = market.away_quote(stock)
            quote = dice.mostly((away.bid, away.offer), 0.03, (0, away.offer), (away.bid, 0), (0, 0))
        yield commands.Move(stock, quote, tuple((prefix, tuple(group)) for prefix, group in groups.items()))

    def _strike_quote(self, market, symbol, reach):
        """It may change only its sizes, be off the increments or locked, or lose a side."""
        dice = self.dice
        away = market.away_quote(symbol) if reach else self.view.away(symbol)
        bid, offer = (away.bid or 0) // CENT, (away.offer or 0) // CENT
        bid, offer = dice.mostly(
            (bid, offer), 0.2, (0, offer), (bid, 0), (0, 0), (offer, offer), (max(0, bid - 1), offer and offer + 2)
        )
        sizes = [dice.pick(0, 0, 0, 1, 5, 20, 200) for _ in SIDES]
        return commands.StrikeQuote(int(symbol[-8:]), bid, offer, *sizes)

    def hedge(self, market):
        dice, stock, side = self.dice, market.settings.symbol, self.dice.pick(*SIDES)
        if market.settings.kind == "stock" or dice.chance(0.1):
            price = market.price(stock, side) + dice.mostly(0, 0.03, 1) + side * dice.pick(0, 3, 6) * CENT
            order = self.orders.instruct(self.orders.plain(side, dice.mostly(price, 0.2, None), stock))
            yield replace(order, quantity=dice.pick(1, 47, 100, 2500), broker=dice.mostly(order.broker, 0.02, "NOBODY"))

    def change_the_house(self, market):
        """It resizes, or leaves for a moment."""
        venue = self.orders.engine.settings
        if venue.house:
            if self.dice.chance(0.5):
                yield commands.Configure(replace(venue, house=None))
                yield self.orders.complex(market)
            yield commands.Configure(replace(venue, house=house(self.dice)))
