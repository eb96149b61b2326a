"""5.33(f)(2): the one gate for complex prices. A trade that gets no leg prices here does not happen."""

from math import gcd

from exchange.complex.market import Market, sells_short
from exchange.complex.search import Span, first_placed, place
from exchange.model import rules
from exchange.model.events import LegFill
from exchange.model.prices import CENT, dollars, round_up
from exchange.stock.net import Parts
from exchange.stock.prices import Range
from exchange.venue.order import Order
from exchange.venue.state import State

Legs = tuple[LegFill, ...]
"""The fills of one unit, for the side whose market they were found in."""


class Gate:
    """For `order`, in the market of its side. A QCC passes its own `strict` and `stock_prices`."""

    def __init__(self, market: Market, order: Order, strict: bool = False, stock_prices: Range | None = None) -> None:
        self.market, self.order = market, order
        self.strict = strict or market.strict
        self.customer_sides = market.bid_customer, market.offer_customer
        """Whether one whole leg must improve on the SBB, and on the SBO. The floor has its own test."""
        self._stock_prices = stock_prices
        self._lows: list[int] = []
        self._lowest, self._has_room, spans = 0, True, []
        for leg in market.legs:
            low, high = leg.limits(self.strict)
            self._lows.append(low)
            self._lowest += leg.step * low // CENT
            self._has_room = self._has_room and low <= high
            spans.append(Span(leg.ratio, leg.book.multiplier, (high - low) // CENT))
        self._spans = tuple(spans)
        self._known: dict[int, Legs | None] = {}
        self._known_with_stock: dict[tuple[int, Range, int], Legs | None] = {}

    def legs(self, price: int, contra: Order, quantity: int) -> Legs | None:
        """The leg prices for a trade at this net price. Only with stock do the contra and the quantity matter."""
        if not self.market.stock_side:
            return self._option_legs(price)
        key = price, *self._stock_terms(contra, quantity)
        if key not in self._known_with_stock:
            self._known_with_stock[key] = self._with_stock(*key)
        return self._known_with_stock[key]

    def lowest_price(self, contra: Order, quantity: int, prices: Range, increment: int) -> int | None:
        """The first of `prices` if such a trade can be made there, or else the lowest such multiple of `increment`."""
        if prices.empty or not self._has_room:
            return None
        if self.legs(prices.low, contra, quantity):
            return prices.low
        if self.market.stock_side:
            parts = self._parts(*self._stock_terms(contra, quantity))
            return None if parts is None else parts.lowest(prices, increment, self._option_legs)
        low, high = round_up(prices.low, increment) - self._lowest, prices.high - self._lowest
        lift, lower = self._must_improve()
        found = first_placed(low, high, increment, self._spans, lift, lower, True)
        return None if found is None else self._lowest + found

    def _must_improve(self) -> tuple[bool, bool]:
        return (False, False) if self.strict else self.customer_sides

    def _option_legs(self, price: int) -> Legs | None:
        """5.33(f)(2)(B): beside stock, each option leg has one price."""
        if price not in self._known:
            self._known[price] = self._options(price, may_split=not self.market.stock_side)
        return self._known[price]

    def _option_range(self) -> Range:
        return Range(self._lowest, self._lowest + sum([s.ratio * s.multiplier * s.width for s in self._spans]))

    def _options(self, price: int, may_split: bool) -> Legs | None:
        """5.33(f)(2)(A)."""
        market = self.market
        lift, lower = self._must_improve()
        totals = place(price - self._lowest, self._spans, lift, lower, may_split)
        if totals is None:
            return None
        fills = []
        for leg, low, total in zip(market.legs, self._lows, totals, strict=True):
            cents, dearer = divmod(total, leg.ratio)
            fills.append(LegFill(leg.book.symbol, leg.side, leg.ratio - dearer, leg.side * (low + cents * CENT)))
            if dearer:
                fills.append(LegFill(leg.book.symbol, leg.side, dearer, leg.side * (low + (cents + 1) * CENT)))
        return tuple(fills)

    def _stock_terms(self, contra: Order, quantity: int) -> tuple[Range, int]:
        """5.33(f)(2)(B)(iii) and (iv): the prices that the stock may have, and how far a unit's value may be off."""
        market, book = self.market, self.market.book
        stock = self._stock_prices or market.stock_prices(sells_short(book, self.order) or sells_short(book, contra))
        exact = self.order.customer or contra.customer
        return stock, 0 if exact else book.underlying.settings.stock_option.allowance // quantity

    def _parts(self, stock: Range, tolerance: int) -> Parts | None:
        if stock.empty or not self._has_room:
            return None
        step, shares = gcd(*[s.ratio * s.multiplier for s in self._spans]), self.market.book.strategy.legs[-1].ratio
        return Parts(self._option_range(), step, shares, stock.seen_by(self.market.stock_side), tolerance)

    def _with_stock(self, price: int, stock: Range, tolerance: int) -> Legs | None:
        """5.33(f)(2)(B): the stock makes up what the options leave, to within the allowance."""
        parts, side, leg = self._parts(stock, tolerance), self.market.stock_side, self.market.book.strategy.legs[-1]
        for split in () if parts is None else parts.splits(price):
            if legs := self._option_legs(split.options):
                return (*legs, LegFill(leg.symbol, side, leg.ratio, side * split.stock))
        return None


def explain(state: State, market: Market, order: Order, price: int, legs: Legs) -> None:
    """Record how the leg prices of a trade at `price` were chosen."""
    prices = ", ".join([f"{leg.quantity} {leg.symbol} at {dollars(leg.price)}" for leg in legs])
    text = f"A unit at {dollars(order.own_price(price))} is {prices}"
    if market.stock_side:
        _explain_stock(state, market, order, text, legs[-1])
        return
    how = "one leg is split, as no single prices add up" if len(legs) > len(market.legs) else "at about the same place"
    state.note(order, f"{text}: each within its market, {how}", rules.LEGS_WITHIN_THEIR_MARKETS)
    if any(leg.no_bid for leg in market.legs):
        state.note(order, "A leg with no bid trades at a cent or more", rules.NO_LEG_AT_ZERO)
    if market.bid_customer or market.offer_customer:
        state.note(order, *customer_priority(market))


def customer_priority(market: Market) -> tuple[str, str]:
    """What Priority Customers at the SBBO demand of the leg prices, and the paragraph."""
    if len(market.legs) == 1:
        return "The option may not trade at a Priority Customer's price", rules.ONE_OPTION_LEG
    if market.strict:
        return "This ratio must better every Priority Customer on its legs", rules.NON_CONFORMING_PRIORITY
    return "With a Priority Customer at the SBBO, one whole leg must improve on that side", rules.CONFORMING_PRIORITY


def _explain_stock(state: State, market: Market, order: Order, text: str, stock: LegFill) -> None:
    rule = rules.ONE_OPTION_LEG if len(market.legs) == 1 else rules.SEVERAL_OPTION_LEGS
    state.note(order, f"{text}: each option within its market, and none ahead of a Priority Customer", rule)
    state.note(order, "The option price is the one that leaves the least residual in the stock's", rules.STOCK_PRICE)
    if not market.book.underlying.bid <= stock.price <= market.book.underlying.offer:
        state.note(order, "The stock trades outside its NBBO, as far as is allowed", rules.STOCK_BUFFER)
