"""Every cancel has a ground, an order that is cancelled for want of a match has none, and a mass cancel misses none."""

from collections.abc import Iterator, Sequence
from math import inf

from exchange.model import commands, events
from exchange.model.instruments import Portfolio, Series
from tests.audit.auditor import admission, crosses, hours, protections, starts, variance
from tests.audit.auditor.ladder import chance_of, due_price, ladder_of, reaches_due_prices, resting_offers
from tests.audit.auditor.market import market_of
from tests.audit.auditor.mirror import Mirror
from tests.audit.auditor.records import Offer, Order
from tests.audit.auditor.violations import require


class Cancels:
    SEES = (events.Cancelled, events.Note, events.Placed)

    def __init__(self, mirror: Mirror) -> None:
        self.mirror = mirror

    def begin(self, batch: Sequence[events.Event]) -> None:
        self._batch = batch
        self._met: set[tuple[Order, Order]] = set()

    def see(self, event: events.Cancelled | events.Note | events.Placed) -> None:
        """The cancel of an order whose stock is with a broker is only noted, and reported later."""
        if isinstance(event, events.Placed):
            if event.place == "floor":
                self._check_routing(self.mirror.orders[event.order_id])
        elif isinstance(event, events.Cancelled) or event.rule == "5.33(l)(2)(A)":
            order = self.mirror.orders.get(event.order_id)
            if order and order.leaves:
                self._judge(order, event)

    def end(self) -> None:
        mirror, command = self.mirror, self.mirror.command
        if isinstance(command, commands.MassCancel) and not isinstance(self._batch[0], events.Refused):
            for order in mirror.orders.values():
                missed = order.leaves and is_asked_for(mirror, order) and not mirror.is_paired(order)
                require(not missed, "answer", "the mass cancel leaves it", command, order)

    def _judge(self, order: Order, event: events.Cancelled | events.Note) -> None:
        mirror, code = self.mirror, event.reason.code if isinstance(event, events.Cancelled) else None
        if code == "U" or (code is None and is_asked_for(mirror, order)):
            allowed = is_asked_for(mirror, order) and not mirror.is_paired(order)
            require(allowed, "ownership", "nobody who may has asked for this", mirror.command, event)
        elif code == "V" or (code is None and "same firm" in event.text):
            self._check_prevention(order)
        elif not next(self._grounds(order, event.time_ns), ""):
            self._check_remainder(order, getattr(event, "reason", event))

    def _check_routing(self, order: Order) -> None:
        mirror = self.mirror
        require(admission.may_go_to_floor(mirror, order), "lifetime", "it may not go to PAR", order)
        needs_floor = order.terms.routing == "floor" or next(admission.against_electronic(mirror, order), "")
        if not needs_floor and not next(self._grounds(order, mirror.now_ns), ""):
            self._check_remainder(order, "it goes to PAR")

    def _grounds(self, order: Order, time_ns: int) -> Iterator[str]:
        """Those that hold whatever the order could trade with."""
        mirror, terms, command = self.mirror, order.terms, self.mirror.command
        auction = mirror.auctions.get(order.auction_id) if order.place == "auction" else None
        if auction and (auction.paired or auction.order is not order) and self._ends(auction.notice, time_ns):
            yield "its auction ends"
        if mirror.is_tripped(order) and not (auction and auction.paired and auction.order is order):
            yield "5.34(c): its firm is stopped"
        if mirror.is_paired(order):
            return
        if time_ns in (terms.expire_ns, order.leaves_cob_ns) or self._expires(order, time_ns):
            yield "its time is up"
        if time_ns == order.drilled_until_ns and not order.steps:
            yield "5.34(b): its time at the drill-through price is up"
        if order.place == "queue" and mirror.is_open_to(order) and protections.too_wide(mirror, order):
            yield "5.34(a): the opening leaves a market order in a wide market"
        if isinstance(command, commands.FloorCancel) and command.order_id == order.id and order.place == "floor":
            yield "the workstation cancels it"
        if isinstance(command, commands.NewCross) and terms in (command.agency, *command.contras):
            yield from crosses.obstacles(mirror, command)
        if terms.price is None and mirror.stocks[mirror.instruments[order.symbol].underlying].state != "normal":
            yield "5.33(j): a market order in a limit state"
        if order.place != "floor" and not mirror.is_open_to(order):
            if terms.time_in_force in ("ioc", "fok") or terms.all_or_none or self._may_not_rest(order):
                yield "5.33(k)(1): it cannot wait"
            if terms.cancel_on_halt and mirror.status[order.symbol] == "halted":
                yield "5.33(k)(1): it asks to be cancelled in a halt"
        if mirror.is_complex(order.symbol):
            yield from self._complex_grounds(order)
        elif terms.handling == "post-only" and resting_offers(
            mirror, order.symbol, order.side, ladder_of(mirror, order).high
        ):
            yield "5.6(c): Post Only would take"

    def _complex_grounds(self, order: Order) -> Iterator[str]:
        mirror, terms = self.mirror, order.terms
        if terms.handling == "post-only":
            if starts.wants_coa(order):
                yield "5.33(b)(5): Post Only asks for a COA"
            if mirror.is_open_to(order) and admission.locks(mirror, order, order.reach, order.place != "book"):
                yield "5.33(h)(2): Post Only locks"
        if terms.all_or_none and order.place in ("nowhere", "auction"):
            yield "5.33(b)(5): AON starts no COA, or is not filled in it"
        if (
            terms.coa
            and order.place == "nowhere"
            and terms.capacity not in mirror.class_of(order.symbol).coa.capacities
        ):
            yield "5.33(b)(2): its capacity may not start a COA"

    def _ends(self, notice: events.AuctionStarted, time_ns: int) -> bool:
        ends = (event for event in self._batch if isinstance(event, events.AuctionEnded))
        return any((end.auction_id, end.time_ns) == (notice.auction_id, time_ns) for end in ends)

    def _expires(self, order: Order, time_ns: int) -> bool:
        """With its instrument, or with the last session of the day in which it may trade."""
        mirror = self.mirror
        if any(isinstance(event, events.Delisted) and order.symbol in event.symbols for event in self._batch):
            return True
        lasting = order.terms.time_in_force in ("gtc", "gtd")
        settings = mirror.class_of(order.symbol)
        return mirror.is_tick and not lasting and hours.is_last_close(mirror, settings, order.terms, time_ns)

    def _may_not_rest(self, order: Order) -> bool:
        barred = order.terms.capacity not in self.mirror.class_of(order.symbol).complex.cob_capacities
        if not self.mirror.is_complex(order.symbol) or not barred or order.place == "book":
            return False
        return not (self.mirror.is_open_to(order) and starts.is_let_onto_cob(self.mirror, order))

    def _check_remainder(self, order: Order, said: object) -> None:
        """What may not rest is cancelled, once it has traded all that it can."""
        mirror, terms = self.mirror, order.terms
        instrument = mirror.instruments[order.symbol]
        leaves = terms.time_in_force in ("ioc", "fok", "opg") and mirror.is_open_to(order)
        if isinstance(instrument, Series):
            away = mirror.away.get((order.symbol, -order.side))
            no_lower_price = order.side > 0 and away and away <= min(order.reach, mirror.increment(order.symbol))
            locks = away and order.reach >= order.side * away and (order.place != "book" or order.is_stepping)
            refuses = locks and protections.price_adjust(mirror, order) == "reject"
            at_market = terms.price is None and not order.steps
            leaves = leaves or at_market or no_lower_price or refuses or ladder_of(mirror, order).barred
        elif isinstance(instrument, Portfolio):
            model, contra = variance.model_of(mirror, instrument), mirror.top(order.symbol, -order.side)
            prices = [terms.price, *([contra.price] if contra and order.side * contra.price <= order.limit else [])]
            leaves = leaves or ladder_of(mirror, order).barred or not model or not all(map(model.surely_gives, prices))
        else:
            leaves = leaves or self._may_not_rest(order) or (terms.price is None and self._has_no_price(order))
        require(leaves, "cancel", "nothing calls for this", order, said)
        opening_only = terms.time_in_force == "opg" and not mirror.is_complex(order.symbol)
        if not mirror.is_open_to(order) or terms.handling == "post-only" or opening_only:
            return
        if terms.time_in_force == "fok" or terms.all_or_none:
            ladder, offers = ladder_of(mirror, order), resting_offers(mirror, order.symbol, order.side, order.limit)
            plain = all(not mirror.kept_apart(order, offer.order) for offer in offers)
            enough = sum(offer.size for offer in offers if ladder.first(offer) < inf) >= order.leaves
            require(not (plain and enough), "executable", "it is cancelled, and could be filled", order, said, *offers)
        else:
            chance = chance_of(mirror, order)
            require(not chance, "executable", "it is cancelled, and could trade", order, said, chance)

    def _has_no_price(self, order: Order) -> bool:
        """5.33(j)(3), (l)(4)(B) and 5.34(b), for a market order."""
        mirror = self.mirror
        market, due = market_of(mirror, order.symbol, order.side), due_price(mirror, order)
        restricted = market.stock.lower_band or market.stock.upper_band or market.is_short_sale((order, 1))
        prices = [
            due,
            min(due, market.offer),
            *(o.price for o in resting_offers(mirror, order.symbol, order.side, due)),
        ]
        return bool(market.blind or (market.shares and restricted)) or any(
            protections.unreasonable(market, price) for price in prices
        )

    # Match trade prevention

    def _check_prevention(self, order: Order) -> None:
        mirror = self.mirror
        for auction in mirror.auctions.values():
            if auction.paired and auction.market and mirror.kept_apart(auction.order, order):
                auction.prevented.append(order)  # It is judged with the auction's outcome.
                return
        own = [other for other in mirror.orders.values() if other is not order and mirror.kept_apart(order, other)]
        chosen = [other for other in own if self._loses_to(order, other)]
        require(chosen, "self-match", "no modifier calls for this cancel", order)
        met = [other for other in chosen if self._meet(order, other)]
        require(met or not chosen, "self-match", "the two would never have met", order, *chosen)
        self._met.update((order, other) for other in met)

    def _meet(self, order: Order, other: Order) -> bool:
        """Where both are cancelled, that was judged at the first cancel, while both were there."""
        return (other, order) in self._met or self._reaches(order, other) or self._reaches(other, order)

    def _loses_to(self, order: Order, other: Order) -> bool:
        """5.6(c): the newer order's modifier decides; but one that legs always gives way."""
        if other.symbol != order.symbol:
            return other.symbol in self.mirror.parts(order.symbol)
        newer = max(order, other, key=lambda each: each.entered)
        return other.side != order.side and newer.terms.mtp.cancel in ("both", "newest" if newer is order else "oldest")

    def _reaches(self, taker: Order, maker: Order) -> bool:
        mirror = self.mirror
        if maker.symbol != taker.symbol:
            if not mirror.is_complex(taker.symbol) or maker.place != "book":
                return False
            market = market_of(mirror, taker.symbol, taker.side)
            at_the_top = any((leg.series.symbol, -leg.high) == (maker.symbol, maker.bid) for leg in market.legs)
            return at_the_top and taker.reach >= market.offer and market.could_leg(taker)
        price = -maker.bid if maker.bid is not None else -maker.limit
        if price > taker.reach and reaches_due_prices(mirror, taker):
            price = -due_price(mirror, maker)
        if not taker.leaves:
            return price <= taker.last_paid
        better = resting_offers(mirror, taker.symbol, taker.side, price - 1)
        if better and mirror.is_complex(taker.symbol):  # It is their legal prices that rank them.
            ladder = ladder_of(mirror, taker)
            legal = ladder.first(Offer(price, maker, maker.leaves, True))
            better = [offer for offer in better if ladder.first(offer, min(offer.size, taker.leaves)) <= legal]
        return price <= taker.reach and chance_of(mirror, taker, better) not in better


def is_asked_for(mirror: Mirror, order: Order) -> bool:
    terms = order.terms
    match command := mirror.command:
        case commands.Cancel() | commands.Replace():
            name = command.original_client_id
            return command.session == terms.session and (
                name == terms.client_id if name else command.order_id == order.id
            )
        case commands.MassCancel():
            spared = command.disconnect and terms.time_in_force in ("gtc", "gtd")
            instrument = mirror.instruments[order.symbol]
            series = [mirror.instruments.get(symbol) for symbol in mirror.parts(order.symbol)]
            names = {"", order.symbol, instrument.underlying, *(s.root for s in series if isinstance(s, Series))}
            owned = command.session == terms.session and command.efid in ("", terms.efid)
            return owned and command.symbol in names and not spared
        case commands.MassQuote():
            return terms.quote and command.efid == terms.efid and order.symbol in [e.symbol for e in command.entries]
    return False
