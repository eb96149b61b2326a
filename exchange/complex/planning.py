"""5.33(d)(5)(A) and (e): what a complex order would trade, worked out as a value with no book touched."""

from collections.abc import Iterable
from itertools import groupby
from typing import Final, NamedTuple

from exchange.complex import legging
from exchange.complex.gate import Gate, Legs
from exchange.complex.market import Market
from exchange.complex.offers import Offers, capped_claims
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


class Plan:
    def __init__(self, order: Order, market: Market, auction: Auction | None) -> None:
        self.auction = auction
        self.tiers = IN_A_COA if auction else ON_THE_COB
        self.steps: list[Legging | Crossing] = []
        self.cancelled: list[Order] = []
        """Orders and responses that match trade prevention removes."""
        self.ending: Reason | None = None
        self.left = order.leaves
        self.market = market
        """As it would be afterwards."""
        self.bid = order.limit
        """Where the rest would be booked."""
        self.blocked = False
        """Whether it stays short of a COB price that it reaches but cannot trade at."""

    @property
    def trades_or_cancels(self) -> bool:
        return bool(self.steps or self.cancelled or self.ending)


def plan(state: State, market: Market, order: Order) -> Plan:
    """5.33(e), for an order that arrives or one that rests."""
    return _Planner(state, market, order, None, (), -UNLIMITED).run()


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
    ) -> None:
        self.state, self.book, self.order, self.floor = state, market.book, order, floor
        self.plan = Plan(order, market, auction)
        self.offers = Offers(market.book, order.side, responses)
        self.depth = legging.Depth()
        all_or_none = order.terms.all_or_none
        self.algorithm: Algorithm = "price-time" if all_or_none else market.book.algorithm()
        self.overlay = market.book.underlying.settings.customer_overlay and not all_or_none

    def run(self) -> Plan:
        """Complex interest goes first wherever it may legally trade, which is never at a Priority Customer's SBO.

        So at one price the tiers come in the rule's order: legs with customers, complex interest, other legs.
        """
        plan, order = self.plan, self.order
        if plan.market.stock_side and order.terms.handling != "post-only":
            self._cross_with_stock(plan.market)
            return plan
        while plan.left and plan.ending is None:
            market, price = plan.market, self.offers.price()
            plan.bid = self._highest(market)
            if price is not None and price <= plan.bid and not plan.blocked:
                self._cross(market, price)
            elif market.offer <= order.limit and legging.restriction(market, order) is None:
                self._leg(market, price)
            else:
                break
        if plan.blocked and self.offers.next_level is not None:
            plan.bid = min(plan.bid, -self.offers.next_level.bid - self.book.increment())
        return plan

    def _highest(self, market: Market) -> int:
        highest = min(self.order.limit, market.ceiling(self.order))
        return min(highest, market.offer - 1) if self.order.terms.all_or_none else highest

    def _leg(self, market: Market, complex_price: int | None) -> None:
        plan = self.plan
        units = min(plan.left, market.units_offered())
        if market.offer_customer:
            units = min(units, legging.units_for_customers(market))
        if self.depth.meets_itself(self.state, market, self.order, units):
            plan.ending = mtp.COMPLEX_SELF_MATCH
            return
        beaten = complex_price is not None and market.offer < complex_price <= self.order.limit
        plan.steps.append(Legging(market, units, complex_price if beaten else None))
        plan.left -= units
        if plan.left:
            self.depth.take(market, units)
            plan.market = Market(self.book, self.order.side, self.depth.changes)
            plan.blocked = False

    def _cross(self, market: Market, price: int) -> None:
        plan, offers = self.plan, self.offers
        level = offers.level_at(price)
        if self.order.terms.handling == "post-only":
            plan.blocked = True
            return
        quick = None
        if level is not None and not offers.has_responses_at(price) and not plan.auction:
            quick = level.shares(plan.left, self.algorithm, self.overlay)
            if mtp.meets_itself(self.state, self.order, quick):
                quick = None
        contras = [contra for contra, _ in quick] if quick else offers.orders_at(price)
        found = self._first_price(market, price, contras)
        if found is not None:
            traded_at, legs = found
            if quick and level:
                self._add(market, traded_at, claims_of(contras), level.quantity, quick, [legs] * len(quick))
            else:
                claims, outcome = self._share(contras)
                self._take(market, traded_at, claims, outcome, [legs] * len(outcome.shares))
        plan.blocked = found is None and level is not None
        if plan.blocked:
            offers.pass_responses(price)
        else:
            offers.pass_price(price)

    def _first_price(self, market: Market, price: int, contras: list[Order]) -> tuple[int, Legs] | None:
        """At the contra's price; but two resting orders that come to cross trade at the older one's."""
        order, highest, increment = self.order, self.plan.bid, self.book.increment()
        gate = Gate(market, order)
        older = order.place == "book" and order.entered < min([contra.entered for contra in contras])
        if older and (legs := gate.legs(highest, contras[0], 1)):
            return highest, legs
        lowest = max(price, self.floor, market.legal(increment).low)
        found = gate.lowest_price(contras[0], 1, Range(lowest, highest), increment)
        return None if found is None else (found, gate.legs(found, contras[0], 1) or ())

    def _cross_with_stock(self, market: Market) -> None:
        """5.33(f)(2)(B)(iii): each contra trades at its nearest price that is legal for the size that it gets.

        Those that come to one price go by the prices that they ask. What rests stays short of any that are left.
        """
        plan, gate, increment = self.plan, Gate(market, self.order), self.book.increment()
        plan.bid = self._highest(market)
        prices = Range(max(self.floor, market.legal(increment).low), plan.bid)
        reach = Reach(gate, self.offers, prices, increment)
        while plan.left and plan.ending is None and (price := reach.next_price()) is not None:
            done: list[Order] = []
            for _, group in groupby(reach.orders_at(price), key=reach.own_prices.__getitem__):
                if plan.left and plan.ending is None:
                    done += self._share_with_stock(gate, reach, price, list(group))
            reach.leave(price, done)
        passed_over = [own for contra, own in reach.own_prices.items() if contra.place == "book"]
        if passed_over and plan.left:
            plan.blocked, plan.bid = True, min(passed_over) - increment

    def _share_with_stock(self, gate: Gate, reach: Reach, price: int, contras: list[Order]) -> list[Order]:
        """Returns those that took part."""
        while contras:
            claims, outcome = self._share(contras)
            refused = reach.refuse(price, outcome.shares)
            if not refused:
                legs = [gate.legs(price, contra, quantity) or () for contra, quantity in outcome.shares]
                self._take(gate.market, price, claims, outcome, legs)
                break
            contras = [contra for contra in contras if contra not in refused]
        return contras

    def _share(self, contras: list[Order]) -> tuple[list[Claim], mtp.Outcome]:
        """Who may trade at one price, and what each would get."""
        plan = self.plan
        claims = capped_claims(contras, plan.auction.quantity, cob_too=False) if plan.auction else claims_of(contras)
        shares = allocate(plan.left, claims, self.algorithm, self.overlay)
        if not mtp.meets_itself(self.state, self.order, shares):
            return claims, mtp.Outcome(shares, [], False)
        outcome = mtp.prevent(self.state, self.order, plan.left, claims, self.algorithm, self.overlay)
        return mtp.strangers(self.state, self.order, claims), outcome

    def _take(self, market: Market, price: int, claims: list[Claim], outcome: mtp.Outcome, legs: list[Legs]) -> None:
        self.plan.cancelled += outcome.cancelled
        self.plan.ending = mtp.COMPLEX_SELF_MATCH if outcome.taker_cancelled else None
        if outcome.shares:
            self._add(market, price, claims, sum([claim.size for claim in claims]), outcome.shares, legs)

    def _add(
        self, market: Market, price: int, claims: list[Claim], size: int, shares: Shares, legs: list[Legs]
    ) -> None:
        made = Allocation(size, claims, shares, self.algorithm, self.overlay)
        self.plan.steps.append(Crossing(market, price, made, legs))
        self.plan.left -= total(shares)
