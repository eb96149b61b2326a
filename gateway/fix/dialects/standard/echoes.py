"""What a standard report repeats of its order. It differs between the versions, so each has its own label."""

from typing import Final

from exchange.model.terms import NewOrder
from gateway.fix.dialects import tags
from gateway.fix.dialects.echo import label, routing_field
from gateway.fix.dialects.fields import MAX_TEXT, Fields, Sent
from gateway.fix.dialects.instruments import NO_SYMBOL
from gateway.fix.dialects.spreadpit.echoes import Echoes
from gateway.fix.dialects.spreadpit.names import Names
from gateway.fix.protocol import FIX42, encode_fields

_CAPACITIES_42: Final = {"C": "47=A\x01", "F": "47=P\x01", "B": "47=W\x01"}
_CAPACITIES_44: Final = {"C": "528=A\x01", "F": "528=P\x01", "B": "528=W\x01", "M": "528=P\x01529=5\x01"}
_EXEC_INSTS: Final = {(True, False): "18=G\x01", (False, True): "18=1\x01", (True, True): "18=G 1\x01"}
_SIDES_42: Final = {"B": "1", "C": "2"}


class StandardEchoes(Echoes):
    def __init__(self, names: Names, version: str) -> None:
        super().__init__(names, version)
        self._is_42 = version == FIX42
        self._letter = "t" if self._is_42 else "s"
        self._capacities = _CAPACITIES_42 if self._is_42 else _CAPACITIES_44
        self._repeated = (tags.Account,) if self._is_42 else (tags.Account, tags.CrossID)
        owner = "{capacity_fields}59={time_in_force:time_in_force}|{exec_inst}77={sent[77]:effect}|"
        self._lay_out("{label}128={sent[115]:cut}|" + owner, side="{side_code}")

    def make(self, order: NewOrder, sent: Sent, instrument: str = "") -> bytes:
        return self._layout.write_bytes(
            order,
            sent,
            instrument or self._instrument(order, sent),
            label(self._letter, sent),
            self._capacity(order, sent),
            _EXEC_INSTS[order.all_or_none, order.not_held] if order.all_or_none or order.not_held else "",
            self._side(sent) if self._is_42 else sent.get(tags.Side),
        )

    def unread(self, fields: Fields) -> str:
        kept = [(tag, fields.get(tag, "")[:MAX_TEXT]) for tag in self._repeated]
        side = self._side(fields)
        return routing_field(fields) + encode_fields([*kept, (54, side), (55, fields.get(55, NO_SYMBOL)[:MAX_TEXT])])

    def _capacity(self, order: NewOrder, sent: Sent) -> str:
        """As it was sent, if the standard's own tag decided it."""
        if self._is_42:
            return "47=I\x01" if sent.get(47) == "I" else self._capacities.get(order.capacity, "")
        code = sent.get(tags.StandardCapacity)
        if code and not sent.get(47) and not sent.get(tags.CustomerOrFirm):
            return f"528={code}\x01529=5\x01" if order.capacity == "M" else f"528={code}\x01"
        return self._capacities.get(order.capacity, "")

    def _side(self, sent: Sent) -> str:
        side = sent.get(tags.Side) or "1"
        return _SIDES_42.get(side, side) if self._is_42 else side
