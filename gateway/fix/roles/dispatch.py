"""Connects each message to the handler of its session's role, and each event to the roles that speak of it."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Final

from exchange import Engine
from exchange.model import events as on
from exchange.model.events import Event
from exchange.model.reasons import Code, Reason, Refusal
from gateway.fix.protocol import Message, Session
from gateway.fix.roles.broker import Broker
from gateway.fix.roles.drop_copy import DropCopy
from gateway.fix.roles.feed import Feed
from gateway.fix.roles.floor import Floor
from gateway.fix.roles.handlers import Execute, Handler, business_reject
from gateway.fix.roles.market_data import MarketData
from gateway.fix.roles.notices import Notices
from gateway.fix.roles.order_entry import OrderEntry
from gateway.fix.roles.quotes import Quotes
from gateway.fix.roles.reports import Reports
from gateway.settings import Role, SessionSettings

TRADING_ROLES: Final = ("order-entry", "quotes")
_UNSUPPORTED_MESSAGE_TYPE: Final = 3


class Dispatch:
    """The whole dialect. `execute` must call `publish` with the events of each command before it returns them."""

    def __init__(
        self,
        engine: Engine,
        profiles: Iterable[SessionSettings],
        sessions: Mapping[str, Session],
        execute: Execute,
        max_subscriptions: int,
    ) -> None:
        self._sessions = sessions
        self._profiles = {profile.comp_id: profile for profile in profiles}
        self._drop_copy = DropCopy()
        self._reports = Reports(sessions, self._drop_copy)
        self._notices = Notices(engine)
        self._orders = OrderEntry(engine, sessions, execute, self._reports)
        self._quotes = Quotes(engine, sessions, execute)
        self._market_data = MarketData(engine, sessions, execute, max_subscriptions)
        self._feed = Feed(engine, sessions, execute)
        self._broker = Broker(engine, sessions, execute)
        self._floor = Floor(engine, sessions, execute)
        self._handlers = self._handlers_by_role()
        self._listeners = self._listeners_by_event()

    def restored(self, session: Session) -> None:
        """A drop copy that has ever been sent anything goes on collecting reports while it is away."""
        if (profile := self._profiles[session.comp_id]).role == "drop-copy":
            self._drop_copy.readers.pop(session, None)
            if session.next_out > 1:
                self._drop_copy.readers[session] = profile

    def receive(self, session: Session, message: Message) -> None:
        """Act on a valid application message."""
        profile = self._profiles[session.comp_id]
        handler = self._handlers[profile.role].get(message.msg_type)
        if handler is None:
            self._refuse_type(session, profile, message)
            return
        try:
            handler(session, profile, message)
        except Refusal as refusal:
            self._refuse(session, profile, message, refusal.reason)

    def refuse(self, session: Session, message: Message, code: Code, text: str) -> None:
        """Refuse a message whatever it says, in the way that its type is refused."""
        profile = self._profiles[session.comp_id]
        if message.msg_type in self._handlers[profile.role]:
            self._refuse(session, profile, message, Reason(code, text))
        else:
            self._refuse_type(session, profile, message)

    def publish(self, events: list[Event]) -> None:
        listeners = self._listeners
        for event in events:
            listener = listeners.get(type(event))
            if listener is not None:
                listener(event)

    def flush(self, changed: Iterable[str]) -> None:
        """End a batch, given the symbols whose markets it changed."""
        self._market_data.flush(changed)

    def logged_on(self, session: Session) -> None:
        profile = self._profiles[session.comp_id]
        self._list_readers(leaving=None)
        if profile.role == "drop-copy":
            self._drop_copy.readers[session] = profile
        elif profile.role == "broker":
            self._broker.send_pending(session)
        elif profile.role == "floor":
            self._floor.send_waiting(session)

    def logged_out(self, session: Session) -> None:
        profile = self._profiles[session.comp_id]
        self._list_readers(leaving=session)
        self._market_data.forget(profile.comp_id)
        if profile.cancel_on_disconnect and profile.role in TRADING_ROLES:
            self._orders.cancel_on_disconnect(profile)

    def _refuse(self, session: Session, profile: SessionSettings, message: Message, reason: Reason) -> None:
        if message.msg_type == "i":
            self._quotes.refuse(session, message, reason)
        elif message.msg_type == "V":
            self._market_data.refuse(session, message, reason)
        elif profile.role in TRADING_ROLES:
            self._orders.refuse(session, profile, message, reason)
        else:
            business_reject(session, message, reason)

    def _refuse_type(self, session: Session, profile: SessionSettings, message: Message) -> None:
        if message.msg_type != "j":  # two parties that rejected each other's rejects would never stop
            text = f"a session in the {profile.role} role may not send MsgType (35) {message.msg_type}"
            if allowed := ", ".join(self._handlers[profile.role]):
                text += f", only {allowed}"
            business_reject(session, message, Reason("A", text), _UNSUPPORTED_MESSAGE_TYPE)

    def _list_readers(self, leaving: Session | None) -> None:
        everyone = [(self._sessions[comp_id], profile) for comp_id, profile in self._profiles.items()]
        present = [(session, profile) for session, profile in everyone if session.logged_on and session is not leaving]
        self._notices.auction_readers = [session for session, profile in present if profile.auction_notices]
        self._notices.market_readers = [session for session, profile in present if profile.role == "market-data"]

    def _handlers_by_role(self) -> dict[Role, dict[str, Handler]]:
        orders = self._orders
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
        }
        return {
            "order-entry": trading,
            "quotes": trading,  # the core refuses complex orders from these: 5.33(b)(4)
            "drop-copy": {},
            "market-data": {"V": self._market_data.request},
            "feed": {"S": self._feed.quote, "f": self._feed.status},
            "broker": {"8": self._broker.report},
            "floor": {"8": self._floor.report},
        }

    def _listeners_by_event(self) -> dict[type[Event], Callable[[Any], None]]:
        reports, orders, notices, market_data = self._reports, self._orders, self._notices, self._market_data
        return {
            on.Accepted: reports.accepted,
            on.Rejected: reports.rejected,
            on.Filled: reports.filled,
            on.Cancelled: reports.cancelled,
            on.CancelPending: reports.cancel_pending,
            on.Replaced: reports.replaced,
            on.Repriced: reports.repriced,
            on.Nullified: reports.nullified,
            on.TradeAmended: reports.amended,
            on.MassCancelled: orders.mass_cancelled,
            on.StrategyDefined: orders.strategy_defined,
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

    def _strategy_created(self, event: on.StrategyCreated) -> None:
        self._notices.strategy_created(event)
        self._market_data.strategy_created(event)

    def _status_changed(self, event: on.StatusChanged) -> None:
        self._notices.status_changed(event)
        self._market_data.status_changed(event)
