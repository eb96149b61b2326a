"""An order in the middle of a jump fares as if the jump had stopped there, however the market moves."""

import random
from collections import defaultdict

import pytest

from exchange.model.commands import AwayQuote, Cancel, Replace
from exchange.model.events import Cancelled, Filled, Rejected
from exchange.model.instruments import Leg
from exchange.model.prices import BUY, CENT, HOUR, SELL
from exchange.model.terms import NewOrder
from exchange.venue import work
from gateway.sequencer.journal import read_entries
from gateway.sequencer.recovery import replay
from gateway.settings import load_config
from tests.support.orders import ABC_CALL, CALL_100


def _order(rng, view, name):
    root, right = rng.choice(("XYZ", "ABC")), rng.choice("CP")
    first, second = (f"{root}270115{right}{strike:05}000" for strike in rng.sample((90, 95, 100, 105, 110), 2))
    side, terms = rng.choice((BUY, SELL)), {"time_in_force": rng.choice(("day", "gtc")), "coa": False}
    prices = [(quote.bid or 0) + (quote.offer or 0) >> 1 for quote in map(view.away, (first, second))]
    if rng.random() < 0.25:
        price, terms["legs"] = prices[0] - prices[1], (Leg(first, BUY, 1), Leg(second, SELL, 1))
    else:
        price, terms["symbol"] = max(prices[0], 20 * CENT), first
    return NewOrder("S", name, "FIRM1", "F", side, 1, (price // (5 * CENT) + rng.randint(-3, 3)) * 5 * CENT, **terms)


def _outcomes(folder):
    found = defaultdict(list)
    for event in (event for entry in read_entries(folder) for event in entry.events):
        if isinstance(event, Filled | Cancelled | Rejected) and event.terms.session == "S":
            found[event.terms.client_id].append((type(event), event.time_ns, event.notional))
    return found


@pytest.mark.patches
@pytest.mark.parametrize("hours", [None, "cboe-hours"])
@pytest.mark.parametrize("motion", ["still", "moved by hand", "random"])
@pytest.mark.parametrize("seed", [pytest.param(seed, marks=pytest.mark.long) for seed in range(3)])
async def test_orders_between_pieces_fare_as_after_a_stop(start, tmp_path, monkeypatch, hours, motion, seed):
    market = {"motion": "random" if motion == "random" else "still", "maker": "on", "step_ms": 60_000}
    config = load_config(hours, {"market": market, "classes": {"SPX": False}})
    cut, stopped = [await start(config=config, data_dir=tmp_path / name) for name in ("cut", "stopped")]
    for venue in (cut, stopped) if motion == "moved by hand" else ():
        await venue.controls.post("/api/market", symbol="XYZ", price=101)
    rng, sequencer, reference = random.Random(seed), cut.server.sequencer, stopped.server.sequencer
    for number in range(20):
        order = _order(rng, sequencer.engine.view, f"before{number}")
        sequencer.submit(order)
        reference.submit(order)

    monkeypatch.setattr(work, "PIECE", 5)
    sequencer.engine.piece, end_ns, entered = 2, sequencer.clock.now_ns + 26 * HOUR, 0
    sequencer.start_jump(end_ns)
    while sequencer.backlog.busy:
        if entered < 150 and rng.random() < 0.7:
            order = _order(rng, sequencer.engine.view, f"during{entered}")
            with sequencer.batch():
                goes = sequencer.between.open_for(order) is None
                events = sequencer.execute(order) if goes else []
                assert sequencer.between.close() == goes
            if goes:
                reference.advance_to(events[0].time_ns)
                reference.submit(order)
                entered += 1
        sequencer.backlog._step()
    reference.advance_to(end_ns)

    assert entered > 5
    assert _outcomes(tmp_path / "cut") == _outcomes(tmp_path / "stopped")
    assert replay(sequencer.journal.reader).engine.view.orders() == reference.engine.view.orders()


@pytest.mark.parametrize("change", ["replace", "cancel", "away quote"])
async def test_a_change_between_timers_comes_after_the_step_of_their_instant(start, change):
    """The market steps as orders expire in another class. The step's offer, which is lower, fills a bid there."""
    venue = await start({"market": {"motion": "random", "maker": "on", "step_ms": 60_000}})
    sequencer, model = venue.server.sequencer, venue.server.market.model("XYZ")
    series = sequencer.engine.view.instrument(CALL_100)

    def offer_at(time_ns):
        return model.surface.quote(series, model.moment(time_ns)).offer

    step_ns = model.next_change_ns(sequencer.clock.now_ns)
    while offer_at(step_ns) > offer_at(step_ns - 1) - 2 * CENT:
        step_ns = model.next_change_ns(step_ns)
    old, new = offer_at(step_ns - 1), offer_at(step_ns)
    sequencer.advance_to(step_ns - 1)
    for number in range(10):
        terms = {"time_in_force": "gtd", "expire_ns": step_ns}
        sequencer.submit(NewOrder("T", str(number), "FIRM2", "F", BUY, 1, CENT, ABC_CALL, **terms))
    sequencer.submit(NewOrder("S", "bid", "FIRM1", "F", BUY, 1, CENT if change == "replace" else new, CALL_100))
    command = {
        "replace": Replace("S", "bid 2", "bid", 1, old),
        "cancel": Cancel("S", "too late", "bid"),
        "away quote": AwayQuote(CALL_100, CENT, old),
    }[change]

    sequencer.engine.piece = 2
    sequencer.start_jump(step_ns)
    with sequencer.batch():
        assert sequencer.occupied and sequencer.between.open_for(command) is None
        sequencer.execute(command)
        assert sequencer.between.close() and sequencer.occupied
    sequencer.backlog.finish()
    assert list(_outcomes(sequencer.journal.path.parent).values()) == [[(Filled, step_ns, new)]]
