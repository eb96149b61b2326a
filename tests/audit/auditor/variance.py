"""5.41(c): the series of a variance trade, fed back into the VIX formula."""

from collections.abc import Mapping
from math import exp, sqrt

from exchange.model.events import Filled
from exchange.model.instruments import Portfolio, Series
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


def check_trade(mirror: Mirror, portfolio: Portfolio, fill: Filled) -> None:
    years, rate = (portfolio.settles_ns - fill.time_ns) / YEAR_NS, portfolio.rate_ppm / 1e6
    strikes, centre = [strike / 1e4 for strike in portfolio.strikes], portfolio.centre_strike / 1e4
    options = {
        series.symbol: (series.strike / 1e4, series.right)
        for series in mirror.instruments.values()
        if isinstance(series, Series) and (series.root, series.expiry) == (portfolio.root, portfolio.expiry)
    }
    bid_for = [centre] + [
        strike
        for symbol, (strike, right) in options.items()
        if strike in strikes and (right == "C") == (strike > centre) and mirror.national(symbol, 1)
    ]
    strikes = [strike for strike in strikes if min(bid_for) <= strike <= max(bid_for)]
    weighted = weights(strikes, centre, years, rate)
    legs = {options.get(leg.symbol): leg for leg in fill.legs if leg.side == fill.terms.side and leg.price > 0}
    require(legs.keys() == weighted.keys(), "variance", "these are not the portfolio's series", fill)
    for option, leg in legs.items():
        contracts = fill.quantity * portfolio.multiplier / (2 * fill.price / 1e4) * 10_000 * weighted[option] / 100
        require(abs(leg.quantity - max(1, contracts)) < 0.501, "variance", f"{contracts} were due", leg, fill)

    mids = {}
    for symbol, option in options.items():
        bid, offer = mirror.national(symbol, 1), mirror.national(symbol, -1)
        if (bid or option in legs) and offer and mirror.status[symbol] == "open":
            mids[option] = ((bid.price if bid else 0) + offer.price) / 2e4
    require(mids.keys() >= legs.keys(), "variance", "a constituent has no quote", fill)
    gaps = [(k, mids[k, "C"] - mids[k, "P"]) for k in strikes if (k, "C") in mids and (k, "P") in mids]
    least = min(abs(gap) for _, gap in gaps)
    forwards = [strike + gap * exp(rate * years) for strike, gap in gaps if abs(gap) < least + 1e-9]
    prices = {option: leg.price / 1e4 for option, leg in legs.items()}
    error = min(abs(points(weighted, prices, forward / centre - 1, years) - fill.price / 1e4) for forward in forwards)
    require(error < 0.01001, "variance", f"the formula is off by {error} points", fill)
