"""Who is told of an order: its owner, and each drop copy that may see its EFID, each in its own dialect."""

from collections.abc import Mapping, Sequence
from typing import Final

from exchange.model.events import Accepted, Cancelled, Event, Filled, OrderEvent, Replaced, TradeAmended
from exchange.model.reasons import SUPERSEDED
from exchange.model.terms import NewOrder
from gateway.fix.dialects.echo import without_routing
from gateway.fix.dialects.spreadpit.reports import ReportWriter
from gateway.fix.roles.handlers import Party

_ACKNOWLEDGED: Final = (Accepted, Replaced)


class Reports:
    def __init__(self, parties: Mapping[str, Party]) -> None:
        self._parties = parties
        self.drop_copies: dict[str, Party] = {}
        """Each gets copies from its first Logon on, connected or not. One that nobody uses costs nothing."""
        self.summary_only: Party | None = None
        """The sender of the mass cancel at hand, if it wants no report for each order. Drop copy still gets them."""

    def report(self, event: OrderEvent) -> None:
        terms = event.terms
        if terms.quote and type(event) in _ACKNOWLEDGED:
            return  # the acknowledgement of the MassQuote says so
        owner = self._parties.get(terms.session)
        if owner is None:
            self._copy(event, terms)
            return
        writer = owner.dialect.reports
        bodies = writer.by_event[type(event)](event)
        owner.session.send_each("8", bodies)
        if self.drop_copies:
            self._copy(event, terms, writer, bodies)

    def cancelled(self, event: Cancelled) -> None:
        terms, reason, summarised = event.terms, event.reason, self.summary_only
        if terms.quote and reason == SUPERSEDED:
            return
        if summarised is not None and summarised.profile.comp_id == terms.session and reason.code == "U":
            self._copy(event, terms)
        else:
            self.report(event)

    def amended(self, event: TradeAmended) -> None:
        terms = event.fill.terms
        if (owner := self._parties.get(terms.session)) is not None:
            owner.session.send_each(owner.dialect.reports.amendment_type, owner.dialect.reports.amended(event))
        self._copy(event, terms)

    def _copy(
        self, event: Event, terms: NewOrder, written_by: ReportWriter | None = None, bodies: Sequence[str] = ()
    ) -> None:
        """A report is written again only for another dialect or version than the last reader's."""
        kind = type(event)
        for reader in self.drop_copies.values():
            profile, writer = reader.profile, reader.dialect.reports
            if profile.efids and terms.efid not in profile.efids:
                continue
            if profile.fills_only and kind is not Filled and kind is not TradeAmended:
                continue
            if writer is not written_by:
                written_by, bodies = writer, writer.by_event[kind](event)
            if bodies and bodies[0].startswith("12"):
                bodies = [without_routing(body) for body in bodies]
            msg_type = writer.amendment_type if kind is TradeAmended else "8"
            reader.session.send_each(msg_type, bodies, writer.write.origin(terms))
