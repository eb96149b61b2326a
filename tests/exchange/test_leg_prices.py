"""5.33(f)(2)(A): the search for leg prices, against a search that tries everything."""

from itertools import product
from random import Random

import pytest

from exchange.complex import search
from exchange.complex.search import Span, place


def every_placing(spans, may_split):
    """Each leg's cents above its lowest price, summed over its contracts, with at most one leg split."""
    for totals in product(*(range(span.ratio * span.width + 1) for span in spans)):
        if splits(totals, spans) <= may_split:
            yield totals


def splits(totals, spans):
    return sum(total % span.ratio != 0 for total, span in zip(totals, spans, strict=True))


def net(totals, spans):
    return sum(total * span.multiplier for total, span in zip(totals, spans, strict=True))


def is_legal(totals, spans, lift, lower):
    cheapest = [total // span.ratio for total, span in zip(totals, spans, strict=True)]
    room = [span.width + -total // span.ratio for total, span in zip(totals, spans, strict=True)]
    return min(cheapest + room) >= 0 and max(cheapest) >= lift and max(room) >= lower


def unevenness(totals, spans):
    """How far the furthest leg is from the net price's own place in its market."""
    share = net(totals, spans) / (sum(span.ratio * span.multiplier * span.width for span in spans) or 1)
    legs = [total / span.ratio / span.width for total, span in zip(totals, spans, strict=True) if span.width]
    return max((abs(leg - share) for leg in legs), default=0)


@pytest.mark.parametrize("seed", range(10))
def test_prices_are_found_whenever_they_exist_and_split_only_if_need_be(seed):
    random = Random(seed)
    for _ in range(25):
        sizes = random.choice([[100], [100], [100, 10], [100, 10, 1]])
        count = random.randint(1, 4)
        spans = tuple(
            Span(random.randint(1, 7 - count), random.choice(sizes), random.randint(0, 3)) for _ in range(count)
        )
        lift, lower, may_split = (random.random() < chance for chance in (0.4, 0.4, 0.8))
        answers = {}
        for totals in every_placing(spans, may_split):
            if is_legal(totals, spans, lift, lower):
                answers.setdefault(net(totals, spans), []).append(totals)
        step = min(span.multiplier for span in spans)
        highest = sum(span.ratio * span.multiplier * span.width for span in spans)
        for target in range(-step, highest + 2 * step, step):
            found, case = place(target, spans, lift, lower, may_split), (target, spans, lift, lower, may_split)
            assert found in answers.get(target, [None]), case
            if found is not None:
                assert splits(found, spans) == min(splits(totals, spans) for totals in answers[target]), case


@pytest.mark.parametrize("seed", range(5))
def test_each_leg_is_as_near_as_may_be_to_the_same_place_in_its_market(seed):
    random = Random(seed)
    for _ in range(20):
        spans = tuple(Span(random.randint(1, 4), 100, random.randint(0, 7)) for _ in range(random.randint(2, 3)))
        least = {}
        for cents in product(*(range(span.width + 1) for span in spans)):
            totals = [cent * span.ratio for cent, span in zip(cents, spans, strict=True)]
            least[net(totals, spans)] = min(unevenness(totals, spans), least.get(net(totals, spans), 1))
        for target, best in least.items():
            assert unevenness(place(target, spans, False, False, True), spans) == pytest.approx(best), (target, spans)


@pytest.mark.parametrize("largest_ratio", [3, 30, 999])
@pytest.mark.parametrize("widest", [1, 20, 5000])
def test_sixteen_legs_take_a_bounded_number_of_steps(monkeypatch, largest_ratio, widest):
    """A step takes one more price of one leg into account. Trying everything would take 2**16 or far more."""
    steps, pop = [], search.heappop
    monkeypatch.setattr(search, "heappop", lambda heap: steps.append(1) or pop(heap))
    random = Random(largest_ratio * widest)
    for _ in range(20):
        spans = tuple(Span(random.randint(1, largest_ratio), 100, random.randint(1, widest)) for _ in range(16))
        highest = sum(span.ratio * span.width for span in spans)
        cents = random.choice([random.randint(0, highest), min(random.randint(0, 2 * largest_ratio), highest)])
        lift, lower = random.random() < 0.5, random.random() < 0.5
        steps.clear()
        found = place.__wrapped__(100 * cents, spans, lift, lower, True)
        assert len(steps) < 50_000
        if found is None:
            nearest_edge = min(cents if lift else highest, highest - cents if lower else highest)
            assert nearest_edge < min(span.ratio for span in spans)
        else:
            assert net(found, spans) == 100 * cents
            assert is_legal(found, spans, lift, lower)
            assert splits(found, spans) <= 1
