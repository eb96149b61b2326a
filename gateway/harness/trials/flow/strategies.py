"""The spreads that customers trade: the usual shapes, near the money, in the nearest expiries."""

from bisect import bisect_left
from math import sqrt
from typing import Final, NamedTuple

from msgspec.structs import asdict

from exchange.model.instruments import Leg, Series
from exchange.model.prices import BUY, HOUR, MINUTE, SELL
from gateway.harness.trials.flow.draws import Draws
from gateway.harness.trials.values import Priced, Values
from gateway.market.pricing import YEAR_NS
from gateway.settings.trial import TrialSettings

_SHAPES: Final[dict[str, tuple[tuple[tuple[str, int, int], ...], ...]]] = {
    "vertical": ((("C", 0, 1), ("C", 1, -1)), (("P", 0, 1), ("P", -1, -1))),
    "straddle": ((("C", 0, 1), ("P", 0, 1)),),
    "strangle": ((("P", -1, 1), ("C", 1, 1)),),
    "risk_reversal": ((("P", -1, -1), ("C", 1, 1)),),
    "calendar": ((("C", 0, -1), ("C", 0, 1)), (("P", 0, -1), ("P", 0, 1))),
    "butterfly": ((("C", -1, 1), ("C", 0, -2), ("C", 1, 1)), (("P", -1, 1), ("P", 0, -2), ("P", 1, 1))),
    "iron_condor": ((("P", -2, -1), ("P", -1, 1), ("C", 1, 1), ("C", 2, -1)),),
}
"""Each leg's right, its strike in rungs from the centre, and its ratio. All but a risk reversal cost a debit."""

_RUNG_DEVIATIONS: Final = 0.35
_LAST_ORDER_NS: Final = 5 * MINUTE
"""Before a series settles."""
_TRIES: Final = 12


class Choice(NamedTuple):
    legs: tuple[Leg, ...]
    market: Priced
    is_debit: bool


class _Expiry(NamedTuple):
    settles_ns: int
    rungs: list[int]
    """Strikes that are far enough apart to make a spread worth trading. They also keep the strategies few."""
    series: dict[tuple[str, int], Series]


class Strategies:
    """Those of one class."""

    def __init__(self, listed: list[Series], values: Values, settings: TrialSettings, now_ns: int) -> None:
        self._values, self._count, self._weights = values, settings.expiries, asdict(settings.strategies)
        self._underlying = listed[0].underlying
        model, largest = values.model(self._underlying), max(each.multiplier for each in listed)
        grouped: dict[tuple[str, object], dict[tuple[str, int], Series]] = {}
        for each in listed:
            if each.multiplier == largest:
                grouped.setdefault((each.root, each.expiry), {})[each.right, each.strike] = each
        yearly = model.price(now_ns) * model.surface.volatility(model.moment(now_ns).snapshot)
        self._expiries: list[_Expiry] = []
        for series in grouped.values():
            settles_ns = model.settles_ns(next(iter(series.values())))
            gap = _RUNG_DEVIATIONS * yearly * sqrt(max(settles_ns - now_ns, HOUR) / YEAR_NS)
            self._expiries.append(_Expiry(settles_ns, _rungs(sorted({strike for _, strike in series}), gap), series))
        self._expiries.sort(key=lambda expiry: expiry.settles_ns)

    def choose(self, draws: Draws, now_ns: int) -> Choice | None:
        """None if the market has no such thing quoted. A chain may lack a right, a strike or a second expiry."""
        expiries = [each for each in self._expiries if each.settles_ns - now_ns > _LAST_ORDER_NS][: self._count]
        price = self._values.model(self._underlying).price(now_ns)
        for _ in range(_TRIES if expiries else 0):
            name, at = draws.weighted(self._weights), draws.pick(range(len(expiries)))
            shape, near = draws.pick(_SHAPES[name]), expiries[at]
            far = draws.pick(expiries[at + 1 :] or [None]) if name == "calendar" else near
            centre = _nearest(near.rungs, price) + draws.pick((-1, 0, 0, 0, 1))
            legs = far and _legs(shape, near, far, centre)
            if legs and (market := self._values.priced(legs, now_ns)):
                return Choice(legs, market, name != "risk_reversal")
        return None


def _rungs(strikes: list[int], gap: float) -> list[int]:
    rungs = strikes[:1]
    for strike in strikes:
        if strike - rungs[-1] >= gap:
            rungs.append(strike)
    return rungs if len(rungs) >= 5 else strikes


def _nearest(rungs: list[int], price: int) -> int:
    above = min(bisect_left(rungs, price), len(rungs) - 1)
    return above - 1 if above and price - rungs[above - 1] < rungs[above] - price else above


def _legs(shape: tuple[tuple[str, int, int], ...], near: _Expiry, far: _Expiry, centre: int) -> tuple[Leg, ...]:
    """The last leg is in the `far` expiry. Empty if any is not listed."""
    legs = []
    for place, (right, offset, ratio) in enumerate(shape, 1):
        if not 0 <= centre + offset < len(near.rungs):
            return ()
        series = (far if place == len(shape) else near).series.get((right, near.rungs[centre + offset]))
        if series is None:
            return ()
        legs.append(Leg(series.symbol, BUY if ratio > 0 else SELL, abs(ratio)))
    return tuple(legs)
