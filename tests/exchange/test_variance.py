"""5.41, on the SPX quotes of the worked example in Cboe's 2019 VIX white paper."""

import csv
from datetime import date, time
from itertools import pairwise
from pathlib import Path

import pytest

from exchange.model import events
from exchange.model.commands import Configure
from exchange.model.instruments import series_symbol
from exchange.model.prices import DOLLAR, MINUTE
from exchange.model.settings import ClassSettings, Root, VarianceSettings, VenueSettings
from exchange.variance import replication
from exchange.venue.calendar import eastern_ns
from tests.audit.audited import Audited
from tests.audit.auditor import variance
from tests.audit.desk import away, order

DATA = Path(__file__).parents[3] / "shared" / "data" / "vix"
MINUTES_A_YEAR = 525_600
NEAR = ("wp2019_near.csv", 35_924, 0.000305, 1962.89996, 0.01846292)
NEXT = ("wp2019_next.csv", 46_394, 0.000286, 1962.40006, 0.01882101)
K0 = 1960

pytestmark = pytest.mark.skipif(not DATA.is_dir(), reason="the white paper's quotes are not in ../shared/data/vix")


def read_quotes(name):
    with (DATA / name).open() as file:
        return {
            (int(row["strike"]), right): (float(row[f"{word}_bid"]), float(row[f"{word}_ask"]))
            for row in csv.DictReader(file)
            for right, word in (("C", "call"), ("P", "put"))
        }


def constituents(quotes):
    """The paper's choice: outwards from K0, the strikes with a bid, until two in a row have none."""
    strikes, chosen = sorted({strike for strike, _ in quotes}), [K0]
    for right, outwards in (("P", [k for k in strikes if k <= K0][::-1]), ("C", [k for k in strikes if k >= K0])):
        for inner, strike in pairwise(outwards):
            if quotes[strike, right][0]:
                chosen.append(strike)
            elif not quotes[inner, right][0]:
                break
    return sorted(chosen)


@pytest.mark.parametrize(("name", "minutes", "rate", "forward", "published"), [NEAR, NEXT])
def test_the_forward_k0_and_variance_are_the_published_ones(name, minutes, rate, forward, published):
    quotes, years = read_quotes(name), minutes / MINUTES_A_YEAR
    mids = {option: sum(quote) / 2 for option, quote in quotes.items()}
    found = replication.forward_level(mids, years, rate)
    assert round(found, 5) == forward
    assert replication.centre_strike(sorted({strike for strike, _ in quotes}), found) == K0
    assert round(replication.Strip(constituents(quotes), K0, years, rate).variance(found, mids), 8) == published


@pytest.mark.parametrize("points", [10, 13.6, 20])
def test_reported_prices_give_back_the_trade_price(points):
    name, minutes, rate, forward, _ = NEAR
    quotes, expiry, years = read_quotes(name), date(2027, 2, 19), minutes / MINUTES_A_YEAR
    strikes = constituents(quotes)
    root = Root(symbol="SPX", expiry_count=0, expiries=(expiry,), strikes=tuple(strike * DOLLAR for strike in strikes))
    portfolio = VarianceSettings(root="SPX", rate_ppm=round(rate * 1e6), strikes=root.strikes)
    spx = ClassSettings(symbol="SPX", kind="index", price=1963 * DOLLAR, roots=(root,), variance=portfolio)
    exchange, now_ns = Audited(), eastern_ns(expiry, time(9, 30)) - minutes * MINUTE
    exchange.apply(Configure(VenueSettings(classes=(spx,))), now_ns)
    options = {
        series_symbol("SPX", expiry, right, strike * DOLLAR): (strike, right) for strike in strikes for right in "CP"
    }
    for symbol, option in options.items():
        exchange.apply(away(symbol, *quotes[option]), now_ns)

    symbol = exchange.engine.view.portfolios()[0].symbol
    exchange.apply(order("seller", -10, points, symbol), now_ns)
    fills = [e for e in exchange.apply(order("buyer", 10, points, symbol), now_ns) if isinstance(e, events.Filled)]

    weights = variance.weights(strikes, K0, years, rate)
    assert len(fills) == 2
    for fill in fills:
        prices = {options[leg.symbol]: leg.price / DOLLAR for leg in fill.legs}
        assert variance.points(weights, prices, forward / K0 - 1, years) == pytest.approx(points, abs=0.01)
