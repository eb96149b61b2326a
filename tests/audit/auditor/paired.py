"""5.38(e) and 5.40(e): the outcome of a C-AIM or C-SAM, against the interest that was there at its end."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from math import inf
from typing import NamedTuple

from tests.audit.auditor import sharing
from tests.audit.auditor.ladder import PairedLadder
from tests.audit.auditor.mirror import Mirror
from tests.audit.auditor.records import Auction, Offer, Order
from tests.audit.auditor.violations import require


class Interest(NamedTuple):
    """At one price, after the caps. Only a Priority Customer's order on the COB is among the customers."""

    price: int
    customers: list[Offer]
    others: list[Offer]

    @property
    def size(self) -> int:
        return sum(offer.size for offer in self.customers + self.others)

    def share(self, quantity: int) -> Counter[int]:
        shares = sharing.by_time(quantity, self.customers)
        return shares + sharing.by_size(quantity - shares.total(), self.others, lambda offer: offer.order.terms.efid)


class Step(NamedTuple):
    interest: Interest
    shares: Counter[int]


class Outcome:
    def __init__(self, mirror: Mirror, auction: Auction) -> None:
        self.mirror, self.auction, self.market, self.agency = mirror, auction, auction.market, auction.order
        self.stop, self.quantity, self.caim = self.agency.limit, auction.notice.quantity, auction.notice.kind == "caim"
        self.step = mirror.increment(self.agency.symbol, auction=auction.notice.kind)
        highest = min(self.stop, self.market.offer)
        self.ladder = PairedLadder(self.market, self.agency, self.step, self.market.bid, highest)
        self.traded: dict[int, Counter[int]] = defaultdict(Counter)
        for trade in auction.trades:
            self.traded[trade.bid][trade.makers[0][0].id] += trade.quantity

    def check(self) -> None:
        auction, total = self.auction, sum(shares.total() for shares in self.traded.values())
        for price in self.traded:
            require(price <= self.stop, "stop-price", f"it trades at {price}", self.agency)
            inside = self.market.bid <= price <= self.market.offer
            require(inside, "response-cap", f"{price} is outside the SBBO", self.agency, self.market)
        if self.caim and sum(auction.room.values()) == self.quantity and self._may_take(self.stop, auction.room):
            require(total == self.quantity, "stop-price", f"only {total} traded", auction, self.market)
        require(self.caim or total in (0, self.quantity), "all-or-none", f"{total} traded in a C-SAM", self.agency)
        offers, reached = [offer for offer in auction.offers if offer.price <= self.stop], []
        while own := self._own(steps := self._due(offers), offers):
            offers, reached = [offer for offer in offers if offer.order not in own], reached + own
        for order in auction.prevented:
            require(order in reached, "self-match", "the Agency Order never reaches it", order, auction, *offers)
        expected = {step.interest.price: step.shares for step in steps if step.shares}
        if expected != self.traded:
            fault = f"by price and order, {expected} was due and {dict(self.traded)} traded"
            require(False, self._name_the_fault(steps), fault, auction, *offers, self.market)

    def _own(self, steps: list[Step], offers: list[Offer]) -> list[Order]:
        """Match trade prevention cancels those of the Agency Order's own firm that would have a share."""
        own = [offer.order for offer in offers if self.mirror.kept_apart(self.agency, offer.order)]
        return [order for order in own if any(step.shares[order.id] for step in steps)]

    def _name_the_fault(self, steps: list[Step]) -> str:
        for interest, due in steps:
            if due != (given := self.traded.get(interest.price, Counter())):
                if given and any(given[offer.order.id] < due[offer.order.id] for offer in interest.customers):
                    return "customer-priority"
                if given.total() == due.total() and any(given[c.id] != due[c.id] for c in self.auction.contras):
                    return "initiator-share"
                break
        return "auction-allocation"

    # What was due

    def _due(self, offers: list[Offer]) -> list[Step]:
        steps = list(self._walk(offers))
        if self.caim:
            return steps
        improved = sum(step.shares.total() for step in steps if step.interest.price < self.stop)
        resting = [offer for offer in offers if offer.displayed]
        customer = any(offer.order.customer for offer in resting)
        if improved == self.quantity or (customer and sum(step.shares.total() for step in steps) == self.quantity):
            return steps
        room = self.auction.room
        blocked = customer or any(offer.price < self.stop for offer in resting) or sum(room.values()) < self.quantity
        if blocked or not self._may_take(self.stop, room):
            return []
        return [Step(Interest(self.stop, [], []), Counter({contra.id: size for contra, size in room.items()}))]

    def _walk(self, offers: list[Offer]) -> Iterator[Step]:
        """Price by price, as far as the stop price. A match with no leg prices is made at its nearest legal price."""
        left, price, room, unmatched = self.quantity, -inf, Counter(self.auction.room if self.caim else {}), 0
        while left and price < self.stop:
            passed, price = price, min(self.stop, self.ladder.next_price(offers, price))
            late = _in_proportion(min(unmatched, left), room)
            between = range(passed + self.step - passed % self.step, price, self.step) if late else ()
            if (legal := next((each for each in between if self._may_take(each, late)), None)) is not None:
                step, price, unmatched = Step(Interest(legal, [], []), _by_id(late)), legal, 0
            else:
                step = self._step(self.ladder.at(offers, price), price, left, room)
                if self._matches_at(price) and not any(step.shares[contra.id] for contra in room):
                    unmatched += step.shares.total()
            yield step
            left -= step.shares.total()
            room -= Counter({contra: step.shares[contra.id] for contra in room})
            counted = step.interest.customers + step.interest.others
            offers = [offer for offer in offers if all(offer.order is not each.order for each in counted)]

    def _step(self, there: list[Offer], price: int, left: int, room: Counter[Order]) -> Step:
        """One whose share is more than the stock's allowance takes waits for another price."""
        while True:
            customers = [offer for offer in there if offer.displayed and offer.order.customer]
            counted = sharing.capped(customers + [offer for offer in there if offer not in customers], self.quantity)
            interest = Interest(price, counted[: len(customers)], counted[len(customers) :])
            awards = self._to_initiator(interest, left, room)
            initiator = sum(awards, Counter()) if all(self._may_take(price, award) for award in awards) else Counter()
            shares = interest.share(left - initiator.total()) + _by_id(initiator)
            fitting = [offer for offer in there if shares[offer.order.id] <= self.ladder.most(offer.order, price)]
            if len(fitting) == len(there):
                return Step(interest, shares)
            there = fitting

    def _matches_at(self, price: int) -> bool:
        return price >= max(-self.auction.contras[0].matches_to, self.auction.floor)

    def _may_take(self, price: int, award: Mapping[Order, int]) -> bool:
        """Whether the contra orders may trade this much at this price."""
        within = self.auction.floor <= price <= self.market.offer - self.market.offer_customer
        return within and all(size <= self.market.most_at(price, self.agency, each) for each, size in award.items())

    def _to_initiator(self, interest: Interest, left: int, room: Counter[Order]) -> list[Counter[Order]]:
        """5.38(e)(1), (3) and (4): its match; or at the final price its share, and then what the others leave."""
        at_stop = interest.price == self.stop
        if not at_stop and not self._matches_at(interest.price):
            return []
        if not at_stop and 2 * interest.size < left:
            return [_in_proportion(interest.size, room)]
        after_customers = max(0, left - sum(offer.size for offer in interest.customers))
        contested = interest.others and not self.auction.last_priority
        share = _in_proportion(self._entitlement(interest, after_customers) if contested else 0, room)
        return [share, _in_proportion(max(0, left - interest.size - share.total()), room - share)]

    def _entitlement(self, interest: Interest, left: int) -> int:
        """5.38(e)(1)(B), of what the customers have left. A User is a firm, with all of its EFIDs."""
        firm_of = self.mirror.firm_of
        rivals = {firm_of(offer.order.terms.efid) for offer in interest.others if offer.size}
        rivals -= {firm_of(contra.terms.efid) for contra in self.auction.room}
        return min(left, max(1, left * (4 if len(rivals) >= 2 else 5) // 10))


def _in_proportion(quantity: int, room: Counter[Order]) -> Counter[Order]:
    shares = sharing.pro_rata(quantity, list(room.values())) if quantity else [0] * len(room)
    return +Counter(dict(zip(room, shares, strict=True)))


def _by_id(award: Counter[Order]) -> Counter[int]:
    return Counter({order.id: size for order, size in award.items()})
