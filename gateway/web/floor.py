"""The routes of a floor workstation: what PAR1 can do over FIX."""

from decimal import Decimal
from typing import Annotated

from msgspec import Meta

from exchange.model.commands import FloorCancel, FloorExecute, FloorToBook
from exchange.model.prices import MAX_QUANTITY
from gateway.web import shapes
from gateway.web.context import Context
from gateway.web.routes import demand, route
from gateway.web.state import find_order
from gateway.web.values import DONE, Body, Done, Symbol, read_price, read_symbol


class LegPrice(Body, frozen=True):
    symbol: Symbol
    price: Decimal


class Execution(Body, frozen=True):
    quantity: Annotated[int, Meta(ge=1, le=MAX_QUANTITY)]
    price: Decimal
    legs: tuple[LegPrice, ...] = ()
    contra_order_id: Annotated[int, Meta(ge=0, le=10**18)] = 0


@route("GET", "/api/floor")
def floor_orders(context: Context) -> list[shapes.OrderState]:
    """The orders at the workstations."""
    engine = context.sequencer.engine
    return [shapes.order_state(engine, each) for each in engine.view.floor_orders()]


@route("POST", "/api/floor/{OrderID}/execute")
def execute(context: Context, order_id: str, body: Execution) -> Done:
    """Report an open-outcry trade, priced in the order's terms: with the crowd, or with another order there."""
    legs = tuple((read_symbol(context, leg.symbol), read_price(leg.price, "legs.price")) for leg in body.legs)
    price = read_price(body.price, "price")
    demand(context, FloorExecute(*_at_workstation(context, order_id), body.quantity, price, legs, body.contra_order_id))
    return DONE


@route("POST", "/api/floor/{OrderID}/book")
def send_to_book(context: Context, order_id: str) -> Done:
    """Send an order from its workstation to the electronic book."""
    demand(context, FloorToBook(*_at_workstation(context, order_id)))
    return DONE


@route("POST", "/api/floor/{OrderID}/cancel")
def cancel(context: Context, order_id: str) -> Done:
    """Cancel an order at its workstation."""
    demand(context, FloorCancel(*_at_workstation(context, order_id)))
    return DONE


def _at_workstation(context: Context, order_id: str) -> tuple[str, int]:
    order = find_order(context, order_id)
    return shapes.workstation_of(context.sequencer.engine, order), order.order_id
