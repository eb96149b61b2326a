"""`spreadpit demo`: the exchange with bots trading and a live tape."""

import dataclasses

import click
from msgspec.structs import replace

from gateway.cli.serve import serve_options
from gateway.server.options import ServerOptions


@click.command()
@serve_options
@click.option("--seconds", type=click.FloatRange(0, min_open=True), help="Stop after this long.")
def demo(options: ServerOptions, seconds: float | None) -> None:
    """Run the exchange with bots trading, and show the tape."""
    from gateway.harness.demo import check_config, run_demo
    from gateway.server.process import run

    check_config(options.config)
    market = replace(options.config.market, motion=options.config.market.motion or "random")
    options = dataclasses.replace(options, config=replace(options.config, market=market))
    run(options, lambda server: run_demo(server, options.host, seconds, server.market.seed), log_level="warning")
