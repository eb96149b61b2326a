"""Bulk quotes: MassQuote and its acknowledgement."""

from collections.abc import Mapping
from typing import Final

from msgspec.structs import replace

from exchange import Engine
from exchange.model.commands import MassQuote, QuoteEntry
from exchange.model.events import QuotesAcknowledged
from exchange.model.prices import BUY
from exchange.model.reasons import Reason, Refusal
from exchange.model.terms import NewOrder
from gateway.fix.dialects import fields as read
from gateway.fix.dialects import tags
from gateway.fix.dialects.echo import routing_field
from gateway.fix.dialects.fields import MAX_TEXT, Fields
from gateway.fix.dialects.instructions import CAPACITY_CODES, TERMS_BY_TAG, read_client_id, read_efid, with_instructions
from gateway.fix.dialects.instruments import read_simple_symbol
from gateway.fix.dialects.templates import Templates
from gateway.fix.protocol import Message, Session, clean, encode_fields
from gateway.fix.roles.handlers import Execute, RoleHandler
from gateway.settings import SessionSettings

_ON_QUOTES: Final = {tags.OrderCapacity, tags.TimeInForce, tags.PreventMatch, tags.SessionEligibility}
_NOT_ON_QUOTES: Final = frozenset(TERMS_BY_TAG.keys() - _ON_QUOTES)
_ENTRY_REASONS: Final = {"Y": 1, "H": 2, "M": 3, "D": 6}
_INVALID_PRICE: Final = 8
_BID: Final = (tags.BidPx, tags.BidSize)
_OFFER: Final = (tags.OfferPx, tags.OfferSize)

_Sent = tuple[str, Fields]
"""An entry as it was sent, after the id of its set."""


class Quotes(RoleHandler):
    def __init__(self, engine: Engine, sessions: Mapping[str, Session], execute: Execute) -> None:
        super().__init__(engine, sessions, execute)
        self._templates = Templates[MassQuote](tags.QuoteID)
        # The entries of the MassQuote at hand: those that the core was given, and those that could not be read.
        self._passed: list[_Sent] = []
        self._unread: list[tuple[_Sent, Reason]] = []

    def mass_quote(self, session: Session, profile: SessionSettings, message: Message) -> None:
        fields = message.fields
        template = self._templates.known.get((self._templates.key(fields), None))
        if template is None:
            template = _read_terms(fields, profile)
            self._templates.keep(message, template)
        quote_id = read_client_id(fields, profile, tags.QuoteID)
        try:
            self._execute(replace(template, client_id=quote_id, entries=self._read_entries(message)))
        finally:
            self._passed, self._unread = [], []

    def refuse(self, session: Session, message: Message, reason: Reason) -> None:
        outcome = encode_fields([(117, message.fields[tags.QuoteID][:MAX_TEXT]), (297, 5), (58, str(reason))])
        session.send("b", routing_field(message.fields) + outcome)

    def acknowledged(self, event: QuotesAcknowledged) -> None:
        session = self._sessions.get(event.session)
        if session is None:
            return
        outcome = "297=0\x01"
        if event.refused or self._unread:
            refused = [(self._sent(position, symbol), reason) for position, symbol, reason in event.refused]
            outcome = _refusals(self._unread + refused)
        session.send("b", f"{event.echo.decode('latin-1')}117={clean(event.client_id)}\x01{outcome}")

    def _sent(self, position: int, symbol: str) -> _Sent:
        """A quote that did not come over FIX has no ids, so it is numbered."""
        return self._passed[position] if self._passed else ("1", {299: str(position + 1), 55: symbol})

    def _read_entries(self, message: Message) -> tuple[QuoteEntry, ...]:
        entries: list[QuoteEntry] = []
        for quote_set in message.group(tags.NoQuoteSets):
            set_id = quote_set.fields[tags.QuoteSetID]
            for entry in quote_set.group(tags.NoQuoteEntries):
                fields = entry.fields
                try:
                    bid, offer = _read_side(fields, *_BID), _read_side(fields, *_OFFER)
                    entries.append(QuoteEntry(read_simple_symbol(fields), *bid, *offer))
                except Refusal as refusal:
                    self._unread.append(((set_id, fields), refusal.reason))
                else:
                    self._passed.append((set_id, fields))
        return tuple(entries)


def _read_terms(fields: Fields, profile: SessionSettings) -> MassQuote:
    """All but the id and the entries."""
    read.refuse_any(fields, _NOT_ON_QUOTES)
    read.choice(fields, tags.TimeInForce, {"0": "day"}, "0")
    efid, capacity = read_efid(fields, profile), read.choice(fields, tags.OrderCapacity, CAPACITY_CODES, "M")
    terms = with_instructions(NewOrder(profile.comp_id, "", efid, capacity, BUY, 0, None), fields, profile)
    return MassQuote(
        session=profile.comp_id,
        client_id="",
        efid=efid,
        entries=(),
        capacity=capacity,
        handling=terms.handling or "book-only",
        mtp=terms.mtp,
        sessions=terms.sessions,
        cancel_on_halt=terms.cancel_on_halt,
        echo=routing_field(fields).encode("latin-1"),
    )


def _read_side(fields: Fields, price_tag: int, size_tag: int) -> tuple[int, int]:
    """Price and size. A side that is left out is withdrawn, but a price without its size is a mistake."""
    if size_tag not in fields and not read.optional_price(fields, price_tag):
        return 0, 0
    size = read.quantity(fields, size_tag, 0)
    return (read.price(fields, price_tag), size) if size else (0, 0)


def _refusals(refused: list[tuple[_Sent, Reason]]) -> str:
    sets: dict[str, list[str]] = {}
    for (set_id, fields), reason in refused:
        entry = [
            (299, fields[tags.QuoteEntryID][:MAX_TEXT]),
            (55, fields.get(tags.Symbol, "")[:MAX_TEXT]),
            (368, str(_ENTRY_REASONS.get(reason.code, _INVALID_PRICE))),
            (58, str(reason)),
        ]
        sets.setdefault(set_id[:MAX_TEXT], []).append(encode_fields(entry))
    groups = [f"302={set_id}\x01295={len(entries)}\x01{''.join(entries)}" for set_id, entries in sets.items()]
    return encode_fields([(297, 5), (58, str(refused[0][1])), (296, len(sets))]) + "".join(groups)
