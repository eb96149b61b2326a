"""`make compiled-test` must test the compiled build, and `make test` the plain one."""

import os
import shutil
import sysconfig
from pathlib import Path

from exchange import engine
from gateway.fix.protocol import inbound, native


def test_the_build_under_test_is_the_one_asked_for():
    plain = os.environ.get("SPREADPIT_COMPILE") != "1"
    assert [module.__file__.endswith(".py") for module in (engine, inbound)] == [plain, plain]


def test_the_wire_is_native_wherever_it_can_be_built():
    can_build = shutil.which("cc") and Path(sysconfig.get_path("include"), "Python.h").exists()
    assert bool(can_build and os.environ.get("SPREADPIT_WIRE") != "plain") == native.IS_NATIVE, native.WIRE
