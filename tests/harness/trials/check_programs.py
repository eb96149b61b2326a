"""Planted programs on trial: those whose scores are known beforehand, and those that go wrong."""

import os
import re
import shlex
import signal
import subprocess
import sys
from decimal import Decimal
from statistics import variance

import pytest

from tests.support.guides import CHECKOUT, save_listings
from tests.support.trials import COMMAND, NOBODY, Trial, is_alive, program, run, wait_for


@pytest.fixture(scope="module")
def steady(tmp_path_factory):
    return Trial(tmp_path_factory.mktemp("steady"), program("plain", "steady"))


# Scores


def test_one_that_pays_through_the_middle_loses_and_one_that_asks_for_edge_gains(tmp_path):
    generous, careful = (Trial(tmp_path, program("plain", "steady", edge), minutes=5) for edge in (-10, 6))
    lost = generous.own["auctions_seen"] - generous.own["auctions_won"]
    assert generous.own["auctions_won"] > 100 and lost == generous.own["lost_by"]["0"]  # To an auto-match, for one lot.
    assert Decimal(generous.own["edge"]) < 0 and Decimal(generous.own["pnl"]) < 0
    assert Decimal(careful.own["edge"]) > 0 and Decimal(careful.own["markouts"]["60s"]) > 0
    assert sum(careful.own["lost_by"].values()) == careful.own["auctions_answered"] - careful.own["auctions_won"] > 0
    assert generous.days[0]["flow_digest"] == careful.days[0]["flow_digest"] and generous.digests != careful.digests


def test_winning_everything_loses_to_the_informed(tmp_path):
    own = Trial(tmp_path, program("plain", "steady", 0), minutes=30).own
    informed = own["by_customer"]["informed"]
    assert own["auctions_won"] > 0.9 * own["auctions_seen"] and 800 < own["auctions_seen"] < 1000
    assert Decimal(own["markouts"]["60s"]) < 0
    assert Decimal(informed["markout"]) < min(Decimal(own["by_customer"]["uninformed"]["markout"]), -5000)
    assert set(own["by_kind"]) == {"COA", "C-AIM", "C-SAM"} and "other" not in own["by_strategy"]


def test_a_slow_one_is_late(tmp_path, steady):
    slow, in_time = (Trial(tmp_path, program("plain", "steady"), "--latency", ms).own for ms in ("100ms", "99ms"))
    assert slow["late_responses"] == slow["responses"] == steady.own["responses"] > 20
    assert (slow["auctions_won"], slow["rejects"], slow["pnl"]) == (0, 0, "0.00")
    assert in_time["auctions_won"] > 10 and in_time["late_responses"] == steady.own["late_responses"] == 0


def test_rejects_of_every_kind_are_counted(tmp_path):
    own = Trial(tmp_path, program("plain", "wrong")).own
    assert own["rejects"] == sum(own["reject_reasons"].values()) == 2 * own["auctions_seen"] > 0


def test_the_guide(tmp_path):
    """As written, but with shorter days."""
    save_listings(tmp_path)
    bot, guide = tmp_path / "hedger.py", (CHECKOUT / "docs" / "guides" / "trial.md").read_text()
    assert len(bot.read_text().splitlines()) < 60
    printed = []
    for command in re.findall(r"^spreadpit trial (.*)", guide, re.MULTILINE):
        if "--out wide" in command:
            bot.write_text(bot.read_text().replace('EDGE = Decimal("0.01")', 'EDGE = Decimal("0.03")'))
        words = shlex.split(command.replace("python", sys.executable).replace("--minutes 30", "--minutes 2"))
        done = run(tmp_path, *words)
        assert done.returncode == 0, done.stdout + done.stderr
        printed.append(done.stdout)
    assert len(printed) == 4 and "a day, 95% interval" in printed[0] and "compared day by day" in printed[2]
    assert re.search(r"Edge .* better", printed[2]) and re.search(r"Auctions won .* lower", printed[2])


def test_a_hedged_one_has_less_delta_and_less_variance_than_its_twin(tmp_path):
    """The variance is of what the market did to its position: its profit less its edge."""
    hedged = (save_listings(tmp_path) / "hedger.py").read_text()
    (tmp_path / "twin.py").write_text(hedged.replace("BAND = 300", "BAND = 10**9"))
    settings = "[trial]\ninformed_percent = 0\nstrategies = { risk_reversal = 200 }"
    first, twin = (
        Trial(tmp_path, f"{sys.executable} {name}", "--days", 5, "--workers", 2, minutes=1, settings=settings)
        for name in ("hedger.py", "twin.py")
    )
    assert first.own["contracts"] == twin.own["contracts"] and first.own["shares"] > twin.own["shares"] == 0
    assert first.own["max_abs_delta"] < 400 and twin.own["max_abs_delta"] > 2000

    def luck(trial):
        return variance(Decimal(own["pnl"]) - Decimal(own["edge"]) for own in (d["parties"]["MM2"] for d in trial.days))

    assert luck(first) < luck(twin) / 4


def test_the_guides_router_is_given_tickets_and_improves_on_the_sbbo(tmp_path):
    save_listings(tmp_path)
    first, second = (Trial(tmp_path, f"{sys.executable} router.py", "--party", "FIRM1", minutes=2) for _ in range(2))
    assert Decimal(first.own["price_improvement"]) > 0 and first.own["rejects"] == 0
    assert first.digests == second.digests and not first.card["notes"]


def test_an_error_that_the_program_outlives_is_noted(tmp_path, steady):
    trial = Trial(tmp_path, program("plain", "stumble"))
    assert trial.card["notes"] == ["MM2's program printed a traceback, which is in output/."]
    assert trial.digests == steady.digests and not steady.card["notes"]


def test_the_crowd_and_a_bust_leave_the_sum_at_zero(tmp_path):
    script = """
        call = Series("XYZ", "2027-01-15", "C", 100)
        pit = Controls(os.environ["SPREADPIT_HOST"], int(os.environ["SPREADPIT_HTTP_PORT"]))
        busted = await client.buy(call, 7, None).outcome()
        order = await client.buy(call, 3, "2.10", routing="floor").accepted()
        await pit.post(f"/api/trades/{busted.fills[0].exec_id}/bust")
        await pit.post(f"/api/floor/{order.order_id}/execute", quantity=3, price="2.10")
    """
    trial = Trial(tmp_path, program("scripted", script), "--think", "300ms", minutes=0.1, settings=NOBODY)
    assert (trial.own["contracts"], trial.parties["CROWD"]["contracts"], trial.parties["HOUSE"]["pnl"]) == (
        3,
        3,
        "0.00",
    )


# Ways of working


@pytest.mark.parametrize(
    ("habit", "options"),
    [
        ("threads", ["--think", "20ms"]),
        ("reconnect", []),
        ("blocking", []),
        ("standard", ["--config", "standard"]),
        ("steady", ["--dialect", "cboe"]),
    ],
)
def test_the_same_answers_give_the_same_day_however_they_are_made(tmp_path, steady, habit, options):
    assert Trial(tmp_path, program("plain", habit), *options).digests == steady.digests


def test_a_long_mass_cancel_is_over_before_the_next_programs_order(tmp_path):
    """Both act on the first notice, and in either order a sale meets all of the 600 bids or none."""
    call = 'call = Series("XYZ", "2027-01-15", "C", 100)\n'
    heard = "await anext(client.auctions())\n"
    bidder = f'{call}for _ in range(600): client.buy(call, 1, "2.00")\n{heard}await client.cancel_all()'
    seller = f'{call}{heard}client.sell(call, 600, "2.00", time_in_force="ioc")'
    options = "--against", program("scripted", seller), "--days", 4
    trial = Trial(
        tmp_path, program("scripted", bidder), *options, minutes=0.2, settings="trial.resting_every_ms = false"
    )
    assert {day["parties"]["MM3"]["contracts"] for day in trial.days} == {0, 600}


def test_cboes_venue_with_its_dialect_hours_and_protections(tmp_path):
    trial = Trial(tmp_path, program("plain", "steady"), "--config", "cboe", minutes=2)
    assert trial.own["auctions_won"] > 30 and not any(each["rejects"] for each in trial.parties.values())


def test_a_busy_machine_gives_the_same_day(tmp_path):
    """With two programs, one of which keeps a market-data session."""
    save_listings(tmp_path)
    arguments = f"{sys.executable} hedger.py", "--against", program("plain", "steady"), "--latency", "3ms"
    calm = Trial(tmp_path, *arguments)
    spinners = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(os.cpu_count() + 1)]
    try:
        assert Trial(tmp_path, *arguments).card == calm.card
    finally:
        for each in spinners:
            each.kill()
            each.wait()
    assert calm.own["auctions_won"] and calm.parties["MM3"]["auctions_won"]


def test_quickfix_completes_a_trial_twice_with_the_same_digest(tmp_path):
    pytest.importorskip("quickfix")
    subprocess.run([*COMMAND[:-1], "init", "."], cwd=tmp_path, check=True, capture_output=True)
    first, second = (Trial(tmp_path, program("with_quickfix"), minutes=2) for _ in range(2))
    assert first.digests == second.digests
    assert first.own["responses"] == first.own["auctions_seen"] and first.own["auctions_won"] > 30
    assert (first.own["rejects"], first.own["late_responses"]) == (0, 0)


def test_one_that_ends_by_itself_is_scored_to_the_close(tmp_path):
    trial = Trial(tmp_path, program("plain", "leave"))
    assert trial.own["responses"] == 4 and trial.parties["RIVAL3"]["responses"] > 20
    assert "MM2's program ended by itself at 09:30" in trial.printed


# Going wrong


@pytest.mark.parametrize(
    ("habit", "reason", "output"),
    [
        ("absent", "ran for 3 s, and never logged on", "still loading"),
        ("misnamed", "logged on as FIRM2 but not as MM2; --party", ""),
        ("hang", "hung: it did not answer a TestRequest on MM2 within 3 s", "thinking"),
        ("flood", "flooded the exchange", ""),
        ("echo", "never let the clock move", ""),
    ],
)
def test_a_day_that_goes_wrong_ends_with_its_reason(tmp_path, habit, reason, output):
    trial = Trial(tmp_path, program("plain", habit), "--wait", 20 if habit in ("flood", "echo") else 3, status=1)
    assert reason in trial.days[0]["error"] and reason in trial.printed and output in trial.days[0]["output"]
    if habit == "hang":
        assert not any(map(is_alive, (tmp_path / "pids").read_text().split()))


def test_a_command_that_cannot_start_is_told_once(tmp_path):
    done = run(tmp_path, "--program", "./missing", "--days", 3)
    assert (done.returncode, done.stderr.count("cannot start './missing'")) == (1, 1)


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_stopping_leaves_the_finished_days_and_no_process(tmp_path, how):
    options = ["--program", program("plain", "hang-on-day-2"), "--days", "4", "--minutes", "0.5", "--wait", "500"]
    with subprocess.Popen([*COMMAND, *options], cwd=tmp_path, stdout=subprocess.PIPE, start_new_session=True) as trial:
        try:
            wait_for((tmp_path / "pids").exists)
        finally:
            os.killpg(trial.pid, how)
        printed = trial.communicate(timeout=60)[0].decode()
    pids = (tmp_path / "pids").read_text().split()
    if how == signal.SIGKILL:
        wait_for(lambda: not any(map(is_alive, pids)))
        return
    assert trial.returncode == 130 and "1 of 4 days" in printed and not any(map(is_alive, pids))
    assert '"days_finished": 1' in (tmp_path / "trial" / "scorecard.json").read_text()
    assert "stopped after 1 of its 4 days" in (tmp_path / "trial" / "report.html").read_text()


def test_stopping_before_any_day_ends_keeps_an_earlier_scorecard(tmp_path):
    (earlier := tmp_path / "trial" / "scorecard.json").parent.mkdir()
    earlier.write_text("earlier")
    options = ["--program", "sh -c 'touch started; exec sleep 500'", "--wait", "500"]
    with subprocess.Popen([*COMMAND, *options], cwd=tmp_path, stdout=subprocess.PIPE, start_new_session=True) as trial:
        try:
            wait_for((tmp_path / "started").exists)
        finally:
            os.killpg(trial.pid, signal.SIGINT)
        assert b"Wrote" not in trial.communicate(timeout=60)[0]
    assert (trial.returncode, earlier.read_text()) == (130, "earlier")
