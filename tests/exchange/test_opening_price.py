"""5.33(c)(2)(A): the opening price of a strategy, against trying every price."""

from random import Random

import pytest

from exchange.model import commands, events
from exchange.model.prices import CENT
from exchange.model.protections import ProtectionSettings
from exchange.model.settings import ComplexSettings
from tests.audit.desk import A, B, Desk, away, order


def interest(orders, price):
    """The volume and the imbalance. Orders are a signed quantity and a limit, in cents."""
    buying = sum(size for size, limit in orders if size > 0 and (limit is None or limit >= price))
    selling = sum(-size for size, limit in orders if size < 0 and (limit is None or limit <= price))
    return min(buying, selling), abs(buying - selling)


def opening(orders, step, snbbo, customers):
    """The price and the volume, or None. The SBBO is 180 x 220."""
    if all(limit is None for _, limit in orders):
        return None
    scores = {
        price: (volume, -imbalance)
        for price in range(150, 251, step)
        for volume, imbalance in [interest(orders, price)]
    }
    tied = [price for price, score in scores.items() if score == max(scores.values())]
    price = min(tied, key=lambda price: (abs(2 * price - sum(snbbo)), -price))
    if (midpoint := sum(snbbo) / 2) < tied[-1] and price < midpoint:
        price += step  # A midpoint between increments is rounded up, not to the nearest.
    if not snbbo[0] <= price <= snbbo[1]:
        return None
    price = sorted([180 + step * customers[0], price, 220 - step * customers[1]])[1]
    volume, _ = interest(orders, price)
    return (price, volume) if volume else None


@pytest.mark.parametrize("seed", range(8))
def test_a_strategy_opens_at_the_price_that_the_rule_gives(seed):
    random, traded = Random(seed), 0
    for _ in range(50):
        step, centre = random.choice([1, 1, 5]), random.choice([180, 200, 200, 220])
        desk = Desk(
            complex=ComplexSettings(increment=step * CENT, opening_give_up_ms=0),
            protections=ProtectionSettings(reasonability=False),
        )
        better_bid = random.choice([0, 0, 1, 7])
        desk.send(away(B, 1.00, 1.20 - better_bid / 100), commands.Halt(A))
        customers = [random.random() < 0.4 for _ in range(2)]
        for size, limit, present in zip((1, -1), (3.00, 3.20), customers, strict=True):
            desk.send(order(f"c{size}", size, limit, A, capacity="C" if present else "F"))
        limits = [None, *range(centre - 3 * step, centre + 4 * step, step)]
        orders = [(random.choice([-5, -2, -1, 1, 2, 5]), random.choice(limits)) for _ in range(random.randint(2, 7))]
        desk.send(*(order(f"o{n}", size, limit and limit / 100) for n, (size, limit) in enumerate(orders)))
        desk.send(commands.Resume(A))
        prints = [each for each in desk.seen(events.Traded) if each.venue == "opening"]
        found = (prints[0].price // CENT, sum(each.quantity for each in prints)) if prints else None
        assert found == opening(orders, step, (180 + better_bid, 220), customers), (orders, step, better_bid, customers)
        traded += bool(prints)
    assert traded > 10


def test_without_an_snbbo_the_midpoint_is_that_of_the_potential_prices():
    """Nobody offers A, so the legs count as 3.00 x 3.01. Five trade at any price from 1.85 to 1.90."""
    desk = Desk()
    desk.send(commands.MassCancel("MM", "a", symbol=A), away(A, 3.00, 0), commands.Halt(A))
    desk.send(order("x", 5, 1.90), order("y", -5, 1.85), commands.Resume(A))
    assert desk.fills("x") == [(5, 1.88)]
