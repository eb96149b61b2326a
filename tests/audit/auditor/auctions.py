"""Each auction from its notice to its end."""

from collections.abc import Sequence
from math import inf

from exchange.model import commands, events
from tests.audit.auditor import early, feeds, starts
from tests.audit.auditor.ladder import chance_of, ladder_of, resting_offers
from tests.audit.auditor.market import market_of
from tests.audit.auditor.mirror import Mirror
from tests.audit.auditor.paired import Outcome
from tests.audit.auditor.records import MILLISECOND, Auction, Offer, Order
from tests.audit.auditor.violations import require


class Auctions:
    SEES = (events.MarketSeen, events.Note, events.AuctionStarted, events.Placed, events.AuctionEnded)

    def __init__(self, mirror: Mirror) -> None:
        self.mirror = mirror

    def begin(self, batch: Sequence[events.Event]) -> None:
        self._batch = batch

    def see(self, event: events.Event) -> None:
        mirror = self.mirror
        match event:
            case events.MarketSeen(rule="5.33(i)"):
                self._arrive(mirror.orders[event.order_id])
            case events.Note(rule="5.34(b)") if "step on" in event.text:
                order = mirror.orders[event.order_id]
                if (
                    order.terms.price is not None
                    or mirror.stocks[mirror.class_of(order.symbol).symbol].state == "normal"
                ):
                    self._arrive(order)
            case events.MarketSeen(rule="5.33(d)(5)(A)" | "5.38(c)(1)(C)" | "5.40(c)(1)(C)"):
                self._conclude(mirror.auctions[mirror.orders[event.order_id].auction_id])
            case events.AuctionStarted():
                self._start(event)
            case events.Placed(place="auction") if mirror.orders[event.order_id].terms.auction_id is not None:
                self._respond(mirror.orders[event.order_id])
            case events.AuctionEnded():
                self._finish(mirror.auctions.pop(event.auction_id), event)

    def end(self) -> None:
        mirror = self.mirror
        for auction in mirror.auctions.values():
            require(auction.notice.ends_ns > mirror.now_ns, "auction-time", "it is overdue", auction.notice)
            runs = mirror.is_open_to(auction.order) and not early.must_be_abandoned(mirror, auction)
            require(runs, "early-end", "it runs on in a market that has stopped", auction.notice)

    def _joining(self, notice: events.AuctionStarted) -> list[Order]:
        placed = [e for e in self._batch if isinstance(e, events.Placed) and e.auction_id == notice.auction_id]
        return [self.mirror.orders[event.order_id] for event in placed]

    def _arrive(self, order: Order) -> None:
        """A replaced order must also better its own old price, which the mirror has by now forgotten."""
        later = self._batch[self.mirror.count - self.mirror.first_count :]
        first = next((e for e in later if isinstance(e, events.Placed) and e.order_id == order.id), None)
        eligible, started = starts.is_coa_eligible(self.mirror, order), bool(first and first.place == "auction")
        replaced = isinstance(self.mirror.command, commands.Replace)
        require(eligible == started or (replaced and eligible), "auction-start", f"eligible: {eligible}", order)

    def _start(self, notice: events.AuctionStarted) -> None:
        mirror, command = self.mirror, self.mirror.command
        order, *contras = self._joining(notice)
        market = market_of(mirror, order.symbol, order.side)
        bid = order.reach if order.terms.price is not None else min(order.reach, market.offer)
        auction = Auction(notice, order, contras, bid)
        if auction.paired:
            auction.last_priority = command.last_priority
            for contra in contras if command.auto_match else ():
                limit = command.auto_match_limit
                contra.matches_to = inf if limit is None else contras[0].terms.side * limit
        else:
            mirror.coas[order.symbol, order.side].append(notice.time_ns)
        period_ms = getattr(market.settings, notice.kind.removeprefix("aon-")).period_ms
        require(notice.ends_ns == notice.time_ns + period_ms * MILLISECOND, "auction-time", "a wrong period", notice)
        feeds.check_notice(mirror, auction)
        mirror.auctions[notice.auction_id] = auction

    def _respond(self, response: Order) -> None:
        auction = self.mirror.auctions.get(response.terms.auction_id)
        require(auction, "response-end", "its auction is over", response)
        auction.responses.append(response)

    def _conclude(self, auction: Auction) -> None:
        """5.38(c)(1)(C): the market and the interest at this moment decide."""
        mirror, agency = self.mirror, auction.order
        auction.market = market = market_of(mirror, agency.symbol, agency.side)
        auction.floor = self._cap(auction, 1)
        auction.room = {contra: contra.leaves for contra in auction.contras if contra.leaves}
        auction.offers = resting_offers(mirror, agency.symbol, agency.side)
        step = mirror.increment(agency.symbol, auction=auction.notice.kind)
        for response in filter(lambda response: response.leaves, auction.responses):
            lowest = market.legal(step, market.is_short_sale((response, -1)))[0]
            if auction.paired:
                lowest = max(lowest, self._cap(auction, step))
            elif agency.terms.all_or_none:
                lowest = max(lowest, market.bid + step - market.bid % step)
            auction.offers.append(Offer(max(-response.limit, lowest), response, response.leaves, False))
        auction.offers.sort(key=lambda offer: offer.order.stamp)

    def _cap(self, auction: Auction, step: int) -> float:
        """5.38(c)(5)(B): the Agency Order's side of the SBBO and of the COB; a step inside a Priority Customer."""
        agency, market = auction.order, auction.market
        lowest = market.bid + step * market.bid_customer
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
        cause = ended.time_ns == notice.ends_ns or auction.ended_by or auction.is_moved_past or at_the_close
        require(cause and ended.time_ns <= notice.ends_ns, "auction-time", "not at its time", notice, ended)

    def _check_unfilled(self, auction: Auction) -> None:
        """5.33(d)(5)(A): a COA leaves none of its order while it leaves interest that could fill it."""
        mirror, order = self.mirror, auction.order
        given = {maker for trade in auction.trades for maker, _ in trade.makers}
        offers = [offer for offer in auction.offers if offer.order not in given or offer.displayed]
        offers = [offer._replace(size=offer.order.leaves) if offer.displayed else offer for offer in offers]
        offers = [offer for offer in offers if offer.size and offer.price <= order.reach]
        if not order.terms.all_or_none:
            chance = chance_of(mirror, order, offers)
            return require(not chance, "executable", "the COA left interest unused", auction, chance, auction.market)
        ladder = ladder_of(mirror, order)
        usable = [offer for offer in offers if ladder.first(offer, min(offer.size, order.leaves)) < inf]
        plain = not any(mirror.kept_apart(order, offer.order) for offer in offers) and order.terms.price is not None
        enough = plain and sum(offer.size for offer in usable) >= order.leaves
        return require(not enough, "executable", "the COA could fill its AON order", auction, *usable, auction.market)
