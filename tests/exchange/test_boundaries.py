"""Edges that random flow meets too seldom in a short run."""

import pytest

from exchange.model import commands, events
from exchange.model.instruments import Leg
from exchange.model.prices import BUY, SELL
from exchange.model.settings import ComplexSettings
from tests.audit.desk import A, B, Desk, order, price


@pytest.mark.parametrize(
    ("legs", "conforms"),
    [
        ((Leg(A, BUY, 1), Leg(B, SELL, 3)), True),
        ((Leg(A, BUY, 10), Leg(B, SELL, 31)), False),
        ((Leg(A, SELL, 2), Leg("XYZ", BUY, 25)), True),
        ((Leg(A, SELL, 1), Leg("XYZ", BUY, 12)), False),
    ],
)
def test_ratios_conform_up_to_three_to_one_and_against_stock_up_to_eight_to_one(legs, conforms):
    """5.33(a) and (b)(5)."""
    desk = Desk(complex=ComplexSettings(any_ratio=False))
    desk.send(order("x", 1, None, legs))
    assert [rejected.reason.rule for rejected in desk.seen(events.Rejected)] == ([] if conforms else ["5.33(a)"])


@pytest.mark.parametrize(("capacity", "fills"), [("C", []), ("F", [(5, 2.00)])])
@pytest.mark.parametrize("resting", [5, -5])
def test_the_floor_may_match_the_cobs_price_unless_a_customer_is_there(resting, capacity, fills):
    """5.85(b)."""
    desk = Desk()
    desk.send(order("y", resting, 2.00, capacity=capacity, coa=False), order("x", 5, 2.10, routing="floor"))
    desk.send(commands.FloorExecute("PAR1", desk.seen(events.Accepted)[-1].order_id, 5, price(2.00)))
    assert desk.fills("x") == fills


@pytest.mark.parametrize(("quantity", "winner"), [(7, "first"), (9, "second")])
def test_a_response_keeps_its_time_only_if_it_shrinks(quantity, winner):
    """5.33(d)(4)(C)."""
    desk = Desk()
    desk.send(order("x", 5, 2.00), order("first", -8, 2.00, auction_id=1), order("second", -8, 2.00, auction_id=1))
    desk.send(commands.Replace("first", "changed", "first", quantity, price(2.00)))
    desk.wait()
    assert [fill.terms.efid for fill in desk.seen(events.Filled)] == ["x", winner]
