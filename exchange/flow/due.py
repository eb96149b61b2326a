"""What each timer does when it falls due."""

from exchange.auctions import ending
from exchange.complex import opening
from exchange.flow import away, cancels, day, drill_through, evaluation, status
from exchange.stock import broker, hedges
from exchange.venue import timers
from exchange.venue.progress import nothing_left
from exchange.venue.state import State
from exchange.venue.timers import Timer
from exchange.venue.work import Work


def fire_timers(state: State, until_ns: int) -> Work:
    state.catching_up_to_ns, progress = until_ns, state.progress
    while state.timers.next_ns <= until_ns:
        timer = state.timers.pop()
        if timer[0] != state.now_ns:
            move_on(state, timer[0])
        progress.begin_step((class_of(state, timer),), nothing_left)
        yield from fire(state, timer)
        yield from settle(state)
        yield 1


def move_on(state: State, now_ns: int) -> None:
    state.now_ns = now_ns
    state.progress.ahead.clear()


def settle(state: State) -> Work:
    """End a step."""
    progress = state.progress
    progress.finish, progress.is_settling = nothing_left, True
    yield from evaluation.settle(state)
    progress.begin_step((), None)


def class_of(state: State, timer: Timer) -> str:
    _, kind, number, symbol = timer
    if kind == timers.AUCTION_ENDS:
        symbol = state.auctions[number].symbol
    elif kind in (timers.BROKER_FILLS, timers.BROKER_REFUSES, timers.BROKER_TIMES_OUT):
        symbol = state.stock_trades[number].symbol
    elif not symbol:
        symbol = state.orders[number].symbol
    book = state.books.get(symbol)
    return symbol if book is None else book.underlying.symbol


def fire(state: State, timer: Timer) -> Work:
    _, kind, number, symbol = timer
    match kind:
        case timers.AUCTION_ENDS:
            ending.on_time(state, state.auctions[number])
        case timers.BROKER_FILLS:
            broker.release(state, number)
        case timers.BROKER_REFUSES:
            broker.nullify(state, number, "refused the stock")
        case timers.BROKER_TIMES_OUT:
            broker.nullify(state, number, "did not answer in time")
        case timers.BROKER_TAKES_HEDGE:
            hedges.take_up(state, state.orders[number])
        case timers.DRILL_THROUGH_ENDS:
            drill_through.time_is_up(state, state.orders[number])
        case timers.ORDER_EXPIRES | timers.MARKET_MAKER_LEAVES:
            cancels.time_out(state, state.orders[number], kind)
        case timers.SESSION_TURNS:
            yield from day.turn(state, state.underlyings[symbol])
        case timers.SERIES_EXPIRE:
            yield from day.expire(state, state.underlyings[symbol])
        case timers.HOUSE_RETURNS:
            away.house_returns(state, state.series_book(symbol))
        case timers.STRATEGY_OPENS:
            yield from status.opening_due(state, state.strategy_book(symbol))
        case timers.INDICATION_DUE:
            opening.indicate(state, state.strategy_book(symbol))
