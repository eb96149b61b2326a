"""Writes an order's echo, and gives the echo of any order as this dialect would have written it."""

from functools import lru_cache
from operator import itemgetter
from typing import Final

from exchange.model.terms import Capacity, NewOrder
from gateway.fix.dialects import tags
from gateway.fix.dialects.echo import label, routing_field, sent_fields
from gateway.fix.dialects.fields import MAX_TEXT, Fields, Sent
from gateway.fix.dialects.instruments import NO_SYMBOL, SERIES_TAGS, SIDE_CODES
from gateway.fix.dialects.spreadpit.instructions import HANDLINGS, TIMES_IN_FORCE
from gateway.fix.dialects.spreadpit.names import Names
from gateway.fix.protocol import Layout, encode_fields, format_timestamp
from gateway.fix.protocol.layouts import with_arguments
from gateway.fix.protocol.wire import after_label

TIME_IN_FORCE_CODES: Final = {time_in_force: code for code, time_in_force in TIMES_IN_FORCE.items()}

_HANDLING_CODES: Final = {handling: code for code, handling in HANDLINGS.items()}
_COA_CODES: Final = {None: "", True: "S", False: "L"}


class Echoes:
    def __init__(self, names: Names, version: str) -> None:
        self._names, self._version = names, version
        self._letter = ""
        """That of the dialect's label, if it has one."""
        self._repeated: tuple[int, ...] = (tags.Account, tags.OpenClose, tags.ExecInst, tags.RoutingInst, tags.CrossID)
        self._series: tuple[int, ...] = (tags.SecurityType, *sorted(SERIES_TAGS))
        self._lay_out("128={sent[115]:cut}|47={capacity}|59={time_in_force:time_in_force}|")
        self._of_quote = lru_cache(maxsize=16_384)(self._quote_fields)

    def make(self, order: NewOrder, sent: Sent, instrument: str = "") -> bytes:
        """For an order that was read from `sent`. `instrument` is its fields, if they are known."""
        return self._layout.write_bytes(order, sent, instrument or self._instrument(order, sent))

    def refused(self, fields: Fields) -> bytes:
        return ((self._letter and label(self._letter, {})) + self.unread(fields)).encode("latin-1")

    def unread(self, fields: Fields) -> str:
        """For an order that could not be read: only what is valid on a report whatever the order said."""
        kept = [(tag, fields.get(tag, "")[:MAX_TEXT]) for tag in (tags.Account, tags.OrderCapacity, tags.CrossID)]
        named = [(54, fields.get(tags.Side, "1")), (55, fields.get(tags.Symbol, NO_SYMBOL)[:MAX_TEXT])]
        series = [(tag, fields.get(tag, "")[:MAX_TEXT]) for tag in self._series]
        return routing_field(fields) + encode_fields([*kept, *named, *series])

    def of(self, order: NewOrder) -> str:
        """The echo of any order."""
        return (not order.quote and after_label(order.echo, self._letter)) or self._rewritten(order)

    def _rewritten(self, order: NewOrder) -> str:
        """A quote's echo has at most tag 128, and an order that did not come over FIX has none."""
        if order.quote:
            return order.echo.decode("latin-1") + self._of_quote(order.capacity, order.side, order.symbol)
        fields = sent_fields(order)
        if order.echo:
            fields.pop(tags.RoutingInst, None)
            if order.handling or order.coa is not None:
                fields[tags.RoutingInst] = _HANDLING_CODES[order.handling or "book-only"] + _COA_CODES[order.coa]
        return self._unlabelled(order, fields)

    def _quote_fields(self, capacity: Capacity, side: int, symbol: str) -> str:
        return self._unlabelled(NewOrder("", "", "", capacity, side, 0, None, symbol), {})

    def _unlabelled(self, order: NewOrder, fields: Fields) -> str:
        return after_label(self.make(order, {tags.Side: SIDE_CODES.get(order.side, "7")} | fields), self._letter)

    def _instrument(self, order: NewOrder, sent: Sent) -> str:
        if order.symbol or not order.legs:
            return self._names.instrument_fields(order.symbol or NO_SYMBOL, sent.get(tags.Symbol) or "")
        return self._names.long_form_fields(order.legs)

    def _lay_out(self, opening: str, optional: tuple[int, ...] = (), side: str = "{sent[54]}") -> None:
        """`opening` is written from the order and what was {sent}. The `optional` tags follow it, as sent."""
        self.free_text = (*optional, *self._repeated)
        """The tags that an echo repeats, whatever they say."""
        text = f"{opening}{_as_sent(optional)}126={{expire_ns:time}}|{_as_sent(self._repeated)}54={side}|{{instrument}}"
        self._layout = Layout(
            with_arguments(text, "sent instrument label capacity_fields exec_inst side_code"),
            cut=itemgetter(slice(MAX_TEXT)),
            time=format_timestamp,
            time_in_force=TIME_IN_FORCE_CODES.__getitem__,
            effect={"O": "O", "C": "C"}.get,
        )


def _as_sent(repeated: tuple[int, ...]) -> str:
    return "".join([f"{tag}={{sent[{tag}]}}|" for tag in repeated])
