"""`spreadpit demo`: the exchange with bots trading and a live tape."""

import click

from gateway.cli.serve import serve_options
from gateway.server.options import ServerOptions


@click.command()
@serve_options
@click.option("--seconds", type=click.FloatRange(0, min_open=True), help="Stop after this long.")
@click.option("--seed", type=int, default=1, show_default=True, help="Fixes the bots' choices.")
def demo(options: ServerOptions, seconds: float | None, seed: int) -> None:
    """Run the exchange with bots trading, and show the tape."""
    from gateway.harness.demo import check_config, run_demo
    from gateway.server.process import run

    check_config(options.config)
    run(options, lambda server: run_demo(server, options.host, seconds, seed), log_level="warning")
