"""The volatility and width of each series: from a class's settings, or implied by a file's quotes."""

from bisect import bisect_left
from datetime import date, time
from functools import lru_cache
from heapq import merge
from itertools import islice
from math import sqrt
from statistics import median
from typing import Final, NamedTuple, Protocol

from exchange.model.instruments import Series
from exchange.model.prices import CENT, DAY, MAX_PRICE, MAX_QUANTITY, round_down, round_up
from exchange.model.settings import ClassSettings, VenueSettings
from exchange.venue.calendar import eastern_ns
from exchange.venue.settlement import settles_ns
from gateway.market.chains.model import Chain, ChainSeries
from gateway.market.maths import exp, implied_deviation, log
from gateway.market.pricing import (
    LEAST_VOLATILITY,
    YEAR_NS,
    Increments,
    ModelWidth,
    Moment,
    Option,
    OwnWidth,
    Quote,
    Quoter,
    moment_of,
)
from gateway.settings.model import AwayMarket

_MOST_VOLATILITY: Final = 8.0
_PARITY_STRIKES: Final = 5
_BENCHMARK_NS: Final = 30 * DAY


class Priced(NamedTuple):
    option: Option
    quoter: Quoter


class Surface(Protocol):
    def priced(self, series: Series, snapshot: int) -> Priced: ...

    def quote(self, series: Series, moment: Moment) -> Quote: ...

    def volatility(self, snapshot: int) -> float:
        """That of the underlying itself."""


def class_volatility(settings: ClassSettings, away: AwayMarket) -> float:
    return settings.volatility or (away.index_volatility if settings.kind == "index" else away.volatility)


class ModelSurface:
    """For a configured class: its volatility at its price, and `skew` more for each unit of log(strike / price)."""

    def __init__(self, settings: ClassSettings, venue: VenueSettings, away: AwayMarket) -> None:
        self._settings, self._venue, self._away = settings, venue, away
        self._quoter = ModelWidth(away, Increments.of(settings))
        self._settlements = {root.symbol: root.settlement for root in settings.roots}
        self._priced = lru_cache(maxsize=50_000)(self._price)

    def priced(self, series: Series, snapshot: int) -> Priced:
        return self._priced(series)

    def quote(self, series: Series, moment: Moment) -> Quote:
        return self._quoter.around(self._priced(series).option.value(moment))

    def volatility(self, snapshot: int) -> float:
        return class_volatility(self._settings, self._away)

    def _price(self, series: Series) -> Priced:
        settings, rate, settlement = self._settings, self._away.rate, self._settlements.get(series.root)
        if settlement and self._venue.hours:
            end_ns = settles_ns(self._venue, settlement, series.expiry)
        else:  # It trades all through its last day.
            end_ns = eastern_ns(series.expiry, time(16))
        volatility = self.volatility(0)
        if settings.skew:
            volatility += settings.skew * log(series.strike / settings.price)
            volatility = min(max(volatility, LEAST_VOLATILITY), _MOST_VOLATILITY)
        option = Option(_sign(series), series.strike, log(series.strike), volatility, end_ns, YEAR_NS, rate, -rate)
        return Priced(option, self._quoter)


class ChainSurface:
    """For a file. Each series is fitted when it is first needed, and from the quotes up to its own quote time alone."""

    def __init__(
        self, chain: Chain, origin_ns: int, settings: ClassSettings, venue: VenueSettings, away: AwayMarket
    ) -> None:
        self.chain = chain
        self.times_ns = [snapshot.time_ns for snapshot in chain.snapshots]
        self.first = chain.snapshot_at(origin_ns)
        self.times_ns[: self.first + 1] = [origin_ns] * (self.first + 1)
        """When each snapshot holds from. The first in use is taken to be of the time at which the market began."""
        self.increments = Increments.of(settings)
        self.default_volatility, self.rate = class_volatility(settings, away), away.rate
        self.positions = {series.symbol: position for position, series in enumerate(chain.series)}
        self.expiries: dict[tuple[str, date], list[int]] = {}
        """The positions of each root's expiry, by strike."""
        for position, series in enumerate(chain.series):
            if not (series.adjusted or series.expired):
                self.expiries.setdefault((series.root, series.expiry), []).append(position)
        roots = {root.symbol: root.settlement for root in settings.roots}
        self.settles_ns = {key: settles_ns(venue, roots.get(key[0]), key[1]) for key in self.expiries}
        self.fit = lru_cache(maxsize=4)(lambda snapshot: _Fit(self, snapshot))

    def priced(self, series: Series, snapshot: int) -> Priced:
        return self.fit(snapshot).priced(self.positions[series.symbol])

    def quote(self, series: Series, moment: Moment) -> Quote:
        fit, position = self.fit(moment.snapshot), self.positions[series.symbol]
        if moment == fit.moment:
            return self.file_quote(moment.snapshot, position)
        option, quoter = fit.priced(position)
        return quoter.around(option.value(moment))

    def volatility(self, snapshot: int) -> float:
        return self.fit(snapshot).at_the_money()

    def file_quote(self, snapshot: int, position: int) -> Quote:
        """In whole cents, rounded outwards."""
        quotes = self.chain.snapshots[snapshot]
        row = bisect_left(quotes.series, position)
        if row == len(quotes.series) or quotes.series[row] != position or quotes.asks[row] > MAX_PRICE:
            return Quote()
        bid, offer = min(round_down(quotes.bids[row], CENT), MAX_PRICE), round_up(quotes.asks[row], CENT)
        return Quote(bid, offer, min(quotes.bid_sizes[row], MAX_QUANTITY), min(quotes.ask_sizes[row], MAX_QUANTITY))


class _Fit:
    """The forwards and volatilities of one quote time."""

    def __init__(self, surface: ChainSurface, snapshot: int) -> None:
        self._surface, self._snapshot, self._series = surface, snapshot, surface.chain.series
        self.moment = moment_of(surface.times_ns[snapshot], surface.chain.snapshots[snapshot].price, snapshot=snapshot)
        self._priced: dict[int, Priced] = {}
        self._implied: dict[int, float | None] = {}
        self._carries: dict[tuple[str, date], float] = {}
        self._at_the_money: float | None = None

    def priced(self, position: int) -> Priced:
        priced = self._priced.get(position)
        if priced is None:
            priced = self._priced[position] = self._price(position)
        return priced

    def at_the_money(self) -> float:
        """The volatility at the money in the expiry nearest to 30 days that has one."""
        if self._at_the_money is None:
            surface, price = self._surface, self.moment.price
            self._at_the_money = surface.default_volatility
            for key in sorted(surface.expiries, key=lambda key: abs(self._span_ns(key) - _BENCHMARK_NS)):
                nearest = sorted(surface.expiries[key], key=lambda at: abs(self._series[at].strike - price))[:6]
                if found := [volatility for at in nearest if (volatility := self.implied(at))]:
                    self._at_the_money = median(found)
                    break
        return self._at_the_money

    def implied(self, position: int) -> float | None:
        """By the middle of a two-sided quote."""
        if position not in self._implied:
            middle = self._middle(position)
            self._implied[position] = self._implied_by(self._series[position], middle) if middle else None
        return self._implied[position]

    def _price(self, position: int) -> Priced:
        series, quote = self._series[position], self._surface.file_quote(self._snapshot, position)
        key = series.root, series.expiry
        volatility = self.implied(position) or self._earlier(position) or self._borrowed(position)
        settles_ns, span_ns = self._surface.settles_ns[key], self._span_ns(key)
        option = Option(
            _sign(series), series.strike, log(series.strike), volatility, settles_ns, span_ns, self._carry(key)
        )
        formula = option.value(self.moment)
        value = self._middle(position) or max(formula, quote.bid)
        if quote.offer and value > quote.offer:  # It has no bid, and is worth less than its neighbours suggest.
            value = quote.offer
            if own := self._implied_by(series, quote.offer / 2):
                option.volatility, value = own, quote.offer / 2
                formula = option.value(self.moment)
        if value < formula - 1:
            option.discount = log(value / formula)
        elif value > formula + 1:
            option.premium = value - formula
        return Priced(option, OwnWidth(quote, value, self._surface.increments))

    def _earlier(self, position: int) -> float | None:
        """A series whose quote has gone keeps the volatility that it last had."""
        surface = self._surface
        for snapshot in range(self._snapshot - 1, surface.first - 1, -1):
            quote = surface.file_quote(snapshot, position)
            if quote.bid and quote.offer:
                return _Fit(surface, snapshot).implied(position)
        return None

    def _borrowed(self, position: int) -> float:
        """From the other right at its strike, or else from the nearest strike that has one."""
        series = self._series[position]
        key = series.root, series.expiry
        positions = self._surface.expiries[key] if self._span_ns(key) else []
        own = bisect_left(positions, position)

        def remoteness(at: int) -> tuple[int, int]:
            return abs(self._series[at].strike - series.strike), at

        # Going down, a strike's put comes before its call, so the second that is found may be the one.
        outwards = merge(reversed(positions[:own]), positions[own:], key=remoteness)
        found = sorted(islice(filter(self.implied, outwards), 2), key=remoteness)
        return (self.implied(found[0]) if found else None) or self.at_the_money()

    def _implied_by(self, series: ChainSeries, value: float) -> float | None:
        key = series.root, series.expiry
        root_years = sqrt(self._span_ns(key) / YEAR_NS)
        forward = self.moment.price * exp(self._carry(key))
        deviation = implied_deviation(_sign(series), forward, series.strike, value, _MOST_VOLATILITY * root_years)
        return deviation and deviation / root_years

    def _carry(self, key: tuple[str, date]) -> float:
        """The forward that put-call parity gives at the strikes nearest to it, as the log of its ratio to the price."""
        if key not in self._carries:
            calls: dict[int, float] = {}
            pairs = []
            for at in self._surface.expiries[key]:
                series, middle = self._series[at], self._middle(at)
                if middle and series.right == "C":
                    calls[series.strike] = middle
                elif middle and series.strike in calls:
                    gap = calls[series.strike] - middle
                    pairs.append((abs(gap), series.strike + gap))
            forwards = [forward for _, forward in sorted(pairs)[:_PARITY_STRIKES] if forward > 0]
            by_rate = self._surface.rate * self._span_ns(key) / YEAR_NS
            self._carries[key] = min(max(log(median(forwards) / self.moment.price), -1), 1) if forwards else by_rate
        return self._carries[key]

    def _middle(self, position: int) -> float:
        """0 unless the quote has two sides."""
        quote = self._surface.file_quote(self._snapshot, position)
        return (quote.bid + quote.offer) / 2 if quote.bid and quote.offer else 0.0

    def _span_ns(self, key: tuple[str, date]) -> int:
        return max(self._surface.settles_ns[key] - self.moment.time_ns, 0)


def _sign(series: Series | ChainSeries) -> int:
    return 1 if series.right == "C" else -1
