"""5.32: whose liquidity an order or quote from a bulk port may take, where the venue limits that."""

from typing import Final

from exchange.model import rules
from exchange.model.reasons import Reason
from exchange.venue.books import SimpleBook
from exchange.venue.order import Order
from exchange.venue.state import State

NOT_APPOINTED: Final[Reason] = Reason(
    "W", "on a bulk port only an appointed Market-Maker may take liquidity", rules.SIMPLE_BOOK
)
MEETS_MARKET_MAKER: Final[Reason] = Reason(
    "W", "a bulk port may not take a Market-Maker's liquidity", rules.SIMPLE_BOOK
)


def is_limited(state: State, order: Order) -> bool:
    return state.settings.bulk_ports.limit_taking and order.terms.session in state.settings.bulk_sessions


def open_to(state: State, book: SimpleBook, order: Order, resting: list[Order]) -> tuple[list[Order], Reason | None]:
    """Those at one price that it may trade with; and, if there are others, why it can go no further."""
    if not state.is_appointed(order.terms, book.underlying.symbol):
        return [], NOT_APPOINTED if resting else None
    allowed = [each for each in resting if each.terms.capacity != "M"]
    return allowed, MEETS_MARKET_MAKER if len(allowed) < len(resting) else None
