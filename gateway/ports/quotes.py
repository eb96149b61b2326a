"""Bulk quotes: MassQuote and its acknowledgement."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Final

from exchange.model.commands import MassQuote, QuoteEntry
from exchange.model.events import QuotesAcknowledged
from exchange.model.prices import BUY
from exchange.model.reasons import Reason, Refusal
from exchange.model.terms import NewOrder
from gateway.fix import Message, Session, encode_fields
from gateway.ports import fields as read
from gateway.ports.echo import routing_field
from gateway.ports.fields import MAX_TEXT, Fields
from gateway.ports.instructions import CAPACITY_CODES, TERMS_BY_TAG, read_client_id, read_efid, with_instructions
from gateway.ports.instruments import read_simple_symbol
from gateway.ports.port import Execute, Port
from gateway.ports.profile import SessionProfile
from gateway.ports.tags import Tag

if TYPE_CHECKING:
    from exchange import Engine

_ON_QUOTES: Final = {Tag.OrderCapacity, Tag.TimeInForce, Tag.RoutingInst, Tag.PreventMatch, Tag.SessionEligibility}
_NOT_ON_QUOTES: Final = frozenset(TERMS_BY_TAG.keys() - _ON_QUOTES)
_ENTRY_REASONS: Final = {"Y": 1, "H": 2, "M": 3, "D": 6}
_INVALID_PRICE: Final = 8
_BID: Final = (Tag.BidPx, Tag.BidSize)
_OFFER: Final = (Tag.OfferPx, Tag.OfferSize)

_Sent = tuple[str, Fields]
"""An entry as it was sent, after the id of its set."""


class Quotes(Port):
    def __init__(self, engine: "Engine", sessions: Mapping[str, Session], execute: Execute) -> None:
        super().__init__(engine, sessions, execute)
        # The entries of the MassQuote at hand: those that the core was given, and those that could not be read.
        self._passed: list[_Sent] = []
        self._unread: list[tuple[_Sent, Reason]] = []

    def mass_quote(self, session: Session, profile: SessionProfile, message: Message) -> None:
        fields = message.fields
        read.refuse_any(fields, _NOT_ON_QUOTES)
        read.choice(fields, Tag.TimeInForce, {"0": "day"}, "0")
        quote_id, efid = read_client_id(fields, profile, Tag.QuoteID), read_efid(fields, profile)
        capacity = read.choice(fields, Tag.OrderCapacity, CAPACITY_CODES, "M")
        terms = with_instructions(NewOrder(profile.comp_id, quote_id, efid, capacity, BUY, 0, None), fields, profile)
        entries = self._read_entries(message)
        echo = routing_field(fields).encode("latin-1")
        try:
            self._execute(
                MassQuote(
                    profile.comp_id,
                    quote_id,
                    efid,
                    entries,
                    capacity,
                    terms.handling,
                    terms.mtp,
                    terms.sessions,
                    profile.cancel_on_halt,
                    echo,
                )
            )
        finally:
            self._passed, self._unread = [], []

    def refuse(self, session: Session, message: Message, reason: Reason) -> None:
        fields = [(117, message.fields[Tag.QuoteID]), (297, 5), (58, str(reason))]
        session.send("b", routing_field(message.fields) + encode_fields(fields))

    def acknowledged(self, event: QuotesAcknowledged) -> None:
        session = self._sessions.get(event.session)
        if session is None:
            return
        refused = list(self._unread)
        for position, symbol, reason in event.refused:
            over_fix = position < len(self._passed)
            sent = self._passed[position] if over_fix else ("1", {299: str(position + 1), 55: symbol})
            refused.append((sent, reason))
        outcome = _refusals(refused) if refused else "297=0\x01"
        session.send("b", f"{event.echo.decode('latin-1')}{encode_fields([(117, event.client_id)])}{outcome}")

    def _read_entries(self, message: Message) -> tuple[QuoteEntry, ...]:
        entries: list[QuoteEntry] = []
        for quote_set in message.group(Tag.NoQuoteSets):
            set_id = quote_set.fields[Tag.QuoteSetID]
            for entry in quote_set.group(Tag.NoQuoteEntries):
                fields = entry.fields
                try:
                    bid, offer = _read_side(fields, *_BID), _read_side(fields, *_OFFER)
                    entries.append(QuoteEntry(read_simple_symbol(fields), *bid, *offer))
                except Refusal as refusal:
                    self._unread.append(((set_id, fields), refusal.reason))
                else:
                    self._passed.append((set_id, fields))
        return tuple(entries)


def _read_side(fields: Fields, price_tag: Tag, size_tag: Tag) -> tuple[int, int]:
    """Price and size. A side that is left out is withdrawn, but a price without its size is a mistake."""
    if size_tag not in fields and not read.optional_price(fields, price_tag):
        return 0, 0
    size = read.quantity(fields, size_tag, 0)
    return (read.price(fields, price_tag), size) if size else (0, 0)


def _refusals(refused: list[tuple[_Sent, Reason]]) -> str:
    sets: dict[str, list[str]] = {}
    for (set_id, fields), reason in refused:
        entry = [
            (299, fields[Tag.QuoteEntryID][:MAX_TEXT]),
            (55, fields.get(Tag.Symbol, "")[:MAX_TEXT]),
            (368, _ENTRY_REASONS.get(reason.code, _INVALID_PRICE)),
            (58, str(reason)),
        ]
        sets.setdefault(set_id[:MAX_TEXT], []).append(encode_fields(entry))
    groups = [f"302={set_id}\x01295={len(entries)}\x01{''.join(entries)}" for set_id, entries in sets.items()]
    return encode_fields([(297, 5), (58, str(refused[0][1])), (296, len(sets))]) + "".join(groups)
