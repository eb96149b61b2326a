"""5.38(e) and 5.40(e): the outcome of a C-AIM or C-SAM, against the interest that was there at its end."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from tests.audit.auditor import sharing
from tests.audit.auditor.mirror import Mirror
from tests.audit.auditor.records import Auction, Offer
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


class Outcome:
    def __init__(self, mirror: Mirror, auction: Auction) -> None:
        self.auction, self.market, self.agency = auction, auction.market, auction.order
        self.firm_of = mirror.firm_of
        self.pulled = any(mirror.firm_of(c.terms.efid) == firm for c in auction.contras for firm, _ in mirror.tripped)
        self.stop, self.quantity = self.agency.limit, auction.notice.quantity
        self.contra_ids = {contra.id for contra in auction.contras}
        self.offers = [
            o for o in auction.offers if o.price <= self.stop and not mirror.kept_apart(self.agency, o.order)
        ]
        self.traded: dict[int, Counter[int]] = {}
        for trade in auction.trades:
            self.traded.setdefault(trade.bid, Counter())[trade.makers[0][0].id] += trade.quantity

    def check(self) -> None:
        total = sum(shares.total() for shares in self.traded.values())
        for price in self.traded:
            require(price <= self.stop, "stop-price", f"it trades at {price}", self.agency)
            inside = self.market.bid <= price <= self.market.offer
            require(inside, "response-cap", f"{price} is outside the SBBO", self.agency, self.market)
        caim = self.auction.notice.kind == "caim"
        if caim and not self.pulled and self._initiator_can_trade(self.stop):
            require(total == self.quantity, "stop-price", f"only {total} traded", self.agency, self.market)
        require(caim or total in (0, self.quantity), "all-or-none", f"{total} traded in a C-SAM", self.agency)
        if self.pulled or not self._is_plain():
            return
        for price, shares in self.traded.items():
            self._check_price(self._interest(price), shares)
        expected = {price: shares for price, shares in (self._caim() if caim else self._csam()) if shares}
        actual = {price: self._with_one_initiator(shares) for price, shares in self.traded.items()}
        fault = f"by price and order, with the initiator as 0, {expected} was due and {actual} traded"
        require(expected == actual, "auction-allocation", fault, self.agency, *self.offers, self.market)

    def _is_plain(self) -> bool:
        """Whether it is clear, without a search for leg prices, who can trade at which price."""
        parties = [(self.agency, 1), *((order, -1) for order in self.auction.contras + [o.order for o in self.offers])]
        prices = {offer.price for offer in self.offers} | {self.stop}
        return self.stop <= self.market.offer and all(
            self.market.surely_trades_at(price, self.market.is_short_sale(*parties)) for price in prices
        )

    def _initiator_can_trade(self, price: int) -> bool:
        short_sale = self.market.is_short_sale((self.agency, 1), *((contra, -1) for contra in self.auction.contras))
        within = self.auction.floor <= price <= self.market.offer - self.market.offer_customer
        return within and self.market.surely_trades_at(price, short_sale)

    def _interest(self, price: int) -> Interest:
        there = [offer for offer in self.offers if offer.price == price]
        customers = [offer for offer in there if offer.displayed and offer.order.customer]
        counted = sharing.capped(customers + [offer for offer in there if offer not in customers], self.quantity)
        return Interest(price, counted[: len(customers)], counted[len(customers) :])

    def _levels(self) -> list[Interest]:
        return [self._interest(price) for price in sorted({offer.price for offer in self.offers} | {self.stop})]

    def _with_one_initiator(self, shares: Counter[int]) -> Counter[int]:
        return sum((Counter({0 if id_ in self.contra_ids else id_: n}) for id_, n in shares.items()), Counter())

    def _initiator_share(self, interest: Interest, left: int) -> int:
        """5.38(e)(1)(B), of what the customers have left."""
        rivals = {self.firm_of(offer.order.terms.efid) for offer in interest.others if offer.size}
        rivals -= {self.firm_of(contra.terms.efid) for contra in self.auction.contras}
        return min(left, max(1, left * (4 if len(rivals) >= 2 else 5) // 10))

    def _check_price(self, interest: Interest, shares: Counter[int]) -> None:
        """What must hold at each price, however the rest is shared."""
        initiator = self._with_one_initiator(shares)[0]
        to_customers = sum(shares[offer.order.id] for offer in interest.customers)
        bypassed = to_customers < min(shares.total(), sum(offer.size for offer in interest.customers))
        require(not bypassed, "customer-priority", f"the shares are {shares}", *interest.customers)
        if self.auction.notice.kind == "caim" and shares.total() - initiator < interest.size:
            cap = 0 if self.auction.last_priority else self._initiator_share(interest, shares.total() - to_customers)
            require(initiator <= cap, "initiator-share", f"it got {initiator}, not {cap}", self.agency, *interest)

    def _caim(self) -> Iterator[tuple[int, Counter[int]]]:
        left = self.quantity
        for interest in self._levels():
            at_stop = interest.price == self.stop
            initiator = 0
            matches = -interest.price <= self.auction.contras[0].matches_to
            if (at_stop or matches) and self._initiator_can_trade(interest.price):
                if not at_stop and 2 * interest.size < left:
                    initiator = interest.size
                else:
                    after_customers = max(0, left - sum(offer.size for offer in interest.customers))
                    entitled = 0 if self.auction.last_priority else self._initiator_share(interest, after_customers)
                    initiator = max(entitled, left - interest.size)
            shares = interest.share(left - initiator) + Counter({0: initiator})
            left -= shares.total()
            yield interest.price, shares

    def _csam(self) -> Iterator[tuple[int, Counter[int]]]:
        levels, left = self._levels(), self.quantity
        improved = sum(interest.size for interest in levels[:-1])
        customer = any(interest.customers for interest in levels)
        if improved >= left or (customer and improved + levels[-1].size >= left):
            for interest in levels:
                shares = interest.share(left)
                left -= shares.total()
                yield interest.price, shares
        elif not customer and not any(offer.displayed and -offer.order.bid < self.stop for offer in self.offers):
            yield self.stop, Counter({0: left} if self._initiator_can_trade(self.stop) else {})
