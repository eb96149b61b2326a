"""5.33(d)(3), 5.38(d)(1) and 5.40(d)(1): an auction ends before its time when it must, and only then."""

from collections.abc import Sequence
from itertools import combinations

from exchange.model import commands, events
from tests.audit.auditor.foresight import tops_after
from tests.audit.auditor.market import Market, market_of
from tests.audit.auditor.mirror import Mirror
from tests.audit.auditor.records import Auction, Order
from tests.audit.auditor.violations import require


class EarlyEnds:
    SEES = (events.Event,)

    def __init__(self, mirror: Mirror) -> None:
        self.mirror = mirror

    def begin(self, batch: Sequence[events.Event]) -> None:
        mirror = self.mirror
        self._batch, self._own, self._before, self._tops = batch, [], {}, {}
        self._ending: set[Auction] = set()
        if mirror.auctions:
            legs = {leg.symbol for auction in mirror.auctions.values() for leg in auction.notice.strategy.legs}
            self._tops = {(symbol, side): mirror.top(symbol, side) for symbol in legs for side in (1, -1)}
        if mirror.auctions or isinstance(mirror.command, commands.MassQuote):
            self._own = _own_events(mirror, batch)
            self._arrived = {
                e.symbol
                for e in self._own
                if isinstance(e, events.Filled | events.Placed) and getattr(e, "place", "book") == "book"
            }
            self._posted = {(e.symbol, e.side, e.price) for e in self._own if isinstance(e, events.Placed)}
        self._is_over = False

    def see(self, event: events.Event) -> None:
        mirror = self.mirror
        if self._own or self._is_over:
            self._follow_arrival(event)
        if not mirror.auctions:
            return
        if isinstance(event, events.EndedEarly):
            self._check_cause(mirror.auctions[event.auction_id], mirror.orders[event.order_id], event.time_ns)
        elif isinstance(event, events.Placed) and event.place == "book":
            self._check_posting(mirror.orders[event.order_id], event)

    def end(self) -> None:
        if self._is_over:
            self._check_arrival()

    def _follow_arrival(self, event: events.Event) -> None:
        """From the first change that a simple order or a mass quote makes to the books, to the last."""
        mirror = self.mirror
        if self._is_over:
            self._check_arrival()
        elif event is self._own[0]:
            if not self._before:
                markets = {a: market_of(mirror, a.order.symbol, a.order.side) for a in mirror.auctions.values()}
                self._before, self._foreseen = {None: None} | markets, self._foresee()
            del self._own[0]
            self._is_over = not self._own
        elif self._before and isinstance(mirror.command, commands.MassQuote):
            is_complex = isinstance(event, events.EndedEarly) or (
                isinstance(event, events.Placed | events.Traded) and mirror.is_complex(event.symbol)
            )
            require(not is_complex, "mass-quote", "this comes between its changes", event)

    def _foresee(self) -> dict[Auction, Market]:
        """A mass quote is judged on receipt. What the risk monitor pulls between its entries is a cancel."""
        mirror = self.mirror
        trips = any(isinstance(event, events.RiskChanged) for event in self._batch)
        if not trips or not isinstance(mirror.command, commands.MassQuote):
            return {}
        tops = tops_after(mirror, *self._quoted_and_leaving())
        return {a: Market(mirror, a.order.symbol, a.order.side, tops=tops) for a in mirror.auctions.values()}

    def _check_arrival(self) -> None:
        """Paragraph (d)(1)(f) does not ask that the order post; and a mass quote is judged whole."""
        mirror, self._is_over = self.mirror, False
        quoting = isinstance(mirror.command, commands.MassQuote)
        customer = getattr(mirror.command, "capacity", "") == "C"
        for auction in mirror.auctions.values():
            before = self._before.get(auction)
            if before and self._arrived & mirror.parts(auction.order.symbol):
                after = market_of(mirror, auction.order.symbol, auction.order.side)
                outcomes = after, self._foreseen.get(auction, after)
                opposite = all(
                    self._lowers(before, each) and takes_the_offer_through(auction, before, each, customer)
                    for each in outcomes
                )
                require(not opposite, "early-end", "it runs on behind the other side of the SBBO", auction, after)
                same_side = all(
                    ((quoting and _joins(before, each)) or _lifts_a_stand_in(before, each) & self._posted)
                    and lifts_the_bid_through(auction, before, each, customer)
                    for each in outcomes
                )
                require(not same_side, "early-end", "it runs on behind its own side of the SBBO", auction, after)

    def _lowers(self, before: Market, after: Market) -> bool:
        """Whether the SBO falls in a leg in which something arrives. To withdraw a quote ends nothing."""
        legs = zip(before.legs, after.legs, strict=True)
        return any(now.series.symbol in self._arrived and now.high < was.high for was, now in legs)

    def _check_posting(self, order: Order, placed: events.Placed) -> None:
        mirror, bid = self.mirror, order.side * placed.price
        if order.terms.quote and isinstance(mirror.command, commands.MassQuote):
            return
        top = self._tops.get((order.symbol, order.side)) if isinstance(mirror.command, commands.Replace) else None
        if top is not None and bid + order.customer <= order.side * top.price:  # It only takes its own place.
            return
        for auction in mirror.auctions.values():
            from_a_coa = placed.rule == "5.33(d)(5)(B)" and not auction.paired
            if order.symbol in mirror.parts(auction.order.symbol) and not from_a_coa:
                require(not is_ended_by(mirror, auction, order, bid), "early-end", "it runs on", auction, placed)

    def _check_cause(self, auction: Auction, cause: Order, time_ns: int) -> None:
        mirror = self.mirror
        auction.ended_by = cause
        if cause.terms.quote and isinstance(mirror.command, commands.MassQuote):
            require(not self._before, "mass-quote", "an auction that it ends is settled after it", auction)
        if auction in self._ending:
            return
        # Those that it ends are known on its receipt, whatever the first of them does to the market.
        ends = [e for e in self._batch if isinstance(e, events.EndedEarly) and e.auction_id in mirror.auctions]
        ends = [e for e in ends if e.time_ns == time_ns]  # An order that steps on arrives anew each time.
        alike = [e for e in ends if e.order_id == cause.id or not mirror.is_complex(cause.symbol)]
        if mirror.is_complex(cause.symbol):
            alike = [e for e in alike if not self._is_out_of_first_reach(alike[0], e)]
        together = [each for e in alike if self._could_end(each := mirror.auctions[e.auction_id], cause)]
        require(auction in together, "auction-time", "this order does not end it", auction, cause)
        self._ending.update(together)
        check_sequence(together, mirror.is_complex(cause.symbol))

    def _is_out_of_first_reach(self, first: events.EndedEarly, later: events.EndedEarly) -> bool:
        """A complex order may post above a higher stop price only for what the risk monitor has pulled meanwhile."""
        mirror = self.mirror
        one, other = mirror.auctions[first.auction_id], mirror.auctions[later.auction_id]
        between = self._batch[self._batch.index(first) : self._batch.index(later)]
        pulled = {e.symbol for e in between if isinstance(e, events.Cancelled) and e.reason.rule == "5.34(c)"}
        return other.paired and other.bid > one.bid and bool(pulled & mirror.parts(other.order.symbol))

    def _could_end(self, auction: Auction, cause: Order) -> bool:
        command = self.mirror.command
        if isinstance(command, commands.Replace) and command.session == cause.terms.session:
            changed = cause.as_new(quantity=command.quantity, price=command.price)
            if self._ends(auction, changed, [changed], [cause]):
                return True
        if cause.terms.quote and isinstance(command, commands.MassQuote):
            return self._ends(auction, None, *self._quoted_and_leaving())
        return self._ends(auction, cause, [cause], [cause])

    def _quoted_and_leaving(self) -> tuple[list[Order], list[Order]]:
        """The sides that a mass quote brings to open books, and those that it replaces. A series' last entry stays."""
        mirror, command = self.mirror, self.mirror.command
        [answer] = [event for event in self._batch if isinstance(event, events.QuotesAcknowledged)]
        refused = {position for position, _, _ in answer.refused}
        taken = [entry for position, entry in enumerate(command.entries) if position not in refused]
        entries = {entry.symbol: entry for entry in taken}
        sides = [
            side if entry is entries[entry.symbol] else side.as_new(time_in_force="ioc")
            for entry in taken
            for side in mirror.quoted_sides(command, entry)
        ]
        old = [o for o in mirror.orders.values() if o.terms.quote and o.terms.efid == command.efid]
        return [side for side in sides if mirror.is_open_to(side)], [o for o in old if o.symbol in entries]

    def _ends(self, auction: Auction, cause: Order | None, arriving: list[Order], leaving: list[Order]) -> bool:
        """A complex order posts at its limit at best. Simple orders are matched to see what they leave."""
        mirror, agency = self.mirror, auction.order
        if cause and mirror.is_complex(cause.symbol):
            lasting = cause.terms.time_in_force != "ioc" or not auction.paired
            return lasting and is_ended_by(mirror, auction, cause, cause.limit)
        before = market_of(mirror, agency.symbol, agency.side)
        if before.blind:
            return False
        after = Market(mirror, agency.symbol, agency.side, tops=tops_after(mirror, arriving, leaving))
        customer = any(order.customer for order in arriving)
        opposite = auction.paired and _is_through(auction, auction.bid - after.offer, customer)
        if opposite and after.offer < before.offer + customer:
            return True
        sides = {(order.symbol, order.side) for order in arriving}
        posts = any(leg.ours.size and (leg.series.symbol, leg.side) in sides for leg in after.legs)
        posts = posts or any((symbol, side) in sides for symbol, side, _ in _lifts_a_stand_in(before, after))
        return posts and before.bid < after.bid + customer and _is_through(auction, after.bid - auction.bid, customer)


def check_sequence(together: list[Auction], by_complex_order: bool) -> None:
    """5.38(c)(1)(B) goes by price for a simple order, and 5.33(d)(2)(B) by time. With two COAs they conflict."""
    with_coas = sum(not each.paired for each in together) > 1
    for first, second in combinations(together, 2):
        alike = (first.order.symbol, first.order.side) == (second.order.symbol, second.order.side)
        by_price = not by_complex_order and (first.paired or second.paired)
        # Whether a complex order would post, as a C-AIM or a C-SAM asks, may turn on what a COA leaves it.
        if by_complex_order and second.paired and not first.paired:
            continue
        # What an earlier COA leaves ends it under (d)(1)(b) before it posts, and so before the next COA's turn.
        if first.paired and not second.paired and any(not each.paired for each in together[: together.index(first)]):
            continue
        if alike and not (by_price and with_coas and first.paired != second.paired):
            ranks = [(-each.bid * by_price, each.notice.auction_id) for each in (first, second)]
            require(ranks[0] < ranks[1], "auction-sequence", "the second comes first", first, second)


def _own_events(mirror: Mirror, batch: Sequence[events.Event]) -> list[events.Event]:
    """The changes to the Simple Book that a new order, a replace or a mass quote makes itself."""
    if not isinstance(mirror.command, commands.NewOrder | commands.Replace | commands.MassQuote):
        return []
    own, arriving = [], set()
    for event in batch:
        match event:
            case events.Accepted() | events.Replaced() if event.symbol in mirror.instruments:
                if not mirror.is_complex(event.symbol):
                    arriving.add(event.order_id)
                    own += [event] if isinstance(event, events.Replaced) else []
            case events.Placed() if event.order_id in arriving:
                own.append(event)
            case events.Filled(rule="5.32"):
                own.append(event)
            case events.Cancelled() if event.terms.quote and event.reason.code == "U":
                own.append(event)
            case events.Cancelled() if event.reason.code == "V" and event.reason.rule == "5.6(c)":
                own.append(event)
    return own


def _is_through(auction: Auction, distance: float, customer: bool = False) -> bool:
    return distance > 0 or (distance == 0 and (customer or not auction.paired))


def _joins(before: Market, after: Market) -> bool:
    """Whether an order has bettered some leg of the SBB."""
    return any(now.ours.size and now.low > was.low for was, now in zip(before.legs, after.legs, strict=True))


def _lifts_a_stand_in(before: Market, after: Market) -> set[tuple[str, int, int]]:
    """5.33(h)(3): the series, side and price of each best order from which a better price in the SBB is made up."""
    return {
        (now.series.symbol, -now.side, now.theirs.price)
        for was, now in zip(before.legs, after.legs, strict=True)
        if (now.no_bid if now.side > 0 else now.no_offer) and now.theirs.size and now.low > was.low
    }


def lifts_the_bid_through(auction: Auction, before: Market, after: Market, customer: bool = False) -> bool:
    rises = (before.blind or before.bid < after.bid) and not after.blind
    return rises and _is_through(auction, after.bid - auction.bid, customer)


def takes_the_offer_through(auction: Auction, before: Market, after: Market, customer: bool = False) -> bool:
    falls = auction.paired and (before.blind or after.offer < before.offer) and not after.blind
    return falls and _is_through(auction, auction.bid - after.offer, customer)


def is_ended_by(mirror: Mirror, auction: Auction, order: Order, bid: float) -> bool:
    """Whether an order posted at `bid`, on the COB or at the top of a leg, would end the auction."""
    agency = auction.order
    if order.symbol == agency.symbol:
        at_the_stop = auction.paired and order.customer and bid == auction.bid
        return order.side == agency.side and (bid > auction.bid or at_the_stop)
    for way in (1, -1) if auction.paired else (1,):
        market = market_of(mirror, agency.symbol, way * agency.side)
        for leg in () if market.blind else market.legs:
            if (leg.series.symbol, leg.side) == (order.symbol, order.side) and bid + order.customer > leg.low:
                through = market.bid + leg.weight * (bid - leg.low) / 100 - way * auction.bid
                return _is_through(auction, through, order.customer)
    return False


def must_be_abandoned(mirror: Mirror, auction: Auction) -> bool:
    """5.33(j)(2) and (k)(2), and paragraph (d)(1)(i)."""
    order = auction.order
    in_a_limit_state = mirror.stocks[auction.notice.strategy.underlying].state != "normal"
    halted = mirror.halted and mirror.parts(order.symbol) & mirror.halted
    return bool(halted) or (in_a_limit_state and order.terms.price is None)


def may_be_abandoned(mirror: Mirror, auction: Auction) -> bool:
    """Also for paragraph (d)(1)(g)."""
    if must_be_abandoned(mirror, auction):
        return True
    market = market_of(mirror, auction.order.symbol, auction.order.side)
    if not auction.paired or not market.shares or market.blind:
        return False
    short_sale = market.is_short_sale((auction.order, 1), *((contra, -1) for contra in auction.contras))
    low, high = market.legal(1, short_sale)
    restricted = market.stock.lower_band or market.stock.upper_band or short_sale
    return bool(restricted) and not (low <= auction.bid <= high and market.has_leg_prices(short_sale))
