"""Finding the next step of a random market at which something can happen, without pricing the steps between.

A stretch of steps is passed over if even the extremes of price and volatility in it leave every quote within its
limits. Otherwise its halves are tried, with only the quotes that are still in doubt.
"""

from collections.abc import Callable, Sequence
from typing import Final, NamedTuple

from exchange.away_view import Quiet
from exchange.model.prices import UNLIMITED
from exchange.venue.work import Finding
from gateway.market.model import Model
from gateway.market.pricing import Moment, Quote
from gateway.market.surface import Priced

_SHORT: Final = 4
"""A stretch of this many steps costs less to price than to bound."""


class Limits(NamedTuple):
    """The prices within which one quote may move unnoticed."""

    bids: tuple[int, int]
    offers: tuple[int, int]

    def hold(self, quote: Quote) -> bool:
        return self.bids[0] <= quote.bid <= self.bids[1] and self.offers[0] <= quote.offer <= self.offers[1]


class Watch(NamedTuple):
    limits: Limits
    at: Callable[[Moment], Quote]
    extremes: Callable[[Moment, Moment], Sequence[Quote]]


def limits_for(quote: Quote, quiet: Quiet | None) -> Limits:
    """A side that goes missing counts too, as 5.33(h)(3) then puts a price in its place."""
    if quiet is not None and quote.offer:
        keeps_bid = quote.bid > 0 and quiet.highest_bid < UNLIMITED
        limits = Limits((int(keeps_bid), quiet.highest_bid), (quiet.lowest_offer, UNLIMITED))
        if limits.hold(quote):
            return limits
    return Limits((quote.bid, quote.bid), (quote.offer, quote.offer))


def watch_option(priced: Priced, limits: Limits) -> Watch:
    option, quoter = priced
    return Watch(
        limits,
        lambda moment: quoter.around(option.value(moment)),
        lambda low, high: [quoter.around(value) for value in option.bounds(low, high)],
    )


def watch_underlying(model: Model, limits: Limits) -> Watch:
    return Watch(limits, model.underlying_quote, lambda *moments: [model.underlying_quote(each) for each in moments])


def first_noticed(model: Model, watches: Sequence[Watch], first: int, last: int) -> Finding[int | None]:
    """The first step from `first` to `last` at which a quote is outside its limits."""
    length = 1 << (first ^ last).bit_length()
    stretches = [(first - first % length, length, watches)]
    while stretches:
        start, length, doubtful = stretches.pop()
        steps = range(max(start, first), min(start + length, last + 1))
        if len(steps) <= _SHORT:
            for step in steps:
                moment = model.at_step(step)
                for watch in doubtful:
                    if not watch.limits.hold(watch.at(moment)):
                        return step
                    yield 1
            continue
        low, high = model.bounds(start, length)
        still = []
        for watch in doubtful:
            if not all(map(watch.limits.hold, watch.extremes(low, high))):
                still.append(watch)
            yield 1
        if still:
            half = length // 2
            stretches += [(start + half, half, still), (start, half, still)]
    return None
