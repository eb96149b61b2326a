"""The instructions on an order: everything but its instrument, side, quantity and price."""

import re
from collections.abc import Callable
from typing import Any, Final

from msgspec.structs import replace

from exchange.model.commands import ResetRisk
from exchange.model.reasons import Refusal
from exchange.model.terms import (
    CAPACITIES,
    Capacity,
    Handling,
    Mtp,
    MtpCancel,
    NewOrder,
    PriceAdjust,
    Routing,
    Sessions,
    TimeInForce,
)
from gateway.fix.dialects import fields as read
from gateway.fix.dialects import steps, tags
from gateway.fix.dialects.context import Context
from gateway.fix.dialects.fields import Fields, refusal
from gateway.fix.dialects.spreadpit.names import Names
from gateway.fix.protocol import parse_timestamp
from gateway.fix.protocol.wire import Reading
from gateway.settings import SessionSettings

TIMES_IN_FORCE: Final[dict[str, TimeInForce]] = {
    "0": "day",
    "1": "gtc",
    "2": "opg",
    "3": "ioc",
    "4": "fok",
    "6": "gtd",
}
CAPACITY_CODES: Final[dict[str, Capacity]] = {capacity: capacity for capacity in CAPACITIES}

UNSUPPORTED: Final = frozenset(
    {
        tags.CashOrderQty,
        tags.DiscretionAmount,
        tags.DiscretionInst,
        tags.DiscretionOffset,
        tags.DisplayQty,
        tags.DisplayRange,
        tags.EffectiveTime,
        tags.ExpireDate,
        tags.MaxFloor,
        tags.MaxShow,
        tags.MinQty,
        tags.OrderPercent,
        tags.PegDifference,
        tags.QuoteSetValidUntilTime,
        tags.RiskReset,
        tags.RoutStrategy,
        tags.StopPx,
        tags.TargetStrategy,
        tags.TradingSessionID,
        tags.TriggerType,
        tags.ValidUntilTime,
    }
)

TERMS_BY_TAG: Final = {
    tags.OrderCapacity: ("capacity",),
    tags.TimeInForce: ("time_in_force",),
    tags.ExpireTime: ("expire_ns",),
    tags.ExecInst: ("all_or_none", "not_held"),
    tags.PreventMatch: ("mtp",),
    tags.SessionEligibility: ("sessions",),
    tags.FloorRoutingInst: ("routing",),
    tags.FloorDestination: ("workstation",),
    tags.AttributedQuote: ("attributable",),
    tags.DrillThruProtection: ("drill_through",),
    tags.DisplayIndicator: ("price_adjust",),
    tags.StockBroker: ("broker",),
    tags.AuctionID: ("auction_id",),
}
"""The terms that each instruction sets, but for RoutingInst, whose defaults can be spelled out."""

HANDLINGS: Final[dict[str, Handling]] = {"B": "book-only", "P": "post-only", "D": "complex-only"}
COA_CHOICES: Final = {"": None, "S": True, "L": False}

_PRICE_ADJUSTS: Final[dict[str, PriceAdjust | None]] = {"V": None, "P": "once", "m": "multiple", "R": "reject"}
_SESSIONS: Final[dict[str, Sessions]] = {"R": "rth", "A": "all", "B": "rth-curb"}
_FLOOR_ROUTINGS: Final[dict[str, Routing]] = {"E": "electronic", "X": "floor-if-needed", "D": "floor"}
_MTP: Final = re.compile(r"(.)([FM])([0-9A-Za-z]?)")
_LAST_NS: Final = 2**63 - 1


class Instructions:
    def __init__(self, context: Context, names: Names) -> None:
        self._context, self._names = context, names
        self.unsupported = UNSUPPORTED
        self.tags = frozenset({*UNSUPPORTED, *TERMS_BY_TAG, tags.RoutingInst}) - {tags.OrderCapacity, tags.TimeInForce}
        """An order with none of these, that is not GTD, has the defaults."""
        self._routing_insts: dict[str, tuple[Handling | None, bool | None]] = {
            first + second: (handling, coa)
            for first, handling in HANDLINGS.items()
            for second, coa in COA_CHOICES.items()
        }
        self._attributions = {"Y": True, "N": False}
        self._mtp_cancels: dict[str, MtpCancel] = {"N": "newest", "O": "oldest", "B": "both"}
        self._read: Callable[[Fields], tuple[Any, ...]] | None = None

    def apply(self, order: NewOrder, fields: Fields, profile: SessionSettings) -> NewOrder:
        """The order with the instructions in `fields`, and the defaults for those that are not there."""
        (
            _,
            (handling, coa),
            exec_inst,
            time_in_force,
            expire_ns,
            auction_id,
            attributable,
            mtp,
            sessions,
            routing,
            workstation,
            drill_through,
            price_adjust,
            broker,
        ) = (self._read or self._plan_reading())(fields)
        return replace(
            order,
            time_in_force=time_in_force,
            expire_ns=expire_ns,
            handling=handling,
            coa=coa,
            auction_id=auction_id,
            all_or_none="G" in exec_inst,
            not_held="1" in exec_inst,
            attributable=attributable,
            mtp=mtp,
            sessions=sessions,
            rth_only=auction_id is not None and fields.get(tags.SessionEligibility) == "R",
            routing=routing,
            workstation=workstation,
            drill_through=drill_through,
            price_adjust=price_adjust,
            broker=broker or profile.broker,
            cancel_on_halt=profile.cancel_on_halt,
        )

    def name_unbuilt(self, fields: Fields) -> None:
        """For an order that is being refused: raise a better reason, if it is of a kind that is not built."""

    def resets(self, order: NewOrder, fields: Fields, profile: SessionSettings) -> list[ResetRisk]:
        """What RiskReset (7692) asks for before the order."""
        return []

    def _plan_reading(self) -> Callable[[Fields], tuple[Any, ...]]:
        """Once a dialect has made its changes to the tables."""
        routing_insts = {"": (None, None), **self._routing_insts}
        not_gtd = {code: None for code, time_in_force in TIMES_IN_FORCE.items() if time_in_force != "gtd"}
        self._read = reader = Reading(
            steps.refuse_any(self.unsupported),
            steps.choice(tags.RoutingInst, routing_insts, "")._replace(read=self._routing_inst),
            steps.unless_absent([tags.ExecInst], _exec_inst, ""),
            steps.choice(tags.TimeInForce, TIMES_IN_FORCE, "0"),
            steps.choice(tags.TimeInForce, not_gtd, "0")._replace(
                read=_expire_ns, given=steps.without([tags.ExpireTime])
            ),
            steps.unless_absent(self._names.auction_tags, self._names.read_auction_id),
            steps.choice(tags.AttributedQuote, self._attributions, "N"),
            steps.unless_absent([tags.PreventMatch], self._mtp),
            steps.choice(tags.SessionEligibility, _SESSIONS, "R"),
            steps.choice(tags.FloorRoutingInst, _FLOOR_ROUTINGS, "E"),
            steps.text(tags.FloorDestination, ""),
            steps.unless_absent([tags.DrillThruProtection], _drill_through),
            steps.choice(tags.DisplayIndicator, _PRICE_ADJUSTS, "V"),
            steps.text(tags.StockBroker, ""),
        ).read
        return reader

    def _routing_inst(self, fields: Fields) -> tuple[Handling | None, bool | None]:
        return (
            read.choice(fields, tags.RoutingInst, self._routing_insts) if tags.RoutingInst in fields else (None, None)
        )

    def _mtp(self, fields: Fields) -> Mtp | None:
        if tags.PreventMatch not in fields:
            return None
        match = _MTP.fullmatch(fields[tags.PreventMatch])
        if match is None or match[1] not in self._mtp_cancels:
            *others, last = self._mtp_cancels
            problem = f"must be {', '.join(others)} or {last}, then F or M, then at most one letter or digit"
            raise refusal(tags.PreventMatch, problem)
        return Mtp(self._mtp_cancels[match[1]], "firm" if match[2] == "F" else "efid", match[3])


def read_efid(fields: Fields, profile: SessionSettings) -> str:
    """The EFID that tag 115 selects, or else the session's first."""
    efids = profile.efids
    efid = fields.get(tags.OnBehalfOfCompID, efids[0])
    if efid not in efids:
        raise Refusal("A", f"{tags.label(tags.OnBehalfOfCompID)} is not an EFID of this session")
    return efid


def read_limit(fields: Fields) -> int | None:
    """The price of an order, or None for a market order."""
    if fields.get(tags.OrdType) == "2" or read.choice(fields, tags.OrdType, {"1": False, "2": True}):
        return read.price(fields, tags.Price)
    if read.optional_price(fields, tags.Price):
        raise refusal(tags.Price, "contradicts a market order")
    return None


def _exec_inst(fields: Fields) -> str:
    exec_inst = fields.get(tags.ExecInst, "").replace(" ", "")
    if exec_inst.strip("G1"):
        raise refusal(tags.ExecInst, "takes only G (all-or-none) and 1 (not held)")
    return exec_inst


def _drill_through(fields: Fields) -> int | None:
    return read.optional_price(fields, tags.DrillThruProtection)


def _expire_ns(fields: Fields) -> int | None:
    if TIMES_IN_FORCE.get(fields.get(tags.TimeInForce, "0")) != "gtd":
        if tags.ExpireTime in fields:
            raise refusal(tags.ExpireTime, "goes only with TimeInForce (59) 6")
        return None
    try:
        expire_ns = parse_timestamp(read.required(fields, tags.ExpireTime))
    except ValueError:
        raise refusal(tags.ExpireTime, "gives a date that does not exist") from None
    if not 0 < expire_ns <= _LAST_NS:
        raise refusal(tags.ExpireTime, "is out of range")
    return expire_ns
