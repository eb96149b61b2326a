"""Cboe's crosses: who the agency is, what a side may hold, and the sign of an auto-match limit."""

from collections.abc import Sequence
from typing import Final

from exchange.model.prices import BUY, SELL
from exchange.model.terms import NewOrder
from gateway.fix.dialects import fields as read
from gateway.fix.dialects import tags
from gateway.fix.dialects.fields import Fields, refusal
from gateway.fix.dialects.spreadpit.crosses import CrossKind, CrossReader, side_first
from gateway.fix.dialects.spreadpit.orders import MULTILEG_SIDES
from gateway.fix.protocol import Entry, Message

AGENCY_SIDES: Final = {"1": BUY, "2": SELL}
"""CrossPrioritization (550)."""

_SIDE_TAGS: Final = (tags.AttributedQuote, tags.ClientID, tags.TargetPartyID, tags.PreventMatch)
_AUTO_MATCHES: Final = {"0": (False, False), **dict.fromkeys("13", (True, False)), **dict.fromkeys("24", (True, True))}


class CboeCrossReader(CrossReader):
    def entries(self, message: Message) -> list[Fields]:
        """What a side holds counts for the Agency Order only."""
        entries = super().entries(message)
        brokers = {entry[tags.StockBroker] for entry in entries if tags.StockBroker in entry}
        for position, entry in enumerate(entries):
            entry.setdefault(tags.OrdType, "2")
            if brokers:
                entry[tags.StockBroker] = min(brokers) if len(brokers) == 1 else "C"
            for tag in _SIDE_TAGS if position else ():
                entry.pop(tag, None)
                if tag in message.fields:
                    entry[tag] = message.fields[tag]
            if entry.get(tags.PreventMatch) in ("N", "O"):
                entry[tags.PreventMatch] += "F"
        return entries

    def _sides(self, message: Message) -> Sequence[Entry]:
        """Tag 54 before the group names the agency side, and so does 550. Without either it is the first."""
        named = MULTILEG_SIDES.get(message.fields.get(tags.Side, ""))
        return side_first(super()._sides(message), named or AGENCY_SIDES.get(message.fields.get(550, "")))

    def _kind(self, message: Message) -> CrossKind:
        fields, kind = message.fields, super()._kind(message)
        if message.msg_type == "s" or tags.CrossPrioritization in fields:
            agency = read.choice(fields, tags.CrossPrioritization, AGENCY_SIDES)
            if MULTILEG_SIDES.get(fields.get(tags.Side, ""), agency) != agency:
                raise refusal(tags.CrossPrioritization, f"contradicts {tags.label(tags.Side)}")
        if message.msg_type == "s" and kind != "qcc":
            raise refusal(tags.CrossType, "1 and 3 make a single-series auction, which is not supported: only 2 (QCC)")
        return kind

    def _auto_match(self, fields: Fields, contra: NewOrder) -> tuple[bool, int | None]:
        """In the long form the limit is the contra's own debit or credit. The start price is never adjusted."""
        auto_match, limited = read.choice(fields, tags.AutoMatch, _AUTO_MATCHES, "0")
        if not limited:
            return auto_match, None
        limit = read.price(fields, tags.AutoMatchPrice)
        return True, limit if contra.symbol else contra.side * limit
