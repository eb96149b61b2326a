"""5.33(d)(5)(A) and (e): what a complex order would trade, worked out as a value with no book touched."""

from collections.abc import Iterable
from itertools import groupby
from typing import Final, NamedTuple

from exchange.complex import legging, reasonability
from exchange.complex.gate import Gate, Legs
from exchange.complex.market import Market
from exchange.complex.offers import Moves, Offers, capped_claims, held_back
from exchange.complex.reach import Reach
from exchange.model import rules
from exchange.model.events import Venue
from exchange.model.prices import UNLIMITED, round_up
from exchange.model.reasons import Reason
from exchange.model.settings import Algorithm
from exchange.stock.prices import Range
from exchange.venue import mtp
from exchange.venue.allocation import Allocation, Claim, Shares, allocate, claims_of, total
from exchange.venue.order import Order
from exchange.venue.records import Auction
from exchange.venue.state import State


class Tiers(NamedTuple):
    """The paragraphs for the three tiers at each net price."""

    venue: Venue
    customer_legs: str
    complex_interest: str
    other_legs: str


ON_THE_COB: Final = Tiers("book", rules.CUSTOMER_LEGS, rules.COMPLEX_INTEREST, rules.OTHER_LEGS)
IN_A_COA: Final = Tiers("coa", rules.COA_CUSTOMER_LEGS, rules.COA_COMPLEX_INTEREST, rules.COA_OTHER_LEGS)
_NO_STOCK_QUOTE: Final = Reason(
    "N", "a market order has no reasonable price while the stock has no two-sided quote", rules.COMPLEX_PROTECTIONS
)


class Legging(NamedTuple):
    """Units taken from the Simple Book at the offer of `market`."""

    market: Market
    units: int
    passes_over: int | None
    """The price of complex interest within the order's limit that the legs beat."""


class Crossing(NamedTuple):
    """Trades with complex orders and responses at one price."""

    market: Market
    price: int
    allocation: Allocation
    legs: list[Legs]
    added: bool
    """Whether the price is the order's own, so that the contras are the takers."""


class Plan:
    def __init__(self, order: Order, market: Market, auction: Auction | None) -> None:
        self.auction = auction
        self.tiers = IN_A_COA if auction else ON_THE_COB
        self.steps: list[Legging | Crossing] = []
        self.cancelled: list[Order] = []
        """Orders and responses that match trade prevention removes."""
        self.meetings: list[mtp.Meeting] = []
        self.ending: Reason | None = None
        self.left = order.leaves
        self.market = market
        """As it would be afterwards."""
        self.bid = order.limit
        """Where the rest would be booked."""
        self.blocked = False
        """Whether it stays short of a COB price that it reaches but cannot trade at."""


def plan(state: State, market: Market, order: Order, moves: Moves | None = None) -> Plan:
    """5.33(e), for an order that arrives, or for one that rests when a change in the market makes these `moves`."""
    if moves or not order.leaves or _may_trade(market, order):
        return _Planner(state, market, order, None, (), -UNLIMITED, moves).run()
    planned = Plan(order, market, None)
    planned.bid = min(order.limit, market.ceiling(order))
    return planned


def _may_trade(market: Market, order: Order) -> bool:
    """False for a limit order that reaches neither the SBBO nor the COB, where no contra is shown short."""
    if order.terms.price is None or market.stock_side or market.offer <= order.limit:
        return True
    contras = market.book.sides[-order.side]
    return contras.best is not None and (contras.best.bid + order.limit >= 0 or bool(contras.short))


def plan_coa(
    state: State, market: Market, order: Order, auction: Auction, responses: Iterable[tuple[int, Order]]
) -> Plan:
    """5.33(d)(5)(A). An AON order trades strictly inside the SBBO, by price and time, and in full or not at all."""
    if not order.terms.all_or_none:
        return _Planner(state, market, order, auction, responses, -UNLIMITED).run()
    floor = round_up(market.bid + 1, market.book.increment())
    capped = [(max(price, floor), response) for price, response in responses]
    planned = _Planner(state, market, order, auction, capped, floor).run()
    return planned if planned.left == 0 else Plan(order, market, auction)


class _Planner:
    def __init__(
        self,
        state: State,
        market: Market,
        order: Order,
        auction: Auction | None,
        responses: Iterable[tuple[int, Order]],
        floor: int,
        moves: Moves | None = None,
    ) -> None:
        if order.terms.price is None:
            lowest, _ = reasonability.reasonable(market.book, order.side)
            floor = max(floor, round_up(lowest, market.book.increment()))
        self.state, self.book, self.order, self.floor, self.moves = state, market.book, order, floor, moves
        self.plan = Plan(order, market, auction)
        resting_capacities = market.book.underlying.settings.complex.cob_capacities
        can_wait = order.terms.time_in_force != "ioc" and order.terms.capacity in resting_capacities
        shown_short = None if can_wait or order.place == "book" else held_back(market.book, order)
        self.offers = Offers(market.book, order.side, responses, moves or shown_short)
        self.depth = legging.Depth()
        all_or_none = order.terms.all_or_none
        self.algorithm: Algorithm = "price-time" if all_or_none else market.book.algorithm()
        self.overlay = market.book.underlying.settings.customer_overlay and not all_or_none

    def run(self) -> Plan:
        plan, terms = self.plan, self.order.terms
        if plan.market.stock_side and terms.handling != "post-only":
            self._cross_with_stock(plan.market)
        else:
            self._take_in_tiers()
        if plan.left and plan.ending is None and plan.auction is None:
            if plan.blocked:
                self._stay_short()
            if terms.price is None and terms.time_in_force != "ioc":
                plan.ending = _NO_STOCK_QUOTE if plan.market.lacks_stock_quote else self._fault(plan.bid)
        return plan

    def _take_in_tiers(self) -> None:
        """Complex interest goes first wherever it may legally trade, which is never at a Priority Customer's SBO.

        So at one price the tiers come in the rule's order: legs with customers, complex interest, other legs.
        """
        plan, order = self.plan, self.order
        while plan.left and plan.ending is None:
            market, price = plan.market, self.offers.price()
            plan.bid = self._highest(market)
            if price is not None and price <= plan.bid and not plan.blocked:
                self._cross(market, price)
            elif market.offer <= order.limit and legging.restriction(market, order) is None:
                self._leg(market, price)
            else:
                break

    def _stay_short(self) -> None:
        """The COB is never left crossed: the rest is booked below any order there that it has not taken."""
        plan = self.plan
        gone = {contra.id for contra in plan.cancelled}
        for step in plan.steps:
            if isinstance(step, Crossing):
                gone.update([contra.id for contra, quantity in step.allocation.shares if quantity == contra.leaves])
        price = self.offers.lowest_displayed(plan.bid, gone)
        plan.blocked = price is not None
        if price is not None:
            plan.bid = price - self.book.increment()

    def _fault(self, price: int) -> Reason | None:
        """5.34(b): a market order is checked at each price at which it would trade or rest."""
        return reasonability.fault(self.book, self.order.side, price) if self.order.terms.price is None else None

    def _highest(self, market: Market) -> int:
        highest = min(self.order.limit, market.ceiling(self.order))
        return min(highest, market.offer - 1) if self.order.terms.all_or_none else highest

    def _leg(self, market: Market, complex_price: int | None) -> None:
        plan = self.plan
        plan.ending = self._fault(market.offer)
        if plan.ending is not None:
            return
        units = min(plan.left, market.units_offered())
        if market.offer_customer:
            units = min(units, legging.units_for_customers(market))
        if own := self.depth.own_order_met(self.state, market, self.order, units):
            plan.meetings.append(mtp.Meeting(own, None, 0, False))
            plan.ending = mtp.COMPLEX_SELF_MATCH
            return
        beaten = complex_price is not None and market.offer < complex_price <= self.order.limit
        plan.steps.append(Legging(market, units, complex_price if beaten else None))
        plan.left -= units
        if plan.left:
            self.depth.take(market, units)
            plan.market = Market(self.book, self.order.side, self.depth.changes)
            plan.blocked = False

    def _cross(self, market: Market, asked: int) -> None:
        """Without stock, the nearest legal price is the same for every contra. If there is none, none further on is."""
        plan, offers, increment = self.plan, self.offers, self.book.increment()
        if self.order.terms.handling == "post-only":
            plan.blocked = True
            return
        level = None if plan.auction else offers.plain_level_at(asked)
        quick = level.shares(plan.left, self.algorithm, self.overlay) if level else []
        if mtp.meets_itself(self.state, self.order, quick):
            quick = []
        contras = [contra for contra, _ in quick] or offers.orders_at(asked)
        if contras:
            gate, lowest = Gate(market, self.order), max(asked, self.floor, market.legal(increment).low)
            price = gate.lowest_price(contras[0], 1, Range(lowest, plan.bid), increment)
            if price is None:
                plan.blocked = True
                return
            if quick and level:
                self._take(gate, price, claims_of(contras), mtp.Outcome(quick, [], False), level.quantity)
            else:
                claims, outcome = self._prevent(*self._share(contras))
                self._take(gate, price, claims, outcome)
        offers.pass_price(asked)

    def _cross_with_stock(self, market: Market) -> None:
        """5.33(f)(2)(B)(iii): each contra trades at its nearest price that is legal for the size that it gets.

        Those that come to one price go by the prices that they ask. After a trade less is left to share, so a price
        that was refused for its size is tried again.
        """
        plan, gate, increment = self.plan, Gate(market, self.order), self.book.increment()
        plan.bid = self._highest(market)
        prices = Range(max(self.floor, market.legal(increment).low), plan.bid)
        reach = Reach(gate, self.offers, prices, increment)
        while plan.left and plan.ending is None and (price := reach.next_price()) is not None:
            for _, group in groupby(reach.orders_at(price), key=reach.own_prices.__getitem__):
                if done := self._share_with_stock(gate, reach, price, list(group)):
                    reach.start_again(prices.low, done)
                    break
            else:
                reach.leave(price, ())
        plan.blocked = plan.left > 0 and bool(reach.own_prices)

    def _share_with_stock(self, gate: Gate, reach: Reach, price: int, contras: list[Order]) -> list[Order]:
        """Returns those that took part. It meets an order of its own only where that order's share could trade."""
        while contras:
            claims, shares = self._share(contras)
            if not (refused := reach.refuse(price, shares)):
                claims, outcome = self._prevent(claims, shares)
                if not (refused := reach.refuse(price, outcome.shares)):
                    self._take(gate, price, claims, outcome)
                    break
            contras = [contra for contra in contras if contra not in refused]
        return contras

    def _share(self, contras: list[Order]) -> tuple[list[Claim], Shares]:
        """Who may trade at one price, and what each would get."""
        plan = self.plan
        claims = capped_claims(contras, plan.auction.quantity, cob_too=False) if plan.auction else claims_of(contras)
        return claims, allocate(plan.left, claims, self.algorithm, self.overlay)

    def _prevent(self, claims: list[Claim], shares: Shares) -> tuple[list[Claim], mtp.Outcome]:
        """5.33(b)(5): the same, after match trade prevention."""
        plan = self.plan
        if not mtp.meets_itself(self.state, self.order, shares):
            return claims, mtp.Outcome(shares, [], False)
        if plan.auction:  # A response that may not trade uses up none of its EFID's cap.
            strangers = [claim.order for claim in mtp.strangers(self.state, self.order, claims)]
            recapped = {claim.order: claim for claim in capped_claims(strangers, plan.auction.quantity, cob_too=False)}
            claims = [recapped.get(claim.order, claim) for claim in claims]
        outcome = mtp.prevent(self.state, self.order, plan.left, claims, self.algorithm, self.overlay)
        return mtp.strangers(self.state, self.order, claims), outcome

    def _take(self, gate: Gate, price: int, claims: list[Claim], outcome: mtp.Outcome, size: int = 0) -> None:
        """Plan an outcome that is legal at the contras' price. `size` is the level's, if `claims` are only a part."""
        plan, shares = self.plan, outcome.shares
        plan.ending = self._fault(price)
        if plan.ending is not None:
            return
        plan.cancelled += outcome.cancelled
        plan.meetings += outcome.meetings
        plan.left -= outcome.cut
        plan.ending = mtp.COMPLEX_SELF_MATCH if outcome.taker_cancelled else None
        if not shares:
            return
        own = self._standing_price(gate, shares)
        price = price if own is None else own
        legs = [gate.legs(price, contra, quantity) or () for contra, quantity in shares]
        size = size or sum([claim.size for claim in claims])
        made = Allocation(size, claims, shares, self.algorithm, self.overlay)
        plan.steps.append(Crossing(gate.market, price, made, legs, own is not None))
        plan.left -= total(shares)

    def _standing_price(self, gate: Gate, shares: Shares) -> int | None:
        """5.33(h)(1): the order's own price, if it is the contras' repricing that makes them the takers.

        Where both sides are repriced at once, the older one's price stands. A Post Only order is never the taker,
        and one that has legged is the taker already.
        """
        order, moves = self.order, self.moves
        if not moves or any(isinstance(step, Legging) for step in self.plan.steps):
            return None
        price = min(self.plan.bid, moves.get(order, order.bid))
        for contra, quantity in shares:
            takes = contra in moves and contra.terms.handling != "post-only"
            if not takes or (order in moves and contra.entered < order.entered):
                return None
            if price + moves[contra] < 0 or not gate.legs(price, contra, quantity):
                return None
        return None if self._fault(price) else price
