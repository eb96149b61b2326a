"""Kills the exchange at random moments under mixed flow, and reconciles what its clients were told.

python -m tests.server.crash ROUNDS [SEED]
"""

import asyncio
import random
import subprocess
import sys
import tempfile
from pathlib import Path
from time import monotonic

from exchange.model.events import Filled
from gateway.sequencer.journal import read_entries
from tests.server.crash.flow import Flow
from tests.server.crash.ledger import Ledger
from tests.support import orders
from tests.support.peer import TIMEOUT_S
from tests.support.process import COMMAND, ROOT, Serving, spreadpit
from tests.support.venue import START_TIME

_CONFIG = 'extends = "default"\njournal.snapshot_every_mb = 1\n'  # So that some kills land during a snapshot.


class Trial:
    def __init__(self, folder: Path, seed: int) -> None:
        (folder / "exchange.toml").write_text(_CONFIG)
        self.data = folder / "data"
        self.flags = [f"--config={folder}/exchange.toml", f"--data-dir={self.data}", f"--start-time={START_TIME}"]
        self.rng = random.Random(seed)
        self.ledger = Ledger()
        self.flow = Flow(self.ledger, self.rng)

    async def round(self, reconciles: bool, trades: bool = True) -> None:
        """Unless it reconciles first, the flow starts at once, and the kill may land amid the resends."""
        with Serving(*self.flags) as serving:
            await asyncio.gather(*(party.connect(serving.fix_port) for party in self.flow.parties))
            await self._subscribe()
            if reconciles:
                await self._reconcile(serving)
            if reconciles and trades:
                await self._check_prints(serving)
            if trades:
                await self._trade(self.rng.choice((0.02, 0.2, 0.5)) * self.rng.random())
                await asyncio.sleep(self.rng.random() / 500)
            assert serving.process.poll() is None and "[error]" not in serving.log, serving.log
        await asyncio.gather(*(party.disconnected() for party in self.flow.parties))

    async def kill_while_starting(self) -> None:
        command = [*COMMAND, "serve", "--fix-port=0", "--http-port=0", *self.flags]
        with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
            await asyncio.sleep(0.3 + self.rng.random() / 2)
            process.kill()
        self.ledger.counts["further kills while starting"] += 1

    def check_journal(self) -> str:
        events = (event for entry in read_entries(self.data) for event in entry.events)
        recorded = {str(e.exec_id): (str(e.order_id), e.quantity) for e in events if isinstance(e, Filled)}
        assert self.ledger.fills.items() <= recorded.items(), "a reported fill is not in the journal"
        assert len(recorded) == len(self.ledger.fills), "a recorded fill was never reported"
        replay = spreadpit("replay", self.data, timeout=None)
        assert replay.returncode == 0, replay.stderr
        return replay.stdout.strip()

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
                for party in self.flow.parties:
                    await party.sync()
                live = await serving.controls.get("/api/orders")
                if live == seen and not any(order["place"] == "auction" for order in live):
                    break
                seen = live
        self.ledger.reconcile(live)
        self.ledger.counts["reconciliations"] += 1


async def main(rounds: int, seed: int) -> None:
    print(f"{rounds} rounds, seed {seed}", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        trial = Trial(Path(folder), seed)
        for number in range(rounds):
            await trial.round(reconciles=number % 3 == 1)
            print(".", end="\n" if number % 50 == 49 or number == rounds - 1 else "", flush=True)
            if trial.rng.random() < 0.1:
                await trial.kill_while_starting()
        await trial.round(reconciles=True, trades=False)
        counts = trial.ledger.counts
        counts["fills"] = len(trial.ledger.fills)
        counts["reports recovered by resend"] = sum(party.resent_in for party in trial.flow.parties)
        counts["messages resent to the exchange"] = sum(party.resent_out for party in trial.flow.parties)
        assert counts["fills"] and counts["auctions seen to end"], f"the flow did too little: {counts}"
        print(*(f"{count:9,} {name}" for name, count in counts.items()), trial.check_journal(), sep="\n")


if __name__ == "__main__":
    asyncio.run(main(int(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else random.randrange(10**6)))
