"""`spreadpit init`."""

from pathlib import Path
from typing import Final

import click

from gateway.settings import SHIPPED_DIR

_FILES: Final = ("exchange.toml", "dictionaries/FIX42.xml", "dictionaries/FIX44.xml", "quickfix-initiator.cfg")


@click.command()
@click.argument("folder", metavar="DIR", type=Path)
def init(folder: Path) -> None:
    """Write a configuration, the FIX dictionaries and a QuickFIX initiator file into DIR. Overwrites nothing."""
    for name in _FILES:
        path, content = folder / name, (SHIPPED_DIR / name).read_bytes()
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with path.open("xb") as file:
                file.write(content)
            click.echo(f"wrote {path}")
        except FileExistsError:
            click.echo(f"kept {path}, which exists")
