"""An underlying, and the books of its series, strategies and variance portfolio."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from typing import Final

from exchange.model.commands import Course
from exchange.model.events import Session, Status
from exchange.model.instruments import Leg, Portfolio, Series, Strategy
from exchange.model.prices import BUY, DOLLAR, SELL
from exchange.model.settings import Algorithm, ClassSettings
from exchange.model.terms import NewOrder
from exchange.venue.levels import Side
from exchange.venue.order import Order
from exchange.venue.records import Auction
from exchange.venue.timers import Timer

Bounds = tuple[int | None, int | None]
"""The least and the most. None is no bound."""

_SESSIONS: Final[dict[str, tuple[Session, ...]]] = {
    "rth": ("rth",),
    "rth-curb": ("rth", "curb"),
    "all": ("gth", "rth", "curb"),
}


class Underlying:
    """A stock or index, with everything that is listed on it. Underlyings share nothing."""

    def __init__(self, settings: ClassSettings) -> None:
        self.symbol = settings.symbol
        self.settings = settings
        self.books: dict[str, Book] = {}
        self.session: Session | None = None
        """The one that is running."""
        self.listed_for: date | None = None
        self.turn: Timer | None = None
        self.halted = False
        self.bid = 0
        self.offer = 0
        self.limit_state = "normal"
        self.lower_band = 0
        self.upper_band = 0
        self.short_sales_restricted = False
        self.stock_strategies: dict[str, StrategyBook] = {}
        self.hedges: dict[int, Order] = {}
        """The orders in the stock alone that a broker has yet to trade."""
        self.expiry: Timer | None = None
        """When its next expiry stops trading."""
        self.course: Course | None = None
        self.pinned: dict[str, None] = {}
        """The symbols, its own among them, whose away quote a user has set."""


def trades_in(terms: NewOrder, session: Session | None) -> bool:
    return session in _SESSIONS[terms.sessions]


class Book:
    """While a book is not open, or for orders that sit out this session, its orders wait in `queue`."""

    def __init__(self, symbol: str, underlying: Underlying) -> None:
        self.symbol = symbol
        self.underlying = underlying
        self.sides = {BUY: Side(), SELL: Side()}
        self.queue: dict[int, Order] = {}
        self.status: Status = "queuing"
        self.auctions: dict[int, Auction] = {}
        """Those running in this strategy, or in any that holds this series, in the order they began."""
        self.stirs = False
        """Whether a change here can give a complex order something to do."""

    def admits(self, terms: NewOrder) -> bool:
        """Whether such an order can trade here now."""
        return self.status == "open" and self.underlying.session in _SESSIONS[terms.sessions]

    def orders(self) -> list[Order]:
        return [*self.sides[BUY].orders(), *self.sides[SELL].orders(), *self.queue.values()]

    def algorithm(self) -> Algorithm:
        return self.underlying.settings.algorithm


class SimpleBook(Book):
    """A book of one instrument, whose prices are above zero."""

    def __init__(self, symbol: str, underlying: Underlying) -> None:
        super().__init__(symbol, underlying)
        self.away: dict[int, int | None] = {BUY: None, SELL: None}
        """The best bid of other exchanges on each side, in that side's frame."""
        self.halted = False

    def increment_at(self, price: int) -> int:
        settings = self.underlying.settings
        return settings.increment_below_3 if price < 3 * DOLLAR else settings.increment_from_3

    def national_bid(self, side: int, without: Order | None = None) -> int | None:
        best, away = self.sides[side].best, self.away[side]
        if without is not None and best is not None and len(best.orders) == 1 and without.id in best.orders:
            best = self.sides[side].below(best.bid)
        if best is None:
            return away
        return best.bid if away is None or best.bid > away else away

    def national_prices(self) -> tuple[int, int] | None:
        """The NBBO, with zero for no bid; None if there is no offer."""
        offer = self.national_bid(SELL)
        return None if offer is None else (self.national_bid(BUY) or 0, -offer)


class HouseQuote:
    """The house's part in one series, by side."""

    __slots__ = ("orders", "returns", "sizes", "stood", "traded")

    def __init__(self) -> None:
        self.orders: dict[int, Order] = {}
        self.sizes = (0, 0)
        """Of the away bid and offer. 0 is not known."""
        self.traded = (0, 0)
        """What it has bought and sold since it was last at full size."""
        self.returns: Timer | None = None
        self.stood: dict[int, int] | None = None
        """Its bids before a move, only while the auctions that the move ends are settled."""


class SeriesBook(SimpleBook):
    def __init__(self, series: Series, underlying: Underlying) -> None:
        super().__init__(series.symbol, underlying)
        self.series = series
        self.multiplier = series.multiplier
        self.position = series.expiry.toordinal(), series.strike, series.right, series.root
        """Its place among the legs of a strategy."""
        self.strategies: dict[str, StrategyBook] = {}
        self.house = HouseQuote()
        # What complex.watch keeps, to find the strategies that a change here concerns:
        self.restless: dict[str, StrategyBook] = {}
        self.last_top: object = None  # As those last saw it.
        self.alarms: dict[int, list[tuple[int, str]]] = {}  # In rising order.


class VarianceBook(SimpleBook):
    def __init__(self, portfolio: Portfolio, underlying: Underlying, increment: int) -> None:
        super().__init__(portfolio.symbol, underlying)
        self.portfolio = portfolio
        self.increment = increment

    def increment_at(self, price: int) -> int:
        return self.increment

    def algorithm(self) -> Algorithm:
        """5.41(c)(1)."""
        variance = self.underlying.settings.variance
        return (variance.algorithm if variance else None) or super().algorithm()


@dataclass(slots=True)
class OptionLeg:
    book: SeriesBook
    side: int
    ratio: int


class StrategyBook(Book):
    """The COB of one strategy. Until it is registered its symbol is empty."""

    def __init__(self, strategy: Strategy, underlying: Underlying, options: tuple[OptionLeg, ...]) -> None:
        super().__init__(strategy.symbol, underlying)
        self.strategy = strategy
        self.options = options
        self.sides_of_legs = {leg.book.symbol: leg.side for leg in options}
        self.stock: Leg | None = strategy.legs[-1] if len(strategy.legs) > len(options) else None
        self.conforming = True
        self.worth: dict[int, Bounds] = {}
        """To each side, at expiry."""
        self.reasonable: dict[int, tuple[int, int]] = {}
        """The lowest and the highest reasonable bid, for each side that has asked since `worth` was set."""
        self.stirs = True
        self.opening: Timer | None = None
        """The end of the opening delay or, once `waiting`, the time to open without a trade."""
        self.waiting = False
        self.was_halted = False
        self.indication: Timer | None = None
        self.recent_coas: tuple[tuple[int, int], ...] = ()
        """The time and side of each COA that 5.33(b)(2)(A) may still count."""
        # What complex.watch keeps:
        self.alarms: list[tuple[SeriesBook, int, int]] = []
        self.alarmed_for: tuple[int, int] | None = None
        self.stock_share = 0
        """The part of its slack that is left to a stock leg, in the net price."""
        self.restless = False

    def increment(self) -> int:
        settings = self.underlying.settings
        return settings.stock_option.increment if self.stock else settings.complex.increment

    def algorithm(self) -> Algorithm:
        return self.underlying.settings.complex.algorithm or super().algorithm()
