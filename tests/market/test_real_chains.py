"""Chains that people saved, held to the facts recorded beside them. They are not ours to ship."""

import json
from decimal import Decimal
from functools import cache

import pytest

from exchange.model.prices import DOLLAR
from gateway.market.chains import ChainError, parse_hints, read_chains
from gateway.times import parse_time
from tests.support.chains import REAL_CHAINS, quotes_of

pytestmark = pytest.mark.skipif(not REAL_CHAINS.is_dir(), reason=f"the real chains are not in {REAL_CHAINS}")

FACTS = json.loads((REAL_CHAINS / "facts.json").read_text()) if REAL_CHAINS.is_dir() else []
OFFSETS = {None: "", "ET": "", "EDT": "-04:00", "CST": "-06:00", "UTC-5": "-05:00"}
HINTS = {
    "barchart": {"underlying": "TSLL", "expiry": "2025-12-26"},
    "yfinance": {"as_of": "2020-12-04T16:00", "price": "122.25"},
    "tradier": {"as_of": "2013-08-01T16:00"},
}


@cache
def read(start):
    [file] = REAL_CHAINS.glob(f"{start}*")
    [chain] = read_chains([file], parse_hints(**HINTS.get(file.name.split("_")[0], {})))
    return chain


@pytest.mark.parametrize("facts", FACTS, ids=lambda facts: facts["file"][:24])
def test_a_file_holds_its_facts(facts):
    chain = read(facts["file"])
    first = [chain.series[at] for at in chain.snapshots[0].series]
    assert (chain.underlying, chain.skipped) == (facts["underlying"], ())
    assert (len(first), len({each.expiry for each in first})) == (facts["series"], facts["expiries"])
    assert len(chain.snapshots) == facts["snapshots"]
    if facts["underlying_price"] is not None:
        assert chain.price == Decimal(str(facts["underlying_price"])) * DOLLAR
    if (as_of := facts["as_of"]) is not None:
        assert chain.as_of_ns == parse_time(as_of + (OFFSETS[facts["as_of_zone"]] if ":" in as_of else " 16:00"))
    quotes = quotes_of(chain)
    for sample in facts["samples"]:
        assert quotes[sample["osi"]] == (f"{sample['bid']:.2f}", f"{sample['ask']:.2f}")


@pytest.mark.parametrize("facts", [each for each in FACTS if each["needs"]], ids=lambda facts: facts["file"][:24])
def test_what_a_file_lacks_is_named(facts):
    with pytest.raises(ChainError) as refusal:
        read_chains([REAL_CHAINS / facts["file"]])
    assert all(f"--{need.replace('_', '-')}" in str(refusal.value) for need in facts["needs"] if need != "price")


def test_adjusted_mini_and_expired_series_are_marked():
    assert sum(each.adjusted for each in read("cboe_csv_amd_2023-08-20.csv").series) == 80
    minis = [each for each in read("tradier_aapl_jan2015_expiry.json").series if each.multiplier == 10]
    assert (len(minis), {(each.root, each.adjusted) for each in minis}) == (108, {("AAPL7", False)})
    assert sum(each.expired for each in read("thinkorswim_spy_2023-11-08.csv").series) == 280


def test_parity_comes_near_the_price_that_a_file_states(tmp_path):
    untitled = tmp_path / "untitled.csv"
    untitled.write_text("".join((REAL_CHAINS / "cboe_csv_amd_2023-08-20.csv").read_text().splitlines(True)[3:]))
    [chain] = read_chains([untitled], parse_hints(as_of="2023-08-20"))
    assert chain.price / DOLLAR == pytest.approx(105.6, rel=0.003)
