"""The layouts of execution reports, put together from a dialect's spelling of their parts."""

from collections.abc import Callable
from typing import NamedTuple

from gateway.fix.dialects.progress import time_field
from gateway.fix.protocol import Layout
from gateway.fix.protocol.layouts import Conversion, with_arguments


class Spelling(NamedTuple):
    """Each is the text of a `Layout` whose first argument is the event. {more} is what the dialect's writer adds."""

    identity: str
    """The instrument's id and the ExecID."""
    order_id: str
    auction: str
    """That of a response."""
    trade: str
    """What a fill says of its trade."""
    leg: str
    """The {side}, the instrument and the ids of a {leg}, whose own id is {ref}, in a report of its own."""
    origin: str
    """What a drop copy starts with. Its first argument is the order's terms."""
    acceptance: str = ""
    """What an acknowledgement adds to the price."""
    no_fill: str = ""
    """What every report but a fill's says in place of one."""


class ReportLayouts:
    """Each writes from an event, and then from the arguments that are named for it."""

    def __init__(self, spelling: Spelling, new: str, **conversions: Conversion) -> None:
        """`new` is the state of an order that has just been accepted."""

        def writer(names: str, *parts: str) -> Callable[..., str]:
            return Layout(with_arguments("".join(parts), names), time=time_field, **conversions).write

        def order(client_id: str = "terms.client_id", progress: str = "14={filled}|6={average}|") -> str:
            return f"{spelling.order_id}11={{{client_id}:clean}}|38={{terms.quantity}}|151={{leaves}}|{progress}"

        start, end = "{echo}" + spelling.identity, "{time_ns:time}{legs_group}"
        limit = spelling.auction + "40={order_type}|44={terms.price:price}|"

        self.origin = writer("", spelling.origin)
        self.order = writer("client_id average", order("client_id"), spelling.auction)
        reported = start, "{state}", order("client_id"), spelling.auction, "{details}", spelling.no_fill, end
        self.report = writer("client_id average echo state details legs_group", *reported)
        accepted = start, new, order(progress="14=0|6=0|"), limit, spelling.acceptance, spelling.no_fill, end
        self.acceptance = writer("echo order_type more legs_group", *accepted)
        traded = order(progress="14={filled}|6={average:price}|"), limit, "31={price:price}|32={quantity}|"
        names = "average echo state order_type more kind legs_group"
        self.fill = writer(names, start, "{state}", *traded, spelling.trade, "{kind}", end)

        self.leg = writer("leg ref side paid", spelling.leg, "31={paid:price}|32={leg.quantity}|442=2|")
        leg = spelling.leg + "31={leg.price:price}|32={leg.quantity}|442=2|"
        self.leg_report = writer("leg ref side owner own_id after", "{owner}17={own_id}|", leg, "{after}")
        after_leg = "{state}", order(), spelling.auction, spelling.trade, "{time_ns:time}"
        self.after_leg = writer("average state more", *after_leg)
