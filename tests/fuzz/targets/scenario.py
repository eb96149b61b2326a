"""Any bytes as a scenario file."""

import re
from pathlib import Path

from gateway.errors import UserError
from gateway.harness.scenarios import parse
from gateway.settings import decode_text

_ROOT = Path(__file__).parents[3]
_NAME = "fuzzed.scenario"
_SEED_BYTES = 2000


def check(data: bytes) -> None:
    """The file is read, or refused in one line that starts with its name and a line number."""
    try:
        assert parse(decode_text(data, _NAME), Path(_NAME))
    except UserError as error:
        assert re.fullmatch(rf"{_NAME}:[1-9]\d*: .+", str(error)), str(error)


def seeds() -> list[bytes]:
    """Each scenario in the project, after the set-up that it shares with the others in its file."""
    inputs = []
    for path in sorted([*_ROOT.glob("tests/**/*.scenario"), *_ROOT.glob("config/packs/*.scenario")]):
        set_up, *scenarios = re.split(rb"(?m)^(?=scenario )", re.sub(rb"(?m)^#.*\n", b"", path.read_bytes()))
        inputs += [(set_up + each)[:_SEED_BYTES] for each in scenarios or [b""]]
    return inputs
