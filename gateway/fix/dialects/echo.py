"""An order's constant fields, encoded once and carried by the core in `NewOrder.echo`.

An echo is the start of every report on the order: the header field 128 if there is one, the owner's fields, and from
tag 54 on the side and instrument. It holds nothing that differs between FIX versions, and nothing that a replace
changes. The journal keeps it, so a later release must still read this layout.
"""

from functools import lru_cache
from typing import Final

from exchange.model.terms import Capacity, NewOrder
from gateway.fix.dialects import fields as read
from gateway.fix.dialects import tags
from gateway.fix.dialects.fields import MAX_TEXT, Fields
from gateway.fix.dialects.instructions import TIMES_IN_FORCE
from gateway.fix.dialects.instruments import SERIES_TAGS, SIDE_CODES, instrument_fields, root_of
from gateway.fix.protocol import SOH, clean, encode_fields, format_timestamp

_REPEATED: Final = (tags.Account, tags.OpenClose, tags.ExecInst, tags.RoutingInst, tags.CrossID)
_SERIES: Final = (tags.SecurityType, *sorted(SERIES_TAGS))
_TIME_IN_FORCE_CODES: Final = {time_in_force: code for code, time_in_force in TIMES_IN_FORCE.items()}


def make_echo(order: NewOrder, fields: Fields) -> bytes:
    """For an order that was read from `fields`."""
    return (routing_field(fields) + _order_fields(order, fields)).encode("latin-1")


def refused_echo(fields: Fields) -> bytes:
    """For an order that could not be read: only what is valid on a report whatever the order said."""
    kept = [(tag, fields.get(tag, "")[:MAX_TEXT]) for tag in (tags.Account, tags.OrderCapacity, tags.CrossID)]
    named = [(54, fields.get(tags.Side, "1")), (55, fields.get(tags.Symbol, "[N/A]")[:MAX_TEXT])]
    series = [(tag, fields.get(tag, "")[:MAX_TEXT]) for tag in _SERIES]
    return (routing_field(fields) + encode_fields([*kept, *named, *series])).encode("latin-1")


def routing_field(fields: Fields) -> str:
    """OnBehalfOfCompID comes back as DeliverToCompID."""
    efid = fields.get(tags.OnBehalfOfCompID)
    return f"128={efid[:MAX_TEXT]}\x01" if efid else ""


def echo_of(order: NewOrder) -> str:
    """The echo of any order. A quote has at most tag 128, and an order that did not come over FIX has nothing."""
    echo = order.echo.decode("latin-1")
    if order.quote:
        return echo + _quote_fields(order.capacity, order.side, order.symbol)
    return echo or _order_fields(order, {})


def owner_fields(echo: str) -> str:
    """The part that also holds for a leg."""
    return echo[: echo.index("\x0154=") + 1]


def was_sent(order: NewOrder, tag: int, value: str) -> bool:
    """For the owner's fields that only the echo keeps."""
    return f"\x01{tag}={value}\x01" in owner_fields(echo_of(order))


def without_routing(body: str) -> str:
    return body.partition(SOH)[2] if body.startswith("128=") else body


@lru_cache(maxsize=16_384)
def _quote_fields(capacity: Capacity, side: int, symbol: str) -> str:
    return _order_fields(NewOrder("", "", "", capacity, side, 0, None, symbol), {})


def _order_fields(order: NewOrder, fields: Fields) -> str:
    owner = f"47={order.capacity}\x0159={_TIME_IN_FORCE_CODES[order.time_in_force]}\x01"
    if order.expire_ns is not None:
        owner += f"126={format_timestamp(order.expire_ns)}\x01"
    for tag in _REPEATED:
        if tag in fields:
            owner += f"{tag}={read.text(fields, tag)}\x01"
    owner += f"54={fields.get(tags.Side) or SIDE_CODES.get(order.side, '7')}\x01"
    if order.symbol or not order.legs:
        return owner + instrument_fields(order.symbol or "[N/A]", fields.get(tags.Symbol, ""))
    return f"{owner}55={clean(root_of(order.legs))}\x01167=MLEG\x01"
