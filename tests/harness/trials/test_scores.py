"""That the figures are right. The longer trials are in the files that `make trial-test` runs."""

import json

import pytest
from click.testing import CliRunner

from gateway.cli import main
from gateway.harness.trials import statistics
from gateway.harness.trials.comparison import COMPARED
from gateway.harness.trials.flow.draws import Draws
from tests.support.trials import NOBODY, Trial, program

CHAIN = """\
quote_datetime,underlying_symbol,root,expiration,strike,option_type,bid,ask,underlying_price
2027-01-04 09:30:00,TST,TST,2027-02-19,100,C,4.00,4.20,100
2027-01-04 09:30:00,TST,TST,2027-02-19,105,C,1.90,2.10,100
2027-01-04 09:30:30,TST,TST,2027-02-19,100,C,4.60,4.80,101
2027-01-04 09:30:30,TST,TST,2027-02-19,105,C,2.20,2.40,101
"""
NO_TICKETS = "ticket_every_ms = false"
VERTICAL = 'Series("TST", "2027-02-19", "C", 100) - Series("TST", "2027-02-19", "C", 105)'


def replayed(folder, script, settings, *options, **others):
    (folder / "chain.csv").write_text(CHAIN)
    market = ("--market", "chain.csv", "--motion", "replay")
    return Trial(folder, program("scripted", script), *market, *options, settings=settings, **others)


def test_trades_worked_out_by_hand_get_that_very_profit(tmp_path):
    """It pays the house 2.30 for 10 verticals worth 2.10, and sells 200 shares at 99.95.

    After 30 s the vertical is worth 2.40 and the stock 101.
    """
    script = f'await client.buy({VERTICAL}, 10, "2.30").outcome(); client.sell(Stock("TST"), 200, None)'
    fees = "fees = { per_contract = 0.50, per_share = 0.01 }"
    trial = replayed(tmp_path, script, NOBODY + fees, "--require", "pnl>=0", "--require", "contracts=20", status=1)
    own = trial.own
    assert own["edge"] == "-210.00"  # 1,000 x -0.20, and 200 x -0.05
    assert own["markouts"] == {"1s": "-210.00", "10s": "-210.00", "60s": "-110.00"}  # 1,000 x 0.10, and 200 x -1.05
    assert (own["fees"], own["pnl"]) == ("12.00", "-122.00")
    assert (own["contracts"], own["shares"], own["price_improvement"]) == (20, 200, "0.00")
    assert (trial.parties["HOUSE"]["pnl"], trial.parties["BROKER"]["pnl"]) == ("-110.00", "208.00")
    held = {"TST": -200, "TST270219C00100000": 10, "TST270219C00105000": -10}
    assert trial.days[0]["parties"]["MM2"]["positions"] == held
    assert "pnl>=0 is not met: pnl is -122.00" in trial.printed
    assert "contracts=20" not in trial.printed
    assert 'href="#trade-MM2-1-' in trial.page and "Buy 10 TST Feb 100/105 call vertical" in trial.page


def test_a_bust_takes_back_all_that_its_fill_had_earned_and_a_correction_changes_it(tmp_path):
    """Two COAs of 10 meet a response at 2.14, where the SBO is 2.30 and the value 2.10, and 2.40 a minute later.

    One is busted. The other has its long leg corrected to 0.05 more, so it stands at 2.19.
    """
    script = f"""
        busted, kept = [(await client.buy({VERTICAL}, 10, "2.30").outcome()).fills[0] for _ in range(2)]
        desk, leg = Controls(os.environ["SPREADPIT_HOST"], int(os.environ["SPREADPIT_HTTP_PORT"])), kept.legs[0]
        price = str((100 * leg.price + 5) / 100)
        await desk.post(f"/api/trades/{{busted.exec_id}}/bust")
        await desk.post(f"/api/trades/{{kept.exec_id}}/correct", symbol="TST270219C00100000", price=price)
    """
    against = program("scripted", 'async for auction in client.auctions(): client.respond(auction, "2.14")')
    trial = replayed(tmp_path, script, NOBODY + NO_TICKETS, "--party", "FIRM1", "--against", against)
    assert (trial.own["price_improvement"], trial.own["edge"]) == ("110.00", "-90.00")
    won = {"seen": 2, "answered": 2, "won": 2, "contracts": 20, "edge": "90.00", "markout": "-210.00"}
    assert trial.parties["MM1"]["by_kind"] == {"COA": won}
    assert "vertical at 2.19" in trial.page and "Bought 10 TST Feb 100/105 call vertical at 2.14" not in trial.page


def test_a_loss_is_measured_from_the_price_that_won(tmp_path):
    """The router's COA meets responses at 2.14 and 2.18, where the SBO is 2.30."""
    answer = 'async for auction in client.auctions(): client.respond(auction, "{}")'.format
    against = [each for price in ("2.14", "2.18") for each in ("--against", program("scripted", answer(price)))]
    trial = replayed(tmp_path, f'client.buy({VERTICAL}, 10, "2.30")', NOBODY + NO_TICKETS, "--party", "FIRM1", *against)
    winner, loser = trial.parties["MM1"], trial.parties["MM2"]
    assert trial.own["price_improvement"] == "160.00"
    assert (winner["auctions_seen"], winner["auctions_won"], winner["edge"]) == (1, 1, "40.00")
    won = {"seen": 1, "answered": 1, "won": 1, "contracts": 20, "edge": "40.00", "markout": "-260.00"}
    assert winner["by_kind"] == {"COA": won} and winner["by_strategy"] == {"vertical": won}
    assert (loser["responses"], loser["auctions_won"], loser["pnl"]) == (1, 0, "0.00")
    assert {band: count for band, count in loser["lost_by"].items() if count} == {"0.03-0.05": 1}


def test_a_crash_ends_its_own_day_and_its_words_stay_text(tmp_path):
    trial = Trial(tmp_path, program("plain", "crash-on-day-2"), "--days", 2, minutes=0.5, status=1)
    first, second = trial.days
    assert "error" not in first and "MM2's program ended with status 1" in second["error"]
    assert "RuntimeError: planted" in second["output"] and "[bold]last words" in trial.printed
    assert trial.own["pnl"] == first["parties"]["MM2"]["pnl"] != "0.00"
    assert trial.own["responses"] == trial.own["auctions_seen"] > 5
    assert "<script" not in trial.page and "&lt;script&gt;" in trial.page
    assert "\x1b" not in trial.printed + trial.page


def test_no_two_days_or_purposes_share_their_random_numbers():
    streams = [Draws(seed, purpose) for seed in (1, 2, 11, -1) for purpose in ("auctions", "resting", "rivals/c1")]
    numbers = [draws.between(0, 1) for draws in streams for _ in range(500)]
    assert len(set(numbers)) == len(numbers)


@pytest.mark.parametrize(("freedom", "printed"), [(1, 12.706), (5, 2.571), (6, 2.447), (10, 2.228), (120, 1.980)])
def test_students_t_is_as_the_tables_print_it(freedom, printed):
    assert statistics.quantile(freedom) == pytest.approx(printed, abs=0.001)


def compared(folder, before, after, flow="same"):
    for name, profits in {"a": before, "b": after}.items():
        nothing = dict.fromkeys(COMPARED, 0) | {"markouts": {"60s": "0"}}
        days = [
            {"seed": seed, "flow_digest": flow if name == "b" else "same", "parties": {"MM2": nothing | {"pnl": pnl}}}
            for seed, pnl in enumerate(profits)
        ]
        (folder / name).mkdir()
        (folder / name / "scorecard.json").write_text(
            json.dumps({"party": "MM2", "parties": {"MM2": {}}, "days": days})
        )
    done = CliRunner().invoke(main, ["trial", "--compare", str(folder / "a"), str(folder / "b")])
    assert done.exit_code == 0, done.output
    return done.output


@pytest.mark.parametrize(
    ("after", "flow", "verdict"),
    [
        # The differences are 9, 10 and 11, so the margin is 4.303 / sqrt(3).
        ([109, -190, 311], "same", "better: the difference in profit, +$10.00 ± $2.48 a day, is more than noise"),
        ([91, -210, 289], "same", "The second is worse"),
        ([110, -210, 330], "same", "+$10.00 ± $49.69 a day, is within the noise"),
        ([109, -190, 311], "another", "is within the noise"),
        ([100, -200, 300], "same", "The profit is the same"),
        ([500], "same", "One day cannot tell"),
    ],
)
def test_a_comparison_tells_a_difference_from_noise(tmp_path, after, flow, verdict):
    assert verdict in compared(tmp_path, [100, -200, 300], after, flow)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--require", "profit>=0"], "there is no figure 'profit'"),
        (["--require", "pnl"], 'such as "pnl>=0"'),
        (["--latency", "5"], "with its unit"),
        (["--minutes", "nan"], "--minutes"),
        (["--party", "MD1"], "no session 'MD1' that can trade"),
        (["--against", "a"] * 4, "only 3 MM sessions are free"),
        (["--market", "missing.csv"], "missing.csv"),
        (["--fix-port", "1", "--workers", "2", "--days", "2"], "one day at a time"),
        (["--out", "file/below"], "--out: cannot write"),
        (["--config", "file"], "trial.classes: there is no class 'XYY'; did you mean XYZ?"),
        (["--compare", "a", "b"], "takes no --program"),
    ],
)
def test_a_bad_option_is_refused_before_any_day(tmp_path, monkeypatch, options, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").write_text('extends = "default"\ntrial.classes = ["XYY"]')
    done = CliRunner().invoke(main, ["trial", "--program", "never-started", *options])
    assert done.exit_code and cause in done.output
    assert not (tmp_path / "trial").exists()


@pytest.mark.parametrize("text", [None, "", "[]", '{"party": "MM2", "parties": {"MM2": 1}, "days": [{}]}'])
def test_what_is_no_scorecard_cannot_be_compared(tmp_path, text):
    if text is not None:
        (tmp_path / "scorecard.json").write_text(text)
    done = CliRunner().invoke(main, ["trial", "--compare", str(tmp_path), str(tmp_path)])
    assert done.exit_code == 1 and "scorecard.json: " in done.output
