"""What one option is worth at a moment, and how it is quoted. Values are floats in the core's unit of $0.0001."""

from dataclasses import dataclass
from math import sqrt
from typing import Final, NamedTuple, Protocol

from exchange.model.prices import CENT, DAY, DOLLAR, MAX_PRICE, round_down, round_up
from exchange.model.settings import ClassSettings
from gateway.market.maths import black, exp, log, normal
from gateway.settings.model import AwayMarket

YEAR_NS: Final = 365 * DAY
LEAST_VOLATILITY: Final = 0.01


class Moment(NamedTuple):
    """All that an underlying's options are priced from, so that the legs of a spread always agree."""

    time_ns: int
    price: float
    log_price: float
    level: float = 1.0
    """What every volatility is multiplied by."""
    shift: float = 0.0
    """What is then added to it."""
    snapshot: int = 0
    """Which of a file's quote times gives the volatilities."""


def moment_of(time_ns: int, price: float, level: float = 1.0, shift: float = 0.0, snapshot: int = 0) -> Moment:
    return Moment(time_ns, price, log(price), level, shift, snapshot)


class Quote(NamedTuple):
    """A price of 0 is an empty side, and a size of 0 is left to the house."""

    bid: int = 0
    offer: int = 0
    bid_size: int = 0
    offer_size: int = 0


class Quoter(Protocol):
    def around(self, value: float) -> Quote:
        """Neither side falls as the value rises."""


@dataclass(slots=True)
class Option:
    """Black's formula on its own volatility. The last three fields hold `span_ns` before it settles, and fade to 0.

    With a span of 0 it had settled before the market began, and they stay.
    """

    sign: int
    strike: int
    log_strike: float
    volatility: float
    settles_ns: int
    span_ns: int
    carry: float
    """The log of the forward over the underlying's price."""
    discount: float = 0.0
    """The log of what the formula's value is multiplied by."""
    premium: float = 0.0
    """What is then added: the part of a price that no volatility explains."""

    def value(self, moment: Moment) -> float:
        years, share = self._left(moment.time_ns)
        return self._value(moment, years, share, share, share)

    def delta(self, moment: Moment) -> float:
        """The change in its value for each unit of the underlying's price."""
        years, share = self._left(moment.time_ns)
        moneyness, deviation = moment.log_price + self.carry * share - self.log_strike, self._deviation(moment, years)
        if deviation > 0:
            chance = normal(self.sign * (moneyness / deviation + deviation / 2))
        else:
            chance = 1.0 if self.sign * moneyness > 0 else 0.0
        return self.sign * chance * exp((self.carry + self.discount) * share)

    def bounds(self, low: Moment, high: Moment) -> tuple[float, float]:
        """The least and the most that it is worth at any time, price and level between those of two moments."""
        (longest, most), (shortest, least) = self._left(low.time_ns), self._left(high.time_ns)
        worst, best = (least, most) if self.sign * self.carry > 0 else (most, least)
        if self.sign < 0:
            low, high = (
                low._replace(price=high.price, log_price=high.log_price),
                high._replace(price=low.price, log_price=low.log_price),
            )
        return self._value(low, shortest, worst, most, least), self._value(high, longest, best, least, most)

    def _left(self, time_ns: int) -> tuple[float, float]:
        """The years to settlement, and their share of the span."""
        left_ns = max(self.settles_ns - time_ns, 0)
        return (left_ns / YEAR_NS, left_ns / self.span_ns) if self.span_ns else (0.0, 1.0)

    def _deviation(self, moment: Moment, years: float) -> float:
        volatility = self.volatility * moment.level + moment.shift
        return max(volatility, min(self.volatility, LEAST_VOLATILITY)) * sqrt(years)

    def _value(self, moment: Moment, years: float, of_carry: float, of_discount: float, of_premium: float) -> float:
        carry = self.carry * of_carry
        forward = moment.price * exp(carry) if carry else moment.price
        moneyness = moment.log_price + carry - self.log_strike
        value = black(self.sign, forward, self.strike, moneyness, self._deviation(moment, years))
        if self.discount:
            value *= exp(self.discount * of_discount)
        return value + self.premium * of_premium


class Increments(NamedTuple):
    below_3: int = CENT
    from_3: int = CENT

    @classmethod
    def of(cls, settings: ClassSettings) -> "Increments":
        return cls(settings.increment_below_3, settings.increment_from_3)

    def at(self, price: float) -> int:
        return self.below_3 if price < 3 * DOLLAR else self.from_3

    def nearest(self, price: float) -> int:
        increment = self.below_3 if price < 3 * DOLLAR else self.from_3
        return min(round(price / increment) * increment, MAX_PRICE)

    def outside(self, value: int, width: int) -> Quote:
        """A bid of at least one increment and an offer above it, each rounded away from the value."""
        low = value - width // 2
        bid = min(max(round_down(low, self.at(low)), self.below_3), MAX_PRICE - DOLLAR)
        high = max(value + width // 2, bid + 1)
        return Quote(bid, min(round_up(high, self.at(high)), MAX_PRICE))


@dataclass(slots=True)
class ModelWidth:
    """Quotes a made-up series as `[away_market]` says."""

    settings: AwayMarket
    increments: Increments

    def around(self, value: float) -> Quote:
        whole, settings = round(value), self.settings
        width = min(max(whole * settings.width_percent // 100, settings.min_width), settings.max_width)
        return self.increments.outside(whole, width)


@dataclass(slots=True)
class OwnWidth:
    """Keeps a file's quote as far from the value as it was, and draws it in as the option loses its worth."""

    first: Quote
    first_value: float
    increments: Increments

    def around(self, value: float) -> Quote:
        first, first_value, increments = self.first, self.first_value, self.increments
        if not (first.bid or first.offer):
            return first
        scale = sqrt(value / first_value) if value < first_value else 1.0
        above = first.offer - first_value
        below = first_value - first.bid if first.bid else max(first_value, above)
        bid = max(increments.nearest(min(value - below * scale, MAX_PRICE - DOLLAR)), 0)
        offer = max(increments.nearest(value + above * scale), bid + increments.at(bid)) if first.offer else 0
        return Quote(bid, offer, first.bid_size if first.bid else 0, first.offer_size)
