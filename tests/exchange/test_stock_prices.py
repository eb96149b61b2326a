"""The solving of net prices with stock, against trying every price."""

from random import Random

import pytest

from exchange.stock.net import Parts, steps_into
from exchange.stock.prices import Range


def test_steps_into_finds_the_fewest_steps():
    dice = Random(1)
    for _ in range(3000):
        modulus = dice.randint(1, 200)
        start, step, highest = dice.randint(-500, 500), dice.randint(0, 500), dice.choice([0, 0, 1, 5, 300])
        due = next((count for count in range(modulus) if (start + count * step) % modulus <= highest), None)
        assert steps_into(start, step, modulus, highest) == due, (start, step, modulus, highest)


def residuals_by_net_and_part(options, shares, stock, tolerance):
    residuals = {}
    for part in options:
        for price in stock:
            value = 100 * part + shares * price
            for net in range(-((tolerance - value) // 100), (value + tolerance) // 100 + 1):
                of_net = residuals.setdefault(net, {})
                of_net[part] = min(of_net.get(part, tolerance), abs(100 * net - value))
    return residuals


def test_the_lowest_price_and_its_splits_are_those_that_trying_everything_gives():
    dice, found = Random(2), 0
    for _ in range(2000):
        step, shares = dice.choice([1, 10, 100, 300]), dice.choice([1, 47, 100, 130, 200, 1009])
        tolerance, increment = dice.choice([0, 0, 3, 40, 500]), dice.choice([1, 1, 5, 100])
        first, cheapest = dice.randint(-9, 9) * 100, dice.randint(-300, 300)
        options = range(first, first + dice.randint(0, 6) * step + 1, step)
        stock = range(cheapest, cheapest + dice.choice([1, 2, 12]))
        with_legs = {part for part in options if dice.random() < 0.8}
        residuals = residuals_by_net_and_part(options, shares, stock, tolerance)
        low = first + shares * cheapest // 100 + dice.randint(-50, len(options) * step)
        prices = Range(low, low + dice.choice([5, 400, 5000]))
        legal = [net for net, parts in residuals.items() if with_legs & parts.keys() and net % increment == 0]
        due = min((net for net in legal if prices.low <= net <= prices.high), default=None)

        parts = Parts(Range(first, options[-1]), step, shares, Range(cheapest, stock[-1]), tolerance)
        assert parts.lowest(prices, increment, with_legs.__contains__) == due
        for net in filter(None, (low, due)):
            splits = list(parts.splits(net))
            assert {split.options: split.residual for split in splits} == residuals.get(net, {})
            assert [split.residual for split in splits] == sorted(split.residual for split in splits)
        found += due is not None
    assert 500 < found < 1900


def test_among_many_option_parts_the_lowest_price_is_still_that_of_trying_everything():
    dice = Random(3)
    for _ in range(60):
        shares, tolerance = dice.choice([200, 1009, 9973]), dice.choice([0, 0, 20])
        options, stock = range(0, 40_001, 100), range(5_000, 5_000 + dice.choice([40, 120]))
        with_legs = {part for part in options if dice.random() < 0.02} | {20_000}
        residuals = residuals_by_net_and_part(with_legs, shares, stock, tolerance)
        low = dice.choice(sorted(residuals)) - dice.randint(0, 30)
        prices = Range(low, low + dice.choice([10, 20_000]))
        parts = Parts(Range(0, options[-1]), 100, shares, Range(stock[0], stock[-1]), tolerance)
        due = min((net for net in residuals if prices.low <= net <= prices.high), default=None)
        assert parts.lowest(prices, 1, with_legs.__contains__) == due


@pytest.mark.patches
def test_an_odd_number_of_shares_is_solved_for_without_trying_each_option_part(monkeypatch):
    """99,973 shares in a market that is $2 wide could go with any of 200,000 option parts."""
    calls = []
    monkeypatch.setattr("exchange.stock.net.steps_into", lambda *arguments: calls.append(1) or steps_into(*arguments))
    parts = Parts(Range(0, 10**8), 100, 99_973, Range(990_000, 1_010_000), 0)
    price = 1_050_000_001
    assert parts.lowest(Range(price, price + 10**6), 1, lambda part: part % 700 == 0) < price + 10**4
    assert len(calls) < 2_000
