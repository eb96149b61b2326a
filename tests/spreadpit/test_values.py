"""Expiries, strikes and times mean the same however they are given, and on every machine."""

import time
from datetime import UTC, date, datetime, timedelta, timezone
from decimal import Decimal

import numpy
import pytest

from spreadpit import Series, Stock, call, put
from tests.support.instruments import A, B


class Timestamp(datetime):
    """As pandas derives its own."""


@pytest.mark.parametrize(
    "expiry",
    [
        datetime(2027, 1, 15),
        datetime(2027, 1, 15, 23, 30, tzinfo=timezone(timedelta(hours=-5))),
        Timestamp(2027, 1, 15, tzinfo=UTC),
        numpy.datetime64("2027-01-15", "ns"),
        "2027-01-15 16:00:00",
        "20270115",
    ],
)
@pytest.mark.parametrize("strike", [100, "100.00", 100.0, numpy.int64(100), numpy.float32(100)])
def test_a_series_from_a_table_is_the_series(expiry, strike):
    for series in (call("XYZ", expiry, strike), Series("XYZ", expiry, "call", strike)):
        assert (series, hash(series), type(series.expiry)) == (A, hash(A), date)


def test_what_is_no_expiry_or_right_is_named():
    with pytest.raises(ValueError, match="'15 Jan' is not an expiry"):
        call("XYZ", "15 Jan", 100)
    with pytest.raises(ValueError, match="C or P, not 'X'"):
        Series("XYZ", date(2027, 1, 15), "X", Decimal(100))


def test_a_name_is_a_traders():
    assert str(put("SPXW", "2027-03-05", "5012.50")) == "SPXW Mar 5 2027 5012.5 put"
    assert str(100 * Stock("XYZ") - A) == "+100 XYZ, -1 XYZ Jan 15 2027 100 call"


async def test_a_spread_of_datetimes_trades(market):
    firm, other = await market.client("FIRM1"), await market.client("FIRM2")
    other.sell(A - B, 1, "2.00", coa=False)
    long, short = (call("XYZ", datetime(2027, 1, 15), each.strike) for each in (A, B))
    await firm.buy(long - short, 1, "2.00", coa=False).outcome()
    assert (firm.positions[long].quantity, firm.positions[short].quantity) == (1, -1)


@pytest.fixture(params=["UTC", "Asia/Tokyo"])
def machine_zone(request):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", request.param)
        time.tzset()
        yield
    time.tzset()


async def test_a_time_without_a_zone_is_eastern(market, machine_zone):
    firm = await market.client("FIRM1")
    order = await firm.buy(A, 1, "3.05", expires=datetime(2027, 1, 4, 15, 30)).accepted()
    summer = await firm.buy(A, 1, "3.05", time_in_force="gtd", tags=[(126, datetime(2027, 7, 1, 15, 30))]).accepted()
    assert summer.reports[0].message.time(126) == datetime(2027, 7, 1, 19, 30, tzinfo=UTC)
    await market.set_clock(datetime(2027, 1, 4, 15, 29, 59))
    assert order.status == "open"
    await market.set_clock(datetime(2027, 1, 4, 15, 30))
    assert order.status == "cancelled"
