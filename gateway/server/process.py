"""The server as a process of its own: the event loop, signals and the log."""

import asyncio
import signal
from collections.abc import Awaitable, Callable
from contextlib import suppress

from gateway.errors import UserError
from gateway.fix.protocol.native import WIRE
from gateway.logs import log, log_to_stderr
from gateway.server.garbage import collect_garbage
from gateway.server.options import ServerOptions
from gateway.server.server import Server

Companion = Callable[[Server], Awaitable[None]]


def run(options: ServerOptions, companion: Companion | None = None, log_level: str = "info") -> None:
    """Serve until SIGTERM or Ctrl-C, or until `companion` returns."""
    new_loop: Callable[[], asyncio.AbstractEventLoop] = asyncio.new_event_loop
    with suppress(ImportError):
        from uvloop import new_event_loop as new_loop
    with log_to_stderr(log_level), asyncio.Runner(loop_factory=new_loop) as runner:
        runner.run(_serve(options, companion))


async def _serve(options: ServerOptions, companion: Companion | None) -> None:
    asked_to_stop = asyncio.Event()
    hang_up = [] if signal.getsignal(signal.SIGHUP) == signal.SIG_IGN else [signal.SIGHUP]  # As under nohup.
    for number in (signal.SIGINT, signal.SIGTERM, *hang_up):
        asyncio.get_running_loop().add_signal_handler(number, asked_to_stop.set)
    async with Server(options) as server:
        log.info("started", fix_wire=WIRE)
        if options.data_dir is None:
            log.info("no --data-dir: the journal is in a temporary folder, and nothing will be kept")
        host = f"[{options.host}]" if ":" in options.host else options.host
        ready = f"spreadpit ready fix={host}:{server.fix_port} http={host}:{server.http_port}\n"
        print(ready, end="", flush=True)  # One write, so that the log cannot break into the line.
        jobs: list[Awaitable[object]] = [
            asked_to_stop.wait(),
            collect_garbage(server.sequencer.engine.view),
            _watch(server),
        ]
        await _until_first([*jobs, companion(server)] if companion else jobs)
    log.info("stopped")


async def _until_first(jobs: list[Awaitable[object]]) -> None:
    tasks = [asyncio.ensure_future(job) for job in jobs]
    done, pending = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
    for task in pending:
        task.cancel()
    await asyncio.gather(*pending, return_exceptions=True)
    for task in done:
        task.result()


async def _watch(server: Server) -> None:
    raise UserError(await asyncio.shield(server.sequencer.stopped))
