"""What C-AIM and C-SAM share: the start, the contra-side interest at the end, and the trades with it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from exchange.auctions import running
from exchange.auctions.running import paragraph
from exchange.auctions.stop_price import Kind
from exchange.complex import execution, gate
from exchange.complex.gate import Gate
from exchange.complex.market import Market
from exchange.complex.offers import Offers, capped_claims
from exchange.complex.reach import Reach
from exchange.model import rules
from exchange.model.events import Allocated, SelfMatched, Share
from exchange.model.prices import dollars, round_up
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


def contras_of(state: State, auction: Auction) -> list[Order]:
    """The Initiating or Solicited Orders, less any that the risk monitor has pulled."""
    return [state.orders[order_id] for order_id in auction.contra_ids if order_id in state.orders]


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


class Step(NamedTuple):
    """How one price is shared out."""

    interest: Interest
    awards: list[Award]
    method: str


Rule = Callable[[Interest], Step]


class Conclusion:
    """A C-AIM or C-SAM at its end, in the frame in which the Agency Order buys."""

    def __init__(self, state: State, book: StrategyBook, auction: Auction) -> None:
        self.state, self.book, self.auction = state, book, auction
        self.agency = state.orders[auction.order_id]
        self.contras = contras_of(state, auction)
        self.stop = auction.bid
        self.market = Market(book, auction.side)
        self._gate = Gate(self.market, self.agency)
        self._increment = running.increment_of(book, auction.kind)
        running.show_market(state, self.market, self.agency, paragraph(auction.kind, rules.CROSS_INTEREST_AT_END))
        self._responses = running.priced_responses(state, self.market, auction)

    def contra_prices(self) -> Range:
        """Paragraph (e): within the SBBO and the Agency Order's side of the COB, and at no customer's price there."""
        market, resting = self.market, self.book.sides[self.auction.side].best
        low = market.bid + market.bid_customer
        if resting is not None:
            low = max(low, resting.bid + bool(resting.customer_quantity))
        return Range(low, min(self.stop, market.offer - market.offer_customer))

    def contras_can_trade(self, price: int, awards: Sequence[Award]) -> bool:
        """Whether the contra orders may be at this price, and trade there what the awards give them."""
        low, high = self.contra_prices()
        theirs = [award for award in awards if award.order in self.contras]
        return low <= price <= high and all(self._gate.legs(price, a.order, a.quantity) for a in theirs)

    def lowest_contra_price(self, awards: Sequence[Award], prices: Range) -> int | None:
        """The lowest of `prices` at which all of these awards to contra orders may trade."""
        allowed = self.contra_prices()
        price, high = round_up(max(prices.low, allowed.low), self._increment), min(prices.high, allowed.high)
        while True:
            found = [self._gate.lowest_price(o, size, Range(price, high), self._increment) for o, size, _ in awards]
            lowest = [each for each in found if each is not None]
            if not lowest or len(lowest) < len(found):
                return None
            if max(lowest) == price:
                return price
            price = max(lowest)

    def reach(self) -> Reach:
        """Paragraph (c)(5): the responses and COB orders at the stop price or better."""
        offers = Offers(self.book, self.auction.side, [entry for entry in self._responses if entry[1].leaves])
        return Reach(self._gate, offers, Range(self.market.bid, min(self.stop, self.market.offer)), self._increment)

    def share(self, reach: Reach, price: int, rule: Rule) -> Step:
        """Share out a price by the rule, among those whose shares may trade there. Nothing is changed."""
        orders = sorted(reach.orders_at(price), key=lambda order: order.stamp)
        while True:
            claims = capped_claims(orders, self.auction.quantity, cob_too=True)
            customers = [claim for claim in claims if _has_priority(claim.order)]
            step = rule(Interest(price, customers, [claim for claim in claims if not _has_priority(claim.order)]))
            refused = reach.refuse(price, [(o, size) for o, size, _ in step.awards if o not in self.contras])
            if not refused:
                # Where the initiator can match, a share that was refused without it may be a little under half.
                reach.leave(price, orders, 1 if self.auction.match_from is None else 3)
                return step
            orders = [order for order in orders if order not in refused]

    def prevent_self_matches(self, steps: Sequence[Step]) -> bool:
        """Cancel what these steps would trade against both MTP modifiers, since the Agency Order cannot be cancelled.

        Returns whether there was any, and so whether to plan again.
        """
        reached = [award.order for step in steps for award in step.awards if award.order not in self.contras]
        own = [order for order in reached if mtp.is_self_match(self.state, self.agency, order)]
        for order in own:
            self.state.events.append(SelfMatched(self.state.now_ns, self.agency.id, order.id))
            ledger.cancel(self.state, order, mtp.COMPLEX_SELF_MATCH)
        return bool(own)

    def show_caps(self, steps: Sequence[Step]) -> None:
        """Paragraphs (c)(5)(C) and (D)."""
        kind = self.auction.kind
        for (price, customers, others), _, _ in steps:
            groups: set[str | int] = set()
            for order, size, group in sorted([*customers, *others], key=lambda claim: claim.order.stamp):
                if group in groups:
                    text = f"It counts together with its EFID's earlier interest at {dollars(order.own_price(-price))}"
                    self.state.note(order, text, paragraph(kind, rules.RESPONSES_AGGREGATED))
                groups.add(group)
                if size < order.leaves:
                    text = f"It counts as {size}: an EFID's interest at a price counts up to the Agency Order's size"
                    self.state.note(order, text, paragraph(kind, rules.RESPONSE_SIZE_CAP))

    def to_contras(self, quantity: int, rule: str, given: Sequence[Award] = ()) -> list[Award]:
        """Several contra orders share in proportion to what they have left."""
        claims = [
            Claim(contra, contra.leaves - sum([a.quantity for a in given if a.order is contra]), contra.id)
            for contra in self.contras
        ]
        return pro_rata(quantity, claims, rule)

    def trade(self, step: Step) -> None:
        """Record who was at this price and what each got, then make the trades."""
        interest, awards, method = step
        state, agency, price = self.state, self.agency, interest.price
        if awards:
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


def _has_priority(order: Order) -> bool:
    return order.customer and order.place == "book"


def _awards(shares: Shares, rule: str) -> list[Award]:
    return [Award(order, quantity, rule) for order, quantity in shares]
