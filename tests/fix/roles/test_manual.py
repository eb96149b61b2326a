"""docs/fix/spreadpit.md says what the exchange does."""

import re
from pathlib import Path

from gateway.fix.dialects.dictionaries import dictionary
from gateway.fix.dialects.spreadpit.instructions import UNSUPPORTED
from tests.fix.roles.market import expect, one_version

MANUAL = (Path(__file__).parents[3] / "docs/fix/spreadpit.md").read_text()


@one_version
async def test_the_example(quoted):
    await quoted.join("FIRM1", "MM1")
    for line in MANUAL.split("```")[1].splitlines()[1:]:
        match line.split():
            case [name, ">", message]:
                quoted.peers[name].send(*message.removeprefix("35=").split("|", 1))
            case [name, "<", pattern]:
                expect([await quoted.peers[name].receive()], pattern)
            case [milliseconds, *_]:
                await quoted.venue.advance(int(milliseconds))


def test_every_tag_that_no_standard_explains_is_there():
    own = {tag for tag in dictionary("spreadpit", "FIX.4.4").fields if tag >= 5000}
    assert (own | UNSUPPORTED) - set(map(int, re.findall(r"\d+", MANUAL))) == set()


def test_so_is_every_tag_that_the_cboe_dialect_adds():
    added = dictionary("cboe", "FIX.4.2").fields.keys() - dictionary("spreadpit", "FIX.4.2").fields.keys()
    page = (Path(__file__).parents[3] / "docs/fix/cboe.md").read_text()
    assert added - set(map(int, re.findall(r"\d+", page))) == set()
