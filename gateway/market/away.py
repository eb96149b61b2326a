"""The model of the away market: a steady two-sided quote around each series' Black-Scholes value.

Its floats stay here. What reaches the core, and the journal, is `AwayQuote` commands in whole cents.
"""

from collections.abc import Callable, Iterable
from datetime import time
from math import exp
from typing import Final

from msgspec.structs import replace

from exchange.model.commands import AwayQuote, Command, Configure, Tick
from exchange.model.events import Event, Listed, Quoted
from exchange.model.instruments import Series
from exchange.model.prices import CENT, DAY, DOLLAR, MAX_PRICE, round_down, round_up
from exchange.model.settings import ClassSettings
from exchange.variance.black import black_price
from exchange.venue.calendar import eastern_ns
from gateway.sequencer.participant import Participant
from gateway.sequencer.sequencer import Sequencer
from gateway.settings.model import AwayMarket, Config

_YEAR_NS: Final = 365 * DAY
_EXPIRY_TIME: Final = time(16)


class AwayQuoter(Participant):
    """Quotes each series as it is listed."""

    def __init__(self, config: Config, sequencer: Sequencer) -> None:
        self._config, self._sequencer = config, sequencer

    def follow(self, command: Command, events: list[Event]) -> None:
        if type(command) is Configure:
            self._config = replace(self._config, venue=self._sequencer.engine.settings)
        elif type(command) is not Tick:
            return
        for quote in away_quotes(self._config, events, self._sequencer.engine.view.away):
            self._sequencer.execute(quote)


def away_quotes(config: Config, events: Iterable[Event], quoted: Callable[[str], Quoted | None]) -> list[AwayQuote]:
    """The quotes for whatever these events list. `quoted` is the engine's `view.away`: a user's quote is kept."""
    model = config.away_market
    if model.mode == "none":
        return []
    classes = {each.symbol: each for each in config.venue.classes}
    quotes: dict[str, AwayQuote] = {}
    for event in events:
        if isinstance(event, Listed) and (settings := classes.get(event.underlying)):
            market = quoted(event.underlying)
            if market is None or not (market.bid or market.offer):
                quotes[event.underlying] = _around(event.underlying, settings.price, model.underlying_width, CENT)
            for series in event.series:
                quotes[series.symbol] = _quote(series, settings, model, event.time_ns)
    return list(quotes.values())


def _quote(series: Series, settings: ClassSettings, model: AwayMarket, now_ns: int) -> AwayQuote:
    years = max(eastern_ns(series.expiry, _EXPIRY_TIME) - now_ns, 0) / _YEAR_NS
    forward = settings.price / DOLLAR * exp(model.rate * years)
    volatility = model.index_volatility if settings.kind == "index" else model.volatility
    value = round(DOLLAR * black_price(series.right, forward, series.strike / DOLLAR, years, volatility, model.rate))
    width = min(max(value * model.width_percent // 100, model.min_width), model.max_width)
    return _around(series.symbol, value, width, settings.increment_below_3, settings.increment_from_3)


def _around(symbol: str, value: int, width: int, below_3: int, from_3: int = CENT) -> AwayQuote:
    """A bid of at least one increment and an offer above it, each rounded away from the value."""

    def increment(price: int) -> int:
        return below_3 if price < 3 * DOLLAR else from_3

    low = value - width // 2
    bid = max(round_down(low, increment(low)), below_3)
    high = max(value + width // 2, bid + 1)
    return AwayQuote(symbol, bid, min(round_up(high, increment(high)), MAX_PRICE))
