"""A true line passes and a false one fails, in process and over FIX."""

import re
import textwrap
from pathlib import Path

import pytest

from exchange.model.events import AuctionStarted, Filled
from exchange.model.terms import NewOrder
from gateway.harness.scenarios import Options, Result, ScenarioError, parse, play
from gateway.harness.scenarios.over_fix.runner import play_over_fix

MANUAL = (Path(__file__).parents[3] / "docs" / "scenarios.md").read_text()
MARKET = """\
series A = XYZ 2027-01-15 100 C
series B = XYZ 2027-01-15 105 C
MM1 quote A 4.00 x 4.20 size 100
MM1 quote B 1.90 x 2.10 size 100
"""
CAIM = "FIRM1 caim sell 20 -A +B @ -2.20 as agency against firm as init\n"
HALF = CAIM + "MM2 respond to agency buy 20 @ -2.20 as r1\nadvance 100ms\n"
LEGGED = "FIRM1 buy 10 +A -B @ 2.30 no-coa as o\n"
RESTING = "FIRM1 buy 10 +A -B @ 2.00 no-coa as o\n"
STOCK = "away XYZ 99.95 x 100.05\nMM2 sell 1 +100XYZ -A @ 95.90 no-coa short\n"
BROKERED = STOCK + "FIRM1 buy 1 +100XYZ -A @ 95.90 no-coa broker STOCK1 as o\n"
QUEUING = "hours cboe\nstart 09:00\nFIRM1 buy 10 +A -B @ 2.00\nFIRM2 sell 4 +A -B @ 2.00\nadvance 5s\n"

# Each `[right|wrong]` is tried both ways, with all the others right.
CLAIMS = [
    HALF + "expect fill [init|r1] [10|9] @ [-2.20|2.20] against [agency|r1] rule [5.38(e)(1)(B)|5.38(e)(1)(C)]\n"
    "expect fill r1 rule [5.38(e)|5.3]",
    HALF + "expect fill agency [20|10]\nexpect end agency [20|10] @ [-2.20|2.20]\nexpect cancel r1 [10|20]",
    HALF + "expect fill agency\nexpect no [reject|cancel]\nexpect no fill [rule 5.33(e)|r1]\nexpect no fill",
    HALF + "expect fill init\n[expect fill r1|]\n[|expect fill init]",
    CAIM + "expect notice agency [caim|csam] [sell|buy] [20|2] price [hidden|-2.20] capacity [hidden|C] "
    "efid [hidden|FIRM1] lasting [100ms|101ms]\nexpect [auctioning|resting] agency [20|19]",
    LEGGED + "expect fill o legs A [4.20|4.19] B [10|20] @ 1.90 [removed|added]\nexpect done o filled [10|0]\n"
    "expect print -A +B 10 @ [-2.30|2.30]\nexpect book A bid 100 @ 4.00 offer [90|100] @ 4.20",
    LEGGED + "expect fill MM1.A.[offer|bid] 10 added\nbust o\nexpect [bust|correct] o\n"
    'bust o\n[expect reject saying "already busted"|expect bust o]',
    RESTING + "expect rule [5.33(e)|5.38(e)]\nexpect [accept|cancel] MM1.A.bid",
    LEGGED + "expect fill o\ncorrect o leg A @ 4.10\nexpect correct o @ [4.10|4.20]",
    LEGGED + "[expect fill o|expect accept o]",
    RESTING + "expect resting o [10|9] @ [2.00|-2.00]\nexpect book -A +B [offer|bid] 10 @ [-2.00|2.00]",
    RESTING + "FIRM2 sell 1 +A -B @ 2.00 post-only as p\n[expect reject p|expect done p] \nexpect done p",
    RESTING + 'FIRM2 sell 1 +A -B @ 2.00 post-only as p\nexpect reject [p|o] code [W|Z] saying "[post only|banana]"',
    RESTING + "FIRM1 replace o 12 @ 2.05\nexpect replace o [12|10] @ [2.05|2.00]\nFIRM1 cancel o\n"
    "expect cancel o [12|10] code U\nFIRM1 cancel o\n[expect reject cancel o|expect reject replace o]",
    RESTING + "FIRM1 cancel all [+A -B|ABC]\nexpect book +A -B empty",
    "FIRM2 buy 1 A @ 4.00 customer\nexpect sbbo -A +B -2.30 [|customer] x [-1.90|-1.89] [customer|]",
    "away A 4.05 x 4.20\nexpect snbbo +A -B [1.95|1.90] x 2.30",
    "FIRM1 define -2A +2B as S\nexpect definition S [reduced|unchanged]\n"
    "FIRM1 sell 3 S @ -2.30 no-coa as o\nexpect fill o 3 @ [-2.30|2.30] legs A 4.20",
    "halt A\nexpect status A [halted|open]\nexpect status B [open|halted]",
    CAIM + "FIRM2 buy 1 +A -B @ 2.21 no-coa\nexpect fill init 20\nexpect early-ends FIRM2 [1|0]",
    "FIRM1 caim buy 20 +A -B @ 2.40 as agency against 10 against 10\n[expect reject agency|expect no notice]",
    'fault reject-next FIRM1 "drill"\nFIRM1 buy 1 A @ 4.00 as o\nexpect reject o saying "[drill|other]"\n'
    "FIRM1 buy 1 A @ 4.00 as p\nexpect resting p",
    "set FIRM1.cancel_on_disconnect = [true|false]\n" + RESTING + "FIRM1 disconnect\nexpect cancel o 10",
    BROKERED + "expect stock [buy|sell] [100|10] [short|long]\nexpect no fill\nSTOCK1 fill stock\nexpect fill o 1",
    BROKERED + 'STOCK1 refuse stock "no borrow"\n[expect nullify o 1 saying "no borrow"|expect no fill]',
    "FIRM1 buy 10 +A -B @ 2.10 direct-to-par as o\nexpect [floor|resting] o 10\n"
    "PAR1 execute o 4 @ 2.10 legs A 4.10 B 2.00\nexpect fill o [4|10] @ 2.10 legs A 4.10\n"
    "PAR1 execute o 4 @ 2.20\n[expect reject o|expect no fill]\nPAR1 cancel o\nexpect cancel o 6",
]
CHOICE = re.compile(r"\[([^|\]]*)\|([^|\]]*)\]")


def variants(claim: str) -> list[str]:
    """The true text, and then each of the false ones."""
    places = [-1, *(choice.start() for choice in CHOICE.finditer(claim))]
    return [CHOICE.sub(lambda match, wrong=wrong: match[1 + (match.start() == wrong)], claim) for wrong in places]


async def run(text: str, way: str = "in process") -> Result:
    scenario = parse(f"{MARKET}scenario s\n{text}", Path("f"))[0]
    if way.startswith("4."):
        return await play_over_fix(scenario, Options(mirrored=way == "4.4"), way)
    return play(scenario, Options(mirrored=way == "mirrored"))


@pytest.mark.parametrize("way", ["in process", "mirrored", "4.2", "4.4"])
@pytest.mark.parametrize("claim", CLAIMS, ids=lambda claim: claim.splitlines()[-1][:40])
async def test_true_lines_pass(claim: str, way: str) -> None:
    result = await run(variants(claim)[0], way)
    assert (result.failure, result.skipped, result.unchecked) == (None, None, [])


@pytest.mark.parametrize("claim", CLAIMS, ids=lambda claim: claim.splitlines()[-1][:40])
async def test_each_false_line_fails(claim: str) -> None:
    """One checker judges every way of running, so over FIX one false line of each claim is enough."""
    false = variants(claim)[1:]
    for text in false:
        assert (await run(text)).outcome == "failed", text
    assert (await run(false[-1], "4.4")).outcome == "failed"


@pytest.mark.parametrize("text", re.findall(r"```scenario\n(.*?)```", MANUAL, re.DOTALL))
def test_the_manuals_examples(text: str) -> None:
    for scenario in parse(text, Path("manual")):
        assert scenario.program or play(scenario).outcome == "passed"


def test_the_manuals_failure():
    text = re.search(r"```scenario\n(.*?)```", MANUAL, re.DOTALL)[1].replace("init 10", "init 12")
    shown = re.search(r"failed  half.scenario\n(.*?)\n```", MANUAL, re.DOTALL)[1]
    assert play(parse(text, Path("half.scenario"))[0]).failure.startswith(textwrap.dedent(shown))


async def test_a_failure_says_where_what_was_expected_and_what_happened() -> None:
    result = await run(HALF + "expect fill r1 12 @ -2.20")
    first, second, third, *_ = result.failure.splitlines()
    assert (first, second) == ("f:9: expect fill r1 12 @ -2.20", "  what happened:")
    assert re.fullmatch(r"    fill r1 10 @ -2.20 legs .* rule 5.38\(e\)\(1\)\(C\)  \(against agency\)", third)


async def test_an_unexpected_trade_is_blamed_on_the_line_that_caused_it() -> None:
    result = await run(LEGGED + "advance 1s")
    assert result.failure.startswith(f"f:6: {LEGGED}  a trade that nobody expected:\n")


async def test_a_paragraph_that_fix_does_not_carry_is_reported_and_the_rest_of_its_line_checked() -> None:
    text = MARKET.split("MM1")[0] + QUEUING + "expect indication +A -B {} rule 5.33(c)(1)"
    right, wrong = [await play_over_fix(parse(text.format(size), Path("f"))[0], Options()) for size in (4, 5)]
    assert (right.outcome, [line.split(": ")[0] for line in right.unchecked]) == ("passed", ["f:8"])
    assert wrong.outcome == "failed"


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("FIRM9 buy 1 A @ 1", "no session FIRM9"),
        ("MD1 buy 1 A @ 1", "its role is market-data"),
        ("FIRM1 buy 1 +A -C @ 1", "C is neither a named series nor a class"),
        (RESTING + "MM2 respond to o sell 1 @ 2", "o has started no auction"),
        ("advance to 09:00", "already past"),
        ("STOCK1 fill stock", "no stock order"),
    ],
)
async def test_an_action_that_cannot_be_staged_fails_with_its_cause(text: str, complaint: str) -> None:
    assert complaint in (await run(text)).failure


async def test_a_bad_setting_is_blamed_on_its_line() -> None:
    with pytest.raises(ScenarioError, match=r"^f:7: .*period_ms: 501 is not allowed"):
        await run("set max_strategies = 5\nset XYZ.coa.period_ms = 501\nset XYZ.floor = false\nhalt A")


@pytest.mark.parametrize("way", ["in process", "4.2"])
async def test_settings_apply_at_the_start_and_later(way: str) -> None:
    coa = "FIRM1 buy 1 +A -B @ {}\nexpect notice lasting {}ms\nadvance 1s\n"
    text = "set XYZ.coa.period_ms = 200\n" + coa.format(2, 200) + "set XYZ.coa.period_ms = 300\n" + coa.format(2.1, 300)
    assert (await run(text, way)).outcome == "passed"


@pytest.mark.parametrize("way", ["in process", "4.2"])
async def test_an_indication_is_read_in_the_legs_as_written(way: str) -> None:
    market = MARKET.split("MM1")[0] + QUEUING
    for line, outcome in [("4 @ -2.00 imbalance sell 6", "passed"), ("4 @ -2.00 imbalance buy 6", "failed")]:
        scenario = parse(f"{market}expect indication -A +B {line}", Path("f"))[0]
        result = play(scenario) if way == "in process" else await play_over_fix(scenario, Options(), way)
        assert (result.outcome, result.unchecked) == (outcome, [])


@pytest.mark.parametrize(
    "text",
    [
        "fault hold FIRM1\n" + LEGGED + "expect fill MM1.A\nexpect no accept o\nfault release FIRM1\nexpect fill o 10",
        "fault delay FIRM1 50ms\n" + RESTING + "advance 49ms\nexpect no accept o\nadvance 1ms\nexpect accept o",
        "fault skip-sequence FIRM1\n" + LEGGED + "expect fill o 10",
        RESTING + "fault logout FIRM1\nfault drop FIRM1\nFIRM1 cancel o\nexpect cancel o 10",
    ],
    ids=["hold", "delay", "skip-sequence", "logout"],
)
async def test_faults_of_a_connection_need_fix(text: str) -> None:
    assert (await run(text)).skipped == "it needs a run over FIX"
    result = await run(text, "4.2")
    assert (result.outcome, result.failure) == ("passed", None)


def test_mirroring_changes_what_is_sent_and_reflection_the_canonical_side() -> None:
    def observe(**options: bool) -> tuple[object, ...]:
        result = play(
            parse(MARKET + "FIRM1 buy 5 +A -B @ 2.30 as o\nadvance 1s\nexpect fill o", Path("f"))[0], Options(**options)
        )
        assert result.outcome == "passed"
        order = next(record.command for record in result.records if isinstance(record.command, NewOrder))
        events = [event for record in result.records for event in record.events]
        notice = next(event for event in events if isinstance(event, AuctionStarted))
        assert any(isinstance(event, Filled) and event.order_id == result.order_ids["o"] for event in events)
        return order.side, order.price, [(leg.side, leg.symbol[9:15]) for leg in order.legs], notice.side

    assert observe() == (1, 23_000, [(1, "C00100"), (-1, "C00105")], 1)
    assert observe(mirrored=True) == (-1, -23_000, [(1, "C00105"), (-1, "C00100")], 1)
    assert observe(reflected=True) == (1, 23_000, [(1, "P00105"), (-1, "P00100")], -1)
