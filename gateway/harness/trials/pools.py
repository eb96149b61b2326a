"""Where days run: on this machine's cores, or on the workers of a Dask scheduler."""

import logging
import secrets
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any, Final, Protocol

from msgspec import json
from msgspec.structs import replace

from gateway.errors import UserError
from gateway.harness.trials.plan import DayPlan
from gateway.market.setup import chain_path
from spreadpit._trial import run_day, run_day_on_worker

_CONNECT_S: Final = 10
_STOP_S: Final = 10
_POLL_S: Final = 0.05


class Running(Protocol):
    def done(self) -> bool: ...

    def result(self) -> tuple[str, str]: ...


class Pool(Protocol):
    progress: dict[int, float]
    """The share that has been run of each day that has begun."""

    def submit(self, number: int) -> Running: ...

    def close(self) -> None:
        """Stop the days that are running."""


class LocalPool:
    """Each thread only waits for a day's process."""

    def __init__(self, plan: DayPlan, workers: int) -> None:
        self.progress: dict[int, float] = {}
        self._plan = _with_paths(plan, lambda _, path: str(path.absolute()))
        self._threads = ThreadPoolExecutor(workers, "day")
        self._is_open = True

    def submit(self, number: int) -> Running:
        def goes_on(share: float) -> bool:
            self.progress[number] = share
            return self._is_open

        return self._threads.submit(lambda: run_day(json.encode(self._plan.day(number)), {}, goes_on))

    def close(self) -> None:
        self._is_open = False
        self._threads.shutdown(cancel_futures=True)


class ClusterPool:
    """The chains travel with the days. The scheduler gives a lost worker's day to another."""

    def __init__(self, plan: DayPlan, address: str, say: Callable[[str], None]) -> None:
        try:
            self._dask = import_module("distributed")
        except ImportError:
            raise UserError("--cluster needs Dask: pip install 'spreadpit[cluster]'") from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        try:
            self._dask.comm.get_address_host_port(address)  # A Client with a malformed one is slow to give up.
            self._client = self._dask.Client(address, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise UserError(f"--cluster: no Dask scheduler answers at {address}: {error}") from error
        self.progress: dict[int, float] = {}
        self._name = f"spreadpit-trial-{secrets.token_hex(8)}"
        self._futures: dict[int, Any] = {}
        files: dict[str, bytes] = {}

        def packed(place: int, path: Path) -> str:
            files[name := f"chains/{place}/{path.name}"] = path.read_bytes()
            return name

        self._plan = _with_paths(plan, packed)
        self._files = self._client.submit(dict, files, key=f"{self._name}-files")  # A task, so it outlives a worker.
        self._client.subscribe_topic(self._name, lambda event: self.progress.update([event[1]]))
        if not self._client.nthreads():
            say(f"waiting for a worker to join {address}")

    def submit(self, number: int) -> Running:
        plan, key = json.encode(self._plan.day(number)), f"{self._name}-{number}-{secrets.token_hex(4)}"
        self._futures[number] = self._client.submit(run_day_on_worker, plan, self._files, self._name, number, key=key)
        running: Running = self._futures[number]
        return running

    def close(self) -> None:
        with self._client, suppress(Exception):  # The scheduler may be what has gone.
            if unfinished := {number: each for number, each in self._futures.items() if not each.done()}:
                self._dask.Event(self._name, self._client).set()
                self._client.cancel([each for number, each in unfinished.items() if number not in self.progress])
                deadline_s = time.monotonic() + _STOP_S
                while not all(each.done() for each in unfinished.values()) and time.monotonic() < deadline_s:
                    time.sleep(_POLL_S)


def _with_paths(plan: DayPlan, place: Callable[[int, Path], str]) -> DayPlan:
    market = plan.config.market
    chains = [replace(each, file=place(at, chain_path(each.file))) for at, each in enumerate(market.chains)]
    return replace(plan, config=replace(plan.config, market=replace(market, chains=tuple(chains))))
