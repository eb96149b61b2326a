"""The fuzz targets on seeded mutations of their starting inputs."""

import random
import re
from importlib import import_module

import pytest

from gateway.fix.protocol.native import IS_NATIVE, WIRE

ROUNDS = {"codec": 1500, "wire": 3000, "session": 500, "scenario": 1500}
AWKWARD = [
    b"",
    b"0",
    b"1",
    b"-1",
    b"2",
    b"Y",
    b"9" * 18,
    b"9" * 5000,
    b"\xb2",
    b"\x01",
    b"=",
    b"8=FIX.4.4|9=",
    b"@",
    b" ",
]


def mutate(rng: random.Random, data: bytes, other: bytes) -> bytes:
    """Replace, drop, repeat or move a few words."""
    words, borrowed = re.split(rb"([|=\s])", data), re.split(rb"([|=\s])", other)
    for _ in range(rng.randrange(4)):
        at, start = rng.randrange(len(words)), rng.randrange(len(borrowed))
        words[at : at + rng.choice([0, 1, 1, 4])] = rng.choice(
            [[rng.choice(AWKWARD)], [rng.randbytes(2)], [borrowed[start]], borrowed[start : start + 4]]
        )
    return b"".join(words)


@pytest.mark.parametrize("name", list(ROUNDS))
def test_target(name):
    if name == "wire" and not IS_NATIVE:
        pytest.skip(f"the wire is {WIRE}")
    target = import_module(f"tests.fuzz.targets.{name}")
    rng, inputs = random.Random(name), target.seeds()
    for _ in range(ROUNDS[name]):
        data = mutate(rng, rng.choice(inputs), rng.choice(inputs))
        try:
            target.check(data)
        except Exception as error:
            error.add_note(f"input: {data!r}")
            raise
