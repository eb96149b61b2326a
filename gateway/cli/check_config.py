"""`spreadpit check-config`."""

import click

from exchange.model.settings import Root
from gateway.market.setup import set_up
from gateway.network import tls_context
from gateway.passwords import Passwords
from gateway.pitch.feeds import check_underlyings
from gateway.settings import load_config


@click.command("check-config")
@click.argument("file")
def check_config(file: str) -> None:
    """Check a configuration FILE, and sum up what it holds."""
    config = set_up(load_config(file), None).config
    tls_context(config)  # As at a start, the files and variables that it names must be there.
    Passwords("sessions", {each.comp_id: each for each in config.sessions})
    Passwords("pitch", config.pitch.feeds())
    check_underlyings(config)
    venue = config.venue
    click.echo(f"{file} is valid")
    click.echo(f"exchange  {config.comp_id}, {'with trading hours' if venue.hours else 'always open'}")
    for each in venue.classes:
        roots = ", ".join(f"{root.symbol} ({_extent(root)})" for root in each.roots)
        click.echo(f"class     {each.symbol}: {each.kind}, {each.algorithm}; roots {roots}")
    for role in dict.fromkeys(session.role for session in config.sessions):
        click.echo(f"sessions  {role}: {' '.join(each.comp_id for each in config.sessions if each.role == role)}")


def _extent(root: Root) -> str:
    series = sum(len(listing.calls) + len(listing.puts) for listing in root.listings)
    return f"{series:,} series" if series else f"{len(root.strikes)} strikes"
