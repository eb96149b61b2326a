"""5.41: the day's portfolio, and a match in it as trades in its series."""

from datetime import date, timedelta
from typing import Final

from exchange.model import rules
from exchange.model.events import LegFill, ModelResult
from exchange.model.instruments import Portfolio, series_symbol
from exchange.model.prices import BUY, CENT, DAY, DOLLAR, SELL, dollars
from exchange.model.reasons import Refusal
from exchange.model.terms import NewOrder
from exchange.variance import replication
from exchange.variance.replication import Option, Strip
from exchange.venue.books import SeriesBook, Underlying, VarianceBook
from exchange.venue.calendar import eastern_ns
from exchange.venue.state import State

_LAST_YEAR: Final = 2553
"""Whose times fit in 64 bits. Stored settings may have later expiries."""


def portfolio_for(underlying: Underlying, day: date) -> Portfolio | None:
    """5.41(a): out-of-the-money options of one expiry, centred on the strike at or below the index."""
    settings = underlying.settings.variance
    if settings is None or day.isoweekday() not in settings.weekdays:
        return None
    listed = [book.series for book in underlying.books.values() if isinstance(book, SeriesBook)]
    listed = [s for s in listed if s.root == settings.root and s.expiry >= day + timedelta(days=settings.min_days)]
    expiry = min((series.expiry for series in listed), default=day)
    level = (
        (underlying.bid + underlying.offer) // 2 if underlying.bid and underlying.offer else underlying.settings.price
    )
    strikes = {series.strike for series in listed if series.expiry == expiry and series.right == "C"}
    strikes &= {series.strike for series in listed if series.expiry == expiry and series.right == "P"}
    if settings.strikes:
        strikes &= set(settings.strikes)
    else:
        strikes = {strike for strike in strikes if abs(strike - level) * 100 <= level * settings.width_percent}
    if len(strikes) < 2 or expiry.year > _LAST_YEAR:
        return None
    return Portfolio(
        symbol=f"{underlying.symbol}VAR{day:%y%m%d}",
        underlying=underlying.symbol,
        root=settings.root,
        expiry=expiry,
        centre_strike=int(replication.centre_strike(sorted(strikes), level)),
        strikes=tuple(sorted(strikes)),
        multiplier=settings.multiplier,
        settles_ns=eastern_ns(expiry, settings.settles_at),
        rate_ppm=settings.rate_ppm,
    )


def check_terms(terms: NewOrder) -> None:
    if terms.price is None:
        raise Refusal("Z", "a variance order needs a limit, in volatility points", rules.VARIANCE)
    if terms.time_in_force in ("gtc", "gtd") or terms.routing != "electronic" or terms.sessions != "rth":
        raise Refusal("Z", "a variance order is electronic, RTH Only and good for the day at most", rules.VARIANCE)


def deconstruct(state: State, book: VarianceBook, quantity: int, price: int) -> tuple[LegFill, ...]:
    """5.41(c)(2): what the buyer of a match gets of each series, and at what price."""
    strikes, mids = mid_quotes(state, book)
    if state.recorded_models:
        result = state.recorded_models.pop(0)
    else:
        result = _run_model(state.now_ns, book.portfolio, strikes, mids, quantity, price)
    state.events.append(result)
    if result.failure:
        raise Refusal("N", result.failure, rules.VARIANCE_SHIFT)
    return result.legs


def mid_quotes(state: State, book: VarianceBook) -> tuple[list[float], dict[Option, float]]:
    """5.41(c)(2)(B): the strikes that take part, and the middle of each NBBO. The opposite options give the forward.

    Every constituent needs an offer. With no bid it counts at half of that, or at the portfolio's edge is left out.
    """
    portfolio = book.portfolio
    mids, bid_for = {}, [portfolio.centre_strike]
    for strike in portfolio.strikes:
        for right, direction in (("P", -1), ("C", 1)):
            symbol = series_symbol(portfolio.root, portfolio.expiry, right, strike)
            series = state.books[symbol]
            assert isinstance(series, SeriesBook)
            bid, offer = series.national_bid(BUY), series.national_bid(SELL)
            constituent = direction * (strike - portfolio.centre_strike) >= 0
            if offer is not None and series.status == "open" and (constituent or bid is not None):
                mids[strike / DOLLAR, right] = ((bid or 0) - offer) / 2 / DOLLAR
                bid_for += [strike] if constituent and bid is not None else []
            elif constituent:
                fault = "has no two-sided quote" if series.status == "open" else "is not open"
                raise Refusal("N", f"the constituent {symbol} {fault}", rules.VARIANCE_BASELINE)
    low, high = min(bid_for), max(bid_for)
    if low == high:
        raise Refusal("N", "no constituent beside the centre strike has a bid", rules.VARIANCE_BASELINE)
    strikes = [strike / DOLLAR for strike in portfolio.strikes if low <= strike <= high]
    return strikes, {option: mid for option, mid in mids.items() if strikes[0] <= option[0] <= strikes[-1]}


def _run_model(
    now_ns: int, portfolio: Portfolio, strikes: list[float], mids: dict[Option, float], quantity: int, price: int
) -> ModelResult:
    years = (portfolio.settles_ns - now_ns) / (365 * DAY)
    strip = Strip(strikes, portfolio.centre_strike / DOLLAR, years, portfolio.rate_ppm / 1_000_000)
    cents = None
    if years > 0 and replication.forward_level(mids, years, strip.rate) > 0:
        cents = replication.prices_in_cents(strip, mids, price / DOLLAR)
    if cents is None:
        return ModelResult(now_ns, (), f"no shift of the constituents' volatilities gives {dollars(price)} points")
    contracts = replication.contracts(strip, quantity * portfolio.multiplier, price / DOLLAR)
    legs = [
        LegFill(
            series_symbol(portfolio.root, portfolio.expiry, right, round(strike * DOLLAR)),
            BUY,
            count,
            cents[strike, right] * CENT,
        )
        for (strike, right), count in contracts.items()
    ]
    return ModelResult(now_ns, tuple(legs), "")
