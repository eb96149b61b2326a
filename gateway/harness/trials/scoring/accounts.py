"""Each party's cash and positions, and what its trades were worth."""

from collections.abc import Iterable
from typing import Final, NamedTuple

from exchange.model.events import Filled, LegFill
from gateway.harness.trials.results import HORIZONS, Figures, Role, Sample
from gateway.harness.trials.values import Values
from gateway.settings.trial import Fees

_MOST_REASONS: Final = 20


class Worth(NamedTuple):
    """Of one fill."""

    contracts: int
    edge: int
    markout: int


class Account:
    def __init__(self, role: Role, values: Values, fees: Fees) -> None:
        self.figures = Figures(role)
        self.is_program = role == "program"
        self._values, self._fees = values, fees
        self._cash = 0
        self._positions: dict[str, int] = {}

    def book(self, legs: Iterable[LegFill], marks: dict[str, list[int]], sign: int = 1) -> Worth:
        """`marks` has each symbol's worth at the fill and at each horizon. A `sign` of -1 takes a fill back."""
        figures, positions = self.figures, self._positions
        contracts, gains = 0, [0] * (1 + len(HORIZONS))
        for leg in legs:
            series, size = self._values.series(leg.symbol), sign * leg.quantity
            quantity, cost = leg.side * size, leg.price * (series.multiplier if series else 1)
            self._cash -= quantity * cost
            if held := positions.pop(leg.symbol, 0) + quantity:
                positions[leg.symbol] = held
            gains = [gain + quantity * (mark - cost) for gain, mark in zip(gains, marks[leg.symbol], strict=True)]
            contracts += size if series else 0
            figures.shares += 0 if series else size
            figures.fees += size * (self._fees.per_contract if series else self._fees.per_share)
        figures.contracts += contracts
        figures.edge += gains[0]
        for name, gain in zip(HORIZONS, gains[1:], strict=True):
            figures.markouts[name] += gain
        return Worth(contracts, gains[0], gains[-1])

    def reject(self, reason: str) -> None:
        self.figures.rejects += 1
        reasons = self.figures.reject_reasons
        if self.is_program:
            key = reason if reason in reasons or len(reasons) < _MOST_REASONS else "other reasons"
            reasons[key] = reasons.get(key, 0) + 1

    def measure_delta(self, now_ns: int) -> int:
        """Returns the net delta, and keeps the largest sum of each underlying's."""
        deltas = self._values.deltas(self._positions, now_ns)
        self.figures.max_abs_delta = max(self.figures.max_abs_delta, round(sum(map(abs, deltas))))
        return round(sum(deltas))

    def mark(self, now_ns: int) -> None:
        """Value the positions, every one at the same moment of the market."""
        figures, values, positions = self.figures, self._values, self._positions
        worth = sum([quantity * values.worth(symbol, now_ns) for symbol, quantity in positions.items()])
        figures.pnl = self._cash + worth - figures.fees
        delta = self.measure_delta(now_ns)
        if self.is_program:
            contracts = sum([abs(quantity) for symbol, quantity in positions.items() if values.series(symbol)])
            figures.samples.append(Sample(figures.pnl, figures.edge, delta, contracts))
            figures.positions = dict(sorted(positions.items()))


def legs_of(fill: Filled) -> tuple[LegFill, ...]:
    return fill.legs or (LegFill(fill.symbol, fill.terms.side, fill.quantity, fill.price),)


def marks_at(values: Values, symbols: Iterable[str], now_ns: int) -> dict[str, list[int]]:
    """The path is fixed by the seed, so what a fill will be worth is known as it happens."""
    marks: dict[str, list[int]] = {symbol: [] for symbol in symbols}
    for after_ns in (0, *HORIZONS.values()):
        for symbol, worths in marks.items():
            worths.append(values.worth(symbol, now_ns + after_ns))
    return marks
