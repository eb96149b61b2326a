"""The many tags that Cboe repeats on an order's reports."""

from typing import Final

from exchange.model.terms import NewOrder
from gateway.fix.dialects import tags
from gateway.fix.dialects.echo import label, routing_field
from gateway.fix.dialects.fields import MAX_TEXT, Fields, Sent
from gateway.fix.dialects.spreadpit.echoes import Echoes
from gateway.fix.dialects.spreadpit.names import Names
from gateway.fix.protocol import encode_fields

ECHOED: Final = (
    tags.ClearingFirm,
    tags.ClearingAccount,
    tags.RoutingFirmID,
    tags.TargetPartyID,
    tags.FrequentTraderID,
    tags.OrderOrigin,
    tags.FloorTraderAcronym,
    tags.StrategyID,
    tags.ORS,
    tags.ComboOrder,
    tags.Compression,
    tags.SessionEligibility,
    tags.DrillThruProtection,
    tags.MaxFloor,
    tags.CrossType,
    tags.CrossPrioritization,
)


class CboeEchoes(Echoes):
    def __init__(self, names: Names, version: str) -> None:
        super().__init__(names, version)
        self._letter = "c"
        self._series = tuple(tag for tag in self._series if tag != tags.MaturityDate)
        opening = "{label}128={sent[115]:cut}|129={sent[116]:cut}|47={capacity}|59={time_in_force:time_in_force}|"
        self._lay_out(opening, (*ECHOED, tags.ClearingOptionalData))

    def make(self, order: NewOrder, sent: Sent, instrument: str = "") -> bytes:
        return self._layout.write_bytes(
            order, sent, instrument or self._instrument(order, sent), label(self._letter, sent)
        )

    def unread(self, fields: Fields) -> str:
        echoed = [(tag, fields[tag][:MAX_TEXT]) for tag in (*ECHOED, tags.ClearingOptionalData) if tag in fields]
        unrouted = {tag: value for tag, value in fields.items() if tag != tags.OnBehalfOfCompID}
        return routing_fields(fields) + encode_fields(echoed) + super().unread(unrouted)


def routing_fields(fields: Fields) -> str:
    """OnBehalfOfSubID too comes back, as DeliverToSubID."""
    sub_id = fields.get(tags.OnBehalfOfSubID)
    return f"{routing_field(fields)}129={sub_id[:MAX_TEXT]}\x01" if sub_id else routing_field(fields)
