"""Orders in the stock alone. They meet no other order, so they are followed here, apart from the rest."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import inf

from msgspec.structs import replace

from exchange.model import commands, events
from exchange.model.settings import Broker
from exchange.model.terms import NewOrder
from tests.audit.auditor import hours
from tests.audit.auditor.admission import HIGHEST_PRICE, MOST_CONTRACTS, Grounds
from tests.audit.auditor.answers import judge
from tests.audit.auditor.mirror import SESSIONS, Mirror
from tests.audit.auditor.records import CENT, MILLISECOND
from tests.audit.auditor.violations import require


@dataclass
class Hedge:
    id: int
    terms: NewOrder
    broker: Broker
    accepted_ns: int
    sent: events.StockOrdered | None = None
    """To a broker's session."""

    @property
    def due_ns(self) -> int:
        """When the broker turns to it, or is out of time."""
        if self.sent:
            return self.sent.time_ns + self.broker.timeout_ms * MILLISECOND
        delay_ms = 0 if self.broker.behaviour == "session" else min(self.broker.delay_ms, self.broker.timeout_ms)
        return self.accepted_ns + delay_ms * MILLISECOND

    @property
    def is_doomed(self) -> bool:
        broker = self.broker
        return broker.behaviour == "refuse" or (broker.behaviour == "fill" and broker.delay_ms > broker.timeout_ms)


class Hedges:
    def __init__(self, mirror: Mirror) -> None:
        self.mirror = mirror
        self._live: dict[int, Hedge] = {}

    def is_about_one(self, command: commands.Command) -> bool:
        if type(command) is NewOrder:
            return command.symbol in self.mirror.classes and not command.legs and command.auction_id is None
        return any(_is_named(hedge, command) for hedge in self._live.values())

    def is_of_one(self, event: events.Event) -> bool:
        return getattr(event, "order_id", None) in self._live

    def without_theirs(self, batch: Sequence[events.Event]) -> Sequence[events.Event]:
        return [event for event in batch if not self.is_of_one(event)] if self._live else batch

    def answer(self, batch: Sequence[events.Event]) -> None:
        """A command that is about a hedge concerns nothing else."""
        command = self.mirror.command
        require(batch, "answer", "it has none", command)
        first, refusal = batch[0], None
        if isinstance(first, events.Rejected | events.CancelRejected | events.Refused):
            refusal, batch = first.reason, batch[1:]
        judge(self._against(command), refusal, command)
        if isinstance(command, NewOrder):
            require(type(first) in (events.Accepted, events.Rejected), "answer", "it has none", command, first)
            if not refusal:
                self._live[first.order_id] = Hedge(first.order_id, command, self._broker(command), first.time_ns)
        elif not refusal:
            changes = isinstance(first, events.Cancelled | events.Filled | events.Replaced)
            require(changes and _is_named(self._live[first.order_id], command), "answer", "it has none", command)
        for event in batch:
            require(self.is_of_one(event), "hedge", "this is no part of it", command, event)
            self.see(event)

    def see(self, event: events.Event) -> None:
        hedge, command = self._live[event.order_id], self.mirror.command
        match event:
            case events.StockOrdered():
                self._check_trade(hedge, event, "session")
                terms, marking = hedge.terms, hedge.terms.marking if hedge.terms.side < 0 else "long"
                due = hedge.broker.name, terms.symbol, terms.side, terms.quantity, marking
                same = due == (event.broker, event.symbol, event.side, event.shares, event.marking)
                require(same, "broker", "the broker gets another order", hedge, event)
                hedge.sent = event
            case events.Filled() if hedge.sent:
                agreed = _is_named(hedge, command) and getattr(command, "filled", False)
                same = (event.trade_id, event.price) == (hedge.sent.trade_id, hedge.sent.price)
                require(agreed and same, "broker", "the broker has not traded this", hedge, event)
            case events.Filled():
                self._check_trade(hedge, event, "fill")
            case events.Cancelled():
                require(next(self._endings(hedge, event.time_ns), ""), "cancel", "nothing calls for this", hedge, event)
            case events.Replaced():
                require(_is_named(hedge, command), "ownership", "nobody has asked for this", hedge, event)
                hedge.terms = _replaced(hedge.terms, command)
        if isinstance(event, events.OrderEvent):
            self._check_report(hedge, event)

    def see_close(self, event: events.StatusChanged) -> None:
        if event.session is None and event.rule == "5.1":
            underlying = self.mirror.instruments[event.symbols[0]].underlying
            for hedge in self._live.values():
                ends = hedge.terms.symbol == underlying and not hedge.sent and self._day_ends(hedge, event.time_ns)
                require(not ends, "lifetime", "it outlives its day", hedge)

    def end(self) -> None:
        mirror, now_ns = self.mirror, self.mirror.command_ns
        for hedge in self._live.values():
            if hedge.sent:
                require(now_ns < hedge.due_ns, "broker", "it is overdue", hedge)
                continue
            terms, ground = hedge.terms, next(self._endings(hedge, now_ns), "")
            lasts = terms.time_in_force in ("gtc", "gtd") or mirror.settings.hours
            stale = not lasts and hours.eastern(hedge.accepted_ns).date() < hours.eastern(now_ns).date()
            require(not ground and not stale, "lifetime", f"it waits, though {ground or 'its day is over'}", hedge)
            require(now_ns < hedge.due_ns or self._obstacle(terms), "hedge", "it waits, and could trade", hedge)

    def _broker(self, terms: NewOrder) -> Broker | None:
        return next((broker for broker in self.mirror.settings.brokers if terms.broker in ("", broker.name)), None)

    def _against(self, command: commands.Command) -> Grounds:
        if isinstance(command, NewOrder):
            yield from self._against_terms(command)
            if (command.time_in_force == "gtd") != (command.expire_ns is not None):
                yield "5.6(d): an expiry time goes with GTD"
            if (command.expire_ns or inf) <= self.mirror.command_ns:
                yield "5.6(d): its expiry time has passed"
            return
        hedge = next(hedge for hedge in self._live.values() if _is_named(hedge, command))
        if isinstance(command, commands.StockReport):
            yield from ["it is another broker's"] if command.broker != hedge.broker.name else []
        elif hedge.sent:
            yield "the broker has it"
        elif isinstance(command, commands.Replace):
            yield from self._against_terms(_replaced(hedge.terms, command))

    def _against_terms(self, terms: NewOrder) -> Grounds:
        mirror, price = self.mirror, terms.price
        if mirror.classes[terms.symbol].kind != "stock" or self._broker(terms) is None:
            yield "5.33(l)(1): no such shares, or no such broker"
        if not 1 <= terms.quantity <= MOST_CONTRACTS:
            yield "its size is out of range"
        if price is not None and (not 0 < price <= HIGHEST_PRICE or (price >= 100 * CENT and price % CENT)):
            yield "its limit is no price of a stock"
        names = [(hedge.terms.session, hedge.terms.client_id) for hedge in self._live.values()]
        if terms.client_id in mirror.named[terms.session] or (terms.session, terms.client_id) in names:
            yield "a live order has its name"
        for_options = terms.handling in ("post-only", "complex-only") or terms.coa or terms.drill_through is not None
        if for_options or terms.time_in_force == "opg" or terms.routing == "floor":
            yield "an instruction for options"

    def _quote(self, terms: NewOrder) -> int:
        stock = self.mirror.stocks[terms.symbol]
        return stock.offer if terms.side > 0 else stock.bid

    def _obstacle(self, terms: NewOrder) -> str:
        mirror, stock, price = self.mirror, self.mirror.stocks[terms.symbol], self._quote(terms)
        obstacles = {
            "a halt": terms.symbol in mirror.halted,
            "the hour": mirror.sessions.get(terms.symbol) not in SESSIONS[terms.sessions],
            "no quote": not price,
            "its limit": terms.price is not None and terms.side * price > terms.side * terms.price,
            "the bands": not stock.lower_band <= price <= (stock.upper_band or inf),
            "Regulation SHO": stock.short_sales_restricted and (terms.side, terms.marking) == (-1, "short"),
        }
        return next((obstacle for obstacle, holds in obstacles.items() if holds), "")

    def _check_trade(self, hedge: Hedge, event: events.Filled | events.StockOrdered, behaviour: str) -> None:
        """At the national quote, as soon as the broker may. Of timers, only its delay and an opening bring that."""
        mirror, terms = self.mirror, hedge.terms
        able = hedge.broker.behaviour == behaviour and not hedge.is_doomed and not hedge.sent
        cause = not mirror.is_tick or event.time_ns == hedge.due_ns or event.time_ns in mirror.opened_ns.values()
        require(able and cause and event.time_ns >= hedge.due_ns, "broker", "it does not trade now", hedge, event)
        obstacle = self._obstacle(terms)
        require(not obstacle, "hedge", f"it trades despite {obstacle}", hedge, event)
        require(event.price == self._quote(terms), "hedge", f"the quote is {self._quote(terms)}", hedge, event)

    def _endings(self, hedge: Hedge, time_ns: int) -> Iterator[str]:
        """The grounds on which it is cancelled."""
        mirror, terms, command = self.mirror, hedge.terms, self.mirror.command
        if hedge.sent:
            refused = _is_named(hedge, command) and isinstance(command, commands.StockReport) and not command.filled
            yield from ["its broker fails it"] if refused or time_ns == hedge.due_ns else []
            return
        if isinstance(command, commands.Cancel) and _is_named(hedge, command):
            yield "its owner cancels it"
        if isinstance(command, commands.MassCancel) and not mirror.refused:
            spared = command.disconnect and terms.time_in_force in ("gtc", "gtd")
            owned = command.session == terms.session and command.efid in ("", terms.efid)
            yield from (
                ["its owner cancels all"] if owned and command.symbol in ("", terms.symbol) and not spared else []
            )
        if time_ns >= (terms.expire_ns or inf) or (time_ns > hedge.accepted_ns and self._day_ends(hedge, time_ns)):
            yield "its time is up"
        if time_ns >= hedge.due_ns:
            pulled = terms.cancel_on_halt and terms.symbol in mirror.halted
            if hedge.is_doomed:
                yield "its broker fails it"
            if self._obstacle(terms) and (terms.price is None or terms.time_in_force in ("ioc", "fok") or pulled):
                yield "it can neither trade nor wait"

    def _day_ends(self, hedge: Hedge, time_ns: int) -> bool:
        terms, mirror = hedge.terms, self.mirror
        closes = mirror.is_tick and hours.is_last_close(mirror, mirror.classes[terms.symbol], terms, time_ns)
        return closes and terms.time_in_force not in ("gtc", "gtd")

    def _check_report(self, hedge: Hedge, event: events.OrderEvent) -> None:
        """It trades whole, or not at all."""
        shares, ends = hedge.terms.quantity, isinstance(event, events.Filled | events.Cancelled)
        filled = shares * isinstance(event, events.Filled)
        due = hedge.terms, 0 if ends else shares, filled, filled and filled * event.price, shares
        said = event.terms, event.leaves, event.filled, event.notional, event.quantity if ends else shares
        require(said == due, "conservation", "it does not add up", hedge, event)
        if ends:
            del self._live[hedge.id]


def _is_named(hedge: Hedge, command: commands.Command) -> bool:
    """By its owner, or by a broker."""
    if isinstance(command, commands.StockReport):
        return bool(hedge.sent) and hedge.sent.trade_id == command.trade_id
    if not isinstance(command, commands.Cancel | commands.Replace) or command.session != hedge.terms.session:
        return False
    name = command.original_client_id
    return name == hedge.terms.client_id if name else command.order_id == hedge.id


def _replaced(terms: NewOrder, command: commands.Replace) -> NewOrder:
    return replace(terms, client_id=command.client_id, quantity=command.quantity, price=command.price)
