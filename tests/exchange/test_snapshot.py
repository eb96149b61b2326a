"""An engine restored from an encoded snapshot goes on exactly as the one that it was taken from."""

from random import Random

import pytest
from msgspec import msgpack

from exchange import Engine
from exchange.snapshot import Snapshot
from tests.audit import episode


@pytest.mark.parametrize("seed", range(100, 112))
def test_restoring_at_random_points_changes_no_later_event(seed):
    random, original, copy = Random(seed), Engine(), Engine()
    for command, now_ns, batch in episode.steps(seed, original):
        assert copy.apply(command, now_ns) == batch
        if random.random() < 0.04:
            encoded = msgpack.encode(copy.snapshot())
            assert encoded == msgpack.encode(original.snapshot())
            copy = Engine.restore(msgpack.decode(encoded, type=Snapshot))


def test_a_snapshot_is_not_changed_by_what_follows():
    engine, taken = Engine(), []
    for count, _ in enumerate(episode.steps(100, engine, count=400)):
        if count % 20 == 0:
            snapshot = engine.snapshot()
            taken.append((snapshot, msgpack.encode(snapshot)))
    assert [msgpack.encode(snapshot) for snapshot, _ in taken] == [encoded for _, encoded in taken]
