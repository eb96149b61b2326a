"""Each order's own story: its answer, its quantities, who may change it, and where and how long it may wait."""

from collections.abc import Sequence
from datetime import date, datetime
from zoneinfo import ZoneInfo

from msgspec.structs import replace

from exchange.model import commands, events
from exchange.model.terms import NewOrder
from tests.audit.auditor.mirror import Mirror
from tests.audit.auditor.records import Order
from tests.audit.auditor.violations import require

_ANSWERS = {
    commands.MassQuote: events.QuotesAcknowledged,
    commands.MassCancel: events.MassCancelled | events.Refused,
    commands.DefineStrategy: events.StrategyDefined,
    commands.RejectOrder: events.Rejected,
}


class Orders:
    def __init__(self, mirror: Mirror) -> None:
        self.mirror = mirror
        self._last_order_id = self._last_exec_id = 0

    def begin(self, batch: Sequence[events.Event]) -> None:
        self._reported = {event.order_id for event in batch if isinstance(event, events.OrderEvent)}
        self._standing: events.OrderEvent | None = None
        _check_answer(self.mirror.command, batch)

    def see(self, event: events.Event) -> None:
        self._check_standing()
        require(event.time_ns >= self.mirror.now_ns, "sequence", "time goes back", event)
        match event:
            case events.OrderEvent():
                self._see_report(event)
            case events.Placed(place="book"):
                self._check_booking(self.mirror.orders[event.order_id], event)
            case events.StatusChanged(session=None, rule="5.1"):
                self._check_close(self.mirror.instruments[event.symbols[0]].underlying)

    def end(self) -> None:
        self._check_standing()
        mirror = self.mirror
        concerns_all = mirror.tripped or not isinstance(mirror.command, NewOrder | commands.MassQuote)
        for order_id in list(mirror.orders) if concerns_all else self._reported & mirror.orders.keys():
            if not mirror.orders[order_id].open_quantity:
                del mirror.orders[order_id]
            elif mirror.orders[order_id].leaves:
                self._check_waiting(mirror.orders[order_id])

    def _see_report(self, event: events.OrderEvent) -> None:
        require(event.exec_id > self._last_exec_id, "sequence", "the execution id is not new", event)
        self._last_exec_id = event.exec_id
        if isinstance(event, events.Accepted | events.Rejected):
            require(event.order_id > self._last_order_id, "sequence", "the order id is not new", event)
            self._last_order_id = event.order_id
        else:
            order = self.mirror.orders.get(event.order_id)
            require(order and order.open_quantity, "conservation", "a report on a finished order", event)
            self._check_change(order, event)
        if not isinstance(event, events.Rejected):
            self._standing = event

    def _check_standing(self) -> None:
        """Once the mirror has followed a report."""
        event, self._standing = self._standing, None
        if event is not None:
            order = self.mirror.orders[event.order_id]
            same = (event.leaves, event.filled, event.notional) == (order.open_quantity, order.filled, order.notional)
            signs = min(order.leaves, order.held, order.withdrawn) >= 0
            require(same and signs and event.terms == order.terms, "conservation", "it does not add up", event, order)

    def _check_change(self, order: Order, event: events.OrderEvent) -> None:
        command, terms = self.mirror.command, order.terms
        ends = isinstance(event, events.Cancelled)
        requested = ends and event.reason.code == "U" and not order.withdrawn
        if requested or isinstance(event, events.Replaced | events.CancelPending):
            allowed = _is_asked_for(command, order) and not self._is_paired(order)
            require(allowed, "ownership", "nobody who may has asked for this", command, event)
        if isinstance(event, events.Replaced) and not terms.quote:
            asked = replace(terms, client_id=command.client_id, quantity=command.quantity, price=command.price)
            require(event.terms == replace(asked, echo=event.terms.echo), "answer", "not what was asked", event)
        if ends:
            require(not event.leaves, "conservation", "some of a cancelled order is left", event)
            whole = event.quantity == terms.quantity or not (terms.all_or_none or terms.time_in_force == "fok")
            require(whole, "all-or-none", "part of it has traded", event)
        if ends and event.reason.code == "V" and not order.withdrawn:
            loses = any(self._loses_to(order, other) for other in self.mirror.orders.values())
            require(loses, "self-match", "no modifier calls for this cancel", order)

    def _loses_to(self, order: Order, other: Order) -> bool:
        """5.6(c): the newer order's modifier decides; but one that legs, or meets an Agency Order, always gives way."""
        if not self.mirror.kept_apart(order, other):
            return False
        if other.symbol != order.symbol:
            return other.symbol in self.mirror.parts(order.symbol)
        newer = max(order, other, key=lambda each: each.entered)
        chosen = newer.terms.mtp.cancel in ("both", "newest" if newer is order else "oldest")
        return other.side != order.side and (chosen or self._is_paired(other))

    def _is_paired(self, order: Order) -> bool:
        auction = self.mirror.auctions.get(order.auction_id)
        return bool(auction and auction.paired and order.terms.auction_id is None)

    def _check_booking(self, order: Order, event: events.Placed) -> None:
        within = event.side == order.side and order.side * event.price <= order.reach
        require(within, "limit", "it is booked beyond its limit", event, order)
        increment = self.mirror.increment(order.symbol, event.price)
        positive = event.price > 0 or self.mirror.is_complex(order.symbol)
        require(event.price % increment == 0 and positive, "increment", f"the step is {increment}", event)
        require(order.terms.auction_id is None, "hidden", "a response is booked", order)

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
        if self._is_paired(order):
            return
        expired = terms.expire_ns is not None and terms.expire_ns <= mirror.now_ns
        if mirror.settings.hours is None and terms.time_in_force == "day" and mirror.is_tick:
            expired = _eastern_date(order.accepted_ns) < _eastern_date(mirror.now_ns)
        require(not expired, "lifetime", "it has expired", order)
        if mirror.tripped:
            tripped = (mirror.firm_of(terms.efid), mirror.instruments[order.symbol].underlying) in mirror.tripped
            require(not tripped, "risk", "it is still there", order)

    def _check_close(self, underlying: str) -> None:
        """5.6(d): a Day order ends with the last session in which it may trade."""
        mirror = self.mirror
        last_for = {"rth": ["rth"], "curb": ["rth-curb", "all"]}.get(mirror.sessions.get(underlying), [])
        for order in mirror.orders.values():
            if order.leaves and mirror.instruments[order.symbol].underlying == underlying:
                ends = order.terms.time_in_force == "day" and order.terms.sessions in last_for
                require(not ends, "lifetime", "it outlives its day", order)


def _check_answer(command: commands.Command, batch: Sequence[events.Event]) -> None:
    match command:
        case NewOrder() | commands.NewCross():
            sent = [command] if isinstance(command, NewOrder) else [command.agency, *command.contras]
            answers = [event for event in batch if isinstance(event, events.Accepted | events.Rejected)]
            holds = [event.terms for event in answers] == sent and len(set(map(type, answers))) == 1
        case commands.Cancel() | commands.Replace():
            holds = [_answered(event) for event in batch].count(command.client_id) == 1 or _is_overtaken(batch)
        case _:
            kind = _ANSWERS.get(type(command))
            holds = kind is None or sum(isinstance(event, kind) for event in batch) == 1
    require(holds, "answer", "not exactly one", command, *batch)


def _answered(event: events.Event) -> str | None:
    """The cancel or replace request that an event answers."""
    match event:
        case events.CancelRejected():
            return event.client_id
        case events.Cancelled() | events.CancelPending():
            return event.request_id
        case events.Replaced():
            return event.terms.client_id
    return None


def _is_overtaken(batch: Sequence[events.Event]) -> bool:
    """A cancel that waits for the broker is answered twice if the broker answers at once."""
    return any(isinstance(event, events.CancelPending) for event in batch)


def _is_asked_for(command: commands.Command, order: Order) -> bool:
    terms = order.terms
    match command:
        case commands.Cancel() | commands.Replace():
            name = command.original_client_id
            return command.session == terms.session and (
                name == terms.client_id if name else command.order_id == order.id
            )
        case commands.MassCancel():
            spared = command.disconnect and terms.time_in_force in ("gtc", "gtd")
            return command.session == terms.session and command.efid in ("", terms.efid) and not spared
        case commands.MassQuote():
            return terms.quote and command.efid == terms.efid and order.symbol in [e.symbol for e in command.entries]
    return False


def _eastern_date(time_ns: int) -> date:
    return datetime.fromtimestamp(time_ns // 10**9, ZoneInfo("America/New_York")).date()
