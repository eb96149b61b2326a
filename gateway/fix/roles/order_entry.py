"""The order-entry role: orders, crosses, strategies, cancels, replaces, status and the risk monitor's reset."""

from collections.abc import Mapping
from typing import Final

from exchange import Engine
from exchange.model.commands import Cancel, DefineStrategy, MassCancel, RejectOrder, Replace, ResetRisk
from exchange.model.events import CancelRejected, MassCancelled, StrategyDefined
from exchange.model.reasons import Reason, Refusal
from exchange.model.terms import NewOrder
from exchange.model.views import OrderView
from gateway.fix.dialects import fields as read
from gateway.fix.dialects import tags
from gateway.fix.dialects.changes import check_unchanged, read_new_limit
from gateway.fix.dialects.crosses import MAX_ENTRIES, cross_entries, read_cross
from gateway.fix.dialects.echo import echo_of, refused_echo, routing_field
from gateway.fix.dialects.fields import MAX_TEXT, Fields, refusal
from gateway.fix.dialects.instructions import read_client_id, read_efid
from gateway.fix.dialects.instruments import leg_entries, read_leg, read_symbol, strategy_fields
from gateway.fix.dialects.orders import OrderReader, unreadable_order
from gateway.fix.dialects.versions import state_fields
from gateway.fix.protocol import Message, Session, clean, encode_fields
from gateway.fix.roles.handlers import Execute, RoleHandler, business_reject
from gateway.fix.roles.reports import Reports, legs_as_sent, order_fields, order_status, price_fields, time_field
from gateway.settings import SessionSettings

ORDER_TYPES: Final = frozenset({"D", "AB", "As", "s"})
"""The message types that enter orders."""

_MASS_CANCELS: Final = {scope + answer: (scope == "F", answer or "M") for scope in "AF" for answer in ("", *"MSB")}
_NO_SUCH_ORDER: Final = "this session has no such order"
_NO_QUANTITIES: Final = "151=0\x0114=0\x016=0\x01"
_TOO_LATE, _UNKNOWN_ORDER, _EXCHANGE_OPTION = 0, 1, 2  # CxlRejReason (102)
_POSS_RESEND: Final = 97


class OrderEntry(RoleHandler):
    def __init__(self, engine: Engine, sessions: Mapping[str, Session], execute: Execute, reports: Reports) -> None:
        super().__init__(engine, sessions, execute)
        self._reports = reports
        self._reader = OrderReader(engine.view.instrument)

    # Messages

    def new_order(self, session: Session, profile: SessionSettings, message: Message) -> None:
        order = self._reader.read(message, profile)
        if _POSS_RESEND not in message.fields or not self._answer_resend(session, message, order):
            self._execute(order)

    def new_cross(self, session: Session, profile: SessionSettings, message: Message) -> None:
        cross = read_cross(message, profile, self._engine.view.instrument)
        if not self._answer_resend(session, message, cross.agency, *cross.contras):
            self._execute(cross)

    def define_strategy(self, session: Session, profile: SessionSettings, message: Message) -> None:
        fields = message.fields
        read_efid(fields, profile)
        legs = tuple([read_leg(entry) for entry in leg_entries(message)])
        if not legs:
            raise refusal(tags.NoLegs, "is required")
        request_id = read.text(fields, tags.SecurityReqID, "") or read.text(fields, tags.ClOrdID, "")
        self._execute(DefineStrategy(profile.comp_id, request_id, legs, _definition_ids(fields).encode("latin-1")))

    def cancel(self, session: Session, profile: SessionSettings, message: Message) -> None:
        fields = message.fields
        client_id, efid = _read_request(fields, profile)
        if tags.MassCancelInst in fields:
            self._mass_cancel(profile.comp_id, client_id, efid, fields)
        elif tags.OrigClOrdID in fields:
            self._change(session, fields, Cancel(profile.comp_id, client_id, read.text(fields, tags.OrigClOrdID)))
        else:
            order_id = self._own_order(profile, fields).order_id
            self._change(session, fields, Cancel(profile.comp_id, client_id, "", order_id))

    def replace(self, session: Session, profile: SessionSettings, message: Message) -> None:
        fields = message.fields
        client_id, _ = _read_request(fields, profile)
        order = self._own_order(profile, fields)
        if order.leaves:
            check_unchanged(message, profile, order, self._engine.view.instrument(order.symbol))
        quantity = read.quantity(fields, tags.OrderQty) if tags.OrderQty in fields else order.terms.quantity
        price = read_new_limit(fields, order.terms)
        original = fields.get(tags.OrigClOrdID, "")
        self._change(session, fields, Replace(profile.comp_id, client_id, original, quantity, price, order.order_id))

    def status(self, session: Session, profile: SessionSettings, message: Message) -> None:
        fields = message.fields
        order = self._find(profile, fields, tags.ClOrdID)
        request = encode_fields([(790, read.text(fields, tags.OrdStatusReqID, ""))])
        if order is not None:
            self._send_status(session, order, request)
            return
        details = [(11, fields.get(tags.ClOrdID)), (103, 5), (58, str(Reason("O", _NO_SUCH_ORDER)))]
        session.send(
            "8",
            f"{refused_echo(fields).decode('latin-1')}37=NONE\x0117=0\x01{state_fields('I', '8', session.version)}"
            f"{_NO_QUANTITIES}{request}{encode_fields(details)}{time_field(self._engine.now_ns)}",
        )

    def reset_risk(self, session: Session, profile: SessionSettings, message: Message) -> None:
        fields = message.fields
        client_id, underlying = read_client_id(fields, profile), read.text(fields, tags.Symbol, "")
        self._demand(ResetRisk(read_efid(fields, profile), underlying))
        session.send("URA", routing_field(fields) + encode_fields([(11, client_id), (55, underlying)]))

    def refuse(self, session: Session, profile: SessionSettings, message: Message, reason: Reason) -> None:
        """Answer a message that goes no further with the refusal that its type has."""
        fields, msg_type = message.fields, message.msg_type
        orders = [fields] if msg_type in ("D", "AB") else cross_entries(message)
        if 0 < len(orders) <= MAX_ENTRIES:
            for each in orders:  # Through the core, so that each has an id, a drop copy and a place in the journal.
                self._execute(RejectOrder(unreadable_order(message, each, profile), reason.code, reason.text))
        elif msg_type in ("F", "G", "AC"):
            session.send("9", _cancel_reject(fields, self._find(profile, fields, tags.OrigClOrdID), reason))
        elif msg_type == "c":
            session.send("d", _definition_ids(fields) + _definition_refused(reason))
        else:
            business_reject(session, message, reason)

    def cancel_on_disconnect(self, profile: SessionSettings) -> None:
        self._execute(MassCancel(profile.comp_id, "", disconnect=True))

    # Events

    def mass_cancelled(self, event: MassCancelled) -> None:
        """The summary, which was asked for if the command had an echo."""
        session = self._sessions.get(event.session)
        if session is not None and event.echo:
            session.send(
                "8",
                f"{event.echo.decode('latin-1')}37=NONE\x0117=M{session.next_out}-{event.time_ns}\x01"
                f"{state_fields('M', '4', session.version)}11={event.client_id}\x017696={event.count}\x01"
                f"{_NO_QUANTITIES}{time_field(event.time_ns)}",
            )

    def strategy_defined(self, event: StrategyDefined) -> None:
        session = self._sessions.get(event.session)
        if session is None or not event.echo:
            return
        if event.strategy is None:
            outcome = _definition_refused(event.reason)
        else:
            outcome = f"323={2 if event.reduced else 1}\x0154={2 if event.reversed else 1}\x01"
            outcome += strategy_fields(event.strategy, session.version)
        session.send("d", event.echo.decode("latin-1") + outcome)

    def _answer_resend(self, session: Session, message: Message, *orders: NewOrder) -> bool:
        """PossResend on what was already entered gets its status, so that it cannot trade twice."""
        if message.get(_POSS_RESEND) != "Y":
            return False
        found = [self._engine.view.find_order(order.session, order.client_id) for order in orders]
        entered = [order for order in found if order is not None]
        if len(entered) < len(found):
            return False
        for order in entered:
            self._send_status(session, order)
        return True

    def _send_status(self, session: Session, order: OrderView, request: str = "") -> None:
        """It goes to the session alone, and has no ExecID of its own."""
        terms, version = order.terms, session.version
        session.send(
            "8",
            f"{echo_of(terms)}48={order.symbol}\x0117=0\x01{state_fields('I', order_status(order), version)}"
            f"{order_fields(order, clean(terms.client_id))}{price_fields(terms.price)}{request}"
            f"{time_field(self._engine.now_ns)}{legs_as_sent(terms, version)}",
        )

    def _change(self, session: Session, fields: Fields, command: Cancel | Replace) -> None:
        for event in self._execute(command):
            if isinstance(event, CancelRejected):
                session.send("9", _cancel_reject(fields, self._engine.view.order(event.order_id), event.reason))

    def _mass_cancel(self, comp_id: str, client_id: str, efid: str, fields: Fields) -> None:
        one_efid, answer = read.choice(fields, tags.MassCancelInst, _MASS_CANCELS)
        symbol = read_symbol(fields) if tags.Symbol in fields else ""
        summary = [(54, "7"), (55, symbol or "[N/A]"), (7695, read.text(fields, tags.MassCancelID, client_id))]
        echo = b"" if answer == "M" else (routing_field(fields) + encode_fields(summary)).encode("latin-1")
        self._reports.summary_only = answer == "S"
        try:
            symbol = "" if symbol in ("*", "[N/A]") else symbol
            self._demand(MassCancel(comp_id, client_id, efid if one_efid else "", symbol, echo=echo))
        finally:
            self._reports.summary_only = False

    def _own_order(self, profile: SessionSettings, fields: Fields) -> OrderView:
        if tags.OrderID not in fields:
            read.required(fields, tags.OrigClOrdID)
        order = self._find(profile, fields, tags.OrigClOrdID)
        if order is None:
            raise Refusal("O", _NO_SUCH_ORDER)
        return order

    def _find(self, profile: SessionSettings, fields: Fields, tag: int) -> OrderView | None:
        """By the client id in `tag` or else by OrderID. Another session's order is as good as unknown."""
        if tag in fields:
            return self._engine.view.find_order(profile.comp_id, fields[tag])
        try:
            order = self._engine.view.order(read.identifier(fields, tags.OrderID))
        except Refusal:
            return None
        return order if order is not None and order.terms.session == profile.comp_id else None


def _read_request(fields: Fields, profile: SessionSettings) -> tuple[str, str]:
    """The client id and EFID of a cancel or a replace."""
    if profile.strict:
        read.required(fields, tags.TransactTime)
    return read_client_id(fields, profile), read_efid(fields, profile)


def _cancel_reject(request: Fields, order: OrderView | None, reason: Reason) -> str:
    status = "8" if order is None else order_status(order)
    why = _TOO_LATE if status in ("2", "3", "4") else _UNKNOWN_ORDER if reason.code == "O" else _EXCHANGE_OPTION
    return routing_field(request) + encode_fields(
        [
            (37, "NONE" if order is None else order.order_id),
            (11, request[tags.ClOrdID]),
            (41, request.get(tags.OrigClOrdID, "NONE")),
            (39, status),
            (434, 1 if request[35] == "F" else 2),
            (102, why),
            (58, str(reason)),
        ]
    )


def _definition_ids(request: Fields) -> str:
    """FIX names a definition request by tag 320, and Cboe by tag 11. The answer has whichever came."""
    client_id = request.get(tags.ClOrdID, "")[:MAX_TEXT]
    request_id = request.get(tags.SecurityReqID, client_id)[:MAX_TEXT]
    return routing_field(request) + encode_fields([(11, client_id), (320, request_id), (322, request_id or "NONE")])


def _definition_refused(reason: Reason | None) -> str:
    return encode_fields([(323, 5), (58, str(reason or ""))])
