"""Each order's own story: its quantities, who may change it, and where and how long it may wait."""

from collections.abc import Sequence
from math import inf

from msgspec.structs import replace

from exchange.model import events
from tests.audit.auditor import hours, protections, starts
from tests.audit.auditor.cancels import is_asked_for
from tests.audit.auditor.market import market_of
from tests.audit.auditor.mirror import Mirror
from tests.audit.auditor.records import HOUSE_IDS, MILLISECOND, Order
from tests.audit.auditor.violations import require

_FAR_REACHING = {events.StatusChanged, events.RiskChanged, events.Delisted, events.AuctionEnded}


class Orders:
    SEES = (events.OrderEvent, events.Placed, events.StatusChanged)

    def __init__(self, mirror: Mirror) -> None:
        self.mirror = mirror

    def begin(self, batch: Sequence[events.Event]) -> None:
        self._reported = {event.order_id for event in batch if isinstance(event, events.OrderEvent)}
        self._concerns_all = self.mirror.is_tick or not _FAR_REACHING.isdisjoint(map(type, batch))

    def see(self, event: events.Event) -> None:
        match event:
            case events.OrderEvent():
                self._see_report(event)
            case events.Placed(place="book"):
                self._check_booking(self.mirror.orders[event.order_id], event)
            case events.StatusChanged(session=None, rule="5.1"):
                self._check_close(self.mirror.instruments[event.symbols[0]].underlying)

    def end(self) -> None:
        mirror = self.mirror
        for order_id in list(mirror.orders) if self._concerns_all else self._reported & mirror.orders.keys():
            if not mirror.orders[order_id].open_quantity:
                mirror.forget(mirror.orders[order_id])
            elif mirror.orders[order_id].leaves and order_id <= HOUSE_IDS:
                self._check_waiting(mirror.orders[order_id])

    def _see_report(self, event: events.OrderEvent) -> None:
        if type(event) not in (events.Accepted, events.Rejected):
            order = self.mirror.orders.get(event.order_id)
            require(order and order.open_quantity, "conservation", "a report on a finished order", event)
            self._check_change(order, event)

    def check_standing(self, event: events.OrderEvent) -> None:
        """Once the mirror has followed a report."""
        if order := self.mirror.orders.get(event.order_id):
            same = (event.leaves, event.filled, event.notional) == (order.open_quantity, order.filled, order.notional)
            signs = order.leaves >= 0 and order.held >= 0 and order.withdrawn >= 0
            require(same and signs and event.terms == order.terms, "conservation", "it does not add up", event, order)

    def _check_change(self, order: Order, event: events.OrderEvent) -> None:
        command, terms = self.mirror.command, order.terms
        ends = isinstance(event, events.Cancelled)
        if isinstance(event, events.Replaced | events.CancelPending):
            allowed = is_asked_for(self.mirror, order) and not self.mirror.is_paired(order)
            require(allowed, "ownership", "nobody who may has asked for this", command, event)
        if isinstance(event, events.Replaced) and not terms.quote:
            asked = replace(terms, client_id=command.client_id, quantity=command.quantity, price=command.price)
            require(event.terms == replace(asked, echo=event.terms.echo), "answer", "not what was asked", event)
        if ends:
            require(not event.leaves, "conservation", "some of a cancelled order is left", event)
            whole = event.quantity == terms.quantity or not (terms.all_or_none or terms.time_in_force == "fok")
            require(whole, "all-or-none", "part of it has traded", event)

    def _check_booking(self, order: Order, event: events.Placed) -> None:
        within = event.side == order.side and order.side * event.price <= order.reach
        require(within, "limit", "it is booked beyond its limit", event, order)
        increment = self.mirror.increment(order.symbol, event.price)
        positive = event.price > 0 or self.mirror.is_complex(order.symbol)
        require(event.price % increment == 0 and positive, "increment", f"the step is {increment}", event)
        require(order.terms.auction_id is None, "hidden", "a response is booked", order)
        if not self.mirror.is_complex(order.symbol):
            rests = order.terms.price is not None or order.steps
            short = order.side * event.price < order.reach and (order.place != "book" or order.is_stepping)
            refuses = short and protections.price_adjust(self.mirror, order) == "reject"
            require(rests and not refuses, "lifetime", "it may not rest here", event, order)
            return
        if order.terms.price is None:
            market = market_of(self.mirror, order.symbol, order.side)
            fault = "it has no price" if market.blind else protections.unreasonable(market, order.side * event.price)
            require(not fault, "reasonability", f"it is booked, and {fault}", order, event, market)
        settings = self.mirror.class_of(order.symbol).complex
        if order.place != "book" and order.terms.capacity not in settings.cob_capacities:
            require(starts.is_let_onto_cob(self.mirror, order), "lifetime", "its capacity may not rest", order)
            leaves_ns = event.time_ns + settings.market_maker_exception.cancel_after_ms * MILLISECOND
            # At one instant a COA ends first, so the time that began before it has yet to run out.
            is_running = order.leaves_cob_ns + (self.mirror.is_tick and order.place == "auction") > event.time_ns
            if not is_running or order.leaves_cob_ns == inf:
                order.leaves_cob_ns = leaves_ns

    def _check_waiting(self, order: Order) -> None:
        mirror, terms, place = self.mirror, order.terms, order.place
        require(order.symbol in mirror.instruments, "lifetime", "its instrument is delisted", order)
        rests = terms.time_in_force not in ("ioc", "fok") and not terms.all_or_none
        if place == "book":
            allowed = rests and terms.time_in_force != "opg" and mirror.is_open_to(order)
        elif place == "queue":
            pulled = terms.cancel_on_halt and mirror.status[order.symbol] == "halted"
            allowed = rests and not pulled and not mirror.is_open_to(order)
        elif place == "floor":
            allowed = terms.routing != "electronic" and terms.sessions == "rth" and terms.handling != "post-only"
        else:
            allowed = place == "auction" and order.auction_id in mirror.auctions
        require(allowed, "lifetime", f"it may not wait here: {place}", order)
        if mirror.tripped and not (mirror.is_paired(order) and mirror.auctions[order.auction_id].order is order):
            require(not mirror.is_tripped(order), "risk", "it is still there", order)
        if mirror.is_paired(order):
            return
        expired = terms.expire_ns is not None and terms.expire_ns <= mirror.now_ns
        expired = expired or (place == "book" and order.leaves_cob_ns <= mirror.now_ns)
        if mirror.settings.hours is None and terms.time_in_force == "day" and mirror.is_tick:
            expired = expired or hours.eastern(order.accepted_ns).date() < hours.eastern(mirror.now_ns).date()
        require(not expired, "lifetime", "it has expired", order)

    def _check_close(self, underlying: str) -> None:
        """5.6(d): a Day order ends with the last session in which it may trade."""
        mirror = self.mirror
        last_for = {"rth": ["rth"], "curb": ["rth-curb", "all"]}.get(mirror.sessions.get(underlying), [])
        for order in mirror.orders.values():
            if order.leaves and not order.is_house and mirror.instruments[order.symbol].underlying == underlying:
                ends = order.terms.time_in_force == "day" and order.terms.sessions in last_for
                require(not ends, "lifetime", "it outlives its day", order)
