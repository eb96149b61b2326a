"""A strategy's market at one moment, as one side of it sees it: a leg that this side sells has negative prices."""

from collections.abc import Mapping
from functools import cached_property
from itertools import product
from math import inf
from typing import NamedTuple

from exchange.model.instruments import Series
from tests.audit.auditor import leg_prices
from tests.audit.auditor.mirror import Mirror, Top
from tests.audit.auditor.records import CENT, Order

Tops = Mapping[tuple[str, int], Top | None]
"""By series and side, in place of the Simple Book's."""


class Leg(NamedTuple):
    series: Series
    side: int
    ratio: int
    ours: Top
    theirs: Top
    no_bid: bool
    no_offer: bool
    low: int
    high: int
    weight: int
    """What a cent on this leg adds to the net price."""


def market_of(mirror: Mirror, symbol: str, side: int, national: bool = False) -> "Market":
    known = mirror.markets[symbol]
    if (side, national) not in known:
        known[side, national] = Market(mirror, symbol, side, national)
    return known[side, national]


class Market:
    """5.33(a) and (h)(3): the SBBO or, if `national`, the SNBBO. It never changes."""

    def __init__(self, mirror: Mirror, symbol: str, side: int, national: bool = False, tops: Tops | None = None):
        strategy = mirror.instruments[symbol]
        self.settings = settings = mirror.classes[strategy.underlying]
        self.stock = mirror.stocks[strategy.underlying]
        self.stock_side = self.shares = low = high = 0
        self.bid_customer = self.offer_customer = False
        self.legs: list[Leg] = []
        for each in strategy.legs:
            if each.symbol == strategy.underlying:
                self.stock_side, self.shares = each.side * side, each.ratio
                continue
            leg = _leg(mirror, each.symbol, each.side * side, each.ratio, settings.complex.increment, national, tops)
            self.legs.append(leg)
            low, high = low + leg.weight * leg.low, high + leg.weight * leg.high
            self.bid_customer |= leg.ours.customer
            self.offer_customer |= leg.theirs.customer
        self.bid, self.offer = self._low, self._high = low // CENT, high // CENT
        self.blind = bool(self.shares) and not (self.stock.bid and self.stock.offer)
        """A stock leg without a two-sided quote."""
        if self.shares:
            quoted = self._banded(self.stock.bid, self.stock.offer)
            self.bid, self.offer = self._plus_stock(self._low, self._high, quoted)
        self._residuals: dict[tuple[int, bool], float] = {}

    @property
    def offer_is_real(self) -> bool:
        return not self.blind and not any(leg.no_offer and (leg.side == 1 or leg.no_bid) for leg in self.legs)

    @cached_property
    def conforming(self) -> bool:
        """1.1 and 5.33(b)(5): options at most 3:1 or an Index Combo; and any stock against them, at most 8:1."""
        weights = [leg.weight for leg in self.legs]
        if self.shares:
            hedged = any((leg.side == self.stock_side) == (leg.series.right == "P") for leg in self.legs)
            return hedged and sum(weights) <= 8 * self.shares and max(weights) <= 3 * min(weights)
        if max(weights) <= 3 * min(weights):
            return True
        combos = sum(call.weight for call, put in product(self.legs, self.legs) if _is_combo(call, put))
        return self.settings.complex.index_combos and 0 < sum(weights) - 2 * combos <= 8 * combos

    @property
    def strict(self) -> bool:
        """5.33(f)(2)(A)(iv)(b) and (B)(i): whether no leg may trade at a Priority Customer's price."""
        return len(self.legs) == 1 or not self.conforming

    # Legal prices

    def is_short_sale(self, *orders: tuple[Order, int]) -> bool:
        """Each order comes with 1 if it is on this side, and -1 if it is on the other."""
        if not self.shares or not self.stock.short_sales_restricted:
            return False
        return any(order.terms.marking == "short" and way * self.stock_side < 0 for order, way in orders)

    def stock_prices(self, short_sale: bool, anywhere: bool = False) -> tuple[float, float]:
        """5.33(f)(2)(B)(iv), (j)(3) and (l)(4)(B)."""
        buffer = 10**10 if anywhere else self.settings.stock_option.buffer
        low, high = self._banded(max(1, self.stock.bid - buffer), self.stock.offer + buffer)
        return max(low, self.stock.bid + 1) if short_sale and self.stock.short_sales_restricted else low, high

    def legal(self, increment: int, short_sale: bool = False) -> tuple[float, float]:
        """The lowest and highest net price that 5.33(f)(2) does not rule out. Some between may have no leg prices."""
        if self.blind:
            return -inf, inf
        low, high = self._low, self._high
        if self.bid_customer:
            low += self._least_improvement([leg for leg in self.legs if leg.ours.customer])
        if self.offer_customer:
            high -= self._least_improvement([leg for leg in self.legs if leg.theirs.customer])
        if self.shares:
            low, high = self._plus_stock(low, high, self.stock_prices(short_sale))
        return low + -low % increment, high - high % increment

    def most_at(self, price: int, ours: Order, theirs: Order, qcc: bool = False) -> float:
        """How many units these orders may trade at this net price in one trade: none, all, or what the allowance takes.

        A QCC betters every Priority Customer, and its stock may trade outside the NBBO.
        """
        short_sale = self.is_short_sale((ours, 1), (theirs, -1))
        residual = self._residual(price, short_sale, qcc) if qcc else self.residual(price, short_sale)
        if not residual:
            return inf
        exact = not self.shares or ours.customer or theirs.customer or residual == inf
        return 0 if exact else self.settings.stock_option.allowance // residual

    def residual(self, price: int, short_sale: bool = False) -> float:
        """How near a unit's legal leg prices come to this net price. Without stock they make it, or they do not."""
        if (price, short_sale) not in self._residuals:
            self._residuals[price, short_sale] = self._residual(price, short_sale, False)
        return self._residuals[price, short_sale]

    def first_price(self, price: int, step: int) -> float:
        """Without stock: the lowest of this price and the steps above it that has leg prices."""
        lowest, sums = self._options
        return lowest + sums.first_of(price - lowest, step)

    def has_leg_prices(self, short_sale: bool) -> bool:
        """At any net price at all."""
        cheapest, dearest = self.stock_prices(short_sale) if self.shares else (0, 0)
        return not self.blind and cheapest <= dearest and bool(self._options[1].bits)

    def _residual(self, price: int, short_sale: bool, qcc: bool) -> float:
        lowest, sums = self._sums(strict=True) if qcc else self._options
        if not self.shares:
            return 0 if sums.at_or_above(price - lowest) == price - lowest else inf
        if self.blind:
            return inf
        cheapest, dearest = self.stock_prices(short_sale, anywhere=qcc)
        stock = (cheapest, dearest) if self.stock_side > 0 else (-dearest, -cheapest)
        return leg_prices.least_residual(sums, price - lowest, self.shares, *stock)

    @cached_property
    def _options(self) -> tuple[int, leg_prices.Sums]:
        return self._sums(self.strict)

    def _sums(self, strict: bool) -> tuple[int, leg_prices.Sums]:
        """The lowest net price of the options, and what they can add to it. Beside stock no leg is split."""
        lowest, rooms = self._low, []
        for leg in self.legs:
            above, below = strict and leg.ours.customer, strict and leg.theirs.customer
            lowest += above * leg.weight
            cents = (leg.high - leg.low) // CENT - above - below
            rooms.append(leg_prices.Room(leg.ratio, leg.series.multiplier, cents))
        lift, lower = self.bid_customer and not strict, self.offer_customer and not strict
        return lowest, leg_prices.sums(tuple(rooms), lift, lower, not self.shares)

    # Legging

    def bars_legging(self, order: Order) -> str:
        """The paragraph that keeps an order from legging, if there is one."""
        terms, sides = order.terms, {leg.side for leg in self.legs}
        groups = {root.symbol: root.group for root in self.settings.roots}
        one_way_pair = len(self.legs) == 2 and len(sides) == len({leg.series.right for leg in self.legs}) == 1
        bars = {
            "5.33(b)(5)": terms.handling == "complex-only",
            "5.33(g)": len(self.legs) > self.settings.complex.max_legging_legs,
            "5.33(g)(2)": one_way_pair and not order.customer,
            "5.33(g)(3)": len(self.legs) > 2 and len(sides) == 1,
            "5.33(g)(4)": terms.handling == "post-only" or terms.all_or_none,
            "5.33(g)(5)": self.shares,
            "5.33(g)(6)": len({groups[leg.series.root] for leg in self.legs}) > 1,
            "5.33(h)(3)": any((leg.no_offer and 1 in sides) or (leg.no_bid and -1 in sides) for leg in self.legs),
        }
        return next((paragraph for paragraph, applies in bars.items() if applies), "")

    def could_leg(self, order: Order) -> bool:
        """Whether a whole unit is offered, at any price, that this order may take."""
        whole_unit = not self.shares and all(leg.theirs.size >= leg.ratio for leg in self.legs)
        return whole_unit and not self.bars_legging(order)

    def _least_improvement(self, with_customers: list[Leg]) -> int:
        if self.strict:
            return sum(leg.weight for leg in with_customers)
        return min(leg.weight for leg in [leg for leg in self.legs if leg.low < leg.high] or self.legs)

    def _banded(self, low: float, high: float) -> tuple[float, float]:
        return max(low, self.stock.lower_band), min(high, self.stock.upper_band or inf)

    def _plus_stock(self, low: int, high: int, stock: tuple[float, float]) -> tuple[int, int]:
        cheapest, dearest = stock if self.stock_side > 0 else (-stock[1], -stock[0])
        return low - (-cheapest * self.shares) // 100, high + dearest * self.shares // 100

    def __str__(self) -> str:
        legs = [f"{leg.side * leg.ratio:+} {leg.series.symbol} {leg.ours} {leg.theirs}" for leg in self.legs]
        stock = [f"{self.stock_side * self.shares:+} {self.stock}"] if self.shares else []
        return "\n    ".join([f"SBBO {self.bid} x {self.offer}", *legs, *stock])


def _leg(mirror: Mirror, symbol: str, side: int, ratio: int, step: int, national: bool, tops: Tops | None) -> Leg:
    quoted = []
    for way in (1, -1):
        top = tops[symbol, way] if tops and (symbol, way) in tops else mirror.top(symbol, way)
        if mirror.stood and (stood := mirror.stood.get((symbol, way))) and (not top or way * stood > way * top.price):
            top = Top(stood, 0, False)
        if national or top is None:
            away = mirror.away.get((symbol, way))
            top = Top(away, 0, False) if away and (top is None or way * away > way * top.price) else top
        quoted.append(top)
    bid = quoted[0] or Top(min(step, quoted[1].price if quoted[1] else step), 0, False)
    offer = quoted[1] or Top(bid.price + step, 0, False)
    ours, theirs = (bid, offer) if side > 0 else (offer, bid)
    series = mirror.instruments[symbol]
    low, high, weight = side * ours.price, side * theirs.price, ratio * series.multiplier
    return Leg(series, side, ratio, ours, theirs, not quoted[0], not quoted[1], low, high, weight)


def _is_combo(call: Leg, put: Leg) -> bool:
    one, other = call.series, put.series
    alike = (one.root, one.expiry, one.strike, call.ratio) == (other.root, other.expiry, other.strike, put.ratio)
    return alike and one.right + other.right == "CP" and call.side != put.side
