"""The market as the bots read it from the HTTP API: the series near the money, and their prices."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from statistics import median_low
from typing import Any, Literal, NamedTuple, Self

from spreadpit import Controls, Rejected, Series, Spread, Stock

PENNY = Decimal("0.01")
NICKEL = Decimal("0.05")
STRIKES_EACH_SIDE = 3

_MIN_LIFE = timedelta(days=5)
_EXPIRIES = 3
_SPACING = Decimal("0.007")
_PAGE = 500
_SHARES_PER_CONTRACT = 100

Right = Literal["C", "P"]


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
    """Series that are all listed: strikes around the money in a root's nearest expiries."""

    root: str
    underlying: str
    today: date
    spot: Decimal
    expiries: list[date]
    strikes: list[Decimal]
    rights: tuple[Right, ...] = ("C", "P")

    @classmethod
    async def read(cls, controls: Controls, name: str) -> Self:
        """Of a root, or of an underlying's main root. Expiries that are about to pass are for want of others."""
        listed = await _listed(controls, name)
        if not listed:
            raise Rejected(f"the exchange lists no series in {name}")
        today = datetime.fromisoformat((await controls.get("/api/clock"))["now"]).date()
        underlying, series = listed[0]["underlying"], {Series.parse(each["symbol"]) for each in listed}
        root, rights = listed[0]["root"], tuple(sorted({each.right for each in series}))
        nbbo = await away_market(controls, underlying)
        spot = nbbo.middle if nbbo else median_low(each.strike for each in series)
        strikes_of: dict[date, set[Decimal]] = {}
        for each in series:
            if all(Series(root, each.expiry, right, each.strike) in series for right in rights):
                strikes_of.setdefault(each.expiry, set()).add(each.strike)
        usable = sorted(expiry for expiry, strikes in strikes_of.items() if len(strikes) > 1)
        if not usable:
            raise Rejected(f"the bots need two strikes in one expiry, and the exchange lists too few in {root}")
        first, *later = [expiry for expiry in usable if expiry - today >= _MIN_LIFE] or usable[-1:]
        expiries, strikes = [first], strikes_of[first]
        for expiry in later:
            shared = strikes & strikes_of[expiry]
            if len(expiries) < _EXPIRIES and len(shared) >= min(len(strikes), 2 * STRIKES_EACH_SIDE + 1):
                expiries, strikes = [*expiries, expiry], shared
        return cls(root, underlying, today, spot, expiries, _ladder(strikes, spot), rights)

    def series(self) -> list[Series]:
        return [
            Series(self.root, expiry, right, strike)
            for expiry in self.expiries
            for strike in self.strikes
            for right in self.rights
        ]


async def default_classes(controls: Controls) -> list[str]:
    """The underlyings of the user's chains, or else the first that is configured."""
    listed = [each for each in (await controls.get("/api/market"))["underlyings"] if each["series"]]
    chains = [each for each in listed if each["source"] not in ("model", "none")]
    if not listed:
        raise Rejected("the exchange lists no series")
    return [each["symbol"] for each in chains or listed[:1]]


async def _listed(controls: Controls, name: str) -> list[Any]:
    """The series of the root of this name, or else of the underlying's largest root."""
    if found := await _pages(controls, root=name):
        return found
    found = await _pages(controls, underlying=name)
    roots = Counter((each["multiplier"], each["root"]) for each in found)
    return [each for each in found if each["root"] == max(roots, key=lambda key: (key[0], roots[key]))[1]]


async def _pages(controls: Controls, **query: str) -> list[Any]:
    found: list[Any] = []
    while len(page := await controls.get("/api/series", offset=len(found), limit=_PAGE, **query)) == _PAGE:
        found += page
    return found + list(page)


def _ladder(strikes: set[Decimal], spot: Decimal) -> list[Decimal]:
    """Those nearest the money, but spaced as traders space them where strikes are very close."""
    left = sorted(strikes, key=lambda strike: (abs(strike - spot), strike))
    centre, least = left[0], abs(left[1] - left[0])
    gap = least * max(round(spot * _SPACING / least), 1)
    for step in sorted(range(-STRIKES_EACH_SIDE, STRIKES_EACH_SIDE + 1), key=abs)[: len(left)]:
        left.remove(min(left, key=lambda strike: abs(strike - centre - step * gap)))
    return sorted(strikes.difference(left))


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
