"""What the core tells of its books order by order, and the numbers of its listings."""

import pytest
from msgspec import msgpack

from exchange import Engine
from exchange.model.events import Delisted
from exchange.model.views import Displayed
from exchange.snapshot import Snapshot
from tests.audit import episode


@pytest.mark.parametrize("seed", range(3))
def test_the_changes_add_up_to_the_books(seed):
    engine, books, deepest = Engine(), {}, 0
    engine.take_book_changes()
    for _ in episode.steps(seed, engine, count=400):
        for change in engine.take_book_changes():
            book = books.setdefault(change.symbol, {})
            if isinstance(change, Displayed):
                assert change.order_id not in book
                book[change.order_id] = [change.side, change.price, change.quantity]
            else:
                book[change.order_id][2] -= change.quantity
                if not book[change.order_id][2]:
                    del book[change.order_id]
        for symbol in filter(engine.view.instrument, engine.take_changed()):
            told = sorted(books.get(symbol, {}).items(), key=lambda item: (-item[1][0], -item[1][0] * item[1][1]))
            assert told == [(o.order_id, [o.side, o.price, o.quantity]) for o in engine.view.displayed(symbol)]
            deepest = max(deepest, len(told))
    assert deepest > 1


def test_a_series_keeps_its_number_through_its_expiry_and_a_snapshot():
    engine = Engine()
    command, now_ns, _ = next(episode.steps(0, engine))
    numbers = {series.symbol: engine.view.listing_number(series.symbol) for series in engine.view.all_series()}
    events = engine.apply(command, now_ns + 40 * 86_400 * 10**9)
    assert any(isinstance(event, Delisted) and numbers.keys() & event.symbols for event in events)
    view = Engine.restore(msgpack.decode(msgpack.encode(engine.snapshot()), type=Snapshot)).view
    assert [view.listed_as(number) for number in numbers.values()] == list(numbers)
    assert all(view.listed_as(view.listing_number(each.symbol)) == each.symbol for each in view.all_series())
    assert view.listed_as(0) is None
