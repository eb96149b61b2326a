"""The prices at which one order can buy from others: each at its own price or, if that is not legal, at the next."""

from collections.abc import Iterable
from math import inf

from exchange.model.instruments import Portfolio
from tests.audit.auditor import protections, variance
from tests.audit.auditor.market import Market, market_of
from tests.audit.auditor.mirror import Mirror
from tests.audit.auditor.records import Offer, Order


class Ladder:
    """For a complex order. It goes no lower than `low` and no higher than `high`."""

    def __init__(self, market: Market, taker: Order, step: int, low: float, high: float) -> None:
        self.market, self.taker, self.step, self.low, self.high = market, taker, step, low, high

    def most(self, maker: Order, price: int) -> float:
        """How much may trade with this order at this price."""
        low, high = self._range(maker)
        return self.market.most_at(price, self.taker, maker) if low <= price <= high else 0

    def first(self, offer: Offer, quantity: int = 1, above: float = -inf) -> float:
        """The lowest price at which this much of the offer can trade, or infinity."""
        low, high = self._range(offer.order)
        price = offer.price
        if price < low or price <= above:
            price = max(low, above + 1)
            price += -price % self.step
        if price > high or not self.market.has_leg_prices(self._is_short_sale(offer.order)):
            return inf
        while price <= high and self.market.most_at(price, self.taker, offer.order) < quantity:
            price += self.step - price % self.step
            if not self.market.shares:
                price = self.market.first_price(price, self.step)
        return price if price <= high else inf

    def next_price(self, offers: Iterable[Offer], above: float) -> float:
        return min((self.first(offer, 1, above) for offer in offers), default=inf)

    def at(self, offers: Iterable[Offer], price: int) -> list[Offer]:
        return [offer for offer in offers if offer.price <= price and self.most(offer.order, price)]

    def _is_short_sale(self, maker: Order) -> bool:
        return self.market.is_short_sale((self.taker, 1), (maker, -1))

    def _range(self, maker: Order) -> tuple[float, float]:
        low, high = self.market.legal(1, self._is_short_sale(maker))
        return (inf, -inf) if self.market.blind else (max(low, self.low), min(high, self.high))


class PairedLadder(Ladder):
    """For an Agency Order, which paragraph (e) holds to the SBBO itself. Leg prices decide the rest."""

    def _range(self, maker: Order) -> tuple[float, float]:
        return self.low, self.high


class SimpleLadder(Ladder):
    """For a simple or a variance order, which trades at the resting price or not at all."""

    def __init__(self, mirror: Mirror, taker: Order) -> None:
        away, instrument = mirror.away.get((taker.symbol, -taker.side)), mirror.instruments[taker.symbol]
        self.taker, self.high = taker, min(taker.reach, taker.side * away) if away else taker.reach
        self.barred: list[Order] = []
        """Those within reach that a bulk port may not take. It goes no further than their price."""
        if taker.terms.session in mirror.settings.bulk_sessions:
            within = [each for each in mirror.book(taker.symbol, -taker.side) if -each.bid <= self.high]
            self.barred = [each for each in within if not mirror.may_take(taker, each)]
            self.high = min([self.high, *(-each.bid for each in self.barred)])
        self._is_variance = isinstance(instrument, Portfolio)
        self._model = variance.model_of(mirror, instrument) if self._is_variance else None

    def most(self, maker: Order, price: int) -> float:
        priced = not self._is_variance or (self._model and self._model.surely_gives(abs(price)))
        return inf if price == -maker.bid <= self.high and priced and maker not in self.barred else 0

    def first(self, offer: Offer, quantity: int = 1, above: float = -inf) -> float:
        return offer.price if offer.price > above and self.most(offer.order, offer.price) else inf

    def at(self, offers: Iterable[Offer], price: int) -> list[Offer]:
        return [offer for offer in offers if offer.price == price and offer.order not in self.barred]


def ladder_of(mirror: Mirror, taker: Order) -> Ladder:
    """On a book, or in a COA. An AON order trades only inside the SBBO."""
    if not mirror.is_complex(taker.symbol):
        return SimpleLadder(mirror, taker)
    market = market_of(mirror, taker.symbol, taker.side)
    low, high = (market.bid + 1, market.offer - 1) if taker.terms.all_or_none else (-inf, inf)
    if taker.terms.price is None:
        low = max(low, protections.reasonable(market)[0])
    return Ladder(market, taker, mirror.increment(taker.symbol), low, min(high, taker.reach))


def due_price(mirror: Mirror, order: Order) -> float:
    """5.33(h)(1): where a complex order rests, if nothing on the COB is in its way."""
    market = market_of(mirror, order.symbol, order.side)
    return min(order.reach, market.legal(mirror.increment(order.symbol), market.is_short_sale((order, 1)))[1])


def resting_offers(mirror: Mirror, symbol: str, taker_side: int, up_to: float = inf) -> list[Offer]:
    return [Offer(-o.bid, o, o.leaves, True) for o in mirror.book(symbol, -taker_side) if -o.bid <= up_to]


def reaches_due_prices(mirror: Mirror, taker: Order) -> bool:
    """What may not rest cannot be taken by an order shown short of its price, and so reaches it."""
    capacities = mirror.class_of(taker.symbol).complex.cob_capacities
    is_barred = taker.terms.capacity not in capacities and taker.place != "book"
    return (taker.terms.time_in_force == "ioc" or is_barred) and mirror.is_complex(taker.symbol)


def offers_to(mirror: Mirror, taker: Order, up_to: float) -> list[Offer]:
    """On its book."""
    offers = resting_offers(mirror, taker.symbol, taker.side, up_to)
    if reaches_due_prices(mirror, taker):
        beyond = [order for order in mirror.book(taker.symbol, -taker.side) if -order.bid > taker.reach]
        dues = [Offer(-due_price(mirror, order), order, order.leaves, True) for order in beyond]
        offers += [offer for offer in dues if offer.price <= up_to]
    return offers


def chance_of(mirror: Mirror, order: Order, offers: Iterable[Offer] | None = None) -> Offer | Market | None:
    """Something that this order could surely trade with now: one of the offers, by default its book's, or the legs."""
    ladder, is_complex = ladder_of(mirror, order), mirror.is_complex(order.symbol)

    def may_pay(price: float) -> bool:
        return not is_complex or order.terms.price is not None or not protections.unreasonable(ladder.market, price)

    for offer in offers_to(mirror, order, ladder.high) if offers is None else offers:
        price = ladder.first(offer, min(offer.size, order.leaves))
        if price < inf and not mirror.kept_apart(order, offer.order) and may_pay(price):
            return offer
    if is_complex and order.reach >= ladder.market.offer and ladder.market.could_leg(order):
        return ladder.market if may_pay(ladder.market.offer) else None
    return None
