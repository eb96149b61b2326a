"""Bulk quotes: MassQuote and its acknowledgement."""

from collections import deque
from collections.abc import Mapping

from exchange import Engine
from exchange.model.events import QuotesAcknowledged
from exchange.model.reasons import Reason, Refusal
from gateway.fix.dialects.spreadpit.quotes import QuoteRequest, SentQuote
from gateway.fix.dialects.standard.enquiries import quotes_cancelled, read_quote_cancel
from gateway.fix.protocol import Message
from gateway.fix.roles.handlers import Execute, Party, RoleHandler
from gateway.fix.roles.market_data import Soon


class Quotes(RoleHandler):
    def __init__(self, engine: Engine, parties: Mapping[str, Party], execute: Execute, go_on: Soon) -> None:
        super().__init__(engine, parties, execute)
        self._go_on = go_on
        self._at_hand: QuoteRequest | None = None

    def mass_quote(self, party: Party, message: Message) -> None:
        self._at_hand = party.dialect.quotes.mass_quote(message, party.profile)
        try:
            self._execute(self._at_hand.command)
        finally:
            self._at_hand = None

    def cancel(self, party: Party, message: Message) -> None:
        commands = deque(read_quote_cancel(message, party.profile, party.dialect.names))

        def cancel_the_rest() -> None:
            """The answer follows the last piece of the last command."""
            try:
                while commands:
                    self._demand(commands.popleft())
                    if self._engine.unfinished is not None:
                        self._go_on(cancel_the_rest)
                        return
            except Refusal as refusal:
                self.refuse(party, message, refusal.reason)
            else:
                party.session.send("b", quotes_cancelled(message.fields))

        cancel_the_rest()

    def refuse(self, party: Party, message: Message, reason: Reason) -> None:
        party.session.send("b", party.dialect.answers.quotes_refused(message.fields, reason))

    def acknowledged(self, event: QuotesAcknowledged) -> None:
        if party := self._parties.get(event.session):
            refused = self._at_hand.unread if self._at_hand else []
            if event.refused:
                refused = refused + [(self._sent(position, symbol), why) for position, symbol, why in event.refused]
            party.session.send("b", party.dialect.answers.quotes_acknowledged(event, refused))

    def _sent(self, position: int, symbol: str) -> SentQuote:
        """A quote that did not come over FIX has no ids, so it is numbered."""
        return self._at_hand.passed[position] if self._at_hand else ("1", {299: str(position + 1), 55: symbol})
