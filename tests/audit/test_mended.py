"""Faults that random flow has found, each cut down to its cause. The auditor watches these too."""

import pytest
from msgspec.structs import replace

from exchange.model import commands, events
from exchange.model.instruments import Leg
from exchange.model.prices import BUY, CENT, DOLLAR, SELL
from exchange.model.settings import (
    CaimSettings,
    ComplexSettings,
    HouseSettings,
    MarketMakerException,
    RiskLimit,
    StockOptionSettings,
)
from exchange.model.terms import Mtp
from tests.audit.desk import BUY_WRITE, A, B, Desk, away, cross, move, order, price, quote


def test_a_resting_order_keeps_its_price_in_a_caim_with_a_coarser_increment():
    """5.38(c)(5)(B) caps responses alone; under (e) the offer at 1.82 is the best price."""
    desk = Desk(caim=CaimSettings(increment=5 * CENT))
    desk.send(order("c", 1, 3.00, A, capacity="C"), order("x", -10, 1.82, coa=False), cross("caim", 10, 1.85))
    desk.wait()
    assert desk.fills("agency") == desk.fills("x") == [(10, 1.82)]


def test_the_stock_buffer_takes_no_response_outside_the_sbbo():
    """5.38(c)(5)(B): the SBB is 99.98 - 3.20."""
    desk = Desk(stock_option=StockOptionSettings(buffer=2 * CENT))
    desk.send(cross("caim", 10, 96.90, BUY_WRITE), order("x", -10, 96.50, BUY_WRITE, auction_id=1))
    desk.wait()
    assert desk.fills("agency") == [(10, 96.78)]


def test_an_order_that_legs_and_then_reprices_past_a_coa_ends_it():
    """5.33(d)(3)(A). With B unbid, x cannot leg, and rests at the SBO of 3.20 - 0.01."""
    desk = Desk()
    desk.send(commands.MassCancel("MM", "b", symbol=B), order("offer", -1, 1.20, B))
    desk.send(order("x", 150, 3.40, coa=False, drill_through=DOLLAR))
    desk.send(order("deeper", -10, 3.50, A), order("y", 5, 3.25), order("bid", 100, 0.02, B))
    assert (desk.fills("y"), desk.fills("x")) == ([(5, 3.18)], [(95, 3.18)])
    assert [ended.rule for ended in desk.seen(events.AuctionEnded)] == ["5.33(d)(3)(A)"]


def test_a_quote_that_cancels_on_a_halt_does_not_inherit_a_place_in_the_queue():
    desk = Desk()
    desk.send(commands.Halt(A), quote(A, 3.00, 3.20, cancel_on_halt=True))
    assert desk.engine.view.orders(A) == []


def test_the_rest_of_an_order_whose_stock_is_pending_leaves_with_an_event():
    desk = Desk()
    desk.send(order("x", -5, 96.90, BUY_WRITE, coa=False), order("y", 8, 96.90, BUY_WRITE, time_in_force="ioc"))
    assert [note.order_id for note in desk.seen(events.Note) if note.rule == "5.33(l)(2)(A)"] == [6]
    assert [(gone.order_id, gone.quantity) for gone in desk.seen(events.Cancelled)] == [(6, 3)]


def test_what_the_risk_monitor_pulls_within_a_mass_quote_ends_no_auction():
    """5.38(d)(1)(f) asks what the quote would do on receipt. A pull is a cancel, though the SBO falls to 1.91."""
    desk = Desk()
    desk.send(
        commands.Configure(
            replace(desk.engine.settings, risk_limits=(RiskLimit(firm="x", window_ms=500, executions=1),))
        )
    )
    desk.send(order("x", 10, 3.15, A), cross("caim", 10, 2.10))
    entries = (commands.QuoteEntry(A, price(2.90), 5, price(3.15), 1), *quote(B, 1.00, 1.19).entries)
    desk.send(replace(quote(A, 3.00, 3.20), entries=entries))
    assert desk.engine.view.synthetic("S1").sbbo.offer == price(1.91)
    assert (desk.fills("x"), desk.seen(events.AuctionEnded)) == ([(1, 3.15)], [])


def test_a_resting_order_that_may_not_be_repriced_on_entry_still_moves_up_and_ends_a_coa():
    """5.33(d)(3)(B): at 3.19 it makes the SBB 1.99."""
    desk = Desk()
    desk.send(
        order("x", 5, 3.19, A, price_adjust="reject"), away(A, 3.00, 3.10), order("y", 5, 1.95), away(A, 3.00, 3.20)
    )
    assert [ended.rule for ended in desk.seen(events.AuctionEnded)] == ["5.33(d)(3)(B)"]


@pytest.mark.parametrize("by_a_move", [False, True])
def test_what_a_coa_leaves_does_not_reorder_the_auctions_that_end_with_it(by_a_move):
    """5.38(c)(1)(B): an SBB of 1.99 ends all three, so they go by price, and not by time as for a complex order."""
    desk = Desk()
    desk.send(commands.Configure(replace(desk.engine.settings, house=HouseSettings())))
    desk.send(cross("caim", 50, 1.90), cross("caim", 50, 1.95, name="2"), order("coa", 5, 1.98))
    desk.send(move((319, 320), (100, 120)) if by_a_move else order("x", 1, 3.19, A))
    assert [ended.auction_id for ended in desk.seen(events.AuctionEnded)] == [3, 2, 1]
    assert [ended.efid for ended in desk.seen(events.EndedEarly)] == ([] if by_a_move else ["x"] * 3)


@pytest.mark.parametrize("by_a_move", [False, True])
def test_a_stock_with_no_offer_does_not_count_as_free_and_end_an_auction(by_a_move):
    """5.38(d)(1)(f): without the stock's offer there is no SBO. With it back, the stop price trades."""
    desk = Desk()
    desk.send(commands.Configure(replace(desk.engine.settings, house=HouseSettings())))
    desk.send(cross("caim", 10, 96.90, BUY_WRITE))
    if by_a_move:
        desk.send(move((301, 320), (100, 120), stock=(price(99.98), 0)))
    else:
        desk.send(away("XYZ", 99.98, 0), order("x", 1, 3.01, A))
    assert desk.seen(events.AuctionEnded) == []
    desk.send(away("XYZ", 99.98, 100.02))
    desk.wait()
    assert desk.fills("agency") == [(10, 96.90)]


def test_a_quote_that_is_withdrawn_ends_no_auction_though_another_entry_trades():
    """5.38(d)(1)(f): the SBO falls to 0.02 - 1.10 only because A is left unquoted. B's best prices stay."""
    desk = Desk()
    desk.send(commands.MassCancel("MM", "b", symbol=B), order("y", -10, 1.20, B))
    desk.send(order("x", 10, 1.10, B), cross("caim", 10, 2.00))
    entries = (commands.QuoteEntry(A, 0, 0, 0, 0), commands.QuoteEntry(B, price(1.00), 5, price(1.10), 1))
    desk.send(replace(quote(A, 3.00, 3.20), entries=entries))
    assert (desk.fills("x"), desk.seen(events.AuctionEnded)) == ([(1, 1.10)], [])


def test_mtp_keeps_an_ioc_from_its_own_offer_that_is_shown_short():
    """No leg prices give the customer 50.012 exactly, so the offer rests behind it. An IOC reaches it all the same."""
    desk, legs, both = Desk(), (Leg(A, BUY, 1), Leg("XYZ", BUY, 47)), Mtp("both", "efid")
    desk.send(quote(A, 3.00, 3.01), away("XYZ", 100.00, 100.10), order("c", 1, 50.012, legs, capacity="C", coa=False))
    desk.send(order("x", -5, 50.011, legs, coa=False, mtp=both))
    assert desk.engine.view.book("S1").offers[0].price == price(50.0121)
    desk.send(order("x", 3, 50.011, legs, client_id="ioc", time_in_force="ioc", mtp=both))
    assert [(gone.quantity, gone.reason.code) for gone in desk.seen(events.Cancelled)[-2:]] == [(5, "V"), (3, "V")]


@pytest.mark.parametrize(("first_size", "ends"), [(10, True), (4, False)])
def test_a_series_that_a_mass_quote_names_twice_is_judged_after_both_entries(first_size, ends):
    """5.38(d)(1)(d): if the first entry takes all of x's offer, the second posts at 3.15 and makes the SBB 1.95."""
    desk = Desk()
    desk.send(order("x", -10, 3.15, A), cross("caim", 10, 1.90))
    entries = [commands.QuoteEntry(A, price(3.15), size, price(3.20), 100) for size in (first_size, 5)]
    desk.send(replace(quote(A, 3.00, 3.20), entries=tuple(entries)))
    assert desk.fills("agency") == [(10, 1.90)] * ends


def test_an_older_order_that_moves_up_past_its_own_firm_ends_a_coa():
    """5.6(c): the newer order's modifier decides, so it goes, and x posts at 3.15. The SBB is then 1.95."""
    desk = Desk()
    desk.send(away(A, 3.00, 3.10), order("x", 5, 3.15, A, mtp=Mtp("both", "efid")))
    desk.send(order("x", -5, 3.15, A, client_id="newer", mtp=Mtp("newest", "efid")), order("y", 5, 1.92))
    desk.send(away(A, 3.00, 3.20))
    assert [ended.rule for ended in desk.seen(events.AuctionEnded)] == ["5.33(d)(3)(B)"]


def test_what_a_coa_leaves_ends_a_caim_ahead_of_the_next_coa():
    """5.38(d)(1)(b): the C-AIM is filled before the first COA's order posts above its stop price."""
    desk = Desk()
    desk.send(order("first", 5, 1.95), order("second", 5, 1.96), cross("caim", 50, 1.90))
    desk.send(order("x", 5, 1.97, coa=False))
    assert [ended.auction_id for ended in desk.seen(events.AuctionEnded)] == [1, 3, 2]
    assert desk.fills("agency") == [(50, 1.90)]


def test_a_market_maker_whose_own_trade_lets_it_rest_ends_a_caim_before_it_posts():
    """5.33(b)(2)(A)(i): legging takes the SNBO from 2.10 to 2.20, and so brings the customer's 2.15 within it."""
    desk = Desk(complex=ComplexSettings(cob_capacities=("C", "F"), market_maker_exception=MarketMakerException()))
    desk.send(order("x", -1, 3.10, A), order("c", -2, 2.15, capacity="C", coa=False), cross("caim", 50, 2.00))
    desk.send(order("m", 5, 2.12, capacity="M", coa=False))
    assert (desk.fills("m"), desk.fills("agency")) == ([(1, 2.10)], [(50, 2.00)])
    assert desk.engine.view.book("S1").bids[0].price == price(2.12)


def test_mtp_cancels_both_where_a_bid_legs_and_then_meets_its_own_offer_that_is_being_repriced():
    """The offer would move from the old SBB of 2.10 to its limit. The bid legs 3 at 1.90, and then reaches it."""
    desk, both = Desk(), Mtp("both", "efid")
    desk.send(quote(A, 3.30, 3.50), order("x", 20, 2.00, coa=False, mtp=both))
    desk.send(order("x", -2, 2.00, client_id="offer", capacity="M", handling="complex-only", coa=False, mtp=both))
    entry = commands.QuoteEntry(A, price(2.80), 100, price(2.90), 3)
    desk.send(order("y", -10, 3.60, A), replace(quote(A, 3.00, 3.20), entries=(entry,)))
    assert desk.fills("x") == [(3, 1.90)]
    assert [(gone.quantity, gone.reason.code) for gone in desk.seen(events.Cancelled)[-2:]] == [(2, "V"), (17, "V")]


@pytest.mark.parametrize(("algorithm", "ends"), [("pro-rata", True), ("price-time", False)])
def test_an_early_end_is_foreseen_with_the_bid_that_mtp_leaves_under_the_classs_algorithm(algorithm, ends):
    """5.33(d)(3)(B). Pro rata no bid ranks ahead of MM's own, so x's 3.10 stays, and with B at 1.15 the SBB is 1.95."""
    desk, both = Desk(algorithm=algorithm), Mtp("both", "efid")
    desk.send(order("x", 5, 3.10, A), order("MM", 250, 3.10, A, client_id="own", mtp=both), order("y", 5, 1.95))
    entries = (*quote(B, 1.00, 1.15).entries, *quote(A, 3.00, 3.10).entries)
    desk.send(replace(quote(A, 3.00, 3.20, mtp=both), entries=entries))
    assert desk.fills("x") == ([] if ends else [(5, 3.10)])
    assert [ended.rule for ended in desk.seen(events.AuctionEnded)] == ["5.33(d)(3)(B)"] * ends


def test_an_order_that_a_pull_lets_post_higher_ends_an_earlier_auction_after_a_later_one():
    """5.38(d)(1)(b): x would post at the SBO of 2.10. It passes the first stop price only once that is pulled."""
    desk, limit = Desk(), RiskLimit(firm="contra2", window_ms=500, executions=1)
    desk.send(commands.Configure(replace(desk.engine.settings, risk_limits=(limit,))))
    desk.send(
        order("contra2", -1, 3.10, A, client_id="leg"), cross("caim", 50, 2.10), cross("caim", 50, 2.05, name="2")
    )
    desk.send(order("x", 5, 2.15, capacity="M", handling="complex-only", coa=False))
    assert [ended.auction_id for ended in desk.seen(events.AuctionEnded)] == [2, 1]
    assert (desk.fills("agency2"), desk.fills("agency")) == ([(50, 2.05)], [(50, 2.10)])


def test_an_offer_that_gets_no_share_still_weighs_on_the_others_with_stock():
    """5.33(f)(2)(B)(iii): a unit at 21.99 is 0.25 off, so a trade takes two, or one of a short sale above the bid.

    Of 67 the offer of 45 would get 3, and steps aside. Then 5 over 3, 7, 10 and 2 is 0.68, 1.59, 2.27 and 0.45.
    """
    desk = Desk(algorithm="pro-rata", stock_option=StockOptionSettings(increment=CENT))
    legs = Leg(A, SELL, 1), Leg("XYZ", BUY, 25)
    desk.send(away("XYZ", 100.01, 100.02), commands.RegSho("XYZ", True))
    desk.send(*[order(f"{size}", -size, 21.99, legs, coa=False) for size in (3, 7, 10, 45)])
    desk.send(order("2", -2, 21.99, legs, coa=False, marking="short"), order("x", 5, 21.99, legs, coa=False))
    shares = {each.contra_efid: each.quantity for each in desk.seen(events.StockOrdered)}
    assert shares == {"3": 1, "7": 2, "10": 2}


def test_mtp_meets_an_own_offer_ahead_of_a_lower_one_whose_legal_price_is_higher():
    """5.33(f)(2)(B)(iii): a customer's trade must be exact, which it first is at 100.01 / 4 - 3.01 = 21.9925."""
    desk, legs, both = Desk(), (Leg(A, SELL, 1), Leg("XYZ", BUY, 25)), Mtp("both", "efid")
    desk.send(away("XYZ", 100.01, 100.02), order("c", -1, 21.99, legs, capacity="C", coa=False))
    desk.send(order("x", -1, 21.991, legs, client_id="own", coa=False, mtp=both))
    desk.send(order("x", 1, 21.90, legs, coa=False, mtp=both), commands.Replace("x", "x2", "x", 1, price(22.00)))
    cancels = [(gone.terms.client_id, gone.reason.code) for gone in desk.seen(events.Cancelled)]
    assert cancels == [("own", "V"), ("x2", "V")]
    assert not desk.seen(events.StockOrdered)
