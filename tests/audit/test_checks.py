"""Each of the auditor's checks can fail. A case is named after its check, and passes when its lies are left out."""

import ast
from pathlib import Path

import pytest

from exchange.model import commands, events
from exchange.model.instruments import Leg
from exchange.model.prices import CENT, DOLLAR
from exchange.model.protections import FatFingerBand, Margin, ProtectionSettings
from exchange.model.settings import Root, VarianceSettings
from exchange.model.terms import Mtp
from tests.audit import auditor, test_outside_checks
from tests.audit.auditor import CHECKS, Violation
from tests.audit.desk import BUY_WRITE, A, B, away, cancel, configure, cross, order, price, quote
from tests.audit.liar import Liar

CASES = []


def fails(check):
    return lambda case: CASES.append(pytest.param(check, case, id=case.__name__))


# Orders


@fails("sequence")
def an_execution_id_is_used_twice(desk):
    desk.doctor(events.Accepted, exec_id=1)
    desk.send(order("x", 5, 3.05, A))


@fails("answer")
def a_bad_order_gets_no_answer(desk):
    desk.drop(events.Rejected)
    desk.send(order("x", 5, 3.05, "UNLISTED"))


@fails("conservation")
def a_cancel_loses_a_contract(desk):
    desk.doctor(events.Cancelled, quantity=4)
    desk.send(order("x", 5, 3.05, A), cancel("x"))


@fails("ownership")
def a_stranger_cancels(desk):
    desk.send(order("x", 5, 3.05, A))
    desk.misreport(commands.MassCancel("x", "all"), session="y")


@fails("answer")
def a_mass_cancel_misses_an_order(desk):
    desk.send(order("x", 5, 3.05, A))
    desk.misreport(commands.MassCancel("x", "some", symbol=B), symbol="")


@fails("rejection")
def a_good_order_is_rejected(desk):
    desk.misreport(order("x", 5, 9.00, A), price=price(3.05))


@fails("rejection")
def a_cancel_is_refused_for_nothing(desk):
    desk.send(order("x", 5, 3.05, A))
    desk.misreport(commands.Cancel("x", "cancel", "other"), original_client_id="x")


@fails("admission")
def a_fat_finger_is_let_in(desk):
    desk.misreport(order("x", 5, 3.20, A), price=price(9.00))


@fails("cancel")
def a_day_order_is_cancelled_at_once(desk):
    desk.misreport(order("x", 5, 2.00, time_in_force="ioc", coa=False), time_in_force="day")


@fails("cancel")
def a_legal_qcc_is_cancelled(desk):
    desk.tell_only_the_engine(away(A, 3.00, 3.05))
    desk.send(cross("qcc", 1000, 3.10, A))


@fails("reasonability")
def a_market_order_sells_a_vertical_for_a_debit(desk):
    desk.tell_only_the_engine(configure(protections=ProtectionSettings(reasonability=False)))
    desk.send(quote(A, 1.00, 5.00), quote(B, 0.50, 4.00), order("x", -5, None, coa=False))


@fails("limit")
def an_order_pays_more_than_its_limit(desk):
    desk.misreport(order("x", 5, 3.20, A), price=price(3.19))


@fails("limit")
def an_order_legs_through_its_drill_through_price(desk):
    desk.send(order("y", -1, 3.15, A))
    desk.misreport(order("x", 5, 2.20, coa=False), drill_through=CENT)


@fails("limit")
def a_simple_order_sweeps_through_its_drill_through_price(desk):
    bands = (FatFingerBand(up_to=5 * DOLLAR, amount=5 * CENT),)
    desk.tell_only_the_auditor(configure(protections=ProtectionSettings(simple_drill_through=bands)))
    desk.send(order("y", -1, 3.10, A), order("x", 5, 3.20, A))


@fails("limit")
def an_order_follows_the_away_market_past_its_adjusted_price(desk):
    desk.send(away(A, 3.00, 3.10))
    desk.misreport(order("x", 5, 3.15, A), price_adjust="once")
    desk.send(away(A, 3.00, 3.20))


@fails("admission")
def a_market_order_is_taken_in_a_wide_market(desk):
    width = Margin(percent=1, min=10 * CENT, max=10 * CENT)
    desk.tell_only_the_auditor(configure(protections=ProtectionSettings(market_width=width)))
    desk.send(order("x", 5, None, A))


@fails("increment")
def a_penny_rests_in_a_nickel_class(desk):
    desk.tell_only_the_auditor(configure(increment_from_3=5 * CENT))
    desk.send(away(A, 3.00, 3.10), order("x", 5, 3.10, A))


@fails("lifetime")
def an_ioc_order_rests(desk):
    desk.misreport(order("x", 5, 3.05, A), time_in_force="ioc")


@fails("lifetime")
def a_day_order_lasts_the_night(desk):
    desk.misreport(order("x", 5, 3.05, A, time_in_force="gtc"), time_in_force="day")
    desk.wait(86_400_000)


@fails("all-or-none")
def a_fok_order_trades_in_part(desk):
    desk.misreport(order("x", 150, 3.20, A, time_in_force="ioc"), time_in_force="fok")


@fails("risk")
def quotes_stay_after_a_trip(desk):
    desk.tell_only_the_auditor(commands.Tick(), events.RiskChanged(desk.now_ns, "MM", "XYZ", True))


# Trades


@fails("sides")
def a_print_has_another_size(desk):
    desk.doctor(events.Traded, quantity=4)
    desk.send(order("x", 5, 3.20, A))


@fails("venue")
def a_trade_on_the_book_is_called_an_auction(desk):
    desk.doctor(events.Filled, venue="coa")
    desk.send(order("x", 5, 3.20, A))


@fails("liquidity")
def the_taker_is_said_to_have_added(desk):
    desk.doctor(events.Filled, added=True)
    desk.send(order("x", 5, 3.20, A))


@fails("admission")
def the_initiator_responds(desk):
    desk.send(cross("caim", 10, 2.10))
    desk.misreport(order("x", -5, 2.05, auction_id=1), efid="contra")


@fails("halt")
def a_halted_series_trades(desk):
    desk.tell_only_the_auditor(commands.Halt(A))
    desk.send(order("x", 5, 3.20, A))


@fails("self-match")
def a_firm_trades_with_itself(desk):
    for name, quantity in (("x", 5), ("y", -5)):
        desk.misreport(order(name, quantity, 3.10, A), efid="x", mtp=Mtp("newest", "efid"))


@fails("post-only")
def a_post_only_order_comes_to_lock_the_sbbo(desk):
    desk.misreport(order("x", 5, 2.10, capacity="M", coa=False, handling="complex-only"), handling="post-only")
    desk.send(away(A, 3.00, 3.10), commands.MassCancel("MM", "a", symbol=A))


@fails("admission")
def a_post_only_order_takes(desk):
    desk.misreport(order("x", 5, 3.20, A), handling="post-only")


@fails("trade-through")
def the_away_offer_is_passed_over(desk):
    desk.tell_only_the_auditor(away(A, 3.00, 3.10))
    desk.send(order("x", 5, 3.20, A))


def trade_at(desk, net, legs):
    desk.doctor_legs(lambda leg: {"price": price(legs[leg.symbol])})
    desk.send(order("x", 5, net, coa=False), order("y", -5, net, coa=False))


@fails("ratio")
def a_leg_is_doubled(desk):
    desk.doctor_legs(lambda leg: {"quantity": leg.quantity * (2 if leg.symbol == A else 1)})
    trade_at(desk, 2.00, {A: 3.10, B: 1.10})


@fails("net-price")
def the_legs_are_a_cent_off(desk):
    trade_at(desk, 2.00, {A: 3.11, B: 1.10})


@fails("leg-at-zero")
def a_leg_is_free(desk):
    trade_at(desk, 2.00, {A: 2.00, B: 0})


@fails("leg-market")
def the_legs_are_above_their_offers(desk):
    trade_at(desk, 2.00, {A: 3.21, B: 1.21})


@fails("leg-customer")
def a_large_ratio_trades_at_a_customers_price(desk):
    legs = (Leg(A, 1, 1), Leg(B, -1, 4))
    desk.send(order("c", 1, 3.00, A, capacity="C"))
    desk.doctor_legs(lambda leg: {"price": price({A: 3.00, B: 1.10}[leg.symbol])})
    desk.send(order("x", 5, -1.40, legs, coa=False), order("y", -5, -1.40, legs, coa=False))


@fails("legging")
def a_complex_only_order_legs(desk):
    desk.misreport(order("x", 5, 2.20, capacity="M", coa=False), handling="complex-only")


@fails("price-priority")
def a_better_offer_is_passed_over(desk):
    desk.send(order("y", -5, 3.10, A))
    desk.tell_only_the_engine(cancel("y"))
    desk.send(order("x", 5, 3.20, A))


@fails("price-priority")
def an_order_legs_past_the_cob(desk):
    desk.send(order("y", -5, 2.20, coa=False))
    desk.tell_only_the_engine(cancel("y"))
    desk.send(order("x", 5, 2.20, coa=False))


@fails("customer-priority")
def a_customer_waits_behind_a_quote(desk):
    desk.tell_only_the_auditor(configure(customer_overlay=True))
    desk.send(order("c", -5, 3.20, A, capacity="C"), order("x", 5, 3.20, A))


@fails("allocation")
def price_time_is_shared_pro_rata(desk):
    desk.tell_only_the_engine(configure(algorithm="pro-rata"))
    desk.send(order("y", -100, 3.20, A), order("x", 10, 3.20, A))


@fails("opening")
def an_opening_leaves_an_order_out(desk):
    desk.send(commands.Halt(A), order("x", 5, 2.00), order("y", 5, 2.00), order("z", -5, 2.00))
    desk.tell_only_the_engine(cancel("x"))
    desk.send(commands.Resume(A))


@fails("cross")
def customers_cross_at_a_resting_customers_price(desk):
    desk.send(order("c", 5, 2.00, capacity="C", coa=False))
    desk.tell_only_the_engine(cancel("c"))
    desk.send(cross("caim", 10, 2.00, capacity="C"))


@fails("cross")
def a_qcc_trades_at_the_price_of_the_cob(desk):
    desk.send(order("y", 5, 2.00, coa=False))
    desk.tell_only_the_engine(cancel("y"))
    desk.send(cross("qcc", 1000, 2.00))


@fails("cross")
def the_floor_trades_through_the_book(desk):
    desk.send(order("y", -5, 3.10, A), order("x", 5, 3.15, A, routing="floor"))
    desk.tell_only_the_engine(cancel("y"))
    desk.send(commands.FloorExecute("PAR1", desk.seen(events.Accepted)[-1].order_id, 5, price(3.15)))


def trade_stock(desk):
    desk.send(order("x", 5, 96.90, BUY_WRITE, coa=False), order("y", -5, 96.90, BUY_WRITE, coa=False))


@fails("stock-price")
def stock_trades_outside_its_nbbo(desk):
    desk.doctor(events.StockOrdered, price=price(100.03))
    trade_stock(desk)


@fails("broker")
def stock_goes_to_another_broker(desk):
    desk.doctor(events.StockOrdered, broker="OTHER")
    trade_stock(desk)


@fails("variance")
def constituents_are_too_dear(desk):
    root = Root(symbol="BIG", expiry_count=1, strikes=(950 * DOLLAR, 1000 * DOLLAR, 1050 * DOLLAR))
    desk.send(commands.MassCancel("MM", "all"), away("XYZ", 999, 1001))
    desk.send(configure(roots=(root,), variance=VarianceSettings(root="BIG")))
    desk.wait(86_400_000)
    for option, value in (("P00950", 3), ("P01000", 17), ("C01000", 17), ("C01050", 3)):
        desk.send(away(f"BIG270115{option}000", value - 0.1, value + 0.1))
    desk.doctor_legs(lambda leg: {"price": leg.price + 10 * CENT})
    desk.send(order("x", 1, 25, "XYZVAR270105"), order("y", -1, 25, "XYZVAR270105"))


# Books


@fails("crossed")
def the_cob_is_left_locked(desk):
    desk.send(order("y", -5, 2.00, coa=False))
    desk.tell_only_the_engine(cancel("y"))
    desk.send(order("x", 5, 2.00, coa=False))


@fails("executable")
def an_order_rests_that_could_leg(desk):
    desk.misreport(order("x", 5, 2.20, capacity="M", coa=False, handling="complex-only"), handling=None)


@fails("executable")
def a_coa_leaves_a_response_unused(desk):
    desk.send(order("x", 5, 2.00))
    desk.misreport(order("y", -5, 2.01, auction_id=1), price=price(2.00))
    desk.wait()


@fails("booked-price")
def an_order_rests_short_of_its_limit(desk):
    desk.misreport(order("x", 5, 2.00, coa=False), price=price(2.01))


# Auctions


@fails("auction-start")
def an_eligible_order_starts_no_coa(desk):
    desk.misreport(order("x", 5, 2.00, coa=False), coa=None)


@fails("admission")
def a_stop_price_is_behind_the_cob(desk):
    desk.send(order("y", 5, 2.05, coa=False))
    desk.tell_only_the_engine(cancel("y"))
    desk.send(cross("caim", 10, 2.00))


@fails("auction-time")
def an_auction_ends_early_for_nothing(desk):
    desk.send(order("x", 5, 2.00))
    desk.misreport(order("y", 5, 2.01, coa=False), price=price(2.00))


@fails("early-end")
def a_coa_runs_on_behind_a_better_bid(desk):
    desk.send(order("x", 5, 1.90))
    desk.tell_only_the_engine(cancel("x"))
    desk.send(order("y", 5, 3.10, A))


@fails("auction-sequence")
def the_lower_stop_price_is_settled_first(desk):
    desk.send(cross("caim", 50, 1.90), cross("caim", 50, 1.95, name="2"))
    desk.reorder(lambda batch: sorted(batch, key=_auction_of(batch)))
    desk.send(order("x", 1, 3.19, A))


def _auction_of(batch):
    """A key that puts all of the second auction to end before all of the first."""
    ends = [index for index, event in enumerate(batch) if isinstance(event, events.AuctionEnded)]
    first = next(index for index, event in enumerate(batch) if isinstance(event, events.EndedEarly))
    return lambda event: (batch.index(event) >= first, batch.index(event) > ends[1], batch.index(event) <= ends[0])


@fails("mass-quote")
def a_complex_order_legs_against_half_a_quote(desk):
    desk.send(order("x", 5, 2.10, coa=False))
    desk.merge(quote(A, 3.00, 3.10), quote(B, 0.90, 1.20))


@fails("executable")
def an_ioc_order_leaves_an_offer_that_needs_a_split_leg(desk):
    legs = (Leg(A, 1, 2), Leg(B, -1, 3))
    desk.send(quote(A, 3.00, 3.01), quote(B, 1.00, 1.01), order("y", -5, 2.98, legs, coa=False))
    desk.misreport(order("x", 5, 2.97, legs, time_in_force="ioc"), price=price(2.98))


@fails("stop-price")
def an_agency_order_is_not_filled(desk):
    desk.send(cross("caim", 10, 2.10))
    desk.tell_only_the_engine(commands.MassCancel("MM", "all"))
    desk.wait()


@fails("response-cap")
def a_coa_response_is_held_to_a_bid_on_the_cob(desk):
    desk.send(order("y", 5, 1.90, coa=False), order("x", 5, 2.00))
    desk.misreport(order("r", -5, 1.90, auction_id=1), price=18_500)
    desk.wait()


@fails("initiator-share")
def an_initiator_takes_half_against_two(desk):
    desk.send(cross("caim", 10, 2.10), order("x", -5, 2.10, auction_id=1))
    desk.misreport(order("y", -5, 2.10, auction_id=1, efid="x"), efid="y")
    desk.wait()


@fails("auction-allocation")
def an_initiator_is_denied_its_auto_match(desk):
    desk.misreport(cross("caim", 10, 2.10), auto_match=True)
    desk.send(order("x", -2, 2.05, auction_id=1))
    desk.wait()


@fails("response-end")
def a_response_outlives_its_auction(desk):
    desk.drop(events.Cancelled)
    desk.send(order("x", 5, 2.00), order("y", -5, 2.10, auction_id=1))
    desk.wait()


# Feeds


@fails("hidden")
def a_notice_shows_the_stop_price(desk):
    desk.doctor(events.AuctionStarted, price=price(2.10))
    desk.send(cross("caim", 10, 2.10))


@fails("hidden")
def a_book_shows_what_does_not_rest(desk):
    desk.tell_only_the_engine(order("y", 5, 3.10, A))
    desk.send(quote(A, 3.00, 3.19))


@fails("feed")
def a_change_is_not_published(desk):
    desk.hides_feed = True
    desk.send(order("x", 5, 3.05, A))


@pytest.mark.parametrize(("check", "case"), CASES)
def test_a_check_fails_for_its_fault_alone(check, case):
    case(Liar(honest=True))
    with pytest.raises(Violation) as caught:
        case(Liar(honest=False))
    assert caught.value.check == check


def test_every_check_has_a_case():
    assert {case.values[0] for case in CASES + test_outside_checks.CASES} == CHECKS.keys()


def test_the_auditor_takes_only_types_from_the_core():
    taken = set()
    for path in Path(auditor.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                taken |= {f"{getattr(node, 'module', '')}.{alias.name}".lstrip(".") for alias in node.names}
    outside = {name for name in taken if name.startswith(("exchange", "gateway", "tests")) and ".auditor." not in name}
    assert all(name.startswith("exchange.model.") for name in outside)
    assert {name for name in outside if name.rpartition(".")[2].islower()} == {
        "exchange.model.commands",
        "exchange.model.events",
    }
