"""Reads a MassQuote."""

from dataclasses import dataclass
from typing import Final

from exchange.model.commands import MassQuote, QuoteEntry
from exchange.model.prices import BUY, MAX_PRICE, MAX_QUANTITY
from exchange.model.reasons import Reason, Refusal
from exchange.model.terms import Capacity, NewOrder
from gateway.fix.dialects import fields as read
from gateway.fix.dialects import tags
from gateway.fix.dialects.echo import routing_field
from gateway.fix.dialects.fields import Fields
from gateway.fix.dialects.spreadpit.instructions import TERMS_BY_TAG, read_efid
from gateway.fix.dialects.spreadpit.orders import OrderReader
from gateway.fix.protocol import Message
from gateway.fix.protocol.steps import Step
from gateway.fix.protocol.wire import Reading, has_any, read_price
from gateway.settings import SessionSettings

SentQuote = tuple[str, Fields]
"""An entry as it was sent, after the id of its set."""

_ON_QUOTES: Final = {
    tags.OrderCapacity,
    tags.TimeInForce,
    tags.PreventMatch,
    tags.SessionEligibility,
    tags.DisplayIndicator,
}
_NOT_ON_QUOTES: Final = frozenset(TERMS_BY_TAG.keys() - _ON_QUOTES)
_USUAL_TERMS: Final = NewOrder("", "", "", "M", BUY, 0, None)


@dataclass(slots=True)
class QuoteRequest:
    command: MassQuote
    passed: list[SentQuote]
    """The command's entries."""
    unread: list[tuple[SentQuote, Reason]]


class QuoteReader:
    def __init__(self, orders: OrderReader) -> None:
        self._orders = orders
        self._instruction_tags = orders.instructions.tags - {tags.QuoteID}
        self._term_tags = self._instruction_tags | _NOT_ON_QUOTES | {tags.TimeInForce}
        self._entry_reading = Reading(
            *_side_steps(tags.BidPx, tags.BidSize),
            *_side_steps(tags.OfferPx, tags.OfferSize),
            orders.names.simple_instrument_step(),
        )

    def mass_quote(self, message: Message, profile: SessionSettings) -> QuoteRequest:
        fields, orders = message.fields, self._orders
        has_terms = has_any(fields, self._term_tags)
        if has_terms:
            read.refuse_any(fields, _NOT_ON_QUOTES)
            read.choice(fields, tags.TimeInForce, {"0": "day"}, "0")
        efid, capacity = read_efid(fields, profile), orders.capacity(fields, profile, "M")
        terms = self._terms(fields, profile, efid, capacity) if has_terms else _USUAL_TERMS
        quote_id = orders.client_id(fields, profile, tags.QuoteID)
        entries: list[QuoteEntry] = []
        passed: list[SentQuote] = []
        unread: list[tuple[SentQuote, Reason]] = []
        for quote_set in message.group(tags.NoQuoteSets):
            set_id = quote_set.fields[tags.QuoteSetID]
            for entry in quote_set.group(tags.NoQuoteEntries):
                try:
                    entries.append(self._entry(entry.fields))
                except Refusal as refusal:
                    unread.append(((set_id, entry.fields), refusal.reason))
                else:
                    passed.append((set_id, entry.fields))
        command = MassQuote(
            profile.comp_id,
            quote_id,
            efid,
            tuple(entries),
            capacity,
            terms.handling or "book-only",
            terms.mtp,
            terms.sessions,
            profile.cancel_on_halt,
            routing_field(fields).encode("latin-1"),
            terms.price_adjust,
        )
        return QuoteRequest(command, passed, unread)

    def _terms(self, fields: Fields, profile: SessionSettings, efid: str, capacity: Capacity) -> NewOrder:
        terms = NewOrder(profile.comp_id, "", efid, capacity, BUY, 0, None)
        if has_any(fields, self._instruction_tags):
            instructions = {tag: value for tag, value in fields.items() if tag != tags.QuoteID}
            terms = self._orders.instructions.apply(terms, instructions, profile)
            if terms.mtp is not None and terms.mtp.cancel.startswith("decrement"):
                raise read.refusal(tags.PreventMatch, "cannot cut a quote: D and d are for orders")
        return terms

    def _entry(self, fields: Fields) -> QuoteEntry:
        bid_size, bid, offer_size, offer, series = self._entry_reading.read(fields)
        return QuoteEntry(series.symbol, bid if bid_size else 0, bid_size, offer if offer_size else 0, offer_size)


def _side_steps(price_tag: int, size_tag: int) -> tuple[Step, Step]:
    """Size and price. A side that is left out is withdrawn, but a price without its size is a mistake."""

    def size(fields: Fields) -> int:
        is_left_out = size_tag not in fields and not read.optional_price(fields, price_tag)
        return 0 if is_left_out else read.quantity(fields, size_tag, 0)

    def price(fields: Fields) -> int:
        return read.price(fields, price_tag) if size(fields) else read_price(fields.get(price_tag, "")) or 0

    return Step(size, "whole", [size_tag], most=MAX_QUANTITY), Step(price, "price", [price_tag], most=MAX_PRICE)
