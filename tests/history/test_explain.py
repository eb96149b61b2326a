"""What an explanation says. The quantities are worked out from the rule text."""

from pathlib import Path

import pytest

from gateway.errors import UserError
from gateway.history.archive import Archive, NotFound
from gateway.history.explain import explain_auction, explain_client_id
from gateway.history.printout import printout
from gateway.sequencer.journal.reader import Reader
from tests.history.journals import said, stage, story

COA = """
FIRM1 buy 20 +A -B @ 2.05 as order
advance 2ms
MM2 respond to order sell 5 @ 2.00 as x
MM3 respond to order sell 40 @ 2.05 as y
MM4 respond to order sell 10 @ 2.05 as z
FIRM2 respond to order sell 10 @ 2.06 as loser
advance 101ms
FIRM3 respond to order sell 10 @ 2.00 as late
expect fill order 20
expect reject late
"""
ORDER, X, Y, Z, LOSER, LATE = range(5, 11)


def shares(allocation):
    return [(each.efid, each.size, each.counted, each.quantity, each.working) for each in allocation.participants]


@pytest.fixture(scope="module")
def coa(tmp_path_factory):
    return stage(tmp_path_factory.mktemp("coa"), COA)


async def test_a_response_learns_its_cap_and_its_share(coa):
    explanation = await story(coa, Y)
    assert explanation.summary == "Filled 10 of 40 at 2.05; 30 cancelled: the auction is over"
    better, ours = [step for step in explanation.steps if step.allocation]
    assert shares(better.allocation) == [("MM2", 5, 5, 5, "")]
    assert ours.text.startswith("15 to share at 2.05, where it counts as 20 and gets 10.")
    assert shares(ours.allocation) == [("MM3", 40, 20, 10, "15 x 20/30 = 10"), ("MM4", 10, 10, 5, "15 x 10/30 = 5")]
    assert ours.rule == "5.33(d)(5)(A)(ii)"
    assert {"5.33(d)(4)(B)", "5.33(f)(2)(A)(ii)", "5.33(d)(4)(F)"} <= {step.rule for step in explanation.steps}
    assert [step.after_ms for step in explanation.steps if step.kind in ("auction", "accept")] == [-2, 0, 98, 98]


async def test_an_outbid_response_learns_where_the_auction_traded(coa):
    text = "It had no part at any price: the order for 20 traded 5 at 2.00, 15 at 2.05, and its limit was 2.05"
    assert (text, "") in said(await story(coa, LOSER))


async def test_a_late_response_learns_by_how_much(coa):
    [(text, _)] = said(await story(coa, LATE), "reject")
    assert text.startswith("Rejected 103 ms after the notice") and "3.000 ms before" in text


async def test_an_auction_lists_every_response(coa):
    explanation = await explain_auction(Archive(Reader.of(coa)), 1)
    assert explanation.title == "COA 1: Buy 20 XYZ Jan 100/105 call vertical at 2.05"
    [auction] = explanation.auctions
    assert (auction.bid, auction.ask, auction.average_price, auction.improvement) == (
        "1.80",
        "2.20",
        "2.0375",
        "0.1625",
    )
    assert [(each.order_id, each.after_ms, each.outcome) for each in auction.responses] == [
        (X, 2, "filled"),
        (Y, 2, "partial"),
        (Z, 2, "partial"),
        (LOSER, 2, "unfilled"),
        (LATE, 103, "late"),
    ]


async def test_the_manual_shows_what_is_printed(tmp_path):
    lines = """
    FIRM1 caim buy 25 +A -B @ 2.10 as agency against firm
    advance 4ms
    MM2 respond to agency sell 30 @ 2.10
    MM3 respond to agency sell 14 @ 2.10
    advance 96ms
    expect fill agency 25
    """
    manual = (Path(__file__).parents[2] / "docs" / "explain.md").read_text()
    assert f"$ spreadpit explain 7\n{printout(await story(stage(tmp_path, lines), 7))}\n```" in manual


async def test_rounding_is_shown(tmp_path):
    """5.38(e)(1): the initiator has 40% of 25, and 15 are shared 20 to 14."""
    lines = """
    FIRM1 caim buy 25 +A -B @ 2.10 as agency against firm
    MM2 respond to agency sell 20 @ 2.10
    MM3 respond to agency sell 14 @ 2.10
    advance 100ms
    expect fill agency 25
    """
    [step] = [step for step in (await story(stage(tmp_path, lines), 8)).steps if step.allocation]
    assert step.rule == "5.38(e)(1)(C)" and "40% of 25" in step.text
    assert shares(step.allocation) == [
        ("FIRM1", 25, 25, 10, ""),
        ("MM2", 20, 20, 9, "15 x 20/34 = 8.82…, rounded up to 9"),
        ("MM3", 14, 14, 6, "15 x 14/34 = 6.17…, rounded down to 6"),
    ]


async def test_each_order_hears_prices_in_its_own_terms(tmp_path):
    lines = """
    FIRM1 caim buy 20 +A -B @ 2.10 as agency against firm
    MM2 respond to agency buy 20 -A +B @ -2.05
    advance 100ms
    expect fill agency 20 @ 2.05
    """
    response = await story(stage(tmp_path, lines), 7)
    assert response.title == "Sell 20 XYZ Jan 100/105 call vertical at 2.05, sent as a buy at -2.05"
    assert "FIRM1 would sell 20 at -2.10" in response.steps[0].text
    assert said(response, "market")[0][0] == "The SBBO is -2.20 x -1.80, with no Priority Customer"
    assert [step.allocation.price for step in response.steps if step.allocation] == ["-2.05"]
    [auction] = (await story(tmp_path, 5)).auctions
    assert [each.price for each in auction.responses] == ["2.05"]


async def test_what_ended_an_auction_comes_before_its_trades(tmp_path):
    lines = """
    FIRM1 buy 10 +A -B @ 2.00 as first
    MM2 respond to first sell 10 @ 2.00
    advance 40ms
    FIRM2 buy 10 +A -B @ 2.01 no-coa
    expect fill first 10
    """
    steps = (await story(stage(tmp_path, lines), 5)).steps
    [ending] = [step for step in steps if step.rule == "5.33(d)(3)(A)"]
    assert ending.text.startswith("Auction 1 ends, 60 ms early") and ending.text.endswith("(order 7 of FIRM2)")
    assert steps.index(ending) < [step.kind for step in steps].index("fill")
    assert ("It ends auction 1 early; that makes 1 for FIRM2", "5.33.02") in said(await story(tmp_path, 7))


async def test_a_resting_order_says_what_it_saw_and_why_it_waits(tmp_path):
    lines = "FIRM2 sell 5 A @ 3.20 customer\nFIRM1 buy 10 +A +B @ 4.40 no-coa"
    explanation = await story(stage(tmp_path, lines), 6)
    assert said(explanation, "market")[0][0] == "The SBBO is 4.00 x 4.40, with a Priority Customer in the offer"
    assert any(text.startswith("It starts no COA") for text, _ in said(explanation))
    assert [step.price for step in explanation.steps if step.kind == "place"] == ["4.39"]
    waiting = explanation.steps[-1]
    assert (waiting.kind, waiting.quantity, waiting.rule) == ("waiting", 10, "5.33(g)(2)")


async def test_a_coa_of_an_order_that_the_floor_sent_back(tmp_path):
    lines = """
    FIRM1 buy 10 +A -B @ 2.00 direct-to-par as order
    advance 1s
    PAR1 book order
    MM2 respond to order sell 10 @ 2.00
    advance 100ms
    expect fill order 10
    """
    response = await story(stage(tmp_path, lines), 6)
    assert said(response)[0] == ("COA 1 starts, for 100 ms: FIRM1 would buy 10 at 2.00", "5.33(d)(1)")


async def test_legging_and_a_bust(tmp_path):
    lines = "FIRM1 buy 10 +A -B @ 2.20 no-coa as order\nexpect fill order 10\nadvance 1s\nbust order"
    order, offer = await story(stage(tmp_path, lines), 5), await story(tmp_path, 2)
    assert said(order, "fill") == [("Bought 10 at 2.20 on the book, legging into MM1", "5.33(e)(3)")]
    assert said(offer, "fill") == [("Sold 10 at 3.20 on the book, against FIRM1's order 5", "5.33(e)(3)")]
    assert said(order, "amend") == [("The fill of 10 at 2.20 is busted", "")]
    assert order.summary == "Filled 10 of 10 at 2.20; 10 busted since"


async def test_a_bust_after_a_correction(tmp_path):
    lines = "FIRM1 buy 10 +A -B @ 2.20 no-coa as order\nexpect fill order 10\ncorrect order leg A @ 3.15\nbust order"
    assert [text for text, _ in said(await story(stage(tmp_path, lines), 5), "amend")] == [
        "The fill of 10 at 2.20 is corrected to 3.15 in XYZ Jan 100 call, for a net price of 2.15",
        "The fill of 10 at 2.15 is busted",
    ]


@pytest.mark.parametrize("number", [0, 11, 2**70])
async def test_an_unknown_number(coa, number):
    with pytest.raises(NotFound, match=f"no order with OrderID {number}"):
        await story(coa, number)
    with pytest.raises(NotFound, match=f"no auction {number}"):
        await explain_auction(Archive(Reader.of(coa)), number)


async def test_an_unknown_name(coa):
    with pytest.raises(UserError, match="no order with ClOrdID 'nobody' from 'MM2'"):
        await explain_client_id(Archive(Reader.of(coa)), "nobody", "MM2")
