"""Cboe's forms of ids and symbols. The figures are worked out by hand: 71 is 1Z in base 36, and 19 in base 62."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exchange import Engine
from exchange.model.commands import Configure
from gateway import cboe_ids as ids
from gateway.settings import load_config
from gateway.times import parse_time


def test_the_forms():
    assert (ids.order_text(71), ids.auction_text(71)) == ("1D000000001Z", "1A000000001Z")
    assert (ids.execution_text(71), ids.execution_text(71, 2)) == ("000001Z00", "000001Z02")


@given(st.integers(1, 2 * 10**9), st.integers(0, ids.LEGS - 1))
def test_fix_and_the_feeds_carry_one_number_and_it_reads_back(number, leg):
    order, auction, execution = ids.order_text(number), ids.auction_text(number), ids.execution_text(number, leg)
    assert (int(order, 36), ids.read_order(order)) == (ids.FIRST_ORDER + number, number)
    assert (int(auction, 36), ids.read_auction(auction)) == (ids.FIRST_AUCTION + number, number)
    assert (int(execution, 36), ids.read_execution(execution)) == (number * ids.LEGS + leg, (number, leg))
    assert ids.read_order(auction) is ids.read_auction(order) is None


@pytest.mark.parametrize("text", ["71", "71-2", "123456789", "123456789012", "", "1d000000001z", "1D000000001Z\n"])
def test_no_other_text_is_taken_for_an_id(text):
    assert ids.read_order(text) is ids.read_auction(text) is ids.read_execution(text) is None


def test_symbols_go_both_ways():
    engine = Engine()
    engine.apply(Configure(load_config().venue), parse_time("2027-01-04T10:00"))
    view = engine.view
    names = [each.symbol for each in (*view.all_series(), *view.portfolios())]
    symbols = [ids.short_symbol(view, name) for name in names]
    assert symbols[70] == "000019" and {len(symbol) for symbol in symbols} == {6}
    assert [ids.read_symbol(view, symbol) for symbol in symbols] == names
    assert (ids.short_symbol(view, "S71"), ids.read_symbol(view, "T00019")) == ("T00019", "S71")
    assert ids.short_symbol(view, "XYZ") is ids.read_symbol(view, "0zzzzz") is ids.read_symbol(view, "XYZ") is None
