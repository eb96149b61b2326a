"""Orders from the console's ticket. They go through the sequencer like any other, under a session of their own."""

from decimal import Decimal
from typing import Annotated, Final, Literal

from msgspec import Meta, Struct

from exchange.model.commands import Cancel
from exchange.model.events import CancelRejected, OrderEvent, Rejected
from exchange.model.instruments import Leg
from exchange.model.prices import BUY, MAX_QUANTITY, SELL
from exchange.model.terms import Capacity, NewOrder
from exchange.model.views import OrderView
from gateway.errors import UserError
from gateway.settings.model import Identifier
from gateway.web.context import Context
from gateway.web.routes import demand, route
from gateway.web.state import find_order
from gateway.web.values import DONE, Body, Done, Symbol, read_price, read_symbol
from gateway.wording import Side

SESSION: Final = "(console)"
"""No FIX session can have this name."""

_SIDES: Final = {"buy": BUY, "sell": SELL}

Quantity = Annotated[int, Meta(ge=1, le=MAX_QUANTITY)]
ClientId = Annotated[str, Meta(pattern=r"^[ -~]*$(?!\n)", max_length=20, description="Printable ASCII")]


class TicketLeg(Body, frozen=True):
    symbol: Symbol
    side: Side
    ratio: Quantity = 1


class Ticket(Body, frozen=True):
    """Either `symbol` or `legs`. No price makes it a market order, and an `auction_id` makes it a response."""

    side: Side
    quantity: Quantity
    price: Decimal | None = None
    symbol: Symbol = ""
    legs: Annotated[tuple[TicketLeg, ...], Meta(max_length=16)] = ()
    auction_id: Annotated[int, Meta(ge=1, le=10**15)] | None = None
    capacity: Capacity = "F"
    time_in_force: Literal["day", "gtc", "ioc", "opg"] = "day"
    coa: bool | None = None
    efid: Identifier = "CONSOLE"
    client_id: ClientId = ""


class Receipt(Struct):
    """`rejection` is the reason, or null if the order was accepted."""

    order_id: int
    client_id: str
    rejection: str | None


@route("POST", "/api/orders")
def send_order(context: Context, body: Ticket) -> Receipt:
    """Enter an order, a spread or a response as the operator. One that the rules reject still gets an OrderID."""
    if bool(body.symbol) == bool(body.legs):
        raise UserError("the body needs either symbol or legs")
    order = NewOrder(
        session=SESSION,
        client_id=body.client_id or _fresh_id(context),
        efid=body.efid,
        capacity=body.capacity,
        side=_SIDES[body.side],
        quantity=body.quantity,
        price=None if body.price is None else read_price(body.price, "price"),
        symbol=read_symbol(context, body.symbol),
        time_in_force=body.time_in_force,
        legs=tuple(Leg(read_symbol(context, leg.symbol), _SIDES[leg.side], leg.ratio) for leg in body.legs),
        coa=body.coa,
        auction_id=body.auction_id,
    )
    reports = (each for each in demand(context, order) if isinstance(each, OrderEvent) and each.terms == order)
    first = max(reports, key=lambda report: (report.order_id, -report.exec_id))
    return Receipt(first.order_id, order.client_id, str(first.reason) if isinstance(first, Rejected) else None)


@route("POST", "/api/orders/{OrderID}/cancel")
def cancel_order(context: Context, order_id: str) -> Done:
    """Cancel an order that the operator entered."""
    order = find_order(context, order_id)
    if order.terms.session != SESSION:
        raise UserError(f"order {order_id} belongs to {order.terms.session}, and only that session can cancel it")
    for event in demand(context, Cancel(SESSION, _fresh_id(context), "", order.order_id)):
        if isinstance(event, CancelRejected):
            raise UserError(str(event.reason))
    return DONE


@route("POST", "/api/orders/{OrderID}/force-cancel")
def force_cancel(context: Context, order_id: str) -> Done:
    """Cancel any session's order. Its owner gets an unsolicited cancel, and hears nothing if this is refused."""
    with context.sequencer.batch():
        order = find_order(context, order_id)
        if obstacle := _obstacle(context, order):
            raise UserError(f"order {order.order_id} cannot be cancelled: {obstacle}")
        context.sequencer.execute(Cancel(order.terms.session, "", "", order.order_id))
    return DONE


def _obstacle(context: Context, order: OrderView) -> str:
    if order.place == "done":
        return "it has finished"
    if order.place == "broker":
        return "it is with the stock broker"
    if order.terms.quote:
        return "only its session can withdraw a quote"
    crosses = (each for each in context.sequencer.engine.view.auctions() if each.kind in ("caim", "csam"))
    if any(order.order_id in (each.order_id, *each.contra_ids) for each in crosses):
        return "the orders of a cross are firm until its auction ends"
    return ""


def _fresh_id(context: Context) -> str:
    return f"ticket-{context.sequencer.journal.records}"
