"""Who trades first, on the books and in a COA."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import combinations
from math import inf

from tests.audit.auditor import admission, protections, sharing
from tests.audit.auditor.drill_through import drill_through_price
from tests.audit.auditor.ladder import Ladder, due_price, ladder_of, offers_to, resting_offers
from tests.audit.auditor.market import market_of
from tests.audit.auditor.mirror import Mirror
from tests.audit.auditor.records import Offer, Order, Trade
from tests.audit.auditor.violations import require


@dataclass
class Level:
    """The interest that one taker found at one price, with the most that each could trade there, and what each got."""

    taker: Order
    price: int
    wanted: int
    offers: list[Offer]
    algorithm: str
    customers_first: bool
    cap: float = inf
    """5.33(d)(4)(B): on an EFID's responses."""
    most: dict[int, float] = field(default_factory=dict)
    given: Counter[int] = field(default_factory=Counter)
    added: tuple[bool, ...] = (False,)

    def shares(self, quantity: int, offers: list[Offer]) -> Counter[int]:
        if self.cap < inf:
            counted = iter(sharing.capped([offer for offer in offers if not offer.displayed], self.cap))
            offers = [offer if offer.displayed else next(counted) for offer in offers]
        return sharing.share_level(quantity, offers, self.algorithm, self.customers_first)

    def sharers(self) -> list[Offer]:
        """One whose share is more than the stock's allowance takes may have been left for another price."""
        most = self.most
        if not most or all(n <= most[id_] for id_, n in self.shares(self.wanted, self.offers).items()):
            return self.offers
        return [o for o in self.offers if self.given[o.order.id] or most[o.order.id] >= min(o.size, self.wanted)]

    def check(self) -> None:
        offers = self.sharers()
        quantity = self.wanted if self.most and not self.taker.terms.mtp else self.given.total()
        expected = self.shares(quantity, offers)
        if expected != self.given and not self._is_exact_with_more(quantity, offers):
            customers = [offer for offer in offers if offer.order.customer and self.customers_first]
            served = all(self.given[offer.order.id] >= expected[offer.order.id] for offer in customers)
            fault = f"{self.algorithm} gives {expected}, not {self.given}"
            require(False, "allocation" if served else "customer-priority", fault, self.taker, *offers)

    def _is_exact_with_more(self, quantity: int, sharers: list[Offer]) -> bool:
        """One that might not have fitted, and whose share came to nothing, still weighs on the others' shares."""
        others = [offer for offer in self.offers if offer not in sharers]
        return any(
            self.shares(quantity, [offer for offer in self.offers if offer in sharers or offer in some]) == self.given
            for count in (1, 2, 3)
            for some in combinations(others, count)
        )


def _yet_to_enter(mirror: Mirror, taker: Order) -> list[Offer]:
    """What an opening leaves enters together, but for what legs itself (5.33(c)(2)(C)) or is cancelled as it enters."""
    market, offers = market_of(mirror, taker.symbol, -taker.side), []
    for order in mirror.queued(taker.symbol):
        if order.side == taker.side:
            continue
        reach = min(order.limit, drill_through_price(mirror, order))
        if reach < market.offer or not market.could_leg(order):
            bid = min(due_price(mirror, order), reach)
            locks = order.terms.handling == "post-only" and admission.locks(mirror, order, order.limit)
            if not locks and not (order.terms.price is None and protections.unreasonable(market, bid)):
                offers.append(Offer(-bid, order, order.leaves, True))
    return offers


def _is_resting(trade: Trade) -> bool:
    """Whether a complex order takes from its place on the COB. One that steps on counts as arriving."""
    return bool(trade.market) and trade.taker.place == "book" and not trade.taker.is_stepping


def _is_moving(offer: Offer) -> bool:
    return offer.displayed and offer.order.bid != -offer.price


class Priority:
    def __init__(self, mirror: Mirror) -> None:
        self.mirror = mirror
        self._levels: list[Level] = []
        self.is_new_sharing = False
        self._legged: set[Order] = set()

    def check_trade(self, trade: Trade) -> None:
        """Before the trade has changed the books."""
        mirror, taker = self.mirror, trade.taker
        offers = offers_to(mirror, taker, trade.bid)
        if trade.venue == "coa":
            offers += mirror.auctions[taker.auction_id].live_responses()
        elif trade.legged and taker.symbol in mirror.opening_now:
            offers += _yet_to_enter(mirror, taker)
        if _is_resting(trade):  # What is about to be repriced counts at its new price, and last.
            dues = {order: due_price(mirror, order) for order in mirror.book(taker.symbol, -taker.side)}
            offers = [Offer(-due, order, order.leaves, True) for order, due in dues.items() if -due <= trade.bid]
        offers.sort(key=lambda offer: (_is_moving(offer), offer.order.stamp))
        if trade.legged:
            self._legged.add(taker)
            self._check_legging(trade, offers)
        else:
            self._check_match(trade, offers)

    def check_levels(self) -> None:
        """Once a command's trades are all known."""
        levels, self._levels = self._levels, []
        self._legged.clear()
        for level in levels:
            level.check()

    def _check_legging(self, trade: Trade, offers: list[Offer]) -> None:
        """5.33(e): customers on the legs, then complex interest, then the rest of the legs."""
        market, taker = trade.market, trade.taker
        bar = market.bars_legging(taker)
        require(not bar, "legging", f"it legged against {bar}", taker, market)
        require(trade.bid == market.offer, "price-priority", "it legged away from the SBBO", taker, market)
        ladder = ladder_of(self.mirror, taker)
        for offer in offers:
            ahead = ladder.first(offer) <= market.offer and not self.mirror.kept_apart(taker, offer.order)
            require(not ahead, "price-priority", "it legged past complex interest", taker, offer, market)
        needed = 0
        for leg in market.legs:
            symbol = leg.series.symbol
            there = resting_offers(self.mirror, symbol, leg.side, leg.high)
            given = Counter({maker.id: quantity for maker, quantity in trade.makers if maker.symbol == symbol})
            self._levels.append(Level(taker, leg.high, 0, there, market.settings.algorithm, True, given=given))
            needed = max(needed, -(-sum(offer.size for offer in there if offer.order.customer) // leg.ratio))
        fault = f"{needed} units fill the customers, and then complex interest is next"
        require(not needed or trade.quantity <= needed, "price-priority", fault, taker, market)

    def _check_match(self, trade: Trade, offers: list[Offer]) -> None:
        taker, (maker, quantity) = trade.taker, trade.makers[0]
        level = self._levels[-1] if self._levels else None
        same = level and (level.taker, level.price) == (taker, trade.bid) and not level.given[maker.id]
        # With stock a price may be shared out again, for the smaller size that is left.
        same = same and not (level.most and self.is_new_sharing)
        self.is_new_sharing = False
        if not same or all(offer.order is not maker for offer in level.offers):
            ladder = ladder_of(self.mirror, taker)
            check = "price-priority" if maker.place == "book" else "response-cap"
            own = next((offer for offer in offers if offer.order is maker and offer.price <= trade.bid), None)
            if own is None:
                return require(False, check, f"{trade.bid} is better than is on offer", taker, maker)
            price = self._makers_price(trade, ladder, own, offers) if _is_resting(trade) else trade.bid
            if taker.is_house:  # It takes in the others' order of priority, but all at its own price.
                require(trade.bid == taker.bid, "house", "it takes at another price than its own", trade)
                price = own.price
            self._check_better_prices(trade, price, ladder, offers, own)
            self._levels.append(level := self._level(trade, ladder, offers, price, own))
            level.price, level.added = trade.bid, trade.added
        trade.added = level.added
        level.given[maker.id] += quantity
        return None

    def _makers_price(self, trade: Trade, ladder: Ladder, own: Offer, offers: list[Offer]) -> int:
        """5.33(h)(1): of two resting orders, the one whose repricing makes the cross takes; if both move, the newer.

        Where that is the order reported second, they trade at the first's price. Returns the price of the second.
        """
        mirror, taker = self.mirror, trade.taker
        due = due_price(mirror, taker)

        def takes(offer: Offer, earlier_too: bool) -> bool:
            maker = offer.order
            moves = _is_moving(offer) or (earlier_too and maker.moved > mirror.first_count)
            return moves and maker.terms.handling != "post-only" and (due == taker.bid or taker.entered < maker.entered)

        price = ladder.first(own, trade.quantity)
        if trade.bid in (due, taker.bid) and price <= trade.bid and takes(own, earlier_too=True):
            trade.added = (True,) if price < trade.bid else (True, False)
            return price
        level = [offer for offer in offers if offer.price == own.price]
        stands = all(takes(o, earlier_too=False) and ladder.most(o.order, due) >= o.size for o in level)
        stands = stands and taker not in self._legged  # It has become a taker already.
        stands = stands and not (taker.terms.price is None and protections.unreasonable(trade.market, due))
        require(not stands, "price-priority", f"the older order's price of {due} stands", taker, *level, trade.market)
        return trade.bid

    def _check_better_prices(self, trade: Trade, paid: int, ladder: Ladder, offers: list[Offer], own: Offer) -> None:
        """Nothing could have traded at a better price: no other offer, no leg, and not this offer itself."""
        taker, market = trade.taker, trade.market
        offers, price = [offer for offer in offers if offer.price < paid], -inf
        while (price := ladder.next_price(offers, price)) <= paid:
            there = [offer for offer in ladder.at(offers, price) if price < paid or offer.price < own.price]
            for first in {offer.price: offer for offer in there}.values():
                if passed := self._level(trade, ladder, there, price, first).sharers():
                    itself = any(offer.order is own.order for offer in passed)
                    check = "response-cap" if itself and not own.displayed else "price-priority"
                    fault = f"it trades at {paid}, and {'this' if itself else 'another'} offer could at {price}"
                    return require(False, check, fault, taker, own.order, *passed, market)
        if market and market.offer < paid:
            require(not market.could_leg(taker), "price-priority", "the legs are better", taker, market)
        return None

    def _level(self, trade: Trade, ladder: Ladder, offers: list[Offer], price: int, like: Offer) -> Level:
        """Of offers that come to one legal price, those that asked less go first."""
        mirror, taker = self.mirror, trade.taker
        algorithm, overlay = mirror.algorithm(taker.symbol), mirror.class_of(taker.symbol).customer_overlay
        there = [offer for offer in ladder.at(offers, price) if offer.price == like.price]
        cap = mirror.auctions[taker.auction_id].notice.quantity if trade.venue == "coa" else inf
        if trade.venue == "coa" and taker.terms.all_or_none:
            algorithm, overlay = "price-time", False
        level = Level(taker, price, taker.leaves, there, algorithm, overlay, cap)
        if own := [offer for offer in there if mirror.kept_apart(taker, offer.order)]:
            shares = level.shares(taker.leaves, there)
            if any(shares[offer.order.id] for offer in own):  # Until then it is like any other.
                level.offers = [offer for offer in there if offer not in own]
        if trade.market and trade.market.shares:
            level.most = {offer.order.id: ladder.most(offer.order, price) for offer in there}
        return level
