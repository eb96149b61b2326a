"""The house under the auditor's random flow, with the away market moving in several series at once."""

from itertools import islice
from random import Random

import pytest
from msgspec import msgpack, structs

from exchange import Engine
from exchange.model import commands, events
from exchange.model.prices import CENT
from exchange.model.settings import HouseSettings
from exchange.model.views import Displayed
from exchange.snapshot import Snapshot
from exchange.venue.order import HOUSE_IDS
from tests.audit.flow import Flow


def with_the_house(command, engine, random):
    if isinstance(command, commands.Configure):
        return commands.Configure(structs.replace(command.settings, house=HouseSettings(size=7, return_ms=50)))
    if random.random() > 0.1 or not engine.view.all_series():
        return command
    underlying, groups = random.choice(engine.view.all_series()).underlying, []
    for series in engine.away_view.series_on(underlying):
        if (away := engine.view.away(series.symbol)).offer and random.random() < 0.5:
            offer = max(away.offer // CENT + random.randint(-3, 3) * 5, 5)
            quote = commands.StrikeQuote(series.strike // 10, max(offer - random.randint(1, 6) * 5, 0), offer, 0, 3)
            groups.append((series.symbol[:-8], (quote,)))
    return commands.Move(underlying, None, tuple(groups))


def check_books(engine, symbols, shown):
    for symbol in symbols:
        if (away := engine.view.away(symbol)) is None or (book := engine.view.book(symbol)) is None:
            continue
        assert not (book.bids and book.offers and book.bids[0].price >= book.offers[0].price), symbol
        for quote in engine.view.displayed(symbol):
            assert shown[quote.order_id] == quote.quantity
            if quote.order_id > HOUSE_IDS:
                assert 0 <= quote.side * ((away.bid if quote.side > 0 else away.offer) - quote.price) < 10 * CENT


@pytest.mark.parametrize("seed", range(3))
def test_it_leaves_no_book_crossed_and_trades_only_at_the_present_away_prices(seed):
    engine, copy, random, shown, fills = Engine(), Engine(), Random(seed), {}, 0
    flow = Flow(seed, engine)
    engine.take_book_changes()
    for drawn, now_ns in islice(flow, 600):
        for command in (commands.Tick(), with_the_house(drawn, engine, random)):
            happened = engine.apply(command, now_ns)
            assert copy.apply(command, now_ns) == happened
            mine = [each for each in happened if isinstance(each, events.OrderEvent) and each.order_id > HOUSE_IDS]
            flow.see([each for each in happened if each not in mine])
            for fill in mine:
                assert isinstance(fill, events.Filled)
                if away := engine.view.away(fill.symbol):
                    assert fill.price <= away.bid if fill.terms.side > 0 else fill.price >= away.offer
                fills += 1
            for change in engine.take_book_changes():
                is_new = isinstance(change, Displayed)
                shown[change.order_id] = change.quantity if is_new else shown[change.order_id] - change.quantity
            check_books(engine, engine.take_changed(), shown)
        if random.random() < 0.01:
            copy = Engine.restore(msgpack.decode(msgpack.encode(copy.snapshot()), type=Snapshot))
    assert fills
