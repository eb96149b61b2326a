"""The portable mathematics against the platform's, and the walk against what a Brownian motion must do."""

import math
from itertools import pairwise
from random import Random
from statistics import correlation, pstdev

import pytest

from exchange.variance.black import black_price
from gateway.market import maths
from gateway.market.walk import Walk
from tests.support.model_chain import SAMPLE_FILE, sample


def test_the_functions_agree_with_the_platform():
    random = Random(1)
    for _ in range(2000):
        x = random.uniform(-20, 20)
        assert maths.exp(x) == pytest.approx(math.exp(x), rel=1e-14)
        assert maths.log(math.exp(x)) == pytest.approx(x, abs=1e-14)
        assert maths.normal(x / 2) == pytest.approx(math.erfc(-x / 2 / math.sqrt(2)) / 2, abs=1e-13)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("strike", "deviation"), [(100, 0.002), (100, 2), (70, 0.15), (160, 0.2), (101, 0.004)])
def test_a_price_implies_the_deviation_that_made_it(sign, strike, deviation):
    value = 1e4 * black_price("C" if sign > 0 else "P", 100, strike, 1, deviation, 0)
    assert maths.implied_deviation(sign, 1e6, strike * 1e4, value, 8) == pytest.approx(deviation, rel=1e-5)


def test_a_price_below_intrinsic_value_implies_none():
    assert maths.implied_deviation(1, 1e6, 5e5, 4.9e5, 8) is None


@pytest.mark.parametrize("length", [1, 37, 600])
def test_the_walk_has_independent_steps_of_variance_one(length):
    walk = Walk(7, "XYZ")
    points = [walk.at(count * length) for count in range(2001)]
    first, second = ([b[at] - a[at] for a, b in pairwise(points)] for at in (0, 1))
    assert [pstdev(each) / math.sqrt(length) for each in (first, second)] == pytest.approx([1, 1], abs=0.06)
    assert [correlation(first, second), correlation(first[1:], first[:-1])] == pytest.approx([0, 0], abs=0.08)


def test_the_walk_keeps_within_its_bounds():
    walk = Walk(3, "XYZ")
    for first in range(0, 4096, 16):
        least, most = walk.bounds(first, 16)
        assert all(least[at] <= walk.at(first + step)[at] <= most[at] for step in range(17) for at in (0, 1))


def test_no_two_seeds_or_underlyings_share_a_path():
    walks = [Walk(seed, name) for seed in (1, 2, 11, -1) for name in ("A", "1A")]
    assert len({walk.at(step) for walk in walks for step in range(1, 101)}) == 800


def test_the_shipped_chain_is_what_the_model_gives():
    assert SAMPLE_FILE.read_text() == sample()
