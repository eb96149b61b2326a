"""The order-entry role: orders, crosses, strategies, cancels, replaces, status and the risk monitor's reset."""

from collections.abc import Mapping
from typing import Final

from exchange import Engine
from exchange.model.commands import Cancel, MassCancel, RejectOrder, Replace, ResetRisk
from exchange.model.events import CancelRejected, MassCancelled, StrategyDefined
from exchange.model.reasons import Reason, Refusal
from exchange.model.terms import NewOrder
from exchange.model.views import OrderView
from gateway.fix.dialects import fields as read
from gateway.fix.dialects import tags
from gateway.fix.dialects.echo import routing_field
from gateway.fix.dialects.fields import Fields
from gateway.fix.dialects.spreadpit.changes import MassCancelRequest
from gateway.fix.dialects.spreadpit.crosses import MAX_ENTRIES
from gateway.fix.dialects.spreadpit.instructions import read_efid
from gateway.fix.dialects.standard.enquiries import mass_cancel_refused, read_mass_cancel
from gateway.fix.protocol import Message, encode_fields
from gateway.fix.roles.handlers import Execute, Party, RoleHandler, business_reject
from gateway.fix.roles.reports import Reports

ORDER_TYPES: Final = frozenset({"D", "AB", "As", "s"})
"""The message types that enter orders."""


class OrderEntry(RoleHandler):
    def __init__(self, engine: Engine, parties: Mapping[str, Party], execute: Execute, reports: Reports) -> None:
        super().__init__(engine, parties, execute)
        self._reports = reports

    # Messages

    def new_order(self, party: Party, message: Message) -> None:
        if message.get(tags.PossResend) and self._answer_resend(party, message):
            return
        try:
            order = party.dialect.orders.order(message, party.profile)
        except Refusal:
            party.dialect.orders.instructions.name_unbuilt(message.fields)
            raise
        if message.get(tags.RiskReset):
            self._reset_before(party, order, message.fields)
        self._execute(order)

    def new_cross(self, party: Party, message: Message) -> None:
        if not self._answer_resend(party, message):
            cross = party.dialect.crosses.cross(message, party.profile)
            if tags.RiskReset in message.fields:
                self._reset_before(party, cross.agency, message.fields)
            self._execute(cross)

    def define_strategy(self, party: Party, message: Message) -> None:
        if (descriptions := party.dialect.answers.descriptions(message)) is not None:
            for body in descriptions:
                party.session.send("d", body, False)
            return
        command = party.dialect.orders.definition(message, party.profile)
        for event in self._execute(command):
            if isinstance(event, StrategyDefined):
                party.session.send("d", party.dialect.answers.definition(message.fields, command, event))

    def cancel(self, party: Party, message: Message) -> None:
        if party.dialect.changes.is_repeat(message.fields, party.profile):
            return
        request = party.dialect.changes.cancel(message, party.profile)
        if isinstance(request, Cancel):
            self._change(party, message.fields, request)
        else:
            self._mass_cancel(party, request)

    def replace(self, party: Party, message: Message) -> None:
        if not party.dialect.changes.is_repeat(message.fields, party.profile):
            self._change(party, message.fields, party.dialect.changes.replace(message, party.profile))

    def mass_cancel(self, party: Party, message: Message) -> None:
        """An OrderMassCancelRequest."""
        fields, profile = message.fields, party.profile
        firm = party.dialect.changes.purged_firm(profile, read_efid(fields, profile))
        self._demand(read_mass_cancel(fields, profile, party.dialect.names, firm))

    def cancel_for_replace(self, party: Party, message: Message) -> None:
        """Over the rate limit an order cannot be changed, and must not stay as it was."""
        asked = party.dialect.changes.replace(message, party.profile)
        cancel = Cancel(asked.session, asked.client_id, asked.original_client_id, asked.order_id, over_rate=True)
        self._change(party, message.fields, cancel)

    def status(self, party: Party, message: Message) -> None:
        fields, dialect = message.fields, party.dialect
        order = dialect.changes.find(party.profile, fields, tags.ClOrdID)
        if order is None:
            party.session.send("8", dialect.answers.unknown_order(fields))
        else:
            party.session.send("8", dialect.reports.status(order, dialect.answers.status_request(fields)))

    def reset_risk(self, party: Party, message: Message) -> None:
        fields, profile = message.fields, party.profile
        client_id, underlying = party.dialect.orders.client_id(fields, profile), read.text(fields, tags.Symbol, "")
        self._demand(ResetRisk(read_efid(fields, profile), underlying))
        party.session.send("URA", routing_field(fields) + encode_fields([(11, client_id), (55, underlying)]))

    def refuse(self, party: Party, message: Message, reason: Reason) -> None:
        """Answer a message that goes no further with the refusal that its type has."""
        fields, msg_type, dialect = message.fields, message.msg_type, party.dialect
        orders = _orders_in(party, message)
        if 0 < len(orders) <= MAX_ENTRIES:
            for each in orders:  # Through the core, so that each has an id, a drop copy and a place in the journal.
                order = dialect.orders.unreadable(message, each, party.profile)
                self._execute(RejectOrder(order, reason.code, reason.text))
        elif msg_type in ("F", "G", "AC"):
            self._refuse_change(party, fields, dialect.changes.find(party.profile, fields, tags.OrigClOrdID), reason)
        elif msg_type == "q":
            party.session.send("r", mass_cancel_refused(fields, reason))
        elif msg_type == "c":
            party.session.send("d", dialect.answers.definition_refused(fields, reason))
        else:
            business_reject(party, message, reason)

    def cancel_on_disconnect(self, party: Party) -> None:
        profile = party.profile
        self._execute(MassCancel(profile.comp_id, "", disconnect=True, spare_gtc=not profile.cancel_gtc_on_disconnect))

    # Events

    def mass_cancelled(self, event: MassCancelled) -> None:
        """The summary, which was asked for if the command had an echo."""
        self._reports.summary_only = None
        party = self._parties.get(event.session)
        if party is not None and event.echo:
            party.session.send(*party.dialect.answers.mass_cancelled(event, party.session.next_out))

    def _answer_resend(self, party: Party, message: Message) -> bool:
        """PossResend on what was already entered gets its status, so that it cannot trade twice."""
        if message.get(tags.PossResend) != "Y":
            return False
        names = [fields.get(tags.ClOrdID, "") for fields in _orders_in(party, message)]
        found = [self._engine.view.order_once_named(party.profile.comp_id, name) for name in names]
        entered = [order for order in found if order is not None]
        if not found or len(entered) < len(found):
            return False
        for order in entered:
            party.session.send("8", party.dialect.reports.status(order))
        return True

    def _reset_before(self, party: Party, order: NewOrder, fields: Fields) -> None:
        for reset in party.dialect.orders.instructions.resets(order, fields, party.profile):
            self._demand(reset)

    def _change(self, party: Party, fields: Fields, command: Cancel | Replace) -> None:
        for event in self._execute(command):
            if isinstance(event, CancelRejected):
                self._refuse_change(party, fields, self._engine.view.order(event.order_id), event.reason)

    def _refuse_change(self, party: Party, request: Fields, order: OrderView | None, reason: Reason) -> None:
        order_id, status = (order.order_id, party.dialect.reports.order_status(order)) if order else (0, "8")
        party.session.send("9", party.dialect.answers.cancel_reject(request, order_id, status, reason))
        if order is not None and order.leaves and party.dialect.changes.cancels_on_failure(request):
            self._execute(Cancel(party.profile.comp_id, "", "", order.order_id))

    def _mass_cancel(self, party: Party, request: MassCancelRequest) -> None:
        for lockout in request.lockouts:
            self._demand(lockout)
        self._reports.summary_only = None if request.reports else party
        try:
            self._demand(request.command)
        finally:
            if self._engine.unfinished is None:  # Otherwise it lasts until the summary.
                self._reports.summary_only = None


def _orders_in(party: Party, message: Message) -> list[Fields]:
    if message.msg_type in ("D", "AB"):
        return [message.fields]
    return party.dialect.crosses.entries(message) if message.msg_type in ORDER_TYPES else []
