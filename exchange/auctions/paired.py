"""What C-AIM and C-SAM share: the start, the contra-side interest at the end, and the trades with it."""

from collections.abc import Sequence
from typing import NamedTuple

from exchange.auctions import running
from exchange.auctions.running import paragraph
from exchange.auctions.stop_price import Kind, can_trade
from exchange.complex import execution, gate
from exchange.complex.gate import Gate
from exchange.complex.market import Market
from exchange.complex.offers import Offers, capped_claims
from exchange.model import rules
from exchange.model.events import Allocated, Share
from exchange.model.prices import dollars
from exchange.stock.prices import Range
from exchange.venue import ledger, mtp
from exchange.venue.allocation import Claim, Shares, allocate, by_time, weights_of
from exchange.venue.books import StrategyBook
from exchange.venue.order import Order
from exchange.venue.records import Auction
from exchange.venue.state import State


def start(state: State, market: Market, kind: Kind, agency: Order, contras: Sequence[Order]) -> Auction:
    """Paragraph (c). Only the notice of a C-SAM shows the price and the capacity."""
    book, solicited = market.book, kind == "csam"
    settings = book.underlying.settings.csam if solicited else book.underlying.settings.caim
    running.show_market(state, market, agency, paragraph(kind, rules.STOP_PRICE))
    state.note(agency, f"The auction lasts {settings.period_ms} ms", paragraph(kind, rules.CROSS_PERIOD))
    if any(other.kind == kind for other in book.auctions.values()):
        state.note(agency, "It may run beside the others in this strategy", paragraph(kind, rules.CROSS_CONCURRENT))
        state.note(agency, "Those that began earlier end first", paragraph(kind, rules.CROSS_IN_SEQUENCE))
    rule = paragraph(kind, rules.CROSS_NOTICE)
    auction = running.begin(state, book, kind, agency, agency.limit, settings.period_ms, rule, solicited, solicited)
    auction.contra_ids = tuple(contra.id for contra in contras)
    for order in (agency, *contras):
        ledger.join_auction(state, order, auction.id, paragraph(kind, rules.CROSS_MARKING))
    return auction


class Interest(NamedTuple):
    """The responses and COB orders at one price, after the caps."""

    price: int
    customers: list[Claim]
    """Priority Customers' orders on the COB. A customer's response is among the others."""
    others: list[Claim]

    @property
    def size(self) -> int:
        return sum([claim.size for claim in (*self.customers, *self.others)])


class Award(NamedTuple):
    order: Order
    quantity: int
    rule: str


class Conclusion:
    """A C-AIM or C-SAM at its end, in the frame in which the Agency Order buys."""

    def __init__(self, state: State, book: StrategyBook, auction: Auction) -> None:
        self.state, self.book, self.auction = state, book, auction
        self.agency = state.orders[auction.order_id]
        self.contras = [state.orders[order_id] for order_id in auction.contra_ids]
        self.stop = auction.bid
        self.market = Market(book, auction.side)
        self._gate = Gate(self.market, self.agency)
        self._increment = running.increment_of(book, auction.kind)
        running.show_market(state, self.market, self.agency, paragraph(auction.kind, rules.CROSS_INTEREST_AT_END))

    def contras_can_trade(self, price: int) -> bool:
        """Paragraph (e): within the SBBO and the Agency Order's side of the COB, and at no customer's price there."""
        market, resting = self.market, self.book.sides[self.auction.side].best
        if resting is not None and price < resting.bid + bool(resting.customer_quantity):
            return False
        inside = market.bid + market.bid_customer <= price <= market.offer - market.offer_customer
        return inside and can_trade(self._gate, price, self.contras)

    def interest(self) -> list[Interest]:
        """Paragraph (c)(5): all that can trade at the stop price or better, best first.

        What would trade with the Agency Order against both their MTP modifiers is cancelled here, since the Agency
        Order cannot be.
        """
        state, auction = self.state, self.auction
        offers = Offers(self.book, auction.side, running.priced_responses(state, self.market, auction))
        by_price: dict[int, list[Order]] = {}
        own: list[Order] = []
        while (price := offers.price()) is not None and price <= self.stop:
            orders = offers.orders_at(price)
            offers.pass_price(price)
            own += [order for order in orders if mtp.is_self_match(state, self.agency, order)]
            orders = [order for order in orders if not mtp.is_self_match(state, self.agency, order)]
            prices = Range(max(price, self.market.bid), min(self.stop, self.market.offer))
            if found := self._gate.first_price(orders, auction.quantity, prices, self._increment):
                by_price.setdefault(found[0], []).extend(order for order in orders if order.id in found[1])
        for order in own:
            ledger.cancel(state, order, mtp.COMPLEX_SELF_MATCH)
        return [self._capped(price, orders) for price, orders in sorted(by_price.items())]

    def _capped(self, price: int, orders: list[Order]) -> Interest:
        kind = self.auction.kind
        claims = capped_claims(sorted(orders, key=lambda order: order.stamp), self.auction.quantity, cob_too=True)
        groups: dict[str | int, int] = {}
        for order, size, group in claims:
            groups[group] = groups.get(group, 0) + 1
            if groups[group] > 1:
                text = f"It counts together with its EFID's earlier interest at {dollars(order.own_price(-price))}"
                self.state.note(order, text, paragraph(kind, rules.RESPONSES_AGGREGATED))
            if size < order.leaves:
                text = f"It counts as {size}: an EFID's interest at a price counts up to the Agency Order's size"
                self.state.note(order, text, paragraph(kind, rules.RESPONSE_SIZE_CAP))
        customers = [claim for claim in claims if claim.order.customer and claim.order.place == "book"]
        return Interest(price, customers, [c for c in claims if not (c.order.customer and c.order.place == "book")])

    def to_contras(self, quantity: int, rule: str, given: Sequence[Award] = ()) -> list[Award]:
        """Several contra orders share in proportion to what they have left."""
        claims = [
            Claim(contra, contra.leaves - sum([a.quantity for a in given if a.order is contra]), contra.id)
            for contra in self.contras
        ]
        return pro_rata(quantity, claims, rule)

    def trade(self, interest: Interest, awards: Sequence[Award], method: str) -> None:
        """Record who was at this price and what each got, then make the trades."""
        state, agency, price = self.state, self.agency, interest.price
        self._show(interest, awards, method)
        venue: Kind = "csam" if self.auction.kind == "csam" else "caim"
        for index, (contra, quantity, rule) in enumerate(awards):
            legs = self._gate.legs(price, contra, quantity)
            assert legs is not None
            if index == 0:
                gate.explain(state, self.market, agency, price, legs)
            execution.trade(state, self.book, agency, contra, quantity, price, legs, venue, (rule, rule))

    def _show(self, interest: Interest, awards: Sequence[Award], method: str) -> None:
        claims, weights = [*interest.customers, *interest.others], weights_of(interest.others)
        counted, winners = {claim.order.id: claim.size for claim in claims}, {award.order.id for award in awards}
        rule = paragraph(self.auction.kind, rules.CROSS_EXECUTION)
        losers = [Award(claim.order, 0, rule) for claim in claims if claim.order.id not in winners]
        rows = [
            Share(o.id, o.terms.efid, o.leaves, counted.get(o.id, o.leaves), quantity, why, weights.get(o.id, 0))
            for o, quantity, why in (*awards, *losers)
        ]
        allocated = Allocated(
            time_ns=self.state.now_ns,
            order_id=self.agency.id,
            auction_id=self.auction.id,
            price=self.agency.own_price(interest.price),
            quantity=awarded(awards),
            size=interest.size,
            method=method,
            shares=tuple(rows),
            weights=sum([claim.size for claim in interest.others]),
        )
        self.state.events.append(allocated)


def in_time(quantity: int, claims: Sequence[Claim], rule: str) -> list[Award]:
    return _awards(by_time(quantity, [(claim.order, claim.size) for claim in claims]), rule)


def pro_rata(quantity: int, claims: Sequence[Claim], rule: str) -> list[Award]:
    return _awards(allocate(quantity, claims, "pro-rata", customers_first=False), rule)


def customers_then_others(quantity: int, interest: Interest, customer_rule: str, other_rule: str) -> list[Award]:
    awards = in_time(quantity, interest.customers, customer_rule)
    return awards + pro_rata(quantity - awarded(awards), interest.others, other_rule)


def awarded(awards: Sequence[Award]) -> int:
    return sum([award.quantity for award in awards])


def _awards(shares: Shares, rule: str) -> list[Award]:
    return [Award(order, quantity, rule) for order, quantity in shares]
