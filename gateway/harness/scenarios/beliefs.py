"""Asks the user's router what it believes it has traded, and compares that with what the exchange has reported."""

import asyncio
import json
import time
from collections.abc import Awaitable, Callable
from decimal import Decimal, InvalidOperation
from typing import Any, Final

from exchange.model.prices import DOLLAR
from gateway.harness.scenarios.driver import Failure
from gateway.harness.scenarios.named_orders import NamedOrder, NamedOrders

Ticket = dict[str, Any]
Consult = Callable[[Ticket, float], Awaitable[dict[str, Any] | None]]
"""Hands the program a ticket, and waits so many seconds for its answer."""

_PAUSE_S: Final = 0.05
_SHARE_FOR_CATCHING_UP: Final = 0.2
"""Of the time allowed for an answer: how long a wrong one may take to come right."""
_PRICE_TOLERANCE: Final = Decimal("0.0005")
_EXAMPLE: Final = '{"orders": {"NAME": {"filled": 7, "average_price": "2.05"}}, "positions": {"SYMBOL": -7}}'


class Beliefs:
    """What is true of the program's orders in this scenario: their fills, less the busts."""

    def __init__(self, session: str, named: NamedOrders) -> None:
        self._session, self._symbols = session, named.symbols
        self._orders = [each for each in named.entries.values() if each.session == session]
        self._positions: dict[str, int] = {}
        for order in self._orders:
            filled = order.side * _filled(order)
            for symbol, ratio in [(leg.symbol, leg.side * leg.ratio) for leg in order.legs] or [(order.symbol, 1)]:
                self._positions[symbol] = self._positions.get(symbol, 0) + ratio * filled

    def __str__(self) -> str:
        orders = [f"{each.name} has filled {_filled(each)}" for each in self._orders]
        held = [f"{quantity:+} {symbol}" for symbol, quantity in self._positions.items()]
        return f"{', '.join(orders)}, and its positions are {', '.join(held)}"

    async def judge(self, consult: Consult, patience_s: float) -> None:
        """A ticket may overtake a report or its duplicate, so it is asked until the answer is right twice running."""
        ticket = {"action": "report", "orders": [each.name for each in self._orders], "symbols": [*self._positions]}
        deadline_s, was_right = time.monotonic() + patience_s * _SHARE_FOR_CATCHING_UP, False
        while True:
            answer = await consult(ticket, patience_s)
            if answer is None:
                raise Failure(self._unanswered(ticket))
            mistakes = self._mistakes(answer)
            if was_right and not mistakes:
                return
            if mistakes and time.monotonic() > deadline_s:
                raise Failure("\n".join([f"{self._session} does not know what it has traded:", *mistakes]))
            was_right = not mistakes
            await asyncio.sleep(_PAUSE_S)

    def _unanswered(self, ticket: Ticket) -> str:
        return (
            f"{self._session} did not answer the ticket {json.dumps(ticket)}\n"
            "a report ticket asks for a router's fills and positions, net of busts\n"
            f"answer it with one line of JSON on standard output, flushed: {_EXAMPLE}\n"
            "docs/guides/router.md has a router that does"
        )

    def _mistakes(self, answer: dict[str, Any]) -> list[str]:
        orders, positions = answer.get("orders"), answer.get("positions")
        if not isinstance(orders, dict) or not isinstance(positions, dict):
            raise Failure(f"{self._session} answered {json.dumps(answer)[:200]}\nan answer has the form {_EXAMPLE}")
        mistakes = [mistake for order in self._orders if (mistake := _about_order(order, orders.get(order.name)))]
        for symbol, quantity in self._positions.items():
            if _number(said := positions.get(symbol, 0)) != quantity:
                name = self._symbols.name(symbol)
                mistakes.append(f"its position in {symbol} ({name}) is {quantity}, but it says {said!s:.40}")
        return mistakes


def _about_order(order: NamedOrder, said: object) -> str:
    filled = _filled(order)
    if not isinstance(said, dict):
        return f"{order.name} has filled {filled}, but it says nothing of that order"
    if _number(said.get("filled")) != filled:
        busts = " after a bust" if order.busted else ""
        return f"{order.name} has filled {filled}{busts}, but it says {said.get('filled')!s:.40}"
    if not filled or order.is_corrected:
        return ""
    average = Decimal(sum((fill.quantity or 0) * (fill.price or 0) for fill in order.standing_fills)) / filled / DOLLAR
    price = _number(said.get("average_price"))
    if price is None or abs(price - average) > _PRICE_TOLERANCE:
        return f"{order.name} has an average price of {average:.4f}, but it says {said.get('average_price')!s:.40}"
    return ""


def _filled(order: NamedOrder) -> int:
    return sum(fill.quantity or 0 for fill in order.standing_fills)


def _number(value: object) -> Decimal | None:
    try:
        number = Decimal(str(value))
    except InvalidOperation:
        return None
    return number if number.is_finite() and number.adjusted() < 20 else None
