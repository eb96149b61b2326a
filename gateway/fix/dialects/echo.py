"""What a dialect needs to know of an echo that another may have written.

An echo is an order's constant fields, encoded once and carried by the core in `NewOrder.echo`. It is the start of every
report on the order: any header fields, the owner's fields, and from tag 54 on the side and instrument. It holds nothing
that a replace changes. In any dialect but the default it opens with a label: a letter for the dialect, then perhaps
values that are kept and never sent, then SOH. The journal keeps echoes, so a later release must still read this layout.
"""

from collections.abc import Callable, Iterable

from exchange.model.terms import NewOrder
from gateway.fix.dialects import fields as read
from gateway.fix.dialects import tags
from gateway.fix.dialects.fields import MAX_TEXT, Fields, Sent, fields_of
from gateway.fix.protocol import SOH


def routing_field(fields: Fields) -> str:
    """OnBehalfOfCompID comes back as DeliverToCompID."""
    efid = fields.get(tags.OnBehalfOfCompID)
    return f"128={efid[:MAX_TEXT]}\x01" if efid else ""


def label(letter: str, sent: Sent) -> str:
    """It keeps the order's CustomGroupID, and its ClientID if that is to be shown."""
    shows_id = sent.get(tags.AttributedQuote) in ("C", "Z")
    if sent.get(tags.CustomGroupID) is None and not shows_id:
        return letter + SOH
    fields = fields_of(sent)
    return f"{letter}{read_group(fields)}:{read.text(fields, tags.ClientID) if shows_id else ''}{SOH}"


def read_group(fields: Fields) -> str:
    return str(read.quantity(fields, tags.CustomGroupID, 1, 65_535)) if tags.CustomGroupID in fields else ""


def group_of(order: NewOrder) -> str:
    return _kept(order).partition(":")[0]


def in_groups(groups: Iterable[str]) -> Callable[[NewOrder], bool]:
    """A test that is quick enough for every live order."""
    openings = tuple([f"{group}:".encode() for group in groups if group])
    return lambda order: order.echo.startswith(openings, 1)


def shown_client_id(order: NewOrder) -> str:
    return _kept(order).partition(":")[2]


def _kept(order: NewOrder) -> str:
    return order.echo.decode("latin-1").partition(SOH)[0][1:] if order.echo[:1].isalpha() else ""


def sent_fields(order: NewOrder) -> Fields:
    """As much of the order's message as its echo keeps, but for the spelling of its instrument."""
    echo = order.echo.decode("latin-1")
    if echo[:1].isalpha():
        echo = echo.partition(SOH)[2]
    pairs = [field.partition("=") for field in echo.split(SOH)[:-1]]
    fields = {int(tag): value for tag, _, value in pairs if tag != "55"}
    for returned, sent in ((128, tags.OnBehalfOfCompID), (129, tags.OnBehalfOfSubID)):
        if returned in fields:
            fields[sent] = fields[returned]
    return fields


def owner_fields(echo: str) -> str:
    """The part that also holds for a leg."""
    return echo[: (SOH + echo).index("\x0154=")]


def without_routing(body: str) -> str:
    while body.startswith(("128=", "129=")):
        body = body.partition(SOH)[2]
    return body
