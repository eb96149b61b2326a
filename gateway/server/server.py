"""Puts the server together, starts it and stops it."""

import asyncio
from contextlib import AsyncExitStack
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from time import time_ns
from typing import Final, Self

from gateway import fix
from gateway.server.access import Passwords, check_exposure, tls_context
from gateway.server.clock import Clock
from gateway.server.desk import Desk
from gateway.server.journal.writer import Journal
from gateway.server.lines import Line, SessionView
from gateway.server.link import Link
from gateway.server.listener import Listener
from gateway.server.logs import log
from gateway.server.options import ServerOptions
from gateway.server.recovery import Replay, recover
from gateway.server.sequencer import Sequencer
from gateway.server.snapshots import Snapshots
from gateway.server.sockets import bind, listen
from gateway.server.stats import Stats
from gateway.settings import SHIPPED_DIR, Limits
from gateway.times import format_time

_TICK_S: Final = 0.1


class Server:
    """An exchange on the running event loop: `async with Server(options) as server`. Starting raises `UserError`."""

    fix_port: int
    http_port: int
    folder: Path
    sequencer: Sequencer
    listener: Listener

    def __init__(self, options: ServerOptions) -> None:
        self.options = options
        self.config = options.config
        self.lines: dict[str, Line] = {}
        self._snapshots: Snapshots | None = None

    async def __aenter__(self) -> Self:
        async with AsyncExitStack() as stack:
            await self._start(stack)
            self._stack = stack.pop_all()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._stack.aclose()

    def sessions(self) -> list[SessionView]:
        return [line.view() for line in self.lines.values()]

    async def _start(self, stack: AsyncExitStack) -> None:
        from gateway.admin.app import serve_http  # It imports this module.

        options, config = self.options, self.config
        check_exposure(options)
        tls, passwords = tls_context(config), Passwords(config.sessions)
        fix_socket = stack.enter_context(bind(options.host, options.fix_port, "--fix-port"))
        http_socket = stack.enter_context(bind(options.host, options.http_port, "--http-port"))
        self.fix_port, self.http_port = fix_socket.getsockname()[1], http_socket.getsockname()[1]

        self.folder = options.data_dir or Path(stack.enter_context(TemporaryDirectory(prefix="spreadpit-")))
        journal = Journal(self.folder, config.journal.fsync)
        stack.callback(journal.close)
        journal.scan()
        self._assemble(journal, recover(self.folder), passwords)
        stack.push_async_callback(self._stop)

        fix_server = await listen(lambda: Link(self.listener), fix_socket, tls, config.limits)
        stack.callback(fix_server.close)
        self._ticker = asyncio.get_running_loop().call_later(_TICK_S, self._tick)
        stack.callback(lambda: self._ticker.cancel())
        await stack.enter_async_context(serve_http(self, http_socket, tls if config.access.http_tls else None))

    def _assemble(self, journal: Journal, replay: Replay, passwords: Passwords) -> None:
        options, config, engine, stats = self.options, self.config, replay.engine, Stats()
        clock = Clock(options.clock == "manual", options.start_ns, None if replay.is_empty else engine.now_ns)
        desk = Desk(passwords, stats)
        acceptor = fix.Acceptor(config.comp_id, _dictionaries(), desk, _fix_limits(config.limits), time_ns())
        for settings in config.sessions:
            mailbox = journal.mailbox(settings.comp_id)
            last = mailbox.standing
            session = acceptor.add_session(
                settings.comp_id, mailbox, settings.strict, last.next_in, last.next_out, last.version
            )
            self.lines[settings.comp_id] = Line(settings, session, mailbox, clock, config.limits.outbound_bytes)
        self.sequencer = Sequencer(config, engine, journal, clock, acceptor, stats)
        self.sequencer.open(list(self.lines.values()), replay.is_empty)
        desk.lines, desk.ports = self.lines, self.sequencer.ports
        self.listener = Listener(self.sequencer, desk, config.limits, self.http_port)
        if options.data_dir is not None:
            self._snapshots = Snapshots(journal, engine, config.journal.snapshot_every_mb * 2**20, replay.start)
        if not replay.is_empty:
            log.info("recovered", replayed_commands=replay.commands, exchange_time=format_time(clock.now_ns))

    def _tick(self) -> None:
        self._ticker = asyncio.get_running_loop().call_later(_TICK_S, self._tick)
        if self.sequencer.stopped.done():
            self.listener.close()
            return
        if self._snapshots is not None:
            self._snapshots.poll()
        self.listener.tick()

    async def _stop(self) -> None:
        """Log the sessions out and leave a snapshot. After a failure, do neither: the state was never recorded."""
        sequencer, snapshots = self.sequencer, self._snapshots
        try:
            if not sequencer.stopped.done():
                await self.listener.log_all_out(self.options.logout_wait_s)
            if snapshots is not None and not sequencer.stopped.done():
                snapshots.take_last()
        finally:
            sequencer.stop("the server has stopped")
            self.listener.close()
            if snapshots is not None:
                snapshots.abandon()


@cache
def _dictionaries() -> tuple[fix.Dictionary, ...]:
    return tuple(fix.load_dictionary(SHIPPED_DIR / "dictionaries" / name) for name in ("FIX42.xml", "FIX44.xml"))


def _fix_limits(limits: Limits) -> fix.Limits:
    return fix.Limits(
        message_bytes=limits.message_bytes,
        out_of_order_messages=limits.out_of_order_messages,
        logon_timeout_s=limits.logon_timeout_ms / 1000,
        resend_piece=64,
    )
