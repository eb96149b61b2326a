"""Cboe's cancels, replaces, mass cancels and purges."""

import re
from typing import Final, Literal

from exchange.model.commands import Cancel, LockOut, MassCancel
from exchange.model.reasons import Refusal
from exchange.model.views import OrderView
from gateway.fix.dialects import fields as read
from gateway.fix.dialects import tags
from gateway.fix.dialects.cboe.echoes import routing_fields
from gateway.fix.dialects.cboe.instructions import GROUP_LOCKED_OUT
from gateway.fix.dialects.echo import group_of, in_groups, read_group
from gateway.fix.dialects.fields import Fields, refusal
from gateway.fix.dialects.instruments import NO_SYMBOL, SERIES_TAGS
from gateway.fix.dialects.spreadpit.changes import ChangeReader, MassCancelRequest
from gateway.fix.dialects.spreadpit.instructions import read_efid
from gateway.fix.protocol import Message, encode_fields
from gateway.settings import SessionSettings

_IGNORED_BY_REPLACE: Final = SERIES_TAGS | {tags.Account, tags.Symbol, tags.OpenClose, tags.ExecInst, tags.CFICode}
_MASS_CANCEL: Final = re.compile("[AF][MSB][NL][BSC][CP]")
_MASS_CANCEL_DEFAULTS: Final = "-MNBC"
_KINDS: Final[dict[str, Literal["all", "simple", "complex"]]] = {"B": "all", "S": "simple", "C": "complex"}


class CboeChangeReader(ChangeReader):
    def cancel(self, message: Message, profile: SessionSettings) -> Cancel | MassCancelRequest:
        fields, request = message.fields, super().cancel(message, profile)
        if isinstance(request, Cancel) and tags.OrderQty in fields:
            order = self.find(profile, fields, tags.OrigClOrdID)
            if order and order.leaves and read.quantity(fields, tags.OrderQty, 0) != order.terms.quantity:
                raise refusal(tags.OrderQty, f"must be the order's, {order.terms.quantity}")
        return request

    def is_repeat(self, fields: Fields, profile: SessionSettings) -> bool:
        return fields.get(tags.PossResend) == "Y" and self._view.is_used(profile.comp_id, fields.get(tags.ClOrdID, ""))

    def cancels_on_failure(self, fields: Fields) -> bool:
        return fields.get(tags.CancelOrigOnReject) == "Y" and fields[35] != "F"

    def _request(self, fields: Fields, profile: SessionSettings) -> tuple[str, str]:
        if tags.MassCancelInst in fields and tags.ClOrdID not in fields:
            return "", read_efid(fields, profile)
        client_id, efid = super()._request(fields, profile)
        if self._view.is_used(profile.comp_id, client_id):
            raise Refusal("D", f"{tags.label(tags.ClOrdID)} has been used before")
        return client_id, efid

    def _check_unchanged(self, message: Message, fields: Fields, profile: SessionSettings, order: OrderView) -> None:
        if (group := group_of(order.terms)) and self._view.is_locked_out(order.terms.efid, group):
            raise Refusal("A", GROUP_LOCKED_OUT)
        heeded = {tag: value for tag, value in fields.items() if tag not in _IGNORED_BY_REPLACE}
        if order.terms.price is None and heeded.get(tags.TimeInForce) == "0":
            del heeded[tags.TimeInForce]
        super()._check_unchanged(message, heeded, profile, order)

    def _mass_cancel(self, message: Message, profile: SessionSettings, client_id: str, efid: str) -> MassCancelRequest:
        fields = message.fields
        scope, answer, lockout, kind, gtc = _read_instruction(fields)
        name = fields.get(tags.Symbol, "")
        symbol = "" if name in ("", "*", NO_SYMBOL) else self._names.symbol({tags.Symbol: name})
        underlying = self._names.underlying(symbol) if symbol else ""
        groups = [read_group(entry.fields) for entry in message.group(tags.CustomGroupIDCnt)]
        echo = b""
        if answer != "M":
            summary = [(54, "7"), (55, name or NO_SYMBOL), (7695, read.text(fields, tags.MassCancelID))]
            echo = (routing_fields(fields) + encode_fields(summary)).encode("latin-1")
        command = MassCancel(
            profile.comp_id,
            client_id,
            efid if scope == "F" else "",
            symbol,
            echo=echo,
            spare_gtc=gtc == "P",
            kind=_KINDS[kind],
            firm=self.purged_firm(profile, efid),
            order_ids=self._view.order_ids(in_groups(groups)) if groups else None,
        )
        lockouts = [LockOut(efid, "", group) for group in groups] or [LockOut(efid, underlying)]
        return MassCancelRequest(command, answer != "S", tuple(lockouts) if lockout == "L" else ())


def _read_instruction(fields: Fields) -> tuple[str, ...]:
    """Its five characters."""
    sent = fields[tags.MassCancelInst]
    whole = sent + _MASS_CANCEL_DEFAULTS[len(sent) :]
    if not _MASS_CANCEL.fullmatch(whole):
        raise refusal(tags.MassCancelInst, "takes up to five characters: A or F; M, S or B; N or L; B, S or C; C or P")
    if whole[2] == "L" and whole[0] != "F":
        raise refusal(tags.MassCancelInst, "must start with F to ask for a lockout")
    return tuple(whole)
