"""Kills the exchange at random moments and at exact steps, under mixed flow, and reconciles what its clients were told.

python -m tests.server.crash ROUNDS [SEED]
"""

import asyncio
import random
import re
import signal
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from time import monotonic

from exchange.model.commands import Continue
from exchange.model.events import Filled, Unfinished
from gateway.sequencer.journal import Entry
from gateway.sequencer.journal.framing import title
from gateway.sequencer.journal.reader import BATCH, Reader
from tests.server.crash.flow import Flow
from tests.server.crash.ledger import Ledger
from tests.support import orders
from tests.support.peer import TIMEOUT_S
from tests.support.process import COMMAND, ROOT, Serving, spreadpit
from tests.support.released import released
from tests.support.venue import START_TIME

_CONFIG = 'extends = "default"\njournal.snapshot_every_mb = 1\n'  # So that some kills land during a snapshot.
_RETENTION = "journal.keep_mb = 12\n"
_ROUNDS_A_FOLDER = 50
_RELEASED_ROUNDS = 2
_MIGRATION_STEPS = 4


class Trial:
    """One data folder, from its first order on."""

    def __init__(self, folder: Path, rng: random.Random) -> None:
        self.config, self.data = folder / "exchange.toml", folder / "data"
        self.config.write_text(_CONFIG)
        self.flags = [f"--config={self.config}", f"--data-dir={self.data}", f"--start-time={START_TIME}"]
        self.rng = rng
        self.ledger = Ledger()
        self.flow = Flow(self.ledger, self.rng)
        self._recorded: dict[str, tuple[str, int]] = {}
        self._read_to = 0
        self._began_in_format_1 = self._is_unfinished = False

    async def begin_in_format_1(self, release: dict) -> None:
        """The earlier release trades and is killed. Then this one is killed at each step of taking its folder over."""
        self._began_in_format_1 = True
        for _ in range(_RELEASED_ROUNDS):
            await self.round(reconciles=False, release=release)
        if spreadpit("replay", self.data, "--from-snapshot").returncode or self.rng.random() < 0.3:
            with Serving(*self.flags, "--clock=manual", **release) as serving:  # As a refusal tells the user to.
                assert serving.stop() == 0
            self.ledger.counts["folders of format 1 that were stopped"] += 1
        else:
            self.ledger.counts["folders of format 1 that were killed"] += 1
        for step in self.rng.sample(range(1, _MIGRATION_STEPS), 2):
            command = [*_dying(step, "now"), "serve", "--fix-port=0", "--http-port=0", *self.flags]
            if (self.data / "journal").exists() and (self.data / "journal").read_bytes().startswith(title("journal")):
                break
            with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
                process.stdout.readline()
                process.kill()
                self.ledger.counts["kills in a migration"] += b"died in a roll" in process.stderr.read()

    async def round(self, reconciles: bool, trades: bool = True, release: dict | None = None) -> None:
        """Unless it reconciles first, the flow starts at once, and the kill may land amid the resends."""
        with Serving(*self.flags, **release or {"command": _dying(self.rng.randint(1, 12), "signal")}) as serving:
            await asyncio.gather(*(party.connect(serving.fix_port) for party in self.flow.parties))
            await self._subscribe()
            if reconciles:
                await self._reconcile(serving)
            if reconciles and trades:
                await self._check_prints(serving)
            if trades:
                if not release and self.rng.random() < 0.7:
                    serving.process.send_signal(self.rng.choice((signal.SIGUSR1, signal.SIGUSR2)))
                await self._trade(self.rng.choice((0.02, 0.2, 0.5)) * self.rng.random())
                await asyncio.sleep(self.rng.random() / 500)
            is_running, log = serving.process.poll() is None, serving.log
            death = re.search("died (in a .*)", log)
            assert (is_running or death) and "[error]" not in log and "no snapshot" not in log, log
            self.ledger.counts[f"kills {death[1] if death else 'at a random moment'}"] += 1
        await asyncio.gather(*(party.disconnected() for party in self.flow.parties))
        self._read_fills()

    async def kill_while_starting(self) -> None:
        command = [*COMMAND, "serve", "--fix-port=0", "--http-port=0", *self.flags]
        with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
            await asyncio.sleep(0.3 + self.rng.random() / 2)
            process.kill()
        self.ledger.counts["further kills while starting"] += 1

    def check_journal(self) -> None:
        assert self.ledger.fills.items() <= self._recorded.items(), "a reported fill is not in the journal"
        assert len(self._recorded) == len(self.ledger.fills), "a recorded fill was never reported"
        replay = spreadpit("replay", self.data, timeout=None)
        if self._began_in_format_1 and re.search(r"journal\.0{16}: record .* replays differently", replay.stderr):
            replay = spreadpit("replay", self.data, "--from-snapshot", timeout=None)  # It holds a fill since corrected.
        assert replay.returncode == 0, replay.stderr
        self.ledger.counts["folders that were trimmed"] += Reader.of(self.data).whole_from > 0

    def _read_fills(self) -> None:
        """After each round, before the retention can take them."""
        reader = Reader.of(self.data)
        assert reader.whole_from <= self._read_to, "one round wrote more than the retention keeps"
        for record in reader.records(self._read_to):
            entries = record.decode(BATCH).entries
            self._count_between(entries)
            events = (event for entry in entries for event in entry.events)
            self._recorded |= {str(e.exec_id): (str(e.order_id), e.quantity) for e in events if isinstance(e, Filled)}
            self._read_to = record.end
        self.ledger.counts["rounds that ended in the middle of long work"] += self._is_unfinished

    def _count_between(self, entries: list[Entry]) -> None:
        for command, events in ((entry.command, entry.events) for entry in entries):
            if self._is_unfinished and command != Continue():
                self.ledger.counts["commands between two pieces"] += not isinstance(command, Continue)
            else:
                self._is_unfinished = bool(events) and isinstance(events[-1], Unfinished)

    async def _subscribe(self) -> None:
        await self.flow.market_data.sync()
        self.ledger.book.clear()
        self.flow.market_data.send("V", orders.subscription("all", "XYZ"))

    async def _trade(self, seconds: float) -> None:
        until = monotonic() + seconds
        while True:
            for _ in range(self.rng.choice((1, 1, 3, 30))):
                self.flow.step()
            if monotonic() > until:
                return
            await asyncio.sleep(0.005)

    async def _check_prints(self, serving: Serving) -> None:
        """A print is not resent, so only a stretch without a kill can show that none is missing."""
        before = set(self.ledger.trades)
        await self._trade(0.1)
        await self._reconcile(serving)
        assert self.ledger.trades.keys() - before <= self.ledger.prints.keys(), "a trade was not printed"

    async def _reconcile(self, serving: Serving) -> None:
        """Timers go on running, so look until two views in a row are the same."""
        seen = None
        async with asyncio.timeout(TIMEOUT_S):
            while True:
                await serving.controls.post("/api/resume", symbol="XYZ")  # It answers once no long work is left.
                for party in self.flow.parties:
                    await party.sync()
                live = await serving.controls.get("/api/orders")
                if live == seen and not any(order["place"] == "auction" for order in live):
                    break
                seen = live
        self.ledger.reconcile(live)
        self.ledger.counts["reconciliations"] += 1


def _dying(step: int, counted_from: str) -> tuple[str, ...]:
    return sys.executable, "-m", "tests.server.crash.dying", str(step), counted_from


async def _one_folder(folder: Path, rounds: int, rng: random.Random, release: dict | None) -> Counter[str]:
    trial = Trial(folder, rng)
    if release:
        await trial.begin_in_format_1(release)
    trial.config.write_text(_CONFIG + _RETENTION)
    for number in range(rounds):
        await trial.round(reconciles=number % 3 == 1)
        print(".", end="", flush=True)
        if rng.random() < 0.1:
            await trial.kill_while_starting()
    print()
    await trial.round(reconciles=True, trades=False)
    trial.check_journal()
    counts = trial.ledger.counts
    counts["fills"] = len(trial.ledger.fills)
    counts["reports recovered by resend"] = sum(party.resent_in for party in trial.flow.parties)
    counts["messages resent to the exchange"] = sum(party.resent_out for party in trial.flow.parties)
    return counts


async def main(rounds: int, seed: int) -> None:
    print(f"{rounds} rounds, seed {seed}", flush=True)
    rng, counts = random.Random(seed), Counter[str]()
    with tempfile.TemporaryDirectory() as unpacked:
        if (release := released(Path(unpacked))) is None:
            print("no migration is tried: this checkout lacks the history of format 1")
        for done in range(0, rounds, _ROUNDS_A_FOLDER):
            with tempfile.TemporaryDirectory() as folder:
                counts += await _one_folder(Path(folder), min(rounds - done, _ROUNDS_A_FOLDER), rng, release)
    assert counts["fills"] and counts["auctions seen to end"], f"the flow did too little: {counts}"
    print(*(f"{count:9,} {name}" for name, count in sorted(counts.items())), sep="\n")


if __name__ == "__main__":
    asyncio.run(main(int(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else random.randrange(10**6)))
