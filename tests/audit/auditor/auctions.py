"""Each auction from its notice to its end."""

from collections import Counter
from collections.abc import Sequence
from math import inf

from exchange.model import commands, events
from tests.audit.auditor import early, feeds, starts
from tests.audit.auditor.market import Market
from tests.audit.auditor.mirror import Mirror
from tests.audit.auditor.paired import Outcome
from tests.audit.auditor.priority import is_available, resting_offers
from tests.audit.auditor.records import MILLISECOND, Auction, Offer, Order
from tests.audit.auditor.violations import require


class Auctions:
    def __init__(self, mirror: Mirror) -> None:
        self.mirror = mirror

    def begin(self, batch: Sequence[events.Event]) -> None:
        mirror = self.mirror
        self._batch = batch
        self._caused: set[int] = set()
        legs = {leg.symbol for auction in mirror.auctions.values() for leg in auction.notice.strategy.legs}
        self._tops = {(symbol, side): mirror.top(symbol, side) for symbol in legs for side in (1, -1)}

    def see(self, event: events.Event) -> None:
        mirror = self.mirror
        match event:
            case events.MarketSeen(rule="5.33(i)"):
                self._arrive(mirror.orders[event.order_id])
            case events.MarketSeen(rule="5.33(d)(5)(A)" | "5.38(c)(1)(C)" | "5.40(c)(1)(C)"):
                self._conclude(mirror.auctions[mirror.orders[event.order_id].auction_id])
            case events.AuctionStarted():
                self._start(event)
            case events.Placed(place="auction") if mirror.orders[event.order_id].terms.auction_id is not None:
                self._respond(mirror.orders[event.order_id])
            case events.Placed(place="book") if mirror.auctions:
                early.check_posting(mirror, mirror.orders[event.order_id], event, self._tops)
            case events.EndedEarly():
                early.check_cause(mirror, mirror.auctions[event.auction_id], mirror.orders[event.order_id])
                self._caused.add(event.auction_id)
            case events.AuctionEnded():
                self._finish(mirror.auctions.pop(event.auction_id), event)

    def end(self) -> None:
        mirror = self.mirror
        for auction in mirror.auctions.values():
            require(auction.notice.ends_ns > mirror.now_ns, "auction-time", "it is overdue", auction.notice)
            runs = mirror.is_open_to(auction.order) and not early.must_be_abandoned(mirror, auction)
            require(runs, "early-end", "it runs on in a market that has stopped", auction.notice)

    def _joining(self) -> list[events.Placed]:
        return [event for event in self._batch if isinstance(event, events.Placed) and event.place == "auction"]

    def _arrive(self, order: Order) -> None:
        """A replaced order must also better its own old price, which the mirror has by now forgotten."""
        eligible, started = starts.is_coa_eligible(self.mirror, order), bool(self._joining())
        replaced = isinstance(self.mirror.command, commands.Replace)
        require(eligible == started or (replaced and eligible), "auction-start", f"eligible: {eligible}", order)

    def _start(self, notice: events.AuctionStarted) -> None:
        mirror, command = self.mirror, self.mirror.command
        order, *contras = [mirror.orders[placed.order_id] for placed in self._joining()]
        market = Market(mirror, order.symbol, order.side)
        bid = order.reach if order.terms.price is not None else min(order.reach, market.offer)
        auction = Auction(notice, order, contras, bid)
        if auction.paired:
            starts.check_paired(mirror, auction)
            auction.last_priority = command.last_priority
            for contra in contras if command.auto_match else ():
                limit = command.auto_match_limit
                contra.matches_to = inf if limit is None else contras[0].terms.side * limit
        period_ms = getattr(market.settings, notice.kind.removeprefix("aon-")).period_ms
        require(notice.ends_ns == notice.time_ns + period_ms * MILLISECOND, "auction-time", "a wrong period", notice)
        feeds.check_notice(mirror, auction)
        mirror.auctions[notice.auction_id] = auction

    def _respond(self, response: Order) -> None:
        auction = self.mirror.auctions.get(response.terms.auction_id)
        require(auction, "response-end", "its auction is over", response)
        starts.check_response(self.mirror, auction, response)
        auction.responses.append(response)

    def _conclude(self, auction: Auction) -> None:
        """5.38(c)(5)(B) and (c)(1)(C): the market and the interest at this moment decide."""
        mirror, agency = self.mirror, auction.order
        auction.market = market = Market(mirror, agency.symbol, agency.side)
        step = mirror.increment(agency.symbol, auction=auction.notice.kind)
        auction.floor = self._lowest_price(auction, 1)
        for offer in resting_offers(mirror, agency.symbol, agency.side):  # A stock buffer lets it rest outside.
            auction.offers.append(offer._replace(price=max(offer.price, market.bid)) if auction.paired else offer)
        for response in filter(lambda response: response.leaves, auction.responses):
            price = max(-response.limit, self._lowest_price(auction, step, market.is_short_sale((response, -1))))
            auction.offers.append(Offer(price, response, response.leaves, False))
        auction.offers.sort(key=lambda offer: offer.order.stamp)

    def _lowest_price(self, auction: Auction, step: int, short_sale: bool = False) -> float:
        """The Agency Order's side of the SBBO and of the COB, a step inside a Priority Customer. A COA has no cap."""
        agency, market = auction.order, auction.market
        if market.blind:
            return -inf
        if not auction.paired:
            lowest = max(market.legal(step, short_sale)[0], market.bid + 1 if agency.terms.all_or_none else -inf)
            return lowest + -lowest % step
        inside = step * market.bid_customer
        lowest = max(market.legal(step, short_sale)[0], market.bid + inside)
        if ours := self.mirror.top(agency.symbol, agency.side):
            lowest = max(lowest, agency.side * ours.price + step * ours.customer)
        return lowest + -lowest % step

    def _finish(self, auction: Auction, ended: events.AuctionEnded) -> None:
        agency = auction.order
        for order in auction.responses + ([agency, *auction.contras] if auction.paired else []):
            require(not order.leaves, "response-end", "it outlives its auction", order)
        totals = sum(t.quantity for t in auction.trades), sum(t.quantity * t.bid for t in auction.trades) * agency.side
        require((ended.quantity, ended.notional) == totals, "feed", f"the auction traded {totals}", ended)
        self._check_time(auction, ended)
        if auction.market and auction.paired:
            Outcome(self.mirror, auction).check()
        elif auction.market and agency.leaves:
            self._check_unfilled(auction)

    def _check_time(self, auction: Auction, ended: events.AuctionEnded) -> None:
        mirror, notice = self.mirror, auction.notice
        if auction.market is None:
            cancelled = any(isinstance(e, events.Cancelled) and e.order_id == auction.order.id for e in self._batch)
            cause = (cancelled and not auction.paired) or early.may_be_abandoned(mirror, auction)
            require(cause, "auction-time", "it is given up without cause", notice, ended)
            return
        at_the_close = mirror.is_tick and ended.time_ns % (60_000 * MILLISECOND) == 0
        cause = ended.time_ns == notice.ends_ns or ended.auction_id in self._caused or at_the_close
        require(cause and ended.time_ns <= notice.ends_ns, "auction-time", "not at its time", notice, ended)

    def _check_unfilled(self, auction: Auction) -> None:
        """5.33(d)(5)(A): a COA leaves none of its order while it leaves interest that could fill it."""
        mirror, order = self.mirror, auction.order
        market = Market(mirror, order.symbol, order.side)
        given = sum((Counter({maker.id: n for maker, n in trade.makers}) for trade in auction.trades), Counter())
        unused = [
            offer
            for offer in auction.offers
            if offer.price <= order.reach
            and given[offer.order.id] < offer.size
            and is_available(mirror, market, order, offer)
        ]
        if order.terms.all_or_none:
            obstacles = any(offer.price <= order.reach and offer not in unused for offer in auction.offers)
            unused = unused if sum(offer.size for offer in unused) >= order.leaves and not obstacles else []
        require(not unused, "executable", "the COA left interest unused", order, *unused, market)
