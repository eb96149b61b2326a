"""An exchange of a test's own: a process on free ports, with clients, controls and a record of the FIX traffic."""

import asyncio
import re
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date, datetime
from os import PathLike, fspath
from pathlib import Path
from types import EllipsisType
from typing import Any, Literal, Self, Unpack

from spreadpit.client import Client, ClientOptions
from spreadpit.controls import Controls
from spreadpit.errors import Disconnected, SpreadpitError
from spreadpit.instruments import Price
from spreadpit.traffic import Traffic

START_TIME = "2027-01-04T10:00:00-05:00"
"""A Monday. The monthly expiries are then 2027-01-15, 2027-02-19 and 2027-03-19."""

_TIMEOUT_S = 30
_MAX_SETTLING_ROUNDS = 20
_READY = re.compile(r"spreadpit ready fix=\S+:(\d+) http=\S+:(\d+)")


class Exchange(Controls):
    """`with Exchange() as exchange` runs one; the pytest fixture `exchange` does that for you.

    Every control lets the clients of `client` catch up before it acts and again before it returns, so a test reads
    top to bottom with no waiting of its own.
    """

    def __init__(
        self,
        *,
        config: str | PathLike[str] | None = None,
        clock: Literal["manual", "real"] = "manual",
        start_time: str | EllipsisType | None = ...,
        away_market: Literal["model", "none"] | None = None,
        data_dir: str | PathLike[str] | None = None,
        pitch: bool = False,
        market: str | PathLike[str] | Sequence[str | PathLike[str]] = (),
        underlying: str | None = None,
        as_of: datetime | date | str | None = None,
        price: Price | None = None,
        expiry: date | str | None = None,
        right: Literal["call", "put"] | None = None,
        motion: Literal["still", "random", "replay"] | None = None,
        seed: int | None = None,
        maker: Literal["on", "off"] | bool | None = None,
    ) -> None:
        """The arguments are the options of `serve`. The clock starts at a chain's time, or else at `START_TIME`."""
        super().__init__("127.0.0.1", 1)
        files = [market] if isinstance(market, str | PathLike) else market
        maker = ("on" if maker else "off") if isinstance(maker, bool) else maker
        start = {"default-start-time": START_TIME} if start_time is ... else {"start-time": start_time}
        chosen = {"config": config, "clock": clock, **start, "away-market": away_market}
        hints = {"underlying": underlying, "as-of": as_of, "price": price, "expiry": expiry, "right": right}
        options = chosen | hints | {"motion": motion, "seed": seed, "maker": maker}
        options |= {"data-dir": data_dir, "host": self.host, "fix-port": 0, "http-port": 0}
        self._arguments = [f"--{name}={value}" for name, value in options.items() if value is not None]
        self._arguments += ["--pitch"] * pitch
        self._arguments += [f"--market={fspath(file)}" for file in files]
        self._clients: list[Client] = []
        self.fix_port = 0
        self.target = ""
        """Its CompID, once it runs."""
        self.traffic = Traffic()

    def __enter__(self) -> Self:
        self._log_file = tempfile.NamedTemporaryFile(prefix="spreadpit-", suffix=".log")
        command = [sys.executable, "-E", "-P", str(Path(__file__).with_name("_launch.py")), "serve", *self._arguments]
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._log_file, text=True
        )
        try:
            self.fix_port, self.port = self._read_ports()
            with suppress(SpreadpitError):  # Its configuration may keep the HTTP API from us.
                self.target = self.request("GET", "/api/exchange")["comp_id"]
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        with self._log_file, self._process:
            self._process.terminate()
            try:
                self._process.wait(_TIMEOUT_S)
            except subprocess.TimeoutExpired:
                self._process.kill()

    @property
    def http_port(self) -> int:
        return self.port

    @property
    def log(self) -> str:
        """What the exchange has logged."""
        return Path(self._log_file.name).read_text(errors="replace")

    def environ(self, comp_id: str, market_data: str | None = None) -> dict[str, str]:
        """The variables that point another process's Client or `spreadpit bot` at this exchange."""
        values = {"HOST": self.host, "FIX_PORT": self.fix_port, "HTTP_PORT": self.port, "SESSION": comp_id}
        values |= {"MD_SESSION": market_data or "", "TARGET": self.target}
        return {f"SPREADPIT_{name}": str(value) for name, value in values.items() if value != ""}

    async def client(self, comp_id: str, **options: Unpack[ClientOptions]) -> Client:
        """A client that is logged on."""
        defaults = ClientOptions(host=self.host, port=self.fix_port, target=self.target, on_traffic=self.traffic.record)
        client = await Client(comp_id, **(defaults | options)).connect()
        self._clients.append(client)
        return client

    async def settle(self) -> None:
        """Wait until the clients have nothing in flight, nor anything that they send in answer to it."""
        for round_number in range(_MAX_SETTLING_ROUNDS):
            count = self.traffic.count
            await asyncio.gather(*(_catch_up(client) for client in self._clients))
            if round_number and self.traffic.count == count:
                return

    async def get(self, path: str, /, **query: object) -> Any:
        await self.settle()
        return await super().get(path, **query)

    async def post(self, path: str, /, **body: object) -> Any:
        await self.settle()
        answer = await super().post(path, **body)
        await self.settle()
        return answer

    async def wait_for_logon(self, comp_id: str, timeout_s: float = _TIMEOUT_S) -> None:
        """Wait for a program of your own to log on."""

        def is_on(sessions: Any) -> bool:
            return any(session["comp_id"] == comp_id and session["connected"] for session in sessions)

        await self._poll("/api/sessions", is_on, timeout_s, f"{comp_id} did not log on")

    async def wait_for_responses(self, count: int = 1, timeout_s: float = _TIMEOUT_S) -> None:
        """Wait until the running auctions hold this many responses, as when a program of your own sends them."""

        def are_in(auctions: Any) -> bool:
            return sum(len(auction["response_ids"]) for auction in auctions) >= count

        await self._poll("/api/auctions", are_in, timeout_s, f"the auctions did not get {count} response(s)")

    async def _poll(self, path: str, condition: Callable[[Any], bool], timeout_s: float, failure: str) -> None:
        deadline_s = asyncio.get_running_loop().time() + timeout_s
        while not condition(await self.get(path)):
            if asyncio.get_running_loop().time() > deadline_s:
                raise SpreadpitError(f"{failure} within {timeout_s:g} s")
            await asyncio.sleep(0.01)

    def _read_ports(self) -> tuple[int, int]:
        assert self._process.stdout
        watchdog = threading.Timer(_TIMEOUT_S, self._process.kill)
        watchdog.start()
        try:
            ready = _READY.match(self._process.stdout.readline())
        finally:
            watchdog.cancel()
        if ready is None:
            last_words = self.log.strip().rpartition("\n")[2] or f"it was not ready within {_TIMEOUT_S} s"
            raise SpreadpitError(f"the exchange did not start: {last_words}")
        return int(ready[1]), int(ready[2])


async def _catch_up(client: Client) -> None:
    with suppress(Disconnected):  # The test learns of that from the client itself.
        await client.sync()
