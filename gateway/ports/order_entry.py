"""The order-entry role: orders, crosses, strategies, cancels, replaces, status and the risk monitor's reset."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Final

from exchange.model.commands import Cancel, DefineStrategy, MassCancel, RejectOrder, Replace, ResetRisk
from exchange.model.events import CancelRejected, MassCancelled, StrategyDefined
from exchange.model.reasons import Reason, Refusal
from exchange.model.terms import NewOrder
from exchange.model.views import OrderView
from gateway.fix import Message, Session, encode_fields
from gateway.ports import fields as read
from gateway.ports.changes import check_unchanged, read_new_limit
from gateway.ports.crosses import MAX_CONTRAS, cross_entries, read_cross
from gateway.ports.echo import echo_of, refused_echo, routing_field
from gateway.ports.fields import MAX_TEXT, Fields, refusal
from gateway.ports.instructions import read_client_id, read_efid
from gateway.ports.instruments import read_leg, read_symbol, strategy_fields
from gateway.ports.orders import SimpleOrders, read_multileg, unreadable_order
from gateway.ports.port import Execute, Port, business_reject
from gateway.ports.profile import SessionProfile
from gateway.ports.reports import Reports, legs_as_sent, order_fields, order_status, price_fields
from gateway.ports.tags import Tag
from gateway.ports.versions import state_fields

if TYPE_CHECKING:
    from exchange import Engine

ORDER_TYPES: Final = frozenset({"D", "AB", "As", "s"})
"""The message types that enter orders."""

_MASS_CANCELS: Final = {scope + answer: (scope == "F", answer or "M") for scope in "AF" for answer in ("", *"MSB")}
_STATUSES: Final = {"unknown": "8", "new": "0", "partial": "1", "filled": "2", "cancelled": "4"}
_NO_SUCH_ORDER: Final = "this session has no such order"
_NO_QUANTITIES: Final = "151=0\x0114=0\x016=0\x01"


class OrderEntry(Port):
    def __init__(self, engine: "Engine", sessions: Mapping[str, Session], execute: Execute, reports: Reports) -> None:
        super().__init__(engine, sessions, execute)
        self._reports = reports
        self._simple_orders = SimpleOrders()

    # Messages

    def new_order(self, session: Session, profile: SessionProfile, message: Message) -> None:
        self._execute(self._simple_orders.read(message, profile))

    def new_multileg(self, session: Session, profile: SessionProfile, message: Message) -> None:
        self._execute(read_multileg(message, profile, self._engine.view.instrument))

    def new_cross(self, session: Session, profile: SessionProfile, message: Message) -> None:
        self._execute(read_cross(message, profile, self._engine.view.instrument))

    def define_strategy(self, session: Session, profile: SessionProfile, message: Message) -> None:
        legs = tuple([read_leg(entry.fields) for entry in message.group(Tag.NoLegs)])
        if not legs:
            raise refusal(Tag.NoLegs, "is required")
        self._execute(DefineStrategy(profile.comp_id, read.text(message.fields, Tag.SecurityReqID), legs))

    def cancel(self, session: Session, profile: SessionProfile, message: Message) -> None:
        fields = message.fields
        client_id, efid = read_client_id(fields, profile), read_efid(fields, profile)
        if Tag.MassCancelInst in fields:
            self._mass_cancel(profile.comp_id, client_id, efid, fields)
        elif Tag.OrigClOrdID in fields:
            self._execute(Cancel(profile.comp_id, client_id, read.text(fields, Tag.OrigClOrdID)))
        elif Tag.OrderID in fields:
            self._execute(Cancel(profile.comp_id, client_id, "", self._own_order(profile, fields).order_id))
        else:
            raise refusal(Tag.OrigClOrdID, "is required")

    def replace(self, session: Session, profile: SessionProfile, message: Message) -> None:
        fields = message.fields
        client_id = read_client_id(fields, profile)
        order = self._own_order(profile, fields)
        check_unchanged(message, profile, order)
        quantity = read.quantity(fields, Tag.OrderQty) if Tag.OrderQty in fields else order.terms.quantity
        price = read_new_limit(fields, order.terms)
        original = fields.get(Tag.OrigClOrdID, "")
        self._execute(Replace(profile.comp_id, client_id, original, quantity, price, order.order_id))

    def status(self, session: Session, profile: SessionProfile, message: Message) -> None:
        """The answer goes to the session alone, and has no ExecID of its own."""
        fields, version = message.fields, session.version
        order = self._find(profile, fields, Tag.ClOrdID)
        time_field = self._reports.time_field(self._engine.now_ns)
        if order is None:
            details = [(11, fields.get(Tag.ClOrdID)), (103, 5), (58, str(Reason("O", _NO_SUCH_ORDER)))]
            start = f"{refused_echo(fields).decode('latin-1')}37=NONE\x01{state_fields('I', '8', version)}"
            session.send("8", f"{start}17=0\x01{_NO_QUANTITIES}{encode_fields(details)}{time_field}")
            return
        terms = order.terms
        session.send(
            "8",
            f"{echo_of(terms)}{encode_fields([(48, order.symbol)])}17=0\x01"
            f"{state_fields('I', order_status(order), version)}{order_fields(order, terms.client_id)}"
            f"{price_fields(terms.price)}{time_field}{legs_as_sent(terms, version)}",
        )

    def reset_risk(self, session: Session, profile: SessionProfile, message: Message) -> None:
        fields = message.fields
        client_id, underlying = read_client_id(fields, profile), read.text(fields, Tag.Symbol, "")
        self._demand(ResetRisk(read_efid(fields, profile), underlying))
        session.send("URA", routing_field(fields) + encode_fields([(11, client_id), (55, underlying)]))

    def refuse(self, session: Session, profile: SessionProfile, message: Message, reason: Reason) -> None:
        """Answer a message that goes no further with the refusal that its type has."""
        fields, msg_type = message.fields, message.msg_type
        orders = [fields] if msg_type in ("D", "AB") else cross_entries(message)[: 2 * MAX_CONTRAS]
        if orders:
            for each in orders:
                self._reject(unreadable_order(each, profile), reason)
        elif msg_type in ("F", "G", "AC"):
            order = self._find(profile, fields, Tag.OrigClOrdID)
            ids = fields[Tag.ClOrdID], fields.get(Tag.OrigClOrdID, "")
            state = (0, "8") if order is None else (order.order_id, order_status(order))
            session.send("9", routing_field(fields) + _cancel_reject(ids, state, msg_type != "F", reason))
        elif msg_type == "c":
            session.send("d", _definition(fields[Tag.SecurityReqID], 5, reason))
        else:
            business_reject(session, message, reason)

    def cancel_on_disconnect(self, profile: SessionProfile) -> None:
        self._execute(MassCancel(profile.comp_id, "", disconnect=True))

    # Events

    def cancel_rejected(self, event: CancelRejected) -> None:
        ids, state = (event.client_id, event.original_client_id), (event.order_id, _STATUSES[event.state])
        if session := self._sessions.get(event.session):
            session.send("9", _cancel_reject(ids, state, event.replace, event.reason))

    def mass_cancelled(self, event: MassCancelled) -> None:
        """The summary, which was asked for if the command had an echo."""
        session = self._sessions.get(event.session)
        if session is not None and event.echo:
            session.send(
                "8",
                f"{event.echo.decode('latin-1')}37=NONE\x0117=M{session.next_out}-{event.time_ns}\x01"
                f"{state_fields('M', '4', session.version)}11={event.client_id}\x017696={event.count}\x01"
                f"{_NO_QUANTITIES}{self._reports.time_field(event.time_ns)}",
            )

    def strategy_defined(self, event: StrategyDefined) -> None:
        session = self._sessions.get(event.session)
        if session is None:
            return
        if event.strategy is None:
            session.send("d", _definition(event.client_id, 5, event.reason))
            return
        start = _definition(event.client_id, 2 if event.reduced else 1, None)
        session.send(
            "d", f"{start}54={2 if event.reversed else 1}\x01{strategy_fields(event.strategy, session.version)}"
        )

    def _reject(self, order: NewOrder, reason: Reason) -> None:
        """Through the core, so that the order has an id, a drop copy and a place in the journal."""
        self._execute(RejectOrder(order, reason.code, reason.text))

    def _mass_cancel(self, comp_id: str, client_id: str, efid: str, fields: Fields) -> None:
        one_efid, answer = read.choice(fields, Tag.MassCancelInst, _MASS_CANCELS)
        symbol = read_symbol(fields) if Tag.Symbol in fields else ""
        summary = [(54, 7), (55, symbol or "[N/A]"), (7695, read.text(fields, Tag.MassCancelID, client_id))]
        echo = b"" if answer == "M" else (routing_field(fields) + encode_fields(summary)).encode("latin-1")
        self._reports.mass_cancel_id, self._reports.summary_only = client_id, answer == "S"
        try:
            symbol = "" if symbol in ("*", "[N/A]") else symbol
            self._demand(MassCancel(comp_id, client_id, efid if one_efid else "", symbol, echo=echo))
        finally:
            self._reports.mass_cancel_id, self._reports.summary_only = None, False

    def _own_order(self, profile: SessionProfile, fields: Fields) -> OrderView:
        if Tag.OrderID not in fields:
            read.required(fields, Tag.OrigClOrdID)
        order = self._find(profile, fields, Tag.OrigClOrdID)
        if order is None:
            raise Refusal("O", _NO_SUCH_ORDER)
        return order

    def _find(self, profile: SessionProfile, fields: Fields, tag: Tag) -> OrderView | None:
        """By the client id in `tag` or else by OrderID. Another session's order is as good as unknown."""
        if tag in fields:
            return self._engine.view.find_order(profile.comp_id, fields[tag])
        try:
            order = self._engine.view.order(read.identifier(fields, Tag.OrderID))
        except Refusal:
            return None
        return order if order is not None and order.terms.session == profile.comp_id else None


def _cancel_reject(ids: tuple[str, str], state: tuple[int, str], replace: bool, reason: Reason) -> str:
    """`ids` are the request's and the order's client ids; `state` is the order's id, or 0, and its OrdStatus."""
    order_id, status = state
    why = 0 if status in "24" else 1 if reason.code == "O" else 2
    return encode_fields(
        [
            (37, order_id or "NONE"),
            (11, ids[0]),
            (41, ids[1] or "NONE"),
            (39, status),
            (434, 2 if replace else 1),
            (102, why),
            (58, str(reason)),
        ]
    )


def _definition(request_id: str, response_type: int, reason: Reason | None) -> str:
    request_id = request_id[:MAX_TEXT]
    return encode_fields([(320, request_id), (322, request_id), (323, response_type), (58, reason and str(reason))])
