"""Cboe's instructions: defaults that may be spelled out, routing that leads nowhere else, and risk resets."""

from typing import Final

from msgspec.structs import replace

from exchange.model.commands import ResetRisk
from exchange.model.reasons import Refusal
from exchange.model.terms import NewOrder
from gateway.fix.dialects import fields as read
from gateway.fix.dialects import tags
from gateway.fix.dialects.context import Context
from gateway.fix.dialects.echo import read_group
from gateway.fix.dialects.fields import Fields, refusal
from gateway.fix.dialects.instruments import is_strategy
from gateway.fix.dialects.spreadpit.instructions import COA_CHOICES, Instructions
from gateway.fix.dialects.spreadpit.names import Names
from gateway.settings import SessionSettings

GROUP_LOCKED_OUT: Final = "the EFID has locked out this CustomGroupID (7699) until it resets"

_NO_EFFECT: Final = {
    tags.RoutStrategy: dict.fromkeys(("SWPA", "ROUT")),
    tags.RoutDeliveryMethod: dict.fromkeys(("RTI", "RTF")),
    tags.PriceType: {"2": None},
}
_NOT_BUILT: Final = {
    (tags.OrdType, "3"): "a stop order",
    (tags.OrdType, "4"): "a stop limit order",
    (tags.TimeInForce, "7"): "an at-the-close order",
    (tags.ExecInst, "f"): "an intermarket sweep",
    (tags.ExecInst, "r"): "a settlement liquidity order",
    (tags.PriceType, "0"): "a cabinet order",
}
_STOCK_DESTINATIONS: Final = frozenset("CPFLS")
_PAR_OFFICIAL: Final = "PARO"


class CboeInstructions(Instructions):
    def __init__(self, context: Context, names: Names) -> None:
        super().__init__(context, names)
        self.unsupported -= {tags.MinQty, tags.MaxFloor, tags.RoutStrategy, tags.RiskReset}
        self.tags |= {*_NO_EFFECT, tags.CustomGroupID}
        self._routing_insts |= {first + second: (None, coa) for first in "RSX" for second, coa in COA_CHOICES.items()}
        self._attributions |= {"C": False, "Z": True}
        self._mtp_cancels |= {"S": "smallest", "D": "decrement", "d": "decrement-leaves"}

    def apply(self, order: NewOrder, fields: Fields, profile: SessionSettings) -> NewOrder:
        for tag, values in _NO_EFFECT.items():
            if tag in fields:
                read.choice(fields, tag, values)
        order = super().apply(order, fields, profile)
        if tags.MinQty in fields:
            order = _with_minimum(order, fields)
        may_rest = order.time_in_force not in ("ioc", "fok")
        if tags.MaxFloor in fields and may_rest and 0 < read.quantity(fields, tags.MaxFloor, 0) < order.quantity:
            raise refusal(tags.MaxFloor, "makes a reserve order, which is not supported")
        group = "" if "C" in fields.get(tags.RiskReset, "") else read_group(fields)
        if group and self._context.view.is_locked_out(order.efid, group):
            raise Refusal("A", GROUP_LOCKED_OUT)
        return self._with_destinations(order, profile) if order.workstation or order.broker else order

    def name_unbuilt(self, fields: Fields) -> None:
        for (tag, code), name in _NOT_BUILT.items():
            if code in fields.get(tag, "").split():
                raise refusal(tag, f"{code} makes {name}, which is not supported")

    def resets(self, order: NewOrder, fields: Fields, profile: SessionSettings) -> list[ResetRisk]:
        letters, efid = fields[tags.RiskReset], order.efid
        if letters.strip("SFGCTE"):
            raise refusal(tags.RiskReset, "takes only the letters S, F, G, C, T and E")
        if ("F" in letters or "G" in letters) and not profile.firm_risk_reset:
            raise Refusal("A", f"{tags.label(tags.RiskReset)} F and G need the session's `firm_risk_reset`")
        resets = []
        if "S" in letters or "T" in letters:
            symbol = order.symbol or order.legs[0].symbol
            resets.append(ResetRisk(efid, self._names.underlying(symbol), counters="S" in letters))
        if not {"F", "G", "E"}.isdisjoint(letters):
            counters, lockout = "F" in letters or "G" in letters, "F" in letters or "E" in letters
            resets.append(ResetRisk(efid, "", counters, lockout))
        if "C" in letters:
            read.required(fields, tags.CustomGroupID)
            resets.append(ResetRisk(efid, "", counters=False, group=read_group(fields)))
        return resets

    def _with_destinations(self, order: NewOrder, profile: SessionSettings) -> NewOrder:
        """Cboe's names for a workstation and a stock venue mean our defaults, unless one of ours has that name."""
        venue = self._context.engine.settings
        if order.workstation == _PAR_OFFICIAL and _PAR_OFFICIAL not in venue.workstations:
            order = replace(order, workstation="")
        if order.broker in _STOCK_DESTINATIONS and all(each.name != order.broker for each in venue.brokers):
            order = replace(order, broker=profile.broker)
        return order


def _with_minimum(order: NewOrder, fields: Fields) -> NewOrder:
    """It counts only on a Book Only IOC, which a complex order is by default."""
    minimum, is_complex = read.quantity(fields, tags.MinQty, 0), bool(order.legs) or is_strategy(order.symbol)
    book_only = order.handling == "book-only" or (is_complex and tags.RoutingInst not in fields)
    if minimum <= 1 or order.time_in_force != "ioc" or not book_only:
        return order
    if minimum != order.quantity or is_complex:
        raise refusal(tags.MinQty, "makes a minimum quantity order, which is supported only for all of a simple order")
    return replace(order, all_or_none=True)
