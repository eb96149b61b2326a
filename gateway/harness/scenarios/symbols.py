"""From a scenario's names for instruments to the exchange's symbols, and back."""

from collections.abc import Iterable, Sequence
from datetime import date

from exchange.model.instruments import Leg, Strategy, series_symbol
from exchange.venue.calendar import eastern_date
from gateway.harness.scenarios.driver import Driver, Failure, Unsupported
from gateway.harness.scenarios.script import Order, Scenario, SeriesName
from gateway.settings.convert import suggest


class Symbols:
    def __init__(self, scenario: Scenario, driver: Driver) -> None:
        self._scenario, self._driver = scenario, driver
        self.series: dict[str, str] = {}
        self._portfolios: dict[str, str] = {}
        self._listings: dict[str, set[SeriesName]] = {}

    async def resolve(self, reflected: bool) -> None:
        named = {name: await self._dated(series) for name, series in self._scenario.series.items()}
        if reflected:
            named = await self._reflect(named)
        for name, (root, expiry, strike, right) in named.items():
            assert isinstance(expiry, date)
            self.series[name] = series_symbol(root, expiry, right, strike)

    async def refresh(self) -> None:
        """A variance portfolio has a new symbol each day."""
        for name, index in self._scenario.portfolios.items():
            unpublished = f"{index}VAR{eastern_date(self._driver.now_ns):%y%m%d}"
            self._portfolios[name] = (await self._driver.portfolios()).get(index, unpublished)

    def symbol(self, name: str) -> str:
        if symbol := self.series.get(name) or self._portfolios.get(name):
            return symbol
        classes = self._driver.config.venue.classes
        others = [each.symbol for each in classes] + [root.symbol for each in classes for root in each.roots]
        if name not in others:
            raise Failure(f"{name} is neither a named series nor a class; {suggest(name, [*self.series, *others])}")
        return name

    def name(self, symbol: str) -> str:
        return next((name for name, known in (self.series | self._portfolios).items() if known == symbol), symbol)

    def legs(self, legs: Iterable[Leg]) -> tuple[Leg, ...]:
        return tuple(Leg(self.symbol(leg.symbol), leg.side, leg.ratio) for leg in legs)

    async def _listed(self, root: str) -> set[SeriesName]:
        if root not in self._listings:
            listed = await self._driver.series(root)
            self._listings[root] = {SeriesName(root, each.expiry, each.strike, each.right) for each in listed}
        return self._listings[root]

    async def _dated(self, series: SeriesName) -> SeriesName:
        if isinstance(series.expiry, date):
            return series
        expiries = sorted({each.expiry for each in await self._listed(series.root)})
        if series.expiry >= len(expiries):
            raise Failure(f"{series.root} lists {len(expiries)} expiries, too few for this scenario")
        return series._replace(expiry=expiries[series.expiry])

    async def _reflect(self, named: dict[str, SeriesName]) -> dict[str, SeriesName]:
        """Calls become puts, and strikes run the other way.

        Each option's payoff is then its own with the underlying turned about, so every rule applies as before. But the
        canonical order of the legs is reversed, and with it the canonical side of a vertical or a ratio spread.
        """
        scenario = self._scenario
        if (
            scenario.portfolios
            or scenario.away_model
            or self._driver.config.market.chains
            or not named
            or stocks(scenario)
        ):
            raise Unsupported("stock, variance and the away model have no reflection")
        strikes = [series.strike for series in named.values()]
        axis = min(strikes) + max(strikes)
        images = {}
        for name, series in named.items():
            image = images[name] = series._replace(
                strike=axis - series.strike, right="P" if series.right == "C" else "C"
            )
            listed = await self._listed(series.root)
            if (series in listed) != (image in listed):
                raise Unsupported(f"only one of {name} and its reflection is listed")
        return images


def stocks(scenario: Scenario) -> set[str]:
    """The stocks that it orders, alone or as legs."""
    orders = (getattr(step.statement, "agency", step.statement) for step in scenario.steps)
    ordered = [order.instrument for order in orders if isinstance(order, Order)]
    named = [getattr(step.statement, "instrument", None) for step in scenario.steps]
    legs = {leg.symbol for each in (*ordered, *named) if each for leg in each.legs}
    alone = {each.name for each in ordered if not each.legs} - scenario.portfolios.keys()
    return (legs | alone) - scenario.series.keys()


def orientation(legs: Sequence[Leg], strategy: Strategy) -> int:
    """1 if these are the strategy's legs, or a multiple of them; -1 if they are its mirror image; otherwise 0."""
    sizes = {leg.symbol: leg.side * leg.ratio for leg in legs}
    first = strategy.legs[0]
    scale = sizes.get(first.symbol, 0) * first.side
    if len(legs) != len(strategy.legs) or not scale:
        return 0
    if any(sizes.get(leg.symbol, 0) * first.ratio != scale * leg.side * leg.ratio for leg in strategy.legs):
        return 0
    return 1 if scale > 0 else -1


def reverse(legs: Sequence[Leg]) -> tuple[Leg, ...]:
    return tuple(Leg(leg.symbol, -leg.side, leg.ratio) for leg in reversed(legs))
