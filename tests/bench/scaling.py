"""How the core's costs grow with the market. These drive the engine directly, so that no fixed cost hides growth."""

import random
import time
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import combinations
from statistics import median

from exchange import Engine
from exchange.model.commands import AwayQuote, Cancel, Command, Configure, MassQuote, QuoteEntry
from exchange.model.instruments import Leg
from exchange.model.prices import CENT
from exchange.model.terms import NewOrder
from gateway.settings import load_config
from tests.bench.results import Plan, Row
from tests.bench.venues import BenchError

NOW_NS = 1_799_074_800 * 10**9  # 4 January 2027, 10:00 Eastern
OPERATIONS = 2_000
_VALUE = 500 * CENT


class _Book:
    """Class XYZ with every series quoted 4.90 x 5.10, inside an away market of 4.80 x 5.20."""

    def __init__(self, seed: int) -> None:
        self.rng = random.Random(seed)
        self.engine = Engine()
        self.engine.apply(Configure(load_config().venue), NOW_NS)
        self.series = sorted(each.symbol for each in self.engine.view.all_series() if each.root == "XYZ")
        self._orders = 0
        self.run([AwayQuote(symbol, _VALUE - 20 * CENT, _VALUE + 20 * CENT) for symbol in self.series])
        self.run([self.quote(symbol, 10) for symbol in self.series])

    def quote(self, symbol: str, half_width_cents: int) -> MassQuote:
        width = half_width_cents * CENT
        return MassQuote("MM1", "Q", "MM1", (QuoteEntry(symbol, _VALUE - width, 100, _VALUE + width, 100),))

    def order(self, side: int, quantity: int, price: int, **terms) -> NewOrder:
        self._orders += 1
        return NewOrder("FIRM1", f"O{self._orders}", "FIRM1", "F", side, quantity, price, **terms)

    def run(self, commands: list[Command], **expected: int) -> float:
        """Microseconds a command. `expected` counts events by class name."""
        apply, seen, seconds = self.engine.apply, Counter(), 0.0
        for command in commands:
            started = time.perf_counter()
            events = apply(command, NOW_NS)
            seconds += time.perf_counter() - started
            seen.update(type(event).__name__ for event in events)
        for name, count in {"Rejected": 0, **expected}.items():
            if seen[name] != count:
                raise BenchError(f"expected {count} {name} events, got {dict(seen)}")
        return 1e6 * seconds / len(commands)

    def rest_strategies(self, leg_sets: list[tuple[str, ...]], count: int) -> None:
        """One bid in each of `count` strategies, inside the SBBO. All legs are bought, so that any price is sound."""
        orders = []
        for symbols in self.rng.sample(leg_sets, count):
            legs = tuple(Leg(symbol, 1, 1) for symbol in symbols)
            orders.append(self.order(1, 1, len(legs) * _VALUE, legs=legs, coa=False))
        self.run(orders, Accepted=count, Cancelled=0, Filled=0)

    def time_quotes(self, operations: int) -> float:
        """Each update moves both sides of the first series' best market by a cent."""
        quotes = [self.quote(self.series[0], 11 - turn % 2) for turn in range(operations)]
        return self.run(quotes, Filled=0, Repriced=0)

    def rest_level(self, count: int) -> list[NewOrder]:
        orders = [self.order(1, self.rng.randint(10, 100), _VALUE, symbol=self.series[0]) for _ in range(count)]
        self.run(orders, Accepted=count, Cancelled=0)
        return orders


def _quote_elsewhere(book: _Book, size: int, operations: int) -> float:
    book.rest_strategies(list(combinations(book.series[1:], 2)), size)
    return book.time_quotes(operations)


def _quote_on_a_leg(book: _Book, size: int, operations: int) -> float:
    book.rest_strategies([(book.series[0], *others) for others in combinations(book.series[1:], 2)], size)
    return book.time_quotes(operations)


def _cancel(book: _Book, size: int, operations: int) -> float:
    """Orders anywhere in the queue are cancelled a hundred at a time, and the level is then made up again."""
    resting, costs = book.rest_level(size), []
    for _ in range(max(operations // 100, 1)):
        book.rng.shuffle(resting)
        cancels = [Cancel("FIRM1", f"C{order.client_id}", order.client_id) for order in resting[:100]]
        costs.append(book.run(cancels, Cancelled=100))
        resting[:100] = book.rest_level(100)
    return sum(costs) / len(costs)


def _five_lot(book: _Book, size: int, operations: int) -> float:
    book.rest_level(size)
    orders = [book.order(-1, 5, _VALUE, symbol=book.series[0], time_in_force="ioc") for _ in range(operations)]
    return book.run(orders, Accepted=operations, Cancelled=0)


_CASES: list[tuple[str, Callable[[_Book, int, int], float], int, int, float]] = [
    ("Quote update, strategies on other series", _quote_elsewhere, 1_000, 10_000, 1.2),
    ("Quote update, strategies on that series", _quote_on_a_leg, 100, 1_000, 3),
    ("Cancel, orders at the price", _cancel, 1_000, 10_000, 2),
    ("5-lot, orders at a pro-rata price", _five_lot, 1_000, 10_000, 2),
]


def scaling(plan: Plan) -> Iterator[Row]:
    for measure, cost_us, small, large, bar in _CASES:
        runs = [
            [cost_us(_Book(plan.seed), size, plan.count(OPERATIONS)) for size in (small, large)]
            for _ in range(plan.runs)
        ]
        small_us, large_us = map(median, zip(*runs, strict=True))
        measured = f"{small_us:,.1f} µs with {small:,}; {large_us:,.1f} µs with {large:,}"
        yield Row(measure, measured, large_us / small_us, at_most=bar)
