"""The QuickFIX initiator file that `spreadpit init` writes."""

from configparser import ConfigParser

import pytest
from click.testing import CliRunner

from gateway.cli.init import init


@pytest.mark.parametrize(
    ("dialect", "target"), [("spreadpit", "SPREADPIT"), ("cboe", "CBOE"), ("standard", "SPREADPIT")]
)
def test_every_line_is_a_section_a_setting_or_a_comment(tmp_path, dialect, target):
    """QuickFIX in C++ skips any other line, but a stricter reader does not."""
    assert CliRunner().invoke(init, [str(tmp_path), "--dialect", dialect]).exit_code == 0
    settings = ConfigParser(strict=False, delimiters="=")
    settings.read(tmp_path / "quickfix-initiator.cfg")
    assert (settings["SESSION"]["TargetCompID"], settings["SESSION"]["NonStopSession"]) == (target, "Y")
