"""Trials on chains: real ones, and those with the faults that users of other tools met."""

from decimal import Decimal

import pytest

from tests.support.chains import REAL_CHAINS
from tests.support.trials import NOBODY, Trial, program

HEADER = "quote_datetime,underlying_symbol,root,expiration,strike,option_type,bid,ask,underlying_price\n"


def chain(folder, *rows):
    """Each row is a time of 4 January 2027, an expiry, a strike, a right, a bid, an ask and the underlying's price."""
    lines = [f"2027-01-04 {time},TST,TST,{','.join(map(str, rest))}\n" for time, *rest in rows]
    (folder / "chain.csv").write_text(HEADER + "".join(lines))
    return "--market", "chain.csv"


def holding(folder, script, market, *options, minutes=1):
    return Trial(folder, program("scripted", script), *market, *options, minutes=minutes, settings=NOBODY)


def test_a_held_series_whose_quote_vanishes_keeps_the_models_value(tmp_path):
    others = [(time, "2027-02-19", 100, right, 4, 4.2, 100) for time in ("09:30:00", "09:30:05") for right in "CP"]
    market = chain(tmp_path, ("09:30:00", "2027-02-19", 105, "C", 1.9, 2.1, 100), *others)
    script = 'client.buy(Series("TST", "2027-02-19", "C", 105), 10, "2.10")'
    own = holding(tmp_path, script, market, "--motion", "replay").own
    assert own["edge"] == "-100.00"
    assert [float(each) for each in (own["pnl"], *own["markouts"].values())] == pytest.approx([-100] * 4, abs=0.5)


def test_a_series_is_settled_at_its_expiry_and_all_legs_at_one_price(tmp_path):
    """A box is worth its width whatever the path."""
    quotes = [(95, "C", 4.95, 5.15), (95, "P", 0.01, 0.09), (100, "C", 0.05, 0.15), (100, "P", 0.05, 0.15)]
    market = chain(tmp_path, *[("15:58:00", "2027-01-04", *quote, 100) for quote in quotes])
    script = """
        for strike, right, buys in ((95, "C", True), (95, "P", False), (100, "C", False), (100, "P", True)):
            (client.buy if buys else client.sell)(Series("TST", "2027-01-04", right, strike), 10, None)
    """
    for minutes in (2, 3):
        trial = holding(tmp_path, script, market, "--days", 2, minutes=minutes)
        assert [day["parties"]["MM2"]["pnl"] for day in trial.days] == [
            "-240.00"
        ] * 2  # 5 - (5.15 - 0.01 - 0.05 + 0.15)


def test_an_option_that_has_settled_no_longer_follows_the_underlying(tmp_path):
    prices = {"15:58:00": 100, "15:59:30": 103, "16:00:30": 110}
    rows = [(time, "2027-01-04", 95, "C", at - 95.05, at - 94.85, at) for time, at in prices.items()]
    market = chain(tmp_path, *[(*row[:4], round(row[4], 2), round(row[5], 2), row[6]) for row in rows])
    script = 'client.buy(Series("TST", "2027-01-04", "C", 95), 10, "5.15")'
    assert holding(tmp_path, script, market, "--motion", "replay", minutes=4).own["pnl"] == "2850.00"  # 8 - 5.15


def test_no_customer_trades_a_strike_before_it_is_first_quoted(tmp_path):
    def quotes(time, strikes):
        calls = {90: 11, 95: 7, 100: 4, 105: 2, 110: 1}
        prices = [(at, right, calls[at] + (right == "P") * (at - 100)) for at in strikes for right in "CP"]
        return [(time, "2027-02-19", at, right, price, price + 0.25, 100) for at, right, price in prices]

    market = chain(tmp_path, *quotes("09:30:00", (90, 95, 100, 110)), *quotes("09:32:00", (90, 95, 100, 105, 110)))
    script = """
        async for auction in client.auctions():
            print(f"{auction.ends:%M%S}", any(leg.instrument.strike == 105 for leg in auction.spread.legs))
    """
    trial = Trial(tmp_path, program("scripted", script), *market, "--motion", "replay", minutes=4)
    heard = [line.split() for line in trial.output().splitlines()]
    assert {has for time, has in heard if time < "3200"} == {"False"}
    assert {has for time, has in heard if time > "3200"} == {"False", "True"}


def test_a_day_that_would_begin_while_the_venue_is_shut_begins_at_its_opening(tmp_path):
    options = "--config", "cboe-hours", "--start-time", "2027-01-02T12:00"
    trial = Trial(tmp_path, program("plain", "steady"), *options)
    assert trial.own["auctions_won"] > 10 and "day 1, 09:30" in trial.printed


@pytest.mark.parametrize(
    ("name", "motion"),
    [("cboe_dat_spx_2020-09-04.dat", "random"), ("cboe_datashop_intervals_a_2021-04-26.csv", "replay")],
)
def test_a_real_chain_has_its_customers(tmp_path, name, motion):
    if not (REAL_CHAINS / name).exists():
        pytest.skip(f"the real chains are not at {REAL_CHAINS}")
    trial = Trial(
        tmp_path, program("plain", "steady", 0), "--market", REAL_CHAINS / name, "--motion", motion, minutes=3
    )
    assert trial.own["auctions_seen"] > 70 and trial.own["auctions_won"] > 35
    assert sum(trial.parties[name]["rejects"] for name in ("CUSTOMERS", "INFORMED")) <= 4
    assert all(Decimal(trial.parties[f"RIVAL{number}"]["edge"]) >= 0 for number in (1, 2, 3))
