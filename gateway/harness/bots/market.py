"""The market as the bots read it from the HTTP API: the series near the money, and their prices."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from statistics import median_low
from typing import Any, NamedTuple, Self

from spreadpit import Controls, Rejected, Series, Spread, Stock

PENNY = Decimal("0.01")
NICKEL = Decimal("0.05")
STRIKES_EACH_SIDE = 3

_MIN_LIFE = timedelta(days=5)
_SHARES_PER_CONTRACT = 100


class Market(NamedTuple):
    bid: Decimal
    offer: Decimal

    @property
    def middle(self) -> Decimal:
        return (self.bid + self.offer) / 2

    def price(self, reach: float, increment: Decimal) -> Decimal:
        """A price on the increment, from -1 at the bid through 0 in the middle to 1 at the offer."""
        exact = self.middle + Decimal(reach) * (self.offer - self.bid) / 2
        return round(exact / increment) * increment

    @property
    def increment(self) -> Decimal:
        """A step that is valid here without knowing the class: nickels where both sides are in nickels."""
        return PENNY if self.bid % NICKEL or self.offer % NICKEL else NICKEL


@dataclass(frozen=True)
class Chain:
    """The strikes around the money of a root's nearest expiries, leaving out any that is about to expire."""

    root: str
    underlying: str
    today: date
    spot: Decimal
    expiries: list[date]
    strikes: list[Decimal]

    @classmethod
    async def read(cls, controls: Controls, root: str) -> Self:
        listed = await controls.get("/api/series", root=root)
        today = datetime.fromisoformat((await controls.get("/api/clock"))["now"]).date()
        series = [Series.parse(each["symbol"]) for each in listed]
        expiries = sorted({each.expiry for each in series if each.expiry - today >= _MIN_LIFE})[:3]
        strikes = sorted({each.strike for each in series})
        if len(expiries) < 2 or len(strikes) <= 2 * STRIKES_EACH_SIDE:
            raise Rejected(f"the bots need two expiries and seven strikes, and the exchange lists too few in {root}")
        underlying = listed[0]["underlying"]
        nbbo = await away_market(controls, underlying)
        spot = nbbo.middle if nbbo else median_low(strikes)
        nearest = sorted(strikes, key=lambda strike: abs(strike - spot))[: 2 * STRIKES_EACH_SIDE + 1]
        return cls(root, underlying, today, spot, expiries, sorted(nearest))

    def series(self) -> list[Series]:
        return [
            Series(self.root, expiry, right, strike)
            for expiry in self.expiries
            for strike in self.strikes
            for right in ("C", "P")
        ]


async def away_market(controls: Controls, symbol: str) -> Market | None:
    away = (await controls.book(symbol))["away"]
    return _two_sided(away["bid"], away["ask"]) if away else None


async def synthetic_market(controls: Controls, spread: Spread) -> Market | None:
    """A spread's market from the best prices of its legs; None unless each is open and has two sides."""
    bid = offer = Decimal(0)
    for leg in spread.legs:
        if isinstance(leg.instrument, Stock):
            market = await away_market(controls, leg.instrument.symbol)
            weight = Decimal(leg.ratio) / _SHARES_PER_CONTRACT
        else:
            market, weight = _best(await controls.book(leg.instrument)), Decimal(leg.ratio)
        if market is None:
            return None
        low, high = sorted(weight * price for price in market)
        bid, offer = bid + low, offer + high
    return Market(bid, offer)


def _best(book: Any) -> Market | None:
    if book["status"] != "open":
        return None
    away = book["away"] or {}
    bid = book["bids"][0]["price"] if book["bids"] else away.get("bid")
    offer = book["offers"][0]["price"] if book["offers"] else away.get("ask")
    return _two_sided(bid, offer)


def _two_sided(bid: str | None, offer: str | None) -> Market | None:
    market = Market(Decimal(bid or 0), Decimal(offer or 0))
    return market if 0 < market.bid <= market.offer else None
