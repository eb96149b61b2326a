"""Connects each message to the handler of its session's role, and each event to the roles that speak of it."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, Final

from msgspec.structs import replace

from exchange import Engine
from exchange.model import events as on
from exchange.model.events import Event
from exchange.model.reasons import Code, Reason, Refusal
from gateway.fix.dialects.context import Context
from gateway.fix.dialects.dialect import Dialect
from gateway.fix.protocol import Acceptor, Message, Session
from gateway.fix.roles.advice import Advice
from gateway.fix.roles.broker import Broker
from gateway.fix.roles.enquiries import Enquiries
from gateway.fix.roles.feed import Feed
from gateway.fix.roles.floor import Floor
from gateway.fix.roles.foresight import Foreseen, foresee
from gateway.fix.roles.handlers import Do, Execute, Handler, Party, business_reject
from gateway.fix.roles.market_data import MarketData, Soon
from gateway.fix.roles.notices import Notices, by_writer
from gateway.fix.roles.order_entry import OrderEntry
from gateway.fix.roles.overnight import Overnight
from gateway.fix.roles.quotes import Quotes
from gateway.fix.roles.reports import Reports
from gateway.market.market import Market
from gateway.sequencer.stats import Stats
from gateway.settings import Role, SessionSettings

TRADING_ROLES: Final = ("order-entry", "quotes")
_UNSUPPORTED_MESSAGE_TYPE: Final = 3


class Dispatch:
    """`execute` must call `publish` with the events of each command before it returns them.

    `in_turn` has work done in the open batch or, if long work is under way, in one after that. `go_on` does the
    same for the rest of a message, which nothing that waits may pass.
    """

    def __init__(
        self,
        engine: Engine,
        profiles: Iterable[SessionSettings],
        acceptor: Acceptor,
        stats: Stats,
        execute: Execute,
        market: Market,
        soon: Soon,
        in_turn: Soon,
        go_on: Soon,
        do: Do,
        max_subscriptions: int,
    ) -> None:
        self._context = Context(engine, acceptor.clock)
        self._stats, self._in_turn = stats, in_turn
        self._at_hand: tuple[Party, Message] | None = None
        self._dialects: dict[tuple[str, str], Dialect] = {}
        parties: dict[str, Party] = {}
        self._parties = parties
        for profile in profiles:
            session = acceptor.sessions[profile.comp_id]
            parties[profile.comp_id] = Party(session, profile, self._dialect(profile.dialect, session.version))
        self._reports = Reports(parties)
        self._notices = Notices()
        self._orders = OrderEntry(engine, parties, execute, self._reports)
        self._quotes = Quotes(engine, parties, execute, go_on)
        self._market_data = MarketData(engine, parties, execute, market, soon, max_subscriptions)
        self._feed = Feed(engine, parties, execute)
        self._broker = Broker(engine, parties, execute)
        self._floor = Floor(engine, parties, execute)
        self._enquiries = Enquiries(engine, parties, execute, do)
        self.overnight = Overnight(engine, parties, do)
        self._by_role = self._handlers_by_role()
        self._advice = Advice(acceptor, self._dialect, self._by_role)
        self._handlers: dict[str, dict[str, Handler]] = {}
        self._listeners = self._listeners_by_event()

    def restored(self, session: Session) -> None:
        """A drop copy that has ever been sent anything goes on collecting reports while it is away."""
        party = self._parties[session.comp_id]
        party.dialect = self._dialect(party.profile.dialect, session.version)
        if party.profile.role == "drop-copy":
            self._reports.drop_copies.pop(session.comp_id, None)
            if session.next_out > 1:
                self._reports.drop_copies[session.comp_id] = party

    def receive(self, session: Session, message: Message) -> None:
        """Act on a valid application message."""
        party = self._parties[session.comp_id]
        handler = self._handlers[session.comp_id].get(message.msg_type)
        if handler is None:
            self._refuse_type(party, message)
            return
        self._at_hand = party, message
        try:
            handler(party, message)
        except Refusal as refusal:
            self._at_hand = None
            reason = refusal.reason
            advice = self._advice.on_message(party, message) if reason.code in "YZO" else ""
            self._refuse(party, message, replace(reason, text=reason.text + advice))
        finally:
            self._at_hand = None

    def foresee(self, session: Session, message: Message) -> Foreseen:
        """What `receive` would have the core do."""
        is_taken = message.msg_type in self._handlers[session.comp_id]
        return foresee(self._parties[session.comp_id], message) if is_taken else "nothing"

    def advise(self, session: Session, message: Message) -> str:
        """Words to end the Reject of a message that fails its dictionary."""
        return self._advice.on_message(self._parties[session.comp_id], message)

    def refuse(self, session: Session, message: Message, code: Code, text: str) -> None:
        """Refuse a message whatever it says, in the way that its type is refused."""
        party = self._parties[session.comp_id]
        if message.msg_type not in self._handlers[session.comp_id]:
            self._refuse_type(party, message)
        elif code == "K" and message.msg_type in ("G", "AC") and party.profile.replace_over_rate == "cancel":
            try:
                self._orders.cancel_for_replace(party, message)
            except Refusal as refusal:
                self._refuse(party, message, refusal.reason)
        else:
            self._refuse(party, message, Reason(code, text))

    def publish(self, events: list[Event]) -> None:
        listeners, self._context.events = self._listeners, events
        for event in events:
            listener = listeners.get(type(event))
            if listener is not None:
                listener(event)

    def flush(self, changed: Iterable[str]) -> None:
        """End a batch, given the symbols whose markets it changed."""
        self._market_data.flush(changed)
        self._enquiries.flush()

    def logged_on(self, session: Session) -> None:
        party = self._parties[session.comp_id]
        party.dialect, role = self._dialect(party.profile.dialect, session.version), party.profile.role
        offered = self._by_role[role].items()
        self._handlers[session.comp_id] = {key: each for key, each in offered if party.dialect.takes(role, key)}
        self.overnight.logged_on(party)
        self._list_readers(leaving=None)
        if role == "drop-copy":
            self._reports.drop_copies[session.comp_id] = party
        elif role == "broker":
            self._broker.send_pending(party)
        elif role == "floor":
            self._floor.send_waiting(party)

    def logged_out(self, session: Session) -> None:
        party = self._parties[session.comp_id]
        self._list_readers(leaving=session)
        self._market_data.forget(session.comp_id)
        self._enquiries.forget(party)
        if party.profile.cancel_on_disconnect and party.profile.role in TRADING_ROLES:
            self._in_turn(partial(self._orders.cancel_on_disconnect, party))

    def _dialect(self, name: str, version: str) -> Dialect:
        key = name, version
        if key not in self._dialects:
            self._dialects[key] = Dialect(*key, self._context)
        return self._dialects[key]

    def _refuse(self, party: Party, message: Message, reason: Reason) -> None:
        self._stats.note_refusal(party.profile.comp_id, message.msg_type, reason.text)
        if message.msg_type in ("i", "Z"):
            self._quotes.refuse(party, message, reason)
        elif message.msg_type == "V":
            self._market_data.refuse(party, message, reason)
        elif party.profile.role in TRADING_ROLES or party.profile.role == "purge":
            self._orders.refuse(party, message, reason)
        else:
            business_reject(party, message, reason)

    def _refuse_type(self, party: Party, message: Message) -> None:
        if message.msg_type != "j":  # two parties that rejected each other's rejects would never stop
            text = f"a session in the {party.profile.role} role may not send MsgType (35) {message.msg_type}"
            if allowed := ", ".join(self._handlers[party.profile.comp_id]):
                text += f", only {allowed}"
            text += self._advice.on_message(party, message)
            self._stats.note_refusal(party.profile.comp_id, message.msg_type, text)
            business_reject(party, message, Reason("A", text), _UNSUPPORTED_MESSAGE_TYPE)

    def _list_readers(self, leaving: Session | None) -> None:
        present = [each for each in self._parties.values() if each.session.logged_on and each.session is not leaving]
        self._notices.auction_readers = by_writer([each for each in present if each.profile.auction_notices])
        self._notices.market_readers = by_writer([each for each in present if each.profile.role == "market-data"])

    def _handlers_by_role(self) -> dict[Role, dict[str, Handler]]:
        orders, enquiries = self._orders, self._enquiries
        reference: dict[str, Handler] = {
            "x": enquiries.security_list,
            "e": enquiries.security_status,
            "g": enquiries.session_status,
        }
        trading: dict[str, Handler] = {
            "D": orders.new_order,
            "AB": orders.new_order,
            "As": orders.new_cross,
            "s": orders.new_cross,
            "c": orders.define_strategy,
            "F": orders.cancel,
            "G": orders.replace,
            "AC": orders.replace,
            "H": orders.status,
            "URR": orders.reset_risk,
            "i": self._quotes.mass_quote,
            "Z": self._quotes.cancel,
            "q": orders.mass_cancel,
            "AF": enquiries.mass_status,
            **reference,
        }
        return {
            "order-entry": trading,
            "quotes": trading,  # the core refuses complex orders from these: 5.33(b)(4)
            "purge": {"F": orders.cancel, "q": orders.mass_cancel},
            "drop-copy": {},
            "market-data": {"V": self._market_data.request, "c": enquiries.describe, **reference},
            "feed": {"S": self._feed.quote, "f": self._feed.status},
            "broker": {"8": self._broker.report},
            "floor": {"8": self._floor.report},
        }

    def _listeners_by_event(self) -> dict[type[Event], Callable[[Any], None]]:
        reports, orders, notices, market_data = self._reports, self._orders, self._notices, self._market_data
        return {
            on.Accepted: reports.report,
            on.Rejected: self._rejected,
            on.Filled: reports.report,
            on.Cancelled: reports.cancelled,
            on.CancelPending: reports.report,
            on.Replaced: reports.report,
            on.Repriced: reports.report,
            on.Nullified: reports.report,
            on.TradeAmended: reports.amended,
            on.MassCancelled: orders.mass_cancelled,
            on.QuotesAcknowledged: self._quotes.acknowledged,
            on.AuctionStarted: notices.auction_started,
            on.AuctionEnded: notices.auction_ended,
            on.StrategyCreated: self._strategy_created,
            on.Listed: notices.listed,
            on.StatusChanged: self._status_changed,
            on.Traded: market_data.traded,
            on.Indication: market_data.indicated,
            on.Delisted: market_data.delisted,
            on.StockOrdered: self._broker.ordered,
            on.FloorChanged: self._floor.changed,
        }

    def _rejected(self, event: on.Rejected) -> None:
        if self._at_hand is not None:
            party, message = self._at_hand
            text = event.reason.text + self._advice.on_rejection(party, message, event.reason)
            self._stats.note_refusal(party.profile.comp_id, message.msg_type, text)
            event = replace(event, reason=replace(event.reason, text=text))
        self._reports.report(event)

    def _strategy_created(self, event: on.StrategyCreated) -> None:
        self._notices.strategy_created(event)
        self._market_data.strategy_created(event)

    def _status_changed(self, event: on.StatusChanged) -> None:
        self._notices.status_changed(event)
        self._market_data.status_changed(event)
        self._enquiries.status_changed(event)
        self.overnight.status_changed(event)
