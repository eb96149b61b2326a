"""The certification packs pass a right program, and tell a wrong one why it fails."""

import os
import re
import select
import shlex
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner, Result

from gateway.cli import main

PROGRAMS = Path(__file__).parent / "programs"


def certify(source: str, program: str, *options: str, mistake: str = "") -> Result:
    command = shlex.join([sys.executable, str(PROGRAMS / f"{program}.py"), mistake])
    return CliRunner().invoke(main, ["run", source, "--program", command, *options], catch_exceptions=False)


@pytest.mark.parametrize(("pack", "party", "count"), [("responder", "MM1", 9), ("router", "FIRM3", 13)])
def test_a_right_program_passes(pack: str, party: str, count: int) -> None:
    result = certify(pack, pack, "--party", party)
    assert (result.exit_code, result.output.splitlines()[-1]) == (0, f"{count} passed"), result.output


@pytest.mark.parametrize(
    ("source", "mistake", "complaint"),
    [
        ("responder::answers a COA to buy", "same-side", "the exchange rejected it"),
        ("responder::answers a C-AIM to sell", "half-cents", "[5.38(c)(5)(A)]"),
        ("responder::answers at a negative price", "drops-the-sign", "MM2 sent a response to buy 20 +P -Q @ 3.10\n"),
        ("router::sells a spread for a credit", "keeps-the-sign", "FIRM1 sent an order to buy 10 -A +B @ 1.90"),
        ("router::replaces and cancels a spread", "drops-time_in_force", "tag 59 should say gtc, not day"),
        ("router::replaces and cancels a spread", "drops-coa", "tag 9303 should say no-coa, not coa"),
        ("router::starts a C-AIM with auto-match", "drops-auto_match", "expect fill initiator 10 @ 2.15"),
    ],
)
def test_a_wrong_program_is_told_why(source: str, mistake: str, complaint: str) -> None:
    result = certify(source, source.partition(":")[0], mistake=mistake)
    assert result.exit_code == 1
    assert complaint in result.output


@pytest.mark.parametrize("habit", ["hedges", "hedges-in-options", "quotes", "needs-an-edge", "also-orders"])
@pytest.mark.long
def test_a_responder_may_have_other_business(habit):
    result = certify("responder", "responder", mistake=habit)
    assert (result.exit_code, result.output.splitlines()[-1]) == (0, "9 passed"), result.output


@pytest.mark.parametrize(
    ("source", "mistake", "complaint"),
    [
        ("responder::answers a COA to buy", "forgets-the-auction", "to make that a response, tag 9370 should be 1"),
        ("responder", "misprices-hedges", "whole cents"),
        ("router::knows its partial fills", "ignores-fills", "partial has filled 3, but it says 0"),
        ("router::knows its partial fills", "ignores-partial-fills", "partial has filled 3, but it says 0"),
        ("router::knows its partial fills", "keeps-the-last-price", "an average price of 2.9500, but it says -2.95"),
        ("router::knows its partial fills", "keeps-no-positions", "(Q) is -3, but it says 0"),
        ("router::takes back a busted fill", "ignores-busts", "busted has filled 6 after a bust, but it says 10"),
        ("router::counts a resent fill once", "counts-resends", "resent has filled 3, but it says 6"),
        ("router::counts a resent fill once", "ignores-resends", "resent has filled 8, but it says 3"),
    ],
)
@pytest.mark.long
def test_a_program_that_loses_track_is_told_what_is_true(source, mistake, complaint):
    result = certify(source, source.partition(":")[0], "--wait", "3", mistake=mistake)
    assert result.exit_code == 1
    assert complaint in result.output


def test_a_router_that_knows_no_report_ticket_is_told_what_is_asked_and_passes_the_rest():
    result = certify("router", "router", mistake="knows-no-reports")
    assert (result.exit_code, result.output.splitlines()[-1]) == (1, "10 passed, 3 failed"), result.output
    assert result.output.count("answer it with one line of JSON on standard output") == 3


def test_silence_fails() -> None:
    result = certify("responder::answers a C-SAM", "responder", "--wait", "0.2", mistake="ignores-csam")
    assert result.exit_code == 1
    assert "MM2 sent nothing within 0.2 s" in result.output


def test_a_slow_program_passes_with_a_warning():
    result = certify("responder::answers a C-SAM", "responder", "--quiet", mistake="dawdles")
    assert result.exit_code == 0
    assert re.search(r"warning: .*:\d+: the response took \d+ ms; .* would have ended after 100", result.output)


def test_what_the_program_started_is_stopped_with_it(tmp_path):
    """Every process that the script starts holds the pipe, which therefore ends only with the last of them."""
    os.mkfifo(path := tmp_path / "pipe")
    pipe = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
    bot = shlex.join([sys.executable, str(PROGRAMS / "responder.py")])
    command = shlex.join(["sh", "-c", f"exec 3> {shlex.quote(str(path))}; sleep 100 & {bot}"])
    result = CliRunner().invoke(main, ["run", "responder::answers a C-SAM", "--program", command])
    has_ended = select.select([pipe], [], [], 30)[0]
    os.close(pipe)
    assert result.exit_code == 0, result.output
    assert has_ended


def test_a_program_that_should_be_silent(tmp_path: Path) -> None:
    text = "program MM2\nseries A = XYZ front 100 C\nseries B = XYZ front 105 C\naway-market model\n"
    (path := tmp_path / "quiet.scenario").write_text(text + "FIRM1 buy 1 +A -B @ 1.70\nawait MM2 nothing for 30s")
    assert "MM2 should have sent nothing, but sent a response to sell 1" in certify(str(path), "responder").output
