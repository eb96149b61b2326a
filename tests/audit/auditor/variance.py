"""5.41(c): the prices that a variance portfolio can have, and the series of a trade, fed back into the VIX formula."""

from collections.abc import Mapping
from math import exp, sqrt
from typing import NamedTuple

from exchange.model.events import Filled
from exchange.model.instruments import Portfolio
from tests.audit.auditor.mirror import Mirror
from tests.audit.auditor.violations import require

YEAR_NS = 365 * 86_400 * 10**9
Option = tuple[float, str]


def weights(strikes: list[float], centre: float, years: float, rate: float) -> dict[Option, float]:
    """Puts below the centre and calls above it, with half of each at it."""
    padded = [2 * strikes[0] - strikes[1], *strikes, 2 * strikes[-1] - strikes[-2]]
    found = {}
    for below, strike, above in zip(padded, padded[1:], padded[2:], strict=False):
        weight = (above - below) / strike**2 * exp(rate * years) / years
        for right in "P" * (strike <= centre) + "C" * (strike >= centre):
            found[strike, right] = weight / 2 if strike == centre else weight
    return found


def points(weighted: Mapping[Option, float], prices: Mapping[Option, float], forward_gap: float, years: float) -> float:
    """`forward_gap` is the forward over the centre strike, less one."""
    return 100 * sqrt(max(0, sum(weighted[option] * prices[option] for option in weighted) - forward_gap**2 / years))


class Model(NamedTuple):
    weighted: dict[Option, float]
    forwards: list[float]
    """Several, where strikes tie for the nearest call and put."""
    centre: float
    years: float
    discount: float

    def points(self, prices: Mapping[Option, float], forward: float) -> float:
        return points(self.weighted, prices, forward / self.centre - 1, self.years)

    def surely_gives(self, price: int) -> bool:
        """Whether a shift of the volatilities must reach this price: it is well above what intrinsic values give,
        and a cent on every series moves the formula by less than its tolerance."""
        wanted = price / 1e4
        if 100**2 * sum(self.weighted.values()) * 0.01 / (2 * wanted) > 0.04 or wanted > 100:
            return False
        for forward in self.forwards:
            worth = {(k, r): self.discount * max(0, forward - k if r == "C" else k - forward) for k, r in self.weighted}
            if forward <= 0 or self.points({option: value + 0.02 for option, value in worth.items()}, forward) > wanted:
                return False
        return 100**2 * max(self.weighted.values()) * 0.01 / (2 * wanted) < 0.02


def _symbol(portfolio: Portfolio, option: Option) -> str:
    return f"{portfolio.root}{portfolio.expiry:%y%m%d}{option[1]}{round(option[0] * 1000):08d}"


def model_of(mirror: Mirror, portfolio: Portfolio) -> Model | None:
    """5.41(c)(2)(B). Each series needs an offer. With no bid it counts at half of that, or at the edge is left out."""
    years, rate = (portfolio.settles_ns - mirror.clock_ns) / YEAR_NS, portfolio.rate_ppm / 1e6
    strikes, centre = [strike / 1e4 for strike in portfolio.strikes], portfolio.centre_strike / 1e4
    quotes = {}
    for option in [(strike, right) for strike in strikes for right in "PC"]:
        symbol = _symbol(portfolio, option)
        bid, offer = (top.price / 1e4 if (top := mirror.national(symbol, side)) else 0 for side in (1, -1))
        if mirror.status[symbol] == "open":
            quotes[option] = bid, offer
    if not all(quotes.get(option, (0, 0))[1] for option in weights(strikes, centre, 1, 0)):
        return None
    for end, right in ((0, "P"), (-1, "C")):
        while strikes[end] != centre and not quotes[strikes[end], right][0]:
            del strikes[end]
    weighted = weights(strikes, centre, years, rate) if len(strikes) > 1 and years > 0 else {}
    mids = {option: sum(quote) / 2 for option, quote in quotes.items() if quote[1] and (quote[0] or option in weighted)}
    if not weighted:
        return None
    gaps = [(k, mids[k, "C"] - mids[k, "P"]) for k in strikes if {(k, "C"), (k, "P")} <= mids.keys()]
    least = min(abs(gap) for _, gap in gaps)
    forwards = [strike + gap * exp(rate * years) for strike, gap in gaps if abs(gap) < least + 1e-9]
    return Model(weighted, forwards, centre, years, exp(-rate * years))


def check_trade(mirror: Mirror, portfolio: Portfolio, fill: Filled) -> None:
    model = model_of(mirror, portfolio)
    if model is None:
        return require(False, "variance", "a constituent has no quote", fill)
    options = {_symbol(portfolio, option): option for option in model.weighted}
    legs = {options.get(leg.symbol): leg for leg in fill.legs if leg.side == fill.terms.side and leg.price > 0}
    if legs.keys() != model.weighted.keys():
        return require(False, "variance", "these are not the portfolio's series", fill)
    for option, leg in legs.items():
        notional = fill.quantity * portfolio.multiplier
        contracts = notional / (2 * fill.price / 1e4) * 10_000 * model.weighted[option] / 100
        require(abs(leg.quantity - max(1, contracts)) < 0.501, "variance", f"{contracts} were due", leg, fill)
    prices = {option: leg.price / 1e4 for option, leg in legs.items()}
    error = min(abs(model.points(prices, forward) - fill.price / 1e4) for forward in model.forwards)
    return require(error < 0.01001, "variance", f"the formula is off by {error} points", fill)
