"""The fuzz targets on seeded mutations of their starting inputs."""

import random
from importlib import import_module

import pytest

from gateway.fix.protocol.native import IS_NATIVE, WIRE
from tests.fuzz.mutated import check_one

ROUNDS = {"codec": 1500, "wire": 3000, "session": 500, "scenario": 1500}


@pytest.mark.parametrize("name", list(ROUNDS))
def test_target(name):
    if name == "wire" and not IS_NATIVE:
        pytest.skip(f"the wire is {WIRE}")
    target = import_module(f"tests.fuzz.targets.{name}")
    rng, inputs = random.Random(name), target.seeds()
    for _ in range(ROUNDS[name]):
        check_one(target, rng, inputs)
