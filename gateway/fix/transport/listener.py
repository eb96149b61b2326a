"""The FIX port: its connections, their number, and their heartbeats."""

import asyncio
from contextlib import suppress
from functools import partial
from time import time_ns

from exchange.model.prices import SECOND
from gateway.fix.transport.connection import SocketConnection
from gateway.fix.transport.sessions import FixSessions
from gateway.network import LONGEST_TICK_S, ListeningTime


class Listener:
    def __init__(self, sessions: FixSessions, http_port: int) -> None:
        self.sequencer, self.limits = sessions.sequencer, sessions.limits
        self.accept = partial(SocketConnection, sessions, http_port, self._admit, self._forget)
        self._peers: dict[SocketConnection, None] = {}  # Oldest first.
        self._wall_clock, self._listening = sessions.acceptor.clock, ListeningTime()
        self._ticked_s, self._ticked_ns = self._listening(), time_ns()
        self._closing = False
        self._empty = asyncio.Event()
        self._empty.set()

    def _admit(self, peer: SocketConnection) -> None:
        """At the limit, the oldest connection that is not logged on makes room, so idle ones lock nobody out."""
        if self._closing:
            peer.drop("The exchange is stopping")
            return
        self._peers[peer] = None
        self._empty.clear()
        if len(self._peers) > self.limits.connections:
            oldest = next(each for each in self._peers if each.connection.session is None or each.connection.closed)
            reason = f"Over the limit of {self.limits.connections} connections"
            self.sequencer.stats.problem("connections", reason)
            oldest.drop(reason)
            self._forget(oldest)

    def _forget(self, peer: SocketConnection) -> None:
        self._peers.pop(peer, None)
        if not self._peers:
            self._empty.set()

    def tick(self) -> None:
        """Heartbeats, test requests and time-outs."""
        self.sequencer.begin()
        self._excuse_the_unread()
        for peer in self._peers:
            connection = peer.connection
            was_arriving = connection.session is None and not connection.closed
            connection.tick()
            if was_arriving and connection.closed:
                self.sequencer.stats.problem("refused", connection.close_reason)
        self.sequencer.commit()
        self.flush()

    def _excuse_the_unread(self) -> None:
        """A pause of ours is not a client's silence, and nor is its wait for long work."""
        now_s, now_ns = self._listening(), time_ns()
        passed_ns = max(now_ns - self._ticked_ns, 0)
        paused_ns = max(passed_ns - round((now_s - self._ticked_s) * SECOND), 0)
        self._ticked_s, self._ticked_ns = now_s, now_ns
        for peer in self._peers:
            peer.connection.excuse(passed_ns if peer.is_waiting else paused_ns)
        self._wall_clock.note_read_until(self.sequencer.wall_ns + round(LONGEST_TICK_S * SECOND))

    def flush(self) -> None:
        """Between batches, write for connections that the sequencer does not see: those without a session."""
        for peer in list(self._peers):
            if not self.sequencer.stopped.done():
                peer.flush()

    async def log_all_out(self, wait_s: float) -> None:
        self._closing = True
        with self.sequencer.batch():
            for peer in self._peers:
                peer.connection.logout("The exchange is stopping")
                if peer.connection.session is None or not wait_s:
                    peer.connection.close("The exchange is stopping")
        self.flush()
        if wait_s:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._empty.wait(), wait_s)

    def close(self) -> None:
        self._closing = True
        for peer in list(self._peers):
            if peer.transport.get_write_buffer_size():
                peer.drop("The exchange has stopped")
            peer.transport.close()
