"""Busting or correcting a past trade. It is reported to the parties, and leaves their orders as they are."""

from msgspec.structs import replace

from exchange.model.commands import AmendTrade
from exchange.model.events import Filled, LegFill, TradeAmended
from exchange.model.prices import MAX_PRICE, STANDARD_MULTIPLIER, divide_symmetric, dollars
from exchange.model.reasons import Refusal
from exchange.venue.state import State

_OSI_TAIL = len("270115C00100000")


def amend(state: State, command: AmendTrade) -> None:
    fills = command.fills
    if len({fill.trade_id for fill in fills}) != 1:
        raise Refusal("O", "a bust or correction takes the fills of one trade")
    if command.price is not None:
        if not 0 < command.price <= MAX_PRICE:
            raise Refusal("Z", f"the corrected price must be above 0, and at most {dollars(MAX_PRICE)}")
        fills = _corrected(fills, command.symbol)
    for traded in fills:
        fill = state.corrected.pop(traded.exec_id, traded)
        earlier, exec_id = state.corrections.pop(traded.exec_id, ()), state.next_exec_id()
        leg_symbol, net_price = "", None
        if command.price is not None and fill.legs:
            leg_symbol = command.symbol
            legs = tuple([replace(leg, price=command.price) if leg.symbol == leg_symbol else leg for leg in fill.legs])
            net_price = _net_price(state, traded, legs)
            state.corrected[fill.exec_id] = replace(fill, price=net_price, legs=legs)
        elif command.price is not None:
            state.corrected[fill.exec_id] = replace(fill, price=command.price)
        if command.price is not None:
            state.corrections[fill.exec_id] = tuple((dict(earlier) | {leg_symbol: exec_id}).items())
        original = None if fill is traded else traded
        state.events.append(
            TradeAmended(state.now_ns, exec_id, fill, command.price, leg_symbol, net_price, original, earlier)
        )


def _net_price(state: State, traded: Filled, legs: tuple[LegFill, ...]) -> int:
    """It moves with the legs, from the price that traded. A price in volatility points is no sum of legs, and stays."""
    if traded.venue == "variance":
        return traded.price
    move = traded.terms.side * sum(
        now.side * now.quantity * (now.price - then.price) * _multiplier(state, now.symbol)
        for now, then in zip(legs, traded.legs, strict=True)
    )
    return traded.price + divide_symmetric(move, traded.quantity * STANDARD_MULTIPLIER)


def _multiplier(state: State, symbol: str) -> int:
    """By its root, as the series may have expired since."""
    if symbol in state.underlyings:
        return 1
    roots = {root.symbol: root.multiplier for each in state.settings.classes for root in each.roots}
    return roots.get(symbol[:-_OSI_TAIL], STANDARD_MULTIPLIER)


def _corrected(fills: tuple[Filled, ...], symbol: str) -> tuple[Filled, ...]:
    def symbols(fill: Filled) -> list[str]:
        return [leg.symbol for leg in fill.legs] or [fill.symbol]

    traded = list(dict.fromkeys(each for fill in fills for each in symbols(fill)))
    if not symbol and len(traded) == 1:
        return fills
    if symbol not in traded:
        raise Refusal("Y", f"name the leg to correct: {', '.join(traded)}")
    return tuple(fill for fill in fills if symbol in symbols(fill))
