"""What a page is looking at. The exchange works out nothing else for it."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from gateway.web.console.blotter_rows import Table
from gateway.web.console.chain import MAX_ROWS
from gateway.web.ticket import TicketLeg

Name = Annotated[str, Meta(max_length=200)]


class Watch(Struct, frozen=True):
    view: Literal["trade", "market", "blotter", "sessions", "controls"] = "market"
    strategy: Name = ""
    search: Name = ""
    session: Name = ""
    underlying: Name = ""
    expiry: Name = ""
    first: Annotated[int, Meta(ge=0, le=10**6)] | None = None
    """The number of the first strike on screen; None asks for those around the money."""
    rows: Annotated[int, Meta(ge=1, le=MAX_ROWS)] = 20
    series: Name = ""
    legs: Annotated[tuple[TicketLeg, ...], Meta(max_length=16)] = ()
    orders: Annotated[tuple[int, ...], Meta(max_length=2)] = ()
    """The ticket's, and the one whose explanation is open."""
    owner: Name = ""
    """The blotter's session, or "" for all."""
    table: Table = "orders"
