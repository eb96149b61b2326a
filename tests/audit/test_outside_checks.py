"""The checks of moves, of the house and of hedges can fail. Each case passes when its lies are left out."""

import pytest
from msgspec.structs import replace

from exchange.model import commands, events
from exchange.model.settings import Broker, HouseSettings
from tests.audit.auditor import Violation
from tests.audit.desk import BUY_WRITE, A, B, away, cancel, cross, move, order, price
from tests.audit.liar import Liar

CASES = []
BROKERS = (Broker(name="QUICK"), Broker(name="SLOW", delay_ms=50), Broker(name="REMOTE", behaviour="session"))
STEADY = move((300, 320), (100, 120))


def fails(check):
    return lambda case: CASES.append(pytest.param(check, case, id=case.__name__))


def with_the_house(desk, **settings):
    house = HouseSettings(**{"size": 10, "return_ms": 70} | settings)
    return commands.Configure(replace(desk.engine.settings, house=house, brokers=BROKERS))


def desk_with_the_house(honest):
    """The house alone quotes A at 3.00 x 3.20 and B at 1.00 x 1.20, ten a side. The stock is 99.98 x 100.02."""
    desk = Liar(honest)
    desk.send(commands.MassCancel("MM", "all"), with_the_house(desk), STEADY)
    return desk


# Moves


@fails("feed")
def a_move_leaves_out_a_series(desk):
    desk.misreport(move((310, 330), (100, 120)), series=move((310, 330), (110, 130)).series)


@fails("admission")
def a_crossed_move_is_taken(desk):
    desk.misreport(STEADY, series=move((330, 320), (100, 120)).series)


@fails("limit")
def a_spread_meets_one_leg_old_and_one_new(desk):
    desk.send(order("x", 5, 2.05, coa=False))
    desk.misreport(move((280, 300), (100, 120)), series=move((280, 300), (80, 90)).series)


@fails("stock-price")
def the_stock_does_not_move_with_its_options(desk):
    desk.misreport(STEADY, quote=(price(100.10), price(100.12)))
    desk.send(order("x", 1, 96.95, BUY_WRITE, coa=False), order("y", -1, 96.95, BUY_WRITE, coa=False))


@fails("early-end")
def an_auction_runs_on_behind_a_move(desk):
    desk.send(cross("caim", 10, 2.10))
    desk.misreport(STEADY, series=move((335, 340), (100, 120)).series)


@fails("early-end")
def a_leg_that_loses_its_quote_counts_at_the_old_one(desk):
    desk.send(order("x", 5, 2.05))
    desk.misreport(STEADY, series=move((300, 320), (0, 0)).series)


@fails("auction-time")
def a_move_ends_an_auction_that_it_does_not_reach(desk):
    desk.send(order("x", 5, 2.05))
    desk.misreport(move((325, 330), (100, 120)), series=move((324, 330), (100, 120)).series)


@fails("conservation")
def a_coa_legs_into_a_quote_that_is_leaving(desk):
    """The SBB rises to 3.00 - 0.60. B's bid of 1.00 is x's, and A's offer stays only for the engine."""
    desk.send(order("x", 5, 1.00, B), order("y", 5, 2.20))
    desk.misreport(move((300, 320), (40, 60)), series=move((300, 330), (40, 60)).series)


# The house


@fails("hidden")
def the_house_comes_back_too_soon(desk):
    desk.misreport(with_the_house(desk), settings=with_the_house(desk, return_ms=71).settings)
    desk.send(order("x", 4, 3.20, A))
    desk.wait(70)


@fails("allocation")
def the_house_loses_its_priority_for_nothing(desk):
    desk.send(order("x", 5, 3.00, A))
    desk.tell_only_the_engine(move((300, 320), (100, 120), size=11))
    desk.tell_only_the_engine(STEADY)
    desk.send(order("y", -5, 3.00, A))


@fails("house")
def the_house_takes_at_the_resting_price(desk):
    desk.send(order("x", 5, 3.10, A))
    desk.doctor(events.Filled, price=price(3.10))
    desk.doctor(events.Traded, price=price(3.10))
    desk.send(move((280, 300), (100, 120)))


@fails("house")
def an_order_steps_back_from_the_house(desk):
    desk.send(order("y", 10, 3.20, A), order("x", 5, 3.10, A))
    desk.misreport(move((280, 300), (100, 120)), series=move((280, 300), (100, 120), size=11).series)


@fails("opening")
def the_house_goes_ahead_of_the_queue_in_an_opening(desk):
    desk.send(commands.Halt(A))
    desk.misreport(order("y", -5, 3.21, A), price=price(3.20))
    desk.send(order("x", 5, 3.20, A))
    desk.send(commands.Resume(A))


# Hedges


@fails("hedge")
def a_hedge_trades_at_an_old_quote(desk):
    desk.tell_only_the_auditor(away("XYZ", 99.99, 100.01))
    desk.send(order("x", 100, None, "XYZ"))


@fails("hedge")
def a_short_sale_hits_the_bid(desk):
    desk.tell_only_the_auditor(commands.RegSho("XYZ", True))
    desk.send(order("x", -100, None, "XYZ", marking="short"))


@fails("hedge")
def a_hedge_sleeps_through_a_move(desk):
    desk.send(order("x", 100, 100.00, "XYZ"))
    desk.misreport(STEADY, quote=(price(99.98), price(100.00)))


@fails("broker")
def a_slow_broker_fills_at_once(desk):
    desk.misreport(order("x", 100, None, "XYZ"), broker="SLOW")


@fails("broker")
def a_hedge_that_its_broker_refused_is_filled(desk):
    desk.send(order("x", 100, None, "XYZ", broker="REMOTE"))
    desk.misreport(commands.StockReport("REMOTE", 1, True), filled=False)


@fails("cancel")
def a_hedge_that_may_wait_is_cancelled(desk):
    desk.misreport(order("x", 100, 99.00, "XYZ", time_in_force="ioc"), time_in_force="day")


@fails("lifetime")
def an_ioc_hedge_waits(desk):
    desk.misreport(order("x", 100, 99.00, "XYZ"), time_in_force="ioc")


@fails("rejection")
def a_good_hedge_is_rejected(desk):
    desk.misreport(order("x", 100, 99.001, "XYZ"), price=price(99.00))


@fails("conservation")
def a_cancel_loses_a_share(desk):
    desk.doctor(events.Cancelled, quantity=99)
    desk.send(order("x", 100, 99.00, "XYZ"), cancel("x"))


@pytest.mark.parametrize(("check", "case"), CASES)
def test_a_check_fails_for_its_fault_alone(check, case):
    case(desk_with_the_house(honest=True))
    with pytest.raises(Violation) as caught:
        case(desk_with_the_house(honest=False))
    assert caught.value.check == check
