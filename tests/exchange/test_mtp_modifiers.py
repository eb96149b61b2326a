"""The modifiers that cancel the smaller order or cut the larger, which scenarios have no words for."""

import pytest

from exchange import Engine
from exchange.model import events
from exchange.model.terms import Mtp
from tests.audit.desk import SPREAD, A, configure, order
from tests.exchange.test_house import START_NS


def answer(what, cancel):
    engine = Engine()
    engine.apply(configure(), START_NS)
    happened = engine.apply(order("buyer", 5, 0.01, what, mtp=Mtp(cancel, "firm")), START_NS)
    return next(event for event in happened if isinstance(event, events.Accepted | events.Rejected))


@pytest.mark.parametrize("cancel", ["smallest", "decrement", "decrement-leaves"])
def test_they_are_for_simple_orders_only(cancel):
    assert isinstance(answer(A, cancel), events.Accepted)
    assert answer(SPREAD, cancel).reason.rule == "5.33(b)(5)"
