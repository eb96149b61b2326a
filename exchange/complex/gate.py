"""5.33(f)(2): the one gate for complex prices. A trade that gets no leg prices here does not happen."""

from collections.abc import Sequence
from itertools import islice
from math import gcd
from typing import Final

from exchange.complex.market import Market, sells_short
from exchange.complex.search import Span, place
from exchange.model import rules
from exchange.model.events import LegFill
from exchange.model.prices import CENT, dollars
from exchange.stock.prices import Range, splits
from exchange.venue.order import Order
from exchange.venue.state import State

Legs = tuple[LegFill, ...]
"""The fills of one unit, for the side whose market they were found in."""

_PRICES_TRIED: Final = 16
_SPLITS_TRIED: Final = 64


class Gate:
    """For `order`, in the market of its side. A QCC passes its own `strict` and `stock_prices`."""

    def __init__(self, market: Market, order: Order, strict: bool = False, stock_prices: Range | None = None) -> None:
        self.market, self.order = market, order
        self.strict = strict or market.strict
        self.customer_sides = market.bid_customer, market.offer_customer
        """Whether one whole leg must improve on the SBB, and on the SBO. The floor has its own test."""
        self._stock_prices = stock_prices
        self._limits = [leg.limits(self.strict) for leg in market.legs]
        self._spans = tuple(
            [
                Span(leg.ratio, leg.book.multiplier, (high - low) // CENT)
                for leg, (low, high) in zip(market.legs, self._limits, strict=True)
            ]
        )
        self._lowest = sum([leg.step * low // CENT for leg, (low, _) in zip(market.legs, self._limits, strict=True)])
        self._known: dict[int, Legs | None] = {}

    def legs(self, price: int, contra: Order, quantity: int) -> Legs | None:
        """The leg prices for a trade at this net price. Only with stock do the contra and the quantity matter."""
        if self.market.stock_side:
            return self._with_stock(price, contra, quantity)
        if price not in self._known:
            self._known[price] = self._options(price, may_split=True)
        return self._known[price]

    def first_price(
        self, contras: Sequence[Order], quantity: int, prices: Range, increment: int
    ) -> tuple[int, dict[int, Legs]] | None:
        """The lowest of `prices` at which any of the contras can trade, with the leg prices for each that can.

        Between the legal limits nearly every price can be made; this steps over the few that cannot.
        """
        for price in range(prices.low, prices.high + 1, increment)[:_PRICES_TRIED]:
            found = {c.id: legs for c in contras if (legs := self.legs(price, c, min(quantity, c.leaves)))}
            if found:
                return price, found
        return None

    def _options(self, price: int, may_split: bool) -> Legs | None:
        """5.33(f)(2)(A)."""
        market = self.market
        lift, lower = (False, False) if self.strict else self.customer_sides
        totals = place(price - self._lowest, self._spans, lift, lower, may_split)
        if totals is None:
            return None
        fills = []
        for leg, (low, _), total in zip(market.legs, self._limits, totals, strict=True):
            cents, dearer = divmod(total, leg.ratio)
            fills.append(LegFill(leg.book.symbol, leg.side, leg.ratio - dearer, leg.side * (low + cents * CENT)))
            if dearer:
                fills.append(LegFill(leg.book.symbol, leg.side, dearer, leg.side * (low + (cents + 1) * CENT)))
        return tuple(fills)

    def _with_stock(self, price: int, contra: Order, quantity: int) -> Legs | None:
        """5.33(f)(2)(B): each option leg has one price, and the stock makes up the rest to within the allowance."""
        market, book = self.market, self.market.book
        stock = self._stock_prices or market.stock_prices(sells_short(book, self.order) or sells_short(book, contra))
        if stock.empty or any(span.width < 0 for span in self._spans):
            return None
        exact = self.order.customer or contra.customer
        allowance = 0 if exact else book.underlying.settings.stock_option.allowance
        steps = [span.ratio * span.multiplier for span in self._spans]
        options = Range(
            self._lowest, self._lowest + sum(s * span.width for s, span in zip(steps, self._spans, strict=True))
        )
        shares = book.strategy.legs[-1].ratio
        for split in islice(
            splits(price, options, gcd(*steps), shares, stock.seen_by(market.stock_side)), _SPLITS_TRIED
        ):
            if split.residual * quantity > allowance:
                break
            if legs := self._options(split.options, may_split=False):
                return (
                    *legs,
                    LegFill(book.underlying.symbol, market.stock_side, shares, market.stock_side * split.stock),
                )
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
