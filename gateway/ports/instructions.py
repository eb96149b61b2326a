"""The instructions on an order: everything but its instrument, side, quantity and price."""

import re
from typing import Final, Literal

from msgspec.structs import replace

from exchange.model.reasons import Refusal
from exchange.model.terms import CAPACITIES, Capacity, Handling, Mtp, NewOrder, Routing, Sessions, TimeInForce
from gateway.fix import parse_timestamp
from gateway.ports import fields as read
from gateway.ports.fields import MAX_CLIENT_ID, Fields, refusal
from gateway.ports.tags import Tag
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
        Tag.CashOrderQty,
        Tag.DiscretionAmount,
        Tag.DiscretionInst,
        Tag.DiscretionOffset,
        Tag.DisplayIndicator,
        Tag.DisplayQty,
        Tag.DisplayRange,
        Tag.EffectiveTime,
        Tag.ExpireDate,
        Tag.MaxFloor,
        Tag.MaxShow,
        Tag.MinQty,
        Tag.OrderPercent,
        Tag.PegDifference,
        Tag.QuoteSetValidUntilTime,
        Tag.RiskReset,
        Tag.RoutStrategy,
        Tag.StopPx,
        Tag.TargetStrategy,
        Tag.TradingSessionID,
        Tag.TriggerType,
        Tag.ValidUntilTime,
    }
)

TERMS_BY_TAG: Final = {
    Tag.OrderCapacity: ("capacity",),
    Tag.TimeInForce: ("time_in_force",),
    Tag.ExpireTime: ("expire_ns",),
    Tag.ExecInst: ("all_or_none", "not_held"),
    Tag.PreventMatch: ("mtp",),
    Tag.SessionEligibility: ("sessions",),
    Tag.FloorRoutingInst: ("routing",),
    Tag.FloorDestination: ("workstation",),
    Tag.AttributedQuote: ("attributable",),
    Tag.DrillThruProtection: ("drill_through",),
    Tag.StockBroker: ("broker",),
    Tag.AuctionID: ("auction_id",),
}
"""The terms that each instruction sets, but for RoutingInst, whose defaults can be spelled out."""

_HANDLINGS: Final[dict[str, Handling]] = {"B": "book-only", "P": "post-only", "D": "complex-only"}
_ROUTING_INSTS: Final = {
    first + second: (handling, coa)
    for first, handling in _HANDLINGS.items()
    for second, coa in (("", None), ("S", True), ("L", False))
}
_SESSIONS: Final[dict[str, Sessions]] = {"R": "rth", "A": "all", "B": "rth-curb"}
_FLOOR_ROUTINGS: Final[dict[str, Routing]] = {"E": "electronic", "X": "floor-if-needed", "D": "floor"}
_MTP_CANCELS: Final[dict[str, Literal["newest", "oldest", "both"]]] = {"N": "newest", "O": "oldest", "B": "both"}
_MTP: Final = re.compile(r"([NOB])([FM])([0-9A-Za-z]?)")
_STRICT_CLIENT_ID: Final = re.compile(r'(?:(?![,;|@"])[!-~])+')
_LAST_NS: Final = 2**63 - 1


def with_instructions(order: NewOrder, fields: Fields, profile: SessionSettings) -> NewOrder:
    """The order with the instructions in `fields`, and the defaults for those that are not there."""
    read.refuse_any(fields, UNSUPPORTED)
    handling, coa = read.choice(fields, Tag.RoutingInst, _ROUTING_INSTS) if Tag.RoutingInst in fields else (None, None)
    exec_inst = fields.get(Tag.ExecInst, "").replace(" ", "")
    if exec_inst.strip("G1"):
        raise refusal(Tag.ExecInst, "takes only G (all-or-none) and 1 (not held)")
    time_in_force = read.choice(fields, Tag.TimeInForce, TIMES_IN_FORCE, "0")
    return replace(
        order,
        time_in_force=time_in_force,
        expire_ns=_expire_ns(fields, time_in_force),
        handling=handling,
        coa=coa,
        auction_id=read.identifier(fields, Tag.AuctionID) if Tag.AuctionID in fields else None,
        all_or_none="G" in exec_inst,
        not_held="1" in exec_inst,
        attributable=read.choice(fields, Tag.AttributedQuote, {"Y": True, "N": False}, "N"),
        mtp=_mtp(fields),
        sessions=read.choice(fields, Tag.SessionEligibility, _SESSIONS, "R"),
        routing=read.choice(fields, Tag.FloorRoutingInst, _FLOOR_ROUTINGS, "E"),
        workstation=read.text(fields, Tag.FloorDestination, ""),
        drill_through=read.optional_price(fields, Tag.DrillThruProtection),
        broker=read.text(fields, Tag.StockBroker, profile.broker),
        cancel_on_halt=profile.cancel_on_halt,
    )


def read_client_id(fields: Fields, profile: SessionSettings, tag: Tag = Tag.ClOrdID) -> str:
    client_id = read.text(fields, tag, None, MAX_CLIENT_ID)
    if profile.strict and not _STRICT_CLIENT_ID.fullmatch(client_id):
        raise refusal(tag, "takes printable ASCII with no space, comma, semicolon, pipe, at sign or double quote")
    return client_id


def read_efid(fields: Fields, profile: SessionSettings) -> str:
    """The EFID that tag 115 selects, or else the session's first."""
    efids = profile.efids
    efid = fields.get(Tag.OnBehalfOfCompID, efids[0])
    if efid not in efids:
        raise Refusal("A", f"{Tag.OnBehalfOfCompID.label} is not an EFID of this session")
    return efid


def read_limit(fields: Fields) -> int | None:
    """The price of an order, or None for a market order."""
    if read.choice(fields, Tag.OrdType, {"1": False, "2": True}):
        return read.price(fields, Tag.Price)
    if read.optional_price(fields, Tag.Price):
        raise refusal(Tag.Price, "contradicts a market order")
    return None


def _expire_ns(fields: Fields, time_in_force: TimeInForce) -> int | None:
    if time_in_force != "gtd":
        if Tag.ExpireTime in fields:
            raise refusal(Tag.ExpireTime, "goes only with TimeInForce (59) 6")
        return None
    try:
        expire_ns = parse_timestamp(read.required(fields, Tag.ExpireTime))
    except ValueError:
        raise refusal(Tag.ExpireTime, "gives a date that does not exist") from None
    if not 0 < expire_ns <= _LAST_NS:
        raise refusal(Tag.ExpireTime, "is out of range")
    return expire_ns


def _mtp(fields: Fields) -> Mtp | None:
    if Tag.PreventMatch not in fields:
        return None
    match = _MTP.fullmatch(fields[Tag.PreventMatch])
    if match is None:
        raise refusal(Tag.PreventMatch, "must be N, O or B, then F or M, then at most one letter or digit")
    return Mtp(_MTP_CANCELS[match[1]], "firm" if match[2] == "F" else "efid", match[3])
