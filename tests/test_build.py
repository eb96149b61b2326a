"""`make compiled-test` must test the compiled build, and `make test` the plain one."""

import os

from exchange import engine
from gateway.fix.protocol import parser


def test_the_build_under_test_is_the_one_asked_for():
    plain = os.environ.get("SPREADPIT_COMPILE") != "1"
    assert [module.__file__.endswith(".py") for module in (engine, parser)] == [plain, plain]
