"""The routes of the binary feeds."""

from typing import Annotated

from msgspec import Meta, Struct, convert

from gateway.web.context import Context
from gateway.web.routes import Missing, route
from gateway.web.values import Body


class UnitView(Struct):
    unit: int
    underlyings: list[str]
    """Empty for unit 1, which has all the others."""
    destination: str
    gap_destination: str
    spin_port: int
    sequence: int
    """The number of the last message sent."""


class FeedView(Struct):
    """The destinations, the spin port and the sequence are those of unit 1."""

    destination: str
    gap_destination: str
    grp_port: int
    spin_port: int
    sequence: int
    interface: str
    to_lose: int
    units: list[UnitView]


class Loss(Body, frozen=True):
    count: Annotated[int, Meta(ge=0, le=1_000_000)] = 1


@route("GET", "/api/feeds")
def feeds(context: Context) -> dict[str, FeedView]:
    """Where each binary feed that is on can be heard, and how far it has come."""
    return {name: convert(feed.describe(), FeedView) for name, feed in context.feeds.items()}


@route("POST", "/api/feeds/{name}/drop")
def lose_datagrams(context: Context, name: str, body: Loss) -> FeedView:
    """Lose a feed's next sequenced datagrams. Listeners can ask for them again. A count of 0 ends the fault."""
    if name not in context.feeds:
        is_known = name in ("complex", "simple")
        hint = "is off; start the server with --pitch" if is_known else "is no feed; use complex or simple"
        raise Missing(f"{name[:40]} {hint}")
    context.feeds[name].lose(body.count)
    return convert(context.feeds[name].describe(), FeedView)
