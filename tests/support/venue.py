"""An exchange in the test's own process, on free ports and by default with the manual clock."""

from contextlib import AsyncExitStack, ExitStack
from functools import cache
from typing import Any

from gateway.sequencer.journal.reader import Reader
from gateway.sequencer.participant import Participant
from gateway.sequencer.recovery import replay
from gateway.server.options import ServerOptions
from gateway.server.server import Server
from gateway.settings import load_config
from gateway.times import parse_time
from spreadpit import Controls
from tests.support.peer import Peer

START_TIME = "2027-01-04T10:00:00-05:00"
START_NS = parse_time(START_TIME)

_default_config = cache(load_config)


class Venue:
    def __init__(self, settings: dict[str, Any] | None = None, replays: bool = True, **options: Any) -> None:
        """`settings` are laid over the default configuration; `options` are fields of `ServerOptions`.

        With `replays`, the journal is verified at the stop: whatever a test has done must be recoverable.
        """
        self._replays = replays
        config = load_config(None, settings) if settings else _default_config()
        defaults = {"config": config, "fix_port": 0, "http_port": 0, "clock": "manual", "start_ns": START_NS}
        self.server = Server(ServerOptions(**defaults | options))
        self._stack = AsyncExitStack()
        self._peers = ExitStack()

    async def start(self) -> "Venue":
        await self._stack.enter_async_context(self.server)
        if self._replays:
            self._stack.callback(lambda: replay(Reader.of(self.server.folder)))
        self.fix_port, self.http_port = self.server.fix_port, self.server.http_port
        self.controls = Controls("127.0.0.1", self.http_port)
        return self

    async def stop(self) -> None:
        """A clean stop. Peers can still read what it sent them."""
        await self._stack.aclose()

    async def close(self) -> None:
        with self._peers:
            await self.stop()

    async def crash(self) -> None:
        """Leave the data folder as a killed process would: no Logouts, and no snapshot."""
        self.server.sequencer.stop("crashed by a test")
        await self.stop()

    async def log_on(self, peer: str | Peer, version: str = "4.4", extra: str = "") -> Peer:
        """Log on a new peer of this name, or one that has been on before."""
        peer = Peer(peer, version) if isinstance(peer, str) else peer
        answer = await peer.log_on(self.fix_port, extra)
        self._peers.callback(peer.writer.close)
        assert answer.type == "A", answer
        return peer

    def observe(self, observer) -> None:
        """Have `observer(entries, changed)` called after each batch that holds a command."""

        class Observer(Participant):
            def flush(self, entries, changed):
                if entries:
                    observer(entries, changed)

        self.server.sequencer.join(Observer())

    async def advance(self, ms: int) -> None:
        await self.controls.advance(ms)
