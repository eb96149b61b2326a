"""The market moves the same however time passes and whoever looks, and nothing trades at an old price."""

import asyncio
from itertools import count, islice
from random import Random
from types import SimpleNamespace

import pytest

from exchange.model import commands, events
from exchange.model.instruments import Leg
from exchange.model.prices import BUY, CENT, DOLLAR, HOUR, SELL
from gateway.errors import UserError
from gateway.market import pace
from gateway.market.pace import Pace
from gateway.market.surface import ChainSurface
from tests.audit.desk import order

CALL, HIGHER, PUT = "DEMO270115C00250000", "DEMO270115C00255000", "DEMO270108P00250000"
VERTICAL = (Leg(CALL, BUY, 1), Leg(HIGHER, SELL, 1))
SESSIONS = ("FIRM1", "FIRM2", "FIRM3")


def firm(name, *terms, **more):
    return order(name, *terms, session="FIRM1", **more)


@pytest.mark.parametrize(("rows", "underlying"), [(None, "DEMO"), ("", "XYZ")])
async def test_a_seed_gives_one_market_in_one_step_or_sixty_and_whoever_looks(bench, rows, underlying):
    jumped, stepped, other = (bench(rows, motion="random", seed=seed) for seed in (5, 5, 6))
    first = stepped.quotes(underlying)
    for second in range(60):
        await stepped.advance(1000)
        stepped.quote(list(first)[second])
    await jumped.advance(60_000)
    await other.advance(60_000)
    assert first != jumped.quotes(underlying) == stepped.quotes(underlying) != other.quotes(underlying)


@pytest.mark.parametrize("motion", ["still", "random", "replay"])
@pytest.mark.parametrize("start", [None, "2027-01-06T11:00"])
def test_it_starts_at_the_files_quotes(bench, motion, start):
    assert bench(motion=motion, start=start).quotes("DEMO") == bench().quotes("DEMO")


async def test_a_still_market_stays_as_it_was(bench):
    market = bench()
    before = market.quote(CALL)
    await market.to("2027-01-12T10:00")
    assert market.quote(CALL) == before


async def send_resting_orders(market, random):
    """Simple orders, spreads and buy-writes at, inside and behind the market, some of them waiting for more size."""
    for number in range(random.randint(1, 5)):
        side, kind = random.choice((BUY, SELL)), random.choice(("simple", "simple", "spread", "spread", "stock"))
        legs = {"simple": (Leg(random.choice((CALL, PUT)), BUY, 1),), "spread": VERTICAL}.get(kind)
        legs = legs or (Leg(CALL, SELL, 1), Leg("DEMO", BUY, 100))
        far = sum(leg.side * market.quote(leg.symbol)[side == leg.side] for leg in legs)
        price = round(far * 20 - side * random.randint(0, 9)) / 20
        what, terms = (legs[0].symbol, {}) if kind == "simple" else (legs, {"coa": random.random() < 0.3})
        quantity = side * random.choice((1, 5, 200))
        await market.send(order(f"o{number}", quantity, price, what, session=random.choice(SESSIONS), **terms))


@pytest.mark.parametrize("seed", range(8))
async def test_a_jump_fills_what_every_step_would_have_filled(bench, seed):
    maker = "off" if seed == 7 else "on"
    jumped, stepped = (bench(motion="random", seed=seed, maker=maker, step_ms=2000) for _ in range(2))
    for round_number in range(2):
        for market in (jumped, stepped):
            await send_resting_orders(market, Random(f"{seed} {round_number}"))
        await jumped.advance(600_000)
        for _ in range(300):
            await stepped.advance(2000)
        for market in (jumped, stepped):
            await market.send(firm(f"hit{round_number}", -3, None, CALL))
            await market.send(commands.MassCancel("FIRM1", "all"))
            await market.send(commands.MassCancel("FIRM2", "all"))
            await market.send(commands.MassCancel("FIRM3", "all"))
    assert jumped.fills() == stepped.fills()
    assert jumped.events(events.Repriced) == stepped.events(events.Repriced)
    assert jumped.fills() or maker == "off"


@pytest.mark.parametrize("spells", [1, 12, None])
async def test_quotes_that_are_worked_out_ahead_are_the_same(bench, monkeypatch, spells):
    async def run():
        market = bench(motion="random", step_ms=60_000)
        market.market.watch("someone", [PUT], ["DEMO"])
        for number in range(6):
            await send_resting_orders(market, Random(number))
            if number == 3:
                market.market.move("DEMO", 252 * DOLLAR, 2)
            await market.advance(60_000 * (1 + number % 2))
        return market.fills(), market.events(events.Repriced), market.quotes("DEMO")

    expected = await run()
    assert expected[0]
    monkeypatch.setattr(Pace, "meanwhile", lambda _, symbol, work: list(islice(work, spells)))
    assert await run() == expected


async def test_a_step_prices_nothing_that_was_worked_out_ahead(bench, monkeypatch):
    monkeypatch.setattr(Pace, "meanwhile", lambda _, symbol, work: spare.append(work))
    market, spare = bench(motion="random", step_ms=3_600_000), []
    await market.send(firm("far", 1, 0.05, CALL))
    await market.advance(3_600_000)
    before = market.quote(CALL)
    list(spare[-1])
    monkeypatch.setattr(ChainSurface, "quote", lambda *_: pytest.fail("it was priced in the step"))
    market.now_ns += HOUR
    market.market.begin()
    assert market.quote(CALL) != before


async def test_spare_work_gives_way_to_the_loop_and_waits_for_long_work(monkeypatch):
    sequencer = SimpleNamespace(manual=False, stopped=asyncio.Future(), backlog=SimpleNamespace(busy=False))
    monkeypatch.setattr(pace, "monotonic", count().__next__)
    monkeypatch.setattr(pace, "_BEHIND_LONG_WORK_S", 0)
    spare, done = pace.SequencerPace(sequencer), []
    for symbol, work in [("A", "outdated"), ("A", "ab"), ("B", "c")]:
        spare.meanwhile(symbol, map(done.append, work))
    await asyncio.sleep(0)
    assert done == ["a"]
    for sequencer.backlog.busy, expected in [(True, ["a"]), (False, ["a", "b", "c"])]:
        for _ in range(10):
            await asyncio.sleep(0)
        assert done == expected


async def test_a_long_jump_does_not_price_what_cannot_matter(bench):
    market = bench(motion="random")
    await market.send(firm("far", 1, 0.05, "DEMO270319C00250000", time_in_force="gtc"))
    buy_write = (Leg("DEMO270319C00210000", SELL, 1), Leg("DEMO", BUY, 100))
    await market.send(firm("stock", 1, 100, buy_write, time_in_force="gtc", coa=False))
    await market.to("2027-01-18T10:00")
    assert len(market.engine.view.orders()) == 2
    assert market.fills() == []
    assert len(market.records) < 100  # Of twelve million steps.


async def test_an_order_meets_the_present_price_of_a_series_that_nobody_had_used(bench):
    watched, unused = (bench(motion="random") for _ in range(2))
    first = watched.quote(CALL)
    for market in (watched, unused):
        await market.advance(7_200_000)
    await unused.send(firm("buy", 1, None, CALL))
    assert [fill.price / DOLLAR for fill in unused.fills()] == [watched.quote(CALL)[1]] != [first[1]]


async def test_an_opening_is_at_the_prices_of_its_own_time(bench):
    watched, queued = (bench(motion="random", config="cboe-hours", start="2027-01-04T17:00") for _ in range(2))
    await queued.send(firm("buy", 1, None, CALL))
    await watched.to("2027-01-05T09:30")
    await queued.to("2027-01-05T12:00")
    assert [fill.price / DOLLAR for fill in queued.fills()] == [watched.quote(CALL)[1]]


async def test_a_stopped_order_is_filled_however_far_the_underlying_is_moved(bench):
    market = bench()
    middle = round(sum(market.quote(CALL)) / 2 - sum(market.quote(HIGHER)) / 2, 2)
    agency = commands.NewCross("caim", firm("agency", 5, middle, VERTICAL), (firm("contra", -5, middle, VERTICAL),))
    await market.send(agency)
    market.market.move("DEMO", 280 * DOLLAR, 0)
    assert [(fill.terms.client_id, fill.quantity) for fill in market.fills()] == [("agency", 5), ("contra", 5)]


@pytest.mark.parametrize(("rows", "underlying"), [(None, "DEMO"), ("", "XYZ")])
@pytest.mark.parametrize(("price", "points"), [(0.01, 0), (90, -500), (300, 0), (400_000, 500)])
async def test_quotes_are_never_crossed_and_stay_on_their_increments(bench, rows, underlying, price, points):
    market = bench(rows, motion="random")
    market.market.move(underlying, round(price * DOLLAR), points)
    await market.advance(86_400_000)
    _, *quotes = market.quotes(underlying).values()
    assert market.events(events.Refused) == []
    assert all((quote.bid or 0) < quote.offer for quote in quotes)
    from_3 = 5 * CENT if underlying == "DEMO" else CENT
    assert not any(side % from_3 for quote in quotes for side in (quote.bid or 0, quote.offer) if side >= 3 * DOLLAR)


async def test_by_hand_options_follow_their_delta_and_vega_and_decay(bench):
    market = bench()
    # At the money with 45% volatility and 11.25 days: 250 x 0.45 x sqrt(11.25 / 365 / 2 pi) = 7.88.
    assert market.value(CALL) == pytest.approx(7.88, abs=0.03)
    assert market.model("DEMO").delta(market.series_of(CALL), market.now_ns) == pytest.approx(0.516, abs=0.003)
    market.market.move("DEMO", 251 * DOLLAR, 0)
    assert (market.quote("DEMO"), market.value(CALL)) == ((250.95, 251.05), pytest.approx(7.88 + 0.526, abs=0.03))
    market.market.move("DEMO", 250 * DOLLAR, 9)
    assert market.value(CALL) == pytest.approx(7.88 * 54 / 45, abs=0.04)
    await market.to("2027-01-12T20:30")  # A quarter of the time is left.
    market.market.move("DEMO", None, -9)
    assert sum(market.quote(CALL)) / 2 == pytest.approx(7.88 / 2, abs=0.05)


async def test_a_users_quote_stays_until_the_underlying_is_moved_by_hand(bench):
    market = bench(motion="random")
    await market.send(commands.AwayQuote(CALL, DOLLAR, 2 * DOLLAR))
    await market.advance(600_000)
    market.market.set_motion("still", 1)
    assert market.quote(CALL) == (1, 2)
    market.market.move("DEMO", 250 * DOLLAR, 0)
    assert market.quote(CALL) == pytest.approx((7.75, 8.00), abs=0.15)


async def test_a_change_of_motion_goes_on_from_where_the_market_is(bench):
    market = bench(motion="random")
    await market.advance(3_600_000)
    price = market.market.price("DEMO")
    market.market.set_motion("still", 1)
    await market.advance(3_600_000)
    market.market.set_motion("random", 2)
    assert market.market.price("DEMO") == price != 250 * DOLLAR
    later = market.model("DEMO").price(market.now_ns + 60 * 10**9)
    await market.advance(60_000)
    assert market.market.price("DEMO") == later != price


def test_a_class_has_its_own_volatility_and_skew(bench, tmp_path):
    (config := tmp_path / "venue.toml").write_text('extends = "default"\n[classes.XYZ]\nvolatility = 0.6\nskew = -1\n')
    market = bench("", config=config)
    surface = market.model("XYZ").surface
    strikes = [market.series_of(f"XYZ270115P{strike * 1000:08d}") for strike in (90, 100)]
    assert [surface.priced(each, 0).option.volatility for each in strikes] == pytest.approx([0.7054, 0.6], abs=1e-4)


@pytest.mark.parametrize(("price", "points"), [(0, 0), (10**12, 0), (None, float("nan")), (None, 501)])
def test_a_move_out_of_range_is_refused(bench, price, points):
    with pytest.raises(UserError, match=r"must be from|at most"):
        bench().market.move("DEMO", price, points)
