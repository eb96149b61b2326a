"""What an explanation says of each protection that moves an order."""

from gateway.harness.scenarios import Options
from tests.history.journals import said, stage, story

CBOE = Options(config="cboe")
ORDER = 5


async def test_an_order_learns_of_each_step_and_of_where_it_is_held(tmp_path):
    lines = "FIRM1 buy 110 A @ 3.45 as order\nadvance 2s\nexpect fill order 100"
    explanation = await story(stage(tmp_path, lines, options=CBOE), ORDER)
    assert said(explanation, "note") == [
        ("Drill-through protection holds it to 3.30", "5.34(a)"),
        ("Drill-through protection lets it step on to 3.40", "5.34(a)"),
        ("Drill-through protection lets it step on to its limit of 3.45", "5.34(a)"),
    ]


async def test_an_order_learns_that_its_limit_is_cut(tmp_path):
    lines = "away A 3.05 x 3.20\nFIRM1 sell 1 A @ 3.01 as order\naway A 2.00 x 3.20"
    explanation = await story(stage(tmp_path, lines, options=CBOE), ORDER)
    assert said(explanation, "note") == [("Price Adjust cuts its limit to the locking price of 3.05", "5.32")]
    assert [step.text for step in explanation.steps if step.kind == "reprice"] == [
        "Repriced to 3.06, short of its limit",
        "Repriced to 3.05, short of its limit",
    ]
