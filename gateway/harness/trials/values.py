"""What the model says that any series or stock is worth, in whole $0.0001, so that all sums are exact."""

from collections.abc import Iterable
from typing import NamedTuple

from exchange.model.instruments import Leg, Series
from exchange.model.prices import STANDARD_MULTIPLIER
from exchange.view import View
from gateway.market.market import Market
from gateway.market.model import Model


class Priced(NamedTuple):
    """A strategy's value, and the market that its legs' away quotes make."""

    value: float
    bid: int
    offer: int

    def reach(self, side: int) -> float:
        """How far it is from the value to the price at which that side would trade away."""
        return max(self.offer - self.value if side > 0 else self.value - self.bid, 0)


class Values:
    def __init__(self, market: Market, view: View) -> None:
        self._market, self._view = market, view
        self._series: dict[str, Series | None] = {}
        """It remembers a series that has expired."""

    def series(self, symbol: str) -> Series | None:
        """None for a stock."""
        if symbol not in self._series:
            found = self._view.instrument(symbol)
            self._series[symbol] = found if isinstance(found, Series) else None
        return self._series[symbol]

    def model(self, underlying: str) -> Model:
        model = self._market.model(underlying)
        assert model is not None, "a trial has an away market"
        return model

    def multiplier(self, symbol: str) -> int:
        series = self.series(symbol)
        return series.multiplier if series else 1

    def worth(self, symbol: str, time_ns: int) -> int:
        """Of one contract or share. An option that has settled is worth what it settled at."""
        if series := self.series(symbol):
            return round(self.model(series.underlying).value(series, time_ns)) * series.multiplier
        return self.model(symbol).price(time_ns)

    def deltas(self, positions: dict[str, int], time_ns: int) -> list[float]:
        """In shares, for each underlying."""
        found: dict[str, float] = {}
        for symbol, quantity in positions.items():
            series = self.series(symbol)
            delta = self.model(series.underlying).delta(series, time_ns) * series.multiplier if series else 1
            underlying = series.underlying if series else symbol
            found[underlying] = found.get(underlying, 0) + delta * quantity
        return list(found.values())

    def net_value(self, legs: Iterable[Leg], time_ns: int) -> float:
        return sum([leg.side * leg.ratio * self.worth(leg.symbol, time_ns) for leg in legs]) / STANDARD_MULTIPLIER

    def priced(self, legs: tuple[Leg, ...], time_ns: int) -> Priced | None:
        """None unless every leg has an offer away. No order on this exchange has any part in it."""
        bid = offer = 0
        for leg in legs:
            series = self.series(leg.symbol)
            model = self.model(series.underlying if series else leg.symbol)
            moment = model.moment(time_ns)
            quote = model.surface.quote(series, moment) if series else model.underlying_quote(moment)
            if not quote.offer:
                return None
            weight = leg.side * leg.ratio * self.multiplier(leg.symbol)
            bid += weight * (quote.bid if leg.side > 0 else quote.offer)
            offer += weight * (quote.offer if leg.side > 0 else quote.bid)
        return Priced(self.net_value(legs, time_ns), bid // STANDARD_MULTIPLIER, offer // STANDARD_MULTIPLIER)
