"""Bulk quotes: MassQuote and its acknowledgement."""

from collections.abc import Mapping

from exchange import Engine
from exchange.model.events import QuotesAcknowledged
from exchange.model.reasons import Reason
from gateway.fix.dialects.spreadpit.quotes import QuoteRequest, SentQuote
from gateway.fix.dialects.standard.enquiries import quotes_cancelled, read_quote_cancel
from gateway.fix.protocol import Message
from gateway.fix.roles.handlers import Execute, Party, RoleHandler


class Quotes(RoleHandler):
    def __init__(self, engine: Engine, parties: Mapping[str, Party], execute: Execute) -> None:
        super().__init__(engine, parties, execute)
        self._at_hand: QuoteRequest | None = None

    def mass_quote(self, party: Party, message: Message) -> None:
        self._at_hand = party.dialect.quotes.mass_quote(message, party.profile)
        try:
            self._execute(self._at_hand.command)
        finally:
            self._at_hand = None

    def cancel(self, party: Party, message: Message) -> None:
        for command in read_quote_cancel(message, party.profile, party.dialect.names):
            self._demand(command)
        party.session.send("b", quotes_cancelled(message.fields))

    def refuse(self, party: Party, message: Message, reason: Reason) -> None:
        party.session.send("b", party.dialect.answers.quotes_refused(message.fields, reason))

    def acknowledged(self, event: QuotesAcknowledged) -> None:
        if party := self._parties.get(event.session):
            refused = [(self._sent(position, symbol), reason) for position, symbol, reason in event.refused]
            unread = self._at_hand.unread if self._at_hand else []
            party.session.send("b", party.dialect.answers.quotes_acknowledged(event, unread + refused))

    def _sent(self, position: int, symbol: str) -> SentQuote:
        """A quote that did not come over FIX has no ids, so it is numbered."""
        return self._at_hand.passed[position] if self._at_hand else ("1", {299: str(position + 1), 55: symbol})
