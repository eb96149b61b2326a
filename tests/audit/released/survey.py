"""Which kinds of fault the auditor finds in whatever core is imported: in their own cases, and in random flow."""

import sys
from collections import defaultdict
from contextlib import contextmanager
from multiprocessing import get_context
from pathlib import Path

from gateway.harness.scenarios import load, play
from tests.audit import episode
from tests.audit.audited import Audited
from tests.audit.auditor.violations import reported_to
from tests.audit.released.kinds import KINDS, kinds_of

CASES = Path(__file__).with_name("cases.scenario")


@contextmanager
def _surveyed():
    audited, found = Audited(), set()
    with reported_to(lambda violation: found.update(kinds_of(violation, audited.auditor.mirror))):
        yield audited, found


def in_case(scenario):
    with _surveyed() as (audited, found):
        for record in play(scenario).records:
            audited.apply(record.command, record.now_ns)
    return found


def in_flow(seed):
    with _surveyed() as (audited, found):
        for _ in episode.steps(seed, audited.engine, audited.apply):
            pass
    return found


def main(first_seed, count, jobs):
    """Prints a row for each kind. Returns whether each was found, in all of its cases and in the flow."""
    cases, seeds_of = defaultdict(list), defaultdict(list)
    for scenario in load(CASES):
        kind = scenario.title.partition(":")[0]
        cases[kind].append(kind in in_case(scenario))
    seeds = range(first_seed, first_seed + count)
    with get_context("spawn").Pool(jobs) as pool:
        for seed, found in zip(seeds, pool.imap(in_flow, seeds), strict=True):
            for kind in found:
                seeds_of[kind].append(seed)
    print(f"{'Kind':<50}{'Cases':>6}{f'Seeds of {count}':>16}  First")
    for kind in KINDS:
        first = seeds_of[kind][0] if seeds_of[kind] else "none"
        print(f"{kind:<50}{f'{sum(cases[kind])}/{len(cases[kind])}':>6}{len(seeds_of[kind]):>16}  {first}")
    return all(all(cases[kind]) and (seeds_of[kind] or not count) for kind in KINDS)


if __name__ == "__main__":
    sys.exit(not main(*map(int, sys.argv[1:])))
