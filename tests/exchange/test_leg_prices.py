"""5.33(f)(2)(A): the search for leg prices, against a search that tries everything."""

from itertools import product
from random import Random

import pytest

from exchange.complex import search, sums
from exchange.complex.search import Span, first_placed, place
from exchange.model.instruments import Leg
from exchange.model.prices import DOLLAR
from exchange.model.settings import ProtectionSettings, Root
from tests.audit.desk import Desk, order, quote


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
        for stride in (step, 100, 500):
            low, high = sorted(random.randrange(-10 * step, highest + 10 * step, step) for _ in range(2))
            first = next((target for target in range(low, high + 1, stride) if target in answers), None)
            assert first_placed(low, high, stride, spans, lift, lower, may_split) == first, (low, high, stride, case)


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


@pytest.mark.patches
def test_legs_of_equal_steps_get_the_prices_that_the_full_search_gives(monkeypatch):
    random, cases = Random(0), []
    for _ in range(300):
        spans = tuple(Span(1, 100, random.randint(0, random.choice([3, 40]))) for _ in range(random.randint(2, 6)))
        target = 100 * random.randint(0, sum(span.width for span in spans))
        cases.append((target, spans, random.random() < 0.3, random.random() < 0.3, True))
    quick = [place.__wrapped__(*case) for case in cases]
    monkeypatch.setattr(search, "_RANKED_EXACTLY", 0)
    assert quick == [place.__wrapped__(*case) for case in cases]


def test_the_first_price_may_be_any_distance_away():
    """Unsplit, 999 and 998 contracts make nothing between 0 and 998."""
    spans = (Span(999, 100, 5), Span(998, 100, 5))
    assert first_placed(100, 10**6, 100, spans, False, False, False) == 99_800


@pytest.fixture
def work(monkeypatch):
    """The size in bits of each set of sums that is built."""
    sizes = []

    def counted(build):
        return lambda *arguments: sizes.append((made := build(*arguments)).bit_length()) or made

    for name in ("_select", "_spread"):
        monkeypatch.setattr(sums, name, counted(getattr(sums, name)))
    search.place.cache_clear()
    search.first_placed.cache_clear()
    return sizes


@pytest.mark.patches
@pytest.mark.parametrize("ratios", [(10, 10), (2, 2), (999, 998), tuple(range(2, 17)), tuple(range(985, 1000))])
@pytest.mark.parametrize("width", [20, 500, 10**7])
def test_a_market_without_leg_prices_is_ruled_out_by_arithmetic(work, ratios, width):
    """A micro that is 30 cents wide adds 0 to 30 to a multiple of 100, and every target ends in 50."""
    spans = (*(Span(ratio, 100, width) for ratio in ratios), Span(1, 1, 30))
    question = 150, 10**13, 100, spans, True, True, True
    assert first_placed(*question) is None
    assert 0 < len(work) <= 6 * len(spans) and sum(work) < 2_000
    work.clear()
    assert (first_placed(*question), work) == (None, [])


@pytest.mark.patches
@pytest.mark.parametrize("largest_ratio", [3, 30, 999])
@pytest.mark.parametrize("widest", [1, 20, 5000])
def test_sixteen_legs_take_a_bounded_amount_of_work(work, largest_ratio, widest):
    """Trying everything would take 2**16 steps or far more."""
    random = Random(largest_ratio * widest)
    for _ in range(20):
        spans = tuple(Span(random.randint(1, largest_ratio), 100, random.randint(1, widest)) for _ in range(16))
        highest = sum(span.ratio * span.width for span in spans)
        cents = random.choice([random.randint(0, highest), min(random.randint(0, 2 * largest_ratio), highest)])
        lift, lower = random.random() < 0.5, random.random() < 0.5
        work.clear()
        found = place(100 * cents, spans, lift, lower, True)
        assert len(work) < 4_000 and sum(work) < 4_000_000
        if found is None:
            nearest_edge = min(cents if lift else highest, highest - cents if lower else highest)
            assert nearest_edge < min(span.ratio for span in spans)
        else:
            assert net(found, spans) == 100 * cents
            assert is_legal(found, spans, lift, lower)
            assert splits(found, spans) <= 1


@pytest.mark.patches
def test_prices_that_improve_no_leg_are_not_tried_one_by_one(work):
    """Splitting a leg makes every price. The first that lifts one whole is 8,020 for the first leg, and 80 more."""
    spans = (Span(802, 10, 1), Span(560, 100, 2), Span(905, 10, 1), Span(830, 100, 3))
    assert first_placed(100, 10**5, 100, spans, True, False, True) == 8_100
    assert len(work) < 500


@pytest.mark.patches
def test_a_micro_among_large_ratios_keeps_the_sets_small(work):
    spans = (Span(629, 100, 168), Span(911, 100, 2496), Span(825, 1, 3954), Span(819, 1, 78))
    found = place(241_107_300, spans, False, False, False)
    assert (net(found, spans), splits(found, spans)) == (241_107_300, 0)
    assert max(work) < 4_000_000


@pytest.mark.patches
@pytest.mark.parametrize("seed", range(3))
def test_the_ways_for_large_sets_give_the_same_totals(monkeypatch, seed):
    for name in ("_LARGE", "_HUGE", "_SHORT_BITS"):
        monkeypatch.setattr(sums, name, 2)
    random = Random(seed)
    for _ in range(100):
        windows = [(random.randint(1, 9) * random.choice([1, 10, 100]), low, low + 4) for low in (0, 1, 2)]
        made = {sum(each) for each in product(*(range(s * low, s * high + 1, s) for s, low, high in windows))}
        first, stride, count = random.choice(sorted(made)) - 60, random.choice([1, 3, 10, 30, 100]), 150
        expected = sum(1 << k for k in range(count) if first + k * stride in made)
        assert sums.reachable(first, stride, count, windows) == expected, (first, stride, windows)


@pytest.mark.patches
@pytest.mark.parametrize("ratios", [(10, -10), (2, -2), tuple((-1) ** leg * (985 + leg) for leg in range(15))])
def test_crossed_orders_that_have_no_leg_prices_cost_little_at_each_quote(work, ratios):
    """Every leg is 2.00 x 4.00 and the micro 2.10 x 2.30, so no net price is a whole cent."""
    strikes = tuple(range(100 * DOLLAR, 115 * DOLLAR, DOLLAR))
    roots = (
        Root(symbol=symbol, multiplier=multiplier, expiry_count=1, strikes=strikes)
        for symbol, multiplier in (("XYZ", 100), ("XYZ9", 1))
    )
    desk = Desk(roots=tuple(roots), protections=ProtectionSettings(reasonability=False))
    if len(ratios) > 2:
        desk.check = lambda *_: None  # The auditor tries every price, which takes it minutes here.
    legs = [
        Leg(f"XYZ270115P{strike // 10:08d}", 1 if n > 0 else -1, abs(n))
        for strike, n in zip(strikes, ratios, strict=False)
    ]
    legs = (*legs, Leg("XYZ9270115P00100000", 1, 1))
    desk.send(*(quote(leg.symbol, 2.00, 4.00) for leg in legs[:-1]), quote(legs[-1].symbol, 2.10, 2.30))
    middle = 3 * sum(ratios)
    desk.send(order("x", -1, middle - 1, legs, coa=False), order("y", 1, middle + 1, legs, coa=False))
    for step in range(1, 6):
        work.clear()
        desk.send(quote(legs[0].symbol, 2.00, 4.00 + step / 10))
        assert 0 < len(work) <= 3 * len(legs) and sum(work) < 2_000
    desk.send(quote(legs[-1].symbol, 2.00, 2.30))
    assert desk.fills("y") == [(1, middle - 1)]
