"""The core's state as the HTTP API gives it: prices are decimal strings, and times ISO 8601 in UTC."""

from datetime import date
from typing import Literal

from msgspec import Struct

from exchange import Engine
from exchange.model.events import AuctionKind, Place, Quoted, Status
from exchange.model.instruments import Leg, Portfolio, Right, Series, Strategy
from exchange.model.prices import divide_symmetric, dollars, dollars_or_none
from exchange.model.terms import Capacity, TimeInForce
from exchange.model.views import AuctionView, LevelView, OrderView
from gateway.settings import DialectName
from gateway.times import format_time
from gateway.wording import Side, series_name, side_name, strategy_name


class Identity(Struct):
    """A session may have a dialect of its own."""

    comp_id: str
    dialect: DialectName


class ClockState(Struct):
    clock: Literal["real", "manual"]
    now: str
    now_ns: int


class SeriesState(Struct):
    symbol: str
    name: str
    underlying: str
    root: str
    expiry: date
    right: Right
    strike: str
    multiplier: int
    status: Status | None


class LegState(Struct):
    symbol: str
    side: Side
    ratio: int


class StrategyState(Struct):
    id: str
    name: str
    underlying: str
    legs: list[LegState]


class PortfolioState(Struct):
    symbol: str
    underlying: str
    root: str
    expiry: date
    centre_strike: str
    strikes: list[str]
    multiplier: int
    settles: str


class Level(Struct):
    price: str
    quantity: int
    customer_quantity: int
    orders: int


class Market(Struct):
    bid: str | None
    ask: str | None
    bid_customer: bool
    ask_customer: bool


class BookState(Struct):
    """A stock or an index has only `away` and `national`; only a strategy has `sbbo` and `snbbo`."""

    symbol: str
    status: Status | None
    bids: list[Level]
    offers: list[Level]
    away: Market | None
    national: Market | None
    sbbo: Market | None
    snbbo: Market | None


class Waiting(Struct):
    text: str
    rule: str


class OrderState(Struct):
    """In the terms that the order was sent in."""

    order_id: int
    client_id: str
    session: str
    efid: str
    capacity: Capacity
    symbol: str
    legs: list[LegState]
    side: Side
    quantity: int
    price: str | None
    time_in_force: TimeInForce
    place: Place | Literal["done"]
    leaves: int
    filled: int
    average_price: str | None
    resting_price: str | None
    workstation: str | None


class OrderDetail(OrderState):
    waiting: Waiting | None = None
    """Why it is not trading now."""


class AuctionState(Struct):
    auction_id: int
    kind: AuctionKind
    symbol: str
    side: Side
    quantity: int
    price: str
    started: str
    ends: str
    order_id: int
    contra_ids: tuple[int, ...]
    response_ids: tuple[int, ...]


def national(symbol: str, engine: Engine) -> Market | None:
    best = engine.away_view.national(symbol)
    return None if best is None else market(Quoted(symbol, *best, False, False))


def series_state(engine: Engine, series: Series) -> SeriesState:
    book = engine.view.book(series.symbol, 1)
    return SeriesState(
        symbol=series.symbol,
        name=series_name(series.symbol),
        underlying=series.underlying,
        root=series.root,
        expiry=series.expiry,
        right=series.right,
        strike=dollars(series.strike),
        multiplier=series.multiplier,
        status=book.status if book else None,
    )


def strategy_state(strategy: Strategy) -> StrategyState:
    name = strategy_name((leg.symbol, leg.side * leg.ratio) for leg in strategy.legs)
    return StrategyState(strategy.symbol, name, strategy.underlying, _legs(strategy.legs))


def portfolio_state(portfolio: Portfolio) -> PortfolioState:
    return PortfolioState(
        symbol=portfolio.symbol,
        underlying=portfolio.underlying,
        root=portfolio.root,
        expiry=portfolio.expiry,
        centre_strike=dollars(portfolio.centre_strike),
        strikes=[dollars(strike) for strike in portfolio.strikes],
        multiplier=portfolio.multiplier,
        settles=format_time(portfolio.settles_ns),
    )


def levels(views: tuple[LevelView, ...]) -> list[Level]:
    return [Level(dollars(each.price), each.quantity, each.customer_quantity, each.orders) for each in views]


def market(quoted: Quoted | None) -> Market | None:
    if quoted is None:
        return None
    return Market(
        dollars_or_none(quoted.bid), dollars_or_none(quoted.offer), quoted.bid_customer, quoted.offer_customer
    )


def order_state(engine: Engine, order: OrderView) -> OrderState:
    terms = order.terms
    return OrderState(
        order_id=order.order_id,
        client_id=terms.client_id,
        session=terms.session,
        efid=terms.efid,
        capacity=terms.capacity,
        symbol=order.symbol,
        legs=_legs(terms.legs),
        side=side_name(terms.side),
        quantity=terms.quantity,
        price=dollars_or_none(terms.price),
        time_in_force=terms.time_in_force,
        place=order.place,
        leaves=order.leaves,
        filled=order.filled,
        average_price=dollars(divide_symmetric(order.notional, order.filled)) if order.filled else None,
        resting_price=dollars_or_none(order.price),
        workstation=workstation_of(engine, order) if order.place == "floor" else None,
    )


def workstation_of(engine: Engine, order: OrderView) -> str:
    return order.terms.workstation or engine.settings.workstations[0]


def auction_state(auction: AuctionView) -> AuctionState:
    return AuctionState(
        auction_id=auction.auction_id,
        kind=auction.kind,
        symbol=auction.symbol,
        side=side_name(auction.side),
        quantity=auction.quantity,
        price=dollars(auction.price),
        started=format_time(auction.started_ns),
        ends=format_time(auction.ends_ns),
        order_id=auction.order_id,
        contra_ids=auction.contra_ids,
        response_ids=auction.response_ids,
    )


def _legs(legs: tuple[Leg, ...]) -> list[LegState]:
    return [LegState(leg.symbol, side_name(leg.side), leg.ratio) for leg in legs]
