"""Puts the server together, starts it and stops it."""

import asyncio
from contextlib import AsyncExitStack, closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Final, Self

from msgspec.structs import replace

from gateway.fix.transport.listener import Listener
from gateway.fix.transport.sessions import FixSessions
from gateway.logs import log
from gateway.market import store
from gateway.market.market import Market
from gateway.market.participant import MarketParticipant
from gateway.market.setup import describe, set_up
from gateway.network import bind, listen, tls_context
from gateway.passwords import Passwords
from gateway.pitch.feeds import Feeds, check_underlyings
from gateway.sequencer.clock import Clock
from gateway.sequencer.journal.writer import Journal
from gateway.sequencer.recovery import recover
from gateway.sequencer.sequencer import Sequencer
from gateway.sequencer.starting import start_up
from gateway.sequencer.upkeep import Upkeep
from gateway.server.options import ServerOptions, check_exposure
from gateway.settings.model import JournalSettings
from gateway.times import format_time
from gateway.web.activity import Activity
from gateway.web.app import serve_http
from gateway.web.context import Context
from gateway.web.guard import Guard

_TICK_S: Final = 0.1
_TEMPORARY_MB: Final = 256


class Server:
    """An exchange on the running event loop: `async with Server(options) as server`. Starting raises `UserError`."""

    fix_port: int
    http_port: int
    folder: Path
    sequencer: Sequencer
    market: Market
    fix: FixSessions
    listener: Listener
    feeds: Feeds
    web: Context

    def __init__(self, options: ServerOptions) -> None:
        self.options = options
        self.config = options.config

    async def __aenter__(self) -> Self:
        async with AsyncExitStack() as stack:
            await self._start(stack)
            self._stack = stack.pop_all()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._stack.aclose()

    async def _start(self, stack: AsyncExitStack) -> None:
        options, config = self.options, self.config
        check_exposure(options)
        tls, passwords = tls_context(config), Passwords("sessions", {each.comp_id: each for each in config.sessions})
        fix_socket = stack.enter_context(bind(options.host, options.fix_port, "--fix-port"))
        http_socket = stack.enter_context(bind(options.host, options.http_port, "--http-port"))
        self.fix_port, self.http_port = fix_socket.getsockname()[1], http_socket.getsockname()[1]
        self.feeds = Feeds(config, options.host, stack)

        self.folder = options.data_dir or Path(stack.enter_context(TemporaryDirectory(prefix="spreadpit-")))
        activity = self._open(stack, passwords)
        self.listener = Listener(self.fix, self.http_port)
        stack.push_async_callback(self._stop)

        fix_server = await listen(self.listener.accept, fix_socket, tls, config.limits)
        stack.callback(fix_server.close)
        await self.feeds.listen(tls)
        self._ticker = asyncio.get_running_loop().call_later(_TICK_S, self._tick)
        stack.callback(lambda: self._ticker.cancel())
        self.web = Context(self.config, self.sequencer, self.market, self.fix.by_name, activity, self.feeds.by_name)
        guard = Guard(config.access, (options.host, *options.allowed_hosts))
        await stack.enter_async_context(
            serve_http(self.web, guard, http_socket, tls if config.access.http_tls else None)
        )

    def _open(self, stack: AsyncExitStack, passwords: Passwords) -> Activity:
        """Recover from the data folder, and join the participants to the sequencer."""
        options, config = self.options, self.config
        journal = stack.enter_context(closing(Journal(self.folder, self._journal_settings())))
        replay = recover(journal.reader)
        engine = replay.engine
        config, chains, start_ns = set_up(config, options.start_ns, engine, options.data_dir)
        self.config = config
        check_underlyings(config)
        for chain in [each.chain for each in chains.values()]:
            for note in describe(chain):
                log.warning(note, chain=chain.underlying)
        clock = Clock(
            options.clock == "manual",
            start_ns or options.default_start_ns,
            None if replay.is_empty else engine.finishing_ns,
        )
        sequencer = self.sequencer = Sequencer(engine, journal, clock)
        outside = MarketParticipant(config, chains, sequencer)
        self.market = outside.market
        self.fix = stack.enter_context(closing(FixSessions(config, sequencer, self.market, passwords)))
        self.feeds.join(sequencer, options.pitch_capture)
        if self.feeds.by_name:
            classes = [each.symbol for each in config.venue.classes]
            self.market.watch(self.feeds, classes, classes)
        sequencer.join(self.fix, outside)
        start_up(sequencer, config.venue, replay.saved)
        store.keep_only(self.folder, [each.name for each in chains.values()])
        activity = Activity(journal, engine.view.auctions())
        sequencer.join(activity)
        self.upkeep = Upkeep(sequencer, replay.start if replay.saved else 0, is_kept=options.data_dir is not None)
        if not replay.is_empty:
            log.info("recovered", replayed_commands=replay.commands, exchange_time=format_time(clock.now_ns))
        return activity

    def _journal_settings(self) -> JournalSettings:
        """A temporary folder is always bounded."""
        settings = self.config.journal
        if self.options.data_dir is None and settings.keep_mb is None:
            return replace(settings, keep_mb=_TEMPORARY_MB)
        return settings

    def _tick(self) -> None:
        self._ticker = asyncio.get_running_loop().call_later(_TICK_S, self._tick)
        if self.sequencer.stopped.done():
            self.listener.close()
            return
        self.upkeep.poll()
        self.listener.tick()
        self.feeds.tick()

    async def _stop(self) -> None:
        """Log the sessions out and leave a snapshot. After a failure, do neither: the state was never recorded."""
        sequencer = self.sequencer
        try:
            if not sequencer.stopped.done():
                sequencer.backlog.finish()
                await self.listener.log_all_out(self.options.logout_wait_s)
                sequencer.backlog.finish()
            if self.options.data_dir is None and not sequencer.stopped.done():
                self.feeds.end_session()
            if not sequencer.stopped.done():
                self.upkeep.take_last()
        finally:
            sequencer.stop("the server has stopped")
            self.listener.close()
            self.upkeep.abandon()
