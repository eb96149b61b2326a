"""Fuzzing by seeded mutation of a target's inputs: `python -m tests.fuzz.mutated TARGET SECONDS`.

It also starts from whatever guided fuzzing has found. AddressSanitizer hides coverage from that, and not from this.
"""

import random
import re
import sys
import time
from importlib import import_module
from pathlib import Path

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


def check_one(target, rng: random.Random, inputs: list[bytes]) -> None:
    data = mutate(rng, rng.choice(inputs), rng.choice(inputs))
    try:
        target.check(data)
    except Exception as error:
        error.add_note(f"input: {data!r}")
        raise


def main(name: str, seconds: str) -> None:
    target, seed = import_module(f"tests.fuzz.targets.{name}"), time.time_ns()
    inputs = target.seeds() + [path.read_bytes() for path in sorted(Path("build/fuzz", name, "corpus").glob("*"))]
    print(f"seed {seed}", flush=True)
    rng, count, ends = random.Random(seed), 0, time.monotonic() + float(seconds)
    while time.monotonic() < ends:
        check_one(target, rng, inputs)
        count += 1
    print(f"{name}: {count:,} inputs passed")


if __name__ == "__main__":
    main(*sys.argv[1:])
