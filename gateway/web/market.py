"""The routes that play the world around the exchange: the time, the away market and the listing market's states."""

from collections.abc import Awaitable
from decimal import Decimal
from functools import partial
from math import inf
from typing import Annotated, Final, Literal

from msgspec import Meta, Struct

from exchange.model.commands import AwayQuote, Halt, LimitUpLimitDown, Motion, RegSho, ResetRisk, Resume
from exchange.model.prices import DAY, MILLISECOND, dollars_or_none
from gateway.errors import UserError
from gateway.sequencer.backlog import AHEAD_OF_NONE
from gateway.settings.checks import firms
from gateway.settings.convert import suggest
from gateway.settings.market import Seed
from gateway.times import format_time, parse_time
from gateway.web.context import Context
from gateway.web.routes import Missing, demand, route
from gateway.web.shapes import ClockState
from gateway.web.values import DONE, Body, Done, Symbol, read_price, read_symbol

MAX_STEP_DAYS: Final = 400


class ClockMove(Body, frozen=True):
    """One of the two."""

    advance_ms: Annotated[float, Meta(ge=0, le=MAX_STEP_DAYS * DAY // MILLISECOND)] | None = None
    to: str | None = None


class Instrument(Body, frozen=True):
    symbol: Symbol


class Nbbo(Instrument, frozen=True):
    bid: Decimal | None = None
    ask: Decimal | None = None


class MarketChange(Body, frozen=True):
    """A `price` or `volatility_points` for one `symbol`; a `motion` or a `seed` for the whole market."""

    symbol: Symbol | None = None
    price: Decimal | None = None
    volatility_points: float | Decimal | None = None
    motion: Motion | None = None
    seed: Seed | None = None


class UnderlyingState(Struct):
    symbol: str
    kind: Literal["stock", "index"]
    price: str | None
    source: str
    """The files of its chain; or for a configured class, `model` or `none`."""
    series: int


class MarketState(Struct):
    motion: Motion
    seed: int
    maker: Literal["on", "off"]
    underlyings: list[UnderlyingState]


class Bands(Instrument, frozen=True):
    state: Literal["normal", "limit", "straddle"]
    lower: Decimal | None = None
    upper: Decimal | None = None


class ShortSaleTest(Instrument, frozen=True):
    active: bool


class RiskReset(Body, frozen=True):
    efid: Symbol
    underlying: Symbol = ""


@route("GET", "/api/clock")
def clock(context: Context) -> ClockState:
    """Exchange time."""
    now_ns = context.sequencer.now_ns()
    return ClockState("manual" if context.sequencer.manual else "real", format_time(now_ns), now_ns)


@route("POST", "/api/clock")
def move_clock(context: Context, body: ClockMove) -> ClockState:
    """Move the manual clock forward. Each timer on the way fires at its own time."""
    now_ns = context.sequencer.now_ns()
    if (body.advance_ms is None) == (body.to is None):
        raise UserError("the body needs either advance_ms or to")
    later = format_time(now_ns + round((body.advance_ms or 0) * MILLISECOND)) if body.to is None else body.to
    try:
        to_ns = parse_time(later)
    except ValueError as error:
        raise UserError(str(error)) from error
    if to_ns - now_ns > MAX_STEP_DAYS * DAY:
        raise UserError(f"the clock moves at most {MAX_STEP_DAYS} days at a time")
    context.sequencer.start_jump(to_ns)
    return ClockState("manual", format_time(to_ns), to_ns)


@route("GET", "/api/market")
def market(context: Context) -> MarketState:
    """How the market moves, and where each underlying stands."""
    settings, outside = context.sequencer.engine.settings, context.market
    context.refresh([each.symbol for each in settings.classes])
    underlyings = []
    for each in settings.classes:
        loaded, model = outside.chains.get(each.symbol), outside.model(each.symbol)
        source = ", ".join(loaded.chain.sources) if loaded else "model" if model else "none"
        count = len(context.sequencer.engine.away_view.series_on(each.symbol))
        underlyings.append(
            UnderlyingState(each.symbol, each.kind, dollars_or_none(outside.price(each.symbol)), source, count)
        )
    return MarketState(outside.motion, outside.seed, "on" if settings.house else "off", underlyings)


@route("POST", "/api/market")
def move_market(context: Context, body: MarketChange) -> Awaitable[MarketState]:
    """Move an underlying or shift its options' volatility, and reprice them; or change the motion."""
    outside, classes = context.market, context.sequencer.engine.view.underlyings()
    by_hand = body.price is not None or body.volatility_points is not None
    if by_hand != (body.symbol is not None) or not (by_hand or body.motion or body.seed is not None):
        raise UserError("the body needs a symbol with a price or volatility_points, or else a motion or a seed")
    symbol, points = read_symbol(context, body.symbol or ""), Decimal(body.volatility_points or 0)
    if by_hand and symbol not in classes:
        raise Missing(f"there is no underlying {symbol[:40]!r}; {suggest(symbol, classes)}")
    price = None if body.price is None else read_price(body.price, "price")
    with context.sequencer.batch():
        if by_hand:
            outside.move(symbol, price, float(points) if points.is_finite() else inf)
        if body.motion or body.seed is not None:
            outside.set_motion(body.motion or outside.motion, outside.seed if body.seed is None else body.seed)
    return context.sequencer.backlog.in_turn(partial(market, context), AHEAD_OF_NONE)


@route("POST", "/api/nbbo")
def nbbo(context: Context, body: Nbbo) -> Done:
    """Set the away quote of a series, or the NBBO of a stock or an index. A side that is null or absent has none."""
    demand(
        context, AwayQuote(read_symbol(context, body.symbol), read_price(body.bid, "bid"), read_price(body.ask, "ask"))
    )
    return DONE


@route("POST", "/api/halt")
def halt(context: Context, body: Instrument) -> Done:
    """Halt a series or an underlying."""
    demand(context, Halt(read_symbol(context, body.symbol)))
    return DONE


@route("POST", "/api/resume")
def resume(context: Context, body: Instrument) -> Done:
    """End a halt."""
    demand(context, Resume(read_symbol(context, body.symbol)))
    return DONE


@route("POST", "/api/luld")
def luld(context: Context, body: Bands) -> Done:
    """Set a stock's Limit Up-Limit Down state and price bands."""
    lower, upper = read_price(body.lower, "lower"), read_price(body.upper, "upper")
    demand(context, LimitUpLimitDown(read_symbol(context, body.symbol), body.state, lower, upper))
    return DONE


@route("POST", "/api/regsho")
def regsho(context: Context, body: ShortSaleTest) -> Done:
    """Turn Regulation SHO's short sale price test on or off for a stock."""
    demand(context, RegSho(read_symbol(context, body.symbol), body.active))
    return DONE


@route("POST", "/api/risk/reset")
def reset_risk(context: Context, body: RiskReset) -> Done:
    """Let an EFID's firm trade again after the risk monitor has tripped: in one underlying, or in all."""
    if body.efid not in firms(context.config):
        raise Missing(f"there is no EFID {body.efid!r}")
    demand(context, ResetRisk(body.efid, body.underlying))
    return DONE
