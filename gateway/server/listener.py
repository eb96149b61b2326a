"""The FIX port: its connections, their number, and their heartbeats."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from gateway.server.access import Unverified
from gateway.server.desk import Desk
from gateway.server.link import Link
from gateway.server.sequencer import Sequencer
from gateway.settings import Limits


class Listener:
    def __init__(self, sequencer: Sequencer, desk: Desk, limits: Limits, http_port: int) -> None:
        self.sequencer = sequencer
        self.desk = desk
        self.limits = limits
        self.http_port = http_port
        self._links: dict[Link, None] = {}  # Oldest first.
        self._closing = False
        self._empty = asyncio.Event()
        self._empty.set()
        self._hasher = ThreadPoolExecutor(1, "password")

    def admit(self, link: Link) -> None:
        """At the limit, the oldest connection that is not logged on makes room, so idle ones lock nobody out."""
        if self._closing:
            link.drop("The exchange is stopping")
            return
        self._links[link] = None
        self._empty.clear()
        if len(self._links) > self.limits.connections:
            oldest = next(each for each in self._links if each.connection.session is None or each.connection.closed)
            reason = f"Over the limit of {self.limits.connections} connections"
            self.sequencer.stats.problem("connections", reason)
            oldest.drop(reason)
            self.forget(oldest)

    def forget(self, link: Link) -> None:
        self._links.pop(link, None)
        if not self._links:
            self._empty.set()

    def learn_password(self, unverified: Unverified) -> asyncio.Future[None]:
        loop = asyncio.get_running_loop()
        return loop.run_in_executor(self._hasher, self.desk.passwords.learn, unverified.comp_id, unverified.password)

    def tick(self) -> None:
        """Heartbeats, test requests and time-outs."""
        self.sequencer.begin()
        for link in self._links:
            connection = link.connection
            was_arriving = connection.session is None and not connection.closed
            connection.tick()
            if was_arriving and connection.closed:
                self.sequencer.stats.problem("refused", connection.close_reason)
        self.sequencer.commit()
        self.flush()

    def flush(self) -> None:
        """Between batches, write for connections that the sequencer does not see: those without a session."""
        for link in list(self._links):
            if not self.sequencer.stopped.done():
                link.flush()

    async def log_all_out(self, wait_s: float) -> None:
        self._closing = True
        with self.sequencer.batch():
            for link in self._links:
                link.connection.logout("The exchange is stopping")
                if link.connection.session is None or not wait_s:
                    link.connection.close("The exchange is stopping")
        self.flush()
        if wait_s:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._empty.wait(), wait_s)

    def close(self) -> None:
        self._closing = True
        self._hasher.shutdown(wait=False, cancel_futures=True)
        for link in list(self._links):
            if link.transport.get_write_buffer_size():
                link.drop("The exchange has stopped")
            link.transport.close()
