"""The native wire against the plain one. tests/fuzz does the same with any bytes."""

import os
import random
import shutil
import subprocess
import sys
from itertools import product
from pathlib import Path

import pytest

from gateway.fix.protocol import native
from tests.fix.protocol.rig import framed
from tests.fuzz.targets import wire

needs_native = pytest.mark.skipif(not native.IS_NATIVE, reason=f"the wire is {native.WIRE}")


@needs_native
def test_the_native_reader_itself_accepts_ordinary_messages():
    for number, dictionary in enumerate(wire.all_dictionaries()):
        parser, _ = wire.readers(number, True)
        messages = [framed(text) for text in wire.valid_messages(dictionary, random.Random(number))]
        valid = [raw for raw in messages if parser.parse_plainly(raw).fault is None]
        assert len(valid) > 0.8 * len(messages)
        assert [raw for raw in valid if not wire.check_reading(raw, number, True)] == []


@needs_native
def test_every_short_number_is_read_alike():
    for parts in product(["", "-", "+", ".", "0", "7", "1234", "9" * 12, "\xb2"], repeat=4):
        wire.check_same("read_price", "".join(parts))
        wire.check_same("read_whole_number", "".join(parts))


@needs_native
def test_prices_are_written_alike_at_any_size():
    for price in [
        *range(-300, 300),
        *(sign * 2**bits + by for sign in (1, -1) for bits in range(70) for by in (-1, 0)),
    ]:
        wire.check_same("write_price", price)


def wire_of(folder: Path, **environ: str) -> str:
    script = "import runpy; print(runpy.run_path('native.py')['WIRE'])"
    environ = os.environ | {"PYTHONPATH": str(Path(native.__file__).parents[3])} | environ
    return subprocess.check_output([sys.executable, "-c", script], cwd=folder, env=environ, text=True).strip()


@needs_native
def test_an_extension_that_was_built_from_other_sources_is_not_used(tmp_path):
    shutil.copy(native.__file__, tmp_path)
    assert wire_of(tmp_path) == "native"
    (tmp_path / "_native.pyx").write_text("# changed")
    assert wire_of(tmp_path) == "plain (the native one is older than its source; install again)"


def test_the_version_says_which_wire_is_in_use():
    command = [sys.executable, "-m", "spreadpit", "--version"]
    said = subprocess.check_output(command, env=os.environ | {"SPREADPIT_WIRE": "plain"}, text=True)
    assert said.splitlines()[1] == "FIX wire: plain (SPREADPIT_WIRE asks for it)"
