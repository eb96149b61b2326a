"""A seeded flow in one class: quotes, 2- to 4-leg orders, cancels, legging, COA and C-AIM."""

import random
from collections import deque
from dataclasses import dataclass
from itertools import groupby

from tests.bench.venues import Venue

QUOTER, TRADER, RESPONDER = "QUOTE1", "FIRM1", "MM2"
AUCTION_SHARE = 0.10  # of the messages; three in five are COAs, and the rest C-AIMs

_XYZ_STRIKES = range(80, 120, 5)
_XYZ_AWAY_CENTS = 15  # each side of a series' value
_CHAIN_STRIKES = range(4600, 5400, 100)
_CHAIN_EXPIRIES = slice(5, 30)
_SHAPES = ((1, -1), (1, -2, 1), (1, -1, -1, 1))  # vertical, butterfly, condor
_QUOTE_TICKS = (10, 12)  # the nearest and furthest that a quote stands from the value
_RESTING_ORDERS = 200  # the oldest is cancelled as each further one is entered


@dataclass(frozen=True)
class _Spread:
    legs: str
    cents: int
    contracts: int


def dollars(cents: int) -> str:
    return f"{cents / 100:.2f}"


def legs(ratios: list[tuple[str, int]]) -> str:
    """The group of legs. A negative ratio sells."""
    entries = [f"600={symbol}|623={abs(ratio)}|624={_side(ratio)}|" for symbol, ratio in ratios]
    return f"555={len(entries)}|{''.join(entries)}"


def mass_quote(number: int, symbol: str, bid_cents: int, offer_cents: int, size: int = 1000) -> str:
    entry = f"299=1|55={symbol}|132={dollars(bid_cents)}|133={dollars(offer_cents)}|134={size}|135={size}|"
    return f"i|117=Q{number}|296=1|302=1|295=1|{entry}"


class MixedFlow:
    """Gives (session, message) pairs. Apart from auctions: 55% quotes, 35% COB orders and cancels, 10% legging."""

    def __init__(self, name: str, values: dict[str, int], tick: int, seed: int, auction_share: float) -> None:
        """`values` has those of some calls in each expiry. They and the tick are in cents."""
        self.name, self.values, self.tick = name, values, tick
        self._rng = random.Random(seed)
        self._auction_share = auction_share
        self._count = 0
        self._resting: deque[int] = deque()
        spreads = []
        for _, group in groupby(sorted(values), lambda symbol: symbol[:-8]):
            calls = list(group)
            spreads += [
                self._spread(calls[at:], shape) for shape in _SHAPES for at in range(len(calls) - len(shape) + 1)
            ]
        self._series = list(self.values)
        # Each kind of order has strategies of its own, so that it does what it is named for.
        self._booked, self._legged, self._auctioned = spreads[0::3], spreads[1::3], spreads[2::3]

    @classmethod
    def in_xyz(cls, venue: Venue, seed: int, auction_share: float = AUCTION_SHARE) -> "MixedFlow":
        """In 24 series of a still market, which this sets. Their values are convex in the strike."""
        values = {}
        for month in sorted({symbol[:9] for symbol in venue.series("XYZ")}):
            calls = [f"{month}C{1000 * strike:08}" for strike in _XYZ_STRIKES]
            values |= {call: 100 + 80 * step + 25 * step**2 for step, call in enumerate(reversed(calls))}
        for symbol, cents in values.items():
            venue.set_away(symbol, dollars(cents - _XYZ_AWAY_CENTS), dollars(cents + _XYZ_AWAY_CENTS))
        return cls("XYZ", values, 1, seed, auction_share)

    def _spread(self, calls: list[str], shape: tuple[int, ...]) -> _Spread:
        ratios = list(zip(calls, shape, strict=False))
        cents = sum(self.values[call] * ratio for call, ratio in ratios)
        return _Spread(legs(ratios), cents, sum(map(abs, shape)))

    def next(self) -> tuple[str, str]:
        rng = self._rng
        self._count += 1
        side = rng.choice((1, -1))
        if rng.random() < self._auction_share:
            spread = rng.choice(self._auctioned)
            if rng.random() < 0.6:
                return TRADER, self._order(spread, side, 5, "59=3|9303=BS|")
            return TRADER, self._cross(spread, side)
        draw = rng.random()
        if draw < 0.55:
            return QUOTER, self.quote(rng.choice(self._series))
        if draw < 0.65:
            spread = rng.choice(self._legged)
            return TRADER, self._order(spread, side, spread.contracts * _QUOTE_TICKS[1], "59=3|9303=BL|")
        if len(self._resting) > _RESTING_ORDERS:
            return TRADER, f"F|11=C{self._count}|41=O{self._resting.popleft()}|"
        self._resting.append(self._count)
        return TRADER, self._order(rng.choice(self._booked), side, rng.randint(-8, 1), "59=0|9303=BL|")

    def quote(self, symbol: str) -> str:
        bid, offer = (self.values[symbol] + side * self.tick * self._rng.randint(*_QUOTE_TICKS) for side in (-1, 1))
        return mass_quote(self._count, symbol, bid, offer, self._quote_size())

    def _quote_size(self) -> int:
        return 1000

    def _size_and_owner(self) -> str:
        return "38=5|47=F|"

    def _order(self, spread: _Spread, side: int, through_ticks: int, instructions: str) -> str:
        price = dollars(max(spread.cents + side * through_ticks * self.tick, self.tick))
        terms = f"54={_side(side)}|{self._size_and_owner()}40=2|44={price}|{instructions}"
        return f"AB|11=O{self._count}|167=MLEG|{terms}{spread.legs}"

    def _cross(self, spread: _Spread, side: int) -> str:
        """Of 50, so that C-AIM auctions in one strategy may overlap."""
        agency = f"54={_side(side)}|78=1|80=50|11=A{self._count}|47=C|"
        contra = f"54={_side(-side)}|78=1|80=50|11=I{self._count}|47=F|"
        terms = f"38=50|40=2|44={dollars(spread.cents + side * 5 * self.tick)}|"
        return f"As|548=X{self._count}|549=1|167=MLEG|{terms}{spread.legs}552=2|{agency}{contra}"


class ChainFlow(MixedFlow):
    """In 200 series and 450 strategies of a chain that moves, with varied sizes and accounts."""

    def __init__(self, venue: Venue, seed: int, auction_share: float = AUCTION_SHARE) -> None:
        expiries = sorted({symbol[:10] for symbol in venue.series("SPXW")})[_CHAIN_EXPIRIES]
        values = {}
        for symbol in (f"{expiry}C{1000 * strike:08}" for expiry in expiries for strike in _CHAIN_STRIKES):
            away = venue.request(f"/api/books/{symbol}")["away"]
            values[symbol] = 10 * round(5 * (float(away["bid"]) + float(away["ask"])))
        super().__init__("SPX", values, 10, seed, auction_share)

    def _quote_size(self) -> int:
        return self._rng.randint(200, 1000)

    def _size_and_owner(self) -> str:
        return f"38={self._rng.randint(1, 10)}|47=F|1=AC{self._rng.randrange(500)}|"


def response(notice: dict[str, str], tick: int) -> str:
    """Meets an auction at the middle of the SBBO, which is inside every price that the flow sends."""
    middle = tick * round(50 * (float(notice["132"]) + float(notice["133"])) / tick)
    terms = f"54={2 if notice['54'] == '1' else 1}|38={notice['38']}|40=2|44={dollars(middle)}|47=M|"
    return f"AB|11=R{notice['9370']}|9370={notice['9370']}|55={notice['55']}|167=MLEG|{terms}"


def _side(sign: int) -> int:
    return 1 if sign > 0 else 2
