"""Chains that trip up other options tools."""

import pytest

from exchange.model.prices import DOLLAR
from gateway.errors import UserError
from gateway.times import parse_time


def rows(start, *quotes):
    return "".join(f"{start},{quote.replace(' ', ',')}\n" for quote in quotes)


def delta(market, symbol):
    series = market.series_of(symbol)
    return market.model(series.underlying).delta(series, market.now_ns)


NEAR = ("ACME270219C00100000 4.10 4.20", "ACME270219P00100000 4.10 4.20")


def test_a_quote_below_intrinsic_value_starts_at_its_price_and_follows_the_underlying(bench):
    deep = "ACME270219C00060000"
    market = bench(rows("ACME,100,2027-01-04 10:00", f"{deep} 39.50 39.70", *NEAR))
    assert market.quote(deep) == (39.50, 39.70)
    market.market.move("ACME", 102 * DOLLAR, 0)
    assert market.quote(deep) == (41.50, 41.70)
    market.market.move("ACME", 60 * DOLLAR, 0)  # At the money, on its neighbours' volatility: 60% of their 4.15.
    assert market.value(deep) == pytest.approx(0.6 * 4.15, abs=0.05)


async def test_a_series_that_expires_today_keeps_time_value_and_a_delta_until_it_settles(bench):
    call = "ACME270104C00100000"
    market = bench(rows("ACME,100,2027-01-04 12:00", f"{call} 0.39 0.41", *NEAR))
    series, model = market.series_of(call), market.model("ACME")
    await market.to("2027-01-04T15:00")
    market.market.move("ACME", None, 0)
    assert (market.value(call), delta(market, call)) == pytest.approx((0.20, 0.5), abs=0.005)
    await market.to("2027-01-04T15:59:59.999")
    market.market.move("ACME", 101 * DOLLAR, 0)
    assert (market.quote(call), delta(market, call)) == ((0.99, 1.01), 1)
    await market.advance(1)
    model = market.model("ACME")
    assert market.series_of(call) is None
    assert (model.value(series, market.now_ns), model.delta(series, market.now_ns)) == (DOLLAR, 0)


async def test_a_file_saved_after_the_close_trades_that_days_expiry_until_midnight(bench):
    put = "ACME270104P00105000"
    market = bench(rows("ACME,100,2027-01-04 20:49", f"{put} 4.90 5.30", *NEAR), motion="random")
    assert market.quote(put) == (4.90, 5.30)
    market.market.move("ACME", 98 * DOLLAR, 0)
    assert market.quote(put) == (6.90, 7.30)
    await market.to("2027-01-05T00:00")
    assert market.series_of(put) is None


async def test_spx_settles_at_the_open_and_spxw_at_the_close(bench):
    morning, afternoon = "SPX270115C05000000", "SPXW270115C05000000"
    market = bench(rows("SPX,5000,2027-01-14 15:00", f"{morning} 19 21", f"{afternoon} 23 25"), motion="random")
    series, model = market.series_of(morning), market.model("SPX")
    await market.to("2027-01-15T15:00")
    at_the_open = model.price(parse_time("2027-01-15T09:30"))
    assert market.series_of(morning) is None
    assert model.value(series, market.now_ns) == pytest.approx(max(at_the_open - 5000 * DOLLAR, 0), abs=50)
    market.market.move("SPX", 5000 * DOLLAR, 0)
    assert market.value(afternoon) == pytest.approx(24 * (1 / 25) ** 0.5, rel=0.15)


@pytest.mark.parametrize("config", [None, "cboe-hours"])
async def test_a_saturday_expiry_last_trades_on_the_friday_and_gains_no_day(bench, config):
    call = "ACME140118C00100000"
    market = bench(rows("ACME,100,2014-01-16 15:00", f"{call} 0.99 1.01"), config=config)
    await market.to("2014-01-17T15:00")
    market.market.move("ACME", None, 0)
    assert market.value(call) == pytest.approx((1 / 25) ** 0.5, abs=0.001)
    await market.to("2014-01-17T16:00")
    assert market.series_of(call) is None


LATE, GOING = "ACME270219C00105000", "ACME270219C00095000"
MORNING = rows("ACME,100,2027-01-04 10:00", *NEAR, f"{GOING} 7.30 7.50")


async def test_a_strike_has_no_part_in_anything_before_it_is_first_quoted(bench):
    markets = [
        bench(MORNING + rows("ACME,101,2027-01-04 14:00", *NEAR, f"{LATE} {quote}"), motion="replay")
        for quote in ("2.00 2.10", "9.00 9.10")
    ]
    for market in markets:
        await market.to("2027-01-04T13:59")
        market.market.move("ACME", 103 * DOLLAR, 0)
    assert markets[0].quote(LATE) == (None, None)
    assert markets[0].quotes("ACME") == markets[1].quotes("ACME")
    assert markets[0].value(LATE) == markets[1].value(LATE) > 0
    await markets[0].to("2027-01-04T14:00")
    assert (markets[0].quote(LATE), markets[0].market.price("ACME")) == ((2.00, 2.10), 101 * DOLLAR)


@pytest.mark.parametrize("later", [(), (f"{GOING} 0 9.00",)])
async def test_a_value_does_not_jump_as_its_quote_goes(bench, later):
    market = bench(MORNING + rows("ACME,100,2027-01-04 10:01", *NEAR, *later), motion="replay")
    await market.advance(60_000)
    assert market.quote(GOING)[0] is None
    assert market.value(GOING) == pytest.approx(7.40, abs=0.001)


async def test_the_legs_of_a_spread_are_valued_at_one_price_as_they_expire(bench):
    symbols = [f"ACME270104{right}00100000" for right in "CP"]
    market = bench(rows("ACME,100,2027-01-04 12:00", *(f"{each} 0.39 0.41" for each in symbols)), motion="random")
    call, put = map(market.series_of, symbols)
    model, end_ns = market.model("ACME"), parse_time("2027-01-04T16:00")
    for time_ns in (end_ns - 1, end_ns, end_ns + 10**12):
        combo = model.value(call, time_ns) - model.value(put, time_ns)
        assert combo == pytest.approx(model.price(min(time_ns, end_ns)) - 100 * DOLLAR, abs=50)


def test_a_zero_bid_is_no_bid_and_a_crossed_quote_no_quote_until_worth_brings_a_bid(bench):
    far, crossed = "ACME270219C00150000", "ACME270219C00110000"
    market = bench(rows("ACME,100,2027-01-04 10:00", *NEAR, f"{far} 0 0.05", f"{crossed} 9.50 5.30"))
    assert (market.quote(far), market.quote(crossed)) == ((None, 0.05), (None, None))
    market.market.move("ACME", 150 * DOLLAR, 0)
    assert (market.quote(far), market.quote(crossed)) == (pytest.approx((6.2, 6.3), abs=0.11), (None, None))


@pytest.mark.parametrize(
    ("low", "high", "increments"), [("0.55 0.60", "4.10 4.20", (500, 1000)), ("0.55 0.57", "4.15 4.20", (100, 500))]
)
def test_increments_are_the_widest_that_fit(bench, low, high, increments):
    market = bench(rows("ACME,100,2027-01-04 10:00", f"{LATE} {low}", f"{GOING} {high}"))
    [settings] = market.engine.settings.classes
    assert (settings.increment_below_3, settings.increment_from_3) == increments


def test_a_configured_class_keeps_its_other_settings(bench, tmp_path):
    (config := tmp_path / "venue.toml").write_text('extends = "default"\n[classes.DEMO]\nalgorithm = "pro-rata"\n')
    [settings] = bench(config=config).engine.settings.classes
    assert (settings.algorithm, settings.price) == ("pro-rata", 250 * DOLLAR)


def test_a_chain_that_has_expired_by_the_start_is_refused(bench):
    with pytest.raises(UserError, match="no series of DEMO is left to list on 2028-01-01"):
        bench(start="2028-01-01T10:00")
