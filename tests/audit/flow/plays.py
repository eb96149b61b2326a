"""Runs of commands that stage what single random ones seldom do. Each is still random in side, size and price."""

from typing import NamedTuple

from msgspec.structs import replace

from exchange.model import commands
from exchange.model.prices import CENT, DOLLAR, SIDES


class WaitUntil(NamedTuple):
    """In place of a command: the flow moves its clock on."""

    time_ns: int


class Plays:
    def __init__(self, dice, orders, halted, world):
        self.dice, self.orders, self.view, self._halted = dice, orders, orders.view, halted
        self._endings = [self.press_a_leg, self.press_a_leg, self.move, self.sweep, lambda _: ()]
        self._endings += [world.move] * 2 if world else []

    def reopening(self, market):
        """A halt, orders for one strategy on both sides, news, and the opening."""
        dice, stock = self.dice, market.settings.symbol
        with market.focus() as legs:
            self._halted.append(dice.choice(legs).symbol)
            yield commands.Halt(self._halted[-1])
            for _ in range(dice.randint(2, 7)):
                order = (
                    self.orders.complex(market) if dice.chance(0.4) else self.orders.inside(market, dice.pick(*SIDES))
                )
                order = replace(order, all_or_none=False, expire_ns=None, routing="electronic")
                price = dice.mostly(order.price, 0.12, None)
                yield replace(order, time_in_force=dice.pick("day", "day", "opg"), price=price)
                if dice.chance(0.3):
                    yield from dice.pick(self.customer_on_a_leg, self.customer_on_a_leg, self.news)(market)
            if dice.chance(0.5):
                yield market.away_quote(stock)
            yield commands.Resume(self._halted.pop())

    def news(self, market):
        stock, symbol = market.settings.symbol, self.dice.choice(market.strategy()).symbol
        yield self.dice.pick(
            commands.RegSho(stock, True),
            commands.AwayQuote(symbol, 0, 0),
            commands.AwayQuote(symbol, market.price(symbol, 1, passive=True), 0),
        )

    def customer_on_a_leg(self, market):
        """At the top of the book, or a step from the other side of it."""
        dice, symbol = self.dice, self.dice.choice(market.options_of(market.strategy()))
        side, book = dice.pick(*SIDES), self.view.book(symbol, 1)
        prices = [market.price(symbol, side, passive=True)]
        prices += [level.price for level in (book.bids if side == 1 else book.offers)]
        prices += [level.price - side * market.step(symbol) for level in (book.offers if side == 1 else book.bids)]
        yield replace(self.orders.plain(side, dice.choice(prices), symbol), capacity="C")

    def move(self, market):
        """One mass quote moves every leg of a strategy, or makes them very wide."""
        with market.focus() as legs:
            yield from self._move(market, market.options_of(legs))

    def _move(self, market, symbols):
        dice = self.dice
        shift, wide = dice.randint(-8, 8), dice.chance(0.15)
        for symbol in symbols:
            market.drift(symbol, shift + dice.randint(-2, 2))
            if dice.chance(0.7):
                yield commands.AwayQuote(symbol, 0, 0)
        quote = self.orders.quote(market, symbols)
        if wide:
            entries = [replace(e, bid=market.step(e.symbol), offer=2 * e.offer + DOLLAR // 2) for e in quote.entries]
            quote = replace(quote, entries=tuple(entries))
        yield quote
        if dice.chance(0.8 if wide else 0.1):
            yield self.orders.inside(market, dice.pick(*SIDES), price=None, coa=dice.chance(0.3))

    def pinch(self, market):
        """Priority Customers narrow the legs, so that few net prices have leg prices; and the strategy reopens."""
        with market.focus() as legs:
            for symbol in market.options_of(legs):
                book, side = self.view.book(symbol, 1), self.dice.pick(*SIDES)
                for level in book.offers if side == 1 else book.bids:
                    price = level.price - side * self.dice.pick(1, 1, 2) * market.step(symbol)
                    yield replace(self.orders.plain(side, price, symbol), capacity="C", mtp=None)
            yield from self.reopening(market)

    def all_or_none(self, market):
        """An AON order or a C-SAM is filled in parts, and a broker answers for each part's stock."""
        dice, orders = self.dice, self.orders
        if dice.chance(0.5):
            yield orders.inside(market, dice.pick(*SIDES), all_or_none=True, broker="REMOTE", capacity="F")
        else:
            cross = orders.cross(market, "csam")
            yield replace(cross, agency=replace(cross.agency, broker="REMOTE"))
        for auction in self.view.auctions()[-1:]:
            if self.view.instrument(auction.symbol).underlying == market.settings.symbol:
                for _ in range(3):
                    yield replace(orders.response(market, auction), quantity=auction.quantity * 2 // 3 + 1)
                yield WaitUntil(auction.ends_ns)
        for trade in self.view.pending_stock():
            yield commands.StockReport(trade.broker, trade.trade_id, dice.chance(0.7))

    def sweep(self, market):
        """A simple order takes all that there is on one side of a leg of an auction."""
        dice, auction = self.dice, market.auction()
        if auction is None:
            return
        symbol, side = dice.choice(market.options_of(self.view.instrument(auction.symbol).legs)), dice.pick(*SIDES)
        if dice.chance(0.7):
            yield commands.AwayQuote(symbol, 0, 0)
        book = self.view.book(symbol)
        if levels := book.offers if side == 1 else book.bids:
            order = self.orders.plain(side, levels[-1].price, symbol)
            quantity = sum(level.quantity for level in levels)
            yield replace(order, quantity=quantity, time_in_force=dice.pick("day", "ioc"))

    def contest(self, market):
        """One auction or several in a strategy, with a few firms that respond to each, and perhaps an early end."""
        dice, orders = self.dice, self.orders
        rivals = [orders.efid() for _ in range(dice.randint(1, 4))]
        with market.focus():
            for _ in range(dice.pick(1, 1, 2, 3)):
                kind = dice.pick("caim", "caim", "caim", "csam", "coa", "aon")
                if kind in ("caim", "csam"):
                    yield orders.cross(market, kind)
                else:
                    yield replace(orders.complex(market), coa=True, all_or_none=kind == "aon")
            for _ in range(dice.randint(2, 7)):
                if auction := market.auction():
                    efid, order = dice.choice(rivals), dice.mostly(orders.response, 0.25, orders.beside)
                    yield replace(order(market, auction), session=efid, efid=efid)
            yield from dice.pick(*self._endings)(market)

    def press_a_leg(self, market):
        """A simple order that takes one side of the SBBO to a running auction's price, or next to it."""
        dice, auction = self.dice, market.auction()
        synthetic = auction and self.view.synthetic(auction.symbol)
        if synthetic and synthetic.sbbo.bid is not None:
            legs = zip(self.view.instrument(auction.symbol).legs, synthetic.legs, strict=True)
            leg, quoted = dice.choice([pair for pair in legs if pair[0].symbol != market.settings.symbol])
            way = dice.pick(*SIDES)
            gap = auction.price - (synthetic.sbbo.bid if way == 1 else synthetic.sbbo.offer)
            side = way * leg.side
            price = ((quoted.bid if side == 1 else quoted.offer) or CENT) + leg.side * gap // leg.ratio
            price = price - price % CENT + dice.pick(0, 0, 0, 1, -1, side, 3 * side) * CENT
            order = self.orders.simple(market)
            yield replace(order, symbol=leg.symbol, side=side, price=price, capacity=dice.pick("C", "C", "F"))

    def variance_news(self, market):
        """A constituent loses its bid, or gets it back; or the forward jumps, and a low price cannot be made."""
        dice = self.dice
        for portfolio in self.view.portfolios() if market.settings.variance else ():
            held = [s for s in market.listed.values() if (s.root, s.expiry) == (portfolio.root, portfolio.expiry)]
            if dice.chance(0.5):
                quote = market.away_quote(dice.choice(held).symbol)
                yield replace(quote, bid=dice.pick(0, 0, quote.bid))
            else:
                market.reprice(held, market.settings.price + dice.pick(0, -20, 20, -45) * DOLLAR)
                yield from [market.away_quote(series.symbol) for series in held]
            yield from [self.orders.variance(market) for _ in range(dice.randint(1, 4))]
