"""What every dialect says alike of an order: its status, its prices and its legs' fills."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Final

from exchange.model import rules
from exchange.model.events import Filled, LegFill, OrderEvent
from exchange.model.prices import divide_symmetric
from exchange.model.reasons import Reason
from exchange.model.terms import NewOrder
from exchange.model.views import OrderView
from gateway.fix.dialects.instruments import SIDE_CODES, side_code
from gateway.fix.protocol import clean, format_timestamp
from gateway.fix.protocol.wire import write_price

NO_QUANTITIES: Final = "151=0\x0114=0\x016=0\x01"

_CLOSE_RULES: Final = (rules.HOURS, rules.TIME_IN_FORCE)


def order_status(order: OrderEvent | OrderView) -> str:
    """OrdStatus (39)."""
    if order.leaves:
        return "1" if order.filled else "0"
    if isinstance(order, OrderView) and order.ending is not None and is_done_for_day(order.terms, order.ending):
        return "3"
    if order.filled and order.filled >= order.terms.quantity:
        return "2"
    # Match trade prevention may have cut what was left of it, and not its total.
    traded_last = order.ending is None if isinstance(order, OrderView) else isinstance(order, Filled)
    return "2" if traded_last and order.filled and order.terms.mtp is not None else "4"


def is_done_for_day(terms: NewOrder, reason: Reason) -> bool:
    return reason.code == "X" and terms.time_in_force == "day" and reason.rule in _CLOSE_RULES


@lru_cache(maxsize=16)
def time_field(time_ns: int) -> str:
    """TransactTime, which follows the exchange's clock. A batch has one time."""
    return f"60={format_timestamp(time_ns)}\x01"


def average_price(notional: int, quantity: int) -> str:
    if not quantity:
        return "0"
    return write_price(divide_symmetric(notional, quantity) if notional % quantity else notional // quantity)


def price_fields(price: int | None) -> str:
    return "40=1\x01" if price is None else f"40=2\x0144={write_price(price)}\x01"


def price_field(tag: int, price: int | None) -> str:
    return "" if price is None else f"{tag}={write_price(price)}\x01"


def numbered_legs(fill: Filled) -> Iterator[tuple[int, LegFill, str]]:
    """Each leg fill with its number and its leg's id, which by default is the leg's position."""
    positions = {leg.symbol: position for position, leg in enumerate(fill.terms.legs, 1)}
    for number, leg in enumerate(fill.legs, 1):
        position = positions.setdefault(leg.symbol, len(positions) + 1)
        yield number, leg, clean(leg.ref) if leg.ref else str(position)


def leg_side(fill: Filled, leg: LegFill) -> str:
    marking = fill.terms.marking
    return SIDE_CODES[leg.side] if marking == "long" else side_code(leg.symbol, leg.side, marking)
