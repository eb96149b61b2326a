"""Random flow with extreme values, and with the whole configuration changed under it: the core goes on, uncrossed."""

from itertools import islice

import pytest
from msgspec import msgpack
from msgspec.structs import replace

from exchange import Engine
from exchange.model import commands, events
from exchange.model.prices import CENT, MAX_PRICE, MAX_QUANTITY
from exchange.model.terms import NewOrder
from exchange.snapshot import Snapshot
from tests.audit.flow import Flow, venue
from tests.audit.flow.dice import Dice

PRICES = (0, 1, CENT, -CENT, MAX_PRICE, -MAX_PRICE, MAX_PRICE - CENT, MAX_PRICE + CENT)
SIZES = (0, -1, MAX_QUANTITY, MAX_QUANTITY + 1)


def extreme(dice, command):
    price, other, size = dice.choice(PRICES), dice.choice(PRICES), dice.choice(SIZES)
    match command:
        case NewOrder():
            legs = tuple(replace(leg, ratio=dice.pick(1, 997, 998, 999, size)) for leg in command.legs)
            return replace(
                command, **dice.pick({"price": price}, {"quantity": size}, {"legs": legs}, {"drill_through": price})
            )
        case commands.Replace() | commands.FloorExecute():
            return replace(command, **dice.pick({"price": price}, {"quantity": size}))
        case commands.NewCross():
            return replace(command, auto_match=True, auto_match_limit=price)
        case commands.AwayQuote():
            return replace(command, bid=price, offer=other)
        case commands.LimitUpLimitDown():
            return replace(command, lower=price, upper=other)
        case commands.MassQuote():
            return replace(command, entries=(replace(command.entries[0], bid=price, offer=other, bid_size=size),))
    return command


def reconfigured(dice, settings):
    """Other rules for the same series."""
    fresh = next(each for each in iter(lambda: venue.venue(dice), None) if len(each.classes) == 2)
    by_symbol = {each.symbol: each for each in fresh.classes}
    return replace(fresh, classes=tuple(replace(by_symbol[each.symbol], roots=each.roots) for each in settings.classes))


@pytest.mark.parametrize("seed", range(10))
def test_the_core_goes_on(seed):
    dice, engine, copy = Dice(seed), Engine(), Engine()
    flow = Flow(seed, engine)
    for command, now_ns in islice(flow, 1000):
        if dice.chance(0.05):
            command = extreme(dice, command)
        elif engine.settings.classes and dice.chance(0.02):
            command = commands.Configure(reconfigured(dice, engine.settings))
            copy = Engine.restore(msgpack.decode(msgpack.encode(engine.snapshot()), type=Snapshot))
        batch = engine.apply(command, now_ns)
        flow.see(batch)
        assert msgpack.decode(msgpack.encode(copy.apply(command, now_ns)), type=list[events.AnyEvent]) == batch
        for book in filter(None, map(engine.view.book, engine.take_changed())):
            assert not (book.bids and book.offers) or book.bids[0].price < book.offers[0].price
