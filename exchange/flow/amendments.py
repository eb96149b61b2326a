"""Busting or correcting a past trade. It is reported to the parties, and leaves their orders as they are."""

from exchange.model.commands import AmendTrade
from exchange.model.events import Filled, TradeAmended
from exchange.model.prices import MAX_PRICE, dollars
from exchange.model.reasons import Refusal
from exchange.venue.state import State


def amend(state: State, command: AmendTrade) -> None:
    fills = command.fills
    if len({fill.trade_id for fill in fills}) != 1:
        raise Refusal("O", "a bust or correction takes the fills of one trade")
    if command.price is not None:
        if not 0 < command.price <= MAX_PRICE:
            raise Refusal("Z", f"the corrected price must be above 0, and at most {dollars(MAX_PRICE)}")
        fills = _corrected(fills, command.symbol)
    for fill in fills:
        leg_symbol = command.symbol if fill.legs and command.price is not None else ""
        state.events.append(TradeAmended(state.now_ns, state.next_exec_id(), fill, command.price, leg_symbol))


def _corrected(fills: tuple[Filled, ...], symbol: str) -> tuple[Filled, ...]:
    def symbols(fill: Filled) -> list[str]:
        return [leg.symbol for leg in fill.legs] or [fill.symbol]

    traded = list(dict.fromkeys(each for fill in fills for each in symbols(fill)))
    if not symbol and len(traded) == 1:
        return fills
    if symbol not in traded:
        raise Refusal("Y", f"name the leg to correct: {', '.join(traded)}")
    return tuple(fill for fill in fills if symbol in symbols(fill))
