"""5.31 and 5.33(c)(2): when a book opens, at what price, and who trades, against the orders that were queued for it."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby, pairwise, product
from math import inf

from exchange.model.instruments import Portfolio
from tests.audit.auditor import protections, sharing
from tests.audit.auditor.market import market_of
from tests.audit.auditor.mirror import Mirror
from tests.audit.auditor.records import MILLISECOND, Offer, Order, Trade
from tests.audit.auditor.violations import require

Sides = tuple[list[Offer], list[Offer]]
"""The buyers and the sellers, each in their order of priority."""


class Opening:
    """Of a series or a variance portfolio. Prices are the buyer's."""

    def __init__(self, mirror: Mirror, symbol: str, queued: list[Order]) -> None:
        queued.sort(key=lambda order: (-order.limit, order.stamp))
        self.queued = [Offer(-order.limit, order, order.leaves, True) for order in queued]
        self._evidence: list[object] = [*self.queued]
        self.trades: list[Trade] = []
        self._algorithm, self._overlay = mirror.algorithm(symbol), mirror.class_of(symbol).customer_overlay
        self._is_variance = isinstance(mirror.instruments[symbol], Portfolio)

    def check(self) -> None:
        price = self._price()
        if not self._is_variance:
            self._check_shares(self._willing(price))

    def _price(self) -> int:
        prices = {trade.taker.side * trade.bid for trade in self.trades}
        require(len(prices) == 1, "opening", f"it opens at {prices}", *self.trades)
        return min(prices)

    def _willing(self, price: float) -> Sides:
        return tuple([o for o in self.queued if o.order.side == side and o.price <= -side * price] for side in (1, -1))

    def _check_shares(self, sides: Sides) -> None:
        due = self._shares(_volume(sides), sides[0]) + self._shares(_volume(sides), sides[1])
        require(self._given() == due, "opening", f"{due} was due, and {self._given()} traded", *self._evidence)

    def _given(self) -> Counter[int]:
        return sum((Counter({t.taker.id: t.quantity, t.makers[0][0].id: t.quantity}) for t in self.trades), Counter())

    def _shares(self, volume: int, offers: list[Offer]) -> Counter[int]:
        shares: Counter[int] = Counter()
        for _, level in groupby(offers, key=lambda offer: offer.price):
            shares += sharing.share_level(volume - shares.total(), list(level), self._algorithm, self._overlay)
        return shares


class StrategyOpening(Opening):
    def __init__(self, mirror: Mirror, symbol: str, queued: list[Order]) -> None:
        super().__init__(mirror, symbol, queued)
        self.markets = {side: market_of(mirror, symbol, side) for side in (1, -1)}
        self.national, self._step = market_of(mirror, symbol, 1, national=True), mirror.increment(symbol)
        quoted = self.national.offer_is_real and market_of(mirror, symbol, -1, national=True).offer_is_real
        self._midpoint = (self.national.bid + self.national.offer) / 2 if quoted else None
        self._evidence.append(self.markets[1])
        self.ideal = self._ideal_price()

    @property
    def may_wait(self) -> bool:
        """5.33(c)(2)(C): orders match, but all are market orders or the price is outside the SNBBO."""
        if self.ideal is None:
            return all(offer.price == -inf for offer in self.queued) and bool(_volume(self._willing(0)))
        return self.national.blind or not self.national.bid <= self.ideal <= self.national.offer

    def check(self) -> None:
        price, volume = self._price() if self.trades else None, sum(trade.quantity for trade in self.trades)
        if self.ideal is None or (self.may_wait and not (volume and self._is_barred_by_reg_sho())):
            return require(not volume, "opening", f"it has no valid price, and opens at {price}", *self._evidence)
        if self.trades:
            require(self.national.bid <= price <= self.national.offer, "opening", f"{price} is outside", self.national)
            self._check_shares(self._sharers(price))
        low, high = self.markets[1].legal(self._step)
        low, high = max(low, self.national.bid), min(high, self.national.offer)
        due = max(low + -low % self._step, min(self.ideal, high - high % self._step))
        if not self.may_wait and low <= due <= high and 0 < self._sure_volume(due) == _volume(self._willing(due)):
            return require(price == due, "opening", f"it should open at {due}, not {price}", *self._evidence)
        for start, end, most, _ in self._stretches(low, high):
            for other in range(start, end + 1, self._step) if most > volume else ():
                if self._sure_volume(other) > volume:
                    return require(False, "opening", f"{volume} trade, and more can at {other}", *self._evidence)
        return None

    def _is_barred_by_reg_sho(self) -> bool:
        """A price outside the SNBBO is then no candidate, and another may be."""
        willing = [offer.order for offers in self._willing(self.ideal) for offer in offers]
        return any(self.national.is_short_sale((order, order.side)) for order in willing)

    def _stretches(self, low: int, high: int) -> Iterator[tuple[int, int, int, int]]:
        """Each run of prices with the same orders willing: its ends, the volume and the imbalance."""
        step, low, high = self._step, low + -low % self._step, high - high % self._step
        turns = {-o.price + step if o.order.side > 0 else o.price for o in self.queued}
        for start, after in pairwise(sorted({low, high + step, *(t for t in turns if low < t <= high)})):
            buying, selling = (sum(offer.size for offer in offers) for offers in self._willing(start))
            if low <= high and buying and selling:
                yield start, after - step, min(buying, selling), abs(buying - selling)

    def _ideal_price(self) -> int | None:
        """5.33(c)(2)(A): the most volume, the least imbalance, and the nearest to the midpoint, rounded up."""
        limits = [offer.order.side * -offer.price for offer in self.queued if offer.price > -inf]
        stretches = list(self._stretches(-(10**12), 10**12)) if limits else []
        if not stretches:
            return None
        best = max((volume, -imbalance) for _, _, volume, imbalance in stretches)
        tied = [stretch for stretch in stretches if (stretch[2], -stretch[3]) == best]
        low, high = tied[0][0], tied[-1][1]
        middle = (max(low, min(limits)) + min(high, max(limits))) / 2 if self._midpoint is None else self._midpoint
        return max(low, min(high, int(middle + -middle % self._step)))

    def _able(self, price: int) -> Sides:
        """The willing, less those for whom this price is unreasonable, or has no leg prices with anybody."""

        def is_able(order: Order) -> bool:
            market, bid = self.markets[order.side], order.side * price
            reasonable = order.terms.price is not None or not protections.unreasonable(market, bid)
            residual = market.residual(bid, market.is_short_sale((order, 1)))
            return reasonable and residual <= (0 if order.customer else market.settings.stock_option.allowance)

        return tuple([offer for offer in offers if is_able(offer.order)] for offers in self._willing(price))

    def _doubtful(self, price: int, sides: Sides) -> set[Order]:
        """Those in a pair whose size the stock's allowance might not take."""
        return {
            offer.order
            for buyer, seller in (product(*sides) if self.national.shares else ())
            if self.markets[1].most_at(price, buyer.order, seller.order) < min(buyer.size, seller.size)
            for offer in (buyer, seller)
        }

    def _sharers(self, price: int) -> Sides:
        sides, given = self._able(price), self._given()
        absent = {order for order in self._doubtful(price, sides) if not given[order.id]}
        return tuple([offer for offer in offers if offer.order not in absent] for offers in sides)

    def _sure_volume(self, price: int) -> int:
        sides = self._able(price)
        return 0 if self._doubtful(price, sides) else _volume(sides)


def _volume(sides: Sides) -> int:
    return min(sum(offer.size for offer in offers) for offers in sides)


def check_waiting(mirror: Mirror, symbol: str) -> None:
    """5.33(c)(2): once its legs are open and the delay is over, a strategy waits only for a valid price."""
    legs = [leg.symbol for leg in mirror.instruments[symbol].legs if leg.symbol in mirror.status]
    if any(mirror.status[leg] != "open" for leg in legs):
        return
    settings = mirror.class_of(symbol).complex
    waited_ms = (mirror.now_ns - max(mirror.opened_ns[leg] for leg in legs)) / MILLISECOND - settings.opening_delay_ms
    if waited_ms >= 0:
        queued = mirror.queued(symbol)
        may_wait = waited_ms < settings.opening_give_up_ms and StrategyOpening(mirror, symbol, queued).may_wait
        require(may_wait, "opening", f"it has waited {waited_ms} ms, and does not open", symbol, *queued)
