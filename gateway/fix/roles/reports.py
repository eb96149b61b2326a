"""Who is told of an order: its owner, and each drop copy that may see its EFID, each in its own dialect."""

from collections.abc import Mapping

from exchange.model.events import Accepted, Cancelled, Event, Filled, OrderEvent, Replaced, TradeAmended
from exchange.model.reasons import SUPERSEDED
from exchange.model.terms import NewOrder
from gateway.fix.dialects.echo import without_routing
from gateway.fix.dialects.spreadpit.reports import ReportWriter
from gateway.fix.roles.handlers import Party


class Reports:
    def __init__(self, parties: Mapping[str, Party]) -> None:
        self._parties = parties
        self.drop_copies: dict[str, Party] = {}
        """Each gets copies from its first Logon on, connected or not. One that nobody uses costs nothing."""
        self.summary_only: Party | None = None
        """The sender of the mass cancel at hand, if it wants no report for each order. Drop copy still gets them."""

    def report(self, event: OrderEvent) -> None:
        self._tell(event, event.terms, self._parties.get(event.terms.session))

    def report_unless_quote(self, event: Accepted | Replaced) -> None:
        if not event.terms.quote:
            self._tell(event, event.terms, self._parties.get(event.terms.session))

    def cancelled(self, event: Cancelled) -> None:
        terms, reason = event.terms, event.reason
        if terms.quote and reason == SUPERSEDED:
            return  # the acknowledgement of the MassQuote says so
        owner = self._parties.get(terms.session)
        self._tell(event, terms, None if owner is self.summary_only and reason.code == "U" else owner)

    def amended(self, event: TradeAmended) -> None:
        self._tell(event, event.fill.terms, self._parties.get(event.fill.terms.session))

    def _tell(self, event: Event, terms: NewOrder, owner: Party | None) -> None:
        """A report is written once for each dialect and version that is to have it."""
        kind = type(event)
        written: dict[ReportWriter, list[str]] = {}
        if owner is not None:
            writer = owner.dialect.reports
            bodies = writer.by_event[kind](event)
            for body in bodies:
                owner.session.send(writer.amendment_type if kind is TradeAmended else "8", body)
            if not self.drop_copies:
                return
            written[writer] = bodies
        for reader in self.drop_copies.values():
            profile, writer = reader.profile, reader.dialect.reports
            if profile.efids and terms.efid not in profile.efids:
                continue
            if profile.fills_only and kind is not Filled and kind is not TradeAmended:
                continue
            if writer not in written:
                written[writer] = writer.by_event[kind](event)
            origin = writer.origin(terms)
            for body in written[writer]:
                msg_type = writer.amendment_type if kind is TradeAmended else "8"
                reader.session.send(msg_type, origin + without_routing(body))
