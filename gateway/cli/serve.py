"""`spreadpit serve`, and the options that `demo` shares with it."""

import gc
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any, Final, Literal

import click
from msgspec.structs import replace

from gateway.cli.market_options import market_options, take_market_options
from gateway.errors import UserError
from gateway.server.options import ServerOptions
from gateway.settings import Config, load_config
from gateway.times import parse_time

_PORT: Final = click.IntRange(0, 65535)
_LOGOUT_WAIT_S: Final = 1
_OPTIONS: Final = (
    click.option(
        "--config", metavar="FILE", help="A file, or `cboe`, `standard` or `cboe-hours`. [default: always open]"
    ),
    click.option("--data-dir", type=Path, metavar="DIR", help="Keep the journal here, and resume from it."),
    click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on."),
    click.option("--fix-port", type=_PORT, metavar="PORT", default=9878, help="0 picks a free port. [default: 9878]"),
    click.option("--http-port", type=_PORT, metavar="PORT", default=8078, help="0 picks a free port. [default: 8078]"),
    click.option(
        "--clock",
        type=click.Choice(["real", "manual"], case_sensitive=False),
        default="real",
        show_default=True,
        help="A manual clock moves only on POST /api/clock.",
    ),
    click.option("--start-time", metavar="ISO8601", help="Exchange time at the start; Eastern if it has no offset."),
    click.option("--default-start-time", hidden=True, help="For the pytest fixture: the start, if no chain has one."),
    click.option(
        "--away-market",
        type=click.Choice(["model", "none"], case_sensitive=False),
        help="Quote every series around its Black-Scholes value, or none. [default: model]",
    ),
    click.option("--pitch", is_flag=True, help="Publish both binary feeds, by default to loopback."),
    click.option("--pitch-capture", type=Path, metavar="FILE", help="Write the binary feeds to a pcap file too."),
    click.option("--allow-no-passwords", is_flag=True, help="Listen off loopback though a session has no password."),
    click.option("--allow-host", metavar="NAME", multiple=True, help="A further name for the HTTP API. Repeatable."),
)


def serve_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options of `serve`. It receives them as one argument, `options`."""

    @wraps(command)
    def with_options(
        config: str | None,
        data_dir: Path | None,
        host: str,
        fix_port: int,
        http_port: int,
        clock: Literal["real", "manual"],
        start_time: str | None,
        default_start_time: str | None,
        away_market: str | None,
        pitch: bool,
        pitch_capture: Path | None,
        allow_no_passwords: bool,
        allow_host: tuple[str, ...],
        **others: Any,
    ) -> None:
        gc.disable()  # Until the server is ready: imports and recovery make many objects and little garbage.
        overrides: dict[str, Any] = {"away_market": {"mode": away_market}} if away_market else {}
        overrides["market"] = take_market_options(others)
        options = ServerOptions(
            config=_with_feeds(load_config(config, overrides), pitch, pitch_capture, http_port),
            data_dir=data_dir,
            host=host,
            fix_port=fix_port,
            http_port=http_port,
            clock=clock,
            start_ns=_start_ns(start_time),
            default_start_ns=_start_ns(default_start_time),
            allow_no_passwords=allow_no_passwords,
            allowed_hosts=allow_host,
            pitch_capture=pitch_capture,
            logout_wait_s=_LOGOUT_WAIT_S,
        )
        command(options=options, **others)

    decorated = market_options(with_options)
    for option in reversed(_OPTIONS):
        decorated = option(decorated)
    return decorated


def _with_feeds(config: Config, pitch: bool, capture: Path | None, http_port: int) -> Config:
    """A capture turns the feeds on too, unless the configuration has one on."""
    if pitch or (capture and not config.pitch.feeds()):
        return replace(config, pitch=config.pitch.with_both(on_free_ports=http_port == 0))
    return config


def _start_ns(text: str | None) -> int | None:

    try:
        return None if text is None else parse_time(text)
    except ValueError as error:
        raise UserError(f"--start-time: {error}") from error


@click.command()
@serve_options
def serve(options: ServerOptions) -> None:
    """Run the exchange."""
    from gateway.server.process import run

    run(options)
