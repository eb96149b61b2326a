"""5.33(g): which complex orders may trade with the Simple Book, and how far they would get."""

from exchange.complex.market import Changes, LegMarket, Market
from exchange.model import rules
from exchange.model.prices import BUY, MAX_PRICE, SELL
from exchange.venue import mtp
from exchange.venue.allocation import Claim, allocate
from exchange.venue.levels import Level, Top
from exchange.venue.order import Order
from exchange.venue.state import State


def restriction(market: Market, order: Order) -> tuple[str, str] | None:
    """Why this order may not leg now, and the paragraph; None if it may, and a whole unit is there."""
    terms, legs, settings = order.terms, market.legs, market.book.underlying.settings
    if market.stock_side:
        return "a stock-option order does not leg", rules.STOCK_OPTIONS_DO_NOT_LEG
    if terms.handling == "post-only" or terms.all_or_none:
        return "Post Only and AON orders do not leg", rules.POST_ONLY_AND_AON_DO_NOT_LEG
    if terms.handling == "complex-only":
        return "a Complex Only order does not leg", rules.COMPLEX_INSTRUCTIONS
    if len(legs) > settings.complex.max_legging_legs:
        return f"only up to {settings.complex.max_legging_legs} legs may leg", rules.LEGGING
    if is_one_way_pair(market) and not order.customer:
        return "two calls, or two puts, on the same side leg only for a customer", rules.TWO_LEGS_ONE_WAY
    sides = {leg.side for leg in legs}
    if len(legs) > 2 and len(sides) == 1:
        return "three or more legs on the same side do not leg", rules.ALL_LEGS_ONE_WAY
    roots = {leg.book.series.root for leg in legs}
    if len(roots) > 1 and len({root.group for root in settings.roots if root.symbol in roots}) > 1:
        return "its legs are in different groups of series", rules.GROUPS_DO_NOT_LEG
    for leg in legs:
        if (leg.no_offer and BUY in sides) or (leg.no_bid and SELL in sides):
            return f"{leg.book.symbol} has no national {'offer' if leg.no_offer else 'bid'}", rules.ZERO_MARKETS
    if market.offer < -MAX_PRICE:
        return "the legs add up to more than the greatest price", rules.LEGGING
    if not market.units_offered():
        return "the legs' best prices on this exchange do not make one whole unit", rules.LEGGING
    return None


def is_one_way_pair(market: Market) -> bool:
    if len(market.legs) != 2:
        return False
    first, second = market.legs
    return first.side == second.side and first.book.series.right == second.book.series.right


def units_for_customers(market: Market) -> int:
    """Just enough units to fill every Priority Customer at the top of the legs."""
    return max([-(-leg.offer_customers // leg.ratio) for leg in market.legs])


class Depth:
    """The legs as they would be after the legging planned so far. No book is touched."""

    def __init__(self) -> None:
        self.changes: Changes = {}
        self._levels: dict[str, tuple[Level | None, list[int]]] = {}
        """For each leg, the level reached and the quantities planned from it."""

    def take(self, market: Market, units: int) -> None:
        """Legging fills Priority Customers first, in every class."""
        for leg in market.legs:
            level, taken = self._at(leg)
            quantity = units * leg.ratio
            if quantity < leg.offer_size:
                after: Top | None = Top(-leg.offer, leg.offer_size - quantity, max(leg.offer_customers - quantity, 0))
                self._levels[leg.book.symbol] = level, [*taken, quantity]
            else:
                after = below = leg.book.sides[-leg.side].below(level.bid)
                self._levels[leg.book.symbol] = below, []
            self.changes[leg.book.symbol, -leg.side] = after

    def own_order_met(self, state: State, market: Market, order: Order, units: int) -> Order | None:
        """5.33(b)(5): one of the order's own that these units would trade with, under match trade prevention."""
        for leg in market.legs if order.terms.mtp else ():
            level, taken = self._at(leg)
            sizes = {resting.id: resting.leaves for resting in level.orders.values()}
            for quantity in (*taken, units * leg.ratio):
                claims = [Claim(o, sizes[o.id], o.id) for o in level.orders.values() if sizes[o.id]]
                shares = allocate(quantity, claims, leg.book.algorithm(), customers_first=True)
                for resting, share in shares:
                    if mtp.is_self_match(state, order, resting):
                        return resting
                    sizes[resting.id] -= share
        return None

    def _at(self, leg: LegMarket) -> tuple[Level, list[int]]:
        level, taken = self._levels.get(leg.book.symbol) or (leg.book.sides[-leg.side].best, [])
        assert level is not None
        return level, taken
