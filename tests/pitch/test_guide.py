"""The guide's bot, which hears on PITCH and answers over FIX."""

import shlex
import sys

import pytest
from click.testing import CliRunner

from gateway.cli import main
from tests.support.guides import save_listings


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return save_listings(tmp_path)


def certify(pack, program, *options):
    command = shlex.join([sys.executable, program])
    return CliRunner().invoke(main, ["run", pack, "--pitch", "--program", command, *options], catch_exceptions=False)


def test_it_is_short_and_passes_the_responder_pack(folder):
    assert len((folder / "pitch_bot.py").read_text().splitlines()) < 40
    result = certify("responder", "pitch_bot.py")
    assert result.exit_code == 0 and "skipped" not in result.output, result.output


def test_a_bot_that_listens_only_on_fix_does_not_pass(folder):
    result = certify("responder::answers a COA to buy", "bot.py", "--wait=0.3")
    assert result.exit_code == 1 and "MM2 sent nothing" in result.output
