"""How costs grow with the market. A small and a large venue take turns, so that a change in the machine's speed
touches both alike."""

import random
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from itertools import combinations, count

from tests.bench import venues
from tests.bench.load import ACK, CANCELLED, FILL, QUOTE_ACK, REPRICED, Link
from tests.bench.mixed_flow import dollars, legs, mass_quote
from tests.bench.results import Plan, Row

OPERATIONS_A_TURN = 100
_CENTS = 500


class _Market:
    """Class XYZ with every series quoted 4.90 x 5.10, inside an away market of 4.80 x 5.20."""

    def __init__(self, stack: ExitStack, seed: int) -> None:
        venue = stack.enter_context(venues.product())
        self.rng = random.Random(seed)
        self.series = venue.series("XYZ")
        self.quoter, self.trader = stack.enter_context(Link(venue, "QUOTE1")), stack.enter_context(Link(venue))
        self._numbers = count()
        for symbol in self.series:
            venue.set_away(symbol, dollars(_CENTS - 20), dollars(_CENTS + 20))
        self.quoter.pipeline(self._quote(symbol, 10) for symbol in self.series)
        self.quoter.expect({QUOTE_ACK: len(self.series)})

    def rest_strategies(self, leg_sets: list[tuple[str, ...]], size: int) -> None:
        """One bid in each of `size` strategies, inside the SBBO. All legs are bought, so that any price is sound."""
        self.trader.pipeline(
            f"AB|11=O{next(self._numbers)}|167=MLEG|54=1|38=1|40=2|44={dollars(len(symbols) * _CENTS)}|47=F|9303=BL|"
            + legs([(symbol, 1) for symbol in symbols])
            for symbols in self.rng.sample(leg_sets, size)
        )
        self.trader.expect({ACK: size, FILL: 0, CANCELLED: 0})

    def rest_orders(self, size: int) -> list[int]:
        """Bids of 10 to 100 contracts at one price in the first series. Gives their numbers."""
        numbers = [next(self._numbers) for _ in range(size)]
        self.trader.pipeline(self._order(number, 1, self.rng.randint(10, 100), 0) for number in numbers)
        self.trader.expect({ACK: size, FILL: 0, CANCELLED: 0})
        return numbers

    def time_quotes(self) -> float:
        """Each update moves both sides of the first series' best market by a cent."""
        seconds = self.quoter.pipeline(self._quote(self.series[0], 11 - each % 2) for each in range(OPERATIONS_A_TURN))
        self.quoter.expect({QUOTE_ACK: OPERATIONS_A_TURN})
        self.trader.pipeline([])
        self.trader.expect({FILL: 0, REPRICED: 0, CANCELLED: 0})
        return seconds

    def time_cancels(self, resting: list[int]) -> float:
        """Cancels orders from anywhere in the queue, and then makes the level up again."""
        self.rng.shuffle(resting)
        seconds = self.trader.pipeline(f"F|11=C{number}|41=O{number}|" for number in resting[:OPERATIONS_A_TURN])
        self.trader.expect({CANCELLED: OPERATIONS_A_TURN})
        resting[:OPERATIONS_A_TURN] = self.rest_orders(OPERATIONS_A_TURN)
        return seconds

    def time_five_lots(self) -> float:
        seconds = self.trader.pipeline(self._order(next(self._numbers), 2, 5, 3) for _ in range(OPERATIONS_A_TURN))
        self.trader.expect({ACK: OPERATIONS_A_TURN, CANCELLED: 0})
        return seconds

    def _quote(self, symbol: str, half_width_cents: int) -> str:
        return mass_quote(next(self._numbers), symbol, _CENTS - half_width_cents, _CENTS + half_width_cents)

    def _order(self, number: int, side: int, quantity: int, time_in_force: int) -> str:
        terms = f"54={side}|38={quantity}|40=2|44={dollars(_CENTS)}|59={time_in_force}|47=F|"
        return f"D|11=O{number}|55={self.series[0]}|{terms}"


_Turn = Callable[[], float]
"""Does one turn's operations, and gives the seconds that they took."""


def _quote_elsewhere(market: _Market, size: int) -> _Turn:
    market.rest_strategies(list(combinations(market.series[1:], 2)), size)
    return market.time_quotes


def _quote_on_a_leg(market: _Market, size: int) -> _Turn:
    market.rest_strategies([(market.series[0], *others) for others in combinations(market.series[1:], 2)], size)
    return market.time_quotes


def _cancel(market: _Market, size: int) -> _Turn:
    resting = market.rest_orders(size)
    return lambda: market.time_cancels(resting)


def _five_lot(market: _Market, size: int) -> _Turn:
    market.rest_orders(size)
    return market.time_five_lots


# The measure, its set-up, the two sizes, the number of turns, and the bar. More 5-lots would use up the small level.
_CASES = [
    ("Quote update, by strategies on other series", _quote_elsewhere, (1_000, 10_000), 60, 1.2),
    ("Quote update, by strategies on that series", _quote_on_a_leg, (100, 1_000), 60, 3),
    ("Cancel, by orders at the price", _cancel, (1_000, 10_000), 200, 2),
    ("5-lot, by orders at a pro-rata price", _five_lot, (1_000, 10_000), 20, 2),
]


def _costs_us(plan: Plan, set_up: Callable[[_Market, int], _Turn], sizes: tuple[int, int], turns: int) -> list[float]:
    """For one operation at each size. The first turn only warms up."""
    with ExitStack() as stack:
        players = [set_up(_Market(stack, plan.seed), size) for size in sizes]
        seconds = [[turn() for turn in players] for _ in range(1 + turns)]
    return [1e6 * sum(each) / (turns * OPERATIONS_A_TURN) for each in zip(*seconds[1:], strict=True)]


def scaling(plan: Plan) -> Iterator[Row]:
    for measure, set_up, (small, large), turns, bar in _CASES:
        runs = [_costs_us(plan, set_up, (small, large), plan.count(turns)) for _ in range(plan.runs)]
        small_us, large_us = sorted(runs, key=lambda run: run[1] / run[0])[plan.runs // 2]
        measured = f"{small_us:,.0f} µs with {small:,}; {large_us:,.0f} µs with {large:,}"
        yield Row(measure, measured, large_us / small_us, at_most=bar)
