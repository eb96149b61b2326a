"""The house and a move of the away market. Call A is 3.00 x 3.20 and call B 1.00 x 1.20, ten a side."""

import pytest
from msgspec import msgpack, structs

from exchange import Engine
from exchange.model import commands, events
from exchange.model.prices import DOLLAR, MILLISECOND, SECOND
from exchange.model.settings import HouseSettings
from exchange.snapshot import Snapshot
from tests.audit import desk
from tests.audit.desk import A, B, away, configure, cross, order

START_NS = 1_799_074_800 * SECOND


def move(a, b, size=10):
    return desk.move(a, b, size, (99 * DOLLAR, 101 * DOLLAR))


class Venue:
    """Each command also goes to a copy that is restored from a snapshot, which must do the same."""

    def __init__(self):
        self.engine, self.now_ns, self.events = Engine(), START_NS, []
        self.settings = structs.replace(configure().settings, house=HouseSettings(size=7, return_ms=500))
        self.send(commands.Configure(self.settings), move((300, 320), (100, 120)))

    def send(self, *sent):
        for command in sent:
            copy = Engine.restore(msgpack.decode(msgpack.encode(self.engine.snapshot()), type=Snapshot))
            happened = self.engine.apply(command, self.now_ns)
            assert copy.apply(command, self.now_ns) == happened
            self.events += happened
        return happened

    def wait(self, milliseconds):
        self.now_ns += milliseconds * MILLISECOND
        self.send(commands.Tick())

    def fills(self, name):
        mine = [event for event in self.events if isinstance(event, events.Filled) and event.terms.efid == name]
        return [(fill.quantity, fill.price / DOLLAR) for fill in mine]

    def book(self, symbol):
        book = self.engine.view.book(symbol)
        return [[(level.quantity, level.price / DOLLAR) for level in side] for side in (book.bids, book.offers)]


@pytest.fixture
def venue():
    return Venue()


def test_it_quotes_the_away_market_without_an_event(venue):
    assert venue.send(move((310, 330), (0, 5), size=0)) == []
    assert (venue.book(A), venue.book(B)) == ([[(7, 3.10)], [(7, 3.30)]], [[], [(7, 0.05)]])
    assert venue.engine.view.orders() == []


def test_it_comes_back_after_it_is_hit_and_a_waiting_order_trades_again(venue):
    venue.send(order("buyer", 14, 3.20, A))
    assert venue.book(A) == [[(4, 3.19), (10, 3.00)], []]
    venue.wait(499)
    assert venue.fills("buyer") == [(10, 3.20)]
    venue.wait(1)
    assert venue.fills("buyer") == venue.fills("HOUSE") == [(10, 3.20), (4, 3.20)]
    venue.wait(500)
    assert venue.book(A) == [[(10, 3.00)], [(10, 3.20)]]


def test_a_new_price_does_not_bring_back_what_has_traded(venue):
    venue.send(order("buyer", 4, 3.20, A), move((305, 325), (100, 120)))
    assert venue.book(A) == [[(10, 3.05)], [(6, 3.25)]]


def test_it_keeps_its_time_priority_until_its_price_moves(venue):
    venue.send(order("joiner", 5, 3.00, A), move((300, 325), (100, 120)), order("first", -1, 3.00, A))
    assert (venue.fills("HOUSE"), venue.fills("joiner")) == ([(1, 3.00)], [])
    venue.send(move((295, 325), (100, 120)), move((300, 325), (100, 120)), order("second", -1, 3.00, A))
    assert venue.fills("joiner") == [(1, 3.00)]


@pytest.mark.parametrize(("offer", "price"), [(310, 3.10), (250, 2.50)])
def test_an_order_that_a_move_reaches_trades_inside_the_new_market(venue, offer, price):
    venue.send(order("buyer", 3, 3.10, A))
    happened = venue.send(move((offer - 20, offer), (100, 120)))
    assert venue.fills("buyer") == [(3, price)]
    assert [fill.terms.efid for fill in happened if isinstance(fill, events.Filled) and fill.added] == ["buyer"]


@pytest.mark.parametrize("step", [-50, 50])
def test_a_spread_cannot_meet_one_leg_old_and_the_other_new(venue, step):
    venue.send(order("buyer", 1, 2.00, coa=False), order("seller", -1, 2.01, coa=False))
    venue.send(move((300 + step, 320 + step), (100 + step, 120 + step)))
    assert venue.fills("HOUSE") == []
    venue.send(move((300, 320), (120, 140)))
    assert (venue.fills("buyer"), sorted(venue.fills("HOUSE"))) == ([(1, 2.00)], [(1, 1.20), (1, 3.20)])


def test_a_coa_that_a_move_ends_does_not_leg_into_the_old_quotes(venue):
    venue.send(order("buyer", 1, 2.20, coa=True), move((400, 420), (100, 120)))
    assert [event.rule for event in venue.events if isinstance(event, events.AuctionEnded)] == ["5.33(d)(3)(B)"]
    assert venue.fills("buyer") == []


@pytest.mark.parametrize("a", [(400, 420), (200, 220)])
def test_a_stopped_order_is_filled_before_the_market_leaves_its_price(venue, a):
    venue.send(cross("caim", 5, 2.00), move(a, (100, 120)))
    assert venue.fills("agency") == [(5, 2.00)]


def test_it_follows_an_away_quote_that_a_user_sets(venue):
    venue.send(away(A, 5.00, 5.00))
    assert venue.book(A) == [[], [(10, 5.00)]]
    assert list(venue.engine.away_view.pinned("XYZ")) == [A]


def test_it_leaves_for_a_halt_and_takes_part_once_the_series_opens(venue):
    venue.send(commands.Halt("XYZ"), order("buyer", 2, None, A), move((350, 370), (100, 120)))
    assert venue.book(A) == [[], []]
    venue.send(commands.Resume("XYZ"))
    assert venue.fills("buyer") == [(2, 3.70)]


@pytest.mark.parametrize(("limit", "price", "selling"), [(3.30, 3.20, 10), (3.10, None, 10)])
def test_its_quote_counts_in_the_outlook_for_an_opening(venue, limit, price, selling):
    venue.send(commands.Halt("XYZ"), order("buyer", 4, limit, A))
    outlook = venue.engine.view.opening(A)
    assert (outlook.price and outlook.price / DOLLAR, outlook.selling) == (price, selling)
    venue.send(commands.Resume("XYZ"))
    assert venue.fills("buyer") == ([(4, price)] if price else [])


def test_a_smaller_size_keeps_its_priority(venue):
    venue.send(order("joiner", 5, 3.00, A), move((300, 320), (100, 120), size=6), order("seller", -7, 3.00, A))
    assert (venue.fills("HOUSE"), venue.fills("joiner")) == ([(6, 3.00)], [(1, 3.00)])


def test_it_can_be_switched_off_and_on(venue):
    venue.send(order("buyer", 1, 3.20, A), commands.Configure(structs.replace(venue.settings, house=None)))
    assert venue.book(A) == [[], []]
    venue.wait(500)
    venue.send(commands.Configure(venue.settings))
    assert venue.book(A) == [[(10, 3.00)], [(10, 3.20)]]


def test_a_crossed_move_changes_nothing(venue):
    assert [type(event) for event in venue.send(move((310, 330), (130, 120)))] == [events.Refused]
    assert venue.book(A) == [[(10, 3.00)], [(10, 3.20)]]


def test_it_comes_back_in_every_leg_at_once(venue):
    """With A back and B not, the spread would sell B to the bid of 0.95, and pay 2.25 for what costs 2.20."""
    venue.send(order("deeper", 10, 0.95, B), order("spread", 20, 2.25, coa=False))
    venue.wait(500)
    assert (venue.fills("spread"), venue.fills("deeper")) == ([(10, 2.20), (10, 2.20)], [])


@pytest.mark.parametrize(
    ("auction", "a", "b", "ends"),
    [
        (order("coa", 5, 2.05), (300, 320), (0, 0), True),  # B counts as 0.01 x 0.02, so the SBB is 2.98
        (order("coa", 5, 2.05), (0, 320), (40, 60), False),  # 0.01 - 0.60, and not 3.00 - 0.60
        (cross("caim", 5, 2.10), (300, 0), (100, 120), True),  # The SBO is 3.01 - 1.00
        (cross("caim", 5, 2.10), (280, 300), (0, 120), False),  # 3.00 - 0.01, and not 3.00 - 1.00
    ],
)
def test_a_side_that_a_move_leaves_unquoted_does_not_count_at_its_old_price(venue, auction, a, b, ends):
    """5.33(h)(3)."""
    venue.send(auction, move(a, b))
    assert len(venue.engine.view.auctions()) == (not ends)


def test_a_coa_that_a_move_ends_legs_on_past_a_quote_that_stays(venue):
    """B falls, so the SBB becomes 3.00 - 0.60. A's offer stays, and once it is taken the next is 3.21."""
    venue.send(order("a", -5, 3.21, A), order("b", 15, 1.00, B), order("coa", 15, 2.21), move((300, 320), (40, 60)))
    assert venue.fills("coa") == [(10, 2.20), (5, 2.21)]
