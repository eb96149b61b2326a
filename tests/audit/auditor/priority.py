"""Who trades first, on the books and in a COA."""

from collections import Counter
from dataclasses import dataclass, field

from tests.audit.auditor import sharing
from tests.audit.auditor.market import Market
from tests.audit.auditor.mirror import Mirror
from tests.audit.auditor.records import Offer, Order, Trade
from tests.audit.auditor.violations import require


@dataclass
class Level:
    """The interest that one taker found at one price, and what each order there got."""

    taker: Order
    offers: list[Offer]
    algorithm: str
    customers_first: bool
    exact: bool
    """False where match trade prevention, or the stock's price, may have left somebody out."""
    given: Counter[int] = field(default_factory=Counter)

    def check(self) -> None:
        expected = sharing.share_level(self.given.total(), self.offers, self.algorithm, self.customers_first)
        customers = [offer for offer in self.offers if offer.order.customer]
        if self.customers_first and any(self.given[o.order.id] for o in self.offers if not o.order.customer):
            served = all(self.given[offer.order.id] == offer.size for offer in customers)
            require(served or not self.exact, "customer-priority", f"others got some of {self.given}", *customers)
        fault = f"{self.algorithm} gives {expected}, not {self.given}"
        require(expected == self.given or not self.exact, "allocation", fault, self.taker, *self.offers)


def resting_offers(mirror: Mirror, symbol: str, taker_side: int) -> list[Offer]:
    return [Offer(-order.bid, order, order.leaves, True) for order in mirror.book(symbol, -taker_side)]


def is_available(mirror: Mirror, market: Market | None, taker: Order, offer: Offer) -> bool:
    """Whether the taker can surely trade with this offer, at its price."""
    if mirror.kept_apart(taker, offer.order):
        return False
    if market is None:
        return True
    if taker.terms.all_or_none and not market.bid < offer.price < market.offer:
        return False
    return market.surely_trades_at(offer.price, market.is_short_sale((taker, 1), (offer.order, -1)))


class Priority:
    def __init__(self, mirror: Mirror) -> None:
        self.mirror = mirror
        self._levels: list[Level] = []

    def check_trade(self, trade: Trade) -> None:
        """Before the trade has changed the books."""
        taker = trade.taker
        offers = resting_offers(self.mirror, taker.symbol, taker.side)
        if trade.venue == "coa":
            responses = [offer for offer in self.mirror.auctions[taker.auction_id].offers if not offer.displayed]
            offers += [offer for offer in responses if offer.order.leaves]
            offers.sort(key=lambda offer: offer.order.stamp)
        if trade.legged:
            self._check_legging(trade, offers)
        else:
            self._check_match(trade, offers)

    def check_levels(self) -> None:
        """Once a command's trades are all known."""
        levels, self._levels = self._levels, []
        for level in levels:
            level.check()

    def _is_available(self, trade: Trade, offer: Offer) -> bool:
        return is_available(self.mirror, trade.market, trade.taker, offer)

    def _check_legging(self, trade: Trade, offers: list[Offer]) -> None:
        """5.33(e): customers on the legs, then complex interest, then the rest of the legs."""
        market, taker = trade.market, trade.taker
        bar = market.bars_legging(taker)
        require(not bar, "legging", f"it legged against {bar}", taker, market)
        require(trade.bid == market.offer, "price-priority", "it legged away from the SBBO", taker, market)
        for offer in offers:
            ahead = offer.price <= market.offer and self._is_available(trade, offer)
            require(not ahead, "price-priority", "it legged past complex interest", taker, offer, market)
        needed = 0
        for leg in market.legs:
            symbol = leg.series.symbol
            there = [offer for offer in resting_offers(self.mirror, symbol, leg.side) if offer.price == leg.high]
            given = Counter({maker.id: quantity for maker, quantity in trade.makers if maker.symbol == symbol})
            self._levels.append(Level(taker, there, market.settings.algorithm, True, True, given))
            needed = max(needed, -(-sum(offer.size for offer in there if offer.order.customer) // leg.ratio))
        fault = f"{needed} units fill the customers, and then complex interest is next"
        require(not needed or trade.quantity <= needed, "price-priority", fault, taker, market)

    def _check_match(self, trade: Trade, offers: list[Offer]) -> None:
        taker, market, (maker, quantity) = trade.taker, trade.market, trade.makers[0]
        own = next(offer for offer in offers if offer.order is maker)
        for offer in offers:
            ahead = offer.price < own.price and self._is_available(trade, offer)
            require(not ahead, "price-priority", "a better price was passed over", taker, maker, offer)
        check = "price-priority" if own.displayed else "response-cap"
        require(trade.bid >= own.price, check, f"{trade.bid} is better than is on offer", taker, own)
        if market is None or (taker.place != "book" and self._is_available(trade, own)):
            require(trade.bid == own.price, check, f"{trade.bid} is not the resting price", taker, own)
        level = self._levels[-1] if self._levels else None
        if level is None or level.taker is not taker or not any(offer.order is maker for offer in level.offers):
            level = self._open_level(trade, [offer for offer in offers if offer.price == own.price])
            self._levels.append(level)
            if market is not None and taker.place == "book":
                self._check_crossing(trade, own, [offer.order for offer in level.offers])
        level.given[maker.id] += quantity

    def _check_crossing(self, trade: Trade, own: Offer, there: list[Order]) -> None:
        """Resting orders that come to cross trade at the displayed price, or at the older one's if both have moved."""
        taker, market = trade.taker, trade.market
        highest = market.legal(self.mirror.increment(taker.symbol), market.is_short_sale((taker, 1)))[1]
        prices = {own.price, *[min(taker.reach, highest) for order in there if taker.entered < order.entered]}
        prices = {own.price} if market.shares else prices
        if all(self._is_available(trade, Offer(price, order, 1, True)) for price in prices for order in there):
            require(trade.bid in prices, "price-priority", f"the older order's price is {prices}", taker, *there)

    def _open_level(self, trade: Trade, there: list[Offer]) -> Level:
        taker, market = trade.taker, trade.market
        algorithm, overlay = self.mirror.algorithm(taker.symbol), self.mirror.class_of(taker.symbol).customer_overlay
        if trade.venue == "coa":
            size = self.mirror.auctions[taker.auction_id].notice.quantity
            responses = sharing.capped([offer for offer in there if not offer.displayed], size)
            there = sorted([offer for offer in there if offer.displayed] + responses, key=lambda o: o.order.stamp)
            if taker.terms.all_or_none:
                algorithm, overlay = "price-time", False
        if market is not None and market.shares:
            exact = all(self._is_available(trade, offer) for offer in there)
        else:
            exact = not any(self.mirror.kept_apart(taker, offer.order) for offer in there)
        return Level(taker, there, algorithm, overlay, exact)
