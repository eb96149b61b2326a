"""A strategy's market at one moment, as one side of it sees it: a leg that this side sells has negative prices."""

from copy import copy
from itertools import product
from math import inf
from typing import NamedTuple

from exchange.model.instruments import Series
from tests.audit.auditor.mirror import Mirror, Top
from tests.audit.auditor.records import CENT, Order


class Leg(NamedTuple):
    series: Series
    side: int
    ratio: int
    ours: Top
    theirs: Top
    no_bid: bool
    no_offer: bool

    @property
    def low(self) -> int:
        return self.side * self.ours.price

    @property
    def high(self) -> int:
        return self.side * self.theirs.price

    @property
    def weight(self) -> int:
        """What a cent on this leg adds to the net price."""
        return self.ratio * self.series.multiplier


class Market:
    """5.33(a) and (h)(3): the SBBO or, if `national`, the SNBBO."""

    def __init__(self, mirror: Mirror, symbol: str, side: int, national: bool = False) -> None:
        strategy = mirror.instruments[symbol]
        self.settings = mirror.classes[strategy.underlying]
        self.stock = copy(mirror.stocks[strategy.underlying])
        self.stock_side = self.shares = 0
        self.legs: list[Leg] = []
        for leg in strategy.legs:
            if leg.symbol == strategy.underlying:
                self.stock_side, self.shares = leg.side * side, leg.ratio
            else:
                self.legs.append(_leg(mirror, leg.symbol, leg.side * side, leg.ratio, national))
        self.bid_customer = any(leg.ours.customer for leg in self.legs)
        self.offer_customer = any(leg.theirs.customer for leg in self.legs)
        self._low = sum(leg.weight * leg.low for leg in self.legs) // CENT
        self._high = sum(leg.weight * leg.high for leg in self.legs) // CENT
        self.blind = bool(self.shares) and not (self.stock.bid and self.stock.offer)
        """A stock leg without a two-sided quote."""
        self.bid, self.offer = self._plus_stock(self._low, self._high, self._banded(self.stock.bid, self.stock.offer))

    @property
    def offer_is_real(self) -> bool:
        return not self.blind and not any(leg.no_offer and (leg.side == 1 or leg.no_bid) for leg in self.legs)

    @property
    def conforming(self) -> bool:
        """1.1 and 5.33(b)(5): at most 3:1, an Index Combo, or options against stock at most 8:1."""
        weights = [leg.weight for leg in self.legs]
        if self.shares:
            hedged = any((leg.side == self.stock_side) == (leg.series.right == "P") for leg in self.legs)
            if not hedged or sum(weights) > 8 * self.shares:
                return False
        if max(weights) <= 3 * min(weights):
            return True
        combos = sum(call.weight for call, put in product(self.legs, self.legs) if _is_combo(call, put))
        return self.settings.complex.index_combos and 0 < sum(weights) - 2 * combos <= 8 * combos

    @property
    def strict(self) -> bool:
        """5.33(f)(2)(A)(iv)(b) and (B)(i): whether no leg may trade at a Priority Customer's price."""
        return len(self.legs) == 1 or not self.conforming

    def is_short_sale(self, *orders: tuple[Order, int]) -> bool:
        """Each order comes with 1 if it is on this side, and -1 if it is on the other."""
        return any(order.terms.marking == "short" and way * self.stock_side < 0 for order, way in orders)

    def stock_prices(self, short_sale: bool, anywhere: bool = False) -> tuple[float, float]:
        """5.33(f)(2)(B)(iv), (j)(3) and (l)(4)(B)."""
        buffer = inf if anywhere else self.settings.stock_option.buffer
        low, high = self._banded(max(1, self.stock.bid - buffer), self.stock.offer + buffer)
        return max(low, self.stock.bid + 1) if short_sale and self.stock.short_sales_restricted else low, high

    def legal(self, increment: int, short_sale: bool = False) -> tuple[float, float]:
        """The lowest and highest net price that 5.33(f)(2) does not rule out."""
        if self.blind:
            return -inf, inf
        low = self._low + self._least_improvement([leg for leg in self.legs if leg.ours.customer])
        high = self._high - self._least_improvement([leg for leg in self.legs if leg.theirs.customer])
        low, high = self._plus_stock(low, high, self.stock_prices(short_sale))
        return low + -low % increment, high - high % increment

    def surely_trades_at(self, price: float, short_sale: bool = False) -> bool:
        """Whether legal leg prices exist. False where it would take a search to tell, as with mixed contract sizes."""
        low, high = self.legal(1, short_sale)
        if self.blind or not low <= price <= high:
            return False
        widths = [(leg.high - leg.low) // CENT for leg in self.legs]
        if self.strict:
            widths = [w - leg.ours.customer - leg.theirs.customer for w, leg in zip(widths, self.legs, strict=True)]
        if min(widths) < 0:
            return False
        if self.shares:
            # A round lot takes up any remainder, if its market is as wide as a step of the one option.
            cheapest, dearest = self.stock_prices(short_sale)
            return self.shares == 100 and len(self.legs) == 1 and dearest - cheapest >= self.legs[0].weight
        multipliers = {leg.series.multiplier for leg in self.legs}
        if len(multipliers) > 1 or price % multipliers.pop():
            return False
        # With one leg split, every cent between the limits can be made, if the leg that must improve has the room.
        return self.strict or min(widths) >= self.bid_customer + self.offer_customer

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
        return all(leg.theirs.size >= leg.ratio for leg in self.legs) and not self.bars_legging(order)

    def _least_improvement(self, with_customers: list[Leg]) -> int:
        if not with_customers or self.strict:
            return sum(leg.weight for leg in with_customers)
        return min(leg.weight for leg in [leg for leg in self.legs if leg.low < leg.high] or self.legs)

    def _banded(self, low: float, high: float) -> tuple[float, float]:
        return max(low, self.stock.lower_band), min(high, self.stock.upper_band or inf)

    def _plus_stock(self, low: int, high: int, stock: tuple[float, float]) -> tuple[int, int]:
        cheapest, dearest = stock if self.stock_side > 0 else (-stock[1], -stock[0])
        return low - (-cheapest * self.shares) // 100, high + dearest * self.shares // 100

    def __str__(self) -> str:
        legs = [f"{leg.side * leg.ratio:+} {leg.series.symbol} {leg.ours} {leg.theirs}" for leg in self.legs]
        return "\n    ".join([f"SBBO {self.bid} x {self.offer}", *legs, *([str(self.stock)] if self.shares else [])])


def _leg(mirror: Mirror, symbol: str, side: int, ratio: int, national: bool) -> Leg:
    quoted = [(not national and mirror.top(symbol, way)) or mirror.national(symbol, way) for way in (1, -1)]
    step = mirror.class_of(symbol).complex.increment
    bid = quoted[0] or Top(min(step, quoted[1].price if quoted[1] else step), 0, False)
    offer = quoted[1] or Top(bid.price + step, 0, False)
    return Leg(mirror.instruments[symbol], side, ratio, *(bid, offer)[::side], not quoted[0], not quoted[1])


def _is_combo(call: Leg, put: Leg) -> bool:
    one, other = call.series, put.series
    alike = (one.root, one.expiry, one.strike, call.ratio) == (other.root, other.expiry, other.strike, put.ratio)
    return alike and one.right + other.right == "CP" and call.side != put.side
