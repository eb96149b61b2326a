"""Requests that change nothing: lists, definitions, trading status, and the status of many orders at once."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Final

from exchange import Engine
from exchange.model.events import Status, StatusChanged
from exchange.model.reasons import Refusal
from exchange.model.terms import NewOrder
from exchange.venue.work import Work
from gateway.fix.dialects import fields as read
from gateway.fix.dialects import tags
from gateway.fix.dialects.fields import Fields, refusal
from gateway.fix.dialects.instruments import is_strategy
from gateway.fix.dialects.spreadpit.answers import FRAGMENT
from gateway.fix.dialects.standard import enquiries
from gateway.fix.protocol import Message
from gateway.fix.roles.handlers import Do, Execute, Party, RoleHandler

_SUBSCRIBE, _UNSUBSCRIBE = "1", "2"
_MAX_SUBSCRIPTIONS: Final = 10_000
"""To trading status, for each session."""

_Subscriptions = dict[Party, dict[str, tuple[str, object]]]
"""By request id: what it names, and what it was last told."""


class Enquiries(RoleHandler):
    def __init__(self, engine: Engine, parties: Mapping[str, Party], execute: Execute, do: Do) -> None:
        super().__init__(engine, parties, execute)
        self._do = do
        self._securities: _Subscriptions = {}
        self._sessions: _Subscriptions = {}
        self._is_stale = False

    # Messages

    def security_list(self, party: Party, message: Message) -> None:
        self._do(self._sending_list(party, party.dialect.answers.security_list(message.fields)))

    def describe(self, party: Party, message: Message) -> None:
        """A definition request on a session that does not trade."""
        bodies = party.dialect.answers.descriptions(message)
        if bodies is None:
            raise Refusal("A", "only a session that trades may define a strategy")
        for body in bodies:
            party.session.send("d", body, False)

    def security_status(self, party: Party, message: Message) -> None:
        fields = message.fields
        request_id, symbol = read.text(fields, tags.SecurityStatusReqID), party.dialect.names.symbol(fields)
        if self._subscribe(self._securities, party, fields, request_id, symbol):
            self._send_security(party, request_id, symbol, asked=True)

    def session_status(self, party: Party, message: Message) -> None:
        fields = message.fields
        request_id, session = read.text(fields, tags.TradSesReqID), enquiries.read_session(fields)
        if self._subscribe(self._sessions, party, fields, request_id, session):
            self._send_session(party, request_id, session, asked=True)

    def mass_status(self, party: Party, message: Message) -> None:
        fields, profile = message.fields, party.profile
        read.text(fields, tags.MassStatusReqID)
        chosen = enquiries.read_selection(fields, tags.MassStatusReqType, profile, party.dialect.names)
        self._do(self._sending_statuses(party, fields, chosen))

    def forget(self, party: Party) -> None:
        """Subscriptions end with the connection."""
        self._securities.pop(party, None)
        self._sessions.pop(party, None)

    # Events

    def status_changed(self, event: StatusChanged) -> None:
        self._is_stale = True

    def flush(self) -> None:
        if not self._is_stale:
            return
        self._is_stale = False
        for table, send in ((self._securities, self._send_security), (self._sessions, self._send_session)):
            for party, subscriptions in table.items():
                for request_id, (name, _) in subscriptions.items():
                    send(party, request_id, name, False)

    def _sending_list(self, party: Party, bodies: Iterable[str]) -> Work:
        for body in bodies:
            party.session.send("y", body, False)
            yield FRAGMENT

    def _sending_statuses(self, party: Party, fields: Fields, chosen: enquiries.Selection) -> Work:
        size, orders = yield from self._engine.view.orders_of(party.profile.comp_id, partial(self._is_chosen, chosen))
        for count, order in enumerate(orders, 1):
            request = enquiries.mass_status_fields(fields, size, count == size)
            party.session.send("8", party.dialect.reports.status(order, request))
            yield 1
        if not size:
            party.session.send("8", enquiries.no_orders(fields, self._engine.now_ns))

    def _subscribe(self, table: _Subscriptions, party: Party, fields: Fields, request_id: str, name: str) -> bool:
        """Whether the request is to be answered."""
        kind, subscriptions = fields[tags.SubscriptionRequestType], table.setdefault(party, {})
        if kind == _UNSUBSCRIBE and subscriptions.pop(request_id, None) is None:
            raise Refusal("O", "the request names no subscription of this session")
        if kind == _SUBSCRIBE:
            if len(subscriptions) >= _MAX_SUBSCRIPTIONS:
                raise refusal(tags.SubscriptionRequestType, f"is over the limit of {_MAX_SUBSCRIPTIONS} subscriptions")
            subscriptions[request_id] = name, None
        return kind != _UNSUBSCRIBE

    def _send_security(self, party: Party, request_id: str, symbol: str, asked: bool) -> None:
        state = self._status_of(symbol)
        if _is_news(self._securities[party], request_id, symbol, state) or asked:
            body = enquiries.security_status(
                request_id, symbol, *state, party.dialect.names, asked, self._engine.now_ns
            )
            party.session.send("f", body, False)

    def _send_session(self, party: Party, request_id: str, session: str, asked: bool) -> None:
        view = self._engine.view
        running = frozenset([(view.session(each) or "").upper() for each in view.underlyings()])
        state = enquiries.session_state(session, running)
        if _is_news(self._sessions[party], request_id, session, state) or asked:
            party.session.send("h", enquiries.session_status(request_id, *state, asked), False)

    def _status_of(self, symbol: str) -> tuple[Status | None, str | None]:
        """With the trading session that is running."""
        view = self._engine.view
        if (instrument := view.instrument(symbol)) and (book := view.book(symbol, 1)):
            return book.status, view.session(instrument.underlying)
        if symbol not in view.underlyings():
            return None, None
        session = view.session(symbol)
        return "halted" if view.is_halted(symbol) else "open" if session else "queuing", session

    def _is_chosen(self, chosen: enquiries.Selection, terms: NewOrder, symbol: str) -> bool:
        instrument = self._engine.view.instrument(symbol)
        return (
            chosen.efid in ("", terms.efid)
            and chosen.symbol in ("", symbol, instrument and instrument.underlying)
            and chosen.kind in ("all", "complex" if is_strategy(symbol) else "simple")
            and chosen.side in (0, terms.side)
        )


def _is_news(subscriptions: dict[str, tuple[str, object]], request_id: str, name: str, state: object) -> bool:
    """Whether a subscription has yet to be told this, as it then is."""
    known = subscriptions.get(request_id)
    if known is None or known[0] != name or known[1] == state:
        return False
    subscriptions[request_id] = name, state
    return True
