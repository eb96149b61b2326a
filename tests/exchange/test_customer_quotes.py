"""5.33(d)(3)(C): a Priority Customer's quote need not raise a leg's bid to end a COA."""

import pytest

from exchange.model import events
from tests.audit.desk import A, Desk, away, order, quote


@pytest.mark.parametrize(("capacity", "ends"), [("C", 1), ("M", 0)])
def test_only_a_customer_ends_a_coa_by_joining_the_sbb_at_its_price(capacity, ends):
    desk = Desk()
    desk.send(away(A, 2.90, 3.30), order("buyer", 10, 1.80), quote(A, 3.00, 3.20, capacity=capacity))
    assert len(desk.seen(events.AuctionStarted)) == 1
    assert len(desk.seen(events.AuctionEnded)) == ends
